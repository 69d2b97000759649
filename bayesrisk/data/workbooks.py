"""Tables in xlsx, xls and ods workbooks."""

import io
import re
import zipfile
from collections.abc import Sequence
from functools import reduce
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook

from bayesrisk._errors import InputError, unknown
from bayesrisk.data import layout
from bayesrisk.data.table import Table, check_row_count, check_size, matching

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_INDEX = "workbook.xml", "_rels/workbook.xml.rels"
# A cell of type "e"; or a formula with no value, unless it is of type "str" and so gave empty text.
_FAILED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?:[^>]* t="e"|(?![^>]* t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def from_workbook(
    name: str, content: bytes, wanted: Sequence[str], sheet: str | int | None, decimal: str | None
) -> Table:
    try:
        if content.startswith(_ZIP):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                check_size(f"{name}, unpacked,", sum(entry.file_size for entry in archive.infolist()))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        titles = book.sheet_names if sheet is None else [_sheet_title(book.sheet_names, sheet)]
        sheets = {title: book.get_sheet_by_name(title) for title in titles}
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"{name} cannot be opened as a workbook ({error}). Save it again as xlsx.") from None
    filled = [title for title, cells in sheets.items() if cells.height]
    if not filled:
        raise InputError(f"{name} has no cells. Choose another file or --sheet.")
    fitting = [
        title
        for title in filled
        if any(
            all(matching(want, [str(cell) for cell in row]) for want in wanted)
            for row in sheets[title].to_python(nrows=layout.HEAD_ROWS)
        )
    ] or filled
    if len(fitting) > 1:
        raise InputError(f"{name} has a table on several sheets: {', '.join(fitting)}. Choose one with --sheet.")
    chosen = sheets[fitting[0]]
    check_row_count(chosen.height - layout.HEAD_ROWS)
    notes = [f"Read from the sheet {fitting[0]!r}."] if len(book.sheet_names) > 1 else []
    rows: Any = chosen.iter_rows()
    if failed := _failed_cells(content, fitting[0]):
        rows = dict(enumerate(chosen.to_python(skip_empty_area=False)))
        for row, column in failed:
            cells = rows.setdefault(row, [])
            cells += [""] * (column + 1 - len(cells))
            cells[column] = cells[column] if cells[column] != "" else "#ERROR"
        rows = [rows.get(row, []) for row in range(max(rows) + 1)]
    return layout.from_rows(name, rows, wanted, decimal, notes)


def _failed_cells(content: bytes, title: str) -> list[tuple[int, int]]:
    """In an xlsx sheet, the errors and the formulas that were never calculated.

    calamine reads both as empty, and an empty bound would pass for an open end.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            book, links = (ElementTree.fromstring(archive.read(f"xl/{part}")) for part in _INDEX)
            sheet = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == title)
            link = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
            target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
            cells = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    except (KeyError, StopIteration, zipfile.BadZipFile, ElementTree.ParseError):  # xls or ods
        return []
    return [
        (int(row) - 1, reduce(lambda total, letter: 26 * total + letter - 64, letters, 0) - 1)
        for letters, row in (_FAILED.findall(cells) if b't="e"' in cells or b"</f>" in cells else [])
    ]


def _sheet_title(titles: list[str], sheet: str | int) -> str:
    for title in titles:
        if title.casefold() == str(sheet).casefold():
            return title
    if str(sheet).isdigit() and 1 <= int(sheet) <= len(titles):
        return titles[int(sheet) - 1]
    raise unknown("sheet", sheet, titles, "A sheet's number, counted from 1, also works.")
