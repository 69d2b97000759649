"""Applies a fit to a table of survivors: each row's risk given what it has survived, and its remaining life."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bayesrisk import _limits
from bayesrisk._errors import InputError, Notice
from bayesrisk._types import Array
from bayesrisk._words import rows_named
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.prediction import Cases, check_bands, lines_of
from bayesrisk.analysis.survivors import Survivors, missing_bands
from bayesrisk.data.faults import Checker
from bayesrisk.data.units import check_same_unit
from bayesrisk.model.methods import Band

_REMAINING = "remaining", "remaining_lower", "remaining_upper"


def read_given(analysis: Analysis, checker: Checker, given: str | float) -> Array:
    """For every row of the table, from a column, or from one number for all."""
    table = checker.table
    try:
        column = table.name(str(given))
    except InputError as error:
        try:
            value = float(given)
        except ValueError:
            raise error from None
        if not np.isfinite(value) or (analysis.on_log_axis and value < 0):
            raise InputError(f"--given is {given}. Give a column, or a load that a specimen can survive.") from None
        return np.full(len(table), value)
    values = checker.numbers(column)
    if analysis.on_log_axis:
        checker.reject(values < 0, column, "is negative. Give the load that was survived, or 0 for a new specimen.")
    check_same_unit(checker.units.get(column), analysis.load_name)
    return values


def predict_survivors(
    analysis: Analysis,
    cases: Cases,
    given: Array,
    remaining_risk: float,
    labels: Array | None,
    level: float,
    bands: Sequence[Band],
) -> tuple[pd.DataFrame, list[Notice]]:
    """`given` and `labels` are those of all rows of the table."""
    given = given[cases.rows - 1]
    distinct, back = np.unique(np.column_stack([cases.x, given, cases.loads]), axis=0, return_inverse=True)
    check_bands(analysis, bands, len(distinct))
    if len(distinct) > _limits.PROFILED_SURVIVORS and not all(band.takes_many_points for band in bands):
        raise InputError(
            f"With --given, profile and simultaneous limits are given for up to {_limits.PROFILED_SURVIVORS} distinct "
            "rows. Give --bands wald,posterior."
        )
    survivors = Survivors(analysis, distinct[:, :-2], distinct[:, -2])
    further, risks = distinct[:, -1] - distinct[:, -2], np.full(len(distinct), remaining_risk)
    found = lines_of(cases, labels, {band: survivors.risk_limits(band, further, level)[:, back] for band in bands})
    each = np.repeat(np.arange(len(given)), len(bands))
    found.insert(found.columns.get_loc("load"), "given" if "given" not in found else "given_", given[each])
    if credible := [band.value for band in bands if band.is_credible]:
        found["predictive"] = np.where(found["method"].isin(credible), survivors.mean_risk(further)[back][each], np.nan)
    lives = np.array([survivors.life_limits(band, risks, level)[:, back] for band in bands])
    found["extrapolated"], found["remaining_risk"] = cases.is_outside[each], remaining_risk
    for at, name in enumerate(_REMAINING):
        found[name] = lives[:, at].T.ravel()
    found["remaining_extrapolated"] = analysis.is_extrapolated(given[each] + found["remaining"].to_numpy())
    notices = [*missing_bands(analysis, bands), *cases.notices]
    if (is_behind := cases.loads < given).any():
        message = (
            f"The load lies below the one that was survived, so the risk is 0: {rows_named(cases.rows[is_behind])}."
        )
        notices.append(Notice("survived-already", f"{message} Both count from 0; add a further life to the age."))
    return found, notices
