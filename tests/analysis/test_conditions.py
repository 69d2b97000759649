"""A curve that pools tests under different conditions says so. Every table here is simulated, from a fixed seed."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from support import classical, codes, message

import bayesrisk as br
from bayesrisk.classical.further_column import FurtherColumns
from bayesrisk.model.rows import Rows

CODE = "conditions-pooled"


def lives(name="oven", values=(55, 85, 115), factors=(20, 4, 1), **more):
    rng = np.random.default_rng(1)
    hours = (300 * np.repeat(factors, 8) * rng.weibull(3, 24)).round()
    table = {"hours": np.minimum(hours, 3000), "failed": 1 * (hours < 3000), name: np.repeat(values, 8)}
    return pd.DataFrame(table | more)


def fitted(table, ignore=None, **options):
    return classical(br.read(table, load="hours", event="failed", ignore=ignore), **options)


def advised(fit, flag):
    return shlex.split(re.search(rf'{flag} ("[^"]*"|\S+?)[.,]?( |$)', message(fit, CODE))[1])[0]


@pytest.mark.parametrize(
    ("table", "formula"),
    [
        (lives("oven (°C)"), "oven_C"),
        (lives("compound", list("ABC")), "compound"),
        (lives("z", (1, 2, 3), (1, 8, 1)), "C(z)"),
        (lives("rh").assign(rh=lambda table: table["rh"] + np.linspace(-1, 1, 24)[::-1]), "rh"),
    ],
)
def test_the_advice_uses_the_column(table, formula):
    assert advised(fitted(table), "--covariates") == formula
    assert CODE not in codes(fitted(table, covariates=formula))


def test_one_value_or_ignore_settles_it():
    fit = fitted(lives())
    assert "(55, 85 and 115)" in message(fit, CODE)
    assert CODE not in codes(classical(br.read(lives(), load="hours", event="failed", where=advised(fit, "--where"))))
    assert CODE not in codes(fitted(lives(), ignore=advised(fit, "--ignore")))
    assert CODE not in codes(br.by(fit.data, "oven", bayes=False))
    assert CODE not in codes(fitted(lives(), group="oven"))


@pytest.mark.parametrize("name", ["limit", "damage_state"])
def test_stacked_curves(name):
    dead = [3, 9, 16, 19, 1, 4, 10, 16, 0, 1, 5, 11]
    table = pd.DataFrame({"speed": [25, 32, 40, 50] * 3, "failed": dead, "total": 20, name: np.repeat([1, 2, 3], 4)})
    assert f"column {name!r}" in message(classical(br.read(table, load="speed", injured="failed", total="total")), CODE)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("damage_state", ["DS1", "DS2", "DS3"]),
        ("steel grade", [1, 2, 3]),
        ("loading mode", ["bending", "torsion", "axial"]),
        ("crack_length", [1, 2, 4]),
        ("description", ["peened", "polished", "ground"]),
        ("N_plies", [8, 4, 2]),
    ],
)
def test_a_condition_under_the_name_of_a_result_or_a_count(name, values):
    assert f"column {name!r}" in message(fitted(lives(name, values)), CODE)


def test_a_grade_of_steel_where_all_failed_and_among_yes_no_tests():
    table = pd.DataFrame({"strength": [31, 29, 30, 33, 28, 32, 10, 11, 9, 10.5], "grade": ["S460"] * 6 + ["S235"] * 4})
    assert "'grade'" in message(classical(br.read(table, load="strength", ignore="grade")), CODE)
    load = np.arange(1, 42)
    grade = np.where(load % 2, "S235", "S460")
    table = pd.DataFrame({"load": load, "broken": 1 * (load > np.where(load % 2, 8, 32)), "grade": grade})
    assert "'grade'" in message(classical(br.read(table, load="load", outcome="broken")), CODE)


def test_a_second_condition_is_tested_beside_the_first():
    table = lives(wet=np.tile(["dry", "humid"], 12), kelvin=np.repeat([328, 358, 388], 8))
    assert CODE not in codes(fitted(table, covariates="oven"))
    table["hours"] *= np.tile([4, 1], 12)
    assert advised(fitted(table, covariates="oven"), "--covariates") == "oven + wet"


def test_results_labels_and_copies_are_no_conditions():
    table = lives().drop(columns="oven").sort_values("hours", ignore_index=True)
    failed = table["failed"] == 1
    table = table.assign(
        number=np.arange(1, 25),
        days=table["hours"] / 24,
        z=np.log(table["hours"]),
        d=table["failed"],
        mode=np.where(failed, np.where(table["hours"] < 500, "seal", "shaft"), "none"),
        crack=np.where(failed, table["hours"] // 100, np.nan),
    )
    assert CODE not in codes(fitted(table))


def beside_strengths(name, slope, load="strength"):
    rng = np.random.default_rng(5)
    values = rng.uniform(100, 300, 24).round(1)
    table = pd.DataFrame({name: values, load: (600 + slope * (values - 200)) * rng.weibull(25, 24)})
    return classical(br.read(table, load=load))


@pytest.mark.parametrize(
    ("name", "slope", "importance"),
    [("stress", -2, "caution"), ("hold_time", -2, "caution"), ("deflection", 2, "note"), ("stress", 0, None)],
)
def test_a_scattered_column_under_the_name_of_a_load(name, slope, importance):
    found = [each for each in beside_strengths(name, slope).warnings if each.code == CODE]
    assert [each.importance for each in found] == ([importance] if importance else [])
    assert all(f"--covariates {name}" in each.message and "--load" not in each.message for each in found)


def test_a_measure_with_the_opposite_sign_is_no_condition_and_stays_so(tmp_path):
    force = 5 * np.random.default_rng(6).weibull(3, 24)
    table = pd.DataFrame({"force": force, "deflection": -force * np.tile([1.9, 2, 2.1], 8)})
    fit = classical(br.read(table, load="force"))
    for each in (fit, br.open_fit(fit.save(tmp_path / "fit.nc")).without(1)):
        assert [warning.importance for warning in each.warnings if warning.code == CODE] == ["note"]


@pytest.mark.parametrize(("load", "measured"), [("stress", "cycles"), ("stress", "vie"), ("hold_time", "cycles")])
def test_a_setting_that_was_taken_for_the_load(load, measured):
    assert advised(beside_strengths(measured, -2, load), "--load") == measured


def test_a_column_with_gaps_and_a_slip():
    table = lives().astype({"oven": object})
    table.loc[[3, 12], "oven"] = ["", "8S"]
    assert CODE in codes(fitted(table))


def test_to_hold_no_outcomes_is_not_to_be_no_condition():
    table = pd.DataFrame({"strength": [10, 11, 9, 10.5, 9.4, 31, 29, 30, 33, 28], "coated": [0] * 5 + [1] * 5})
    said = message(classical(br.read(table, load="strength", ignore="coated")), CODE)
    assert "'coated'" in said
    assert "--ignore" not in said


@pytest.mark.parametrize("family", ["lognormal", "normal", "weibull3", "gamma", "average"])
def test_any_family(family):
    assert message(fitted(lives(), family=family), CODE) == message(fitted(lives()), CODE)


def test_it_lasts(tmp_path):
    fit = fitted(lives())
    opened = br.open_fit(fit.save(tmp_path / "fit.nc"))
    again = br.open_fit(opened.without(1).save(tmp_path / "again.nc"))
    for each in (opened, opened.without(1), again, again.without(2)):
        assert [warning.message for warning in each.warnings if warning.code == CODE] == [message(fit, CODE)]


def test_a_large_table_is_judged_by_a_sample():
    rng = np.random.default_rng(2)
    lot = np.repeat(["a", "b"], 10_000)
    table = pd.DataFrame({"hours": rng.weibull(2, 20_000) * np.where(lot == "a", 1, 2), "failed": 1, "lot": lot})
    assert CODE in codes(fitted(table))


def test_the_statistic_against_scipy():
    rng = np.random.default_rng(3)
    x = np.repeat([0.0, 1.0], 100)
    y = stats.logistic.rvs(0.6 * x, random_state=rng)

    def highest(columns):
        def minus_loglik(theta):
            return -stats.logistic.logpdf(y, columns @ theta[1:], np.exp(theta[0])).sum()

        return -optimize.minimize(minus_loglik, np.zeros(columns.shape[1] + 1)).fun

    ratio = 2 * (highest(np.column_stack([np.ones(200), x])) - highest(np.ones((200, 1))))
    rows = Rows(lower=y, upper=y, weight=np.ones(200), x=np.empty((200, 0)))
    found = stats.chi2.isf(FurtherColumns(rows, is_log=False).p_value(x[:, None]), 1)
    assert found == pytest.approx(ratio * (200 - 2 + 1 / 2 - 1) / 200, rel=2e-3)


@pytest.mark.parametrize("share_failed", [0.2, 0.9])
def test_irrelevant_columns_seldom_raise_it(share_failed):
    rng, cautioned = np.random.default_rng(4), 0
    for _ in range(100):
        size, end = int(rng.integers(6, 30)), -np.log1p(-share_failed)
        hours = rng.exponential(size=size)
        others = {"rig": rng.choice(list("AB"), size), "lot": rng.choice(list("ABCD"), size)}
        others |= {"oven": rng.choice([20, 40, 60], size), "mass": rng.normal(75, 9, size), "z": rng.random(size) + 9}
        table = pd.DataFrame({"hours": np.minimum(hours, end), "failed": 1 * (hours < end), **others})
        cautioned += CODE in codes(fitted(table, bands="wald", max_refits=0))
    assert cautioned <= 2
