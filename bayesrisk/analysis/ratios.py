"""The ratio of two loads at one risk, with its limits."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from bayesrisk._types import Array
from bayesrisk.analysis.one_fit import Analysis, once
from bayesrisk.bayes.draws import band_shares, quantiles
from bayesrisk.model.curves import Curve
from bayesrisk.model.methods import Band
from bayesrisk.model.parameters import Link


class Ratio(NamedTuple):
    """It is NaN where a load may be negative, or a risk lies above the ceiling."""

    estimate: float
    lower: float
    upper: float
    probability_higher: float = np.nan


RATIO_COLUMNS = ["value", "reference", "risk", "method", *Ratio._fields]


def ratio_of_draws(own: Array, reference: Array, level: float, weights: Array | None = None) -> Ratio:
    """The two are paired as they broadcast."""
    own, reference = (each.ravel() for each in np.broadcast_arrays(own, reference))
    shares, higher = band_shares(level), float(np.average(own > reference, weights=weights))
    with np.errstate(all="ignore"):
        ratios = own / reference
    is_unsound = np.isnan(ratios) | (own <= 0) | (reference <= 0)
    if np.average(is_unsound, weights=weights) > min(shares) / 5:
        return Ratio(np.nan, np.nan, np.nan, higher)
    estimate, lower, upper = quantiles(np.where(np.isnan(ratios), 1.0, ratios)[:, None], shares, weights)[:, 0]
    return Ratio(estimate, lower, upper, higher)


@once
def ratios_of_points(analysis: Analysis) -> pd.DataFrame:
    """The load at each further value of `--at`, over that at the first."""
    (reference, first), *others = analysis.points.items()
    lines, level = [], analysis.options.level
    for value, own in others:
        for risk in analysis.options.risks:

            def loads(curve: Curve, theta: Array, own: Analysis = own, risk: float = risk) -> Array:
                return np.divide(*(curve.at(theta, each.x_at()).load(np.array([risk])) for each in (own, first)))

            found = {}
            if analysis.has_mle:
                found[Band.WALD] = Ratio(*analysis.bands.wald_limits(loads, Link.LOG, level)[:, 0])
            if analysis.has_posterior:
                curves = analysis.posterior.curves
                at_own, at_first = (curves.load(each.x_at(), np.array([risk])) for each in (own, first))
                found[Band.POSTERIOR] = ratio_of_draws(at_own, at_first, level, curves.weights)
            lines += [(value, reference, risk, band.value, *ratio) for band, ratio in found.items()]
    return pd.DataFrame(lines, columns=RATIO_COLUMNS)
