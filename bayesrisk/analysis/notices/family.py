"""Warnings about the form of the curve: that it does not fit, or that another family would change the answer."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bayesrisk._errors import Notice, note
from bayesrisk._shell import quoted
from bayesrisk._types import Array
from bayesrisk._words import listed, number, percent
from bayesrisk.analysis.averaging import across_families
from bayesrisk.analysis.one_fit import Analysis, once
from bayesrisk.analysis.posterior_checks import predictive_table
from bayesrisk.analysis.tables import reported_loads
from bayesrisk.bayes.checks import predictive_runs
from bayesrisk.classical.goodness import LEVEL, Misfit, anderson_darling, pearson
from bayesrisk.data.observations import origin_of
from bayesrisk.data.variables import ROW
from bayesrisk.model.methods import Band

# How far the average's estimate, or a limit on the outside, may lie from the fit's own, in widths of the narrower band.
_NOTED_SHIFT = 0.25
_GRAVE_SHIFT = 0.7
_PREDICTIVE_LEVEL = 0.02


@once
def lack_of_fit_of(analysis: Analysis) -> Misfit | None:
    """A table of groups is judged group by group, so that two groups at one load can be seen to differ."""
    model, setup = analysis.model, analysis.setup
    if not analysis.has_mle or setup.groups:
        return None
    if not model.rows.is_binary:
        return anderson_darling(model, analysis.estimate)
    groups = setup.data.row if _has_grouped_rows(analysis) else None
    return pearson(model, analysis.estimate, setup.index, setup.data.count, groups)


def _has_grouped_rows(analysis: Analysis) -> bool:
    return not {"total", "grades"}.isdisjoint(origin_of(analysis.data).arguments)


def poor_fit(analysis: Analysis) -> Iterator[Notice]:
    misfit = lack_of_fit_of(analysis)
    if misfit and misfit.p_value < LEVEL:
        yield Notice("poor-fit", _in_words(analysis, misfit))
    elif analysis.priors is not None:
        yield from _poor_prediction(analysis)


def _in_words(analysis: Analysis, misfit: Misfit) -> str:
    if misfit.df is not None:
        group = ROW if _has_grouped_rows(analysis) else origin_of(analysis.data).arguments.get("load", ROW)
        return (
            f"The shares of injuries scatter about the curve more than chance allows (Pearson's χ² is "
            f"{misfit.statistic:.1f} on {misfit.df} degrees of freedom), so the limits are too narrow. Add --group "
            f"{quoted(group)}, which lets each batch have its own strength; or look for a covariate, or try `compare`."
        )
    return (
        f"The failures do not follow this family (Anderson–Darling, p < {LEVEL:g}). Look for two kinds of specimen, "
        "and give what tells them apart as a covariate; or try `compare`, or a mixture such as weibull+weibull."
    )


def _poor_prediction(analysis: Analysis) -> Iterator[Notice]:
    """The load intervals share one level, by Bonferroni's rule."""
    if not predictive_runs(analysis.model.rows):
        yield note("pointwise-too-large", "There are too many specimens for the predictive check; it is left out.")
        return
    check = predictive_table(analysis)
    missed = check[check["p_value"] < _PREDICTIVE_LEVEL / len(check)]
    if len(missed):
        places = listed(f"{number(a)} to {number(b)}" for a, b in zip(missed["from"], missed["to"], strict=True))
        message = f"The curve does not predict the number of injuries at loads from {places}."
        yield Notice("poor-fit", f"{message} Check those tests, or try `compare`.")


def family_matters(analysis: Analysis) -> Iterator[Notice]:
    across = across_families(analysis)
    if across is None:
        return
    own, averaged = _by_best_band(reported_loads(analysis), across)
    shifts = _shifts(own, averaged)
    worst = int(shifts.argmax())
    if shifts[worst] > _NOTED_SHIFT:
        message = (
            f"The family matters at {percent(analysis.options.risks[worst])} risk: averaged over four families, the "
            f"load is {_rounded(averaged[:, worst])}, against {_rounded(own[:, worst])}. Unless you have a reason for "
            f"{analysis.family}, give --family average."
        )
        yield note("family-matters", message, is_caution=shifts[worst] > _GRAVE_SHIFT)


def risks_safe_from_the_family(analysis: Analysis, across: pd.DataFrame) -> Array:
    """Those of the reported risks that would by themselves get no caution of `family-matters`."""
    shifts = _shifts(*_by_best_band(reported_loads(analysis), across))
    return np.array(analysis.options.risks)[shifts <= _GRAVE_SHIFT]


def _by_best_band(own: pd.DataFrame, across: pd.DataFrame) -> list[Array]:
    """Of each table: the estimates, the lower and the upper limits."""
    band = next(band for band in (Band.POSTERIOR, Band.PROFILE, Band.WALD) if (across["method"] == band).any())
    return [table.loc[table["method"] == band, ["estimate", "lower", "upper"]].to_numpy().T for table in (own, across)]


def _shifts(own: Array, averaged: Array) -> Array:
    """At each risk. A limit of the average that lies inside the fit's own changes nothing."""
    with np.errstate(invalid="ignore"):
        g_own, g_averaged = np.log(np.maximum([own, averaged], 1e-300))
        moved, lower, upper = g_averaged - g_own
        width = np.fmin(g_own[2] - g_own[1], g_averaged[2] - g_averaged[1])
        return np.nan_to_num(np.max([np.abs(moved), -lower, upper], axis=0) / width, posinf=0.0)


def _rounded(limits: Array) -> str:
    """To about a tenth of the band's width."""
    with np.errstate(all="ignore"):
        digits = int(np.clip(np.nan_to_num(2 + np.log10(abs(limits[0]) / (limits[2] - limits[1]))), 2, 6))
    estimate, lower, upper = (number(float(f"{value:.{digits}g}"), 6) for value in limits)
    return f"{estimate} ({lower} to {upper})"
