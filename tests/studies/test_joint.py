"""The ordinal and the sequential model of severities."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from support import classical, codes, estimates, limits, message

import bayesrisk as br
from bayesrisk.bayes.priors.drawing import draw_prior

LEGS = {"load": "rdi", "severity": "ais", "count": "drivers", "at_least": [1, 2, 3]}
IMPACTS = {"load": "deflection_mm", "severity": "ais", "at_least": [2, 3]}


def of_legs(joint, **options):
    return br.severities(br.datasets.leg_injury(), joint=joint, bayes=False, **LEGS, **options)


@pytest.fixture(scope="module", params=["ordinal", "sequential"])
def joint(request):
    table, options = br.datasets.simulated_impacts(), {"bands": "wald", "k_limit": 9, "risks": [0.25, 0.5]}
    return br.severities(table, joint=request.param, covariates="age", at={"age": 50}, **options, **IMPACTS)


def test_the_ordinal_legs_are_those_of_r():
    """ordinal::clm with the loglog link; `nominal=` for the test."""
    found = of_legs("ordinal", bands="wald")
    assert found.joint.loglik == pytest.approx(-418.162061, rel=1e-7)
    sigma = found.joint.parameters["sigma"]
    assert (sigma.estimate, sigma.se) == pytest.approx((0.608189704, 0.069004842), rel=1e-4)
    assert (found.joint.common_sigma.lr, found.joint.common_sigma.df) == pytest.approx((17.0004922, 2), rel=1e-4)
    assert limits(found.fits[2].load_at(0.25), "wald")[0, :2] == pytest.approx([59.860462, 46.3572863], rel=1e-4)
    assert "--joint sequential" in message(found, "sigmas-differ")


def test_the_sequential_legs_are_those_of_r():
    """One glm for each step."""
    found = of_legs("sequential", bands="wald")
    assert found.joint.loglik == pytest.approx(-408.216726, rel=1e-7)
    assert found.load_at(0.25)["estimate"].tolist() == pytest.approx([26.1041768, 47.2736573, 66.5492684], rel=1e-4)
    assert not {"sigmas-differ", "curves-cross"} & set(codes(found))


def test_the_first_step_is_the_lowest_grouping_fitted_alone():
    alone = classical(br.read(br.datasets.leg_injury(), **LEGS | {"at_least": 1}))
    for band in ("wald", "profile"):
        found = of_legs("sequential").fits[1].load_at(0.25, bands=band)
        np.testing.assert_allclose(limits(found, band), limits(alone.load_at(0.25, bands=band), band), rtol=1e-4)


@pytest.mark.parametrize("model", ["ordinal", "sequential"])
def test_profile_limits_lie_where_a_written_out_likelihood_has_fallen_enough(model):
    table = br.datasets.simulated_impacts()
    found = br.severities(table, joint=model, family="lognormal", bayes=False, bands="profile", **IMPACTS)
    log_load, reached = np.log(table["deflection_mm"].to_numpy()), np.digitize(table["ais"], [2, 3])

    def loglik(free, load):
        """With the higher grouping's median at `load`."""
        first = stats.norm.cdf(log_load, free[0], np.exp(free[1]))
        if model == "ordinal":
            second = stats.norm.cdf(log_load, np.log(load), np.exp(free[1]))
        else:
            step_at_load = 0.5 / stats.norm.cdf(np.log(load), free[0], np.exp(free[1]))
            location = np.log(load) - np.exp(free[2]) * stats.norm.ppf(min(step_at_load, 1 - 1e-12))
            second = first * stats.norm.cdf(log_load, location, np.exp(free[2]))
        return np.log(np.maximum(np.choose(reached, [1 - first, first - second, second]), 1e-300)).sum()

    loads = limits(found.fits[3].load_at(0.5), "profile")[0]
    start = [np.log(found.fits[2].load_at(0.5)["estimate"][0]), -1.5, -1.5]
    highest = [-optimize.minimize(lambda u, at=at: -loglik(u, at), start, method="Nelder-Mead").fun for at in loads]
    np.testing.assert_allclose(found.joint.loglik - np.array(highest), [0, 1.92073, 1.92073], atol=2e-3)


@pytest.mark.slow
def test_the_map_is_the_mle_and_the_posterior_is_healthy(joint):
    assert estimates(joint.joint.map) == pytest.approx(estimates(joint.joint), rel=1e-5)
    assert joint.joint.posterior.passed
    for fit in joint.fits.values():
        median = fit.load_at(0.5)
        _, lower, upper = limits(median, "posterior")[0]
        assert lower < limits(median, "wald")[0, 0] < upper


@pytest.mark.slow
def test_the_curves_cannot_cross_and_the_grades_add_up(joint):
    loads = np.geomspace(2, 500, 9)
    low, high = (fit.risk_at(loads, at={"age": 80}) for fit in joint.fits.values())
    assert np.all(high["estimate"] <= low["estimate"])
    grades = joint.grade_probabilities(loads)
    for method, column in (("wald", "estimate"), ("posterior", "predictive")):
        np.testing.assert_allclose(grades[grades["method"] == method].groupby("load")[column].sum(), 1, rtol=1e-6)


