"""The page loses no work. The tables are made up."""

import openpyxl
import pandas as pd
from playwright.sync_api import expect
from web.tab import TABLE, WITH_AGE

from bayesrisk import _limits

TYPO = TABLE.astype(object).replace({"force": {4.8: "4.8 or so"}})


def test_a_reload_and_back_and_forward_keep_everything(tab):
    tab.give(WITH_AGE).roles(age="covariates").answer().set("Family", "lognormal").set("At age", "70")
    tab.mend(1, "force", "2.2")
    before = tab.command(), tab.finished()
    tab.reload()
    assert (tab.idle().command(), tab.finished()) == before
    tab.goto("data:text/html,elsewhere")
    tab.go_back()
    assert (tab.idle().command(), tab.finished()) == before
    tab.go_back()
    tab.go_forward()
    assert (tab.idle().command(), tab.finished()) == before
    expect(tab.control("At age")).to_have_value("70")
    tab.fill("#level", "80")
    tab.reload()
    assert "--level 0.8" in tab.idle().command()


def test_pasting_the_command_leaves_the_table_and_pasted_cells_can_be_taken_back(tab):
    before = tab.give(TABLE).answer().set("Family", "lognormal").command()
    tab.press("Copy the command")
    expect(tab.locator("#code button").first).to_have_text("Copied")
    tab.keyboard.press("Control+V")
    expect(tab.locator("#source-problem")).to_contain_text("the table stays")
    assert tab.inner_text("#name") == "tests.csv"
    for junk in ("a\tb\r\n1\t2\r\n", "c\td\r\n1\t2\r\n"):
        tab.paste(junk)
    assert tab.inner_text("#name") == "pasted.txt"
    tab.select_option("#earlier", label="tests.csv")
    assert tab.idle().command() == before


def test_a_file_over_the_limit_leaves_the_result(tab):
    before = tab.give(TABLE).answer().finished()
    tab.give(b"1" * (_limits.UPLOAD_BYTES + 1), "large.csv")
    expect(tab.locator("#source-problem")).to_contain_text("20 MB")
    expect(tab.locator("#result[data-stage=whole] .main-table tbody tr:visible")).to_have_count(len(before))


def test_a_cell_is_mended_in_place_and_the_command_reads_the_mended_table(tab, command):
    right = tab.give(TABLE, "right.csv").answer().finished()
    tab.give(TYPO).mend(5, "force", "4.8").confirm()
    assert tab.finished() == right
    assert tab.inner_text("[data-download=table]") == "Mended table"
    assert tab.download("table").name == "tests-mended.csv"
    tab.assert_same_as(command)
    assert "tests-mended.csv" in tab.command()
    tab.press("Undo the last mend")
    expect(tab.locator("td.bad")).to_contain_text("4.8 or so")


def test_a_mend_that_would_lose_its_row_is_refused(tab):
    tab.give(TABLE).mend(4, "force", "").mend(4, "injured", "")
    expect(tab.locator("#source-problem")).to_contain_text("the cell is unchanged")
    expect(tab.locator("td[data-number='4'] span")).to_have_text(["", "0"])


def test_a_mended_workbook_keeps_its_numbers_hidden_rows_and_merged_cells(tab, tmp_path):
    book = openpyxl.Workbook()
    for row in [["hours", "failed", "units"], [950, 1, 2], [1.234, 1, None], [3, 1, 1], [4, 0, 3], [7, 1, 1]]:
        book.active.append(row)
    book.active.merge_cells("C2:C3")
    book.active.row_dimensions[5].hidden = True
    book.save(tmp_path / "tests.xlsx")
    tab.give(None, "tests.xlsx").roles(hours="load", failed="result", units="count").mend(3, "hours", "3.5")
    expect(tab.locator("td.bad")).to_contain_text("is a merged cell")
    tab.mend(2, "units", "1").answer("failed").finished()
    assert "Hidden or filtered out" in tab.inner_text("#result")
    mended = pd.read_excel(tab.download("table"), engine="openpyxl").astype(float)
    assert mended.to_numpy().tolist() == [[950, 1, 2], [1.234, 1, 1], [3.5, 1, 1], [4, 0, 3], [7, 1, 1]]


def test_the_same_columns_keep_their_roles_and_other_columns_start_afresh(tab):
    tab.give(WITH_AGE).roles(age="covariates").answer().set("Family", "lognormal").set("Level, %", "90")
    before = tab.command(), tab.finished()
    tab.give(WITH_AGE.assign(force=2 * TABLE["force"]))
    assert tab.command() == before[0]
    assert tab.finished() != before[1]
    expect(tab.locator("#kept")).to_be_visible()
    assert tab.give(WITH_AGE, "another.csv").is_unfitted()
    assert "--covariates age" in tab.confirm().command()
    tab.focus("#level")
    expect(tab.give(TABLE).locator("#level")).to_have_value("95")
    assert tab.answer().command() == "bayesrisk fit tests.csv --load force --outcome injured --no-bayes"
    expect(tab.locator("#kept")).to_be_hidden()


def test_sections_stay_as_they_were_left(tab):
    tab.give(TABLE).answer().finished()
    for title in ("Parameters", "How the rows were read"):
        tab.click(f"#result summary:text-is('{title}')")
    tab.set("Level, %", "90").finished()
    expect(tab.locator("#result details[open] summary")).to_have_text(["Parameters"])


def test_a_range_outlasts_a_family_that_hides_it(tab):
    """The level is unusable, so that no posterior is sampled."""
    tab.give(TABLE).answer().set("Level, %", "0").set("Classical results only", False)
    tab.set("Prior shape from", "2").set("Prior shape to", "8").set("Family", "lognormal")
    expect(tab.locator("#shape")).to_have_count(0)
    expect(tab.locator("#sigma")).to_have_value("")
    tab.set("Family", "weibull")
    expect(tab.get_by_label("Prior shape to")).to_have_value("8")
    assert tab.press("Less").inner_text("#more-in-use") == "Prior shape 2 to 8"
