"""Tables in xlsx, xls and ods workbooks."""

import io
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from bayesrisk._errors import InputError, Notice, unknown
from bayesrisk.data.cells import ERROR
from bayesrisk.data.files import layout
from bayesrisk.data.files.header import found
from bayesrisk.data.files.sheet_marks import SheetMarks, marks_of
from bayesrisk.data.table import Table, check_cell_sizes, check_column_count, check_row_count, check_size

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class SeveralSheetsError(InputError):
    """More than one sheet may hold the table. It carries their titles, and the workbook to read each from."""

    titles: list[str]
    content: bytes


class _Sheet(NamedTuple):
    title: str
    cells: CalamineSheet
    marks: SheetMarks


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def visible_sheets(name: str, content: bytes) -> list[str]:
    """Their titles; none for a text file."""
    if not is_workbook(content):
        return []
    with _damage_reported(name):
        about = _opened(name, content).sheets_metadata
    return [
        each.name for each in about if (each.typ, each.visible) == (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
    ]


def _opened(name: str, content: bytes) -> CalamineWorkbook:
    if content.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_size(f"{name}, unpacked,", sum(entry.file_size for entry in archive.infolist()))
    return CalamineWorkbook.from_filelike(io.BytesIO(content))


def from_workbook(
    name: str,
    content: bytes,
    wanted: Sequence[str],
    sheet: str | int | None,
    decimal: str | None,
    header_row: int | None,
) -> Table:
    """A hidden sheet is read only if it is asked for, or if it alone has the wanted columns."""
    with _damage_reported(name):
        book = _opened(name, content)
        about = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        hidden = [each.name for each in about if each.visible != SheetVisibleEnum.Visible]
        visible = [each.name for each in about if each.name not in hidden]
        titles = visible if sheet is None else [_sheet_title(book.sheet_names, sheet)]
        sheets = _filled_sheets(name, content, book, titles)
        fitting = _with_columns(sheets, wanted)
        if not fitting and sheet is None:
            fitting = _with_columns(_filled_sheets(name, content, book, hidden), wanted)
        chosen = _only_one(name, content, fitting or sheets)
        check_row_count(chosen.cells.height - layout.HEAD_ROWS)
        rows = _rows_of(chosen)
    check_cell_sizes(name, (cell for row in rows for cell in row))
    notes = [f"Read from the sheet {chosen.title!r}."] if len(book.sheet_names) > 1 else []
    table = layout.from_rows(name, rows, len(rows), wanted, decimal, header_row, notes, chosen.marks)
    if sheet is None and chosen.title in hidden:
        message = f"Only the hidden sheet {chosen.title!r} has these columns. Check that it is the one that you mean."
        table.notices.append(Notice("hidden-rows", message))
    return table


@contextmanager
def _damage_reported(name: str) -> Iterator[None]:
    """A damaged file can fail in any way in the zip, XML and xls readers; calamine may also panic."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError, ImportError):
        raise
    except BaseException as error:  # a panic in Rust is no Exception
        raise InputError(f"{name} cannot be opened as a workbook ({error}). Save it again as xlsx.") from None


def _filled_sheets(name: str, content: bytes, book: CalamineWorkbook, titles: list[str]) -> list[_Sheet]:
    sheets = []
    for title in titles:
        marks = marks_of(content, title)
        check_column_count(f"The sheet {title!r} of {name}", marks.columns, marks.rows)  # before it fills the memory
        sheets.append(_Sheet(title, book.get_sheet_by_name(title), marks))
    return [sheet for sheet in sheets if sheet.cells.height]


def _with_columns(sheets: list[_Sheet], wanted: Sequence[str]) -> list[_Sheet]:
    return [
        sheet
        for sheet in sheets
        if any(found(row, wanted) == len(wanted) for row in sheet.cells.to_python(nrows=layout.HEAD_ROWS))
    ]


def _only_one(name: str, content: bytes, sheets: list[_Sheet]) -> _Sheet:
    if not sheets:
        raise InputError(f"{name} has no cells. Choose another file or --sheet.")
    if len(sheets) > 1:
        titles = [sheet.title for sheet in sheets]
        error = SeveralSheetsError(
            f"{name} has a table on several sheets: {', '.join(titles)}. Choose one with --sheet."
        )
        error.titles = titles
        error.content = content
        raise error
    return sheets[0]


def _rows_of(sheet: _Sheet) -> list[list[Any]]:
    """From the sheet's first row and column, so that the marks' positions hold."""
    rows: list[list[Any]] = sheet.cells.to_python(skip_empty_area=False)
    for (row, column), reason in sheet.marks.failed.items():
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = f"{ERROR} {reason}"
    return rows


def _sheet_title(titles: list[str], sheet: str | int) -> str:
    for title in titles:
        if title.casefold() == str(sheet).casefold():
            return title
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(titles):
        return titles[int(sheet) - 1]
    raise unknown("sheet", sheet, titles, "A sheet's number, counted from 1, also works.")
