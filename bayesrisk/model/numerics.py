"""Two numerical routines that work on many curves at once."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from bayesrisk._types import Array, Tensor

_STEP = 1e-6


def invert_risk(risk_at: Callable[[Array], Array], risk: Tensor, around: Sequence[Array], halvings: int = 60) -> Array:
    """The load at which a rising curve reaches `risk`, by bisection within the loads `around`."""
    low = np.clip(reduce(np.minimum, around), -1e300, 1e300)
    high = np.clip(reduce(np.maximum, around), -1e300, 1e300)
    for _ in range(halvings):
        geometric_mean = np.sqrt(np.abs(low)) * np.sqrt(np.abs(high))
        middle = np.where(low > 0, geometric_mean, (low + high) / 2)
        below = risk_at(middle) < risk
        low = np.where(below, middle, low)
        high = np.where(below, high, middle)
    return (low + high) / 2


def jacobian(function: Callable[[Array], Array], theta: Array) -> Array:
    """Central differences of a function that takes many θ at once; the last axis is θ's."""
    steps = _STEP * np.eye(len(theta))
    with np.errstate(invalid="ignore"):
        return np.moveaxis(function(theta + steps) - function(theta - steps), 0, -1) / (2 * _STEP)
