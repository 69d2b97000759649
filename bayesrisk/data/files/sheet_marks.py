"""What a sheet says beyond its values: errors, formulas without a value, merged cells and hidden rows.

calamine reads an error as an empty cell, a merged value in its first cell only, and a formula as whatever number is
stored with it. Each would change a curve silently, so the file is searched for them here. Rows and columns count
from 0.
"""

import io
import re
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from bayesrisk._types import Array

_UNCALCULATED = "a formula that was never calculated"
_REFERENCE = re.compile(r"\$?([A-Za-z]{1,3})\$?(\d{1,9})")
# A sheet above this size is parsed only if it shows one of these signs, or spans many columns.
_ALWAYS_PARSED = 5_000_000
_SIGNS = re.compile(rb"""[<:]f[\s>/]|\st\s*=\s*["']e["']|\shidden\s*=\s*["'][1t]|mergeCell|\sr="[A-Z]{3}""")


class Merge(NamedTuple):
    """The first and last row and column of a merged range."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class SheetMarks:
    """`failed` holds, by row and column, what a cell has in place of a value."""

    failed: dict[tuple[int, int], str] = field(default_factory=dict)
    merges: list[Merge] = field(default_factory=list)
    hidden: list[range] = field(default_factory=list)
    # How far the filled cells reach, where that is known.
    rows: int = 0
    columns: int = 0

    def are_hidden(self, rows: Array) -> Array:
        """For each of the ascending `rows`."""
        hidden = np.zeros(len(rows), dtype=bool)
        for span in self.hidden:
            first, last = np.searchsorted(rows, [span.start, span.stop])
            hidden[first:last] = True
        return hidden

    def reach(self, row: int, column: int) -> None:
        self.rows = max(self.rows, row + 1)
        self.columns = max(self.columns, column + 1)


def marks_of(content: bytes, title: str) -> SheetMarks:
    """Of the sheet `title` in an xlsx, ods or xls file. An xlsb file gives none."""
    if not content.startswith(b"PK"):
        return _xls_marks(content, title)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name.casefold(): name for name in archive.namelist()}
        if "content.xml" in parts:
            return _ods_marks(ElementTree.fromstring(archive.read(parts["content.xml"])), title)
        if "xl/workbook.xml" not in parts:
            return SheetMarks()
        book = ElementTree.fromstring(archive.read(parts["xl/workbook.xml"]))
        links = ElementTree.fromstring(archive.read(parts["xl/_rels/workbook.xml.rels"]))
        sheet = {each.get("name"): each for each in book.iterfind(".//{*}sheet")}[title]
        target = {each.get("Id"): each.attrib["Target"] for each in links}[_attributes(sheet)["id"]]
        xml = archive.read(parts[f"xl/{target.removeprefix('/').removeprefix('xl/')}".casefold()])
    awaits_calculation = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
    return _xlsx_marks(xml, awaits_calculation)


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: Element) -> dict[str, str]:
    return {_local(key): value for key, value in element.attrib.items()}


def _position(reference: str) -> tuple[int, int]:
    """The row and column of a reference such as "AB12"."""
    found = _REFERENCE.fullmatch(reference)
    if not found:
        raise ValueError(f"{reference[:20]!r} names no cell")
    column = 0
    for letter in found[1].upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(found[2]) - 1, column - 1


def _xlsx_marks(xml: bytes, awaits_calculation: bool) -> SheetMarks:
    """xlsxwriter, and so pandas, stores 0 with each formula, and asks for a calculation when the file is opened.

    In such a file, a column whose formulas all have the value 0 was never calculated.
    """
    marks = SheetMarks()
    if len(xml) > _ALWAYS_PARSED and not _SIGNS.search(xml):
        return marks
    formulas: dict[int, dict[int, str]] = defaultdict(dict)  # stored values, by column and row
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith("row") and _local(element.tag) == "row":
            row = int(element.get("r", row + 2)) - 1
            if element.get("hidden") in ("1", "true"):
                marks.hidden.append(range(row, row + 1))
            _mark_xlsx_row(element, row, marks, formulas)
            element.clear()
        elif element.tag.endswith("mergeCell"):
            corners = element.attrib["ref"].split(":")
            marks.merges.append(Merge(*_position(corners[0]), *_position(corners[-1])))
    for column, values in formulas.items():
        if awaits_calculation and set(values.values()) == {"0"}:
            marks.failed |= {(row, column): _UNCALCULATED for row in values}
    return marks


def _mark_xlsx_row(cells: Element, row: int, marks: SheetMarks, formulas: dict[int, dict[int, str]]) -> None:
    column = -1
    for cell in cells:
        column = _position(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
        parts = {_local(part.tag): part.text or "" for part in cell}
        if parts:
            marks.reach(row, column)
        if cell.get("t") == "e":
            marks.failed[row, column] = parts.get("v") or "an error"
        elif "f" in parts and parts.get("v"):
            formulas[column][row] = parts["v"]
        elif "f" in parts and cell.get("t") not in ("str", "inlineStr"):  # those types may have given empty text
            marks.failed[row, column] = _UNCALCULATED


def _ods_marks(document: Element, title: str) -> SheetMarks:
    marks = SheetMarks()
    sheet = {_attributes(each).get("name"): each for each in document.iterfind(".//{*}table")}[title]
    row = 0
    for cells in sheet.iterfind(".//{*}table-row"):
        about = _attributes(cells)
        rows = range(row, row + int(about.get("number-rows-repeated", 1)))
        if about.get("visibility") in ("collapse", "filter"):
            marks.hidden.append(rows)
        column = 0
        for cell in cells:
            columns = range(column, column + int(_attributes(cell).get("number-columns-repeated", 1)))
            _mark_ods_cell(cell, rows, columns, marks)
            column = columns.stop
        row = rows.stop
    return marks


def _mark_ods_cell(cell: Element, rows: range, columns: range, marks: SheetMarks) -> None:
    """One element stands for a run of equal cells, in a run of equal rows."""
    about = _attributes(cell)
    types = {value for key, value in cell.attrib.items() if _local(key) == "value-type"}
    if types or "formula" in about:
        marks.reach(rows.stop - 1, columns.stop - 1)
    height = int(about.get("number-rows-spanned", 1))
    width = int(about.get("number-columns-spanned", 1))
    if height > 1 or width > 1:
        marks.merges.append(Merge(rows.start, columns.start, rows.start + height - 1, columns.start + width - 1))
    text = "".join(cell.itertext()).strip()
    if "error" in types or ("formula" in about and text.startswith(("#", "Err:"))):
        reason = text or "an error"
    elif "formula" in about and not len(cell) and not about.keys() & {"value", "string-value", "boolean-value"}:
        reason = _UNCALCULATED
    else:
        return
    # One bad cell stops the reading of its column, so a long run need not be marked to its end.
    marks.failed |= {(row, column): reason for row in rows[:100] for column in columns[:100]}


def _xls_marks(content: bytes, title: str) -> SheetMarks:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, on_demand=True, logfile=io.StringIO())
    sheet = book.sheet_by_name(title)
    marks = SheetMarks()
    marks.merges = [Merge(top, left, below - 1, past - 1) for top, below, left, past in sheet.merged_cells]
    marks.hidden = [range(row, row + 1) for row, about in sheet.rowinfo_map.items() if about.hidden]
    for row in range(sheet.nrows):
        for column, kind in enumerate(sheet.row_types(row)):
            if kind == xlrd.XL_CELL_ERROR:
                marks.failed[row, column] = xlrd.error_text_from_code.get(sheet.cell_value(row, column), "an error")
    return marks
