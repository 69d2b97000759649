"""Two numerical routines that work on many curves at once."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from bayesrisk._types import Array, Tensor

# A load above this stands for ∞, where a computation needs a finite number.
ENDLESS = 1e250

_STEP = 1e-6
_FIRST_HALVINGS, _SECANT_STEPS = 4, 8
# Among more loads than this, the secant method nearly always fails for one.
_FEW = 2_000


def invert_risk(risk_at: Callable[[Array], Array], risk: Tensor, around: Sequence[Array], halvings: int = 60) -> Array:
    """The load at which a rising curve reaches `risk`, within the loads `around`, of which some may be ∞.

    Bisection always gets there, but slowly. So after a few halvings the secant method is tried, which for a smooth
    curve ends within rounding error in a few steps. If it fails anywhere, the bisection goes on.
    """
    low = np.clip(reduce(np.minimum, around), -1e300, 1e300)
    high = np.clip(reduce(np.maximum, around), -1e300, 1e300)
    for done in range(halvings):
        if done == _FIRST_HALVINGS and low.size <= _FEW:
            found = _by_secants(risk_at, risk, low, high)
            if found is not None:
                return found
        geometric_mean = np.sqrt(np.abs(low)) * np.sqrt(np.abs(high))
        middle = np.where(low > 0, geometric_mean, np.where(high < ENDLESS, (low + high) / 2, 1 - low))
        below = risk_at(middle) < risk
        low = np.where(below, middle, low)
        high = np.where(below, high, middle)
    return np.where(low < ENDLESS, (low + high) / 2, np.inf)


def _by_secants(risk_at: Callable[[Array], Array], risk: Tensor, low: Array, high: Array) -> Array | None:
    tolerance = 1e-13 * np.minimum(risk, 1 - risk) + 1e-15 * risk
    before, load, missed_before = low, high, risk_at(low) - risk
    for _ in range(_SECANT_STEPS):
        missed = risk_at(load) - risk
        is_found = np.abs(missed) <= tolerance
        if is_found.all():
            return load
        with np.errstate(all="ignore"):
            step = np.nan_to_num(missed * (load - before) / (missed - missed_before), posinf=0.0, neginf=0.0)
        before, missed_before, load = load, missed, np.clip(load - np.where(is_found, 0.0, step), low, high)
    return None


def jacobian(function: Callable[[Array], Array], theta: Array) -> Array:
    """Central differences of a function that takes many θ at once; the last axis is θ's."""
    steps = _STEP * np.eye(len(theta))
    with np.errstate(invalid="ignore"):
        return np.moveaxis(function(theta + steps) - function(theta - steps), 0, -1) / (2 * _STEP)
