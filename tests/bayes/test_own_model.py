"""The way out to a user's PyMC model, the way back, and the calls that such a user makes."""

import re

import arviz_base
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from support import (
    AGES,
    ROOT,
    TINY_LOWER,
    TINY_UPPER,
    bounds,
    codes,
    credible,
    legs,
    message,
    scipy_curve,
    scipy_pointwise,
    slow,
    tiny,
    two_groups,
)

import bayesrisk as br
from bayesrisk.bayes.stack import pm, pytensor, without_c

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture
def in_python():
    """For so few steps, compiling would cost more than it saves."""
    with without_c(), pytensor.config.change_flags(mode="FAST_COMPILE"):
        yield


def pointwise_of(model, **point):
    return model.compile_logp(model.observed_RVs, sum=False)(model.initial_point() | point)[0]


def test_the_parts_together_are_the_fits_own_model(in_python):
    data = bounds(TINY_LOWER, TINY_UPPER, [1, 2] * 6, age=AGES, donor=list("abc") * 4)
    fit = br.fit(data, covariates="age", sigma_covariates="age", group="donor", ceiling=True)
    with pm.Model() as own:
        assert {"intercept", "sigma", "coef", "sigma_coef", "ceiling", "group_sd"} <= set(fit.add_priors())
        fit.add_likelihood()
    rng = np.random.default_rng(0)
    point = {name: each + rng.normal(0, 0.3, each.shape) for name, each in own.initial_point().items()}
    assert own.compile_logp()(point) == pytest.approx(fit.model.compile_logp()(point), rel=1e-10)


def test_the_load_the_location_and_sigma_can_each_be_a_tensor(in_python):
    fit, rng = br.fit(tiny(), covariates="age"), np.random.default_rng(0)
    factor, location, sigma = rng.uniform(0.8, 1.2, 12), rng.normal(1.7, 0.1, 12), rng.uniform(0.2, 0.4, 12)
    with pm.Model() as model:
        load = pm.Flat("error", shape=12) * fit.specimens["load"].to_numpy()
        fit.add_likelihood(load=load, location=location, sigma=sigma)
    expected = scipy_pointwise(scipy_curve("weibull", location, sigma), factor * TINY_LOWER, factor * TINY_UPPER)
    np.testing.assert_allclose(pointwise_of(model, error=factor), expected, rtol=1e-9)


def test_what_the_likelihood_lacks_is_named():
    fit = br.fit(tiny(), covariates="age")
    with pytest.raises(br.InputError, match=r"with pm\.Model"):
        fit.add_priors()
    with pm.Model():
        pm.Normal("intercept")
        with pytest.raises(br.InputError, match=r"sigma or shape and coef\[age\]"):
            fit.add_likelihood()
        with pytest.raises(br.InputError, match="each of the 12"):
            fit.add_likelihood(load=np.ones(5))
        with pytest.raises(br.InputError, match="one curve"):
            br.fit(tiny(), "average").add_priors()


def trace_of(log_likelihood=True, **changed):
    """Independent draws of a lognormal curve, and a log-likelihood that is not ours."""
    rng = np.random.default_rng(0)
    draws = {"intercept": rng.normal(1.8, 0.05, (4, 1000)), "sigma": rng.lognormal(-1.2, 0.1, (4, 1000))} | changed
    groups = {"posterior": {name: each for name, each in draws.items() if each is not None}}
    if log_likelihood:
        groups["log_likelihood"] = {"specimens": np.zeros((4, 1000, 12))}
        groups["log_likelihood"]["specimens"][..., 4] = 10 * (draws["intercept"] - 1.8)
    return arviz_base.from_dict(groups)


