"""The background and the ceiling of a fit, with their limits."""

import numpy as np

from bayesrisk._types import Array
from bayesrisk.analysis.estimates import profile_limits
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.model.curves import Average, Curve
from bayesrisk.model.methods import Band
from bayesrisk.model.parameters import Link


def share_of_curve(curve: Curve, theta: Array, name: str) -> Array:
    """The "background" or the "ceiling", with a last axis of one entry. An average weighs its families' own."""
    named = curve.named(theta)
    shares = np.stack([named[name + curve.suffix(at)] for at in range(len(curve.members))], axis=-1)
    return (shares * curve.weights(theta)).sum(axis=-1, keepdims=True) if isinstance(curve, Average) else shares


def share_limits(analysis: Analysis, name: str, band: Band) -> Array:
    """The estimate, the lower and the upper limit. A fixed share has no limits, nor an average those of a profile."""
    curve, level = analysis.model.curve, analysis.options.level
    if name in analysis.setup.specification.fix:
        return np.array([analysis.setup.specification.fix[name], np.nan, np.nan])
    if band.is_credible:
        draws = analysis.posterior.curves
        return draws.summary(share_of_curve(curve, draws.theta, name), level)[:, 0]
    if band.is_profile:
        limits = profile_limits(analysis).get(name, {"lower": np.nan, "upper": np.nan})
        return np.array([share_of_curve(curve, analysis.estimate.theta, name)[0], limits["lower"], limits["upper"]])
    return analysis.bands.wald_limits(lambda own, theta: share_of_curve(own, theta, name), Link.LOGIT, level)[:, 0]
