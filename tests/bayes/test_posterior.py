from dataclasses import replace

import arviz_stats
import numpy as np
import pandas as pd
import pytest
from by_hand import density_of_log_sd, information, loads_and_shares, on_g
from scipy import stats
from support import (
    REFERENCE,
    bounds,
    codes,
    estimates,
    integrate_weibull,
    legs,
    limits,
    needs_reference,
    scipy_curve,
    slow,
    tiny,
    yes_no,
)

import bayesrisk as br
from bayesrisk.bayes.priors.drawing import draw_prior
from bayesrisk.bayes.sampling import posteriors, sampler
from bayesrisk.bayes.sampling.integration import grid_posterior
from bayesrisk.model.design import Design

RISKS = np.array([0.05, 0.25, 0.5])
STATED = {"median": (3, 12), "shape": (1.5, 12)}
HARD = {
    "separated": yes_no([2.1, 2.9, 3.4, 4.2, 5.0, 6.3], [0, 0, 0, 1, 1, 1]),
    "touching": yes_no([2.1, 2.9, 3.4, 3.4, 5.0, 6.3], [0, 0, 0, 1, 1, 1]),
    "all injured": yes_no([12, 15, 15, 31, 44], [1] * 5),
    "none injured": yes_no([12, 15, 22, 31], [0] * 4),
    "falling": yes_no([1.5, 2.5, 3.5, 4.5, 5.5, 6.5], [1, 1, 0, 1, 0, 0]),
    "one load": yes_no([8, 8], [1, 0], [3, 4]),
    "one specimen": yes_no([8], [1]),
}


def lognormal(values, low, high):
    return stats.norm.logpdf(values, np.log(low * high) / 2, np.log(high / low) / 3.919928)


def default_prior(data):
    """Of a Weibull curve, by the formulas of docs/priors.md."""
    x, w, e = loads_and_shares(*on_g(data, True), data.count)

    def log_prior(log_median, log_sigma):
        z = (x - log_median) / np.exp(log_sigma) + np.log(np.log(2))
        of_location = (np.sqrt(information(stats.gumbel_l, z)) @ w)[:, None] / np.exp(log_sigma)
        log_sigmas, index = np.unique(log_sigma, return_inverse=True)
        of_sd = density_of_log_sd(log_sigmas + np.log(stats.gumbel_l.std()), x, w, e, 1.0)[index]
        return np.log(of_location * of_sd + 1e-300)

    return log_prior


def assert_integrates_to(found, data, log_prior):
    """Each reported quantile has its true probability, to 4 Monte Carlo errors at an ESS of 4,000."""
    median, sigma, weights, _ = integrate_weibull(data, log_prior)
    shares = np.array([0.5, 0.025, 0.975])
    for risk, line in zip(RISKS, found, strict=True):
        loads = np.exp(median + np.exp(sigma) * np.log(np.log(1 - risk) / np.log(0.5)))
        assert np.all(
            np.abs([weights[loads < each].sum() for each in line] - shares) < 4 * np.sqrt(shares * (1 - shares) / 4000)
        )


@pytest.mark.parametrize(
    ("data", "prior", "log_prior"),
    [
        (tiny(), STATED, lambda median, sigma: lognormal(median, 3, 12) + lognormal(-sigma, 1.5, 12)),
        (HARD["separated"], None, default_prior(HARD["separated"])),
        (HARD["falling"], None, default_prior(HARD["falling"])),
    ],
    ids=["stated", "separated", "falling"],
)
def test_nuts_and_the_adaptive_grid_against_plain_integration(data, prior, log_prior):
    fit = br.fit(data, prior=prior, draws=4000, seed=1)
    assert_integrates_to(limits(fit.load_at(), "posterior"), data, log_prior)
    chains = fit._subject.posterior.draws
    assert_integrates_to(chains.summary(chains.load(np.empty(0), RISKS), 0.95).T, data, log_prior)
    grid = grid_posterior(fit._subject.model, fit._subject.priors)
    assert_integrates_to(grid.summary(grid.load(np.empty(0), RISKS), 0.95).T, data, log_prior)


