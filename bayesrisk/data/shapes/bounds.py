"""The table shapes: how each turns its columns into bounds on the threshold."""

from collections.abc import Sequence

import numpy as np

from bayesrisk._errors import InputError, Notice, note
from bayesrisk._shell import quoted
from bayesrisk._types import Array
from bayesrisk._words import listed, number, rows_named
from bayesrisk.data.faults import FILL_OR_DROP, Checker
from bayesrisk.data.outcomes import Kind
from bayesrisk.data.roles.names import Hint, hints_of
from bayesrisk.data.shapes.columns import SHAPES, WITH_ANY_SHAPE, Bounds, Columns
from bayesrisk.data.shapes.injuries import read_exact_marks, read_injuries
from bayesrisk.data.shapes.kinds import kinds_at_loads, kinds_with_bounds, read_kinds, said_back

_CODING = {"injured_value", "otherwise"}


def read_bounds(checker: Checker, columns: Columns) -> Bounds:
    given = columns.given - set(WITH_ANY_SHAPE)
    for needed, optional, reader in (
        ({"load", "outcome"}, {"exact", *_CODING}, _outcome),
        ({"load", "event"}, _CODING, _event),
        ({"load", "censored"}, _CODING, _event),
        ({"load", "kind"}, {"kind_values"}, _kind),
        ({"lower", "upper"}, set(), _interval),
        ({"lower", "upper", "kind"}, {"kind_values"}, _interval),
        ({"load", "injured", "total"}, set(), _groups),
        ({"load", "severity", "at_least"}, {"exact"}, _severity),
        ({"load", "grades", "at_least"}, set(), _grade_counts),
        ({"load"}, set(), _typed),
    ):
        if needed <= given <= needed | optional:
            return reader(checker, columns)
    flags = listed(f"--{name.replace('_', '-')}" for name in sorted(given))
    raise InputError(f"No table shape uses just {flags}. Choose one of these:\n{SHAPES}")


def _per_row(lower: Array, upper: Array, meaning: str, notices: Sequence[Notice] = ()) -> Bounds:
    count = np.ones(len(lower), dtype=np.int64)
    position = np.arange(len(lower))
    return Bounds(lower=lower, upper=upper, count=count, position=position, meaning=meaning, notices=tuple(notices))


def _loads(checker: Checker, column: str, survived: Array, left_censored: Array) -> Array:
    """The loads of rows whose outcome is known. A censoring mark may repeat that outcome."""
    found = checker.marked_numbers(column)
    against = ((found.marks > 0) & ~survived) | ((found.marks < 0) & ~left_censored)
    remedy = "has a censoring mark that goes against the row's outcome. Mend one of them."
    checker.reject(against & checker.sound, column, remedy)
    if_missing = FILL_OR_DROP
    survivors = survived & checker.considered
    if survivors.any() and np.isnan(found.values[survivors]).all():
        if_missing = "has no value, and no survivor has. The curve needs them: enter the highest load that each bore."
    return checker.finite(column, found, if_missing)


def _tested(checker: Checker, columns: Columns, injured: Array, meaning: str, notices: Sequence[Notice] = ()) -> Bounds:
    exact = np.zeros(len(injured), dtype=bool)
    meaning += ": an injured specimen's threshold lies at or below its load, an uninjured one's above"
    if columns.exact:
        exact = read_exact_marks(checker, columns.exact)
        remedy = "marks an uninjured specimen as exact. Only an injury can be measured exactly: mend the row."
        checker.reject(exact & ~injured & checker.sound, columns.exact, remedy)
        meaning += f"; where {checker.table.name(columns.exact)!r} is marked, the load is the threshold"
    load = _loads(checker, str(columns.load), ~injured, injured & ~exact)
    return _per_row(np.where(injured & ~exact, -np.inf, load), np.where(injured, load, np.inf), meaning, notices)


def _coding(columns: Columns) -> str:
    """What --injured-value and --otherwise said, to say it back."""
    if columns.otherwise is None:
        return ""
    if columns.injured_value is None:
        return f" (an empty cell is {columns.otherwise})"
    return f" (any other value than {columns.injured_value!r} is uninjured)"


def _outcome(checker: Checker, columns: Columns) -> Bounds:
    column = checker.table.name(str(columns.outcome))
    injured, notices = read_injuries(checker, columns)
    return _tested(checker, columns, injured, f"{column!r} says who was injured{_coding(columns)}", notices)


