"""The page fits only what the user chose. The tables are made up, but for the legs."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect
from web.tab import BROKE, LOADS, TABLE, WITH_AGE

import bayesrisk as br


def test_a_guess_is_fitted_only_once_it_is_confirmed(tab):
    jobs = []
    tab.on("request", lambda asked: "/jobs" in asked.url and jobs.append(asked.url))
    tab.give(br.datasets.leg_injury())
    expect(tab.locator("#guess")).to_contain_text("the limit between the grades is a choice")
    tab.set("Injured from grade", "3").reload()
    assert tab.idle().is_unfitted()
    assert jobs == []
    assert "--at-least 3" in tab.confirm().command()


def test_the_answer_settles_only_the_doubt_that_it_is_about(tab):
    tab.give(TABLE).check("[value=examined]")
    assert tab.idle().finished()
    tab.give(TABLE.rename(columns={"injured": "y"})).check("[value=examined]")
    assert tab.idle().is_unfitted()
    expect(tab.locator("#guess")).to_contain_text("the coding of 'y' is assumed")


def test_an_empty_cell_is_marked_and_scrolled_to_before_any_question(tab):
    table = pd.concat([TABLE] * 6, ignore_index=True)
    table.loc[52, "force"] = np.nan
    tab.give(table)
    expect(tab.locator("td.bad")).to_be_in_viewport(ratio=0.9)
    expect(tab.locator("#drop_missing")).not_to_be_checked()
    expect(tab.locator("#design")).to_be_hidden()
    assert tab.is_unfitted()
    assert "--drop-missing" in tab.press("Leave out rows with an empty cell").answer().command()


def test_the_note_on_differing_conditions_stays_until_it_is_heeded(tab):
    tab.give(TABLE.assign(temperature=[20, 80] * 5))
    note = tab.locator("#reading-notes li")
    expect(note).to_contain_text("The tests differ in 'temperature'")
    tab.answer().finished()
    expect(note).to_be_visible()
    assert "--covariates temperature" in tab.press("temperature as “covariate”").command()
    expect(note).to_have_count(0)


def test_the_box_for_empty_cells_says_what_it_does(tab):
    tab.give(pd.DataFrame({"hours": LOADS, "survived": [None if each else "yes" for each in BROKE]}))
    tab.roles(hours="load", survived="result").set("Anything else is uninjured", True).roles(survived="censored")
    expect(tab.get_by_label("Anything else is uninjured")).to_have_count(0)
    expect(tab.locator("td.bad")).to_have_count(5)
    tab.set("An empty cell is a failure", True)
    expect(tab.locator(".understood").nth(2)).to_have_text("threshold exactly 3.6")


def test_typed_numbers_mean_one_thing_or_are_refused(tab):
    tab.give(WITH_AGE).roles(age="covariates").answer()
    assert "--level 0.975" in tab.set("Level, %", "97,5").command()
    assert "2,5 may be one number or two" in tab.set("Risks, %", "2,5").problems()[0]
    assert tab.inner_html("#result") == ""
    assert [row[0] for row in tab.set("Risks, %", "2.5; 50").finished()] == ["2.5%", "2.5%", "50%", "50%"]
    assert "Type 1200 or 1.200 for one" in tab.set("At age", "1,200").problems()[0]
    assert "45,65 may be one number or two" in tab.set("At age", "45,65").problems()[0]
    assert "in per cent, as 95." in tab.set("Level, %", "0.95").problems()[0]
    tab.set("At age", "").set("Level, %", "")
    assert "may be 1200 or 1.200" in tab.set("Lowest shape", "1,200").problems()[0]
    tab.set("Forecast failures within a further", "1000,2000")
    assert "1000,2000 may be one number or two" in tab.set("Lowest shape", "").problems()[0]
    tab.set("Forecast failures within a further", "").roles(age="unused").set("Classical results only", False)
    assert "has only one end" in tab.set("Prior median from", "3").problems()[0]


def test_an_empty_covariate_shows_the_value_of_the_curve(tab):
    tab.give(WITH_AGE.assign(lab=list("AABABBABAB"))).roles(age="covariates").answer().finished()
    expect(tab.control("At age")).to_have_attribute("placeholder", "51.6")
    tab.set("Only rows with", "lab=A").finished()
    expect(tab.control("At age")).to_have_attribute("placeholder", "52.6")


def test_a_counted_row_says_that_all_its_specimens_go(tab):
    tab.give(pd.DataFrame({"dose": [1, 2, 4, 8], "dead": [10, 40, 90, 130], "total": 140})).confirm().finished()
    button = tab.locator(".driving button").first
    expect(button).to_contain_text("all its 140 specimens")
    button.click()
    tab.idle().finished()
    expect(tab.locator(".what-if h2")).to_contain_text("all its 140 specimens")


def test_marks_that_lie_on_each_other_can_each_be_chosen(tab):
    tab.give(pd.concat([TABLE, TABLE.iloc[[2]]])).answer().finished()
    tab.click(".marked > [data-row='11']")
    expect(tab.locator(".overlapping button")).to_have_text([f"Without row {row}, injured at 3.6" for row in (3, 11)])
    tab.click(".overlapping [data-row='3']")
    assert "--without 3" in tab.idle().command()
    assert "--without" not in tab.press("Remove the curve without row 3").command()
