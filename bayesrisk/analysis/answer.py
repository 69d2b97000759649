"""The result in a few sentences, by the one method that we recommend for these data.

That is the first of the posterior, the profile and Wald's method that no warning doubts. If all are doubted, the first
is given, and said to be no basis for a decision.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypedDict

import numpy as np

from bayesrisk._errors import Notice
from bayesrisk._types import Array
from bayesrisk._words import listed, number, percent
from bayesrisk.analysis.advice import narrowing, weightiest_specimen
from bayesrisk.analysis.notices.advice import distrust, doubts_of, least_doubted, possible_bands
from bayesrisk.analysis.notices.limits import untested_values
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.posterior_checks import PriorLimit, limits_set_by_the_prior
from bayesrisk.analysis.precision import load_link, rough_limit, supported, supported_lines
from bayesrisk.analysis.prior_comparison import AGREEING, disagreement, strictness
from bayesrisk.analysis.ratios import ratios_of_points
from bayesrisk.analysis.response import share_limits
from bayesrisk.analysis.tables import reported_limits, wald_limits_fall
from bayesrisk.bayes.priors.prior import Named
from bayesrisk.model.combinations import Feature
from bayesrisk.model.covariates import Point, describe_point
from bayesrisk.model.methods import Band
from bayesrisk.model.parameters import Link

# An estimate is given to so many digits that their rounding is under a twentieth of its band's width.
_DIGITS = (3, 4, 5, 6)


class Answer(TypedDict):
    """`text` has a paragraph on each line."""

    method: str | None
    trusted: bool
    text: str


def limits_name(band: Band) -> str:
    """What a sentence calls them, as in "credible limits"."""
    names = {Band.POSTERIOR: "credible", Band.WALD: "Wald"}
    return names.get(band, band.value)


def recommended_band(analysis: Analysis, notices: Sequence[Notice]) -> Band | None:
    possible = possible_bands(analysis)
    return least_doubted(possible, notices) if possible else None


def loads_sentence(analysis: Analysis, notices: Sequence[Notice]) -> str:
    """The first sentence of the answer."""
    band = recommended_band(analysis, notices)
    if band is None:
        cause = "no method gives limits for this curve" if analysis.has_mle else "there is no maximum-likelihood curve"
        return f"No load can be given: {cause}, and no posterior was asked for."
    return _loads(analysis, band, reported_limits(analysis, band))


def answer_of(analysis: Analysis, notices: Sequence[Notice]) -> Answer:
    band, words = recommended_band(analysis, notices), analysis.words
    if band is None:
        return Answer(method=None, trusted=False, text=words.reworded(loads_sentence(analysis, notices)))
    limits, points = reported_limits(analysis, band), analysis.points.values()
    doubts = doubts_of(band, notices)
    first = [_one_outcome(analysis), *(_loads(each, band, reported_limits(each, band)) for each in points)]
    first += _ratios(analysis, band)
    if beyond := list(untested_values(analysis)):
        first.append(f"But {'; '.join(beyond)}. Out there the loads hold only if the formula does.")
    if analysis.is_own and not band.is_credible:
        first.append("These are the limits of the plain model, and not of your own.")
    if doubts:
        first.append(distrust(doubts))
    elif not beyond:
        first.append(_reason(analysis, band))
    agreements = [_agreement(each, band, reported_limits(each, band), notices) for each in points]
    first.append(max(agreements, key=lambda said: "differ" in (said or "")))
    second = [weightiest_specimen(analysis, band), narrowing(analysis, band, limits)]
    if len(points) > 1:
        second.insert(0, f"What follows is for {next(iter(analysis.points))}.")
    text = "\n".join(" ".join(filter(None, sentences)) for sentences in (first, second))
    return Answer(method=band.value, trusted=not doubts, text=words.reworded(text))


def _ratios(analysis: Analysis, band: Band) -> Iterator[str]:
    """Of the loads at several values of the covariates, at the reported risk that is nearest to 50%."""
    if not analysis.setup.is_one_of_several:
        return
    table = ratios_of_points(analysis).dropna(subset="upper")
    table = table[table["method"] == (Band.POSTERIOR if band.is_credible else Band.WALD)]
    risk = min(table["risk"], key=lambda each: abs(each - 0.5), default=None)
    for line in supported_lines(analysis, table[table["risk"] == risk], Link.LOG).itertuples():
        limits = f"{limits_name(Band(line.method))} limits: {number(line.lower, 3)} to {number(line.upper, 3)}"
        yield (
            f"At {percent(line.risk)} risk, the load at {line.value} is {number(line.estimate, 3)} times that at "
            f"{line.reference} ({limits}){_acceleration(analysis, analysis.points[line.value].setup.at)}."
        )


def _acceleration(analysis: Analysis, other: Point) -> str:
    """The factor is the cooler life over the hotter, where nothing but the temperature differs."""
    first, terms = analysis.setup.at, [term.replace("`", "") for term in analysis.model.curve.columns.terms]
    name, *further = [each for each in first if first[each] != other[each]]
    if further or not analysis.words.is_life or f"arrhenius({name})" not in terms:
        return ""
    return f", the {'reciprocal of the ' * (float(other[name]) > float(first[name]))}acceleration factor"


def _one_outcome(analysis: Analysis) -> str | None:
    counts = analysis.data.counts
    if counts["uninjured"] == counts["specimens"]:
        return (
            "No specimen was injured, so the tests bound the loads at most from below. The rest is the prior's guess."
        )
    if counts["injured"] == counts["specimens"]:
        return "All were injured, so the tests bound the loads at most from above. The rest is the prior's guess."
    return None


class Quoted(NamedTuple):
    """A load, then it and its limits with the digits that they deserve, and the sides that only the prior bounds."""

    load: float
    estimate: str
    lower: str
    upper: str
    by_prior: list[str]


def quoted_limits(analysis: Analysis, band: Band, limits: Array, by_prior: Sequence[PriorLimit]) -> Iterator[Quoted]:
    """For each reported risk."""
    if band.is_credible:
        limits = supported(analysis, limits, load_link(analysis))
    for risk, (estimate, lower, upper) in zip(analysis.options.risks, limits.T, strict=True):
        with np.errstate(invalid="ignore"):
            digits = next((d for d in _DIGITS if not 10.0 ** (2 - d) * abs(estimate) >= upper - lower), _DIGITS[-1])
        sides = [each["limit"] for each in by_prior if each["risk"] == risk]
        low, high = (
            rough_limit(analysis, limit, estimate) if side in sides else number(limit, digits)
            for side, limit in (("lower", lower), ("upper", upper))
        )
        yield Quoted(estimate, number(estimate, digits), low, high, sides)


def _loads(analysis: Analysis, band: Band, limits: Array) -> str:
    parts: list[str] = []
    is_quoted = band is not Band.WALD or not wald_limits_fall(analysis)
    by_prior = limits_set_by_the_prior(analysis) if band.is_credible else []
    risks, has_load = np.array(analysis.options.risks), limits[0] < np.inf
    for risk, each in zip(risks, quoted_limits(analysis, band, limits, by_prior), strict=True):
        if not each.load < np.inf:
            continue
        load, span = analysis.words.with_its_unit(each.estimate), _span(each.lower, each.upper)
        if sides := each.by_prior:
            span += f"; only the prior bounds {'both' if len(sides) > 1 else f'the {sides[0]}'}"
        if not parts and analysis.first_point is analysis:
            load = f"{analysis.words.name} = {load}"
            span = f"{percent(analysis.options.level)} {limits_name(band)} limits: {span}"
        parts.append(f"{percent(risk)} at {load} ({span})" if is_quoted else f"{percent(risk)} at {load}")
    start = f"At {describe_point(analysis.setup.at)}, the" if analysis.setup.at else "The"
    said = [f"{start} {_risk(analysis)} reaches {listed(parts, len(parts))}."] if parts else []
    if not is_quoted:
        said.append("The Wald limits fall as the risk rises, so none are given.")
    return " ".join([*said, *_response(analysis, band, risks[~has_load], limits[1, ~has_load])])


def _risk(analysis: Analysis) -> str:
    words = analysis.words
    if analysis.first_point is not analysis:  # it has been named already
        return "risk"
    return f"risk of {words.injury or 'failure'} by any mode" if analysis.modes else words.risk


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
                start = analysis.words.amount(load, 3)
                yield f"Within the limits, {percent(risk)} could still be reached, from {start} on."


def _share(limits: Array) -> str:
    estimate, lower, upper = (percent(each, 2) for each in limits)
    return estimate if np.isnan(limits).any() else f"{estimate} ({lower} to {upper})"


def _span(lower: str, upper: str) -> str:
    has_lower, has_upper = (text[-1].isdigit() for text in (lower, upper))
    if has_lower:
        return f"{lower} to {upper}" if has_upper else f"from {lower}, without an upper limit"
    return f"up to {upper}, without a lower limit" if has_upper else "none exist"


def _reason(analysis: Analysis, band: Band) -> str:
    if band is Band.WALD:
        return "We recommend the Wald limits, as this model has no others that can be trusted."
    if band is Band.PROFILE:
        cause = (
            "a caution doubts the posterior" if analysis.has_posterior else "they keep their level better than Wald's"
        )
        return f"We recommend the profile limits, as {cause}."
    if analysis.is_own:
        return "These are the limits of your own model."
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
    gaps = disagreement(analysis, limits, theirs)[1:].max(axis=0) * strictness(analysis, limits)
    whose = ("The plain model's " if analysis.is_own else "The ") + limits_name(other)
    if gaps.max() <= AGREEING:
        said = f"{whose} limits agree"
    else:
        worst = int(gaps.argmax())
        risk = f"{percent(analysis.reached_risks[worst])} risk"
        risk += f" and {describe_point(analysis.setup.at)}" * analysis.setup.is_one_of_several
        span = _span(*(number(each, 3) for each in theirs[1:, worst]))
        said = f"{whose} limits differ, most at {risk} ({span})"
    is_wald_rough = Band.WALD in others[1:] and any(notice.code == "wald-rough" for notice in notices)
    return f"{said}; Wald's tend to be too narrow." if is_wald_rough else f"{said}."
