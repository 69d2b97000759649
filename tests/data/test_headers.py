"""Where the header is, if there is one. Every table here is made up."""

import io
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from support import INF, classical, message

import bayesrisk as br

TESTS = [[2.5, "no"], [3.5, "yes"], [4.5, "no"], [5.5, "yes"]]
LOWER = [2.5, -INF, 4.5, -INF]


def as_text(lines, delimiter=",", decimal="."):
    return io.StringIO("".join(delimiter.join(map(str, line)).replace(".", decimal) + "\n" for line in lines))


def as_workbook(lines):
    book = openpyxl.Workbook()
    for line in lines:
        book.active.append(line)
    book.save(content := io.BytesIO())
    return io.BytesIO(content.getvalue())


FORMS = [as_text, lambda lines: as_text(lines, ";", ","), lambda lines: as_text(lines, "\t"), as_workbook]


def as_suggested(source):
    return br.read(source(), **br.suggest(source()).suggestions[0].arguments)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("above", [[], [["Femur tests"]]])
@pytest.mark.parametrize("tests", [TESTS, [[load, int(word == "yes")] for load, word in TESTS]])
def test_without_a_header_the_first_test_is_kept(form, above, tests):
    data = as_suggested(lambda: form([*above, *tests]))
    assert data.lower.tolist() == LOWER
    assert f"Line {len(above) + 1} was read as the first test" in repr(data)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("gap", [[], [[]]])
@pytest.mark.parametrize("title", [["Femur tests", "Series B"], ["Load tests", "Results of May"]])
@pytest.mark.parametrize("header", [["Force (kN)", "Fracture"], ["F", "y"]])
def test_a_title_as_wide_as_the_table(form, gap, title, header):
    assert as_suggested(lambda: form([title, *gap, header, *TESTS])).lower.tolist() == LOWER


@pytest.mark.parametrize("row", range(4))
def test_a_test_without_a_number_is_no_header(row):
    tests = [["lost" if at == row else load, word] for at, (load, word) in enumerate(TESTS)]
    first = br.suggest(as_text([["force", "fracture"], *tests])).suggestions[0]
    assert first.arguments["load"] == "force"
    assert f"row {row + 1}: 'lost'" in first.bad_cells[0]


@pytest.mark.parametrize("form", FORMS)
def test_header_row(form):
    lines = [["a", "b"], [1, 1], [], [10, 20], *TESTS]
    data = br.read(form(lines), load="10", outcome="20", header_row=4)
    assert data.lower.tolist() == LOWER
    assert br.suggest(form(lines), header_row=4).suggestions[0].flags[-2:] == ["--header-row", "4"]
    with pytest.raises(br.InputError, match=r"that line .* is empty"):
        br.read(form(lines), load="a", outcome="b", header_row=3)


def test_numbers_that_may_be_names_are_asked_about():
    lines = [[0, 1], [2.5, 0], [3.5, 1]]
    with pytest.raises(br.InputError, match=r"--header-row 1 if .* --header-row 0 if"):
        br.suggest(as_text(lines))
    assert len(br.read(as_text(lines), load="column1", outcome="column2", header_row=0)) == 3
    assert len(br.read(as_text(lines), load="0", outcome="1", header_row=1)) == 2


def test_flags_for_a_header_that_is_not_there():
    assert "looks like a test" in message(
        classical(br.read(as_text(TESTS), load="2.5", outcome="no")), "line-passed-over"
    )
    with pytest.raises(br.InputError, match="seems to have no header"):
        br.read(as_text(TESTS), load="force", outcome="fracture")


@pytest.mark.parametrize(("source", "row"), [(pd.DataFrame({"x": [1]}), 1), (as_text(TESTS), -1)])
def test_a_header_row_that_cannot_be(source, row):
    with pytest.raises(br.InputError, match=r"header.row"):
        br.read(source, load="x", header_row=row)


def test_the_flag_reaches_fit_and_predict(command):
    Path("a.csv").write_text(as_text(TESTS).read())
    flags = ["--load", "column1", "--header-row", 0, "--json"]
    run = command("fit", "a.csv", "--outcome", "column2", "--no-bayes", *flags)
    assert run.json["data"]["specimens"] == 4
    classical(br.read("a.csv", load="column1", outcome="column2")).save("fit.nc")
    assert command("predict", "fit.nc", "a.csv", *flags).status == 0
