"""Which unused columns could be conditions of the tests, such as a temperature or a compound.

A condition is there before the test. A label is none, nor is a result, nor the load on another scale. Whether the
thresholds depend on a condition is a question for a fit.
"""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from bayesrisk._shell import quoted
from bayesrisk._types import Array
from bayesrisk.data.categories import category_key
from bayesrisk.data.cells import is_missing, text_of
from bayesrisk.data.observations import Observations, origin_of
from bayesrisk.data.roles.evidence import (
    MEASURE_HINTS,
    OUTCOME_HINTS,
    Evidence,
    counts_specimens,
    holds_kinds,
    holds_outcomes,
    looks_set,
    numbers_rows,
    summarises_groups,
)
from bayesrisk.data.roles.loads import rival_measures
from bayesrisk.data.roles.names import Hint, hints_of
from bayesrisk.data.roles.patterns import are_crossed, decides, has_few_levels, is_in_steps, is_restated, ranks_of
from bayesrisk.data.roles.profile import Profile, profiles_of
from bayesrisk.data.table import Table, matching

# A larger table is judged by a random sample of its rows.
_MOST_ROWS = 1000
_MOST_CATEGORIES = 20


class Candidate(NamedTuple):
    """`values` has a number or a category's code for each entry that is judged, and NaN where the cell has none."""

    name: str
    values: Array
    is_numeric: bool
    # Whether it has a unit or a quantity's name, so that its numbers are more than codes.
    is_quantity: bool
    # Whether its name makes its values donors or batches.
    is_group: bool
    # Its values as they are written, if they are few.
    levels: list[str]
    # Whether it may as well be another measure of the same test, as a deflection is beside a force.
    may_be_result: bool
    # Whether it may be what was measured at failure, and the load a setting.
    may_be_load: bool


class _Tests(NamedTuple):
    """What the table's rows were read as."""

    loads: Array
    injured: Array
    total: Array
    is_yes_no: bool
    is_life: bool

    @property
    def are_groups(self) -> bool:
        return bool(np.any((self.injured > 0) & (self.injured < self.total)))


def judged_entries(data: Observations) -> Array:
    """All entries, or in a large table those of some rows. The sample is the same each time."""
    if len(data) <= _MOST_ROWS:
        return np.arange(len(data))
    rows = data.row[np.random.default_rng(0).choice(len(data), _MOST_ROWS, replace=False)]
    return np.flatnonzero(np.isin(data.row, rows))


def possible_conditions(data: Observations, entries: Array, in_use: Collection[str] = ()) -> Iterator[Candidate]:
    """`in_use` names the covariates. A column that restates one of them is in use as well."""
    origin = origin_of(data)
    table = origin.table
    in_use = {table.name(name) for name in in_use}
    skipped = {*origin.explained, *in_use}
    if skipped.issuperset(table.names):
        return
    positions, row_of = np.unique(data.row[entries] - 1, return_inverse=True)
    tests = _tests(data, entries, row_of)
    covariates = [_values(table, each, positions) for each in profiles_of(table, positions, set(table.names) - in_use)]
    # Times with survivors among them were watched, whatever else was measured.
    is_watched = tests.is_life and np.any(tests.injured < tests.total)
    may_be_set = "load" in origin.arguments and not tests.is_yes_no and not is_watched
    for column in profiles_of(table, positions, skipped):
        values = _values(table, column, positions)
        if not _varies(column, values) or _is_result(column, values, tests):
            continue
        if _restates_load(column, values, tests) or any(_follows_from(values, each) for each in covariates):
            continue
        if origin.merged_into is not None and not decides(origin.merged_into, table.text(column.name)):
            continue  # it changes between the tests of one specimen
        is_quantity = column.has_unit or column.hints_at(*MEASURE_HINTS, Hint.SETTING, Hint.AGE)
        is_group = column.hints_at(Hint.GROUP, Hint.SPECIMEN, Hint.LABEL)
        levels = _levels(table, column, positions, values)
        yield Candidate(
            name=column.name,
            values=values[row_of],
            is_numeric=column.values is not None,
            is_quantity=is_quantity,
            is_group=is_group,
            levels=levels,
            may_be_result=_is_named_a_measure(column, values, tests) and _grows_with_load(values, tests),
            may_be_load=may_be_set and bool(rival_measures(hints_of(origin.load_name), [column])),
        )


def advice_to_group(name: str) -> str:
    return f"For donors or batches that stand for many others, give --group {quoted(name)} instead."


def formula_name(name: str, table: Table) -> str:
    """The column's name in a formula: if possible one that needs no quotation marks in any shell."""
    term = re.sub(r"\W+", "_", name).strip("_")
    return term if term.isidentifier() and len(matching(term, table.names)) == 1 else f"`{name}`"


def _tests(data: Observations, entries: Array, row_of: Array) -> _Tests:
    lower, upper, count = data.lower[entries], data.upper[entries], data.count[entries]
    has_both = np.isfinite(lower) & np.isfinite(upper)
    loads = np.empty(row_of.max() + 1)
    loads[row_of] = (np.where(np.isfinite(lower), lower, upper) + np.where(np.isfinite(upper), upper, lower)) / 2
    return _Tests(
        loads=loads,
        injured=np.bincount(row_of, count * np.isfinite(upper)),
        total=np.bincount(row_of, count),
        is_yes_no=not has_both.any(),
        is_life=Hint.LIFE in hints_of(origin_of(data).load_name),
    )


