import numpy as np
import pytest
from support import INF, SINGLE_FAMILIES, bounds, estimates, legs, tiny, two_groups

import bayesrisk as br
from bayesrisk.bayes.observed import log_likelihood, row_data
from bayesrisk.bayes.stack import pm, pt, pytensor, without_c
from bayesrisk.model.curves.likelihood import pointwise
from bayesrisk.model.specification import Specification, set_up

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
    values = log_likelihood(curve, data["load"], data["start"], data["kind"], data["count"], 0.0, *local)
    with without_c(), np.errstate(all="ignore"):
        found, gradient = pytensor.function(
            [vector], [values, pytensor.grad(values.sum(), vector)], mode="FAST_COMPILE"
        )(natural)
    np.testing.assert_allclose(found, pointwise(curve, curve.theta(natural), model.rows), rtol=1e-8, atol=1e-9)
    assert np.isfinite(found).all()
    assert np.isfinite(gradient).all()


@pytest.mark.parametrize(
    ("data", "options"),
    [
        *((tiny(), {"family": family}) for family in SINGLE_FAMILIES if family != "weibull3"),
        (legs(3), {"family": "weibull3"}),
        (two_groups(), {"family": "weibull+weibull"}),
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
    monkeypatch.delattr(distribution.Distribution, "z")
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
