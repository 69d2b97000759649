"""Warnings about the maximum-likelihood estimate: whether it exists, and whether it is plausible."""

import re
from collections.abc import Iterator

import numpy as np

from bayesrisk._errors import Notice, note
from bayesrisk._words import counted, number, rows_named
from bayesrisk.analysis.estimates import mle_point_summary
from bayesrisk.analysis.notices.groups import few_groups
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.classical.estimate import Status
from bayesrisk.classical.searches import search_of
from bayesrisk.classical.trend import trend_ratio
from bayesrisk.model.combinations import Feature

_FEW_SPECIMENS = 10
# The likelihood-ratio statistic that a one-sided test of "no trend" needs at the 5% level: the 90% point of χ²(1).
_CLEAR_TREND = 2.71
# Under this it is a caution. Twenty well-placed tests miss the other limit by chance too often for that.
_SOME_TREND = 1.0


def about_the_estimate(analysis: Analysis) -> Iterator[Notice]:
    estimate = analysis.estimate
    if not estimate.exists:
        reason = str(estimate.reason)
        if analysis.has_posterior:
            rest = "The posterior is shown; it leans on the prior."
            reason = re.sub(r" Tests [^;]* would help most\.$", "", reason)  # the posterior says where to test
        else:
            rest = "Without --no-bayes, a posterior is given."
        yield Notice("no-mle", f"{reason} {rest}")
        return
    if estimate.status is Status.BOUNDARY:
        yield note("boundary", f"{estimate.reason} Wald theory fails there; standard errors take it as known.")
    yield from _onset(analysis)
    yield from _falling_hazard(analysis)
    yield from _weak_trend(analysis)
    yield from _small_component(analysis)
    yield from few_groups(analysis)


def _estimate_of(analysis: Analysis, parameter: str) -> float:
    return mle_point_summary(analysis)["parameters"][parameter]["estimate"]


def _falling_hazard(analysis: Analysis) -> Iterator[Notice]:
    """Only for yes/no injuries: in life data, a falling hazard is common."""
    if analysis.family not in ("weibull", "weibull3", "gamma") or not analysis.data.counts["injured"]:
        return
    if len(analysis.model.curve.members) > 1:  # a step's hazard is not that of any curve
        return
    if analysis.model.curve.columns.sigma_terms:  # there is no one shape
        return
    shape = _estimate_of(analysis, "shape")
    if shape < 1 - 1e-9:
        message = f"The shape is {number(shape, 3)}, so the hazard falls with load, which is unusual for injuries."
        yield note("falling-hazard", f"{message} If it cannot be so, give --min-shape 1.")


def _weak_trend(analysis: Analysis) -> Iterator[Notice]:
    """Measured failures show the trend by themselves."""
    model = analysis.model
    if not model.rows.is_binary:
        return
    if analysis.has_covariates or model.rows.grade is not None:
        ratio = trend_ratio(model)
        beside = ", once the covariates are allowed for" if analysis.has_covariates else ""
        evidence = f"{beside}: the likelihood ratio is {ratio:.2f} on one degree of freedom."
    else:
        mle = mle_point_summary(analysis)
        ratio = 2 * model.rows.specimens * np.log(mle["g"] / mle["g_no_trend"])
        evidence = (
            f": G is {mle['g']:.3f}, against {mle['g_no_trend']:.3f} for one risk at all loads. See --trend-test."
        )
    if ratio < _CLEAR_TREND:
        message = f"The data hardly show that risk depends on load{evidence}"
        remedy = " Check the columns, or test a wider range of loads." if ratio < _SOME_TREND else ""
        yield note("weak-trend", message + remedy, is_caution=ratio < _SOME_TREND)


def _small_component(analysis: Analysis) -> Iterator[Notice]:
    if not analysis.model.has(Feature.MIXTURE):
        return
    share = _estimate_of(analysis, "weight")
    fewest = analysis.model.rows.specimens * min(share, 1 - share)
    if fewest < _FEW_SPECIMENS:
        message = f"One component rests on about {fewest:.0f} specimens, and may be an accident of the sample."
        yield Notice("small-component", f"{message} Compare it with a single family.")


def _onset(analysis: Analysis) -> Iterator[Notice]:
    """About γ, the load below which the risk is 0. The usual theory needs a shape above 2 (Smith 1985)."""
    if not analysis.model.has(Feature.ONSET):
        return
    onset = _estimate_of(analysis, "threshold")
    shape = _estimate_of(analysis, "shape")
    data = analysis.data
    if search_of(analysis.model).is_unbounded:
        message = (
            "With exact rows, the likelihood is unbounded as the threshold nears the lowest of them with a shape "
            "below 1. The estimate is the best local maximum away from there; --min-shape 1 removes the doubt."
        )
        yield Notice("unbounded-likelihood", message)
    if (
        analysis.estimate.status is Status.OK
        and shape <= 2
        and data.counts["exact"]
        and "threshold" not in analysis.setup.specification.fix
    ):
        message = "With a threshold, exact rows and a shape up to 2, the classical limits are not reliable."
        if analysis.has_posterior:
            yield note("irregular", message)
        else:
            yield Notice("irregular", f"{message} Leave out --no-bayes, or use the two-parameter weibull.")
    spared = (data.upper == np.inf) & (data.lower <= onset * (1 + 1e-12)) & (data.lower > analysis.model.floor)
    if spared.any():
        message = (
            f"The threshold, {number(onset)}, leaves {counted(data.count[spared].sum(), 'uninjured specimen')} at "
            f"zero risk ({rows_named(data.row[spared])}). If physics does not support that, give "
            f"--max-threshold {number(data.lower[spared].min())}."
        )
        yield note("zero-risk-specimens", message)
