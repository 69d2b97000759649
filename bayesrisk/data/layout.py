"""Finds the table in a file: its delimiter, its header, and where its rows end."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np

from bayesrisk._errors import InputError, Notice
from bayesrisk._types import Array
from bayesrisk._words import counted
from bayesrisk.data.cells import is_missing, looks_numeric
from bayesrisk.data.outcomes import meaning_of
from bayesrisk.data.table import Table, check_row_count, matching

HEAD_ROWS = 200

_DELIMITERS = ("\t", ";", "|", ",", " ")
_SEP_LINE = re.compile(r'"?sep=(.)"?[^\w\r\n]*(\r\n|\r|\n)', re.IGNORECASE)
_UNIT_GAP = re.compile(r"(?<=[^\W\d]) (?=[\[(])")  # in "force (kN)", the space separates no cells
_RULE = re.compile(r":?[-=_]{3,}:?")
_UNIT = re.compile(
    r"[\[(].*[\])]|-|%|°[CF]?|[kMGmµ]?(N|Pa|Nm|J|V|m|s|g)|h|hrs?|hours|years?|yrs?|km/h|m/s|lbf?|psi|cycles"
)
_NOTE = re.compile(r"#|\*|```|(notes?|source|comments?|remarks?|exported|generated|printed|end of)\b", re.I)
_SUMMARY = re.compile(r"((grand |sub)?totals?|sum|summe|mean|average|median|sd|std|min|max):?", re.I)

Row = Sequence[Any] | Array


def from_text(name: str, text: str, wanted: Sequence[str], decimal: str | None, notes: list[str]) -> Table:
    if declared := _SEP_LINE.match(text):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        head = [line for line in re.split(r"\r\n|\r|\n", text[:200_000]) if line.strip()][:HEAD_ROWS]
        delimiter = max((*_DELIMITERS, "\x00"), key=lambda d: _fitness("\n".join(head), d, wanted))
    try:
        table = from_rows(name, _split(text, delimiter, strict=True), wanted, decimal, notes)
    except csv.Error as error:
        raise InputError(
            f"{name} has a quotation mark that is not closed where its cell ends ({error}). Mend that cell."
        ) from None
    table.delimiter = delimiter
    if delimiter == " " and len(short := np.flatnonzero(table.columns[-1] == "")):
        raise InputError(
            f"In {name}, {table.where(short[0])} has fewer cells than the header has names. Where spaces separate "
            "the cells, that leaves open which is missing: write NA for a missing value, and quote names with spaces."
        )
    return table


def _split(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    lines: Iterable[str] = io.StringIO(text, newline=None)
    if delimiter == "\x00":  # a single column
        return ([line.strip().strip('"')] for line in lines)
    if delimiter == " ":
        lines = (_UNIT_GAP.sub("\u00a0", line.replace("\t", " ").strip()) for line in lines)
    elif '" ' in text:  # padding after a closing quotation mark is harmless
        padding = re.compile(rf'" +(?={re.escape(delimiter)}|$)')
        lines = (padding.sub('"', line) for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _fitness(head: str, delimiter: str, wanted: Sequence[str]) -> tuple[int, bool, float]:
    """How well a delimiter explains a file: wanted names found, a real table, and rows of even width."""
    try:
        rows = [row for row in _split(head, delimiter) if _filled(row)]
    except csv.Error:
        rows = []
    if not rows:
        return -1, False, 0.0
    start = _header_position(rows, wanted)
    width = len(rows[start])
    body = rows[start + 1 :] or rows
    even = sum(_width(rows[start]) <= len(row) <= width + (delimiter == " ") for row in body) / len(body)
    is_table = width > 1 and even > 0.5 and _numbers(rows[start]) < width
    is_headless = 1 < width == _numbers(rows[start])
    return (
        _found(rows[start], wanted),
        is_table,
        round(even, 1) if is_table else is_headless + (delimiter == "\x00") / 2,
    )


def _filled(row: Row) -> int:
    return sum(bool(str(cell).strip()) for cell in row)


def _width(row: Row) -> int:
    return max((place + 1 for place, cell in enumerate(row) if str(cell).strip()), default=0)


def _numbers(row: Row) -> int:
    return sum(looks_numeric(cell) for cell in row)


def _found(row: Row, wanted: Sequence[str]) -> int:
    names = [_header_name(cell) for cell in row]
    return sum(bool(matching(want, names)) for want in wanted)


def _header_name(cell: Any) -> str:
    return f"{cell:g}" if isinstance(cell, float) else " ".join(str(cell).split())


def _header_position(rows: list[Row] | list[list[str]], wanted: Sequence[str]) -> int:
    """The row with most of the wanted names; without any, the first full row of text."""
    usual = Counter(_filled(row) for row in rows).most_common(1)[0][0]
    return max(
        range(len(rows)),
        key=lambda at: (_found(rows[at], wanted), _filled(rows[at]) >= usual, not _numbers(rows[at]), -at),
    )


def from_rows(name: str, rows: Iterable[Row], wanted: Sequence[str], decimal: str | None, notes: list[str]) -> Table:
    """The table among `rows`. Whatever is passed over is named in its notes."""
    numbered = ((line, row) for line, row in enumerate(rows, 1) if any(cell != "" for cell in row))
    head = [(line, row) for line, row in islice(numbered, HEAD_ROWS) if _filled(row)]
    if not head:
        raise InputError(f"{name} is empty. It needs a header row, and one row for each test.")
    start = _header_position([row for _, row in head], wanted)
    header = [_header_name(cell) for cell in head[start][1]]
    if not _found(header, wanted) and _numbers(header) == _filled(header):
        raise InputError(f"{name} has no header row. Add a first line that names each column.")
    if start:
        notes = [*notes, f"Passed over {counted(start, 'line')} above the header."]
    body = head[start + 1 :]
    if body and _is_units(body[0][1]):
        notes = [*notes, f"Line {body.pop(0)[0]}, under the header, holds no test and was passed over."]
    lines, grid = _collect(chain(body, numbered), len(header))
    end = _end_of_table(lines, grid)
    texts = [" ".join(str(cell) for cell in row if cell != "")[:80] for row in grid[end:]]
    passed = [
        Notice("line-passed-over", f"Line {line}, below the table, was passed over: {text!r}.")
        for line, text in zip(lines[end:], texts, strict=True)
    ]
    _check_overflow(name, header, lines[:end], grid[:end])
    kept = [place for place, title in enumerate(header) if title]
    columns = [grid[:end, place] for place in kept]
    return Table(name, [header[p] for p in kept], columns, lines[:end], decimal, notes, passed[:20])


def _is_units(row: Row) -> bool:
    cells = [str(cell).strip() for cell in row if str(cell).strip()]
    return all(_UNIT.fullmatch(cell) or _RULE.fullmatch(cell) for cell in cells) and not any(
        meaning_of(cell) is not None or looks_numeric(cell.strip("[]()")) for cell in cells if cell != "-"
    )


def _collect(rows: Iterator[tuple[int, Row]], width: int) -> tuple[Array, Array]:
    """Line numbers and a grid of cells, whose extra last column holds whatever lies past the header."""
    lines: list[int] = []
    blocks = [np.empty((0, width + 1), dtype=object)]
    while block := list(islice(rows, 20_000)):
        cells: list[Any] = []
        for line, row in block:
            if not str(row[0]).strip() and not _filled(row):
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
    top = grid[:HEAD_ROWS]
    numeric = [j for j in range(grid.shape[1]) if _numbers(top[:, j]) > _filled(top[:, j]) / 2]
    end = position = len(grid)
    while position > 1 and len(grid) - position < HEAD_ROWS:
        position -= 1
        row = grid[position]
        cells = [cell for cell in row if str(cell).strip()]
        first = str(cells[0]).strip()
        if _SUMMARY.fullmatch(first) and not any(str(c).strip() == first for c in grid[:position][-50:].flat):
            certain = True
        elif (
            any(looks_numeric(row[j]) for j in numeric if j == 0 or not _NOTE.match(first))
            or any(meaning_of(cell) is not None for cell in cells)
            or is_missing(first)
        ):
            break
        else:
            after_gap = lines[position] > lines[position - 1] + 1
            alone = len(cells) == 1 and grid.shape[1] > 2 and " " in first
            certain = after_gap or alone or bool(_NOTE.match(first))
        if certain:
            end = position
    return end


def _check_overflow(name: str, header: list[str], lines: Array, grid: Array) -> None:
    """A cell past the last named column means that the row's cells may have slipped."""
    for place in range(_width(header), grid.shape[1]):
        for position in np.flatnonzero(grid[:, place] != ""):
            if str(grid[position, place]).strip():
                raise InputError(
                    f"Row {position + 1} (line {lines[position]}) of {name} has more cells than the header has "
                    f"names; the extra one is {grid[position, place]!r}. Name every column, and put a cell that "
                    "holds the delimiter, such as a number with a decimal comma, in quotation marks."
                )
