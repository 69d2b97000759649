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
from bayesrisk.classical.mean import mean_limits
from bayesrisk.model.curves import Curve
from bayesrisk.model.methods import Band

# In a larger table the profile's limits are Wald's, and cost many passes over the rows.
_MOST_PROFILED = 20_000


def mean_table(analysis: Analysis, x: Array, level: float) -> pd.DataFrame:
    def mean(curve: Curve, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            return curve.at(theta, x).mean()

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
            with np.errstate(all="ignore"):
                lines[band] = draws.summary(draws.at(x).mean(), level)[:, 0]
    known = [(band.value, *values) for band, values in lines.items() if not np.isnan(values[0])]
    return pd.DataFrame(known, columns=["method", "estimate", "lower", "upper"])


def _has_profile(analysis: Analysis) -> bool:
    model = analysis.model
    if not model.is_plain or model.constraints.is_fixed(model.single.location):
        return False
    return len(model.rows) <= _MOST_PROFILED and not analysis.bands.why_invalid(Band.PROFILE)


@once
def reported_mean(analysis: Analysis) -> pd.DataFrame:
    return mean_table(analysis, analysis.x_at(), analysis.options.level)
