import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import special
from support import INF, SINGLE_FAMILIES, bounds, estimates, legs, slow, tiny, two_groups, yes_no

import bayesrisk as br
from bayesrisk.bayes.blueprint import row_data
from bayesrisk.bayes.observed import TENSOR, as_tests
from bayesrisk.bayes.stack import pm, pt, pytensor, without_c
from bayesrisk.model.likelihood import log_likelihood, pointwise
from bayesrisk.model.setup import set_up
from bayesrisk.model.specification import Specification

# Every kind of row: in the body, far in each tail, at load 0, and around a threshold of 0.5.
LOWER = [4, -INF, 5, 4, 7, 1e4, -INF, 0.501, 900, 0.501, 800, 0, 0.2, 0.3]
UPPER = [INF, 6, 5, 6, 9, INF, 0.501, 0.501, 900, 0.502, 900, INF, INF, 2]


@pytest.mark.parametrize("family", [*SINGLE_FAMILIES, "weibull+lognormal", "normal+gamma"])
@pytest.mark.parametrize("sigma", [0.4, 0.03])
def test_pointwise_equals_numpy_with_finite_gradients(family, sigma):
    model = set_up(bounds(LOWER, UPPER), Specification(family)).model
    curve, vector = model.curve, pt.dvector()
    natural = [
        [1.6 + 2 * np.log(sigma) * (f.name == "gamma"), np.log(sigma)] if f.log_axis else [5, np.log(60 * sigma)]
        for f in curve.families
    ]
    natural = np.array([*np.ravel(natural), *[0.5] * (curve.size % 2)])
    local = [vector[k] for k in range(curve.size)]
    data = {name: pt.as_tensor(values) for name, values in row_data(curve, model.rows).items()}
    values = log_likelihood(curve.bare(), local, as_tests(data), TENSOR)
    with without_c(), np.errstate(all="ignore"):
        found, gradient = pytensor.function(
            [vector], [values, pytensor.grad(values.sum(), vector)], mode="FAST_COMPILE"
        )(natural)
    np.testing.assert_allclose(found, pointwise(curve, curve.theta(natural), model.rows), rtol=1e-8, atol=1e-9)
    assert np.isfinite(found).all()
    assert np.isfinite(gradient).all()


OWN_GRAPH = "exponential", "gamma", "weibull3"


@pytest.mark.parametrize(
    ("data", "options"),
    [
        *((tiny(), {"family": family}) for family in SINGLE_FAMILIES if family not in OWN_GRAPH),
        slow(tiny(), {"family": "exponential"}),
        slow(tiny(), {"family": "gamma"}),
        slow(legs(3), {"family": "weibull3"}),
        slow(two_groups(), {"family": "weibull+weibull"}),
        (br.datasets.motorettes(), {"covariates": "temp"}),
        (bounds(1e7 * tiny().lower, 1e7 * tiny().upper), {"family": "normal"}),
    ],
    ids=lambda value: "-".join(value.values()) if isinstance(value, dict) else "",
)
def test_each_model_has_a_matching_map_and_a_posterior(data, options):
    fit = br.fit(data, seed=1, **options)
    assert fit.mle.status == "ok"
    assert estimates(fit.map) == pytest.approx(estimates(fit.mle), rel=1e-6)
    assert fit.map.loglik == pytest.approx(fit.mle.loglik, rel=1e-9)
    assert fit.map.difference_from_mle < 1e-6
    assert fit.posterior.passed
    median = fit.load_at(0.5, bands="wald,posterior")
    assert median["lower"][1] < median["estimate"][0] < median["upper"][1]


def test_the_map_does_not_use_the_mle_or_the_numpy_likelihood(monkeypatch):
    from bayesrisk.bayes.sampling.flat_mode import find_flat_mode
    from bayesrisk.model import distribution, ends

    state = br.fit(tiny())._subject
    monkeypatch.delattr(ends.Ends, "terms")
    monkeypatch.delattr(distribution.OfFamily, "z")
    peak = find_flat_mode(state.model, state.priors, 0)
    assert state.model.curve.named(peak.point)["sigma"] == pytest.approx(0.17036107764, rel=1e-8)  # R's survreg


def test_the_public_model_is_the_one_that_was_sampled(motorette_fit):
    model, draw = motorette_fit.model, motorette_fit.idata["posterior"].isel(chain=1, draw=7)
    point = {rv.name: draw[rv.name].to_numpy() for rv in model.free_RVs}
    with without_c():
        specimens = model.compile_logp(model.observed_RVs, sum=False, mode="FAST_COMPILE")(point)[0]
        prior = model.compile_logp(model.free_RVs, mode="FAST_COMPILE")(point)
    assert isinstance(model, pm.Model)
    assert len(specimens) == 40
    np.testing.assert_allclose(specimens, motorette_fit.idata["log_likelihood"]["specimens"][1, 7], atol=1e-9)
    assert prior == pytest.approx(float(motorette_fit.idata["log_prior"]["log_prior"][1, 7]))