def _values(table: Table, column: Profile, positions: Array) -> Array:
    if column.values is not None:
        return np.where(np.isfinite(column.values), column.values, np.nan)
    codes, cells = pd.factorize(table.cells(column.name)[positions], use_na_sentinel=False)
    # "None" and "-" are often real categories, such as a test without a restraint.
    words = [category_key(text_of(cell)) for cell in cells]
    keys = [None if is_missing(word) and word not in ("none", "-") else word for word in words]
    merged = pd.factorize(np.array(keys, dtype=object), sort=True)[0]
    return np.where(merged < 0, np.nan, merged)[codes]


def _levels(table: Table, column: Profile, positions: Array, values: Array) -> list[str]:
    distinct, first = np.unique(values, return_index=True)
    first = first[np.isfinite(distinct)]
    if column.values is not None and not has_few_levels(values):
        return []
    return [text_of(cell) for cell in table.cells(column.name)[positions[first]]]


def _varies(column: Profile, values: Array) -> bool:
    """Whether it differs between the rows, and does more than tell them apart."""
    known = values[np.isfinite(values)]
    distinct = len(np.unique(known))
    if distinct < 2:
        return False
    if column.values is None:
        return distinct <= min(_MOST_CATEGORIES, len(known) - 1) and (is_in_steps(values) or distinct <= len(known) / 2)
    return is_in_steps(values) or not (numbers_rows(column) or column.hints_at(Hint.LABEL))


def _is_result(column: Profile, values: Array, tests: _Tests) -> bool:
    """Whether the test itself gave it. A column with the name of a result must show that it was laid out beforehand."""
    share, known = tests.injured / tests.total, np.isfinite(values)
    if np.ptp(share) > 0 and np.ptp(share[known]) == 0:  # only one outcome has it, as with a crack's length
        return True
    is_count = counts_specimens(column) is Evidence.STRONG and not looks_set(column)
    if holds_kinds(column) or summarises_groups(column) or is_count:
        return True
    if tests.is_yes_no and _is_named_a_measure(column, values, tests):  # of the blow, or of the time it took
        return True
    is_named = column.hints_at(*OUTCOME_HINTS, Hint.MODE, Hint.GRADE, Hint.EXACT, Hint.REMARK)
    is_named |= holds_outcomes(column) is Evidence.STRONG
    if tests.are_groups:
        tallies = (share, tests.injured, tests.total - tests.injured, tests.total)
        return any(is_restated(values, each) for each in tallies) or (is_named and not has_few_levels(values))
    if (is_named or holds_outcomes(column)) and np.ptp(share) > 0 and decides(values, share):
        return True
    times = np.unique(values[known], return_counts=True)[1]
    is_stacked = share.all() and np.ptp(times) == 0 and times[0] > 1 and not column.hints_at(Hint.MODE)
    return is_named and not (is_stacked or are_crossed(values, tests.loads) or _came_before(column, values, tests))


def _is_named_a_measure(column: Profile, values: Array, tests: _Tests) -> bool:
    """Whether it is called a load or a life, and scatters as a measurement does. A stress beside lives was set."""
    if not column.hints_at(*MEASURE_HINTS) or column.hints_at(Hint.SHARE, Hint.SETTING, Hint.COVARIATE):
        return False
    is_stress = tests.is_life and not column.hints_at(Hint.LIFE, Hint.STRENGTH)
    return not (is_stress or has_few_levels(values))


def _grows_with_load(values: Array, tests: _Tests) -> bool:
    """Two measures of one test grow together, whatever their signs. What shrinks as thresholds grow is a condition."""
    known = np.isfinite(values)
    sizes, loads = ranks_of(np.abs(values[known])), ranks_of(np.abs(tests.loads[known]))
    return bool((sizes - sizes.mean()) @ loads >= 0)


def _came_before(column: Profile, values: Array, tests: _Tests) -> bool:
    """Whether specimens had its values whatever their fate: a mode, a grade or a crack would set the injured apart.

    Among yes/no tests every value must have both outcomes. Where thresholds were measured, one that the survivors
    share with failures is enough, since the best condition may hold all survivors.
    """
    if not has_few_levels(values) or holds_outcomes(column) is Evidence.STRONG:
        return False
    known = np.isfinite(values)
    injured, uninjured = set(values[known & (tests.injured > 0)]), set(values[known & (tests.injured == 0)])
    if tests.is_yes_no:
        return injured == uninjured
    if uninjured:
        return not injured.isdisjoint(uninjured)
    # Where all failed, only the table's order is left to go by; and it may as well be sorted by mode or by load.
    is_sorted = np.all(np.diff(tests.loads) >= 0) or np.all(np.diff(tests.loads) <= 0)
    return _is_in_blocks(values) and not is_sorted and not column.hints_at(Hint.MODE)


def _is_in_blocks(values: Array) -> bool:
    """Whether the rows are listed value by value."""
    known = values[np.isfinite(values)]
    return bool(np.count_nonzero(np.diff(known)) + 1 == len(np.unique(known)))


def _restates_load(column: Profile, values: Array, tests: _Tests) -> bool:
    """A stress may put the lives in perfect order, and is a condition all the same."""
    if tests.is_yes_no:
        return _follows_from(values, tests.loads)
    is_stress = tests.is_life and column.hints_at(Hint.LOAD, Hint.SETTING) and not column.hints_at(Hint.LIFE)
    is_stress |= _is_named_a_measure(column, values, tests) and not _grows_with_load(values, tests)
    return is_restated(values, tests.loads) and not is_stress


def _follows_from(values: Array, other: Array) -> bool:
    return is_restated(values, other) or (is_in_steps(other) and decides(other, values))
