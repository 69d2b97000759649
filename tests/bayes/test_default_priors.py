"""The default prior: that it is the rule of docs/priors.md, and has the properties that are promised there."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from by_hand import STANDARD, limits_by_hand
from scipy import stats
from support import (
    INF,
    assert_same_band,
    bounds,
    codes,
    credible,
    integrated,
    limits,
    made_up,
    made_up_yes_no,
    slow,
    yes_no,
)

import bayesrisk as br
from bayesrisk.analysis.prior_summary import prior_summaries
from bayesrisk.bayes.priors.drawing import draw_prior
from bayesrisk.bayes.priors.steepness import why_steepness_is_unknown
from bayesrisk.bayes.sampling.integration import grid_posterior
from bayesrisk.model.curves import Effects

RISKS = np.array([0.05, 0.25, 0.5])
SEEDS = range(12)


def priors_of(data, **options):
    return br.fit(data, **options)._subject.priors.each


def random_rows(seed, size=24, shape=None):
    """Simulated bounds on log load: yes/no tests, tests with half of the injuries measured, or a life test."""
    rng = np.random.default_rng(seed)
    sigma = 1 / (shape or rng.choice([1.5, 4, 15, 60]))
    thresholds, loads = np.log(rng.exponential(size=size)), rng.uniform(-2.5, 1.3, size)
    if seed % 3 == 2:
        loads[:] = np.sort(thresholds)[size // 4] + 0.05
    injured = thresholds <= loads
    measured = injured & (rng.random(size) < seed % 3 / 2)
    lower = np.where(measured, thresholds, np.where(injured, -INF, loads))
    upper = np.where(measured, thresholds, np.where(injured, loads, INF))
    return 1 + sigma * lower, 1 + sigma * upper, sigma


def from_logs(lower, upper, count=None, **columns):
    return bounds(np.where(lower > -INF, np.exp(lower), -INF), np.exp(upper), count, **columns)


def life(name, **reading):
    return br.read(made_up(name), load="hours", event="failed", **reading)


# The 5% and the 50% load, each with its limits, by an integration of the rule that was made apart from this project.
KNOWN = {
    "three levels": (made_up_yes_no("three_levels"), [[3.716, 2.147, 4.559], [4.957, 4.321, 5.696]]),
    "one moved": (made_up_yes_no("three_levels_one_moved"), [[3.745, 2.170, 4.558], [4.943, 4.330, 5.688]]),
    "two failures": (life("two_failures"), [[626.0, 207.3, 712.2], [770.3, 705.6, 1922]]),
    "one later": (life("two_failures_one_later"), [[625.5, 205.9, 712.5], [771.1, 705.8, 1934]]),
    "fleet": (life("few_failures", count="n"), [[1783, 785.3, 43586], [6648, 1400, 2773400]]),
    "inspections": (
        br.read(made_up("inspections_with_failures"), lower="lower", upper="upper", count="failures"),
        [[73.79, 26.13, 132.0], [338.9, 256.4, 463.4]],
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_a_fit_has_the_known_limits(name):
    data, expected = KNOWN[name]
    assert_same_band(credible(br.fit(data), [0.05, 0.5]), np.array(expected), 0.02)


@pytest.mark.parametrize(("seed", "family"), list(enumerate(STANDARD)))
def test_a_fit_is_the_rule_integrated_by_hand(seed, family):
    data = from_logs(*random_rows(seed, size=10)[:2])
    g = np.log if STANDARD[family][0] else np.positive
    assert_same_band(credible(br.fit(data, family)), limits_by_hand(data, family), 0.02, g)


def test_a_few_loads_stand_for_those_of_a_large_table(monkeypatch):
    lower, upper, _ = random_rows(0, size=400)
    data = from_logs(lower, upper)
    thinned = priors_of(data)
    monkeypatch.setattr("bayesrisk.bayes.priors.rule.MOST_LOADS", 1000)
    whole = priors_of(data)
    assert (len(thinned[0].anchors.loads), len(whole[0].anchors.loads)) == (100, 400)
    assert thinned[1].central_range == pytest.approx(whole[1].central_range, rel=0.1)
    assert np.dot(thinned[0].anchors.loads, thinned[0].anchors.shares) == pytest.approx(whole[0].centre, abs=0.01)


def tied_rows(seed):
    """Simulated bounds whose loads are on two to five levels, or rounded, so that moving one mostly breaks a tie."""
    rng = np.random.default_rng([seed, 1])
    size, sigma = rng.integers(6, 20), 1 / rng.choice([1.5, 4, 10])
    thresholds = np.round(100 * rng.exponential(size=size) ** sigma + 0.5)
    loads = rng.choice(np.round(100 * np.exp(sigma * rng.uniform(-2, 1, rng.integers(2, 6)))), size)
    if seed % 3 == 2:
        loads[:] = np.sort(thresholds)[1]  # stopped at the second failure
    injured = thresholds <= loads
    measured = injured & (rng.random(size) < seed % 3 / 2)
    lower = np.where(measured, thresholds, np.where(injured, -INF, loads))
    return lower, np.where(measured, thresholds, np.where(injured, loads, INF)), rng.integers(size)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "normal"])
@pytest.mark.parametrize("seed", range(24))
def test_moving_one_load_a_little_moves_no_limit_much(seed, family):
    lower, upper, row = tied_rows(seed)
    factor = np.where(np.arange(len(lower)) == row, 1.002 if seed % 2 else 0.998, 1.0)
    moved, before = (integrated(bounds(lower * each, upper * each), family) for each in (factor, 1.0))
    assert_same_band(moved, before, 0.08, np.positive if family == "normal" else np.log)


@pytest.mark.parametrize("family", ["weibull", "normal", "gamma", "weibull3", "weibull+lognormal"])
@pytest.mark.parametrize("seed", range(3))
def test_counts_equal_repeated_rows(seed, family):
    lower, upper, x, _ = with_covariates(seed)
    count = np.random.default_rng(seed).integers(1, 5, len(lower))
    rows = np.random.default_rng(seed).permutation(np.repeat(np.arange(len(lower)), count))
    counted, repeated = from_logs(lower, upper, count, a=x[:, 0]), from_logs(lower[rows], upper[rows], a=x[rows, 0])
    drawn = [prior_loads(data, family, {"a": 1}, "a") for data in (counted, repeated)]
    np.testing.assert_allclose(*drawn, rtol=1e-6)


@pytest.mark.parametrize("family", ["weibull", "normal"])
@pytest.mark.parametrize("seed", range(6))
def test_the_unit_of_the_load_does_not_matter(seed, family):
    lower, upper, _ = tied_rows(seed)
    other = integrated(bounds(lower * 4448.2, upper * 4448.2), family) / 4448.2
    assert_same_band(other, integrated(bounds(lower, upper), family), 1e-3, np.positive)


@pytest.mark.parametrize("family", ["gamma", "weibull3", "weibull+normal"])
def test_nor_does_it_for_the_other_kinds_of_curve(family):
    lower, upper, _ = tied_rows(1)
    here, there = (prior_loads(bounds(lower * k, upper * k), family, None, None) for k in (1.0, 1000.0))
    np.testing.assert_allclose(there, here + np.log(1000), rtol=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("family", ["normal", "gumbel-min"])
def test_moving_the_origin_moves_the_curve(seed, family):
    lower, upper, _ = random_rows(seed)
    here, there = (integrated(bounds(lower + shift, upper + shift), family) - shift for shift in (-40.0, 5000.0))
    assert_same_band(here, there, 1e-3, g=np.positive)


@pytest.mark.parametrize("seed", range(6))
def test_with_plenty_of_data_the_band_is_the_profiles(seed):
    data = from_logs(*random_rows(seed, size=1500)[:2])
    assert_same_band(integrated(data), limits(br.fit(data, bayes=False).load_at(RISKS), "profile"), 0.05)


def with_covariates(seed):
    lower, upper, sigma = random_rows(seed)
    x = np.random.default_rng(seed).multivariate_normal([0, 0], [[1, 0.8], [0.8, 1]], len(lower))
    return lower + sigma * x[:, 0], upper + sigma * x[:, 0], x, sigma


def prior_loads(data, family, at, covariates="a + b"):
    """Quantiles of the priors' log load at 25% risk. The likelihood does not care how the columns are coded."""
    analysis = br.fit(data, family, covariates=covariates, at=at)._subject
    draws = draw_prior(analysis.model, analysis.priors, 20_000, np.random.default_rng(0))
    return draws.summary(draws.g_load(analysis.x_at(), np.array([0.25])), 0.6).T


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("family", ["weibull", "gamma", "weibull3", "weibull+lognormal"])
def test_the_coding_of_covariates_does_not_matter(seed, family):
    lower, upper, x, _ = with_covariates(seed)
    mixing, origin, point = np.array([[300.0, 1.0], [290.0, -2.0]]), np.array([1e4, -7.0]), np.array([1.5, -1.5])
    plain = prior_loads(from_logs(lower, upper, a=x[:, 0], b=x[:, 1]), family, dict(zip("ab", point, strict=True)))
    y, moved = x @ mixing.T + origin, mixing @ point + origin
    mixed = prior_loads(from_logs(lower, upper, a=y[:, 0], b=y[:, 1]), family, dict(zip("ab", moved, strict=True)))
    assert_same_band(mixed, plain, 0.05, g=np.positive)


