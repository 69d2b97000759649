"""Applies a fit to a table of new loads, each row with its own covariates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError, Notice
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk._words import rows_named
from bayesrisk.analysis.document import reported_warnings
from bayesrisk.analysis.notices.advice import DOUBT_THE_MODEL
from bayesrisk.analysis.notices.limits import invalid_bands
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.posterior_questions import predictive_risk
from bayesrisk.analysis.tables import long_table, risk_limits
from bayesrisk.classical.estimate import Status
from bayesrisk.data.categories import category_key
from bayesrisk.data.faults import Checker
from bayesrisk.data.observations import dropped_notice
from bayesrisk.data.units import check_same_unit
from bayesrisk.model.covariates import Point
from bayesrisk.model.methods import Band

# Distinct rows that a method may be asked for; the Wald bands have no limit.
_MOST_ROWS = {Band.POSTERIOR: 200_000, Band.BOOTSTRAP: 200_000}
_MOST_SEARCHED = 5_000
_LASTING = {
    "sampler-failed", "no-mle", "boundary", "posterior-disagrees", "steepness-unknown", "one-sided", "few-groups",
    "prior-decides", "prior-conflict", "modes-unmeasured", "own-model", *DOUBT_THE_MODEL,
}  # fmt: skip


def usual_bands(analysis: Analysis) -> list[Band]:
    """The Wald band, or the profile where Wald theory fails; and the posterior's."""
    bands = [Band.PROFILE if analysis.estimate.status is Status.BOUNDARY else Band.WALD]
    if analysis.has_posterior:
        bands.append(Band.POSTERIOR)
    return bands


def lasting_warnings(analysis: Analysis) -> list[Notice]:
    """Those of the fit that matter wherever its curve is used."""
    return [notice for notice in reported_warnings(analysis) if notice.code in _LASTING]


@dataclass(frozen=True, eq=False)
class Cases:
    """The usable rows of a new table, by their numbers. `x` has each one's standardised model columns."""

    rows: Array
    loads: Array
    variables: Mapping[str, Array]
    x: Array
    weight: Array
    is_outside: Array
    notices: Sequence[Notice]

    @cached_property
    def distinct(self) -> tuple[Array, Array, Array]:
        """The covariates and the loads that occur, and which of them each case has. With no covariates, one x."""
        found, back = np.unique(np.column_stack([self.x, self.loads]), axis=0, return_inverse=True)
        return found[:, :-1] if self.x.shape[1] else self.x[0], found[:, -1], back

    def take(self, index: Array, weight: Array, notices: Sequence[Notice]) -> "Cases":
        """With other weights, and further notices."""
        variables = {name: values[index] for name, values in self.variables.items()}
        said = list(dict.fromkeys([*notices, *self.notices]))
        return Cases(
            self.rows[index], self.loads[index], variables, self.x[index], weight, self.is_outside[index], said
        )


def read_cases(
    analysis: Analysis, checker: Checker, load: str, at: Point, weight: str | None = None, are_ages: bool = False
) -> Cases:
    """A covariate named in `at` has that value in every row; each other one needs a column.

    If the loads `are_ages`, the curve is not read at them, so only covariates can lie outside the tests.
    """
    setup, table = analysis.setup, checker.table
    analysis.check_has_curve()
    loads = checker.numbers(load)
    if analysis.on_log_axis:
        checker.reject(loads < 0, load, f"is negative, and a {analysis.family} curve starts at 0. Give its magnitude.")
    weights = np.ones(len(table))
    if weight:
        weights = checker.numbers(weight)
        checker.reject(weights < 0, weight, "is negative. Give each row's share or number, 0 or more.")
    stated = setup.covariates.point({}, at)
    variables = {name: _variable(analysis, checker, name, stated) for name in setup.covariates.levels}
    checker.finish()
    check_same_unit(checker.units.get(table.name(load)), analysis.load_name)
    kept = checker.considered & ~checker.dropped
    if not weights[kept].any():
        needs = f"a load, and a weight above 0 in {weight!r}" if weight else "a load"
        raise InputError(f"{table.source} has no row with {needs}. Add one row for each case.")
    rows, loads = np.flatnonzero(kept) + 1, loads[kept]
    variables = {name: values[kept] for name, values in variables.items()}
    x = analysis.model.curve.columns.standardise(setup.covariates.model_columns(variables, rows)[0])
    outside = analysis.is_extrapolated(loads) & (not are_ages)
    for name, values in variables.items():
        if values.dtype != object:
            outside |= (values < setup.variables[name].min()) | (values > setup.variables[name].max())
    notices = list(table.notices)
    if checker.dropped.any():
        notices.append(dropped_notice(np.flatnonzero(checker.dropped) + 1))
    if outside.any():
        message = f"Outside the tested loads or covariates: {rows_named(rows[outside])}."
        notices.append(analysis.words.notice(Notice("extrapolated", f"{message} Check that the curve holds there.")))
    return Cases(rows, loads, variables, x, weights[kept], outside, notices)


def predict(
    analysis: Analysis, cases: Cases, labels: Array | None, level: float, bands: Sequence[Band]
) -> tuple[pd.DataFrame, list[Notice]]:
    """`labels` are those of all rows of the table."""
    x, loads, back = cases.distinct
    check_bands(analysis, bands, len(loads))
    found = lines_of(cases, labels, {band: risk_limits(analysis, band, loads, x, level)[:, back] for band in bands})
    each = np.repeat(np.arange(len(cases.rows)), len(bands))
    credible = [band.value for band in bands if band.is_credible]
    if credible:
        mean_risks = predictive_risk(analysis, loads, x)[back][each]
        found["predictive"] = np.where(found["method"].isin(credible), mean_risks, np.nan)
    return found.assign(extrapolated=cases.is_outside[each]), [*invalid_bands(analysis, bands), *cases.notices]


def check_bands(analysis: Analysis, bands: Sequence[Band], distinct_rows: int) -> None:
    if not bands:
        raise InputError(f"This fit has no such band. {analysis.estimate.reason} Give --bands posterior.")
    for band in bands:
        most = _MOST_ROWS.get(band, _MOST_SEARCHED)
        if not band.is_wald and distinct_rows > most:
            raise InputError(f"{band} limits are given for up to {most:,} distinct rows. Give --bands wald.")


def lines_of(cases: Cases, labels: Array | None, risks: Mapping[str, Array]) -> pd.DataFrame:
    """One for each case and method, from each method's estimates and limits."""
    found = long_table("load", cases.loads, risks)
    each = np.repeat(np.arange(len(cases.rows)), len(risks))
    found.insert(0, "row", cases.rows[each])
    if labels is not None:
        found.insert(1, "label", labels[cases.rows - 1][each])
    for name, values in cases.variables.items():
        found.insert(found.columns.get_loc("method"), name if name not in found else f"{name}_", values[each])
    return found


def _variable(analysis: Analysis, checker: Checker, name: str, stated: Point) -> Array:
    table = checker.table
    levels = analysis.setup.covariates.levels[name]
    if name in stated:
        return np.full(len(table), stated[name], dtype=float if levels is None else object)
    try:
        table.name(name)
    except InputError as error:
        raise InputError(f"{error} The fit needs it: add the column, or give --at {name}=VALUE.") from None
    if levels is None:
        return checker.numbers(name)
    known = pd.Series(checker.names(name)).map(category_key).map({category_key(level): level for level in levels})
    checker.reject(known.isna().to_numpy() & checker.sound, name, f"was not tested. Use one of: {', '.join(levels)}.")
    return known.to_numpy(dtype=object)
