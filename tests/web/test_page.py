"""The path through the page, in a real browser. Every table here is simulated or made up, but for the legs."""

import json
import re
import shlex
import zipfile

import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

import bayesrisk as br

PATIENCE = 300_000  # milliseconds, for a first compilation on a slow machine
LOADS, BROKE = [2.1, 3.0, 3.6, 4.3, 4.8, 5.2, 5.9, 6.4, 7.1, 8.0], [0, 0, 1, 0, 0, 1, 0, 1, 1, 1]
TABLE = pd.DataFrame({"force": LOADS, "injured": BROKE})


@pytest.fixture
def new_tab(browser, server):
    """No tab may raise an error, open a dialog, or ask for anything but the server's own addresses."""
    context, faults = browser.new_context(viewport={"width": 1280, "height": 720}, reduced_motion="reduce"), []
    context.set_default_timeout(PATIENCE)
    expect.set_options(timeout=PATIENCE)

    def opened():
        page = context.new_page()
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("request", lambda asked: asked.url.startswith((server.address, "data:")) or faults.append(asked.url))
        page.goto(server.address)
        page.wait_for_selector("body[data-ready]")
        return page

    yield opened
    context.close()
    assert faults == []


def give(page, table, tmp_path, name="tests.csv"):
    table.to_csv(tmp_path / name, index=False)
    page.set_input_files("#file", tmp_path / name)


def finished(page):
    """The limits on the page, as [risk, method, estimate, lower, upper]."""
    page.wait_for_selector("#result[data-stage=whole], .problem:not([hidden])")
    assert page.locator(".problem:not([hidden])").all_inner_texts() == []
    rows = [re.split(r"\s+", row.strip()) for row in page.locator(".main-table tbody tr").all_inner_texts()]
    return [row[:5] for row in rows]


def assert_same_as_the_command(page, command):
    """The command that the page shows prints the page's own lines."""
    shown = finished(page)
    run = command(*shlex.split(page.locator("#code pre").first.inner_text())[1:], "--verbose")
    assert run.status == 0, run.err
    printed = [line.split()[:5] for line in run.out.splitlines()]
    assert len(shown) >= 2
    assert [row for row in shown if row not in printed] == []


def download(page, what, tmp_path):
    with page.expect_download() as started:
        page.click(f"[data-download={what}]")
    path = tmp_path / started.value.suggested_filename
    started.value.save_as(path)
    return path


def test_from_a_csv_to_the_downloads(new_tab, command, tmp_path):
    page = new_tab()
    give(page, TABLE, tmp_path)
    expect(page.get_by_label("Role of force")).to_have_value("load")
    page.check("[value=examined]")
    expect(page.locator(".understood").nth(3)).to_have_text("threshold above 4.3")
    assert_same_as_the_command(page, command)

    page.select_option("#family", "lognormal")
    for control, text in {"#level": "90", "#risks": "10, 50", "#median-from": "3", "#median-to": "7"}.items():
        page.fill(control, text)
        page.press(control, "Tab")
    assert_same_as_the_command(page, command)
    names = {}
    exec(page.locator("#code pre").last.inner_text(), names)
    expected = br.fit(br.read(TABLE, load="force", outcome="injured"), "lognormal", level=0.9, prior={"median": (3, 7)})
    pd.testing.assert_frame_equal(names["result"].load_at(), expected.load_at([0.1, 0.5]))

    page.locator(".driving button").first.press("Enter")
    expect(page.locator(".what-if h2")).to_contain_text("Without row")
    page.click("#with-all")
    finished(page)
    assert br.open_fit(download(page, "fit", tmp_path)).to_dict()["loads"] == names["result"].to_dict()["loads"]
    assert "Curve" in openpyxl.load_workbook(download(page, "workbook", tmp_path)).sheetnames
    with zipfile.ZipFile(download(page, "all", tmp_path)) as packed:
        assert "report.html" in packed.namelist()
        assert json.loads(packed.read("result.json"))["family"] == "lognormal"
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.slow
def test_a_workbook_with_a_choice_of_sheets_and_a_covariate(new_tab, command, tmp_path):
    with pd.ExcelWriter(tmp_path / "tests.xlsx") as book:
        TABLE.to_excel(book, sheet_name="Pilot", index=False)
        TABLE.assign(age=[60, 35, 52, 41, 30, 77, 58, 44, 69, 50]).to_excel(book, sheet_name="Main series", index=False)
    page = new_tab()
    page.set_input_files("#file", tmp_path / "tests.xlsx")
    page.select_option("#sheet", "Main series")
    page.get_by_label("Role of age").select_option("covariate")
    page.check("[value=examined]")
    page.get_by_label("At age").fill("70")
    page.get_by_label("At age").press("Tab")
    assert_same_as_the_command(page, command)
    assert "age=70" in page.locator("#code pre").first.inner_text()