def ranks_of_the_truth(loads, count, posterior_of, seed=0, **options):
    """Simulation-based calibration. Curves from the prior give tests, whose posterior must rank each curve evenly.

    That holds only if every table of these loads gets the same prior, and the posterior is right.
    """
    rng, columns = np.random.default_rng(seed), options.pop("columns", {})
    planned = br.fit(yes_no(loads, np.arange(len(loads)) % 2, **columns), **options)._subject
    curve, ranks = planned.model.curve, []

    @cache  # few loads give few tables
    def posterior_for(outcomes):
        analysis = br.fit(yes_no(loads, outcomes, **columns), **options)._subject
        draws = posterior_of(analysis)
        return draws, draws.g_load(analysis.x_at(), RISKS)

    truths = draw_prior(planned.model, planned.priors, count, rng)
    true_loads, x = truths.g_load(planned.x_at(), RISKS), planned.model.rows.x[planned.setup.index]
    for at, theta in enumerate(truths.theta):
        offsets = None
        if planned.setup.groups:
            effects = truths.group_sd[at] * rng.normal(size=len(planned.setup.groups))
            offsets = effects[None, planned.model.rows.group[planned.setup.index]]
        injured = rng.random(len(loads)) < curve.at(theta, x, Effects(offsets)).risk(loads)
        draws, values = posterior_for(tuple(injured.astype(int)))
        ranks.append(draws.mean(values < true_loads[at]))
    return np.array(ranks)


