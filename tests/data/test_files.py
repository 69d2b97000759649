"""Files as laboratories save them give the same observations as the clean one, or a clear refusal."""

import io
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from support import INF

import bayesrisk as br
from bayesrisk import _limits

CLEAN = "id,force,fracture\nå,950.5,0\nb,1200.25,1\nc,3400,0\nd,5100.5,1\n"
LOWER, UPPER = [950.5, -INF, 3400, -INF], [INF, 1200.25, INF, 5100.5]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and a unit": CLEAN.replace(",", " ").replace("force", "force (N)"),
    "pipes": CLEAN.replace(",", " | "),
    "decimal commas": SEMICOLONS,
    "quoted decimal commas": CLEAN.replace("950.5", '"950,5"')
    .replace("1200.25", '"1200,25"')
    .replace("5100.5", '"5100,5"'),
    "thousands": CLEAN.replace("1200.25", '"1,200.25"').replace("3400", '"3,400"'),
    "thousands, German": SEMICOLONS.replace("1200", "1.200").replace("3400", "3.400"),
    "thousands, French": SEMICOLONS.replace("1200", "1\u202f200").replace("3400", "3 400"),
    "thousands, Swiss": CLEAN.replace("1200", "1'200"),
    "sep line": "sep=;\r\n" + SEMICOLONS,
    "titles": "Femur tests, series 3\nforce\n\n" + CLEAN,
    "notes": CLEAN + "\nTested in 2020, by the lab\nSource: logbook 7\n",
    "note without a gap": CLEAN + "All specimens were frozen\n",
    "total": CLEAN + "Total,10651.25,2\n",
    "units row": CLEAN.replace("fracture\n", "fracture\n,[N],[-]\n"),
    "empty rows and columns": "".join(f",{line.replace(',', ',,')},\n,,,,,,\n\n" for line in CLEAN.splitlines()),
    "carriage returns": CLEAN.replace("\n", "\r"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "headers": CLEAN.replace("force,fracture", " Force [N] ,FRACTURE"),
    "words": CLEAN.replace("5,0", "5,No Fracture")
    .replace("25,1", "25,TRUE")
    .replace("0,0", "0,0.0")
    .replace("5,1", "5, Yes"),
}


def read(tmp_path, content, name="tests.csv", **options):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return br.read(path, **({"load": "force", "outcome": "fracture"} | options))


def assert_clean(data):
    assert data.lower.tolist() == LOWER
    assert data.upper.tolist() == UPPER
    assert data.row.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("form", FORMS)
def test_text_forms(tmp_path, form):
    data = read(tmp_path, FORMS[form], label="id")
    assert_clean(data)
    assert data.label[0] == "å"


def test_passed_over_lines_are_named(tmp_path):
    fit = br.fit(read(tmp_path, FORMS["total"]), bayes=False)
    assert "Line 6" in fit.warnings[0].message
    assert "Total" in fit.warnings[0].message


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_workbooks(tmp_path, suffix):
    path, table = tmp_path / f"tests.{suffix}", pd.read_csv(io.StringIO(CLEAN))
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["nothing"]}).to_excel(book, sheet_name="Notes", index=False)
        table.to_excel(book, sheet_name="Femur", index=False, startrow=2, startcol=1)
    assert_clean(br.read(path, load="force", outcome="fracture"))
    assert_clean(br.read(path, load="force", outcome="fracture", sheet=2))
    with pytest.raises(br.InputError, match="Did you mean 'Femur'"):
        br.read(path, load="force", outcome="fracture", sheet="Femurs")


