"""The mathematical functions that a distribution may use, so that one formula serves NumPy and PyTensor."""

from types import SimpleNamespace

import numpy as np
from scipy import special

from bayesrisk._types import Array

Operations = SimpleNamespace

# Functions that have the same name and meaning in `numpy` and in `pytensor.tensor`.
SHARED = ("exp", "expm1", "log", "sqrt", "cos", "arccos", "where", "minimum", "maximum", "clip", "logaddexp")


def log1mexp(x: Array) -> Array:
    """log(1 − exp(x)) for x ≤ 0, accurate at both ends."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(x > -0.693, np.log(-np.expm1(x)), np.log1p(-np.exp(x)))


NUMPY = Operations(
    **{name: getattr(np, name) for name in SHARED},
    log1mexp=log1mexp,
    softplus=lambda x: np.logaddexp(0.0, x),
    log_ndtr=special.log_ndtr,
    gammaln=special.gammaln,
    logit=special.logit,
    expit=special.expit,
)
