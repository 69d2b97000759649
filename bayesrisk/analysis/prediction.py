"""Applies a fit to a table of new loads, each row with its own covariates."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError, Notice
from bayesrisk._types import Array
from bayesrisk._words import rows_named
from bayesrisk.analysis.notices.limits import invalid_bands
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.posterior_questions import predictive_risk
from bayesrisk.analysis.tables import long_table, risk_limits
from bayesrisk.classical.estimate import Status
from bayesrisk.data.categories import category_key
from bayesrisk.data.faults import Checker
from bayesrisk.data.observations import dropped_notice
from bayesrisk.data.table import Table
from bayesrisk.data.units import check_same_unit
from bayesrisk.model.covariates import Point
from bayesrisk.model.methods import Band

# Distinct rows that a method may be asked for; the Wald bands have no limit.
_MOST_ROWS = {Band.POSTERIOR: 200_000, Band.BOOTSTRAP: 200_000}
_MOST_SEARCHED = 5_000


def usual_bands(analysis: Analysis) -> list[Band]:
    """The Wald band, or the profile where Wald theory fails; and the posterior's."""
    bands = [Band.PROFILE if analysis.estimate.status is Status.BOUNDARY else Band.WALD]
    if analysis.has_posterior:
        bands.append(Band.POSTERIOR)
    return bands


def predict(
    analysis: Analysis,
    table: Table,
    load: str,
    label: str | None,
    at: Point,
    level: float,
    bands: Sequence[Band],
    drop_missing: bool,
) -> tuple[pd.DataFrame, list[Notice]]:
    """A covariate named in `at` has that value in every row; each other one needs a column."""
    setup = analysis.setup
    curve = analysis.model.curve
    checker = Checker(table, drop_missing)
    if not bands:
        raise InputError(f"This fit has no curve to apply. {analysis.estimate.reason} Fit again with the posterior.")
    loads = checker.numbers(load)
    if analysis.on_log_axis:
        checker.reject(loads < 0, load, f"is negative, and a {analysis.family} curve starts at 0. Give its magnitude.")
    stated = setup.covariates.point({}, at)
    variables = {name: _variable(analysis, checker, name, stated) for name in setup.covariates.levels}
    checker.finish()
    check_same_unit(checker.units.get(table.name(load)), analysis.load_name)
    rows = np.flatnonzero(~checker.dropped) + 1
    if not len(rows):
        raise InputError(f"{table.source} has no row with a load. Add one row for each case.")
    loads = loads[rows - 1]
    variables = {name: values[rows - 1] for name, values in variables.items()}
    x = curve.standardise(setup.covariates.design(variables, rows)[0])
    distinct, back = np.unique(np.column_stack([x, loads]), axis=0, return_inverse=True)
    distinct_x = distinct[:, :-1] if analysis.has_covariates else x[0]
    distinct_loads = distinct[:, -1]
    for band in bands:
        most = _MOST_ROWS.get(band, _MOST_SEARCHED)
        if not band.is_wald and len(distinct) > most:
            raise InputError(f"{band} limits are given for up to {most:,} distinct rows. Give --bands wald.")

    found = long_table(
        "load", loads, {band: risk_limits(analysis, band, distinct_loads, distinct_x, level)[:, back] for band in bands}
    )
    each = np.repeat(np.arange(len(rows)), len(bands))
    found.insert(0, "row", rows[each])
    if label:
        found.insert(1, "label", table.text(label)[rows - 1][each])
    for name, values in variables.items():
        found.insert(found.columns.get_loc("method"), name if name not in found else f"{name}_", values[each])
    credible = [band.value for band in bands if band.is_credible]
    if credible:
        mean_risks = predictive_risk(analysis, distinct_loads, distinct_x)[back][each]
        found["predictive"] = np.where(found["method"].isin(credible), mean_risks, np.nan)
    outside = analysis.is_extrapolated(loads)
    for name, values in variables.items():
        if values.dtype != object:
            outside |= (values < setup.variables[name].min()) | (values > setup.variables[name].max())
    notices = [*table.notices, *invalid_bands(analysis, bands)]
    if checker.dropped.any():
        notices.append(dropped_notice(np.flatnonzero(checker.dropped) + 1))
    if outside.any():
        notices.append(Notice("extrapolated", f"Outside the tested loads or covariates: {rows_named(rows[outside])}."))
    return found.assign(extrapolated=outside[each]), notices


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
