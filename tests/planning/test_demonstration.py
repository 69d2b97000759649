"""Demonstration plans and finished tests, against the formulas and scipy.stats."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from support import bounds, classical, codes, scipy_curve, yes_no

import bayesrisk as br
from bayesrisk.analysis.demonstrated import demonstrated

AIM = {"safe_load": 1000, "safe_risk": 0.1, "level": 0.9}
KNOWN = AIM | {"fix": {"shape": 2}}


def plans(result):
    return result.table.set_index("method")


def finished(load, specimens, failures=0):
    return yes_no([load, load], [1, 0], [failures, specimens - failures])


@pytest.mark.parametrize(
    ("risk", "level", "failures", "specimens"),
    [(0.1, 0.9, 0, 22), (0.1, 0.95, 0, 29), (0.1, 0.95, 1, 46), (0.05, 0.95, 0, 59), (0.5, 0.75, 0, 2)],
)
def test_the_success_run_needs_no_shape(risk, level, failures, specimens):
    assert br.demonstrate(7, risk, level=level, failures=failures, bayes=False).specimens == specimens


def test_a_known_weibull_shape():
    plan = br.demonstrate(**KNOWN, test_load=1500, truth={"scale": 6000}, bayes=False)
    assert plan.specimens == np.ceil(np.log(0.1) / (1.5**2 * np.log(0.9)))
    assert plan.pass_probability == pytest.approx(np.exp(-10 / 16))
    load = br.demonstrate(**KNOWN, specimens=5, bayes=False).test_load
    assert load == pytest.approx(1000 * np.sqrt(np.log(0.1) / (5 * np.log(0.9))))


@pytest.mark.parametrize(("family", "sigma"), [("lognormal", 0.5), ("gamma", 0.5), ("frechet", 0.3), ("normal", 200)])
def test_other_families_with_failures_allowed(family, sigma):
    plan = br.demonstrate(**AIM, family=family, fix={"sigma": sigma}, specimens=12, failures=2, bayes=False)
    quantile = scipy_curve(family, 0.0, sigma).ppf(0.1)
    curve = scipy_curve(family, 1000 - quantile if family == "normal" else np.log(1000 / quantile), sigma)
    assert stats.binom.cdf(2, 12, curve.cdf(plan.test_load)) == pytest.approx(0.1)
    # The analysis of the worst passing result gives the safe load back.
    fit = classical(finished(plan.test_load, 12, 2), family, fix={"sigma": sigma})
    assert fit.safe_load(0.1, 0.9).set_index("method")["load"]["tolerance"] == pytest.approx(1000)


def test_a_range_of_shapes():
    prior = {"shape": (1.5, 3)}
    found = plans(br.demonstrate(**AIM, prior=prior, test_load=1500))
    assert found["specimens"]["classical"] == np.ceil(np.log(0.1) / (1.5**1.5 * np.log(0.9)))
    shapes = stats.lognorm(np.log(2) / (2 * stats.norm.ppf(0.975)), scale=np.sqrt(4.5))

    def passes(specimens, load=1000):
        return integrate.quad(lambda shape: 0.9 ** (specimens * (1500 / load) ** shape) * shapes.pdf(shape), 0.3, 12)[0]

    specimens = found["specimens"]["averaged"]
    assert passes(specimens) <= 0.1 < passes(specimens - 1)
    assert found["confidence"]["averaged"] == pytest.approx(1 - passes(specimens))
    (bound,) = demonstrated(br.fit(finished(1500, specimens), prior=prior)._subject, [0.1], 0.9)
    assert passes(specimens, bound["load"]) == pytest.approx(0.1)


def test_the_posteriors_plan_under_the_default_prior():
    """The risk at the test load is Beta(½, ½) before the test, and Beta(½ + 1, ½ + n − 1) after it."""
    line = plans(br.demonstrate(**KNOWN, test_load=1500, failures=1)).loc["posterior"]
    sure = [stats.beta.cdf(1 - 0.9**2.25, 1.5, count - 0.5) for count in (line["specimens"] - 1, line["specimens"])]
    assert sure[0] < 0.9 <= sure[1]
    assert line["reached"] == pytest.approx(sure[1], abs=2e-3)


def test_a_prior_on_a_load_decides_the_plan():
    plan = br.demonstrate(**KNOWN, prior={"load@0.1": (700, 4000)}, test_load=1500)
    loads = stats.lognorm(np.log(4000 / 700) / (2 * stats.norm.ppf(0.975)), scale=np.sqrt(700 * 4000))

    def sure(specimens):
        def density(load):
            return loads.pdf(load) * 0.9 ** (specimens * (1500 / load) ** 2)

        return integrate.quad(density, 1000, 40_000)[0] / integrate.quad(density, 50, 40_000)[0]

    assert plan.to_dict()["answer"]["method"] == "posterior"
    assert plans(plan)["reached"]["posterior"] == pytest.approx(sure(plan.specimens), abs=2e-3)
    assert sure(plan.specimens - 1) < 0.9 <= sure(plan.specimens)


def test_the_chance_of_passing_under_a_fit(tiny_fit):
    plan = br.demonstrate(2, 0.1, fix={"shape": 3}, test_load=3.5, failures=1, from_=tiny_fit, bayes=False)
    curves = tiny_fit._subject.posterior.curves
    risks = stats.weibull_min.cdf(3.5, curves.named["shape"], scale=curves.named["scale"])
    assert plan.pass_probability == pytest.approx(curves.weights @ stats.binom.cdf(1, plan.specimens, risks))
    by_mle = stats.binom.cdf(1, plan.specimens, tiny_fit.risk_at(3.5, bands="wald")["estimate"][0])
    assert plan.table["pass_probability_mle"][0] == pytest.approx(by_mle)


def test_a_test_that_falls_short_says_so():
    plan = br.demonstrate(**KNOWN, test_load=1500, specimens=5, bayes=False)
    assert plan.to_dict()["confidence"] == pytest.approx(1 - 0.9 ** (5 * 2.25))
    assert codes(plan)[0] == "not-demonstrated"


@pytest.mark.parametrize(
    ("arguments", "pattern"),
    [
        ({"test_load": 1500}, "needs the curve's steepness"),
        ({"specimens": 5}, "needs the curve's steepness"),
        ({"specimens": 2, "failures": 2}, "always pass"),
        ({"family": "average"}, "one two-parameter family"),
        ({"family": "weibull3"}, "one two-parameter family"),
        ({"fix": {"scale": 5}}, "only for its shape"),
        ({"test_load": 0}, "above 0"),
        ({"test_load": 1, "fix": {"shape": 9}, "bayes": False}, "would not show it"),
        ({"prior": "jeffreys"}, "as ranges"),
        ({"truth": {"scale": 6000}}, "The truth lacks"),
    ],
)
def test_refusals(arguments, pattern):
    with pytest.raises(br.InputError, match=pattern):
        br.demonstrate(**AIM, **arguments)


def test_a_finished_test_leads_with_its_bound():
    fit = classical(finished(1500, 10), fix={"shape": 2}, level=0.9, risks=0.1)
    load = 1500 * np.sqrt(10 * np.log(0.9) / np.log(0.1))
    assert fit.to_dict()["demonstrated"][0]["load"] == pytest.approx(load)
    assert fit.answer.text.startswith("The test shows with 90% confidence that the risk is under 10% up to load = 1015")


def test_an_allowed_failure_keeps_the_bound_in_the_lead():
    fit = classical(finished(1500, 18, 1), fix={"shape": 2}, level=0.9, risks=0.1)
    load = 1500 * np.sqrt(np.log(0.9) / np.log1p(-stats.beta.ppf(0.9, 2, 17)))
    assert fit.answer.text.startswith(
        f"The test shows with 90% confidence that the risk is under 10% up to load = {load:.0f}."
    )


def test_without_a_steepness_the_bound_is_at_the_test_load():
    (bound,) = classical(finished(1500, 46, 1)).to_dict()["demonstrated"]
    assert (bound["load"], bound["risk"]) == (1500, pytest.approx(stats.beta.ppf(0.95, 2, 45)))


def test_other_tables_have_no_such_bound():
    for data in (yes_no([1, 2, 3, 4], [0, 1, 0, 1]), yes_no([2, 2], [1, 1]), bounds([1, 2, 3], [1, 2, np.inf])):
        assert classical(data).to_dict()["demonstrated"] is None


def test_no_bound_is_shown_from_a_table_whose_counts_were_passed_over():
    """Read as one specimen a row, it would show a risk under 75%; and 30 of its 36 specimens failed."""
    table = pd.DataFrame({"hours": 1500, "failed": [0, 1, 0, 0], "count": [2, 30, 3, 1]})
    assert stats.beta.ppf(0.95, 2, 3) < 30 / 36
    fit = classical(br.read(table, load="hours", outcome="failed"), fix={"shape": 2})
    assert "count-unused" in codes(fit)
    assert "The test shows" not in fit.answer.text
    assert fit.to_dict()["demonstrated"] is None


@pytest.mark.parametrize("flag", ["outcome", "event"])
def test_no_bound_is_shown_where_the_name_says_that_every_specimen_failed(flag):
    table = pd.DataFrame({"hours": [100, 200, 300, 300], "survived": 0})
    fit = classical(br.read(table, load="hours", **{flag: "survived"}), fix={"shape": 2})
    assert "maybe-censored" in codes(fit)
    assert "The test shows" not in fit.answer.text
    rightly_named = br.read(table.rename(columns={"survived": "failed"}), load="hours", **{flag: "failed"})
    assert "The test shows" in classical(rightly_named, fix={"shape": 2}).answer.text
