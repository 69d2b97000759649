"""The result in a few sentences, by the one method that we recommend for these data.

That is the first of the posterior, the profile and Wald's method that no warning doubts. If all are doubted, the first
is given, and said to be no basis for a decision.
"""

from collections.abc import Iterator, Sequence
from typing import TypedDict

import numpy as np

from bayesrisk._errors import Notice
from bayesrisk._types import Array
from bayesrisk._words import counted, listed, number, percent
from bayesrisk.analysis.next_load import rough_next_load
from bayesrisk.analysis.notices.advice import is_doubted, is_model_doubted, possible_bands
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.posterior_checks import limits_set_by_the_prior
from bayesrisk.analysis.precision import load_link, rough_limit, supported
from bayesrisk.analysis.prior_comparison import AGREEING, disagreement
from bayesrisk.analysis.response import share_limits
from bayesrisk.analysis.sentences import specimen_name
from bayesrisk.analysis.specimen_influence import largest_effect
from bayesrisk.analysis.tables import reported_limits, wald_limits_fall
from bayesrisk.bayes.priors.prior import Named
from bayesrisk.model.combinations import Feature
from bayesrisk.model.covariates import describe_point
from bayesrisk.model.methods import Band, Estimator

# An estimate is given to so many digits that their rounding is under a twentieth of its band's width.
_DIGITS = (3, 4, 5, 6)
# However wide the band, limits that differ by a factor of 1.5 do not agree.
_WIDEST_AGREEING = np.log(1.5) / AGREEING
_LIMITS = {Band.POSTERIOR: "credible", Band.PROFILE: "profile", Band.WALD: "Wald"}


class Answer(TypedDict):
    """`text` has a paragraph on each line."""

    method: str | None
    trusted: bool
    text: str


def recommended_band(analysis: Analysis, notices: Sequence[Notice]) -> Band | None:
    possible = possible_bands(analysis)
    return next((band for band in possible if not is_doubted(band, notices)), possible[0] if possible else None)


def loads_sentence(analysis: Analysis, notices: Sequence[Notice]) -> str:
    """The first sentence of the answer."""
    band = recommended_band(analysis, notices)
    if band is None:
        cause = "no method gives limits for this curve" if analysis.has_mle else "there is no maximum-likelihood curve"
        return f"No load can be given: {cause}, and no posterior was asked for."
    return _loads(analysis, band, reported_limits(analysis, band))


def answer_of(analysis: Analysis, notices: Sequence[Notice]) -> Answer:
    band = recommended_band(analysis, notices)
    if band is None:
        return Answer(method=None, trusted=False, text=loads_sentence(analysis, notices))
    limits = reported_limits(analysis, band)
    is_trusted = not is_doubted(band, notices) and not is_model_doubted(notices)
    first = [_one_outcome(analysis), _loads(analysis, band, limits)]
    if is_trusted:
        first.append(_reason(analysis, band))
    else:
        first.append("Do not rely on these numbers until the cautions are dealt with.")
    if any(notice.code == "covariate-extrapolated" for notice in notices):
        first.append("These covariate values lie beyond those tested, so the loads also rest on the formula.")
    first.append(_agreement(analysis, band, limits, notices))
    second = [_weightiest_specimen(analysis, band), _narrowing(analysis, band, limits)]
    text = "\n".join(" ".join(filter(None, sentences)) for sentences in (first, second))
    return Answer(method=band.value, trusted=is_trusted, text=text)


def _one_outcome(analysis: Analysis) -> str | None:
    counts = analysis.data.counts
    if counts["uninjured"] == counts["specimens"]:
        return (
            "No specimen was injured, so the tests bound the loads at most from below. The rest is the prior's guess."
        )
    if counts["injured"] == counts["specimens"]:
        return "All were injured, so the tests bound the loads at most from above. The rest is the prior's guess."
    return None


