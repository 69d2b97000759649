"""The threshold of a specimen from a new group: the curve of a typical group, averaged over a normal effect.

The average is a trapezoid rule. Loads have a quicker way where ε has a fixed distribution. On g, a threshold is then
the location plus sigma·ε + sd·u, with u standard normal. Divided by hypot(sigma, sd), that is cos φ·ε + sin φ·u, whose
quantile is a smooth function of the one angle φ. So it is computed once for each risk, at Chebyshev nodes, and then
serves every draw.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import Chebyshev
from scipy import special

from bayesrisk._types import Array, Tensor
from bayesrisk.model.axis import Axis
from bayesrisk.model.distribution import Bounds, Distribution, OfFamily
from bayesrisk.model.numerics import invert_risk
from bayesrisk.model.standard import Standard

# A group's effect is integrated over this many standard deviations either way.
_REACH = 5.5
_DEGREE = 48
# The trapezoid rule runs over the narrower of the two terms, so the other is smooth at this step.
_NODES = np.arange(-36, 36.1, 0.4)


@dataclass(frozen=True, eq=False)
class NewGroup(Distribution):
    """`sd` is that of the groups' effects on g, as (draw, 1)."""

    axis: Axis
    typical: OfFamily
    sd: Array

    def _averaged(self, of_group: Callable[[OfFamily], Array]) -> Array:
        # The trapezoid rule is accurate while its step is no wider than the curve within one group.
        ratio = np.quantile(self.sd / self.axis.spread / np.exp(self.typical.log_sigma), 0.95)
        nodes = np.linspace(-_REACH, _REACH, int(np.clip(2 * _REACH * ratio / 0.6, 21, 161)))
        total = np.zeros(1)
        for node, weight in zip(nodes, special.softmax(-(nodes**2) / 2), strict=True):
            total = total + weight * of_group(self.typical.moved(self.sd * node))
        return total

    def risk(self, load: Tensor) -> Array:
        return self._averaged(lambda group: group.risk(load))

    def log_chance(self, bounds: Bounds) -> Array:
        with np.errstate(divide="ignore"):
            return np.log(self._averaged(lambda group: np.exp(group.log_chance(bounds))))

    def load(self, risk: Tensor) -> Array:
        typical, sd = self.typical, self.sd / self.axis.spread
        if not typical.family.has_sigma_as_factor or np.ndim(risk) > 1:
            around = [typical.moved(side * _REACH * self.sd).load(risk) for side in (-1, 1)]
            return invert_risk(self.risk, risk, around, halvings=24)
        angle = np.arctan2(sd, typical.factor)
        quantiles = np.hstack([_quantile_by_angle(typical.standard, float(each))(angle) for each in np.ravel(risk)])
        return typical.floor + self.axis.restore(typical.location + np.hypot(sd, typical.factor) * quantiles)

    def mean(self) -> Array:
        """A normal effect on the logarithm raises the mean, above any onset, by the factor exp(sd²/2)."""
        return self.typical.moved(self.sd**2 / 2 if self.axis.log else 0.0).mean()


@lru_cache(maxsize=256)
def _quantile_by_angle(standard: Standard, risk: float) -> Chebyshev:
    of_normal, of_standard = special.softmax(-(_NODES**2) / 2), special.softmax(standard.log_pdf(_NODES))

    def quantile(angle: Array) -> Array:
        cos, sin = np.cos(angle)[:, None], np.sin(angle)[:, None]

        def risk_at(value: Array) -> Array:
            over_normal = standard.cdf((value[:, None] - sin * _NODES) / cos) @ of_normal
            over_standard = special.ndtr((value[:, None] - cos * _NODES) / sin) @ of_standard
            return np.where(angle < np.pi / 4, over_normal, over_standard)

        reach = np.full(len(angle), 10 + abs(standard.quantile(risk)))
        return invert_risk(risk_at, risk, [-reach, reach], halvings=36)

    return Chebyshev.interpolate(quantile, _DEGREE, domain=[0, np.pi / 2])
