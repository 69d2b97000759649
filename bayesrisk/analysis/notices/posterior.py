"""Warnings about the posterior: its sampling, the weight of its prior, and its predictions."""

from collections.abc import Iterator

from bayesrisk._errors import Notice
from bayesrisk._words import listed, number, percent
from bayesrisk.analysis.estimates import map_summary
from bayesrisk.analysis.one_fit import Analysis, sampler_failure
from bayesrisk.analysis.posterior_checks import predictive_table, reported_sensitivity
from bayesrisk.bayes.checks import predictive_runs
from bayesrisk.bayes.priors.expectation import Expectation
from bayesrisk.bayes.priors.prior import Source
from bayesrisk.classical.estimate import Status

# The relative difference allowed between the MAP and the MLE. At a bound, neither optimiser gets as close.
_MAP_TOLERANCE = 1e-6
_MAP_TOLERANCE_AT_A_BOUND = 1e-3


def failed_sampler(analysis: Analysis) -> Iterator[Notice]:
    if analysis.has_posterior and analysis.posterior.trouble:
        yield Notice("sampler-failed", sampler_failure(analysis, analysis.posterior))


def map_against_mle(analysis: Analysis) -> Iterator[Notice]:
    if not analysis.has_posterior or not analysis.has_mle:
        return
    gap = map_summary(analysis)["difference_from_mle"]
    tolerance = _MAP_TOLERANCE if analysis.estimate.status is Status.OK else _MAP_TOLERANCE_AT_A_BOUND
    if not gap < tolerance:  # also if the gap is NaN
        message = f"PyMC's mode under flat priors differs from the MLE by {number(gap, 2)}, relatively."
        yield Notice("map-differs", f"{message} The likelihood is very flat, or has several maxima.")


def unknown_steepness(analysis: Analysis) -> Iterator[Notice]:
    """Only while some sigma is left to its default prior."""
    priors, curve = analysis.priors, analysis.model.curve
    if priors is None:
        return
    sigmas = [priors.on(component.log_sigma) for component in curve.components]
    if not any(prior and prior.source is Source.DEFAULT for prior in sigmas):
        return
    cause = Expectation.of(priors.pooled(analysis.model), curve.axis).why_steepness_is_unknown
    if cause:
        first = curve.components[0]
        name = f"shape{first.suffix}" if first.family.shape_power else first.log_sigma.name
        yield Notice(
            "steepness-unknown",
            f"{cause}, so the data cannot say how steep the curve is, and no default prior can. The credible "
            f"limits may be far too narrow. Give what is known as --prior {name}=LO..HI or --fix {name}=VALUE, "
            "or test at other loads.",
        )


def weight_of_the_prior(analysis: Analysis) -> Iterator[Notice]:
    if not analysis.has_posterior:
        return
    counts = analysis.data.counts
    for kind, side in (("uninjured", "upper"), ("injured", "lower")):
        if counts[kind] == counts["specimens"]:
            message = (
                f"All specimens were {kind}, so the loads' estimates, {side} limits and grades come from the prior."
            )
            yield Notice("one-sided", f"{message} The true loads may lie far beyond them.")
            return
    risks = _risks_decided_by(analysis, "prior")
    if risks:
        message = f"The prior, more than the data, decides the load at {risks} risk."
        yield Notice("prior-decides", f"{message} Test more, or state a prior that you can defend.")
    risks = _risks_decided_by(analysis, "conflict")
    if risks:
        message = f"The prior weighs heavily, and may conflict with the data, on the load at {risks} risk."
        yield Notice("prior-conflict", f"{message} Check the prior, and see how a wider one changes it.")


def _risks_decided_by(analysis: Analysis, verdict: str) -> str:
    table = reported_sensitivity(analysis)
    return listed(percent(risk) for risk in table.loc[table["decided_by"] == verdict, "risk"])


def poor_prediction(analysis: Analysis) -> Iterator[Notice]:
    """The load intervals share a 5% level, by Bonferroni's rule."""
    if not analysis.has_posterior:
        return
    if not predictive_runs(analysis.model.rows):
        yield Notice("pointwise-too-large", "There are too many specimens for the predictive check; it is left out.")
        return
    check = predictive_table(analysis)
    missed = check[check["p_value"] < 0.05 / len(check)]
    if len(missed):
        places = listed(f"{number(a)} to {number(b)}" for a, b in zip(missed["from"], missed["to"], strict=True))
        yield Notice(
            "poor-fit",
            f"The curve does not predict the number of injuries at loads from {places}. Try `compare`.",
        )
