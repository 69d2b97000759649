"""Remedies are controls, and the controls are those that apply. The tables are made up or simulated."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from web.tab import LOADS, TABLE, WITH_AGE

from bayesrisk._shell import flags_of, quoted
from bayesrisk.cli import flags
from bayesrisk.cli.fit import QUESTIONS, SEVERAL, WHAT_IF
from bayesrisk.model.combinations import REFUSALS
from bayesrisk.web.fields import FIELDS
from bayesrisk.web.remedies import CommandOnly, Remedy, parts_of
from bayesrisk.web.settings import Settings
from bayesrisk.web.uploads import Upload
from bayesrisk.web.wording import as_html

ODD = 'it\'s "$5" (k--load)'
GROUPS = pd.DataFrame({"dose": [0, 1, 2, 4, 8, 16, 32], "dead": [4, 5, 12, 20, 29, 33, 32], "total": 40})


def lives():
    """Simulated: 30 units at two stresses, a third of them watched only from hour 20 on."""
    random = np.random.default_rng(1)
    stress = np.tile([1.0, 2.0], 15)
    hours = np.round(25 + 200 * random.weibull(2, 30) / stress)
    failed = hours < 220
    mode = np.where(failed, random.choice(["seal", "bearing"], 30), "")
    entry = np.tile([0, 0, 20], 10)
    return pd.DataFrame(
        {"hours": np.minimum(hours, 220), "failed": 1 * failed, "stress": stress, "mode": mode, "entry_hours": entry}
    )


def settings_of(**values):
    table = WITH_AGE.assign(**{ODD: 1, "Temp (C)": 20, "lab": 1})
    sent = {"roles": [["force", "load"], ["injured", "result"], ["age", "covariates"]], "design": "examined"}
    upload = Upload("tests.csv", table.to_csv(index=False).encode())
    return Settings.of(upload, sent | {"values": [list(pair) for pair in values.items()]})


@pytest.mark.parametrize(
    ("advice", "change"),
    [
        (f"add --ignore {quoted(ODD)}.", {"roles": {ODD: "ignore"}}),
        ("add --sigma-covariates age", {"roles": {"age": "both_covariates"}}),
        (
            'Add --covariates "age + Temp_C + C(lab)", or',
            {"roles": {"age": "covariates", "Temp (C)": "covariates", "lab": "categories"}},
        ),
        ("Give --kind lab in place", {"roles": {"injured": "unused", "lab": "kind"}}),
        ("use --event instead", {"design": "failed"}),
        ("Add --group row, which", {"values": {"row_groups": True}}),
        ('--decimal ","', {"values": {"decimal": ","}}),
        ("as with --where lab=1.", {"values": {"where": "age=60; lab=1"}}),
        ("--injured-value 0 --otherwise uninjured.", {"values": {"injured_value": "0", "otherwise_uninjured": True}}),
        ("--injured-value does not", {"control": "injured_value"}),
        ("with --prior shape=LO..HI, or", {"control": "shape"}),
        ("or --fix shape=VALUE", {"control": "fix"}),
        ("--covariates takes", {"control": "role:age"}),
        ("try `compare`", {"view": "families"}),
    ],
)
def test_a_flag_becomes_the_change_that_it_means(advice, change):
    (remedy,) = [part for part in parts_of(advice, settings_of(where="age=60")) if isinstance(part, Remedy)]
    assert remedy == Remedy(remedy.label, **change)


def test_every_flag_of_reading_has_a_control_and_every_control_is_a_flag():
    settings = settings_of()
    for flag in flags_of(dict.fromkeys(flags.COLUMNS | flags.FILE, True)):
        assert "--" not in as_html(flag, settings)
    known = flags.COLUMNS | flags.FILE | flags.MODEL | flags.POSTERIOR | flags.LIMITS | QUESTIONS | SEVERAL | WHAT_IF
    known |= flags.WORDS
    assert {field.keyword for field in FIELDS} <= known.keys()
    assert [part for part in parts_of("Raise --draws.", settings) if isinstance(part, CommandOnly)] == ["--draws"]
    for refusal in REFUSALS:
        said = as_html(f"{refusal.feature}: {refusal.reason}. {refusal.remedy}", settings)
        assert said.count("--") == said.count("the command’s <code>--")


def test_an_unused_outcome_gets_two_buttons_and_no_list_of_flags(tab):
    tab.give(TABLE).roles(injured="unused")
    (problem,) = tab.problems()
    assert "--" not in problem
    assert len(problem.splitlines()) <= 3
    assert "--outcome injured" in tab.press("injured as “injured or failed?”, examined afterwards").command()


def test_a_column_can_be_declared_something_else(tab):
    tab.give(TABLE.assign(n=[3, 1, 2, 5, 1, 2, 4, 1, 1, 2])).roles(n="unused").answer().finished()
    tab.locator("#result").get_by_role("button", name="n as “something else”").click()
    assert "--ignore n" in tab.idle().command()
    expect(tab.locator("#result .count-unused")).to_have_count(0)


def test_an_open_decimal_mark_is_asked_for(tab):
    tab.give(pd.DataFrame({"force": [f"{load:.3f}".replace(".", ",") for load in LOADS], "injured": TABLE["injured"]}))
    assert tab.is_unfitted()
    tab.press("Decimal mark: comma").answer()
    expect(tab.locator(".understood").first).to_have_text("threshold above 2.1")


def test_a_remedy_leads_to_a_folded_control(tab):
    tab.give(TABLE.assign(force=5)).roles(force="load").answer().finished()
    tab.press("Hold fixed")
    expect(tab.locator("#fix")).to_be_focused()
    assert "--fix shape=3" in tab.set("Hold fixed", "shape=3").command()


@pytest.mark.slow
def test_a_background_and_a_ceiling_and_what_they_hide(tab, command):
    tab.give(GROUPS).confirm()
    assert "load of 0" in tab.problems()[0]
    tab.press("Some are injured without a load").set("Only a share can fail", True).assert_same_as(command)
    assert "--background --ceiling" in tab.command()
    expect(tab.locator("#family [value=weibull3], #cells option[value=mode]")).to_have_count(0)
    tab.give(TABLE).answer().set("Family", "weibull3")
    expect(tab.locator("#background, #ceiling, #cells option[value=entry]")).to_have_count(0)
    expect(tab.locator("#max_threshold")).to_have_count(1)


@pytest.mark.slow
def test_entry_loads_modes_and_a_scatter_that_varies(tab, command):
    tab.give(lives()).roles(hours="load", failed="result", entry_hours="entry", stress="both_covariates")
    tab.answer("failed")
    assert "--entry entry_hours --event failed --covariates stress --sigma-covariates stress" in tab.command()
    tab.roles(stress="categories").press("mode as “mode of failure”").set("At stress", "2.0").assert_same_as(command)
    assert '--covariates "C(stress)" --mode mode --at stress=2.0' in tab.command()
    expect(tab.locator("#family [value=average], #background")).to_have_count(0)


@pytest.mark.slow
def test_groups_go_with_the_average_and_with_a_joint_model(tab, command):
    tab.give(GROUPS.iloc[1:]).confirm().set("Each row is a batch", True).set("Family", "average")
    tab.assert_same_as(command)
    assert "--family average --group row" in tab.command()
    grades = [0, 0, 1, 0, 2, 1, 0, 2, 1, 2, 0, 1, 0, 2, 0, 1, 2, 1, 2, 2]
    tab.give(pd.DataFrame({"force": LOADS * 2, "ais": grades, "donor": list("ABCDE") * 4}))
    tab.roles(donor="group").confirm().view("severities").assert_same_as(command)
    assert "--group donor --joint sequential" in tab.command()
    expect(tab.locator("#family [value=average], #ceiling")).to_have_count(0)
    assert "--joint" not in tab.set("Grades fitted", "").set("Family", "average").command()
