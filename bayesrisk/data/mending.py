"""A table with one cell changed, as a new file that holds the table alone and that any command can read."""

import csv
import io
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np

from bayesrisk._errors import InputError
from bayesrisk.data.cells import text_of
from bayesrisk.data.files.sources import NamedBytes, open_table
from bayesrisk.data.files.workbooks import is_workbook
from bayesrisk.data.table import Table

# The arguments of `read` that open a mended file.
MENDED_FILE = {"header_row": 1}

_SUFFIX = "-mended"


def mended(name: str, content: bytes, file: dict[str, Any], row: int, column: int, text: str) -> tuple[str, bytes]:
    """The new file's name and content. `row` counts from 1, and `column` from 0."""
    table = open_table(NamedBytes(content, name), **file)
    if not (1 <= row <= len(table) and 0 <= column < len(table.names)):
        raise InputError(f"{name} has no such cell. Reload the page.")
    table = _with_cell(table, row - 1, column, text.strip())
    ending, written = ("xlsx", _as_workbook(table)) if is_workbook(content) else ("csv", _as_text(table))
    new_name = f"{PurePath(name).stem.removesuffix(_SUFFIX)}{_SUFFIX}.{ending}"
    if not _reads_back(table, NamedBytes(written, new_name)):
        raise InputError(
            f"With {text!r} in row {row}, the table would not be read with the same rows, so the cell is unchanged. "
            "Type a value there; to remove a row, change the file and drop it again."
        )
    return new_name, written


def _with_cell(table: Table, position: int, column: int, text: str) -> Table:
    columns = [cells.astype(object) for cells in table.columns]
    columns[column][position] = text
    merged = {name: repeats.copy() for name, repeats in table.merged.items()}
    if table.names[column] in merged:
        merged[table.names[column]][position] = False
    return replace(table, columns=columns, merged=merged)


def _as_text(table: Table) -> bytes:
    """The delimiter stays, since it is evidence of the decimal mark."""
    delimiter = table.delimiter if table.delimiter in (",", ";") else "\t"
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([table.names, *zip(*table.columns, strict=True)])
    return text.getvalue().encode("utf-8-sig")


def _as_workbook(table: Table) -> bytes:
    """Numbers stay numbers. Hidden rows and merged cells stay too, since the reader warns of them."""
    from xlsxwriter import Workbook

    written = io.BytesIO()
    with Workbook(written, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        sheet = book.add_worksheet()
        for column, (name, cells) in enumerate(zip(table.names, table.columns, strict=True)):
            for first, last in _merged_runs(table, column):
                sheet.merge_range(first + 1, column, last + 1, column, "")
            for line, cell in enumerate([name, *cells]):
                if isinstance(cell, int | float):
                    sheet.write(line, column, cell)
                elif text_of(cell):
                    sheet.write_string(line, column, text_of(cell))  # never a formula
        for position in np.flatnonzero([] if table.hidden is None else table.hidden).tolist():
            sheet.set_row(position + 1, options={"hidden": True})
    return written.getvalue()


def _merged_runs(table: Table, column: int) -> list[tuple[int, int]]:
    """The first and the last position of each cell that spans several rows."""
    cells, last_of = table.columns[column], dict[int, int]()
    first = previous = -1
    for position in np.flatnonzero(table.merged.get(table.names[column], [])).tolist():
        if position and cells[position] == cells[position - 1]:
            first = first if previous == position - 1 else position - 1
            last_of[first] = previous = position
    return list(last_of.items())


def _reads_back(table: Table, source: NamedBytes) -> bool:
    """A row that is emptied, or that comes to look like a note, would be passed over."""
    try:
        found = open_table(source, header_row=MENDED_FILE["header_row"])
    except InputError:
        return False
    return found.names == table.names and all(
        list(map(text_of, new)) == list(map(text_of, old))
        for new, old in zip(found.columns, table.columns, strict=True)
    )
