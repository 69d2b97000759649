"""`bayesrisk.read`: a table in, observations out."""

import os
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError
from bayesrisk._words import rows_named
from bayesrisk.data.cells import to_number
from bayesrisk.data.faults import Checker
from bayesrisk.data.observations import Observations, Origin, dropped_notice
from bayesrisk.data.shapes import SHAPES, Bounds, Columns, read_bounds
from bayesrisk.data.sources import Source, load_table
from bayesrisk.data.subjects import merge_subjects
from bayesrisk.data.suggest import describe_columns
from bayesrisk.data.table import Table, check_row_count

# The key, in a bundled table's `attrs`, of the arguments that read it.
USUAL_READING = "bayesrisk.read"


def read(
    source: Source,
    *,
    load: str | None = None,
    outcome: str | None = None,
    exact: str | None = None,
    event: str | None = None,
    lower: str | None = None,
    upper: str | None = None,
    injured: str | None = None,
    total: str | None = None,
    severity: str | None = None,
    grades: str | Sequence[str] | None = None,
    at_least: float | None = None,
    count: str | None = None,
    label: str | None = None,
    subject: str | None = None,
    injured_value: str | float | None = None,
    drop_missing: bool = False,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Observations:
    """Reads tests from a file's path, "-" for standard input, an open file or a DataFrame.

    Name the columns of one table shape:

    - `load`, `outcome` and perhaps `exact`: 1 means that the threshold is at or below the load;
    - `load`, `event`: 1 means failure exactly at the load, 0 survival;
    - `lower`, `upper`: bounds, empty for an open end and equal for an exact threshold;
    - `load`, `injured`, `total`: groups;
    - `load`, `at_least`, and `severity` (a grade) or `grades` (a count column for each grade from 0);
    - `load` alone: censoring typed in the cell, such as ">4.2".

    `count` repeats a row, `label` names it, and `subject` merges the tests of one specimen. The other
    arguments settle what a file leaves ambiguous. Raises `InputError` for a table that cannot be used.
    """
    if isinstance(grades, str):
        grades = [name.strip() for name in grades.split(",")]
    grade = None if at_least is None else to_number(str(at_least), ".")
    if at_least is not None and (grade is None or "," in str(at_least)):
        raise InputError(
            f"--at-least is {at_least!r}. Give one grade here; `fit` and `bayesrisk.severities` take several."
        )
    columns = Columns(
        load,
        outcome,
        exact,
        event,
        lower,
        upper,
        injured,
        total,
        severity,
        None if grades is None else tuple(grades),
        grade,
        None if injured_value is None else str(injured_value),
        count,
        label,
        subject,
    )
    table = load_table(source, columns.wanted, sheet=sheet, decimal=decimal, encoding=encoding)
    path = os.fspath(source) if isinstance(source, str | os.PathLike) else "FILE"
    if not columns.given:
        raise InputError(f"Say which column holds what.\n{describe_columns(table, path)}\nAll shapes:\n{SHAPES}")
    settings = {"sheet": sheet, "decimal": decimal, "encoding": encoding, "drop_missing": drop_missing}
    return observe(table, columns, {"source": path, **settings})


def as_observations(data: Observations | pd.DataFrame) -> Observations:
    """What the analyses accept: observations, or a bundled table, which knows how it is read."""
    if isinstance(data, Observations):
        return data
    if isinstance(data, pd.DataFrame) and USUAL_READING in data.attrs:
        return read(data, **data.attrs[USUAL_READING])
    raise InputError("Say first which column holds what: data = bayesrisk.read(table, load=..., outcome=...)")


def observe(table: Table, columns: Columns, settings: dict[str, object]) -> Observations:
    check_row_count(len(table))
    _check_roles(table, columns)
    if not len(table):
        raise InputError(f"{table.source} has a header but no rows. Add one row for each test.")
    checker = Checker(table, bool(settings["drop_missing"]))
    bounds = read_bounds(checker, columns)
    repeats = checker.counts(columns.count) if columns.count else np.ones(len(table), dtype=np.int64)
    subjects = checker.names(columns.subject) if columns.subject else None
    checker.finish()

    count = bounds.count * repeats[bounds.position]
    kept = (count > 0) & ~checker.dropped[bounds.position]
    if not kept.any():
        raise InputError(f"No row of {table.source} holds a specimen. Check the counts and the empty cells.")
    bounds = Bounds(bounds.lower[kept], bounds.upper[kept], count[kept], bounds.position[kept], *bounds[4:])
    notices = [*bounds.notices, *table.notices]
    if checker.dropped.any():
        notices.append(dropped_notice(np.flatnonzero(checker.dropped) + 1))
    meaning_of_zero = ""
    if (empty := (np.bincount(bounds.position, minlength=len(table)) == 0) & ~checker.dropped).any():
        meaning_of_zero = f"; there are no specimens in {rows_named(np.flatnonzero(empty) + 1)}"
    merged_into = None
    if subjects is not None:
        bounds, merged_into = merge_subjects(bounds, subjects, table.name(str(columns.subject)))

    label_column = columns.label or columns.subject
    origin = Origin(
        table,
        _load_name(table, columns),
        bounds.meaning + meaning_of_zero,
        tuple(notices),
        checker.drop_missing,
        merged_into,
        {name: value for name, value in (asdict(columns) | settings).items() if value is not None},
    )
    label = table.text(label_column)[bounds.position] if label_column else None
    return Observations(bounds.lower, bounds.upper, bounds.count, bounds.position + 1, label, _origin=origin)


def _check_roles(table: Table, columns: Columns) -> None:
    """Every named column exists, and no column of numbers plays two parts."""
    for name in columns.wanted:
        table.name(name)
    seen: dict[str, str] = {}
    for role in ("load", "outcome", "event", "severity", "injured", "total", "count"):
        if (name := getattr(columns, role)) is not None and seen.setdefault(table.name(name), role) != role:
            raise InputError(
                f"--{seen[table.name(name)]} and --{role} both name the column {name!r}. Give each its own."
            )


def _load_name(table: Table, columns: Columns) -> str:
    if columns.load:
        return table.name(columns.load)
    lower, upper = table.name(str(columns.lower)), table.name(str(columns.upper))
    return lower if lower == upper else f"load ({lower}, {upper})"
