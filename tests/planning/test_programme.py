"""When a series can stop. benchmarks/stopping_rule.py holds the forecast against real continuations."""

import numpy as np
import pytest
from scipy import stats
from support import TINY_LOWER, TINY_UPPER, bounds, classical, codes, integrated, limits, tiny

import bayesrisk as br
from bayesrisk.planning.continuation import Continuations, wald_tests_needed

Z = stats.norm.ppf(0.975)


def test_a_wider_target_needs_fewer_tests(tiny_fit):
    estimate, lower, upper = limits(tiny_fit.load_at(0.25), "posterior")[0]
    width = (upper - lower) / estimate
    stopped, near, far = (tiny_fit.programme(share * width) for share in (1.001, 0.9, 0.6))
    assert 0 == stopped.remaining < near.remaining < far.remaining
    assert stopped.to_dict()["programme"]["stop"]
    assert stopped.answer.startswith("You can stop")
    assert far.answer.startswith("Go on")
    assert "remaining-yes-no" in codes(far)


@pytest.mark.parametrize("target", [0.6, 0.25])
def test_a_known_probit_curve_gains_precision_at_the_known_rate(target):
    """The median of a lognormal of sigma 1 has a normal posterior, and each test there adds 2/π to its precision.

    The narrower target lies past the most tests that are simulated, so the rest is counted from the information.
    """
    error, candidates = 0.25, np.linspace(-0.6, 0.6, 13)
    medians = error * stats.norm.ppf((np.arange(1000) + 0.5) / 1000)
    chances = stats.norm.cdf(candidates - medians[:, None])
    series = Continuations(np.exp(medians), medians, np.ones(1000), candidates, chances, (-1.0, 1.0), 0.95)
    needed = series.tests_needed(target, np.random.default_rng(0))
    expected = ((Z / np.arcsinh(target / 2)) ** 2 - 1 / error**2) * np.pi / 2
    assert np.median(needed) == pytest.approx(expected, rel=0.05)


def test_walds_number_adds_the_information_of_tests_at_that_load():
    fit = classical(tiny(), "lognormal")
    own, sigma = limits(fit.load_at(0.25), "wald")[0], fit.mle.parameters["sigma"].estimate
    information = (stats.norm.pdf(stats.norm.ppf(0.25)) / sigma) ** 2 / (0.25 * 0.75)
    expected = ((Z / np.arcsinh(0.1)) ** 2 - (Z / np.log(own[2] / own[0])) ** 2) / information
    assert wald_tests_needed(fit._subject, 0.25, np.empty(0), own, 0.2) == np.ceil(expected)


def test_each_stage_of_the_history_is_the_fit_of_the_first_rows(tiny_fit):
    history = tiny_fit.programme(0.5).history
    stage, early = history[history["specimens"] == 10], bounds(TINY_LOWER[:10], TINY_UPPER[:10])
    np.testing.assert_allclose(limits(stage, "profile"), limits(classical(early).load_at(0.25), "profile"), rtol=1e-6)
    np.testing.assert_allclose(limits(stage, "posterior"), integrated(early, risks=[0.25]), rtol=0.02)
    assert history.loc[history["method"] == "posterior", "specimens"].tolist() == list(range(1, 13))


def test_refusals(tiny_fit):
    with pytest.raises(br.InputError, match=r"such as 0\.5"):
        tiny_fit.programme(0)
    with pytest.raises(br.InputError, match="needs the posterior"):
        classical(tiny()).programme(0.5)


def test_a_simulation_says_when_no_size_earns_a_grade():
    plan = {"truth": {"shape": 2, "scale": 5}, "fix": {"shape": 2}, "loads": "2..7", "series": 5, "bayes": False}
    assert "None of these sizes reaches even a marginal band" in repr(br.simulate(**plan, specimens="2,3", jobs=1))
    assert "risk  good  fair  marginal" in repr(br.simulate(**plan, specimens="3,20", jobs=1))


def test_a_series_names_its_covariates_and_doubts_those_outside_the_tests(motorette_fit):
    for temp, is_outside in ((100, True), (180, False)):
        found = motorette_fit.programme(100, at={"temp": temp}).to_dict()
        assert f"the credible band for temp = {temp} at 25% risk" in found["answer"]["text"]
        assert ("covariate-extrapolated" in [each["code"] for each in found["warnings"]]) == is_outside
