"""Cautions for a reading that the rows' own numbers speak against."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from bayesrisk._errors import Notice
from bayesrisk._shell import quoted
from bayesrisk._types import Array
from bayesrisk._words import counted, number, rows_named
from bayesrisk.data.cells import is_missing
from bayesrisk.data.faults import Checker
from bayesrisk.data.outcomes import LIFETIME_WORDS, word_of
from bayesrisk.data.roles.names import Hint, hints_of, leaves_coding_open, words_in
from bayesrisk.data.roles.patterns import are_set_loads, lie_at_limits, outlast, stopped_at
from bayesrisk.data.shapes.columns import Bounds, Columns

# The highest grade of the Abbreviated Injury Scale, on which 9 stands for unknown.
_HIGHEST_AIS = 6
_FEWEST_GRADES = 5


def doubts_of(checker: Checker, columns: Columns, bounds: Bounds) -> list[Notice]:
    """The reading's own notices, less those that its numbers refute, and with those that they call for."""
    notices = list(bounds.notices)
    if columns.severity:
        notices += _stray_grades(checker, columns, np.unique(bounds.position))
    if not columns.named("outcome", "event", "censored"):
        return notices
    injured = np.isfinite(bounds.upper)
    loads = np.where(injured, bounds.upper, bounds.lower)
    if columns.outcome:
        return [*notices, *_lifetime_words(checker, columns, loads, injured, bounds.count)]
    others = [notice for notice in notices if notice.code != "maybe-censored"]
    if stopped_at(loads, ~injured, bounds.count) is not None:  # the survivors stand where run-outs do
        return others
    by_numbers = chain(
        _failed_run_outs(checker, columns, loads, injured, bounds), _low_survivors(checker, columns, loads, injured)
    )
    if found := next(by_numbers, None):
        return [*others, found]
    column = checker.table.name(str(columns.event or columns.censored))
    if not leaves_coding_open(column) or Hint.BELOW_LIMIT in hints_of(column):
        return notices
    if outlast(loads, ~injured, bounds.count):  # the loads settle what the name leaves open
        return others
    return notices if len(others) < len(notices) else [*notices, *_open_coding(checker, columns, injured, bounds)]


def _lifetime_words(
    checker: Checker, columns: Columns, loads: Array, injured: Array, counts: Array
) -> Iterator[Notice]:
    """A run-out is no sign of measured loads in a staircase, nor where another column holds the lives."""
    table = checker.table
    column = table.name(str(columns.outcome))
    if columns.exact or LIFETIME_WORDS.isdisjoint(word_of(cell) for cell in table.distinct(column)[1]):
        return
    lives = {name for name in table.names if Hint.LIFE in hints_of(name)}
    if (lives and table.name(str(columns.load)) not in lives) or are_set_loads(loads, injured, counts):
        return
    message = (
        f"Column {column!r} has the words of a test run until failure. If a failure's load is the very "
        "load at which it failed, use --event instead of --outcome: the curves differ."
    )
    yield Notice("maybe-event", message)


def _failed_run_outs(
    checker: Checker, columns: Columns, loads: Array, failed: Array, bounds: Bounds
) -> Iterator[Notice]:
    end = stopped_at(loads, failed, bounds.count)
    if end is None or are_set_loads(loads, failed, bounds.count):
        return
    column = checker.table.name(str(columns.event or columns.censored))
    remedy = f"use {'--event' if columns.censored else '--censored'} {quoted(column)}"
    if columns.injured_value is not None:
        remedy = "give the other value to --injured-value"
    last = failed & (loads >= end)
    where = f"exactly {number(end)}" if np.ptp(loads[last]) == 0 else f"{number(end)} or above"
    message = (
        f"By column {column!r}, {counted(bounds.count[last].sum(), 'specimen')} failed at {where}, which looks like "
        f"the end of the test. If they survived it, the curve is wrong: {remedy}."
    )
    yield Notice("maybe-censored", message)


def _low_survivors(checker: Checker, columns: Columns, loads: Array, failed: Array) -> Iterator[Notice]:
    table = checker.table
    if Hint.LIFE in hints_of(table.name(str(columns.load))) or not lie_at_limits(loads, ~failed):
        return
    column = table.name(str(columns.event or columns.censored))
    message = (
        f"The rows that column {column!r} makes survivors share a few low loads, as values below a limit of detection "
        f"do. If that is what they are, the curve is wrong: use --kind {quoted(column)}, and give their code to "
        "--kind-values, as in 1=left,0=exact."
    )
    yield Notice("maybe-censored", message)


def _open_coding(checker: Checker, columns: Columns, failed: Array, bounds: Bounds) -> Iterator[Notice]:
    """JMP writes 1 for a survivor under "Censor", and R's data sets 1 for a failure under "cens"."""
    if columns.censored is None or columns.injured_value or columns.otherwise or failed.all():
        return
    column = checker.table.name(columns.censored)
    words = {word_of(cell) for cell in checker.table.distinct(column)[1] if not is_missing(cell)}
    if words <= {"0", "1"}:
        message = (
            f"Column {column!r} was read with 1 = survived, but under that name many tables have 1 = failed, and the "
            f"loads do not show which holds here. If {bounds.count[failed].sum():,} is not the number of failures, "
            f"the curve is wrong: use --event {quoted(column)}."
        )
        yield Notice("maybe-censored", message)


def _stray_grades(checker: Checker, columns: Columns, positions: Array) -> Iterator[Notice]:
    """A rare grade that is over twice the next highest, as a 9 for unknown is; or one that alone is not whole."""
    column = checker.table.name(str(columns.severity))
    grades = checker.table.numbers(column).values[positions]
    if len(grades) < _FEWEST_GRADES:
        return
    below = grades[grades < grades.max()].max(initial=0)
    is_far = grades > (_HIGHEST_AIS if {"ais", "mais"} & set(words_in(column)) else max(2 * below + 1, 3))
    is_broken = grades != np.round(grades)
    stray = (is_far & (is_far.sum() <= len(grades) / _FEWEST_GRADES)) | (is_broken & (is_broken.sum() == 1))
    if stray.any():
        message = (
            f"Column {column!r} has {number(grades[stray].max())} in {rows_named(positions[stray] + 1)}, where the "
            f"others run from {number(grades[~stray].min())} to {number(grades[~stray].max())}. It was read as a "
            "grade. If it is a slip, mend it; if it stands for unknown, empty the cell and add --drop-missing."
        )
        yield Notice("stray-value", message)
