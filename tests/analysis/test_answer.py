"""The opening sentences, the cautions, and the equation of the recommended curve."""

import re

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats
from support import bounds, classical, codes, credible, limits, made_up, made_up_yes_no, message, yes_no

import bayesrisk as br

LOADS = np.linspace(2.4, 6.6, 20)


def cautions(fit):
    return {each.code for each in fit.warnings if each.importance == "caution"}


def thresholds(seed):
    return 5 * np.random.default_rng(seed).weibull(4, len(LOADS))


def test_the_answer_gives_the_recommended_limits(tiny_fit):
    answer = tiny_fit.answer
    assert (answer.method, answer.trusted) == ("posterior", True)
    said = re.findall(r"([\d.]+) \((?:95% credible limits: )?([\d.]+) to ([\d.]+)\)", answer.text)
    np.testing.assert_allclose(np.array(said, dtype=float), credible(tiny_fit), rtol=0.03)
    assert repr(tiny_fit).index("The risk reaches") < repr(tiny_fit).index("Loads, with")
    assert "Parameters" in tiny_fit.details().splitlines()
    assert "Parameters" not in repr(tiny_fit).splitlines()


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (br.read(made_up("two_failures"), load="hours", event="failed"), {}),
        (made_up_yes_no("femurs"), {"risks": 0.1}),
        (made_up_yes_no("femurs"), {"risks": 0.1, "bayes": False}),
    ],
)
@pytest.mark.slow
def test_the_specimen_that_matters_most_is_the_one_that_refits_find(data, options):
    fit = br.fit(data, **options)
    pattern = (
        r"[Rr]ow (\d+) matters most: without it, the (\S+) (?:load|life) at (\d+)% risk would be about ([\d.]+)% (\w+)"
    )
    row, method, risk, size, way = re.search(pattern, fit.answer.text).groups()
    assert int(risk) == 100 * options.get("risks", 0.5)

    def estimate(each):
        return each.load_at(int(risk) / 100, bands="posterior" if method == "posterior" else "wald")["estimate"][0]

    moved = {each: estimate(fit.without(int(each))) / estimate(fit) - 1 for each in np.unique(data.row)}
    assert float(size) / 100 * (1 if way == "higher" else -1) == pytest.approx(moved[int(row)], rel=0.25)
    assert abs(moved[int(row)]) > 0.8 * max(map(abs, moved.values()))


def test_the_answer_says_what_it_is_for(motorette_fit):
    assert motorette_fit.answer.text.startswith("At temp = 130, the risk reaches")
    assert br.fit(yes_no([12, 15, 22, 31], [0] * 4), max_refits=0).answer.text.startswith("No specimen was injured")


def test_a_doubted_band_gets_no_flattering_grade():
    fit = classical(br.datasets.simulated_femurs())
    assert "wald-rough" in codes(fit)
    assert fit.load_at(0.5, bands="wald")["grade"][0] == "good"
    [line] = [line for line in repr(fit).splitlines() if line.split()[:2] == ["50%", "wald"]]
    assert line.split()[-1] == "doubted"


def test_the_equation_gives_the_posterior_curve(tiny_fit, tmp_path):
    location, sigma = map(float, re.search(r"z = \(ln\(.*\) − ([\d.]+)\) / ([\d.]+)", tiny_fit.details()).groups())
    medians = credible(tiny_fit)[:, 0]
    np.testing.assert_allclose(stats.gumbel_l.cdf(np.log(medians), location, sigma), [0.05, 0.25, 0.5], atol=0.01)
    assert openpyxl.load_workbook(tiny_fit.export(tmp_path / "curve.xlsx")).active.title == "Recommended"


def test_without_any_curve_the_answer_says_so():
    answer = classical(yes_no([1, 2, 4, 5], [0, 0, 1, 1])).answer
    assert (answer.method, answer.trusted) == (None, False)


def test_most_clean_series_get_no_caution():
    assert sum(bool(cautions(classical(yes_no(LOADS, 1 * (thresholds(seed) <= LOADS))))) for seed in range(10)) <= 2


