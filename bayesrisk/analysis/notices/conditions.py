"""The warning that one curve pools tests under conditions that differ."""

import json
from typing import NamedTuple

import numpy as np

from bayesrisk._errors import Notice, note, restored_notice
from bayesrisk._shell import quoted
from bayesrisk._words import listed, number
from bayesrisk.analysis.one_fit import Analysis, once
from bayesrisk.classical.further_column import FurtherColumns
from bayesrisk.data.observations import origin_of
from bayesrisk.data.roles.conditions import (
    Candidate,
    advice_to_group,
    formula_name,
    judged_entries,
    possible_conditions,
)
from bayesrisk.data.roles.patterns import ranks_of
from bayesrisk.data.table import matching
from bayesrisk.model.rows import Rows

# Shared equally by all tests of a table. They are not exact, so it is well under the 2% that is aimed at.
_LEVEL = 0.005


class _Test(NamedTuple):
    p_value: float
    column: Candidate
    by_levels: bool


@once
def pooled_conditions(analysis: Analysis) -> list[Notice]:
    """A saved fit has lost its unused columns, and keeps what was found in them."""
    if analysis.saved_result is not None:
        saved = json.loads(analysis.saved_result)["warnings"]
        found = [restored_notice(**each) for each in saved if each["code"] == "conditions-pooled"]
        return [notice for notice in found if notice not in analysis.data_notices]
    tests = _tests(analysis)
    if clear := _clear([test for test in tests if not test.column.may_be_result]):
        return [Notice("conditions-pooled", _message(analysis, clear))]
    if clear := _clear([test for test in tests if test.column.may_be_result]):
        return [note("conditions-pooled", _perhaps_a_result(analysis, clear))]
    return []


def _clear(tests: list[_Test]) -> list[_Test]:
    return sorted((test for test in tests if test.p_value < _LEVEL / len(tests)), key=lambda test: test.p_value)


def _tests(analysis: Analysis) -> list[_Test]:
    """A number is tested by its ranks, and also level by level if it has a few; a category by its levels."""
    setup, data = analysis.setup, analysis.data
    if origin_of(data).table.was_saved:
        return []
    entries = judged_entries(data)
    group = setup.specification.group
    columns = list(possible_conditions(data, entries, setup.covariates.levels))
    columns = [each for each in columns if not group or not matching(group, [each.name])]
    if not columns:
        return []
    own = setup.model.rows.take(setup.index[entries])
    rows = Rows(
        lower=data.lower[entries],
        upper=data.upper[entries],
        weight=data.count[entries].astype(float),
        x=own.x[:, setup.model.curve.columns.of_location],
        group=own.group,
        entry=own.entry,
    )
    is_log = bool(np.all(rows.upper > 0) and not np.any(np.isfinite(rows.lower) & (rows.lower < 0)))
    by_rows: dict[bytes, FurtherColumns] = {}
    tests = []
    for column in columns:
        known = np.isfinite(column.values)
        if known.tobytes() not in by_rows:
            by_rows[known.tobytes()] = FurtherColumns(rows.take(known), is_log)
        further, values = by_rows[known.tobytes()], column.values[known]
        if column.is_numeric:
            tests.append(_Test(further.p_value(ranks_of(values)[:, None]), column, by_levels=False))
        if not column.is_numeric or len(column.levels) > 2:
            tests.append(_Test(further.p_value(1.0 * (values[:, None] == np.unique(values))), column, by_levels=True))
    return tests


def _formula(analysis: Analysis, test: _Test) -> str:
    """The fit's covariates, and this column."""
    term = formula_name(test.column.name, origin_of(analysis.data).table)
    if test.by_levels and test.column.is_numeric and not test.column.is_quantity:
        term = f"C({term})"
    return " + ".join(filter(None, [analysis.setup.specification.covariates, term]))


def _perhaps_a_result(analysis: Analysis, clear: list[_Test]) -> str:
    names = listed([repr(name) for name in dict.fromkeys(test.column.name for test in clear)], 5)
    return (
        f"The thresholds grow with {names}. That is as it should be for another measure of the same test. But if "
        f"{clear[0].column.name!r} was fixed before the test, this curve pools its values: add --covariates "
        f"{quoted(_formula(analysis, clear[0]))}."
    )


def _message(analysis: Analysis, clear: list[_Test]) -> str:
    origin = origin_of(analysis.data)
    p_value, column, _ = clear[0]
    formula = _formula(analysis, clear[0])
    levels = f" ({listed(column.levels, 5)})" if column.levels else ""
    evidence = "p < 0.001" if p_value < 0.001 else f"p = {number(p_value, 1)}"
    said = (
        f"The thresholds depend on column {column.name!r}{levels}, which was not used ({evidence}). This curve pools "
        f"its values, and holds only for their mix in this table. Add --covariates {quoted(formula)}"
    )
    if column.levels:
        said += f", or fit one value, as with --where {quoted(f'{column.name}={column.levels[0]}')}"
    said += "."
    if column.is_group and not analysis.setup.specification.group:
        said += f" {advice_to_group(column.name)}"
    if column.may_be_load:
        said += (
            f" If {origin.load_name!r} was set and {column.name!r} measured at failure, the curve is of the wrong "
            f"column: give --load {quoted(column.name)}."
        )
    if others := list(dict.fromkeys(test.column.name for test in clear if test.column is not column)):
        said += f" They also go with {listed(map(repr, others), 5)}."
    if column.name not in origin.arguments.get("ignore", ()):
        said += f" If that mix is wanted, or the column is a result of the test, add --ignore {quoted(column.name)}."
    return said
