"""`posterior-disagrees`: the credible limits against the profile's.

Power-scaling is local, and misses a prior that wins outright. The profile likelihood knows no prior, so where it is
sound, it is the check. Both bands are compared at the 95% level on g, whatever level is reported.
"""

from collections.abc import Iterator

import numpy as np

from bayesrisk._errors import Notice
from bayesrisk._types import Array
from bayesrisk._words import listed, number, percent
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.precision import load_link, supported
from bayesrisk.analysis.tables import load_limits
from bayesrisk.bayes.earlier import CONFLICT, contrast
from bayesrisk.bayes.priors.prior import Source
from bayesrisk.classical.estimate import Status
from bayesrisk.classical.searches import search_of
from bayesrisk.model.methods import Band

_LEVEL = 0.95
# An MLE is sound where its profile limits exist, and are at most this many times as wide as the Wald ones.
_QUADRATIC = 2.0
# A credible band is too wide at this multiple of the profile's width.
_TOO_WIDE = 3.0
# It is too narrow if, under default priors, it fails to hold the profile's limits of this level.
_INNER_LEVEL = 0.3


def posterior_against_profile(analysis: Analysis) -> Iterator[Notice]:
    if analysis.priors is None or analysis.estimate.status is not Status.OK:
        return
    if search_of(analysis.model).is_unbounded or analysis.posterior.trouble:
        return
    band = Band.WALD if analysis.bands.why_invalid(Band.PROFILE) else Band.PROFILE
    risks, x = analysis.reached_risks, analysis.x_at()
    if not len(risks):
        return
    credible = load_limits(analysis, Band.POSTERIOR, risks, x, _LEVEL)
    classical = load_limits(analysis, band, risks, x, _LEVEL)
    disagrees = _disagrees(analysis, band, risks, analysis.model.curve.axis.g(credible), classical)
    if not disagrees.any():
        return
    first = int(disagrees.argmax())
    shown = supported(analysis, credible, load_link(analysis))[:, first]
    places = listed(map(percent, risks[disagrees]))
    yield Notice(
        "posterior-disagrees",
        f"The posterior and the likelihood disagree on the load at {places} risk. At {percent(risks[first])}, the "
        f"posterior gives {_interval(shown)} and the MLE {_interval(classical[:, first])}, "
        f"with 95% {band} limits. {_likely_cause(analysis)}",
    )


def _disagrees(analysis: Analysis, band: Band, risks: Array, credible: Array, classical: Array) -> Array:
    """`credible` is on g already."""
    axis, x = analysis.model.curve.axis, analysis.x_at()
    _, lower, upper = credible
    mle, least, most = axis.g(classical)
    wald_lower, wald_upper = axis.g(np.array(analysis.bands.load_limits(Band.WALD, risks, x, _LEVEL)))
    with np.errstate(invalid="ignore"):
        is_sound = np.isfinite(most - least) & (most - least <= _QUADRATIC * (wald_upper - wald_lower))
        found = (mle < lower) | (mle > upper)
        if band is Band.PROFILE:
            found |= upper - lower > _TOO_WIDE * (most - least)
        # The inner limits cost another search, and can lie outside the credible ones only if those are this near.
        is_near = (upper - mle < 0.3 * (most - mle)) | (mle - lower < 0.3 * (mle - least))
    if band is Band.PROFILE and not analysis.needed_priors.is_informed and np.any(is_sound & is_near & ~found):
        inner_lower, inner_upper = axis.g(np.array(analysis.bands.load_limits(band, risks, x, _INNER_LEVEL)))
        found |= (inner_lower < lower) | (inner_upper > upper)
    return is_sound & found


def _interval(limits: Array) -> str:
    estimate, lower, upper = limits
    return f"{number(estimate)} [{number(lower)}, {number(upper)}]"


def _likely_cause(analysis: Analysis) -> str:
    priors = analysis.needed_priors
    stated = [prior.name for prior in priors.every if prior.source is Source.STATED]
    if stated:
        names = listed(dict.fromkeys(stated))
        return f"The likely cause is the stated prior on {names}: check its range and unit, or widen it."
    if priors.is_informed:
        return "The likely cause is the earlier study: check that its specimens and units are like these."
    if analysis.setup.groups:
        return (
            f"The likely cause is that the posterior weighs each {analysis.setup.specification.group} about equally, "
            "and the MLE each specimen. Look for a group with many specimens that differs from the rest."
        )
    log_sigma = analysis.model.curve.components[-1 if analysis.setup.specification.joint else 0].log_sigma
    curves = analysis.posterior.curves
    low, high = curves.quantiles(curves.theta[:, [log_sigma.index]], [0.1, 0.9])[:, 0]
    fitted = analysis.estimate.theta[log_sigma]
    if fitted < low or fitted > high:
        name = "shape" if analysis.model.curve.families[0].shape_power else "sigma"
        return (
            f"The likely cause is that the fitted curve is {'steeper' if fitted < low else 'flatter'} than the default "
            "prior expects of such tests, and that the data are too few to settle it. State what is known with --prior "
            f"{name}=LO..HI, or test more specimens."
        )
    return (
        "The likely cause is that the default priors expect the curve, and any covariate's effect, within reach of the "
        "tested loads. State what is known with --prior, or test nearer the load in question."
    )


def conflict_with_earlier_study(analysis: Analysis) -> Iterator[Notice]:
    """With groups the specimens are not independent, so the test would cry wolf."""
    if analysis.priors is None or analysis.priors.earlier is None or analysis.setup.groups:
        return
    found = contrast(analysis.model, analysis.priors.earlier)
    if found.statistic > CONFLICT:
        size = f", by a factor of about {number(found.ratio, 2)}" if np.isfinite(found.ratio) else ""
        yield Notice(
            "prior-conflict",
            f"These thresholds differ from the earlier study's{size} (likelihood ratio {found.statistic:.1f} on one "
            "degree of freedom). Check that both use one unit and like specimens; else leave out --prior-from.",
        )
