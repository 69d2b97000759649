"""Puts a table's observations together: the chosen rows, their bounds, their counts and their warnings."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

import numpy as np

from bayesrisk._errors import InputError, Notice, note
from bayesrisk._types import Array
from bayesrisk._words import listed, rows_named
from bayesrisk.data.faults import Checker
from bayesrisk.data.files.sources import FILE_ARGUMENTS
from bayesrisk.data.observations import Observations, Origin, dropped_notice
from bayesrisk.data.shapes.bounds import read_bounds
from bayesrisk.data.shapes.columns import SHAPING, Bounds, Columns
from bayesrisk.data.shapes.doubts import doubts_of
from bayesrisk.data.shapes.entries import entries_meaning, read_entries
from bayesrisk.data.shapes.subjects import merge_subjects
from bayesrisk.data.shapes.unused import Finding, may_hide_survivors, unused_columns
from bayesrisk.data.shapes.where import Condition, conditions_of, select_rows
from bayesrisk.data.table import Table, check_row_count


@dataclass(frozen=True, kw_only=True)
class Reading:
    """All that was said about how to read a table."""

    columns: Columns
    where: tuple[Condition, ...] = ()
    ignore: tuple[str, ...] = ()
    drop_missing: bool = False
    # The source, sheet, decimal mark and encoding, which are kept to repeat the reading.
    file: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, arguments: Mapping[str, Any]) -> "Reading":
        """From checked arguments of `read`, as an `Origin` and a suggestion hold them."""
        roles = {each.name for each in fields(Columns)}
        return cls(
            columns=Columns(**{name: value for name, value in arguments.items() if name in roles}),
            where=conditions_of(arguments.get("where")),
            ignore=tuple(arguments.get("ignore", ())),
            drop_missing=arguments.get("drop_missing", False),
            file={name: arguments.get(name) for name in ("source", *FILE_ARGUMENTS)},
        )


def observations_from(table: Table, reading: Reading, passed_over: Array | None = None) -> Observations:
    """`passed_over` marks rows with bad cells, for a suggestion that shows how the others would be read."""
    columns = reading.columns
    check_row_count(len(table))
    _check_roles(table, columns)
    if not len(table):
        raise InputError(f"{table.source} has a header but no rows. Add one row for each test.")
    selection = select_rows(table, reading.where)
    rows = selection.rows if passed_over is None else selection.rows & ~passed_over
    checker = Checker(table, reading.drop_missing, np.flatnonzero(rows))
    bounds = _counted_bounds(checker, columns)
    subjects = checker.names(columns.subject) if columns.subject else None
    entries = read_entries(checker, columns, bounds, subjects) if columns.entry else None
    _reject_merged_rows(checker, columns)
    checker.finish()
    bounds = _with_specimens(checker, bounds)

    used = {table.name(name) for name in columns.wanted}
    findings = list(
        unused_columns(checker, columns, bounds, used | {table.name(each.column) for each in reading.where})
    )
    ignored = {table.name(name) for name in reading.ignore}
    cautions = _cautions(findings, ignored)
    notices = [
        *doubts_of(checker, columns, bounds),
        *cautions.values(),
        *selection.notices,
        *_row_notices(checker, bounds),
    ]
    if bounds.is_all_exact and not cautions and not may_hide_survivors(checker, bounds, used | ignored):
        notices = [note(each.code, each.message) if each.code == "all-exact" else each for each in notices]
    remarks = [*_remarks(checker, bounds), selection.meaning]

    merged_into = None
    if subjects is not None:
        bounds, merged_into = merge_subjects(bounds, subjects, table.name(str(columns.subject)))
    if entries is not None:
        entries = entries[bounds.position]
        remarks.insert(0, entries_meaning(table.name(str(columns.entry)), entries, bounds.count))
    load_columns = [table.name(name) for name in columns.named("load", "lower", "upper")]
    unit = next((checker.units[name] for name in load_columns if name in checker.units), None)
    origin = Origin(
        table=table,
        load_name=_load_name(load_columns, unit),
        meaning="; ".join([bounds.meaning, *filter(None, remarks)]),
        notices=tuple(notices),
        drop_missing=reading.drop_missing,
        dropped=tuple(np.flatnonzero(checker.dropped) + 1),
        merged_into=merged_into,
        arguments=_arguments(reading, [name for name in table.names if name in ignored - used]),
        unused=cautions,
        explained=frozenset(used | _accounted_for(findings, ignored)),
        unit=unit,
    )
    label_column = columns.label or columns.subject
    return Observations(
        lower=bounds.lower,
        upper=bounds.upper,
        count=bounds.count,
        row=bounds.position + 1,
        label=table.text(label_column)[bounds.position] if label_column else None,
        entry=entries,
        _origin=origin,
    )


def _check_roles(table: Table, columns: Columns) -> None:
    """Every named column exists, and no column of numbers plays two parts."""
    for name in columns.wanted:
        table.name(name)
    seen: dict[str, str] = {}
    for role in ("load", "outcome", "event", "censored", "kind", "severity", "injured", "total", "count", "entry"):
        if (name := getattr(columns, role)) is not None and seen.setdefault(table.name(name), role) != role:
            raise InputError(
                f"--{seen[table.name(name)]} and --{role} both name the column {name!r}. Give each its own."
            )


def _counted_bounds(checker: Checker, columns: Columns) -> Bounds:
    bounds = read_bounds(checker, columns)
    if not columns.count:
        return bounds
    return replace(bounds, count=bounds.count * checker.counts(columns.count)[bounds.position])


def _reject_merged_rows(checker: Checker, columns: Columns) -> None:
    """A row whose every cell of note is merged with the row above may be a second test, or a second line of one."""
    table = checker.table
    names = [table.name(name) for name in columns.named(*SHAPING, "count", "label")]
    if not any(name in table.merged for name in names):
        return
    repeats = np.zeros(len(table), dtype=bool)
    has_own_cell = np.zeros(len(table), dtype=bool)
    for name in names:
        merged = table.merged.get(name, np.zeros(len(table), dtype=bool))
        repeats |= merged
        has_own_cell |= ~merged & (table.text(name) != "")
    remedy = "is merged with the row above, and the row has no value of its own. Unmerge it, or delete the row."
    first = next(name for name in names if name in table.merged)
    checker.reject(repeats & ~has_own_cell & checker.sound, first, remedy)


def _with_specimens(checker: Checker, bounds: Bounds) -> Bounds:
    """The entries that are chosen, not dropped, and hold a specimen."""
    kept = (bounds.count > 0) & _in_use(checker)[bounds.position]
    if not kept.any():
        raise InputError(f"No row of {checker.table.source} holds a specimen. Check the counts and the empty cells.")
    return replace(
        bounds,
        lower=bounds.lower[kept],
        upper=bounds.upper[kept],
        count=bounds.count[kept],
        position=bounds.position[kept],
    )


def _in_use(checker: Checker) -> Array:
    return checker.considered & ~checker.dropped


def _cautions(findings: list[Finding], ignored: Collection[str]) -> dict[str, Notice]:
    """The caution for each unused column, after raising the first refusal."""
    heeded = [finding for finding in findings if finding.column not in ignored]
    for finding in heeded:
        if finding.refusal:
            raise InputError(finding.refusal)
    return {finding.column: finding.caution for finding in heeded if finding.caution}


def _accounted_for(findings: list[Finding], ignored: set[str]) -> set[str]:
    """To say that a column holds no outcomes or counts leaves open whether it is a condition."""
    cautioned = {each.column for each in findings if each.caution and each.caution.code != "maybe-censored"}
    return (cautioned - ignored) | (ignored - {each.column for each in findings})


def _row_notices(checker: Checker, bounds: Bounds) -> list[Notice]:
    table = checker.table
    notices = list(table.notices)
    if checker.dropped.any():
        notices.append(dropped_notice(np.flatnonzero(checker.dropped) + 1))
    if table.hidden is not None and table.hidden[bounds.position].any():
        hidden = np.unique(bounds.position[table.hidden[bounds.position]])
        lines = "" if table.lines is None else f" (in the sheet: {listed(table.lines[hidden])})"
        message = (
            f"Hidden or filtered out in the workbook, but fitted: {rows_named(hidden + 1)}{lines}. "
            "To leave rows out, delete them, or choose the others with --where."
        )
        notices.append(Notice("hidden-rows", message))
    return notices


def _remarks(checker: Checker, bounds: Bounds) -> list[str]:
    remarks = [f"{name!r} is in {unit}" for name, unit in checker.units.items()]
    empty = (np.bincount(bounds.position, minlength=len(checker.table)) == 0) & _in_use(checker)
    if empty.any():
        remarks.append(f"there are no specimens in {rows_named(np.flatnonzero(empty) + 1)}")
    return remarks


def _arguments(reading: Reading, ignored: list[str]) -> dict[str, Any]:
    """Those of `read` that repeat this reading."""
    arguments = asdict(reading.columns) | dict(reading.file)
    arguments["where"] = [str(condition) for condition in reading.where] or None
    arguments["ignore"] = ignored or None
    arguments["drop_missing"] = reading.drop_missing
    return {name: value for name, value in arguments.items() if value is not None}


def _load_name(load_columns: list[str], unit: str | None) -> str:
    names = list(dict.fromkeys(load_columns))
    title = names[0] if len(names) == 1 else f"load ({names[0]}, {names[1]})"
    return title if unit is None or title.endswith((f"[{unit}]", f"({unit})", f"_{unit}")) else f"{title} [{unit}]"
