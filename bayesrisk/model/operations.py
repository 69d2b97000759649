"""The mathematical functions that a distribution may use, so that one formula serves NumPy and PyTensor."""

from collections.abc import Callable
from types import SimpleNamespace

import numpy as np
from scipy import special

from bayesrisk._types import Array, Tensor

Operations = SimpleNamespace

# Functions that have the same name and meaning in `numpy` and in `pytensor.tensor`.
SHARED = ("exp", "expm1", "log", "sqrt", "cos", "arccos", "where", "minimum", "maximum", "clip")


def log1mexp(x: Array) -> Array:
    """log(1 − exp(x)) for x ≤ 0, accurate at both ends."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(x > -0.693, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


NUMPY = Operations(
    **{name: getattr(np, name) for name in SHARED},
    equal=np.equal,
    greater=np.greater,
    logaddexp=np.logaddexp,
    log1mexp=log1mexp,
    softplus=lambda x: np.logaddexp(0.0, x),
    log_ndtr=special.log_ndtr,
    gammaln=special.gammaln,
    logit=special.logit,
    expit=special.expit,
    held=lambda x: x,  # a graph takes it for a constant in gradients
)


def either(condition: Tensor, if_true: Callable[[], Tensor], if_false: Callable[[], Tensor], xp: Operations) -> Tensor:
    """As `xp.where`. Where the condition is known to be the same for all rows, only one branch is computed."""
    if condition is np.False_:
        return if_false()
    if isinstance(condition, np.ndarray | np.bool_) and condition.all():
        return if_true()
    return xp.where(condition, if_true(), if_false())


def is_equal(codes: Tensor, code: int, xp: Operations) -> Tensor:
    """For each row; or one truth value, if `codes` is one number for all rows."""
    return np.bool_(codes == code) if isinstance(codes, int) else xp.equal(codes, code)
