"""Finds the table among a file's rows: its header, and where its tests end."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, dropwhile, islice
from typing import Any, NamedTuple

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import InputError, Notice
from bayesrisk._types import Array
from bayesrisk._words import counted, listed
from bayesrisk.data.cells import holds_number, is_error, is_missing
from bayesrisk.data.files.header import (
    Row,
    filled,
    found,
    header_position,
    is_a_test,
    joined_names,
    lines_below,
    may_number_columns,
    names_in,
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
    header_row: int | None,
    notes: list[str],
    marks: SheetMarks | None = None,
) -> Table:
    """The table among `rows`, of which there are up to `most_rows`. Whatever is passed over is named in its notes."""
    numbered: Iterator[tuple[int, Row]]
    numbered = ((line, row) for line, row in enumerate(rows, 1) if any(cell != "" for cell in row))
    if header_row:
        numbered = dropwhile(lambda each: each[0] < header_row - 1, numbered)
    head = _head(name, numbered, header_row)
    header, full_names, first, said, doubts = _header(name, head, wanted, header_row)
    notes = [*notes, *said]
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
        notices=[*doubts, *passed],
        full_names=[full_names[place] for place in kept],
        hidden=marks.are_hidden(lines - 1) if marks else None,
        merged={header[place]: merged[place] for place in kept if place in merged},
    )


class _Header(NamedTuple):
    """The columns' names, the place of the first test among the first rows, and what is to be said of that."""

    names: list[str]
    full_names: list[str]
    first: int
    notes: list[str]
    notices: tuple[Notice, ...] = ()


def _header(name: str, head: list[tuple[int, Row]], wanted: Sequence[str], header_row: int | None) -> _Header:
    lines, rows = [line for line, _ in head], [row for _, row in head]
    if header_row == 0:
        return _without_header(head, 0)
    start = lines.index(header_row) if header_row else header_position(rows, wanted)
    header = names_in(rows[start])
    looks_like_a_test = not header_row and is_a_test(rows[start], rows[start + 1 :])
    if looks_like_a_test and not found(header, wanted):
        if may_number_columns(header):
            raise InputError(
                f"Line {lines[start]} of {name} may be a header of numbers, or the first test. "
                f"Give --header-row {lines[start]} if it is the header, and --header-row 0 if there is none."
            )
        return _without_header(head, start)
    notes = [f"Passed over {counted(start, 'line')} above the header."] if start and not header_row else []
    first = start + 1 + lines_below(header, rows[start + 1 :])
    notes += [f"Line {line}, under the header, holds no test and was passed over." for line in lines[start + 1 : first]]
    header, full_names = joined_names(rows[start - 1] if start else [], header, rows[start + 1 : first])
    message = (
        f"Line {lines[start]} was taken as the header, since the flags name its cells, but it looks like a test. If it "
        f"is one, give --header-row 0, and column1, column2 and so on as names; else --header-row {lines[start]}."
    )
    doubts = (Notice("line-passed-over", message),) if looks_like_a_test else ()
    return _Header(header[: width_of(header)], full_names, first, notes, doubts)


def _without_header(head: list[tuple[int, Row]], first: int) -> _Header:
    """As wide as most rows are, so that a row whose cells have slipped is still refused."""
    rows = [row for _, row in head[first:]]
    width = min(Counter(map(len, rows)).most_common(1)[0][0], max(map(width_of, rows)))
    names = [f"column{place + 1}" for place in range(width)]
    note = (
        f"Line {head[first][0]} was read as the first test, and the columns are called {listed(names, 3)}. "
        "If there is a header, give its line with --header-row."
    )
    return _Header(names, names, first, [note])


def _head(name: str, rows: Iterator[tuple[int, Row]], header_row: int | None) -> list[tuple[int, Row]]:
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
    if header_row and header_row not in (line for line, _ in head):
        raise InputError(f"--header-row is {header_row}, but that line of {name} is empty. Count its lines from 1.")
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
