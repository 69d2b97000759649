"""Splits text into rows of cells, by whichever delimiter explains it best."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import InputError
from bayesrisk.data.files import layout
from bayesrisk.data.files.header import filled, found, header_position, width_of
from bayesrisk.data.table import Table, check_cell_sizes, check_column_count, long_cell_error

_ONE_COLUMN = "\x00"
_DELIMITERS = ("\t", ";", "|", ",", " ", _ONE_COLUMN)
_HEAD_CHARACTERS = 200_000
_SEP_LINE = re.compile(r'"?sep=([^"\r\n])"?[^\w\r\n]*(\r\n|\r|\n)', re.IGNORECASE)
_UNIT_GAP = re.compile(r"(?<=[^\W\d]) (?=[\[(])")  # in "force (kN)", the space separates no cells


def from_text(
    name: str, text: str, wanted: Sequence[str], decimal: str | None, header_row: int | None, notes: list[str]
) -> Table:
    declared = _SEP_LINE.match(text)
    if declared:
        text = text[declared.start(2) :]  # its line stays, so that the others keep their numbers
    head = _head(text, header_row or 1)
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda each: _fitness(head, each, wanted))
    if header_row != 0 and _has_row_names(head, delimiter):
        text = text.replace(head[0], f'""{delimiter}{head[0].lstrip()}', 1)
    lines = _lines_within_limits(name, text, delimiter)
    most_rows = max(text.count("\n"), text.count("\r"))
    try:
        rows = _split(lines, delimiter, strict=True)
        table = layout.from_rows(name, rows, most_rows, wanted, decimal, header_row, notes)
    except csv.Error as error:
        if "field limit" in str(error):
            raise long_cell_error(name) from None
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


def _head(text: str, start: int) -> list[str]:
    """The first lines from `start` that hold something. One that is cut off is kept only if there is no other."""
    lines = [line for line in re.split(r"\r\n|\r|\n", text[:_HEAD_CHARACTERS])[start - 1 :] if line.strip()]
    if len(text) > _HEAD_CHARACTERS and len(lines) > 1:
        lines.pop()
    return lines[: layout.HEAD_ROWS]


def _lines_within_limits(name: str, text: str, delimiter: str) -> Iterator[str]:
    """Refuses a huge line before any work is spent on its cells."""
    for line in io.StringIO(text, newline=None):
        if len(line) > _limits.CELL_CHARACTERS:
            pieces = line.split(delimiter, _limits.CELL_CHARACTERS + _limits.COLUMNS)
            if len(pieces) > _limits.CELL_CHARACTERS + _limits.COLUMNS and delimiter != " ":
                check_column_count(name, len(pieces))
            if delimiter == " ":
                pieces = line.split(None, _limits.COLUMNS)
                check_column_count(name, len(pieces))
            check_cell_sizes(name, (piece.strip('"\n') for piece in pieces))
        yield line


def _split(lines: Iterable[str], delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    if delimiter == _ONE_COLUMN:
        return ([line.strip().strip('"')] for line in lines)
    if delimiter == " ":
        lines = (_UNIT_GAP.sub("\u00a0", line.replace("\t", " ").strip()) for line in lines)
    else:
        lines = (_without_padding(line, delimiter) if '" ' in line else line for line in lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _without_padding(line: str, delimiter: str) -> str:
    """Spaces after a closing quotation mark are harmless."""
    return re.sub(rf'" +(?={re.escape(delimiter)}|$)', '"', line)


def _rows(head: list[str], delimiter: str) -> list[list[str]]:
    try:
        return [row for row in _split((f"{line}\n" for line in head), delimiter) if filled(row)]
    except csv.Error:
        return []


def _fitness(head: list[str], delimiter: str, wanted: Sequence[str]) -> tuple[int, bool, float]:
    """How well a delimiter explains a file: wanted names found, a real table, and rows of even width."""
    rows = _rows(head, delimiter)
    if not rows:
        return -1, False, 0.0
    start = header_position(rows, wanted)
    header = rows[start]
    body = rows[start + 1 :] or rows
    shortest = width_of(header)
    longest = len(header) + 1 if delimiter == " " or _has_row_names(head, delimiter) else len(header)
    even = sum(shortest <= len(row) <= longest for row in body) / len(body)
    if len(header) > 1 and even > 0.5:
        return found(header, wanted), True, round(even, 1)
    return found(header, wanted), False, 0.5 if delimiter == _ONE_COLUMN else 0.0


def _has_row_names(head: list[str], delimiter: str) -> bool:
    """Whether each row opens with a name that the header has no cell for.

    R's write.table quotes those names, and a printed data frame indents its header. Without either sign, the
    extra cell may be any of them.
    """
    rows = _rows(head, delimiter)
    if len(rows) < 2 or any(len(row) != len(rows[0]) + 1 for row in rows[1:-1] or rows[1:]):
        return False
    names = [row[0] for row in rows[1:]]
    if len(set(names)) < len(names):
        return False
    is_printed = delimiter == " " and head[0].startswith(" ") and all(name.isdecimal() for name in names)
    is_written = all(line.startswith('"') for line in head) and not any(line.endswith(delimiter) for line in head)
    return is_written or (is_printed and not head[-1].startswith(" "))