def _event(checker: Checker, columns: Columns) -> Bounds:
    column = checker.table.name(str(columns.event or columns.censored))
    failed, notices = read_injuries(checker, columns)
    load = _loads(checker, str(columns.load), ~failed, np.zeros_like(failed))
    meaning = (
        f"{column!r} says who {'survived' if columns.censored else 'failed'}{_coding(columns)}: "
        "a failure's load is its threshold, a survivor's threshold lies above"
    )
    return _per_row(load, np.where(failed, load, np.inf), meaning, notices)


def _kind(checker: Checker, columns: Columns) -> Bounds:
    column = checker.table.name(str(columns.kind))
    kinds = read_kinds(checker, column, columns.kind_values)
    load = _loads(checker, str(columns.load), kinds == Kind.RIGHT, kinds == Kind.LEFT)
    meaning = (
        f"{column!r}{said_back(columns.kind_values)} says whether the threshold is the load, "
        "at or below it (left), or above it (right)"
    )
    return _per_row(*kinds_at_loads(checker, column, kinds, load), meaning)


def _severity(checker: Checker, columns: Columns) -> Bounds:
    column = checker.table.name(str(columns.severity))
    grade = checker.numbers(column)
    checker.reject(grade < 0, column, "is a negative grade. If it stands for unknown, empty the cell.")
    return _tested(checker, columns, grade >= columns.at_least, f"injured means {column} ≥ {columns.at_least:g}")


def _interval(checker: Checker, columns: Columns) -> Bounds:
    low_name = checker.table.name(str(columns.lower))
    high_name = checker.table.name(str(columns.upper))
    lower, upper, notices = _with_open_ends(checker, *_unmarked_bounds(checker, low_name, high_name))
    checker.require_one_unit(low_name, high_name)
    remedy = f"has no value, and nor has {high_name!r}. Fill it in, or leave such rows out with --drop-missing."
    checker.require(np.isinf(lower) & np.isposinf(upper), low_name, remedy)
    with np.errstate(invalid="ignore"):  # bounds that differ by rounding error alone are one load
        same = np.isfinite(lower) & (np.abs(upper - lower) <= 1e-11 * np.abs(lower))
    upper = np.where(same, lower, upper)
    remedy = f"is above the row's upper bound in {high_name!r}. The lower bound must be the smaller: mend the row."
    checker.reject(((lower > upper) | np.isneginf(upper)) & checker.sound, low_name, remedy)
    meaning = f"the threshold lies above {low_name!r} and at or below {high_name!r}; equal bounds are exact"
    if columns.kind:
        column = checker.table.name(columns.kind)
        kinds = read_kinds(checker, column, columns.kind_values)
        lower, upper = kinds_with_bounds(checker, column, kinds, lower, upper)
        meaning = (
            f"{column!r}{said_back(columns.kind_values)} says whether the threshold lies between {low_name!r} and "
            f"{high_name!r}, or is the row's one load, at or below it (left), or above it (right)"
        )
    return _per_row(lower, upper, meaning, notices)


def _unmarked_bounds(checker: Checker, low_name: str, high_name: str) -> tuple[Array, Array]:
    """NaN where open. An upper bound of ">500" is open, and makes 500 the lower one; likewise a lower one of "<5"."""
    low, high = checker.marked_numbers(low_name), checker.marked_numbers(high_name)
    lower, upper = np.where(low.bad, 1.0, low.values), np.where(high.bad, 1.0, high.values)
    above, below = (high.marks > 0) & ~high.bad, (low.marks < 0) & ~low.bad
    remedy = "has a censoring mark that goes against the row's other bound. Mend one of them."
    checker.reject(above & (below | (lower > upper)) & checker.sound, high_name, remedy)
    checker.reject(below & (lower > upper) & checker.sound, low_name, remedy)
    is_strict = ((low.marks > 0) & ~above) | ((high.marks < 0) & ~below)
    checker.reject(is_strict & (low.marks > 0) & (lower == upper) & checker.sound, low_name, remedy)
    checker.reject(is_strict & (lower == upper) & checker.sound, high_name, remedy)
    return np.select([above, below], [upper, np.nan], lower), np.select([above, below], [np.nan, lower], upper)