@pytest.mark.slow
def test_influence_is_that_of_a_refit(joint):
    table, fit = br.datasets.simulated_impacts(), joint.fits[3]
    driver = fit.influence(0.5).sort_values("deletion", key=abs).iloc[-1]
    options = {"joint": joint.joint.model, "covariates": "age", "at": {"age": 50}, "bayes": False, "bands": "wald"}
    without = br.severities(table.drop(index=driver["row"] - 1), **options, **IMPACTS).fits[3]
    moved = np.log(without.load_at(0.5)["estimate"][0] / fit.load_at(0.5)["estimate"][0])
    assert abs(driver["deletion"]) == pytest.approx(abs(moved), rel=1e-3)
    assert np.isfinite(fit.influence()["elpd"]).all()


def test_a_joint_model_reopens_whole_and_predicts(joint, command):
    reopened = br.open_fit(joint.save("joint.nc"))
    assert reopened.to_dict() == joint.to_dict()
    cases = pd.DataFrame({"d": [25, 45], "age": [30, 70]})
    pd.testing.assert_frame_equal(reopened.predict(cases, load="d"), joint.predict(cases, load="d"))
    cases.to_csv("cases.csv", index=False)
    lines = command("predict", "joint.nc", "cases.csv", "--load", "d", "--json").json["predictions"]
    [line] = [each for each in lines if (each["row"], each["at_least"], each["method"]) == (2, 3, "posterior")]
    assert line["estimate"] == pytest.approx(limits(joint.fits[3].risk_at(45, at={"age": 70}), "posterior")[0, 0])


def test_the_report_has_the_grades(joint, tmp_path):
    assert joint.plot(kind="grades").get_ylim()[1] >= 1
    assert joint.joint.model in joint.report(tmp_path / "report.html").read_text(encoding="utf-8")


def test_counts_are_repeated_rows():
    legs = br.datasets.leg_injury()
    repeated = legs.loc[legs.index.repeat(legs["drivers"])].drop(columns="drivers")
    found = br.severities(repeated, joint="ordinal", bayes=False, bands="wald", **LEGS | {"count": None})
    assert estimates(found.joint) == pytest.approx(estimates(of_legs("ordinal", bands="wald").joint), rel=1e-6)


@pytest.mark.parametrize("model", ["ordinal", "sequential"])
@pytest.mark.slow
def test_a_grade_that_nobody_has_gets_a_reason_and_a_posterior(model):
    table = br.datasets.simulated_impacts().replace({"ais": {2: 3}})
    found = br.severities(table, joint=model, covariates="age", bands="wald", **IMPACTS)
    assert found.joint.status != "ok"
    assert "grade" in found.joint.reason
    low, high = limits(found.load_at(0.5), "posterior")
    assert 0 < low[1] < low[0] < high[0] < high[2] < np.inf


def test_a_stated_prior_is_about_the_step_that_it_names():
    options = {"joint": "sequential", "bands": "wald", **IMPACTS}
    found = br.severities(br.datasets.simulated_impacts(), prior={"shape[3]": (5.99, 6.01)}, **options)
    shapes = [found.joint.posterior.parameters[name].estimate for name in ("shape[2]", "shape[3]")]
    assert shapes == [pytest.approx(found.joint.parameters["shape[2]"].estimate, rel=0.2), pytest.approx(6, abs=0.01)]
    with pytest.raises(br.InputError, match="one of 2 and 3"):
        br.severities(br.datasets.simulated_impacts(), prior={"shape[1]": (2, 8)}, **options)


def test_an_ordinal_prior_on_the_median_is_about_the_lowest_grouping():
    table = br.datasets.simulated_impacts()
    lowest = br.severities(table, joint="ordinal", prior={"median": (30, 40)}, **IMPACTS).fits[2]._subject
    draws = draw_prior(lowest.model, lowest.priors, 20_000, np.random.default_rng(0))
    assert np.quantile(draws.load(np.empty(0), np.array([0.5])), [0.025, 0.975]) == pytest.approx([30, 40], rel=0.005)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"family": "weibull3"}, "weibull3"),
        ({"family": "average"}, "average"),
        ({"joint": "ordnial"}, "ordinal"),
        ({"at_least": [2]}, "two"),
    ],
)
def test_what_a_joint_model_cannot_do_is_refused(options, words):
    with pytest.raises(br.InputError, match=words):
        br.severities(
            br.datasets.simulated_impacts(), bayes=False, **{"joint": "ordinal"} | IMPACTS | options
        ).load_at()


def test_a_joint_model_has_no_bootstrap():
    found = of_legs("ordinal", bands="bootstrap")
    assert "several" in message(found, "band-not-valid")
    assert found.to_dict()["severities"][0]["bootstrap"] is None


def test_only_a_joint_model_gives_the_chance_of_a_grade():
    with pytest.raises(br.InputError, match="--joint"):
        of_legs(None).grade_probabilities(50)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "frechet", "logistic"])
def test_a_sequential_load_has_its_risk_also_for_steps_of_very_unlike_steepness(family):
    curve = of_legs("sequential", family=family).fits[3]._subject.model.curve
    theta, risks = np.random.default_rng(0).normal(0, 1.5, (500, curve.size)), np.array([1e-6, 0.05, 0.5, 0.999])
    loads = curve.at(theta, np.empty(0)).load(risks)
    is_held = np.abs(np.log(np.abs(loads))) < 600
    np.testing.assert_allclose((curve.at(theta, np.empty(0)).risk(loads) / risks)[is_held], 1, rtol=1e-7)