@pytest.mark.parametrize("seed", range(3))
def test_gross_faults_get_a_caution(seed):
    injured = thresholds(seed) <= LOADS
    survivor = np.flatnonzero(~injured)[2]
    mistyped = classical(yes_no(np.where(np.arange(20) == survivor, 10, 1) * LOADS, 1 * injured))
    assert f"row {survivor + 1}," in message(mistyped, "outlier")
    assert not mistyped.answer.trusted
    assert "no-mle" in cautions(classical(yes_no(LOADS, 1 * ~injured)))
    two_kinds = thresholds(seed) * np.tile([1, 8], 10)
    assert "poor-fit" in cautions(classical(bounds(two_kinds, two_kinds)))


def test_groups_that_scatter_too_much():
    table = made_up("overdispersed")
    fit = classical(br.read(table, load="dose", injured="dead", total="total"), "lognormal")
    expected = table["total"] * limits(fit.risk_at(table["dose"], bands="wald"), "wald")[:, 0]
    chi2 = np.sum((table["dead"] - expected) ** 2 / (expected * (1 - expected / table["total"])))
    assert (fit.to_dict()["lack_of_fit"]["statistic"], chi2) == pytest.approx((79.2, 79.2), abs=0.05)
    assert fit.to_dict()["lack_of_fit"]["df"] == 6
    assert "poor-fit" in cautions(fit)


def test_a_saturated_fit_and_the_motorettes_are_no_poor_fits(motorette_fit):
    assert "poor-fit" not in codes(br.fit(br.read(made_up("three_bins"), lower="lower", upper="upper", count="n")))
    assert "poor-fit" not in codes(motorette_fit)


def test_an_absent_load_effect_is_seen_beside_a_strong_covariate():
    fit = classical(br.read(made_up("no_load_trend"), load="load", outcome="y"), covariates="sex")
    assert "0.14" in message(fit, "weak-trend")


def test_a_wrong_family_that_changes_the_answer_is_named():
    values = stats.invweibull(3, scale=5).ppf((np.arange(40) + 0.5) / 40)
    fit = classical(br.read(pd.DataFrame({"lo": values, "hi": values}), lower="lo", upper="hi"))
    assert "family-matters" in cautions(fit)
    assert "family-matters" not in cautions(classical(fit.data, "frechet"))


def test_a_family_that_matters_far_beyond_the_tests_leaves_the_other_grades():
    """Made up: 30 failures among 1,000 units, which say much of the 1% load and little of the median."""
    lives = np.append(1000 * np.sqrt((np.arange(30) + 0.5) / 30), 1000)
    table = pd.DataFrame({"hours": lives, "failed": [1] * 30 + [0], "units": [1] * 30 + [970]})
    fit = classical(br.read(table, load="hours", event="failed", count="units"), risks=[0.01, 0.5])
    assert "family-matters" in cautions(fit)
    grades = [line.split()[-1] for line in repr(fit).splitlines() if line.split()[1:2] == ["profile"]]
    assert grades[0] == fit.load_at(0.01, bands="profile")["grade"][0] != "unacceptable"
    assert grades[1] in ("doubted", "unacceptable")


def test_a_level_near_1_does_not_read_as_certainty():
    assert "99.999% profile limits" in classical(made_up_yes_no("femurs"), level=0.99999).answer.text


def test_limits_that_are_far_apart_do_not_agree_however_wide_the_band():
    fit = br.fit(br.read(made_up("few_failures"), load="hours", event="failed", count="n"), risks=0.5, max_refits=0)
    own, other = (limits(fit.load_at(), method)[0] for method in ("posterior", "profile"))
    assert np.log(1.5) < abs(np.log(own[2] / other[2])) < 0.25 * np.log(own[2] / own[1])
    assert "The profile limits differ" in fit.answer.text


def test_limits_that_do_not_exist_do_not_agree():
    from bayesrisk.analysis.prior_comparison import disagreement

    own, without_limits = np.array([[4.0], [3.0], [5.0]]), np.array([[4.0], [np.nan], [np.nan]])
    gaps = disagreement(classical(made_up_yes_no("femurs"))._subject, own, without_limits)
    assert gaps.ravel().tolist() == [0, np.inf, np.inf]
