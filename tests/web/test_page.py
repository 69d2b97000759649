"""The path through the page, in a real browser. Every table here is simulated or made up, but for the examples."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect
from web.tab import BROKE, LOADS, TABLE, WITH_AGE

import bayesrisk as br


def test_from_a_csv_to_the_command_and_the_python(new_tab, command):
    tab = new_tab().give(TABLE)
    expect(tab.get_by_label("Role of force")).to_have_value("load")
    tab.answer()
    expect(tab.locator(".understood").nth(3)).to_have_text("threshold above 4.3")
    tab.set("Prior median from", "3").set("Family", "lognormal").set("Level, %", "90").set("Risks, %", "10, 50")
    tab.set("Prior median to", "7")
    tab.assert_same_as(command)
    names = {}
    exec(tab.locator("#code pre").last.inner_text(), names)
    expected = br.fit(br.read(TABLE, load="force", outcome="injured"), "lognormal", level=0.9, prior={"median": (3, 7)})
    pd.testing.assert_frame_equal(names["result"].load_at(), expected.load_at([0.1, 0.5]))


def test_the_answer_is_in_view_and_the_table_is_one_line(new_tab):
    tab = new_tab()
    assert tab.locator("input:visible, select:visible, textarea:visible, button:visible").count() == 3
    tab.select_option("#example", "simulated_femurs")
    assert len(tab.finished()) == 9
    expect(tab.locator(".answer")).to_be_in_viewport(ratio=1)
    expect(tab.locator(".main-table table")).to_be_in_viewport(ratio=1)
    assert tab.locator("#reading").bounding_box()["height"] < 50
    for width in (1280, 400):
        tab.set_viewport_size({"width": width, "height": 720})
        assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_seven_columns_show_at_once(tab):
    tab.give(br.datasets.simulated_impacts())
    expect(tab.get_by_label("Role of ais")).to_be_in_viewport(ratio=1)
    expect(tab.locator("#confirm")).to_be_in_viewport(ratio=1)


def test_cells_as_excel_copies_them(tab, command):
    """Tabs, CRLF after every row, the sheet's decimal comma, a quoted cell of two lines, and HTML beside the text."""
    rows = [["Kraft (kN)", "Bruch", "Bemerkung"]]
    rows += [
        [f"{load}".replace(".", ","), "ja" if broke else "nein", ""] for load, broke in zip(LOADS, BROKE, strict=True)
    ]
    rows[3][2] = '"Riss am\nSchaft, 2"" lang"'
    tab.paste("".join("\t".join(row) + "\r\n" for row in rows), "<table><tr><td>Kraft (kN)</td></tr></table>")
    expect(tab.locator("td[data-number='3']").last).to_have_text('Riss am Schaft, 2" lang')
    tab.answer()
    assert tab.download("table").name == "pasted.txt"
    tab.assert_same_as(command)
    median = br.fit(br.read(TABLE, load="force", outcome="injured"), bayes=False).load_at(0.5)["estimate"][0]
    assert float(tab.finished()[-1][2]) == pytest.approx(median, rel=1e-3)


def test_pasted_cells_are_marked_mended_and_kept_as_a_files_are(tab, command):
    """Excel copies an empty cell at the end of a row as a bare tab. The cells first land on a file's control."""
    cells = TABLE.to_csv(sep="\t", index=False, lineterminator="\r\n")
    tab.focus("#file")
    assert tab.paste(cells.replace("8.0\t1", "8.0\t")).is_unfitted()
    expect(tab.locator("td.bad[data-number='10'][data-name=injured]")).to_be_in_viewport()
    expect(tab.locator("#drop_missing")).not_to_be_checked()
    tab.mend(10, "injured", "1").answer().reload()
    before = tab.idle().finished()
    assert tab.download("table").name == "pasted-mended.csv"
    tab.assert_same_as(command)
    assert tab.paste(cells).is_unfitted()
    assert tab.confirm().finished() == before


def test_a_file_can_be_dropped_anywhere(tab):
    holding = """(text) => {
        const dragged = new DataTransfer();
        dragged.items.add(new File([text], "dropped.csv"));
        return dragged;
    }"""
    tab.dispatch_event("h1", "drop", {"dataTransfer": tab.evaluate_handle(holding, TABLE.to_csv(index=False))})
    expect(tab.locator("#name")).to_have_text("dropped.csv")
    expect(tab.locator("#cells tbody tr")).to_have_count(len(TABLE))