def test_old_excel(tmp_path):
    import xlwt

    book = xlwt.Workbook()
    sheet, table = book.add_sheet("A"), pd.read_csv(io.StringIO(CLEAN))
    for row, cells in enumerate([table.columns, *table.to_numpy().tolist()]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(tmp_path / "tests.xls")
    assert_clean(br.read(tmp_path / "tests.xls", load="force", outcome="fracture"))


@pytest.mark.parametrize("cell", ["#DIV/0!", "=B3+1"])
def test_a_failed_formula_is_not_an_open_end(tmp_path, cell):
    import openpyxl

    book = openpyxl.Workbook()
    for row in ([], [None, "lo", "hi"], [None, 1, 2], [None, 2, cell], [None, 3, None]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(br.InputError, match=r"^Column 'hi', row 2 \(line 4\): '#ERROR'"):
        br.read(tmp_path / "a.xlsx", lower="lo", upper="hi")


def test_two_fitting_sheets_need_a_choice(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for name in "AB":
            pd.read_csv(io.StringIO(CLEAN)).to_excel(book, sheet_name=name, index=False)
    with pytest.raises(br.InputError, match="--sheet"):
        br.read(tmp_path / "a.xlsx", load="force", outcome="fracture")


def test_standard_input_open_files_and_frames(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode())))
    frame = pd.read_csv(io.StringIO(CLEAN))
    for source in ("-", io.StringIO(CLEAN), frame, frame.astype({"fracture": bool}), frame.convert_dtypes()):
        assert_clean(br.read(source, load="force", outcome="fracture"))


def test_a_code_page_is_found_by_the_column_name(tmp_path):
    assert_clean(read(tmp_path, CLEAN.replace("force", "сила").replace("å", "a").encode("cp1251"), load="сила"))


@pytest.mark.parametrize(
    ("content", "settle", "loads"),
    [
        ('force,fracture\n"1,234",0\n"2,500",1\n', ",", [1.234, 2.5]),
        ('force,fracture\n"1,234",0\n"2,500",1\n', ".", [1234, 2500]),
        ("force;fracture\n1.234;0\n2.500;1\n", ",", [1234, 2500]),
        ("force\tfracture\n950\t0\n2.500\t1\n", ",", [950, 2500]),
    ],
)
def test_ambiguous_numbers_stop_until_settled(tmp_path, content, settle, loads):
    with pytest.raises(br.InputError, match="--decimal"):
        read(tmp_path, content)
    data = read(tmp_path, content, decimal=settle)
    assert [data.lower[0], data.upper[1]] == loads


def test_another_column_can_settle_the_decimal_mark(tmp_path):
    assert read(tmp_path, "force;mass;fracture\n1,234;7,5;0\n2,500;8,25;1\n").lower[0] == 1.234


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("force (N),force (kN),fracture\n1000,1,0\n", ["2 columns match", "force (kN)"]),
        ("force,force,fracture\n1,2,0\n", ["2 columns match"]),
        ("force,fracture\n1,1\n2,2\n", ["1/2", "--injured-value"]),
        ("force,fracture\n1,\n2,1\n", ["row 1", "may mean uninjured", "--drop-missing"]),
        ("forse,fracture\n1,0\n", ["Did you mean 'forse'", "fracture"]),
        ("force,fracture\n1,5,0\n2,5,1\n", ["more cells", "Row 1"]),
        ("force;fracture\n1,5;0\n2.5;1\n", ["mixes", "'force'"]),
        ('force,fracture\n"1,0\n2,1\n', ["quotation mark"]),
        ("1.5,0\n2.5,1\n", ["no header"]),
        ("force,fracture\n", ["no rows"]),
        ("", ["empty"]),
        ("force fracture age\n1 0 1\n2 1\n3 1 0\n", ["row 2", "fewer cells"]),
        ("force,fracture\n1,0\n2,1\nlost,yes\n", ["row 3", "'lost'"]),
        ("force,fracture\n1,0\n2,1\n\n3,\n", ["row 3 (line 5)"]),
        ("force,fracture\n1,0\n2,F\n", ["'F'"]),
        (b"PK\x03\x04 not a workbook", ["workbook"]),
    ],
)
def test_refusals(tmp_path, content, words):
    with pytest.raises(br.InputError) as error:
        read(tmp_path, content)
    assert all(word in str(error.value) for word in words), error.value


