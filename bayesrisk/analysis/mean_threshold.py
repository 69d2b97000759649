"""The mean threshold: the mean time to failure, or the mean strength.

It rests on the upper tail, and is infinite for a log-logistic or Fréchet curve with a shape up to 1. With groups, the
posterior's is that of a specimen from a new group.
"""

import numpy as np
import pandas as pd

from bayesrisk._types import Array
from bayesrisk.analysis.one_fit import Analysis, once
from bayesrisk.analysis.precision import load_link
from bayesrisk.analysis.tables import available_bands
from bayesrisk.bayes.draws import Draws
from bayesrisk.classical.mean import mean_limits
from bayesrisk.model.curves import Curve, LocationScaleCurve
from bayesrisk.model.methods import Band

# In a larger table the profile's limits are Wald's, and cost many passes over the rows.
_MOST_PROFILED = 20_000


def mean_table(analysis: Analysis, x: Array, level: float) -> pd.DataFrame:
    def mean(curve: Curve, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            return curve.mean(theta, curve.shift(theta, x))

    lines: dict[Band, Array] = {}
    for band in available_bands(analysis):
        if band is Band.WALD:
            lines[band] = analysis.bands.wald_limits(mean, load_link(analysis), level)[:, 0]
        elif band is Band.PROFILE and _has_profile(analysis):
            estimate = mean(analysis.model.curve, analysis.estimate.theta)[0]
            if np.isfinite(estimate):
                limits = mean_limits(analysis.model, analysis.estimate, x, analysis.bands.critical(band, level))
                lines[band] = np.array([estimate, *limits])
        elif band is Band.POSTERIOR:
            draws = analysis.posterior.curves
            summary = draws.summary(_of_a_new_group(draws, mean(draws.curve, draws.theta)), level)[:, 0]
            lines[band] = np.where(summary > 1e250, np.inf, summary)
    known = [(band.value, *values) for band, values in lines.items() if not np.isnan(values[0])]
    return pd.DataFrame(known, columns=["method", "estimate", "lower", "upper"])


def _of_a_new_group(draws: Draws, means: Array) -> Array:
    """A normal effect on the logarithm raises the mean, above any onset, by the factor exp(sd²/2)."""
    curve = draws.curve
    if draws.group_sd is None or not curve.axis.log:
        return means
    onset = curve.distributions(draws.theta, 0.0)[0].onset
    with np.errstate(over="ignore"):
        return onset + (means - onset) * np.exp((draws.group_sd[:, None] * curve.axis.spread) ** 2 / 2)


def _has_profile(analysis: Analysis) -> bool:
    model = analysis.model
    if not isinstance(model.curve, LocationScaleCurve) or model.constraints.is_fixed(model.curve.location):
        return False
    return len(model.rows) <= _MOST_PROFILED and not analysis.bands.why_invalid(Band.PROFILE)


@once
def reported_mean(analysis: Analysis) -> pd.DataFrame:
    return mean_table(analysis, analysis.x_at(), analysis.options.level)
