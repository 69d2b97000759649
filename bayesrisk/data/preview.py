"""A table as a page shows it: its cells, how each row is understood, and what stands in the way."""

from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import InputError
from bayesrisk._words import number
from bayesrisk.data.cells import text_of
from bayesrisk.data.faults import BadCell, BadCellsError
from bayesrisk.data.files.sources import NamedBytes, open_table
from bayesrisk.data.observations import Observations, kinds_of, origin_of
from bayesrisk.data.reader import read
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
    """`summary` says how the table was read, or else `error` why it was not."""

    columns: list[str]
    rows: list[PreviewRow]
    total_rows: int
    summary: str | None
    error: str | None
    warnings: list[str]


def preview(
    name: str, content: bytes, file: Mapping[str, Any], reading: Mapping[str, Any] | None, variables: Sequence[str]
) -> Preview:
    """Without a `reading`, only the cells. The first rows are shown, and any later ones that have a bad cell."""
    data, error, faults = None, None, list[BadCell]()
    if reading is not None:
        try:
            data = read(NamedBytes(content, name), **file, **reading)
            data = variables_of(data, variables)[0] if variables else data
        except InputError as refusal:
            data, error = None, str(refusal)
            faults = refusal.cells if isinstance(refusal, BadCellsError) else []
    table = origin_of(data).table if data else open_table(NamedBytes(content, name), **file)
    columns = table.names[: _limits.PREVIEW_COLUMNS]
    positions = sorted(
        {
            *range(min(len(table), _limits.PREVIEW_ROWS)),
            *(each.position for each in faults if each.position < len(table)),
        }
    )
    return Preview(
        columns=columns,
        rows=[_row(table, position, data, faults) for position in positions],
        total_rows=len(table),
        summary=None if data is None else repr(data),
        error=error,
        warnings=[] if data is None else [notice.message for notice in origin_of(data).notices],
    )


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
