"""The load at a risk for a specimen from a new group, where ε has a fixed distribution.

On g, its threshold is the location plus sigma·ε + sd·u, with u standard normal. Divided by hypot(sigma, sd), that is
cos φ·ε + sin φ·u, whose quantile is a smooth function of the one angle φ. So it is computed once for each risk, at
Chebyshev nodes, and then serves every draw.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial import Chebyshev
from scipy import special

from bayesrisk._types import Array
from bayesrisk.model.distribution import Distribution
from bayesrisk.model.numerics import invert_risk
from bayesrisk.model.standard import Standard

_DEGREE = 48
# The trapezoid rule runs over the narrower of the two terms, so the other is smooth at this step.
_NODES = np.arange(-36, 36.1, 0.4)


def new_group_load(within: Distribution, sd: Array, risks: Array) -> Array:
    """`within` is the curve of a typical group, and `sd` is (draw, 1), in standardised units."""
    angle = np.arctan2(sd, within.factor)
    quantiles = np.hstack([_quantile_by_angle(within.standard, float(risk))(angle) for risk in risks])
    return within.onset + within.axis.restore(within.location + np.hypot(sd, within.factor) * quantiles)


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