def test_a_bad_cell_is_marked_in_place_and_the_mended_file_is_taken(new_tab, tmp_path):
    page = new_tab()
    give(page, TABLE.astype(object).replace({"force": {4.8: "4.8 or so"}}), tmp_path)
    page.get_by_label("Role of force").select_option("load")
    page.check("[value=examined]")
    expect(page.locator("td.bad")).to_contain_text("4.8 or so")
    assert "number" in page.locator("td.bad small").inner_text()
    expect(page.locator("#results")).to_be_hidden()
    give(page, TABLE, tmp_path)
    expect(page.locator("td.bad")).to_have_count(0)
    page.check("[value=examined]")
    assert finished(page)


def test_a_table_without_a_header_and_with_coded_kinds(new_tab):
    page = new_tab()
    page.fill("#paste", "0.5\t0\n0.5\t0\n0.7\t1\n0.5\t0\n1.3\t1\n2.2\t1\n0.9\t1\n4.1\t1\n")
    page.press("#paste", "Tab")
    expect(page.locator("#kind_values")).to_have_value("0=left,1=exact")
    expect(page.locator("#summary")).to_contain_text("8 specimens (3 injured, 5 exact)")
    page.fill("#header_row", "1")
    page.press("#header_row", "Tab")
    expect(page.locator("#cells tbody tr")).to_have_count(7)


def test_a_separated_table_that_is_pasted(new_tab, command, tmp_path):
    page = new_tab()
    page.fill("#paste", TABLE.assign(injured=sorted(BROKE)).to_csv(sep="\t", index=False))
    page.press("#paste", "Tab")
    page.check("[value=examined]")
    finished(page)
    download(page, "table", tmp_path)
    assert_same_as_the_command(page, command)
    assert "no-mle" in page.locator("#result").inner_html()


def test_names_and_cells_stay_text(new_tab, tmp_path):
    page, markup = new_tab(), "<b id=marked>x</b>"
    give(
        page,
        TABLE.rename(columns={"force": markup}).assign(name=[f"{markup}{at}" for at in LOADS]),
        tmp_path,
        "<i>.csv",
    )
    page.get_by_label(f"Role of {markup}").select_option("load")
    page.get_by_label("Role of name").select_option("label")
    page.check("[value=examined]")
    finished(page)
    assert page.locator("#marked").count() == 0
    assert page.inner_text("#name") == "<i>.csv"
    assert markup in page.inner_text("#result")


def test_two_tabs_keep_their_own_and_the_latest_change_wins(new_tab, command, tmp_path):
    first, second = new_tab(), new_tab()
    give(first, TABLE, tmp_path)
    give(second, TABLE.assign(force=100 * TABLE["force"]), tmp_path, "other.csv")
    for page in (first, second):
        page.check("[value=examined]")
    for family in ("average", "loglogistic"):
        first.select_option("#family", family)
    for page in (first, second):
        assert_same_as_the_command(page, command)
    assert "loglogistic" in first.inner_text("#code")


def test_an_example_needs_no_choice(new_tab):
    page = new_tab()
    page.select_option("#example", "simulated_femurs")
    assert len(finished(page)) == 9


def test_the_other_views(new_tab, tmp_path):
    page = new_tab()
    grades = [0, 0, 1, 0, 0, 2, 0, 1, 2, 2]
    give(page, pd.DataFrame({"force": LOADS, "speed": [3, 5, 4, 4, 7, 6, 8, 6, 9, 8], "ais": grades}), tmp_path)
    for column, role in {"speed": "metric", "force": "load", "ais": "severity"}.items():
        page.get_by_label(f"Role of {column}").select_option(role)
    page.fill("#at_least", "1")
    page.press("#at_least", "Tab")
    for view, words in (("loads", "Brier"), ("severities", "ais ≥ 2")):
        page.locator(f"#views label:has([value={view}])").click()
        finished(page)
        assert words in page.inner_text("#result")
