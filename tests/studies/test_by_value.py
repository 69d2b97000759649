"""A curve for each value of a column."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import bounds, codes, limits

import bayesrisk as br

OLD, NEW = np.array([4.1, 5.2, 4.7, 6.0, 5.5, 4.4]), np.array([5.9, 8.4, 6.6, 9.9, 5.1, 7.7, 7.0])


def strengths():
    both = np.r_[OLD, NEW]
    return bounds(both, both, design=["a"] * len(OLD) + ["b"] * len(NEW))


def test_the_tests_are_those_of_normal_theory():
    old, new, both = np.log(OLD), np.log(NEW), np.log(np.r_[OLD, NEW])
    one = len(both) * np.log(both.var())
    located = len(both) * np.log((len(old) * old.var() + len(new) * new.var()) / len(both))
    apart = len(old) * np.log(old.var()) + len(new) * np.log(new.var())
    tests = br.by(strengths(), "design", family="lognormal", bayes=False).tests.set_index("test")
    assert tests["lr"].to_dict() == pytest.approx(
        {"location": one - located, "sigma": located - apart, "curve": one - apart}
    )
    assert tests["p_value"]["curve"] == pytest.approx(stats.chi2.sf(one - apart, 2))


def test_the_ratio_of_two_loads(tmp_path):
    study = br.by(strengths(), "design", family="lognormal", risks=0.5, prior={"sigma": (0.1999, 0.2001)})
    difference = np.log(NEW).mean() - np.log(OLD).mean()
    error = np.sqrt(np.log(NEW).var() / len(NEW) + np.log(OLD).var() / len(OLD))
    spread = 1.959964 * np.array([0, -1, 1])
    np.testing.assert_allclose(limits(study.ratios, "wald")[0], np.exp(difference + error * spread), rtol=1e-5)
    # With sigma known, the posterior of the difference is normal, but for the weak prior of each median.
    known = 0.2 * np.sqrt(1 / len(NEW) + 1 / len(OLD))
    np.testing.assert_allclose(limits(study.ratios, "posterior")[0], np.exp(difference + known * spread), rtol=0.02)
    assert "design = b" in study.report(tmp_path / "report.html").read_text(encoding="utf-8")


def test_with_covariates_all_curves_are_at_the_same_values(command):
    br.datasets.simulated_impacts().to_csv("tests.csv", index=False)
    reading = ["--load", "deflection_mm", "--severity", "ais", "--at-least", 2, "--no-bayes", "--bands", "wald"]
    found = command("fit", "tests.csv", *reading, "--by", "sex", "--covariates", "age", "--json").json
    first, second = found["by"]
    assert first["at"] == second["at"]
    assert pd.DataFrame(found["tests"])["df"].tolist() == [1, 1, 3]


def test_a_family_without_likelihood_ratios_says_so():
    study = br.by(strengths(), "design", family="average", bayes=False, bands="wald")
    assert study.tests.empty
    assert "no-tests" in codes(study)


def test_a_column_cannot_part_the_specimens_and_be_a_covariate():
    with pytest.raises(br.InputError, match="also a covariate"):
        br.by(strengths(), "design", covariates="design", bayes=False)


def test_a_value_without_failures_adds_no_degree_of_freedom_for_sigma():
    """No motorette failed at 150 °C. The p-value is that of R's survreg."""
    test = br.by(br.datasets.motorettes(), "temp", bayes=False).tests.set_index("test").loc["sigma"]
    assert (test["df"], test["p_value"]) == pytest.approx((2, 0.002254651), rel=1e-5)


def left_and_right():
    """Simulated: eight donors who differ far more than their two sides do, with two specimens of each side."""
    rng = np.random.default_rng(3)
    log_loads = 0.3 * rng.normal(size=(8, 1, 1)) + np.array([[0], [0.15]]) + 0.04 * rng.normal(size=(8, 2, 2))
    donor, side, _ = np.indices(log_loads.shape)
    loads = np.exp(log_loads).ravel()
    data = bounds(loads, loads, donor=donor.ravel(), side=np.array(["L", "R"])[side.ravel()])
    means = log_loads.mean(axis=2)
    return data, np.exp(stats.ttest_rel(means[:, 1], means[:, 0]).confidence_interval())


def median_ratio(study, method):
    return study.ratios.query("risk == 0.5 and method == @method")[["lower", "upper"]].to_numpy()[0]


def test_values_that_share_donors_have_the_paired_t_interval():
    data, paired = left_and_right()
    study = br.by(data, "side", family="lognormal", group="donor", bayes=False)
    np.testing.assert_allclose(median_ratio(study, "wald"), paired, rtol=1e-6)
    assert "paired by donor" in study.answer


@pytest.mark.slow
def test_the_credible_ratio_is_paired_too():
    data, paired = left_and_right()
    study = br.by(data, "side", family="lognormal", group="donor", seed=1)
    np.testing.assert_allclose(median_ratio(study, "posterior"), paired, rtol=0.02)


def test_values_with_donors_of_their_own_are_independent():
    both = np.r_[OLD, NEW]
    data = bounds(both, both, design=["a"] * len(OLD) + ["b"] * len(NEW), donor=list("AABBCCDDEEFFG"))
    assert not br.by(data, "design", group="donor", bayes=False).to_dict()["paired"]


def test_an_earlier_study_does_not_pull_the_ratio():
    earlier = br.fit(bounds(OLD, OLD), bayes=False)
    alone, informed = (br.by(strengths(), "design", seed=1, **more) for more in ({}, {"prior_from": earlier}))
    np.testing.assert_allclose(median_ratio(informed, "posterior"), median_ratio(alone, "posterior"))
    assert "ratios-dependent" in codes(informed)


def test_each_values_line_says_whether_to_rely_on_it():
    """Only b's outcomes show no trend."""
    broke = [0] * 9 + [1, 0, 1, 0, 1, 0] + [1] * 9 + [0, 1] * 12
    table = pd.DataFrame({"force": np.tile(np.arange(1.0, 25), 2), "broke": broke, "design": np.repeat(["a", "b"], 24)})
    study = br.by(br.read(table, load="force", outcome="broke"), "design", bayes=False)
    of_a, of_b = " ".join(str(study).split()).split("a: The risk")[1].split("b: The risk")
    assert "Do not rely" not in of_a
    assert "Do not rely on these numbers until its cautions are dealt with" in of_b