def _loads(analysis: Analysis, band: Band, limits: Array) -> str:
    if band.is_credible:
        limits = supported(analysis, limits, load_link(analysis))
    parts: list[str] = []
    is_quoted = band is not Band.WALD or not wald_limits_fall(analysis)
    by_prior = limits_set_by_the_prior(analysis) if band.is_credible else []
    risks, has_load = np.array(analysis.options.risks), limits[0] < np.inf
    for risk, (estimate, lower, upper) in zip(risks[has_load], limits.T[has_load], strict=True):
        digits = next((each for each in _DIGITS if 10.0 ** (2 - each) * abs(estimate) < upper - lower), _DIGITS[-1])
        load, span = number(estimate, digits), _span(lower, upper, digits)
        if sides := [each["limit"] for each in by_prior if each["risk"] == risk]:
            ends = [
                rough_limit(analysis, limit, estimate) if side in sides else number(limit, digits)
                for side, limit in (("lower", lower), ("upper", upper))
            ]
            span = f"{' to '.join(ends)}; only the prior bounds {'both' if len(sides) > 1 else f'the {sides[0]}'}"
        if not parts:
            load, span = (
                f"{analysis.load_name} = {load}",
                f"{percent(analysis.options.level)} {_LIMITS[band]} limits: {span}",
            )
        parts.append(f"{percent(risk)} at {load} ({span})" if is_quoted else f"{percent(risk)} at {load}")
    start = f"At {describe_point(analysis.setup.at)}, the" if analysis.setup.at else "The"
    said = (
        [f"{start} risk{' of failure by any mode' * bool(analysis.modes)} reaches {listed(parts, len(parts))}."]
        if parts
        else []
    )
    if not is_quoted:
        said.append("The Wald limits fall as the risk rises, so none are given.")
    return " ".join([*said, *_response(analysis, band, risks[~has_load], limits[1, ~has_load])])


def _response(analysis: Analysis, band: Band, unreached: Array, lowest: Array) -> Iterator[str]:
    """The background and the ceiling. `lowest` are the lower limits of the loads at the risks that have none."""
    if analysis.model.has(Feature.BACKGROUND):
        background = share_limits(analysis, "background", band)
        yield f"That risk is the load's alone: {_share(background)} are injured without any load."
    if analysis.model.has(Feature.CEILING):
        ceiling = share_limits(analysis, "ceiling", band)
        said = f"The risk levels off at {_share(ceiling)}"
        yield (
            f"{said}, so no load has a risk of {' or '.join(map(percent, unreached))}."
            if len(unreached)
            else f"{said}."
        )
        for risk, load in zip(unreached, lowest, strict=True):
            if np.isfinite(load):
                yield f"Within the limits, {percent(risk)} could still be reached, from {number(load, 3)} on."


def _share(limits: Array) -> str:
    estimate, lower, upper = (percent(each, 2) for each in limits)
    return estimate if np.isnan(limits).any() else f"{estimate} ({lower} to {upper})"


def _span(lower: float, upper: float, digits: int) -> str:
    if np.isfinite(lower) and np.isfinite(upper):
        return f"{number(lower, digits)} to {number(upper, digits)}"
    if np.isfinite(lower):
        return f"from {number(lower, digits)}, without an upper limit"
    return f"up to {number(upper, digits)}, without a lower limit" if np.isfinite(upper) else "none exist"


def _reason(analysis: Analysis, band: Band) -> str:
    if band is Band.WALD:
        return "We recommend the Wald limits, as this model has no others that can be trusted."
    if band is Band.PROFILE:
        cause = (
            "a caution doubts the posterior" if analysis.has_posterior else "they keep their level better than Wald's"
        )
        return f"We recommend the profile limits, as {cause}."
    if not analysis.has_mle:
        cause = "these data have no classical estimate"
    elif analysis.setup.groups:
        cause = f"it allows for the scatter from one {analysis.setup.specification.group} to another"
    elif analysis.needed_priors.is_informed:
        cause = "it includes what was known before"
    elif analysis.needed_priors.named in (Named.JEFFREYS, Named.BROAD):
        cause = "it has the standard prior that was asked for"
    elif analysis.is_average:
        cause = "it allows both for few tests and for the unknown family"
    else:
        cause = "its limits keep their level even with few tests"
    return f"We recommend the posterior, as {cause}."