def assert_even(ranks):
    assert min(stats.kstest(column, "uniform").pvalue for column in ranks.T) > 0.005


@pytest.mark.parametrize(
    ("family", "loads"),
    [("weibull", np.linspace(2, 7, 10)), ("normal", np.repeat([820.0, 850, 880], 4)), ("lognormal", [1, 5, 5.1, 5.2])],
)
def test_the_posterior_is_calibrated_for_its_prior(family, loads):
    def by_grid(analysis):
        return grid_posterior(analysis.model, analysis.priors)

    assert_even(ranks_of_the_truth(np.array(loads), 300, by_grid, family=family))


@pytest.mark.filterwarnings("ignore::bayesrisk.ReliabilityWarning")
@pytest.mark.parametrize(
    "options",
    [
        slow({}),
        slow({"covariates": "age", "at": {"age": 40}, "columns": {"age": [30, 70, 45, 80, 55]}}),
        slow({"group": "donor", "columns": {"donor": list("ABCAB")}}),
    ],
    ids=["plain", "covariate", "groups"],
)
@pytest.mark.long
def test_so_is_the_whole_fit(options):
    """Five loads give at most 32 tables, so many curves cost few fits."""
    assert_even(ranks_of_the_truth(np.linspace(2, 7, 5), 300, lambda each: each.posterior.curves, draws=300, **options))


def test_the_risk_at_a_random_specimens_load_has_jeffreys_distribution():
    """Given the specimen that the prior picked. With one load, that is any of them."""
    for family in ("weibull", "frechet", "normal", "gamma"):
        analysis = br.fit(yes_no([4, 4], [0, 1]), family)._subject
        risks = draw_prior(analysis.model, analysis.priors, 4000, np.random.default_rng(0)).risk(
            np.empty(0), np.array([4.0])
        )
        assert stats.kstest(risks[:, 0], stats.beta(0.5, 0.5).cdf).pvalue > 0.01


@pytest.mark.slow
def test_correlated_columns_give_the_profiles_band():
    data = br.read(made_up("curved_in_temperature"), load="life", event="f")
    fit = br.fit(data, covariates="K + I(K**2)", at={"K": 300})
    assert_same_band(credible(fit, 0.5), limits(fit.load_at(0.5), "profile"), 0.1)
    assert "posterior-disagrees" not in codes(fit)


