"""Finds the table among a file's rows: its header, and where its tests end."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import InputError, Notice
from bayesrisk._types import Array
from bayesrisk._words import counted
from bayesrisk.data.cells import holds_number, is_error, is_missing
from bayesrisk.data.files.header import (
    Row,
    filled,
    found,
    header_position,
    joined_names,
    lines_below,
    names_in,
    numbers_in,
    width_of,
)
from bayesrisk.data.files.sheet_marks import Merge, SheetMarks
from bayesrisk.data.outcomes import meaning_of
from bayesrisk.data.table import Table, check_column_count, check_row_count

HEAD_ROWS = 200

_HEAD_CELLS = 100_000
_NOTE = re.compile(
    r"#|\*|```|(notes?|source|comments?|remarks?|exported|generated|printed|end of|anmerkung|hinweis|quelle)\b", re.I
)
_SUMMARY = re.compile(
    r"((grand |sub)?totals?|sum|summe|gesamt|mean|average|mittelwert|median|sd|std|stabw|min|max):?", re.I
)


def from_rows(
    name: str,
    rows: Iterable[Row],
    most_rows: int,
    wanted: Sequence[str],
    decimal: str | None,
    notes: list[str],
    marks: SheetMarks | None = None,
) -> Table:
    """The table among `rows`, of which there are up to `most_rows`. Whatever is passed over is named in its notes."""
    numbered = ((line, row) for line, row in enumerate(rows, 1) if any(cell != "" for cell in row))
    head = _head(name, numbered)
    head_rows = [row for _, row in head]
    start = header_position(head_rows, wanted)
    header = names_in(head_rows[start])
    if not found(header, wanted) and numbers_in(header) == filled(header):
        raise InputError(f"{name} has no header row. Add a first line that names each column.")
    notes = list(notes)
    if start:
        notes.append(f"Passed over {counted(start, 'line')} above the header.")
    first = start + 1 + lines_below(header, head_rows[start + 1 :])
    for line, _ in head[start + 1 : first]:
        notes.append(f"Line {line}, under the header, holds no test and was passed over.")
    header, full_names = joined_names(head_rows[start - 1] if start else [], header, head_rows[start + 1 : first])
    header = header[: width_of(header)]
    check_column_count(name, len(header), min(most_rows, _limits.ROWS))

    lines, grid = _collect(chain(head[first:], numbered), len(header))
    end = _end_of_table(lines, grid)
    passed = _passed_over(lines[end:], grid[end:])
    lines, grid = lines[:end], grid[:end]
    _check_overflow(name, header, lines, grid)
    merged = _fill_merged(lines, grid, marks.merges) if marks else {}
    kept = [place for place, title in enumerate(header) if title]
    if any(place in merged for place in kept):
        notes.append("A merged cell gives its value to each row that it spans.")
    return Table(
        source=name,
        names=[header[place] for place in kept],
        columns=[grid[:, place] for place in kept],
        lines=lines,
        decimal=decimal,
        notes=notes,
        notices=passed,
        full_names=[full_names[place] for place in kept],
        hidden=marks.are_hidden(lines - 1) if marks else None,
        merged={header[place]: merged[place] for place in kept if place in merged},
    )


def _head(name: str, rows: Iterator[tuple[int, Row]]) -> list[tuple[int, Row]]:
    """The first rows that hold something, among which the header is sought; fewer in a very wide table."""
    head = []
    cells = 0
    for line, row in rows:
        check_column_count(name, len(row))
        if filled(row):
            head.append((line, row))
            cells += filled(row)
        if len(head) == HEAD_ROWS or cells > _HEAD_CELLS:
            break
    if not head:
        raise InputError(f"{name} is empty. It needs a header row, and one row for each test.")
    return head


def _collect(rows: Iterator[tuple[int, Row]], width: int) -> tuple[Array, Array]:
    """Line numbers and a grid of cells, whose extra last column holds whatever lies past the header."""
    lines: list[int] = []
    blocks = [np.empty((0, width + 1), dtype=object)]
    while block := list(islice(rows, 20_000)):
        cells: list[Any] = []
        for line, row in block:
            if not str(row[0]).strip() and not filled(row):
                continue
            lines.append(line)
            cells += row[:width]
            if len(row) > width:
                cells.append(" ".join(map(str, row[width:])).strip())
            else:
                cells += [""] * (width + 1 - len(row))
        blocks.append(np.array(cells, dtype=object).reshape(-1, width + 1))
        check_row_count(len(lines) - HEAD_ROWS)
    return np.array(lines, dtype=int), np.concatenate(blocks)


def _end_of_table(lines: Array, grid: Array) -> int:
    """How many rows are tests. The rest are notes, or totals, below the table."""
    top = grid[: min(HEAD_ROWS, 1 + _HEAD_CELLS // grid.shape[1])]
    numeric = [j for j in range(grid.shape[1]) if sum(map(holds_number, top[:, j])) > filled(top[:, j]) / 2]
    end = position = len(grid)
    while position > 1 and len(grid) - position < HEAD_ROWS:
        position -= 1
        row = grid[position]
        cells = [cell for cell in row if str(cell).strip()]
        first = str(cells[0]).strip()
        is_note = bool(_NOTE.match(first)) and not is_error(first)
        if _SUMMARY.fullmatch(first) and not any(str(c).strip() == first for c in grid[:position][-50:].flat):
            certain = True
        elif (
            any(holds_number(row[j]) or is_error(row[j]) for j in numeric if j == 0 or not is_note)
            or any(meaning_of(cell) is not None for cell in cells)
            or is_missing(first)
        ):
            break
        else:
            after_gap = lines[position] > lines[position - 1] + 1
            alone = len(cells) == 1 and grid.shape[1] > 2 and " " in first
            certain = after_gap or alone or is_note
        if certain:
            end = position
    return end


def _passed_over(lines: Array, grid: Array) -> list[Notice]:
    notices = []
    for line, row in islice(zip(lines, grid, strict=True), _limits.BAD_CELLS_SHOWN):
        text = " ".join(str(cell) for cell in row if cell != "")[:80]
        notices.append(Notice("line-passed-over", f"Line {line}, below the table, was passed over: {text!r}."))
    return notices


def _fill_merged(lines: Array, grid: Array, merges: Iterable[Merge]) -> dict[int, Array]:
    """Copies each merged value over its range. Returns, by column, the cells that hold such a copy."""
    copies: dict[int, Array] = {}
    for merge in merges:
        top, bottom = np.searchsorted(lines - 1, [merge.top, merge.bottom + 1])
        if top == bottom or lines[top] - 1 != merge.top or merge.left >= grid.shape[1]:
            continue
        for place in range(merge.left, min(merge.right + 1, grid.shape[1])):
            grid[top:bottom, place] = grid[top, merge.left]
            first_copy = top + 1 if place == merge.left else top
            if first_copy < bottom:
                copies.setdefault(place, np.zeros(len(grid), dtype=bool))[first_copy:bottom] = True
    return copies


def _check_overflow(name: str, header: list[str], lines: Array, grid: Array) -> None:
    """A cell past the last named column means that the row's cells may have slipped."""
    for place in range(width_of(header), grid.shape[1]):
        for position in np.flatnonzero(grid[:, place] != ""):
            if str(grid[position, place]).strip():
                raise InputError(
                    f"Row {position + 1} (line {lines[position]}) of {name} has more cells than the header has "
                    f"names; the extra one is {grid[position, place]!r}. Name every column, and put a cell that "
                    "holds the delimiter, such as a number with a decimal comma, in quotation marks."
                )
