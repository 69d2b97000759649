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


@pytest.mark.parametrize(("donors", "is_paired"), [("ABCDEFABCDEFG", True), ("AABBCCDDEEFFG", False)])
def test_ratios_of_fits_that_share_donors_are_doubted(donors, is_paired):
    both = np.r_[OLD, NEW]
    data = bounds(both, both, design=["a"] * len(OLD) + ["b"] * len(NEW), donor=list(donors))
    study = br.by(data, "design", group="donor", bayes=False)
    assert ("ratios-dependent" in codes(study)) == ("Do not rely" in study.answer) == is_paired