def test_flags_that_settle_outcomes(tmp_path):
    assert read(tmp_path, "force,fracture\n1,1\n2,2\n", injured_value=2).upper.tolist() == [INF, 2]
    data = read(tmp_path, "force,fracture\n1,\n2,1\n3,0\n", drop_missing=True)
    assert data.row.tolist() == [2, 3]
    assert "row 1" in br.fit(data, bayes=False).warnings[0].message
    with pytest.raises(br.InputError, match="'bbad'"):
        read(tmp_path, "force,fracture\n1,fine\n2,bad\n3,bbad\n", injured_value="bad")


def test_bad_cells_are_reported_together_up_to_twenty(tmp_path):
    with pytest.raises(br.InputError) as error:
        read(tmp_path, "force,fracture\n" + "".join(f"{n} kN,maybe\n" for n in range(15)) + "4,1\n")
    lines = str(error.value).splitlines()
    assert lines[0].startswith("30 cells")
    assert len(lines) == 22
    assert "10 more" in lines[-1]


@pytest.mark.parametrize("content", ["force\n>4.2\n<6\n5.5\n≥ 3\n", "force\n>4,2\n<6\n5,5\n>= 3\n"])
def test_censoring_typed_in_the_cell(tmp_path, content):
    data = read(tmp_path, content, outcome=None)
    assert data.lower.tolist() == [4.2, -INF, 5.5, 3]
    assert data.upper.tolist() == [INF, 6, 5.5, INF]


def test_a_forgotten_outcome_is_not_read_as_exact(tmp_path):
    with pytest.raises(br.InputError, match="'fracture' may hold outcomes"):
        read(tmp_path, CLEAN, outcome=None)


def test_open_ends(tmp_path):
    content = "lo,hi\n1,\n2,NA\n3,Inf\n4,0\n,5\nNA,6\n-Inf,7\n0,8\n"
    data = read(tmp_path, content, load=None, outcome=None, lower="lo", upper="hi")
    np.testing.assert_array_equal(data.lower, [1, 2, 3, 4, *[-INF] * 4])
    np.testing.assert_array_equal(data.upper, [*[INF] * 4, 5, 6, 7, 8])


def test_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(_limits, "ROWS", 3)
    with pytest.raises(br.InputError, match="limit of 3 rows"):
        read(tmp_path, CLEAN)
    monkeypatch.setattr(_limits, "BYTES", 10_000)
    with pytest.raises(br.InputError, match="MB"):
        read(tmp_path, CLEAN * 1000)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 100_000)
    with pytest.raises(br.InputError, match="unpacked"):
        br.read(tmp_path / "big.xlsx", load="force")


@pytest.mark.parametrize("delimiter", [",", "\t", " "])
def test_limits_on_columns_and_cells(tmp_path, delimiter):
    def wide(columns):
        lines = [["force", "fracture", *(f"c{n}" for n in range(columns - 2))], ["2.5", *["1"] * (columns - 1)]]
        return "\n".join(map(delimiter.join, lines))

    assert len(read(tmp_path, wide(300))) == 1
    with pytest.raises(br.InputError, match="limit of 20,000 columns"):
        read(tmp_path, wide(20_001))
    long = f"force,fracture,note\n2.5,1,{'a' * 131_072}".replace(",", delimiter)
    assert len(read(tmp_path, long)) == 1
    with pytest.raises(br.InputError, match="limit of 131,072 characters"):
        read(tmp_path, long + "a")


def test_a_frame_has_the_same_limits():
    with pytest.raises(br.InputError, match="characters"):
        br.read(pd.DataFrame({"x": ["1" * 200_000]}), load="x")
    with pytest.raises(br.InputError, match="columns"):
        br.read(pd.DataFrame(np.ones((1, 20_001))), load="0")


def test_a_test_with_a_remark_for_its_load_is_no_header_line(tmp_path):
    with pytest.raises(br.InputError, match=r"row 1: 'lost'"):
        read(tmp_path, "id,force,fracture\na,lost,unknown\nb,2,0\nc,3,1\nd,4,1\ne,5,1\n")


def test_a_lower_header_line_tells_equal_names_apart(tmp_path):
    content = "force,force,fracture\n[lbf],[N],\n1,4.4,0\n2,8.9,1\n"
    assert read(tmp_path, content, load="force [N]").lower[0] == 4.4