def _with_open_ends(checker: Checker, lower: Array, upper: Array) -> tuple[Array, Array, list[Notice]]:
    """An empty bound is open. So is 0 beside a positive bound, unless the table has negative ones."""
    notices = []
    both = np.concatenate([lower[checker.considered], upper[checker.considered]])
    if not np.any((both < 0) & np.isfinite(both)):
        open_low = (lower == 0) & (upper > 0) & np.isfinite(upper) & checker.considered
        open_high = (upper == 0) & (lower > 0) & checker.considered
        lower = np.where(open_low, np.nan, lower)
        upper = np.where(open_high, np.nan, upper)
        if open_low.any() or open_high.any():
            rows = rows_named(np.flatnonzero(open_low | open_high) + 1)
            notices.append(note("zero-is-open", f"A bound of 0 was read as an open end, in {rows}."))
    return np.where(np.isfinite(lower), lower, -np.inf), np.where(np.isnan(upper), np.inf, upper), notices


def _pairs(load: Array, injured: Array, uninjured: Array, meaning: str, notices: Sequence[Notice] = ()) -> Bounds:
    open_end = np.full(len(load), np.inf)
    return Bounds(
        lower=np.column_stack([-open_end, load]).ravel(),
        upper=np.column_stack([load, open_end]).ravel(),
        count=np.column_stack([injured, uninjured]).ravel(),
        position=np.repeat(np.arange(len(load)), 2),
        meaning=meaning,
        notices=tuple(notices),
    )


def _groups(checker: Checker, columns: Columns) -> Bounds:
    hurt_name = checker.table.name(str(columns.injured))
    total_name = checker.table.name(str(columns.total))
    load = checker.numbers(str(columns.load))
    injured = checker.counts(hurt_name)
    total = checker.counts(total_name)
    checker.reject((injured > total) & checker.sound, hurt_name, f"exceeds {total_name!r}. Mend the row.")
    notices = []
    if Hint.SURVIVED in hints_of(hurt_name):
        message = (
            f"Column {hurt_name!r} was read as the number injured, but its name suggests survivors. "
            "If so, the curve is wrong: give --injured a column of the total less the survivors."
        )
        notices.append(Notice("maybe-censored", message))
    meaning = f"{hurt_name!r} of {total_name!r} were injured at or below the load"
    return _pairs(load, injured, total - injured, meaning, notices)


def _grade_counts(checker: Checker, columns: Columns) -> Bounds:
    names = [checker.table.name(name) for name in columns.grades or ()]
    severe = np.arange(len(names)) >= (columns.at_least or 0)
    if severe.all() or not severe.any():
        raise InputError(f"--grades names grades 0 to {len(names) - 1}: give --at-least from 1 to {len(names) - 1}.")
    load = checker.numbers(str(columns.load))
    counts = np.column_stack([checker.counts(name) for name in names])
    meaning = f"injured means grade ≥ {columns.at_least:g}, counted in {listed(np.array(names)[severe])}"
    return _pairs(load, counts[:, severe].sum(axis=1), counts[:, ~severe].sum(axis=1), meaning)


def _typed(checker: Checker, columns: Columns) -> Bounds:
    column = checker.table.name(str(columns.load))
    found = checker.marked_numbers(column, "is not a load. Write a number, or one such as >4.2, 300+ or <6.")
    load = checker.finite(column, found)
    notices = []
    if not found.marks[checker.considered].any():
        message = f"Every value of {column!r} was read as an exact threshold, since no outcome was given."
        notices.append(Notice("all-exact", message + stopped_tests(load[checker.considered])))
    meaning = "a load marked > or + was survived, one marked < injured the specimen, and an unmarked one is exact"
    return _per_row(np.where(found.marks < 0, -np.inf, load), np.where(found.marks > 0, np.inf, load), meaning, notices)


def stopped_tests(loads: Array) -> str:
    """A further sentence if exact loads pile up at their highest value, as they do where tests were stopped."""
    values, times = np.unique(loads[np.isfinite(loads)], return_counts=True)
    if len(values) < 2 or times[-1] < 3 or times[-1] <= times[:-1].max():
        return ""
    marked = quoted(f">{values[-1]:.12g}")
    return f" {times[-1]:,} rows share the highest, {number(values[-1])}: if those survived, write them as {marked}."