@pytest.mark.filterwarnings("ignore")
def test_the_mode_is_pymcs_own(tiny_fit):
    with without_c(), pytensor.config.change_flags(mode="FAST_COMPILE"):
        found = pm.find_MAP(model=tiny_fit.model, progressbar=False, tol=1e-14)
    assert float(found["shape"]) == pytest.approx(tiny_fit.posterior.parameters["shape"].mode, rel=1e-4)


@pytest.mark.filterwarnings("ignore")
def test_the_models_own_draws_are_thresholds():
    model = br.build_model(tiny(), fix={"shape": 4}, prior={"median": (4.999, 5.001)})
    with without_c():
        draws = pm.draw(model["specimens"], 200, random_seed=1, mode="FAST_COMPILE")
    assert draws.shape == (200, 12)
    assert np.mean(draws < 5) == pytest.approx(0.5, abs=0.04)


def specimens_logp(model):
    with without_c():
        return model.compile_logp(model.observed_RVs, sum=False, mode="FAST_COMPILE")(model.initial_point())[0]


@pytest.mark.parametrize("name", ["load", "specimen_load"])
def test_set_data_moves_every_row(name):
    loads, outcomes, options = np.array([3.0, 4, 5, 6]), [0, 1, 0, 1], {"prior": {"median": (3, 6), "shape": (2, 8)}}
    model = br.build_model(yes_no(loads, outcomes), **options)
    pm.set_data({name: 1.3 * loads}, model=model)
    np.testing.assert_allclose(
        specimens_logp(model), specimens_logp(br.build_model(yes_no(1.3 * loads, outcomes), **options))
    )


def test_a_user_may_name_a_variable_load():
    with br.build_model(tiny()) as model:
        own = pm.Normal("load")
    assert model["load"] is own


@pytest.mark.filterwarnings("ignore")
def test_one_call_leads_to_arviz_and_to_pymcs_predictions():
    import arviz

    fit = br.fit(br.datasets.simulated_femurs(), draws=100)
    trace = fit.to_arviz()
    assert float(arviz.ess(trace, var_names="shape")["shape"]) == pytest.approx(fit.posterior.parameters["shape"].ess)
    for group in ("observed_data", "posterior_predictive"):
        assert list(trace[group].data_vars) == ["injured", "specimens"]
    loads = trace["constant_data"]["specimen_load"].to_numpy()
    expected = fit.predictive_risk(loads)["risk"]
    np.testing.assert_allclose(trace["posterior_predictive"]["injured"].mean(["chain", "draw"]), expected, atol=0.1)

    def quickly():  # PyMC adds to the `compile_kwargs` that it is given
        return {"model": fit.model, "progressbar": False, "compile_kwargs": {"mode": "FAST_COMPILE"}}

    with without_c():
        new = pm.sample_posterior_predictive(trace, random_seed=1, **quickly())["posterior_predictive"]["specimens"]
        assert [each.name for each in fit.model.observed_RVs] == ["specimens"]
        again = pm.compute_log_likelihood(trace, extend_inferencedata=False, **quickly())["specimens"]
    np.testing.assert_allclose((new <= loads).mean(["chain", "draw"]), expected, atol=0.1)
    np.testing.assert_allclose(again, trace["log_likelihood"]["specimens"], atol=1e-8)


def test_threads_compile_one_at_a_time_and_once(monkeypatch):
    """As those of a Dask worker."""
    from bayesrisk.bayes.sampling import compiled

    analysis, calls = br.fit(tiny())._subject, []

    def compile_slowly(blueprint, data):
        calls.append(blueprint)
        time.sleep(0.05)  # long enough for the other threads to arrive
        return "a program"

    monkeypatch.setattr(compiled, "_CODES", {})
    monkeypatch.setattr(compiled, "_code_of", compile_slowly)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: compiled.Compiled.of(analysis.model, analysis.priors, 0), range(4)))
    assert len(calls) == 1


def test_threads_sample_at_once():
    def chains(seed):
        return br.fit(tiny(), draws=100, seed=seed).idata["posterior"]["shape"].to_numpy()

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(chains, range(4)))
    np.testing.assert_array_equal(together, [chains(seed) for seed in range(4)])


def test_the_graphs_log_gamma_function():
    values = np.geomspace(1e-6, 1e8, 57)
    with without_c():
        found = TENSOR.gammaln(pt.as_tensor(values)).eval(mode="FAST_COMPILE")
    np.testing.assert_allclose(found, special.gammaln(values), rtol=1e-13, atol=1e-12)
