"""Limits that repeat, their Monte Carlo error, and the digits that are printed."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import special, stats
from support import assert_same_band, bounds, credible, slow, tiny

import bayesrisk as br
from bayesrisk.analysis.precision import rounded_in_order
from bayesrisk.bayes.draws import Draws, quantiles
from bayesrisk.bayes.monte_carlo import Method, Precision
from bayesrisk.bayes.sampling.density import Evaluated
from bayesrisk.bayes.sampling.importance import weighted_records
from bayesrisk.bayes.sampling.lattice import FIRST_GRID, Grid, fitted_grid, lattice_points, middles
from bayesrisk.bayes.sampling.sampler import Sampler


def test_no_seed_is_needed_and_none_changes_a_two_parameter_limit():
    femurs = br.datasets.simulated_femurs()
    first, again, other = br.fit(femurs), br.fit(femurs), br.fit(femurs, seed=77)
    assert first.posterior == again.posterior
    np.testing.assert_array_equal(credible(other), credible(first))
    assert first.posterior.monte_carlo.method == "integration"
    assert first.posterior.monte_carlo.error < 0.01


@pytest.mark.slow
def test_one_parameter_against_the_conjugate_posterior():
    """Under a wide prior, the exponential's rate has a gamma posterior."""
    loads = np.array([1.0, 2, 3, 4, 10])
    fit = br.fit(bounds(loads, loads), "exponential", prior={"median": (1e-30, 1e30)})
    expected = np.log(2) / stats.gamma.ppf([0.5, 0.975, 0.025], 5, scale=1 / loads.sum())
    assert_same_band(credible(fit, 0.5), expected[None], 0.002)


def test_the_lattice_on_a_funnel():
    """The outer variable is normal, and the inner one normal with the exponential of that as its sd."""

    def log_density(outer, inner):
        return stats.norm.logpdf(outer, 0, 1.5) + stats.norm.logpdf(inner, 3.0, np.exp(outer))

    outer, inner = (np.sinh(5 * np.linspace(-1, 1, count + 1)) for count in FIRST_GRID)
    points = lattice_points(
        fitted_grid(log_density, Grid(outer / 5, 3 + np.outer(np.exp(middles(outer / 5)), inner + 0.3))), 8000
    )
    weights = np.exp(log_density(points.outer, points.inner) + points.log_area)
    sds = np.exp(1.5 * special.ndtri((np.arange(4000) + 0.5) / 4000))
    for beyond in (0.01, 1.0, 20.0):
        found = weights[points.inner > 3 + beyond].sum() / weights.sum()
        assert found == pytest.approx(special.ndtr(-beyond / sds).mean(), abs=0.002)


def test_the_error_of_independent_draws_against_theory():
    values = np.random.default_rng(0).normal(size=(4000, 200))
    errors = Precision.of(Draws(None, np.empty((4000, 0))), values, 0.95, Method.SAMPLING).errors.mean(axis=1)
    shares = np.array([0.5, 0.025, 0.975])
    np.testing.assert_allclose(
        errors, np.sqrt(shares * (1 - shares) / 4000) / stats.norm.pdf(special.ndtri(shares)), rtol=0.06
    )


@pytest.mark.parametrize("method", ["integration", slow("sampling")])
def test_other_models_weight_points_or_draw_more_and_report_an_error_that_is_true(monkeypatch, method):
    if method == "sampling":  # as where the weights are uneven
        monkeypatch.setattr(Sampler, "weighted", lambda *arguments: None)
    fits = [br.fit(tiny(), covariates="age", draws=400, seed=seed) for seed in range(6)]
    summaries = [fit.posterior.monte_carlo for fit in fits]
    assert {each.method for each in summaries} == {method}
    assert all(1600 < each.curves <= (8 * 1600 * (1 if method == "sampling" else 2)) for each in summaries)
    assert fits[0].idata["posterior"].sizes["draw"] == 400
    reported = np.mean(
        [[[line[key] for key in ("estimate", "lower", "upper")] for line in each.loads] for each in summaries], axis=0
    )
    scatter = np.std([credible(fit) for fit in fits], axis=0, ddof=1)
    assert np.mean(scatter / reported) == pytest.approx(1, abs=0.5)


def test_no_printed_digit_is_finer_than_its_error(motorette_fit):
    printed = re.findall(r"%\s+posterior\s+([\d.]+)\*?\s+([\d.]+)\s+([\d.]+)", repr(motorette_fit))
    errors = motorette_fit.posterior.monte_carlo.loads
    assert len(printed) == 3
    for texts, exact, error in zip(printed, credible(motorette_fit), errors, strict=True):
        for text, value, key in zip(texts, exact, ("estimate", "lower", "upper"), strict=True):
            unit = 10 ** (len(text) - len(text.rstrip("0")))
            assert error[key] <= unit
            assert abs(float(text) - value) <= unit / 2
            assert float(text) == pytest.approx(value, rel=0.1)


