"""What a workbook says beyond its values: merged cells, formulas, errors, and what is hidden."""

import re
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, table, text
from support import INF, classical, codes, message

import bayesrisk as br

BOUNDS = [["lo", "hi"], [1, 3], [2, None], [4, 6], [7, None]]


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def saved(book, tmp_path, edit=None):
    """`edit` rewrites the sheet's XML."""
    path = tmp_path / "a.xlsx"
    book.save(path)
    if edit:
        with zipfile.ZipFile(path) as archive:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
        with zipfile.ZipFile(path, "w") as archive:
            for name, part in parts.items():
                archive.writestr(name, edit(part) if "sheet1" in name else part)
    return path


def test_a_merged_bound_is_not_an_open_end(tmp_path):
    book = workbook([["A title"], [], *([None, *row] for row in BOUNDS)])
    book.active.merge_cells("A1:C1")
    book.active.merge_cells("C4:C5")
    data = br.read(saved(book, tmp_path), lower="lo", upper="hi")
    assert data.upper.tolist() == [3, 3, 6, INF]
    assert "merged" in repr(data)


def test_a_value_merged_over_both_bounds_is_exact(tmp_path):
    book = workbook(BOUNDS)
    book.active.merge_cells("A3:B3")
    assert br.read(saved(book, tmp_path), lower="lo", upper="hi").upper.tolist() == [3, 2, 6, INF]


@pytest.mark.parametrize(
    ("ranges", "arguments", "pattern"),
    [(["C2:C3"], {"count": "n"}, "count again"), (["A2:A3", "B2:B3"], {"ignore": "n"}, "no value of its own")],
)
def test_a_merged_cell_never_doubles_a_specimen(tmp_path, ranges, arguments, pattern):
    book = workbook([["x", "y", "n"], [1, 0, 5], [1, 1, 2], [3, 1, 4]])
    for cells in ranges:
        book.active.merge_cells(cells)
    with pytest.raises(br.InputError, match=f"row 2.*merged.*{pattern}"):
        br.read(saved(book, tmp_path), load="x", outcome="y", **arguments)


def with_formulas(path, values):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["x", "ais", "y"])
        for row, (grade, value) in enumerate(zip([0, 3, 1], values, strict=True), 1):
            sheet.write_row(row, 0, [row + 0.5, grade])
            sheet.write_formula(row, 2, f"=IF(B{row + 1}>=2,1,0)", None, value)
    return path


def test_formulas_that_were_never_calculated(tmp_path):
    path = with_formulas(tmp_path / "a.xlsx", [0, 0, 0])
    with pytest.raises(br.InputError, match="formula that was never calculated"):
        br.read(path, load="x", outcome="y")
    assert br.read(path, load="x", severity="ais", at_least=2).counts["injured"] == 1
    assert br.read(with_formulas(path, [0, 1, 0]), load="x", outcome="y").counts["injured"] == 1


EDITS = {
    "as written": None,
    "prefixed": lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "type first": lambda xml: re.sub(r'<c (r="\w+") (t="e")', r"<c \2 \1", xml),
    "no references": lambda xml: re.sub(r' r="\w+"', "", xml),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_error_cell_however_it_is_written(tmp_path, edit):
    book = workbook([*BOUNDS[:2], [2, "#N/A"], *BOUNDS[3:]])
    with pytest.raises(br.InputError, match=r"^Column 'hi', row 2: .*#N/A"):
        br.read(saved(book, tmp_path, EDITS[edit]), lower="lo", upper="hi")


def test_an_error_is_no_category_and_no_survivor(tmp_path):
    path = saved(workbook([["x", "y", "g"], [1, "seal", "a"], [2, "#REF!", "b"], [3, "seal", "#REF!"]]), tmp_path)
    with pytest.raises(br.InputError, match=r"row 2.*#REF!"):
        br.read(path, load="x", event="y", injured_value="seal", otherwise="uninjured")
    with pytest.raises(br.InputError, match=r"row 3.*#REF!"):
        classical(br.read(path, lower="x", upper="x"), covariates="g")


def test_hidden_rows_are_fitted_and_named(tmp_path):
    book = workbook([[*row, side] for row, side in zip(BOUNDS, ["g", *"abaa"], strict=True)])
    book.active.row_dimensions[3].hidden = True
    fit = classical(br.read(saved(book, tmp_path), lower="lo", upper="hi"))
    assert fit.data.specimens == 4
    assert "row 2 (in the sheet: 3)" in message(fit, "hidden-rows")
    assert "hidden-rows" not in codes(classical(br.read(tmp_path / "a.xlsx", lower="lo", upper="hi", where="g=a")))


def test_a_hidden_sheet_is_passed_over(tmp_path):
    book = workbook(BOUNDS)
    for row in BOUNDS[:3]:
        (book["new"] if "new" in book else book.create_sheet("new")).append(row)
    book["Sheet"].sheet_state = "hidden"
    book.active = 1
    assert len(br.read(saved(book, tmp_path), lower="lo", upper="hi")) == 2
    assert len(br.read(tmp_path / "a.xlsx", lower="lo", upper="hi", sheet="Sheet")) == 4


def test_old_excel(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("A")
    for row, cells in enumerate([["lo", "hi", "bad"], [1], [2], [4, 6, 7]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    sheet.write_merge(1, 2, 1, 1, 3)
    sheet.row(1).set_cell_error(2, "#DIV/0!")
    sheet.row(3).hidden = True
    book.save(tmp_path / "a.xls")
    assert_marks_are_seen(tmp_path / "a.xls")


def test_open_document(tmp_path):
    def cell(value, **more):
        about = {"valuetype": "string"} if isinstance(value, str) else {"valuetype": "float", "value": value}
        made = table.TableCell(**about, **more)
        made.addElement(text.P(text=str(value)))
        return made

    sheet = table.Table(name="A")
    for cells, more in (
        ([cell("lo"), cell("hi"), cell("bad")], {}),
        ([cell(1), cell(3, numberrowsspanned=2), cell("#DIV/0!", formula="of:=1/0", stringvalue="")], {}),
        ([cell(2), table.CoveredTableCell()], {}),
        ([cell(4), cell(6), cell(7)], {"visibility": "filter"}),
    ):
        sheet.addElement(row := table.TableRow(**more))
        for each in cells:
            row.addElement(each)
    book = opendocument.OpenDocumentSpreadsheet()
    book.spreadsheet.addElement(sheet)
    book.save(str(tmp_path / "a.ods"))
    assert_marks_are_seen(tmp_path / "a.ods")


def assert_marks_are_seen(path):
    data = br.read(path, lower="lo", upper="hi")
    assert data.upper.tolist() == [3, 3, 6]
    assert "row 3" in message(classical(data), "hidden-rows")
    with pytest.raises(br.InputError, match=r"'bad', row 1.*#DIV/0!"):
        br.read(path, lower="lo", upper="bad")


def test_a_stray_cell_far_away_is_refused_before_it_fills_the_memory(tmp_path):
    book = workbook(BOUNDS)
    book.active["XFD1000000"] = 1
    with pytest.raises(br.InputError, match="stray cell"):
        br.read(saved(book, tmp_path), lower="lo", upper="hi")
