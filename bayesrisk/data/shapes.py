"""The table shapes: how each turns its columns into bounds on the threshold."""

from dataclasses import dataclass, fields
from typing import NamedTuple

import numpy as np

from bayesrisk._errors import InputError, Notice
from bayesrisk._types import Array
from bayesrisk._words import listed, rows_named
from bayesrisk.data.faults import Checker
from bayesrisk.data.outcomes import LIFETIME_WORDS, word_of
from bayesrisk.data.suggest import may_hold_outcomes

SHAPES = """\
  --load C --outcome C [--exact C]     tested at a load; 1 = injured at or below it
  --load C --event C                   loaded until failure; 1 = failed exactly there, 0 = survived
  --lower C --upper C                  bounds on the threshold
  --load C --injured C --total C       groups of specimens
  --load C --severity C --at-least K   a severity grade
  --load C --grades C,C,… --at-least K a count column for each grade, from grade 0
  --load C                             censoring typed in the cell, such as >4.2 or <6"""


@dataclass(frozen=True)
class Columns:
    """Which column holds what."""

    load: str | None = None
    outcome: str | None = None
    exact: str | None = None
    event: str | None = None
    lower: str | None = None
    upper: str | None = None
    injured: str | None = None
    total: str | None = None
    severity: str | None = None
    grades: tuple[str, ...] | None = None
    at_least: float | None = None
    injured_value: str | None = None
    count: str | None = None
    label: str | None = None
    subject: str | None = None

    @property
    def given(self) -> set[str]:
        return {field.name for field in fields(self) if getattr(self, field.name) is not None}

    @property
    def wanted(self) -> list[str]:
        roles = sorted(self.given - {"grades", "at_least", "injured_value"})
        return [*(str(getattr(self, role)) for role in roles), *(self.grades or ())]


class Bounds(NamedTuple):
    """One entry per kind of specimen in a row; `position` is that row's place in the table."""

    lower: Array
    upper: Array
    count: Array  # type: ignore[assignment]
    position: Array
    meaning: str
    notices: tuple[Notice, ...] = ()


def read_bounds(checker: Checker, columns: Columns) -> Bounds:
    given = columns.given - {"count", "label", "subject"}
    for needed, optional, reader in (
        ({"load", "outcome"}, {"exact", "injured_value"}, _outcome),
        ({"load", "event"}, {"injured_value"}, _event),
        ({"lower", "upper"}, set(), _interval),
        ({"load", "injured", "total"}, set(), _groups),
        ({"load", "severity", "at_least"}, {"exact"}, _severity),
        ({"load", "grades", "at_least"}, set(), _grade_counts),
        ({"load"}, set(), _typed),
    ):
        if needed <= given <= needed | optional:
            return reader(checker, columns)
    flags = listed(f"--{name.replace('_', '-')}" for name in sorted(given))
    raise InputError(f"No table shape uses just {flags}. Choose one of these:\n{SHAPES}")


def _per_row(lower: Array, upper: Array, meaning: str, *notices: Notice) -> Bounds:
    return Bounds(lower, upper, np.ones(len(lower), dtype=np.int64), np.arange(len(lower)), meaning, notices)


def _tested(checker: Checker, columns: Columns, load: Array, injured: Array, meaning: str) -> Bounds:
    exact = np.zeros(len(load), dtype=bool)
    meaning += ": an injured specimen's threshold lies at or below its load, an uninjured one's above"
    if columns.exact:
        exact = checker.flags(columns.exact)
        remedy = "marks an uninjured specimen as exact. Only an injury can be measured exactly: mend the row."
        checker.reject(exact & ~injured & checker.sound, columns.exact, remedy)
        meaning += f"; where {checker.table.name(columns.exact)!r} is marked, the load is the threshold"
    return _per_row(np.where(injured & ~exact, -np.inf, load), np.where(injured, load, np.inf), meaning)


def _outcome(checker: Checker, columns: Columns) -> Bounds:
    column = checker.table.name(str(columns.outcome))
    load, injured = checker.numbers(str(columns.load)), checker.outcomes(column, columns.injured_value)
    bounds = _tested(checker, columns, load, injured, f"{column!r} says who was injured")
    if not columns.exact and LIFETIME_WORDS & {word_of(c) for c in checker.table.distinct(column)[1]}:
        message = (
            f"Column {column!r} has the words of a test run until failure. If a failure's load is the very "
            "load at which it failed, use --event instead of --outcome: the curves differ."
        )
        return bounds._replace(notices=(Notice("maybe-event", message),))
    return bounds


def _event(checker: Checker, columns: Columns) -> Bounds:
    column = checker.table.name(str(columns.event))
    load, failed = checker.numbers(str(columns.load)), checker.outcomes(column, columns.injured_value)
    meaning = f"{column!r} says who failed: a failure's load is its threshold, a survivor's threshold lies above"
    return _per_row(load, np.where(failed, load, np.inf), meaning)