@pytest.mark.parametrize(
    ("limits", "errors", "shown"),
    [
        ([0.1882, 0.1612, 0.1893], [0.002, 0.06, 0.002], [0.19, 0.16, 0.19]),
        ([1210, 1020, 1440], [30, 30, 150], [1200, 1000, 1400]),
        ([0.1876, 0.1512, 0.1891], [0.002, 0.002, 0.0004], [0.188, 0.15, 0.189]),
        ([1210, 1020, np.inf], [30, 30, np.nan], [1200, 1000, np.inf]),
    ],
)
def test_a_rough_number_is_not_rounded_past_its_neighbour(limits, errors, shown):
    assert list(rounded_in_order(np.array(limits, dtype=float), np.array(errors))) == shown


def test_rounded_limits_hold_their_estimates_whatever_the_errors():
    rng = np.random.default_rng(1)
    lower, estimate, upper = np.sort(rng.normal(rng.normal(size=500), 10 ** rng.uniform(-3, 1, 500), (3, 500)), axis=0)
    shown = rounded_in_order(np.array([estimate, lower, upper]), 10 ** rng.uniform(-4, 2, (3, 500)))
    assert np.all((shown[1] <= shown[0]) & (shown[0] <= shown[2]))


def test_importance_weights_find_the_quantiles_of_a_skewed_density():
    """Three correlated variables, whose exponentials are independent gammas."""
    mixing = np.array([[1.0, 0, 0], [0.6, 0.8, 0], [0.2, -0.5, 0.9]]) / 2

    def at(positions):
        logs = positions @ mixing.T + np.log(4)
        return Evaluated((4 * logs - np.exp(logs)).sum(axis=1), None, np.exp(logs))

    records, weights = weighted_records(SimpleNamespace(size=3, at=at), 16_000, seed=1)
    shares = np.array([0.025, 0.5, 0.975])
    np.testing.assert_allclose(quantiles(records, shares, weights).T, [stats.gamma(4).ppf(shares)] * 3, rtol=0.02)


def test_importance_weights_are_given_up_where_they_are_uneven():
    def at(positions):
        return Evaluated(-((np.linalg.norm(positions, axis=1) - 3) ** 2) * 500, None, positions)

    assert weighted_records(SimpleNamespace(size=3, at=at), 16_000, seed=1) is None


def test_importance_weights_find_a_density_far_narrower_than_their_start():
    """As with groups, for which no mode is sought. Six independent normal variables."""
    means, sds = np.linspace(-1, 1, 6), np.geomspace(0.25, 1.5, 6)

    def at(positions):
        return Evaluated(stats.norm.logpdf(positions, means, sds).sum(axis=1), None, (positions - means) / sds)

    records, weights = weighted_records(SimpleNamespace(size=6, at=at), 8_000, seed=1)
    shares = np.array([0.025, 0.5, 0.975])
    np.testing.assert_allclose(quantiles(records, shares, weights).T, [special.ndtri(shares)] * 6, atol=0.08)


@pytest.mark.slow
def test_weighted_points_with_groups_give_the_limits_of_long_chains():
    loads, injured = np.linspace(2.5, 6.5, 20), np.array([0, 0, 0, 0, 1, 0, 1, 0, 0, 1, 0, 1, 1, 0, 1, 1, 1, 0, 1, 1])
    data = bounds(np.where(injured, 0, loads), np.where(injured, loads, np.inf), donor=np.arange(20) % 4)
    fit = br.fit(data, group="donor", max_refits=0)
    assert fit.posterior.monte_carlo.method == "integration"
    analysis = fit._subject
    sampler, risks = Sampler.of(analysis.model, analysis.priors, groups=4), np.array([0.05, 0.5])
    by_chains = sampler.chains(4000, seed=2).draws.load(analysis.x_at(), risks)
    unchained = sampler.unchained(1000, seed=3).draws
    for limits in (credible(fit, risks), unchained.summary(unchained.load(analysis.x_at(), risks), 0.95).T):
        below = np.mean(by_chains[..., None] <= limits, axis=0)
        np.testing.assert_allclose(below[:, 0], 0.5, atol=0.03)
        np.testing.assert_allclose(below[:, 1:], [[0.025, 0.975]] * 2, atol=0.01)
