"""The properties that the default priors promise, on seeded random tables."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import INF, assert_same_band, bounds, codes, credible, limits, made_up, made_up_yes_no, yes_no

import bayesrisk as br
from bayesrisk.bayes.priors.drawing import draw_prior
from bayesrisk.bayes.sampling.grid import grid_posterior

RISKS = np.array([0.05, 0.25, 0.5])
SEEDS = range(12)


def integrated(data, family="weibull", risks=RISKS):
    """The posterior's limits without PyMC, which is quick enough for many tables."""
    analysis = br.fit(data, family)._subject
    draws = grid_posterior(analysis.model, analysis.priors)
    return draws.summary(draws.load(np.empty(0), risks), 0.95).T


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


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("below", "above"), [(1, 0), (0, 1), (500, 40)])
def test_rows_that_say_nothing_change_nothing(seed, below, above):
    lower, upper, sigma = random_rows(seed)
    far = [1 - 200 * sigma, -INF], [INF, 1 + 200 * sigma]
    more = from_logs(np.append(lower, far[0]), np.append(upper, far[1]), [1] * len(lower) + [below, above])
    assert_same_band(integrated(more), integrated(from_logs(lower, upper)), 0.03)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_steep_curve_is_a_flat_one_on_another_scale(seed):
    flat, steep = (from_logs(*random_rows(seed, shape=shape)[:2]) for shape in (0.8, 80))
    stretched = np.exp(1 + 100 * (np.log(integrated(steep)) - 1))
    assert_same_band(stretched, integrated(flat), 1e-3)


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


def prior_loads(data, family, at):
    """Quantiles of the priors' log load at 25% risk. The likelihood does not care how the columns are coded."""
    analysis = br.fit(data, family, covariates="a + b", at=at)._subject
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


@pytest.mark.parametrize("seed", range(6))
def test_a_far_row_with_odd_covariates_changes_no_prior(seed):
    lower, upper, x, sigma = with_covariates(seed)
    plain = from_logs(lower, upper, a=x[:, 0], b=x[:, 1])
    more = from_logs(
        np.append(lower, 1 - 200 * sigma), np.append(upper, INF), a=np.append(x[:, 0], 2), b=np.append(x[:, 1], -1)
    )
    for changed, prior in zip(priors_of(more, covariates="a + b"), priors_of(plain, covariates="a + b"), strict=True):
        assert (changed.centre, changed.width, changed.per_sd) == pytest.approx(
            (prior.centre, prior.width, prior.per_sd)
        )
        assert changed.point == pytest.approx(prior.point)


@pytest.mark.slow
def test_correlated_columns_give_the_profiles_band():
    data = br.read(made_up("curved_in_temperature"), load="life", event="f")
    fit = br.fit(data, covariates="K + I(K**2)", at={"K": 300})
    assert_same_band(credible(fit, 0.5), limits(fit.load_at(0.5), "profile"), 0.1)
    assert "posterior-disagrees" not in codes(fit)


def test_few_failures_among_many_units():
    """The profile gives 1847 [832, 42627]."""
    fit = br.fit(br.read(made_up("few_failures"), load="hours", event="failed", count="n"), risks=0.1)
    ((estimate, lower, upper),) = credible(fit)
    assert 750 < lower < 1200 < 1400 < estimate < 5000 < 8000 < upper
    assert "posterior-disagrees" not in codes(fit)
    assert fit.posterior.priors["median"].distribution.startswith("log(load@0.00")


def test_steep_shots_with_and_without_a_control():
    """The profile gives 828 [769, 843]."""
    table = made_up("steep_shots")
    plain = integrated(made_up_yes_no("steep_shots"))
    assert 650 < plain[0, 1] < 800 < plain[0, 0] < 835
    with_control = yes_no([*table["load"], 0.85], [*table["y"], 0])
    for changed, prior in zip(priors_of(with_control), priors_of(made_up_yes_no("steep_shots")), strict=True):
        assert (changed.centre, changed.width) == pytest.approx((prior.centre, prior.width), rel=1e-12)
    assert_same_band(integrated(with_control), plain, 0.005)  # the two grids have other points


@pytest.mark.parametrize(
    ("data", "is_unknown"),
    [
        (yes_no([8, 8], [1, 0], [3, 4]), True),
        (yes_no(np.linspace(4.5, 4.6, 10), [1, 0, 0, 1, 0, 1, 1, 0, 0, 1]), True),
        (yes_no([12, 15, 22, 31], [0] * 4), True),
        (yes_no([12, 15, 22, 31], [1] * 4), True),
        (made_up_yes_no("femurs"), False),
        (made_up_yes_no("steep_shots"), False),
    ],
    ids=["one load", "nearly one load", "none injured", "all injured", "femurs", "steep shots"],
)
def test_where_no_default_can_work_a_shape_is_asked_for(data, is_unknown):
    assert ("steepness-unknown" in codes(br.fit(data, max_refits=0))) == is_unknown


@pytest.mark.slow
def test_a_known_shape_answers_that():
    fit = br.fit(yes_no([8, 8], [1, 0], [3, 4]), prior={"shape": (3, 6)}, max_refits=0)
    assert "steepness-unknown" not in codes(fit)


