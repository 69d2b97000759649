"""A table as a page shows it: its cells, how each row is understood, and what stands in the way."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypedDict

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk._words import number
from bayesrisk.data.cells import text_of
from bayesrisk.data.faults import BadCell, BadCellsError
from bayesrisk.data.files.sources import NamedBytes, open_table
from bayesrisk.data.modes import mode_cells
from bayesrisk.data.observations import Observations, kinds_of, origin_of
from bayesrisk.data.reader import read
from bayesrisk.data.suggestions.offers import about_conditions, about_modes
from bayesrisk.data.table import Table
from bayesrisk.data.variables import variables_of

_LONGEST_CELL = 80


class PreviewRow(TypedDict):
    """`faults` has the complaint about each bad cell, by the number of its column."""

    number: int
    cells: list[str]
    understood: str
    faults: dict[int, str]


class Preview(TypedDict):
    """`summary` says how the table was read, or else `error` why it was not.

    `warnings` are those that a fit repeats, and `notes` those about unused columns that it does not. `levels` has each
    further column's categories, or None for numbers.
    """

    columns: list[str]
    rows: list[PreviewRow]
    total_rows: int
    summary: str | None
    error: str | None
    warnings: list[str]
    notes: list[str]
    levels: dict[str, list[str] | None]


class Further(NamedTuple):
    """The columns that a model reads beside the loads and outcomes. `categorical` are among the `variables`."""

    variables: Sequence[str] = ()
    categorical: Sequence[str] = ()
    mode: str | None = None


_NO_FURTHER = Further()


def preview(
    name: str,
    content: bytes,
    file: Mapping[str, Any],
    readings: Sequence[Mapping[str, Any]] = (),
    further: Further = _NO_FURTHER,
    is_open: bool = False,
) -> Preview:
    """The first rows, and any later ones that have a bad cell.

    While a question `is_open`, there is a reading for each answer. Then only what holds whatever the answer is shown:
    the faults if none reads, and the notes.
    """
    data, levels, refusal = _first_that_reads(name, content, file, readings, further)
    faults = refusal.cells if isinstance(refusal, BadCellsError) else []
    table = origin_of(data).table if data else open_table(NamedBytes(content, name), **file)
    notes = [] if data is None else list(about_conditions(data, further.variables))
    if data is not None and further.mode is None:
        notes += about_modes(data, "This reading")
    data = None if is_open else data
    positions = sorted(
        {
            *range(min(len(table), _limits.PREVIEW_ROWS)),
            *(each.position for each in faults if each.position < len(table)),
        }
    )
    return Preview(
        columns=table.names[: _limits.PREVIEW_COLUMNS],
        rows=[_row(table, position, data, faults) for position in positions],
        total_rows=len(table),
        summary=None if data is None else repr(data),
        error=None if refusal is None else str(refusal),
        warnings=table.notes if data is None else [notice.message for notice in origin_of(data).notices],
        notes=notes,
        levels=levels,
    )


def _first_that_reads(
    name: str, content: bytes, file: Mapping[str, Any], readings: Sequence[Mapping[str, Any]], further: Further
) -> tuple[Observations | None, dict[str, list[str] | None], InputError | None]:
    """Its observations and levels, or else the first refusal."""
    refusal = None
    for reading in readings:
        try:
            data = read(NamedBytes(content, name), **file, **reading)
            data, variables = variables_of(data, further.variables, further.categorical)
            data = mode_cells(data, further.mode)[0] if further.mode else data
        except InputError as error:
            refusal = refusal or error
        else:
            return data, {column: _levels(values) for column, values in variables.items()}, None
    return None, {}, refusal


def _levels(values: Array) -> list[str] | None:
    return sorted(set(values))[: _limits.MODEL_COLUMNS + 1] if values.dtype == object else None


def _row(table: Table, position: int, data: Observations | None, faults: Sequence[BadCell]) -> PreviewRow:
    own = [each for each in faults if each.position == position and each.column in table.names]
    return PreviewRow(
        number=position + 1,
        cells=[text_of(cells[position])[:_LONGEST_CELL] for cells in table.columns[: _limits.PREVIEW_COLUMNS]],
        understood="" if data is None else _understood(data, position + 1),
        faults={table.names.index(each.column): each.complaint for each in own},
    )


def _understood(data: Observations, row: int) -> str:
    merged_into = origin_of(data).merged_into
    if merged_into is not None and merged_into[row - 1] not in (0, row):
        return f"the same specimen as row {merged_into[row - 1]}"
    entries, said = np.flatnonzero(data.row == row), []
    for entry, kind in zip(entries, kinds_of(data.lower[entries], data.upper[entries]), strict=True):
        lower, upper, count = number(data.lower[entry], 6), number(data.upper[entry], 6), int(data.count[entry])
        where = (f"at or below {upper}", f"above {lower}", f"exactly {lower}", f"between {lower} and {upper}")[kind]
        said.append(f"threshold {where}" if count == 1 and len(entries) == 1 else f"{count:,} with a threshold {where}")
    if data.entry is not None and np.isfinite(data.entry[entries]).any():
        said.append(f"entered at {number(data.entry[entries[0]], 6)}")
    return "; ".join(said) or "left out"