def test_a_trace_gives_the_limits_and_the_influence_and_reopens(tmp_path):
    """Weighting a normal by exp(−10·x) moves its mean by −10 times its variance."""
    own = br.fit(tiny(), "lognormal").with_posterior(trace_of())
    np.testing.assert_allclose(credible(own, 0.5)[0], np.exp(1.8 + 0.05 * np.array([0, -1.96, 1.96])), rtol=0.006)
    np.testing.assert_allclose(own.influence()["loo_shift"], 10 * 0.05**2 * (np.arange(12) == 4), atol=2e-3)
    assert own.predict(pd.DataFrame({"x": [np.exp(1.8)]}), load="x").iloc[-1]["estimate"] == pytest.approx(
        0.5, abs=0.01
    )
    result = own.to_dict()
    assert (result["map"], result["sensitivity"], result["posterior"]["priors"]) == (None, None, {})
    assert "your own model" in own.answer.text
    report = own.report(tmp_path / "own.html").read_text()
    assert "describe it, with its priors" in report
    assert "NUTS" not in report
    reopened = br.open_fit(own.save(tmp_path / "own.nc"))
    assert reopened.to_dict() == result
    pd.testing.assert_frame_equal(reopened.influence(0.1), own.influence(0.1))
    for refit in (lambda: own.without(1), lambda: own.model, own.sensitivity, own.predictive_check):
        with pytest.raises(br.InputError, match="our own"):
            refit()


def test_a_trace_is_checked():
    fit, ones = br.fit(tiny(), "weibull"), np.ones((4, 1000))
    assert "no-log-likelihood" in codes(fit.with_posterior(trace_of(log_likelihood=False)))
    stuck = fit.with_posterior(trace_of(error=np.random.default_rng(1).normal(np.arange(4)[:, None], 1, ones.shape)))
    assert "error mixes worst" in message(stuck, "sampler-failed")
    for changed, words in (
        ({"sigma": None}, "lacks sigma or shape"),
        ({"sigma": np.ones((4, 1000, 3))}, "several values of sigma"),
        ({"sigma": -ones}, "outside its range"),
        ({"shape": ones}, "shape contradicts"),
    ):
        with pytest.raises(br.InputError, match=words):
            fit.with_posterior(trace_of(**changed))


@pytest.mark.slow
def test_the_recipes_of_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "own-model.md").read_text(), re.DOTALL)[:3]:
        exec(code, names)
    plain, corrected = names["plain"].mle.parameters["shape"], names["corrected"].posterior.parameters["shape"]
    assert plain.upper < 5
    assert corrected.lower < 5 < corrected.upper
    for name in ("corrected", "typical", "informed"):
        assert names[name].posterior.passed, name
    assert names["corrected"].loo is not None
    low, high = credible(names["typical"], 0.5)[0, 1:]
    assert low < 500 * np.log(2) ** 0.15 < high
    # The same posterior by importance sampling from the joint prior.
    logs = np.random.default_rng(0).multivariate_normal(np.log([5, 4]), [[0.04, 0.03], [0.03, 0.09]], 100_000)
    data, curves = names["femurs"].data, scipy_curve("weibull", logs[:, :1], np.exp(-logs[:, 1:]))
    weights = np.exp(scipy_pointwise(curves, data.lower, data.upper).sum(axis=1))
    expected = np.quantile(curves.median()[:, 0], [0.5, 0.025, 0.975], weights=weights, method="inverted_cdf")
    np.testing.assert_allclose(credible(names["informed"], 0.5)[0], expected, rtol=0.02)


def lives(**columns):
    hours = np.array([3.1, 4.0, 4.9, 5.2, 5.6, 6.4, 6.8, 7.3, 8.0, 8.0, 8.0, 8.0])
    return bounds(hours, np.where(hours < 8, hours, np.inf), **columns)


def graded(joint):
    table = br.datasets.simulated_impacts()
    return br.severities(table, load="deflection_mm", severity="ais", at_least=[2, 3], joint=joint, draws=200).fits[3]


KINDS = {
    "plain": lambda: br.fit(tiny(), draws=200),
    "average": lambda: br.fit(lives(), "average", families="weibull,lognormal", draws=200),
    "modes": lambda: br.fit(lives(part=list("ab") * 6), mode="part", draws=200),
    "sequential": lambda: graded("sequential"),
    "ordinal": lambda: graded("ordinal"),
    "groups": lambda: br.fit(lives(donor=list("abc") * 4), group="donor", draws=200),
    "ceiling": lambda: br.fit(lives(), ceiling=True, draws=200),
    "weibull3": lambda: br.fit(legs(3), "weibull3", draws=200),
    "mixture": lambda: br.fit(two_groups(), "weibull+weibull", draws=200),
}