@pytest.mark.slow
def test_a_pymc_prior_and_a_bound_on_the_shape():
    from bayesrisk.bayes.stack import pm

    fit = br.fit(tiny(), prior={"median": pm.Gamma.dist(12, 2), "shape": (1.5, 12)}, min_shape=5, draws=4000, seed=1)

    def log_prior(median, sigma):
        inside = np.clip(0.5 + (-sigma - np.log(5)) / 0.04, 1e-300, 1)  # the share of a grid cell within the bound
        return stats.gamma.logpdf(np.exp(median), 12, scale=0.5) + median + lognormal(-sigma, 1.5, 12) + np.log(inside)

    assert_integrates_to(limits(fit.load_at(), "posterior"), tiny(), log_prior)
    assert fit.idata["posterior"]["shape"].min() >= 5


@pytest.mark.slow
def test_priors_on_two_loads():
    fit = br.fit(tiny(), prior={"median": (5, 9), "load@0.05": (2, 4)}, draws=4000, seed=1)

    def log_prior(median, sigma):
        low = median + np.exp(sigma) * np.log(np.log(0.95) / np.log(0.5))
        return lognormal(median, 5, 9) + lognormal(low, 2, 4) + sigma

    assert_integrates_to(limits(fit.load_at(), "posterior"), tiny(), log_prior)


@pytest.mark.parametrize("covariates", [None, "age"])
@pytest.mark.slow
@pytest.mark.long
def test_simulation_based_calibration(covariates, monkeypatch):
    """Truths drawn from the prior have uniform ranks in their posteriors, from the sampler's first attempt."""
    monkeypatch.setattr(sampler, "_ATTEMPTS", (sampler._Attempt(0.95, 200),))
    state, rng, ranks = br.fit(tiny(), covariates=covariates, prior=STATED)._subject, np.random.default_rng(1), []
    design = replace(Design.at_loads(np.linspace(3, 9, 12), 0.4), x=state.model.rows.x)
    for number, theta in enumerate(draw_prior(state.model, state.priors, 100, rng).theta):
        model = state.model.with_rows(design.draw(state.model.curve, theta, rng))
        ranks.append(np.mean(posteriors.sample(model, state.priors, 400, number).draws.theta < theta, axis=0))
    for column in np.transpose(ranks):
        assert stats.kstest(column, "uniform").pvalue > 0.01


@pytest.mark.parametrize(
    ("data", "family"),
    [*((data, "weibull") for data in HARD.values()), *(slow(legs(k), "weibull3") for k in (1, 2, 3))],
    ids=[*HARD, "legs 1", "legs 2", "legs 3"],
)
def test_hard_tables_need_no_expert(data, family):
    result = br.fit(data, family, seed=1).to_dict()
    assert result["posterior"]["divergences"] == 0
    assert max(each["rhat"] for each in result["posterior"]["parameters"].values()) < 1.01
    assert all(line["upper"] > line["lower"] for line in result["loads"] if line["method"] == "posterior")


def test_a_failing_sampler_is_retried_and_then_said_first(monkeypatch):
    monkeypatch.setattr(sampler, "_ATTEMPTS", (sampler._Attempt(0.05, 100), sampler._Attempt(0.99, 500)))
    rescued = br.fit(HARD["separated"], seed=1).posterior
    assert (rescued.sampler, rescued.target_accept, rescued.passed) == ("ensemble", 0.05, True)
    monkeypatch.setattr(sampler, "_CLIFF", np.inf)
    assert br.fit(HARD["separated"], seed=1).posterior.target_accept == 0.99
    monkeypatch.setattr(sampler, "_ATTEMPTS", (sampler._Attempt(0.05, 100),))
    fit = br.fit(HARD["separated"], seed=1, max_refits=0)
    with pytest.warns(br.ReliabilityWarning, match="Do not trust"):
        fit.load_at()
    assert codes(fit)[0] == "sampler-failed"
    assert repr(fit).startswith("Caution: Do not trust")


def test_the_seed_settles_every_number(tiny_fit):
    assert br.fit(tiny(), seed=1).to_dict() == tiny_fit.to_dict()
    assert br.fit(tiny(), seed=2).posterior != tiny_fit.posterior