def test_a_workbook_with_a_choice_of_sheets(tab, command, tmp_path):
    with pd.ExcelWriter(tmp_path / "tests.xlsx") as book:
        TABLE.to_excel(book, sheet_name="Pilot", index=False)
        WITH_AGE.to_excel(book, sheet_name="Main series", index=False)
    tab.give(None, "tests.xlsx").set("Sheet", "Main series").roles(age="covariates").check("[value=examined]")
    expect(tab.locator("#encoding")).to_have_count(0)
    tab.idle().confirm().set("At age", "70").assert_same_as(command)
    assert '--sheet "Main series"' in tab.command()
    assert "age=70" in tab.command()


def test_a_table_without_a_header_and_with_coded_kinds(tab):
    tab.fill("#paste", "0.5\t0\n0.5\t0\n0.7\t1\n0.5\t0\n1.3\t1\n2.2\t1\n0.9\t1\n4.1\t1\n")
    tab.locator("#paste").blur()
    expect(tab.locator("#kind_values")).to_have_value("0=left,1=exact")
    expect(tab.locator("#summary")).to_contain_text("8 specimens (3 injured, 5 exact)")
    tab.set("Header in line", "1")
    expect(tab.locator("#cells tbody tr")).to_have_count(7)


def test_the_encoding_can_be_chosen(tab):
    tab.give(TABLE.rename(columns={"force": "сила"}).to_csv(index=False).encode("cp1251"))
    expect(tab.get_by_label("Role of сила")).to_have_count(0)
    tab.press("Encoding")
    expect(tab.locator("#encoding")).to_be_focused()
    tab.set("Encoding", "cp1251").roles(сила="load").answer()
    assert "--load сила" in tab.command()
    assert "--encoding cp1251" in tab.command()


def test_a_separated_table_has_its_posterior_and_its_caution(new_tab):
    tab = new_tab().give(TABLE.assign(injured=sorted(BROKE))).answer()
    assert [row[1] for row in tab.finished()].count("posterior") == 3
    expect(tab.locator("#result .no-mle")).to_be_visible()
    assert not re.search(r"(?<!command’s )--[a-z]", tab.inner_text("#result"))


def test_names_and_cells_stay_text(tab):
    markup = "<b id=marked>x</b>"
    table = TABLE.rename(columns={"force": markup}).assign(name=[f"{markup}{at}" for at in LOADS])
    tab.give(table.assign(**{f"{markup} lab": [markup, "B"] * 5}), "<i>.csv")
    tab.roles(**{markup: "load"}, name="label").answer().finished()
    assert markup in tab.inner_text("#result")
    assert f"{markup} lab as “covariate”" in tab.locator("#reading-notes button").all_inner_texts()
    tab.mend(1, markup, markup)
    expect(tab.locator("td.bad small")).to_contain_text(markup)
    assert tab.locator("#marked").count() == 0
    assert tab.inner_text("#name") == "<i>-mended.csv"


def test_two_tabs_keep_their_own_and_the_latest_change_wins(tab, new_tab, command):
    other = new_tab()
    tab.give(TABLE).answer()
    other.give(TABLE.assign(force=100 * TABLE["force"]), "other.csv").answer()
    for family in ("average", "loglogistic"):
        tab.select_option("#family", family)
    for each in (tab.idle(), other):
        each.assert_same_as(command)
    assert "loglogistic" in tab.command()
    assert "loglogistic" not in other.command()


@pytest.mark.slow
def test_the_other_views_show_once_they_apply(tab):
    grades = [0, 0, 1, 0, 0, 2, 0, 1, 2, 2]
    tab.give(pd.DataFrame({"force": LOADS, "speed": [3, 5, 4, 4, 7, 6, 8, 6, 9, 8], "ais": grades}))
    tab.roles(force="load", speed="unused", ais="severity").set("Injured from grade", "1").confirm()
    assert tab.locator("#views label:visible").all_inner_texts() == ["Curve", "Compare families", "Severities"]
    tab.roles(speed="metrics")
    for view, words in (("loads", "Brier"), ("severities", "ais ≥ 2"), ("families", "lognormal")):
        tab.view(view).finished()
        assert words in tab.inner_text("#result")
        expect(tab.locator("[data-download=workbook]")).to_be_hidden()