def _agreement(analysis: Analysis, band: Band, limits: Array, notices: Sequence[Notice]) -> str | None:
    """Against the next best classical band."""
    others = [each for each in possible_bands(analysis) if each is not band and not each.is_credible]
    reached = np.array(analysis.options.risks) < analysis.ceiling
    if not others or not reached.any() or wald_limits_fall(analysis):
        return None
    other = others[0]
    limits, theirs = limits[:, reached], reported_limits(analysis, other)[:, reached]
    gaps = disagreement(analysis, limits, theirs)[1:].max(axis=0)
    if analysis.on_log_axis:  # a quarter of a band that spans decades is no agreement
        width = np.log(np.where(limits[2] < np.inf, limits[2], limits[0]) / np.maximum(limits[1], 1e-300))
        gaps *= np.maximum(width / _WIDEST_AGREEING, 1.0)
    if gaps.max() <= AGREEING:
        said = f"The {_LIMITS[other]} limits agree"
    else:
        worst = int(gaps.argmax())
        risk = percent(analysis.reached_risks[worst])
        said = (
            f"The {_LIMITS[other]} limits differ, most at {risk} risk ({_span(theirs[1, worst], theirs[2, worst], 3)})"
        )
    is_wald_rough = Band.WALD in others[1:] and any(notice.code == "wald-rough" for notice in notices)
    return f"{said}; Wald's tend to be too narrow." if is_wald_rough else f"{said}."


def _weightiest_specimen(analysis: Analysis, band: Band) -> str | None:
    """The one that moves a reported estimate most, by the recommended method."""
    if not len(analysis.reached_risks):
        return None
    risk = float(min(analysis.reached_risks, key=lambda each: abs(each - analysis.influence_risk)))
    found = largest_effect(analysis, risk, Estimator.POSTERIOR if band.is_credible else Estimator.MLE)
    if found is None:
        return None
    line, effect = found
    name = specimen_name(analysis, line)
    said = f"{name[0].upper()}{name[1:]} matters most: without it,"
    if np.isinf(effect):
        return f"{said} there is no maximum-likelihood curve."
    size = number(abs(effect), 2)
    if analysis.on_log_axis:
        size = f"{number(100 * abs(np.expm1(min(-effect, 50.0))), 2)}%"
    whose = "posterior" if band.is_credible else "maximum-likelihood"
    return (
        f"{said} the {whose} load at {percent(risk)} risk would be about {size} {'lower' if effect > 0 else 'higher'}."
    )


def _narrowing(analysis: Analysis, band: Band, limits: Array) -> str:
    counts = analysis.data.counts
    if not analysis.has_mle:
        return "What would narrow the band is said in the caution on the missing maximum-likelihood curve."
    if analysis.setup.groups:
        return f"Specimens from a further {analysis.setup.specification.group} would narrow the band most."
    if (entry := analysis.model.rows.entry) is not None and np.isfinite(entry).all():
        return "No specimen was observed from the start. Some that are would narrow the band at low risks most."
    if not counts["injured"] and (failures := counts["exact"] + counts["interval"]):
        if band.is_credible and analysis.needed_priors.is_informed:
            return "More failures would narrow the band. How many it takes depends on what the prior already holds."
        how = "from longer tests or more specimens" if counts["uninjured"] else "from more specimens"
        return f"To halve the band's width takes about {counted(4 * failures, 'failure')} in all, {how}."
    with np.errstate(invalid="ignore"):
        _, lower, upper = analysis.model.curve.axis.g(limits)
        widths = np.where(np.array(analysis.options.risks) < analysis.ceiling, np.nan_to_num(upper - lower), -1.0)
    risk = analysis.options.risks[int(widths.argmax())] if widths.max() >= 0 else analysis.influence_risk
    low, high = analysis.tested_range
    digits = 2 if high - low > 0.5 * max(abs(low), abs(high)) else 3
    load = number(float(f"{rough_next_load(analysis, risk):.{digits}g}"))
    return f"More tests near {load} would do most to narrow the band at {percent(risk)} risk."