@pytest.mark.parametrize("family", ["weibull", "normal", "gamma", "weibull3", "weibull+lognormal"])
def test_default_priors_are_free_of_the_unit(family):
    data, draws = tiny(), []
    for factor in (1, 1000):
        ages = factor * data._origin.table.cells("age")
        state = br.fit(bounds(factor * data.lower, factor * data.upper, age=ages), family, covariates="age")._subject
        drawn = draw_prior(state.model, state.priors, 50, np.random.default_rng(0))
        draws.append(drawn.load(state.setup.x_at({"age": 70 * factor}), RISKS) / factor)
    np.testing.assert_allclose(*draws, rtol=1e-6)


@pytest.mark.parametrize("family", ["lognormal", "gamma", "weibull3", "logistic"])
def test_a_stated_range_holds_95_percent_at_the_stated_point(family):
    state = br.fit(tiny(), family, covariates="age", at={"age": 80}, prior={"load@0.1": "5..9"})._subject
    drawn = draw_prior(state.model, state.priors, 20_000, np.random.default_rng(0))
    loads = drawn.load(state.setup.x_at(), np.array([0.1]))
    assert np.quantile(loads, [0.025, 0.975]) == pytest.approx([5, 9], rel=0.015)


def test_prior_curves_need_no_data():
    curves = br.prior_curves([3, 4.5, 6], prior={"median": (3, 6), "shape": (2, 8)}, curves=4000, seed=1)
    assert (curves > 0.5).mean(axis=1)[[3, 6]].tolist() == pytest.approx([0.025, 0.975], abs=0.008)


@pytest.mark.parametrize(
    ("prior", "pattern"),
    [
        ("flat", "improper"),
        ({"shape": (0, np.inf)}, "improper"),
        ({"shape": (6, 2)}, "LO < HI"),
        ({"medain": (3, 6)}, "Did you mean 'median'"),
        ({"shape": (2, 6), "sigma": (0.1, 1)}, "same parameter"),
        ({"median": (3, 4), "load@0.1": (5, 6)}, "must lie above"),
        ({"median": 4}, "95% range"),
    ],
)
def test_priors_that_are_refused(prior, pattern):
    with pytest.raises(br.InputError, match=pattern):
        br.fit(tiny(), prior=prior)


def test_pymc_priors_that_are_refused():
    from bayesrisk.bayes.stack import pm

    for distribution, pattern in ((pm.HalfFlat.dist(), "improper"), (pm.Normal.dist(1, 1), "positive")):
        with pytest.raises(br.InputError, match=pattern):
            br.fit(tiny(), prior={"shape": distribution})


def test_sensitivity_tells_who_decides():
    assert set(br.fit(legs(2), seed=1).sensitivity()["decided_by"]) == {"data"}
    assert "prior-decides" in codes(br.fit(tiny(), prior={"median": (5.9, 6.1), "shape": (5, 5.5)}, seed=1))
    assert "prior-conflict" in codes(br.fit(tiny(), prior={"median": (9, 11), "shape": (4, 8)}, seed=1))


def test_answers_against_plain_integration(tiny_fit):
    median, sigma, weights, _ = integrate_weibull(tiny(), default_prior(tiny()))
    kept = weights > 1e-9
    curve = scipy_curve("weibull", median[kept] - np.exp(sigma[kept]) * np.log(np.log(2)), np.exp(sigma[kept]))
    weights = weights[kept]
    assert tiny_fit.predictive_risk(5)["risk"][0] == pytest.approx(weights @ curve.cdf(5), abs=2e-4)
    assert tiny_fit.exceedance(4, 0.1)["probability"][0] == pytest.approx(weights @ (curve.cdf(4) > 0.1), abs=0.002)
    safe = tiny_fit.safe_load(0.1, 0.9).set_index("method")["load"]
    assert weights @ (curve.cdf(safe["posterior"]) < 0.1) == pytest.approx(0.9, abs=0.001)
    assert safe["wald"] == pytest.approx(tiny_fit.load_at(0.1, level=0.8)["lower"][0])
    risks = np.linspace(0.001, 0.999, 200)
    _, lower, upper = limits(tiny_fit.load_at(risks, bands="posterior-simultaneous"), "posterior-simultaneous").T
    loads = curve.ppf(risks[:, None])
    assert weights @ np.all((loads >= lower[:, None]) & (loads <= upper[:, None]), axis=0) == pytest.approx(
        0.95, abs=0.005
    )


