"""Entry loads: what each specimen had survived when it entered the table, as after a proof test or a burn-in."""

import numpy as np
import pandas as pd

from bayesrisk._types import Array
from bayesrisk._words import counted
from bayesrisk.data.faults import Checker
from bayesrisk.data.observations import loads_of
from bayesrisk.data.shapes.columns import Bounds, Columns
from bayesrisk.data.shapes.subjects import subject_codes

# If over this share of the rows end before their entry, that is no slip: their loads count from the entry.
_MANY = 0.1


def read_entries(checker: Checker, columns: Columns, bounds: Bounds, subjects: Array | None) -> Array:
    """The entry load for each row of the table, or −∞. With `subjects`, all rows of a specimen get the same."""
    column = str(columns.entry)
    found = checker.marked_numbers(column, "is not a number. Write the entry load alone, or leave the cell empty.")
    for name in columns.named("load", "lower", "upper"):
        checker.require_one_unit(name, column)
    checker.reject((found.marks != 0) & ~found.bad, column, "has a censoring mark. Write the entry load alone.")
    typed = np.where(found.bad, np.nan, found.values)
    entries = _without_zeros(typed)

    ends = np.concatenate([bounds.lower, bounds.upper])[np.tile(checker.considered[bounds.position], 2)]
    if not np.any(np.isfinite(ends) & (ends < 0)):
        remedy = "is negative, though no load is. Leave the cell empty if the specimen has no entry load."
        checker.reject(np.isfinite(entries) & (entries < 0), column, remedy)
    _reject_ends_before_entry(checker, column, bounds, entries)
    return entries if subjects is None else _without_zeros(_of_subjects(checker, column, bounds, typed, subjects))


def entries_meaning(column: str, entries: Array, counts: Array) -> str:
    having = counted(counts[np.isfinite(entries)].sum(), "specimen")
    return f"{column!r} is the entry load, which {having} had survived on entering the table"


def _without_zeros(typed: Array) -> Array:
    return np.where(np.isnan(typed) | (typed == 0), -np.inf, typed)


def _rows_where(checker: Checker, bounds: Bounds, holds: Array) -> Array:
    """The table's sound rows with a specimen for which this holds."""
    rows = np.zeros(len(checker.table), dtype=bool)
    rows[bounds.position[holds & (bounds.count > 0)]] = True
    return rows & checker.sound & checker.considered


def _reject_ends_before_entry(checker: Checker, column: str, bounds: Bounds, entries: Array) -> None:
    """A specimen may leave unharmed at its entry load, but it cannot have failed there."""
    entry, is_survivor = entries[bounds.position], np.isposinf(bounds.upper)
    failed = _rows_where(checker, bounds, ~is_survivor & (bounds.upper <= entry))
    survived = _rows_where(checker, bounds, is_survivor & (bounds.lower < entry)) & ~failed
    remedy = "Mend the entry or the load."
    if np.sum(failed | survived) > max(1, _MANY * checker.considered.sum()):
        remedy = "The load must count from zero, entry included: if it is the time since entry, add the entry to it."
    checker.reject(failed, column, f"was survived at entry, but the row has an injury at or below it. {remedy}")
    checker.reject(survived, column, f"was survived at entry, but the row's load is lower. {remedy}")


def _of_subjects(checker: Checker, column: str, bounds: Bounds, typed: Array, subjects: Array) -> Array:
    """For each row, the lowest entry that is typed for its specimen. The specimen's other rows must agree with it.

    A higher entry agrees if it carries on from another of the specimen's tests, as in rows of a start and a stop.
    """
    in_use = checker.sound & checker.considered
    codes = subject_codes(subjects)
    lowest = pd.Series(np.where(in_use, typed, np.nan)).groupby(codes).transform("min").to_numpy()
    at = bounds.position
    survived = pd.MultiIndex.from_arrays([codes[at], bounds.lower])[in_use[at]]
    carries_on = pd.MultiIndex.from_arrays([codes, typed]).isin(survived)
    remedy = "differs from the entry load in another row of this specimen. Give a specimen one entry load."
    checker.reject((typed > lowest) & ~carries_on & in_use, column, remedy)

    is_earlier = np.isnan(typed[at]) & (loads_of(bounds.lower, bounds.upper) <= _without_zeros(lowest)[at])
    remedy = (
        "belongs to a test at or below the entry load in another row of this specimen. "
        "Write 0 if the specimen was watched from the start, and else its entry load."
    )
    checker.reject(_rows_where(checker, bounds, is_earlier), column, remedy)
    return lowest