@pytest.mark.parametrize("name", ["median", "coef[age]"])
def test_the_listed_range_is_that_of_the_draws(name):
    """With few failures, the prior is placed at a low risk, and its width depends on sigma."""
    from bayesrisk.analysis.prior_summary import prior_summaries

    table = made_up("few_failures").assign(age=[30, 50, 40, 70, 45, 60, 35])
    analysis = br.fit(br.read(table, load="hours", event="failed", count="n"), covariates="age")._subject
    listed = prior_summaries(analysis)[name]
    draws = draw_prior(analysis.model, analysis.priors, 100_000, np.random.default_rng(0))
    x = analysis.model.curve.standardise(np.array(analysis.priors.each[0].point))
    values = draws.load(x, np.array([0.5]))[:, 0] if name == "median" else draws.named[name]
    assert np.mean(values < listed["lower"]) == pytest.approx(0.025, abs=0.003)
    if np.isfinite(listed["upper"]):
        assert np.mean(values > listed["upper"]) == pytest.approx(0.025, abs=0.003)
    else:
        assert np.mean(np.isinf(values)) > 0.025


def test_a_refit_without_some_category_keeps_a_proper_prior():
    table = pd.DataFrame({"load": [2, 3, 4, 5, 6, 7, 9, 10], "y": [0, 1, 0, 1, 0, 1, 0, 1], "lab": list("aabbabcc")})
    priors = br.fit(br.read(table, load="load", outcome="y"), covariates="lab").drop_above(8)._subject.priors
    assert all(0 < prior.width < 100 for prior in priors.each)


MIXED = [1, 0, 0, 1, 0, 1]


def test_measured_loads_on_far_levels_are_not_taken_for_a_narrow_test():
    """The middle level's loads scatter by 1%, and show no trend. The band must hold that of the nominal loads."""
    outcomes = [0] * 6 + MIXED + [1] * 6
    nominal = np.repeat([2.0, 4.5, 7.0], 6)
    _, lower, upper = integrated(yes_no(nominal * np.tile(np.linspace(0.99, 1.01, 6), 3), outcomes)).T
    estimate, *_ = integrated(yes_no(nominal, outcomes)).T
    assert np.all((lower < 0.9 * estimate) & (estimate < upper))


@pytest.mark.parametrize(("levels", "outcomes"), [((2.0, 5.5), [0] * 6 + MIXED), ((4.0, 9.0), MIXED + [1] * 6)])
def test_nor_are_measured_loads_on_two_levels(levels, outcomes):
    nominal = np.repeat(levels, 6)
    _, lower, upper = integrated(yes_no(nominal * np.tile(np.linspace(0.99, 1.01, 6), 2), outcomes)).T
    estimate, *_ = integrated(yes_no(nominal, outcomes)).T
    assert np.all((lower < estimate) & (estimate < upper))


def test_many_controls_and_proof_loads_leave_a_test_without_a_trend_as_it_is():
    """They lie at one load each, so they are no measured levels."""
    loads = np.linspace(4.9, 5.1, 6)
    enclosed = yes_no([*loads, 0.005, 500], [*MIXED, 0, 1], [*[1] * 6, 10, 10])
    np.testing.assert_allclose(integrated(enclosed), integrated(yes_no(loads, MIXED)), rtol=0.01)


@pytest.mark.parametrize("failures", [1, 2])
def test_failures_at_the_last_inspection_leave_room_for_an_ordinary_curve(failures):
    """Among 120 units, a lognormal curve with sigma 0.56 and 2.5% risk at the end often gives such a table."""
    data = br.read(
        pd.DataFrame({"from": [7, 8], "to": [8, INF], "units": [failures, 120 - failures]}),
        lower="from",
        upper="to",
        count="units",
    )
    _, lower, upper = integrated(data, "lognormal", np.array([0.01]))[0]
    assert lower < 8 * np.exp(0.56 * (stats.norm.ppf(0.01) - stats.norm.ppf(0.025))) < upper


def test_tests_that_crowd_on_one_load_leave_room_for_the_mle():
    """As `next_load` steers them, against the lowest load that may be tested."""
    data = yes_no([2.0, 2.0, 2.1, 2.7, 3.9, 5.2], [0, 1, 0, 0, 0, 1], [21, 2, 2, 1, 1, 1])
    _, lower, upper = integrated(data).T
    mle = limits(br.fit(data, bayes=False).load_at(RISKS), "profile")[:, 0]
    assert np.all((lower < mle) & (1.3 * mle < upper))


@pytest.mark.parametrize(("shape", "risks", "size"), [(0.8, (0.001, 0.999), 24), (0.8, (0.01, 0.3), 12)])
def test_a_table_that_one_series_in_ten_gives_must_hold_the_truth(shape, risks, size):
    """Else no band could cover 90%. Either the lowest of a wide test survives alone, or all of a low one do."""
    truth = stats.weibull_min(shape, scale=5)
    loads = np.linspace(*truth.ppf(risks), size)
    injured = (loads > loads[0]) & (risks[1] > 0.5)
    assert np.prod(np.where(injured, truth.cdf(loads), truth.sf(loads))) > 0.09
    _, lower, upper = integrated(yes_no(loads, injured.astype(int))).T
    assert np.all((lower < truth.ppf(RISKS)) & (truth.ppf(RISKS) < upper))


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
