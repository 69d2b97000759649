"""Values that carry their first two derivatives, so that a formula written against `xp` differentiates itself.

Only what joins the components' likelihoods is needed: sums, and logarithms of sums.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from bayesrisk._types import Array, Tensor
from bayesrisk.model.operations import NUMPY, Operations

# Under this share a term has no part in a sum, and its derivatives may have overflowed.
_NEGLIGIBLE = 1e-200


@dataclass(frozen=True, eq=False)
class Jet:
    """`gradient` has one more axis than `value`, and `hessian` two. They run over the local parameters."""

    value: Array
    gradient: Array
    hessian: Array

    # NumPy then leaves `array + jet` to the jet.
    __array_ufunc__ = None

    @classmethod
    def variable(cls, value: Array, at: int, size: int) -> "Jet":
        """Local parameter number `at` itself."""
        return cls(value, np.eye(size)[at], np.zeros((size, size)))

    def __add__(self, other: Tensor) -> "Jet":
        if not isinstance(other, Jet):
            return Jet(self.value + other, self.gradient, self.hessian)
        return Jet(self.value + other.value, self.gradient + other.gradient, self.hessian + other.hessian)

    __radd__ = __add__

    def __neg__(self) -> "Jet":
        return Jet(-self.value, -self.gradient, -self.hessian)

    def __sub__(self, other: Tensor) -> "Jet":
        return self + -other


def _as_jet(value: Any) -> Jet:
    return value if isinstance(value, Jet) else Jet(value, np.zeros(1), np.zeros((1, 1)))


def _outer(gradient: Array) -> Array:
    return gradient[..., :, None] * gradient[..., None, :]


def _softplus(x: Jet) -> Jet:
    slope, bend = special.expit(x.value)[..., None], special.expit(x.value) * special.expit(-x.value)
    hessian = slope[..., None] * x.hessian + bend[..., None, None] * _outer(x.gradient)
    return Jet(np.logaddexp(0.0, x.value), slope * x.gradient, hessian)


def _logaddexp(first: Jet, second: Jet) -> Jet:
    """With r each term's share, the gradient is Σ r·gradient, and the Hessian Σ r·Hessian plus their covariance."""
    first, second = _as_jet(first), _as_jet(second)
    values = [np.where(np.isnan(each.value), -np.inf, each.value) for each in (first, second)]
    value = np.logaddexp(*values)
    r, s = (np.exp(each - value)[..., None] for each in values)
    first, second = _where(r[..., 0] < _NEGLIGIBLE, 0.0, first), _where(s[..., 0] < _NEGLIGIBLE, 0.0, second)
    apart = np.sqrt(r * s) * (first.gradient - second.gradient)
    hessian = r[..., None] * first.hessian + s[..., None] * second.hessian + _outer(apart)
    return Jet(value, r * first.gradient + s * second.gradient, hessian)


def _where(condition: Tensor, if_true: Any, if_false: Any) -> Any:
    if not isinstance(if_true, Jet) and not isinstance(if_false, Jet):
        return np.where(condition, if_true, if_false)
    yes, no, condition = _as_jet(if_true), _as_jet(if_false), np.asarray(condition)
    return Jet(
        np.where(condition, yes.value, no.value),
        np.where(condition[..., None], yes.gradient, no.gradient),
        np.where(condition[..., None, None], yes.hessian, no.hessian),
    )


def _greater(first: Any, second: Array) -> Array:
    return np.greater(first.value if isinstance(first, Jet) else first, second)


JETS = Operations(
    **vars(NUMPY) | {"greater": _greater, "softplus": _softplus, "logaddexp": _logaddexp, "where": _where}
)
