"""The Monte Carlo error of the credible limits, and the digits that it leaves worth printing.

The error is measured on the reported loads. It grows with a limit's distance from the estimate, so the
largest ratio of the two serves for any other number of the same posterior. A number is printed no further
than the digit whose unit is at least its error, unless it would then stand out of order with its limits.
JSON, tables in Python and files keep every digit.
"""

import math
from typing import TypedDict

import numpy as np
import pandas as pd

from bayesrisk._types import Array
from bayesrisk._words import number
from bayesrisk.analysis.one_fit import Analysis, once
from bayesrisk.bayes.monte_carlo import TARGET, Precision, distances
from bayesrisk.model.methods import Band
from bayesrisk.model.parameters import Link

_LIMITS = ["estimate", "lower", "upper"]


class MonteCarloSummary(TypedDict):
    method: str
    curves: int
    error: float
    target: float
    loads: list[dict[str, float]]


@once
def reported_precision(analysis: Analysis) -> Precision:
    return analysis.posterior.precision(analysis.x_at(), np.array(analysis.options.risks), analysis.options.level)


def monte_carlo_summary(analysis: Analysis) -> MonteCarloSummary:
    """`loads` has the standard errors in the load's own unit."""
    precision = reported_precision(analysis)
    errors = precision.errors
    if analysis.on_log_axis:
        errors = errors * analysis.model.curve.axis.load(precision.limits)
    lines = zip(analysis.options.risks, errors.T, strict=True)
    return MonteCarloSummary(
        method=analysis.posterior.method.value,
        curves=len(analysis.posterior.curves.theta),
        error=precision.worst,
        target=TARGET,
        loads=[{"risk": risk, **dict(zip(_LIMITS, line, strict=True))} for risk, line in lines],
    )


def load_link(analysis: Analysis) -> Link:
    return Link.LOG if analysis.on_log_axis else Link.IDENTITY


def supported(analysis: Analysis, limits: Array, link: Link) -> Array:
    """Estimates, lower and upper limits of the posterior, as three rows, without their unsupported digits."""
    with np.errstate(all="ignore"):
        errors = reported_precision(analysis).by_distance * distances(link.apply(limits))
        errors = errors * np.vectorize(link.inverse_slope, otypes=[float])(limits)
    return rounded_in_order(limits, errors)


def supported_lines(analysis: Analysis, table: pd.DataFrame, link: Link, lines: Array | None = None) -> pd.DataFrame:
    """A table of estimates and limits, with `lines` rounded by `supported`: by default those of credible bands."""
    if lines is None:
        lines = table["method"].isin([band.value for band in Band if band.is_credible]).to_numpy()
    if not analysis.has_posterior or not lines.any():
        return table
    table = table.copy()
    table.loc[lines, _LIMITS] = supported(analysis, table.loc[lines, _LIMITS].to_numpy().T, link).T
    return table


def supported_shares(analysis: Analysis, shares: Array) -> Array:
    """Posterior probabilities or mean risks. None has a larger error than a share among half as many curves."""
    errors = np.sqrt(2 * shares * np.maximum(1 - shares, 0.0) / len(analysis.posterior.curves.theta))
    with np.errstate(invalid="ignore"):  # a classical line has no such share
        return np.vectorize(_rounded, otypes=[float])(shares, errors)


def supported_parameters(analysis: Analysis, table: pd.DataFrame) -> pd.DataFrame:
    """The table of `Fit.summary`. Each parameter's own error is measured."""
    if not analysis.has_posterior:
        return table
    table, curves, columns = table.copy(), analysis.posterior.curves, ["posterior", "lower", "upper"]
    for name, values in curves.named.items():
        if not analysis.posterior.is_fixed(name):
            errors = Precision.of(curves, values[:, None], analysis.options.level, analysis.posterior.method).errors
            table.loc[name, columns] = rounded_in_order(table.loc[name, columns].to_numpy(float), errors[:, 0])
    return table


def rough_limit(analysis: Analysis, limit: float, estimate: float) -> str:
    """A limit that only the prior bounds. It is given to a hundredth of its distance from the estimate, on g."""
    link = load_link(analysis)
    with np.errstate(all="ignore"):
        error = 0.01 * abs(link.apply(limit) - link.apply(estimate)) * link.inverse_slope(limit)
    return f"{_rounded(limit, float(error)):.5g}" if math.isfinite(limit) else number(limit)


def rounded_in_order(limits: Array, errors: Array) -> Array:
    """Estimates, lower and upper limits, as three rows, each rounded to its own error.

    A rough number can be rounded past a finer neighbour, as 0.16 to 0.2 beside 0.19. The rougher of the two then
    keeps one more digit, until they are in order.
    """
    errors = np.nan_to_num(errors, posinf=0.0)
    while True:
        shown = np.vectorize(_rounded, otypes=[float])(limits, errors)
        too_rough = np.zeros(limits.shape, dtype=bool)
        for below, above in ((1, 0), (0, 2)):
            crossed = (shown[below] > shown[above]) & (limits[below] <= limits[above])
            too_rough[below] |= crossed & (errors[below] >= errors[above])
            too_rough[above] |= crossed & (errors[below] < errors[above])
        if not too_rough.any():
            return shown
        errors = np.where(too_rough, errors / 10, errors)


def _rounded(value: float, error: float) -> float:
    """One significant digit is always kept."""
    if not (value and error > 0 and math.isfinite(value) and math.isfinite(error)):
        return value
    last_place = min(math.ceil(math.log10(error)), math.floor(math.log10(abs(value))))
    return round(float(value), -last_place)
