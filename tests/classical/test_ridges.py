"""Profile limits where few yes/no tests leave a covariate of sigma unbounded, against a grid over all curves."""

import numpy as np
import pytest
from scipy import optimize, special, stats
from support import classical, codes, estimates, limits, slow, yes_no

CRITICAL = stats.chi2.ppf(0.95, 1)
AT = 70


def simulated(seed, size=20):
    """Age has no effect at all."""
    rng = np.random.default_rng(seed)
    load, age = rng.uniform(1.5, 7, size).round(2), rng.integers(30, 85, size)
    return load, 4 * rng.weibull(3, size) <= load, age


def fit_of(table, family="weibull", **options):
    load, injured, age = table
    return classical(yes_no(load, injured, age=age), family, sigma_covariates="age", at={"age": AT}, **options)


def loglik_by_hand(table, location, log_sigma, coefficient, logit=-np.inf):
    """Of a Weibull curve, with its sigma at `AT` and the logit of its background. The parameters may be arrays."""
    load, injured, age = (each[:, None] for each in table)
    z = (np.log(load) - location) / np.exp(log_sigma + coefficient * (age - AT))
    survives = special.log_expit(-logit) - np.exp(np.minimum(z, 50))
    return np.where(injured, np.log(1e-300 - np.expm1(survives)), survives).sum(axis=0).squeeze()


def best_with_coefficient(table, coefficient):
    grid = np.stack(np.meshgrid(np.linspace(0, 3, 601), np.linspace(-10, 10, 101))).reshape(2, -1)
    start = grid[:, loglik_by_hand(table, *grid, coefficient).argmax()]
    return -optimize.minimize(lambda v: -loglik_by_hand(table, *v, coefficient), start, method="Nelder-Mead").fun


def followed(table, fit):
    """The coefficients that the manual names: until the ratio of two sigmas has changed 10,000-fold."""
    return estimates(fit.mle)["sigma_coef[age]"] + np.linspace(-1, 1, 41) * np.log(1e4) / np.ptp(table[2])


def best_by_hand(table, point, coefficients, backgrounds=(-np.inf,)):
    """The highest lnL of a curve through the point: from a grid of sigma, and of the others given."""

    def loglik(log_sigma, coefficient, logit):
        location = np.log(point[0]) - np.exp(log_sigma) * np.log(-np.log1p(-point[1]))
        return loglik_by_hand(table, location, log_sigma, coefficient, logit)

    grid = np.stack(np.meshgrid(np.linspace(-10, 10, 201), coefficients, backgrounds)).reshape(3, -1)
    start = grid[:, loglik(*grid).argmax()]
    free = 3 if len(backgrounds) > 1 else 2
    box = [(-15, 15), (min(coefficients), max(coefficients)), (-30, 5)][:free]
    found = optimize.minimize(lambda v: -loglik(*v, *start[free:]), start[:free], method="Nelder-Mead", bounds=box)
    return -found.fun


def assert_limits_are_the_outermost(table, fit, **grid):
    def deviance(*point):
        return 2 * (fit.mle.loglik - best_by_hand(table, point, followed(table, fit), **grid))

    for load in (1.0, 6.0):
        for side, limit in zip((-1, 1), limits(fit.risk_at(load, bands="profile"), "profile")[0, 1:], strict=True):
            if 0.02 < limit < 0.98:
                assert deviance(load, limit - side * 0.002) < CRITICAL + 0.002
                assert min(deviance(load, limit + side * step) for step in (0.002, 0.019)) > CRITICAL - 0.002
    for side, limit in zip((-1, 1), limits(fit.load_at(0.25, bands="profile"), "profile")[0, 1:], strict=True):
        if 0.1 < limit < 100:
            assert deviance(limit * 1.005**-side, 0.25) < CRITICAL + 0.002
            assert min(deviance(limit * factor**side, 0.25) for factor in (1.005, 1.1)) > CRITICAL - 0.002


@pytest.mark.parametrize("seed", [2, 6, *map(slow, [0, 1, 3, 8, 12, 14, 15, 22, 23])])
def test_no_curve_on_a_ridge_passes_beyond_the_limits(seed):
    table = simulated(seed)
    assert_limits_are_the_outermost(table, fit_of(table))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_nor_does_one_with_another_background(seed):
    table = simulated(seed)
    assert_limits_are_the_outermost(table, fit_of(table, background=True), backgrounds=[-30, -3, -2, -1, 0])


@pytest.mark.parametrize("seed", [1, *map(slow, [0, 2, 3, 6, 14])])
def test_the_band_never_falls_as_the_load_rises(seed):
    band = limits(fit_of(simulated(seed)).risk_at(np.geomspace(0.1, 12, 12), bands="profile"), "profile")
    assert np.diff(band, axis=0).min() > -1e-4


def test_the_coefficient_is_unbounded_on_the_side_where_the_likelihood_levels_off():
    table = simulated(1)
    fit = fit_of(table)
    found = fit.mle["parameters"]["sigma_coef[age]"]
    assert 2 * (fit.mle.loglik - best_with_coefficient(table, found["lower"])) == pytest.approx(CRITICAL, abs=0.002)
    assert 2 * (fit.mle.loglik - best_with_coefficient(table, followed(table, fit)[-1])) < CRITICAL
    assert found["upper"] is None


@pytest.mark.parametrize(("seed", "is_local"), [(76, True), (1, False), slow(90, True), slow(6, False)])
def test_an_estimate_that_a_ridge_surpasses_gets_a_caution(seed, is_local):
    table = simulated(seed)
    fit = fit_of(table)
    highest = max(best_with_coefficient(table, each) for each in followed(table, fit)[::5])
    assert (highest > fit.mle.loglik + 0.001) == is_local
    assert ("local-maximum" in codes(fit)) == is_local
