"""The remaining life of a specimen that has survived a load: how much more it takes to injure it.

Its risk within r more is 1 − S(given + r)/S(given). Only survival is asked of the curve, so any kind serves. A
background drops out, since a survivor is not among those that were injured without a load.
"""

from dataclasses import dataclass, field

import numpy as np

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array, Tensor
from bayesrisk.data.observations import EXACT, INJURED, UNINJURED
from bayesrisk.model.axis import Axis
from bayesrisk.model.curves import Average, Curve, Effects
from bayesrisk.model.curves.base import NO_EFFECTS
from bayesrisk.model.distribution import Bounds, Distribution
from bayesrisk.model.numerics import ENDLESS, invert_risk
from bayesrisk.model.operations import log1mexp

# Where fewer survive than this, a risk is too near 1 for the curve's own inverse.
_FEWEST_SURVIVORS = 1e-6


@dataclass(frozen=True, eq=False)
class Remaining(Distribution):
    """Its loads are counted from `given`, which is one number, or one for each load. It is for NumPy alone."""

    everyone: Distribution
    given: Tensor
    axis: Axis = field(default_factory=lambda: Axis(log=True))

    @cached_property
    def _log_survived(self) -> Array:
        return self.everyone.log_survival(self.given)

    def log_chance(self, bounds: Bounds) -> Array:
        load = self.given + np.maximum(bounds.load, 0.0)
        with np.errstate(all="ignore"):
            if bounds.kind == EXACT:
                return self.everyone.log_density(load) - self._log_survived
            ratio = np.minimum(self.everyone.log_survival(load) - self._log_survived, 0.0)
            # Under a curve that nobody survives so far, to rounding, any further load injures.
            ratio = np.where(load > self.given, np.where(self._log_survived > -ENDLESS, ratio, -np.inf), 0.0)
            if bounds.kind == UNINJURED:
                return ratio
            assert bounds.kind == INJURED
            return np.where(ratio < 0, log1mexp(np.minimum(ratio, -1e-300)), -np.inf)

    @property
    def ceiling(self) -> Array:
        never = np.maximum(1 - np.asarray(self.everyone.ceiling), 0.0)
        return np.maximum(1 - never / np.maximum(np.exp(self._log_survived), 1e-300), 0.0)

    def load(self, risk: Tensor) -> Array:
        log_left = self._log_survived + np.log1p(-risk)
        is_far = log_left < np.log(_FEWEST_SURVIVORS)
        whole_risk = -np.expm1(np.where(is_far, -1.0, log_left))
        found = np.maximum(self.everyone.load(whole_risk) - self.given, 0.0)
        if is_far.any():
            ends = [np.full(found.shape, end) for end in (1e-300, 1e300)]
            found = np.where(is_far, invert_risk(self.risk, risk, ends), found)
        return found

    def mean(self) -> Array:
        return self.everyone.mean() * np.nan


def remaining(curve: Curve, theta: Array, x: Array, given: Tensor, effects: Effects = NO_EFFECTS) -> Distribution:
    """The families of an average keep their weights: those are the table's verdict, which one survivor is not in."""
    if isinstance(curve, Average):
        return curve.joined(theta, effects, lambda at, own, its: Remaining(curve.members[at].at(own, x, its), given))
    return Remaining(curve.at(theta, x, effects), given)