def test_steep_shots_with_and_without_a_control():
    """The profile gives 828 [769, 843]."""
    table = made_up("steep_shots")
    for data in (made_up_yes_no("steep_shots"), yes_no([*table["load"], 0.85], [*table["y"], 0])):
        estimate, lower, _ = integrated(data)[0]
        assert 650 < lower < 800 < estimate < 835


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (yes_no([8, 8], [1, 0], [3, 4]), {}, "at one load"),
        (yes_no(np.linspace(4.5, 4.6, 10), [1, 0, 0, 1, 0, 1, 1, 0, 0, 1]), {}, "in effect at one load"),
        (yes_no([12, 15, 22, 31], [0] * 4), {}, "the same outcome"),
        (yes_no([12, 15, 22, 31], [1] * 4), {}, "the same outcome"),
        (bounds([700, 700, 700], [700, 700, INF]), {}, "at one load"),
        (yes_no([3, 3, 6, 6], [0, 1, 0, 1], sex=list("ffmm")), {"covariates": "sex"}, "once the covariates"),
        (yes_no([3, 3, 6, 6], [0, 1, 0, 1]), {}, None),
        (bounds([700, 701, 703], [700, 701, 703]), {}, None),
        (made_up_yes_no("femurs"), {}, None),
        (made_up_yes_no("steep_shots"), {}, None),
    ],
)
def test_which_tests_say_nothing_of_the_steepness(data, options, cause):
    found = why_steepness_is_unknown(br.fit(data, **options)._subject.model)
    assert cause in found if cause else found is None


def test_there_a_shape_is_asked_for():
    assert "steepness-unknown" in codes(br.fit(yes_no([8, 8], [1, 0], [3, 4]), max_refits=0))


@pytest.mark.slow
def test_a_known_shape_answers_that():
    fit = br.fit(yes_no([8, 8], [1, 0], [3, 4]), prior={"shape": (3, 6)}, max_refits=0)
    assert "steepness-unknown" not in codes(fit)


@pytest.mark.parametrize("name", ["median", "sigma", "coef[age]"])
def test_the_listed_range_is_that_of_the_draws(name):
    table = made_up("few_failures").assign(age=[30, 50, 40, 70, 45, 60, 35])
    analysis = br.fit(br.read(table, load="hours", event="failed", count="n"), covariates="age")._subject
    listed = prior_summaries(analysis)[name]
    draws = draw_prior(analysis.model, analysis.priors, 100_000, np.random.default_rng(0))
    x = analysis.model.curve.columns.standardise(np.array(analysis.priors.each[0].point))
    values = draws.load(x, np.array([0.5]))[:, 0] if name == "median" else draws.named[name]
    assert np.mean(values < listed["lower"]) == pytest.approx(0.025, abs=0.003)
    if np.isfinite(listed["upper"]):
        assert np.mean(values > listed["upper"]) == pytest.approx(0.025, abs=0.003)
    else:
        assert np.mean(np.isinf(values)) > 0.025


def test_a_refit_without_some_category_keeps_a_proper_prior():
    table = pd.DataFrame({"load": [2, 3, 4, 5, 6, 7, 9, 10], "y": [0, 1, 0, 1, 0, 1, 0, 1], "lab": list("aabbabcc")})
    priors = br.fit(br.read(table, load="load", outcome="y"), covariates="lab").drop_above(8)._subject.priors
    assert all(0 < prior.width_at(1.0) < 100 for prior in priors.each)


@pytest.mark.parametrize("shape", [25, 80])
def test_a_steep_curves_band_is_near_the_profiles_width(shape):
    truth, rng, ratios = stats.weibull_min(shape, scale=850), np.random.default_rng(shape), []
    loads = np.linspace(*truth.ppf([0.05, 0.95]), 24)
    for _ in range(25):
        data = yes_no(loads, (truth.rvs(24, random_state=rng) <= loads).astype(int))
        fit = br.fit(data, bayes=False)
        if fit.mle.status == "ok":
            ((_, least, most),), (_, lower, upper) = limits(fit.load_at(0.25), "profile"), integrated(data)[1]
            ratios.append((upper - lower) / (most - least))
    assert 1 / 1.5 < np.median(ratios) < 1.5