def test_the_predictive_check_respects_the_design():
    fit = br.fit(legs(2), seed=1)
    check, loads = fit.predictive_check(), br.datasets.leg_injury()
    assert (check["specimens"].sum(), check["observed"].sum()) == (725, 40)
    assert check["predicted"].sum() == pytest.approx(
        fit.predictive_risk(loads["rdi"])["risk"] @ loads["drivers"], rel=0.03
    )
    assert "poor-fit" not in codes(fit)
    humped = yes_no([1, 1, 2, 2, 3, 3, 4, 4], [0, 1] * 4, [45, 5, 5, 45, 45, 5, 5, 45])
    assert "poor-fit" in codes(br.fit(humped, seed=1))


def test_idata_works_with_arviz_and_counts_specimens():
    fit = br.fit(legs(2), seed=1)
    loo = arviz_stats.loo(fit.idata, pointwise=True)
    assert loo.n_data_points == 725
    assert (loo.elpd, loo.p) == pytest.approx((fit.loo.elpd, fit.loo.p), abs=1e-6)
    assert loo.se == pytest.approx(fit.loo.se, rel=1e-3)
    assert float(arviz_stats.rhat(fit.idata)["shape"]) == pytest.approx(
        fit.posterior.parameters["shape"].rhat, abs=2e-3
    )
    assert "shape" in arviz_stats.summary(fit.idata).index


@pytest.mark.slow
def test_a_random_intercept_and_the_curve_for_a_new_group():
    rng = np.random.default_rng(0)
    donor = np.repeat(np.arange(29), 5)
    loads = np.exp(4 + rng.normal(0, 0.3, 29)[donor] + 0.15 * np.log(rng.exponential(size=145)))
    fit = br.fit(bounds(loads, loads, donor=donor), group="donor", bands="wald", seed=1, max_refits=0)
    assert fit.posterior.passed
    assert fit.map.difference_from_mle < 1e-6
    for name, truth in {"group_sd": 0.3, "sigma": 0.15}.items():
        assert fit.posterior.parameters[name].lower < truth < fit.posterior.parameters[name].upper
    draws = {
        name: np.repeat(values.to_numpy().ravel(), 50)
        for name, values in fit.idata["posterior"].items()
        if values.ndim == 2
    }
    new = draws["scale"] * np.exp(rng.normal(0, draws["group_sd"])) * rng.weibull(draws["shape"])
    assert fit.predictive_risk([30, 60])["risk"].tolist() == pytest.approx(
        [np.mean(new < 30), np.mean(new < 60)], abs=0.004
    )
    load = fit.load_at(0.25, bands="posterior")["estimate"][0]
    assert fit.risk_at(load, bands="posterior")["estimate"][0] == pytest.approx(0.25, abs=1e-4)


@needs_reference
@pytest.mark.slow
def test_woods_skull_coupons_by_donor():
    table = pd.read_csv(REFERENCE / "data" / "wood1969_skull_bone_tension.csv")
    data = br.read(table, lower="failure_stress_mpa", upper="failure_stress_mpa", drop_missing=True)
    grouped, plain = br.fit(data, group="donor_id", seed=1, max_refits=0), br.fit(data, bayes=False)
    assert grouped.posterior.passed
    assert estimates(grouped.mle) == pytest.approx(estimates(plain.mle))
    assert grouped.mle.parameters["intercept"].se > plain.mle.parameters["intercept"].se


def test_a_costly_posterior_is_refused_before_it_starts():
    loads = np.linspace(1, 9, 100_000)
    with pytest.raises(br.InputError, match="--no-bayes"):
        br.fit(yes_no(loads, np.arange(100_000) % 2))
    many = br.fit(yes_no([2, 2, 4, 4], [0, 1, 0, 1], [8e6, 2e6, 2e6, 8e6]), seed=1)
    assert "pointwise-too-large" in codes(many)
    assert "log_likelihood" not in many.idata.children
    assert many.risk_at(2, bands="posterior")["estimate"][0] == pytest.approx(0.2, abs=1e-4)
