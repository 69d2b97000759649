"""Warnings about the posterior: its sampling, the weight of its prior, and its predictions."""

from collections.abc import Iterator, Sequence

from bayesrisk._errors import Notice, note
from bayesrisk._words import listed, number, percent
from bayesrisk.analysis.estimates import map_summary
from bayesrisk.analysis.one_fit import Analysis, sampler_failure
from bayesrisk.analysis.posterior_checks import reported_sensitivity
from bayesrisk.bayes.checks import CLEARLY_SENSITIVE
from bayesrisk.bayes.priors.prior import Source
from bayesrisk.bayes.priors.steepness import why_steepness_is_unknown
from bayesrisk.classical.estimate import Status
from bayesrisk.model.families import AVERAGE

# The relative difference allowed between the MAP and the MLE. At a bound, neither optimiser gets as close.
_MAP_TOLERANCE = 1e-6
_MAP_TOLERANCE_AT_A_BOUND = 1e-3
_ABOUT_THE_PLAIN_MODEL = {
    "no-mle",
    "poor-fit",
    "outlier",
    "weak-trend",
    "sigma-varies",
    "conditions-pooled",
    "local-maximum",
}


def failed_sampler(analysis: Analysis) -> Iterator[Notice]:
    if analysis.has_posterior and analysis.posterior.trouble:
        yield Notice("sampler-failed", sampler_failure(analysis, analysis.posterior))


def map_against_mle(analysis: Analysis) -> Iterator[Notice]:
    if analysis.priors is None or not analysis.has_mle:
        return
    gap = map_summary(analysis)["difference_from_mle"]
    tolerance = _MAP_TOLERANCE if analysis.estimate.status is Status.OK else _MAP_TOLERANCE_AT_A_BOUND
    if not gap < tolerance:  # also if the gap is NaN
        message = f"PyMC's mode under flat priors differs from the MLE by {number(gap, 2)}, relatively."
        yield Notice(
            "map-differs", f"{message} The likelihood is very flat, or has several maxima: try a simpler model."
        )


def unknown_steepness(analysis: Analysis) -> Iterator[Notice]:
    """Only while some sigma is left to its default prior."""
    if analysis.priors is None or analysis.modes:  # each mode's own fit says so
        return
    model, priors = analysis.priors.with_models(analysis.model)[0]
    curve = model.curve
    sigmas = [priors.on(component.log_sigma) for component in curve.components]
    if not any(prior and prior.source is Source.DEFAULT for prior in sigmas):
        return
    pooled, groupings = priors.pooled(model), len(model.single.grades) or 1
    causes = [why_steepness_is_unknown(pooled.showing(at)) for at in range(groupings)]
    cause = causes[0] if all(causes) else None
    if cause:
        first = curve.components[0]
        name = f"shape{first.suffix}" if first.family.shape_power else first.log_sigma.name
        or_fix = "" if analysis.family == AVERAGE else f" or --fix {name}=VALUE"
        yield Notice(
            "steepness-unknown",
            f"{cause}, so the data cannot say how steep the curve is, and no default prior can. The credible "
            f"limits rest on the prior's guess, and may be far off. Give what is known as "
            f"--prior {name}=LO..HI{or_fix}, or test at other loads.",
        )


def weight_of_the_prior(analysis: Analysis) -> Iterator[Notice]:
    if analysis.priors is None:
        return
    counts = analysis.data.counts
    for kind, side in (("uninjured", "upper"), ("injured", "lower")):
        if counts[kind] == counts["specimens"]:
            message = (
                f"All specimens were {kind}, so the loads' estimates, {side} limits and grades come from the prior."
            )
            yield Notice("one-sided", f"{message} The true loads may lie far beyond them: test at other loads.")
            return
    is_informed = analysis.needed_priors.is_informed
    if risks := _risks_decided_by(analysis, "prior"):
        message = f"The prior, more than the data, decides the load at {risks} risk."
        table = reported_sensitivity(analysis)
        if is_informed or table.loc[table["decided_by"] == "prior", "prior"].max() < CLEARLY_SENSITIVE:
            yield note("prior-decides", message)
        else:
            yield Notice("prior-decides", f"{message} Test more, or state a prior that you can defend.")
    # Power-scaling cannot tell a prior that adds knowledge from one that contradicts the data. agreement.py can.
    if is_informed and (risks := _risks_decided_by(analysis, "conflict")):
        message = f"The load at {risks} risk is sensitive both to the data and to the prior that was given."
        yield note("prior-conflict", f"{message} A wider prior would show by how much.")


def _risks_decided_by(analysis: Analysis, verdict: str) -> str:
    table = reported_sensitivity(analysis)
    return listed(percent(risk) for risk in table.loc[table["decided_by"] == verdict, "risk"])


def own_model(analysis: Analysis, of_plain_model: Sequence[Notice]) -> Iterator[Notice]:
    """With a posterior of the user's own. What finds fault with the plain model says nothing of theirs."""
    yield note(
        "own-model",
        "The posterior is that of your own model, of which bayesrisk knows only the draws. The classical results are "
        "those of the plain model, and may differ for good reason.",
    )
    for notice in of_plain_model:
        is_about_it = notice.code in _ABOUT_THE_PLAIN_MODEL
        yield note(notice.code, f"Of the plain model: {notice.message}") if is_about_it else notice