@pytest.mark.parametrize("kind", ["plain", *map(slow, list(KINDS)[1:])])
def test_the_usual_calls_of_pymc_and_arviz(kind):
    import arviz as az
    import arviz_stats

    fit = KINDS[kind]()
    trace, is_new = fit.to_arviz(), int(az.__version__.split(".")[0]) > 0
    first = next(iter(trace["posterior"].data_vars))
    assert len(az.summary(trace))
    assert np.isfinite(az.compare({"one": trace, "other": fit.to_arviz()})["weight"]).all()
    assert np.isfinite(arviz_stats.psense(trace if is_new else trace.to_datatree(), var_names=[first])[first]).all()
    assert np.isfinite(az.loo(trace).pareto_k if is_new else az.loo(trace).elpd_loo).any()
    assert np.size(az.loo_pit(trace)["specimens"] if is_new else az.loo_pit(trace, y="specimens")) == fit.data.specimens
    az.plot_trace(trace, var_names=[first])
    if "energy" in trace["sample_stats"] or fit.posterior.sampler == "nuts":
        az.plot_energy(trace)
    if is_new:  # it has no histogram for a constant, such as `injured` where every test ran to failure
        az.plot_ppc_dist(trace, num_samples=5, var_names="specimens" if kind == "mixture" else None)
    else:
        az.plot_ppc(trace, num_pp_samples=5)
    pyplot.close("all")

    with without_c(), pytensor.config.change_flags(mode="FAST_COMPILE"), fit.model:
        trace = trace.isel(draw=slice(0, 5), **({"missing_dims": "ignore"} if is_new else {}))
        before = trace["posterior_predictive"]["specimens"].to_numpy().copy()
        pm.sample_posterior_predictive(trace, extend_inferencedata=True, progressbar=False, random_seed=1)
        assert not np.array_equal(trace["posterior_predictive"]["specimens"], before)
        assert pm.sample_prior_predictive(5)["prior_predictive"]["specimens"].shape[-1] == fit.data.specimens
        sampler = {"nuts_sampler": "pymc", "max_treedepth": 2} if kind != "average" else {"nuts": {"max_treedepth": 2}}
        sampled = pm.sample(2, tune=1, chains=1, progressbar=False, compute_convergence_checks=False, **sampler)
        pm.compute_log_likelihood(sampled, progressbar=False)
    assert np.isfinite(sampled["log_likelihood"]["specimens"]).all()


def test_inspections_are_predicted_as_inspections():
    """A failure is found at the first inspection after it, and the share found by then is the risk there."""
    lower, upper = np.array([0, 2, 3, 5, 8.0]), np.array([2, 3, 5, 8, np.inf])
    fit = br.fit(bounds(lower, upper, [3, 4, 9, 8, 6]))
    trace = fit.to_arviz()
    observed, predicted = (trace[group]["specimens"].to_numpy() for group in ("observed_data", "posterior_predictive"))
    np.testing.assert_array_equal(observed, np.repeat([2, 3, 5, 8, 8], [3, 4, 9, 8, 6]))
    assert set(np.unique(predicted)) == {2, 3, 5, 8}
    drawn = (trace["posterior"][name].to_numpy() for name in ("intercept", "sigma"))
    assert np.mean(predicted <= 3) == pytest.approx(scipy_curve("weibull", *drawn).cdf(3).mean(), abs=0.01)


@pytest.mark.slow
@pytest.mark.long
def test_pymc_samples_the_average():
    fit = br.fit(lives(), "average", families="weibull,frechet")
    with fit.model:
        trace = pm.sample(1000, tune=500, chains=2, cores=1, random_seed=1, progressbar=False)
    assert float((trace["posterior"]["family"] == 0).mean()) == pytest.approx(fit.families["weight"][0], abs=0.05)
    np.testing.assert_allclose(credible(fit.with_posterior(trace), 0.5), credible(fit, 0.5), rtol=0.05)
