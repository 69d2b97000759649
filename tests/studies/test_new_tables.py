"""The mean risk in a population, and a curve's scores on new tests."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from support import classical, limits, tiny

import bayesrisk as br

UNITS = pd.DataFrame({"hours": [2000, 5000, 9000], "temp": [190, 170, 150], "share": [1, 3, 6]})
NEW = pd.DataFrame({"force": [3.0, 4.0, 5.0, 6.0, 7.0, 8.0], "broke": [0, 1, 0, 1, 1, 1], "n": [2, 1, 3, 1, 1, 2]})


def test_the_posterior_mean_risk_is_taken_draw_by_draw(motorette_fit):
    draws = motorette_fit._subject.posterior.curves
    intercept, slope, sigma = (draws.named[name][:, None] for name in ("intercept", "coef[temp]", "sigma"))
    risks = stats.weibull_min.cdf(UNITS["hours"], 1 / sigma, scale=np.exp(intercept + slope * UNITS["temp"].to_numpy()))
    means = risks @ (UNITS["share"].to_numpy() / 10)
    found = motorette_fit.mean_risk(UNITS, load="hours", weight="share").table
    below = draws.probabilities @ (means[:, None] <= limits(found, "posterior")[0])
    np.testing.assert_allclose(below, [0.5, 0.025, 0.975], rtol=0, atol=draws.probabilities.max())
    each = limits(motorette_fit.predict(UNITS, load="hours"), "wald")[:, 0]
    assert limits(found, "wald")[0, 0] == pytest.approx(each @ UNITS["share"] / 10)


def test_for_one_case_the_limits_are_those_of_its_logit():
    fit = classical(tiny(), "loglogistic")
    found = fit.mean_risk(pd.DataFrame({"force": [4.0, 4.0]}), load="force").table
    np.testing.assert_allclose(limits(found, "wald"), limits(fit.risk_at(4, bands="wald"), "wald"), rtol=1e-5)
    assert np.diff(special.logit(limits(found, "wald")[0, [1, 0, 2]]), 2) == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize("shares", [[1, -1, 2], [0, 0, 0], [1, "many", 2]])
def test_bad_weights_are_refused(motorette_fit, shares):
    with pytest.raises(br.InputError, match="share"):
        motorette_fit.mean_risk(UNITS.assign(share=shares), load="hours", weight="share")


def test_new_tests_are_scored(tiny_fit):
    risks = limits(tiny_fit.risk_at(NEW["force"], bands="wald"), "wald")[:, 0]
    scores = tiny_fit.validate(NEW, load="force", outcome="broke", count="n").scores.set_index("method")
    expected = {
        "observed": 5,
        "expected": NEW["n"] @ risks,
        "brier": np.average((risks - NEW["broke"]) ** 2, weights=NEW["n"]),
        "logscore": NEW["n"] @ stats.bernoulli.logpmf(NEW["broke"], risks),
        "auroc": 22 / 25,
    }
    assert scores.loc["mle", list(expected)].to_dict() == pytest.approx(expected)
    assert scores.loc["posterior", "expected"] == pytest.approx(
        NEW["n"] @ tiny_fit.predictive_risk(NEW["force"])["risk"]
    )


def test_from_the_command_line(tiny_fit, command, tmp_path):
    tiny_fit.save("fit.nc")
    NEW.to_csv("new.csv", index=False)
    asked = ["predict", "fit.nc", "new.csv", "--load", "force"]
    mean = command(*asked, "--mean", "--weight", "n", "--out", "mean", "--json").json
    assert mean == tiny_fit.mean_risk("new.csv", load="force", weight="n").to_dict()
    scored = command(*asked, "--outcome", "broke", "--count", "n", "--out", "scored")
    assert "Brier" in scored.out
    assert all((tmp_path / folder / "report.html").exists() for folder in ("mean", "scored"))
    assert command(*asked, "--mean", "--outcome", "broke").status == 2
    assert command(*asked, "--weight", "n").status == 2


def test_measured_failures_cannot_be_scored(tiny_fit):
    with pytest.raises(br.InputError, match="yes/no"):
        tiny_fit.validate(NEW, load="force", event="broke")


def test_the_count_of_new_injuries_allows_for_the_doubt_about_the_curve():
    """At one load the expected count is n·risk, so its error follows from the Wald limits of the logit."""
    fit = classical(tiny(), "loglogistic")
    risk, _, upper = limits(fit.risk_at(5, bands="wald"), "wald")[0]
    error = risk * (1 - risk) * (special.logit(upper) - special.logit(risk)) / stats.norm.ppf(0.975)
    new = pd.DataFrame({"force": 5, "broke": [1, 0], "n": [18, 12]})
    found = fit.validate(new, load="force", outcome="broke", count="n")
    score = (abs(18 - 30 * risk) - 0.5) / np.sqrt(30 * risk * (1 - risk) + (30 * error) ** 2)
    assert found.scores["p_value"][0] == pytest.approx(2 * stats.norm.sf(score), rel=1e-4)
    assert found.calibration.loc[0, ["lower", "upper"]].tolist() == pytest.approx(
        stats.binomtest(18, 30).proportion_ci()
    )


def test_the_mean_risk_inherits_the_fits_doubts():
    table = pd.DataFrame({"force": np.arange(1.0, 9), "broke": [0, 0, 0, 1, 0, 1, 1, 1], "count": [2, 30, 3, 1] * 2})
    fit = classical(br.read(table, load="force", outcome="broke"))
    found = fit.mean_risk(NEW, load="force").to_dict()
    assert not found["answer"]["trusted"]
    assert "Do not rely on these numbers" in found["answer"]["text"]
    assert "count-unused" in {warning["code"] for warning in found["warnings"]}
