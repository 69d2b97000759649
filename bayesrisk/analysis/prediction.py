"""Applies a fit to a table of new loads, each row with its own covariates."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError, Notice
from bayesrisk._types import Array
from bayesrisk._words import rows_named
from bayesrisk.analysis.answers import predictive_risk
from bayesrisk.analysis.options import CREDIBLE
from bayesrisk.analysis.state import State
from bayesrisk.analysis.tables import band_notices, is_extrapolated, long_table, risk_limits
from bayesrisk.data.faults import Checker
from bayesrisk.data.observations import dropped_notice
from bayesrisk.data.table import Table
from bayesrisk.model.covariates import Point

# Distinct rows that a method may be asked for; the Wald bands have no limit.
_MOST_ROWS = {"posterior": 200_000, "bootstrap": 200_000}
_MOST_SEARCHED = 5_000


def predict(
    state: State,
    table: Table,
    load: str,
    label: str | None,
    at: Point,
    level: float,
    methods: Sequence[str],
    drop_missing: bool,
) -> tuple[pd.DataFrame, list[Notice]]:
    """A covariate named in `at` has that value in every row; each other one needs a column."""
    setup, curve, checker = state.setup, state.model.curve, Checker(table, drop_missing)
    if not methods:
        raise InputError(f"This fit has no curve to apply. {state.estimate.reason} Fit again with the posterior.")
    loads = checker.numbers(load)
    if curve.axis.log:
        checker.reject(loads < 0, load, f"is negative, and a {curve.name} curve starts at 0. Give its magnitude.")
    stated = setup.covariates.point({}, at)
    variables = {name: _variable(state, checker, name, stated) for name in setup.covariates.levels}
    checker.finish()
    rows = np.flatnonzero(~checker.dropped) + 1
    if not len(rows):
        raise InputError(f"{table.source} has no row with a load. Add one row for each case.")
    loads, variables = loads[rows - 1], {name: values[rows - 1] for name, values in variables.items()}
    x = curve.standardise(setup.covariates.design(variables, rows)[0])
    distinct, back = np.unique(np.column_stack([x, loads]), axis=0, return_inverse=True)
    own, points = distinct[:, :-1] if curve.terms else x[0], distinct[:, -1]
    for method in methods:
        if not method.startswith("wald") and len(distinct) > (most := _MOST_ROWS.get(method, _MOST_SEARCHED)):
            raise InputError(f"{method} limits are given for up to {most:,} distinct rows. Give --bands wald.")

    found = long_table("load", loads, {m: risk_limits(state, m, points, own, level)[:, back] for m in methods})
    each = np.repeat(np.arange(len(rows)), len(methods))
    found.insert(0, "row", rows[each])
    if label:
        found.insert(1, "label", table.text(label)[rows - 1][each])
    for name, values in variables.items():
        found.insert(found.columns.get_loc("method"), name if name not in found else f"{name}_", values[each])
    if set(methods) & set(CREDIBLE):
        found["predictive"] = np.where(
            found["method"].isin(CREDIBLE), predictive_risk(state, points, own)[back][each], np.nan
        )
    outside = is_extrapolated(state, loads)
    for name, values in variables.items():
        if values.dtype != object:
            outside |= (values < setup.variables[name].min()) | (values > setup.variables[name].max())
    notices = [
        *table.notices,
        *band_notices(state, methods),
    ]
    if checker.dropped.any():
        notices.append(dropped_notice(np.flatnonzero(checker.dropped) + 1))
    if outside.any():
        notices.append(Notice("extrapolated", f"Outside the tested loads or covariates: {rows_named(rows[outside])}."))
    return found.assign(extrapolated=outside[each]), notices


def _variable(state: State, checker: Checker, name: str, stated: Point) -> Array:
    table, levels = checker.table, state.setup.covariates.levels[name]
    if name in stated:
        return np.full(len(table), stated[name], dtype=float if levels is None else object)
    try:
        table.name(name)
    except InputError as error:
        raise InputError(f"{error} The fit needs it: add the column, or give --at {name}=VALUE.") from None
    if levels is None:
        return checker.numbers(name)
    known = pd.Series(checker.names(name)).str.casefold().map({level.casefold(): level for level in levels})
    checker.reject(known.isna().to_numpy() & checker.sound, name, f"was not tested. Use one of: {', '.join(levels)}.")
    return known.to_numpy(dtype=object)
