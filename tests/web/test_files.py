"""The files are what the screen shows. The tables are made up."""

import json
import shlex
import threading
import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect
from web.tab import TABLE, WITH_AGE

import bayesrisk as br
from bayesrisk.api import bridge


@pytest.fixture
def held(monkeypatch):
    """Makes a function of the bridge wait until the event that is returned is set."""
    gate = threading.Event()

    def hold(name):
        function = getattr(bridge, name)
        monkeypatch.setattr(bridge, name, lambda *arguments: gate.wait(120) and function(*arguments))
        return gate

    yield hold
    gate.set()


def test_the_report_and_the_archive_hold_the_what_if(tab, command):
    tab.give(TABLE).answer().set("Also fit without row", "3").finished()
    said = tab.inner_text(".what-if p:has-text('differ by at most')")
    assert said in tab.download("report").read_text(encoding="utf-8")
    with zipfile.ZipFile(tab.download("all")) as packed:
        assert said in packed.read("report.html").decode()
        assert "what-if.png" in packed.namelist()
        assert packed.read("table/tests.csv") == (tab.folder / "tests.csv").read_bytes()
        document = json.loads(packed.read("result.json"))
    printed = command(*shlex.split(tab.command())[1:], "--json").json
    assert document.keys() == printed.keys()
    assert (document["loads"], document["what_if"]) == (printed["loads"], printed["what_if"])


@pytest.mark.slow
def test_the_next_load_and_the_comparison_of_priors(new_tab, command):
    tab = new_tab().give(TABLE).answer()
    run = tab.set("Next test, to learn the load at risk %", "50").set("Compare priors", True).assert_same_as(command)
    next_test = tab.locator(".what-if p").first.inner_text()
    assert next_test in " ".join(run.out.split())
    assert "jeffreys" in tab.inner_text("#result").lower()
    assert next_test in tab.download("report").read_text(encoding="utf-8")


def test_a_second_download_leaves_the_first_running(tab, held):
    tab.give(TABLE).answer().finished()
    gate, arrived = held("write_report"), []
    tab.on("download", lambda download: arrived.append(download))
    tab.click("[data-download=report]")
    assert tab.download("table").name == "tests.csv"
    tab.set("Level, %", "90")
    expect(tab.locator("#writing")).to_contain_text("Report")
    with tab.expect_download():
        gate.set()
    assert "95% limits" in tab.saved(arrived[-1]).read_text(encoding="utf-8")
    assert "Curve" in openpyxl.load_workbook(tab.download("workbook")).sheetnames


def test_a_click_straight_after_typing_gets_the_new_setting(tab):
    tab.give(TABLE).answer().finished()
    tab.fill("#risks", "10")
    with tab.expect_download() as started:
        tab.click("[data-download=fit]", delay=400)
    assert set(br.open_fit(tab.saved(started.value)).load_at()["risk"]) == {0.1}


def test_no_loads_stay_without_their_cautions_after_cancel(new_tab, held):
    gate = held("fit_fragment")
    tab = new_tab().give(TABLE).answer()
    expect(tab.locator("#result[data-stage=posterior]")).to_contain_text("cautions, are still to come")
    tab.press("Cancel")
    assert tab.inner_html("#result") == ""
    gate.set()
    assert tab.press("Run again").finished()


def test_a_forecast_in_the_users_own_words(tab, command):
    tab.give(TABLE).answer().set("Its unit", "kN").set("Call the load", "Axial force").set("Risk of", "fracture")
    run = tab.set("Forecast failures within a further", "1 2").assert_same_as(command)
    assert "to fail within a further 1 kN" in " ".join(run.out.split())
    assert "to fail within a further 1 kN" in tab.inner_text("#result")
    with zipfile.ZipFile(tab.download("all")) as packed:
        document = json.loads(packed.read("result.json"))
    printed = command(*shlex.split(tab.command())[1:], "--json").json
    assert all(document[key] == printed[key] for key in ("answer", "forecast", "warnings"))


def test_several_values_of_a_covariate(tab, command):
    run = tab.give(WITH_AGE).roles(age="covariates").answer().set("At age", "45 70").assert_same_as(command)
    assert "age=45,70" in shlex.split(tab.command())
    assert "age = 45" in run.out
    assert all(point in tab.inner_text("#result") for point in ("age = 45", "age = 70"))
    heights = [row.bounding_box()["height"] for row in tab.locator(".main-table tbody tr").all()]
    assert max(heights) < 30


def test_a_curve_for_each_category(tab, command):
    tab.give(TABLE.assign(sex=list("FMFFMMFMMF"))).roles(sex="covariates").answer()
    tab.set("At sex", "a curve for each").assert_same_as(command)
    assert {row[2] for row in tab.finished()} == {"F", "M"}


@pytest.mark.slow
def test_the_next_load_names_the_covariate_value_that_it_is_for(new_tab, command):
    tab = new_tab().give(WITH_AGE).roles(age="covariates").answer().set("At age", "45 70")
    run = tab.set("Next test, to learn the load at risk %", "50").assert_same_as(command)
    assert tab.inner_text(".what-if h2") == "Next test, at age = 45"
    assert f"Next test, at age = 45 {tab.locator('.what-if p').first.inner_text()}" in " ".join(run.out.split())