def _severity(checker: Checker, columns: Columns) -> Bounds:
    column = checker.table.name(str(columns.severity))
    load, grade = checker.numbers(str(columns.load)), checker.numbers(column)
    checker.reject(grade < 0, column, "is a negative grade. If it stands for unknown, empty the cell.")
    return _tested(checker, columns, load, grade >= columns.at_least, f"injured means {column} ≥ {columns.at_least:g}")


def _interval(checker: Checker, columns: Columns) -> Bounds:
    low_name, high_name = checker.table.name(str(columns.lower)), checker.table.name(str(columns.upper))
    lower, upper = checker.bounds(low_name), checker.bounds(high_name)
    notices = []
    if not (np.any((lower < 0) & np.isfinite(lower)) or np.any((upper < 0) & np.isfinite(upper))):
        open_low, open_high = (lower == 0) & (upper > 0) & np.isfinite(upper), (upper == 0) & (lower > 0)
        lower, upper = np.where(open_low, np.nan, lower), np.where(open_high, np.nan, upper)
        if open_low.any() or open_high.any():
            rows = rows_named(np.flatnonzero(open_low | open_high) + 1)
            notices.append(Notice("zero-is-open", f"A bound of 0 was read as an open end, in {rows}."))
    lower, upper = np.where(np.isfinite(lower), lower, -np.inf), np.where(np.isnan(upper), np.inf, upper)
    checker.require(np.isinf(lower) & np.isposinf(upper), low_name, f", and nor has {high_name!r}")
    with np.errstate(invalid="ignore"):  # bounds that differ by rounding error alone are one load
        same = np.isfinite(lower) & (np.abs(upper - lower) <= 1e-11 * np.abs(lower))
    upper = np.where(same, lower, upper)
    remedy = f"is above the row's upper bound in {high_name!r}. The lower bound must be the smaller: mend the row."
    checker.reject(((lower > upper) | np.isneginf(upper)) & checker.sound, low_name, remedy)
    meaning = f"the threshold lies above {low_name!r} and at or below {high_name!r}; equal bounds are exact"
    return _per_row(lower, upper, meaning, *notices)


def _pairs(load: Array, injured: Array, uninjured: Array, meaning: str) -> Bounds:
    open_end = np.full(len(load), np.inf)
    return Bounds(
        np.column_stack([-open_end, load]).ravel(),
        np.column_stack([load, open_end]).ravel(),
        np.column_stack([injured, uninjured]).ravel(),
        np.repeat(np.arange(len(load)), 2),
        meaning,
    )


def _groups(checker: Checker, columns: Columns) -> Bounds:
    hurt_name, total_name = checker.table.name(str(columns.injured)), checker.table.name(str(columns.total))
    load, injured, total = (
        checker.numbers(str(columns.load)),
        checker.counts(hurt_name),
        checker.counts(total_name),
    )
    checker.reject((injured > total) & checker.sound, hurt_name, f"exceeds {total_name!r}. Mend the row.")
    return _pairs(load, injured, total - injured, f"{hurt_name!r} of {total_name!r} were injured at or below the load")


def _grade_counts(checker: Checker, columns: Columns) -> Bounds:
    names = [checker.table.name(name) for name in columns.grades or ()]
    load = checker.numbers(str(columns.load))
    counts = np.column_stack([checker.counts(name) for name in names])
    severe = np.arange(len(names)) >= (columns.at_least or 0)
    if severe.all() or not severe.any():
        raise InputError(f"--grades names grades 0 to {len(names) - 1}: give --at-least from 1 to {len(names) - 1}.")
    meaning = f"injured means grade ≥ {columns.at_least:g}, counted in {listed(np.array(names)[severe])}"
    return _pairs(load, counts[:, severe].sum(axis=1), counts[:, ~severe].sum(axis=1), meaning)


def _typed(checker: Checker, columns: Columns) -> Bounds:
    table = checker.table
    column = table.name(str(columns.load))
    load, bad, mark = table.numbers(column, marks=True)
    checker.reject(bad | np.isinf(load), column, "is not a load. Write a number, or one such as >4.2 or <6.")
    checker.require(np.isnan(load) & ~bad, column)
    notices = []
    if not mark.any():
        used = {table.name(name) for name in columns.wanted}
        if others := [name for name in may_hold_outcomes(table) if name not in used]:
            raise InputError(
                f"--load alone reads every load as an exact threshold, but {listed(map(repr, others))} may hold "
                f"outcomes. If all loads are exact, give --lower {column!r} --upper {column!r}. Else choose:\n{SHAPES}"
            )
        message = f"Every value of {column!r} was read as an exact threshold, since no outcome was given."
        notices.append(Notice("all-exact", message))
    meaning = "a load marked > was survived, one marked < injured the specimen, and an unmarked one is exact"
    return _per_row(np.where(mark < 0, -np.inf, load), np.where(mark > 0, np.inf, load), meaning, *notices)
