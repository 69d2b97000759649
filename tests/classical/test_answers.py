"""Limits of the parameters and of the mean, tests of the covariates, and tolerance bounds."""

import numpy as np
import pytest
from scipy import optimize, special, stats
from support import INF, bounds, classical, limits, made_up_yes_no, scipy_curve, scipy_pointwise, tiny

STRENGTHS = np.array([41.2, 44.9, 46.3, 47.1, 49.8, 50.4, 52.0, 55.7])
HALF_CHI2 = stats.chi2.ppf(0.95, 1) / 2


def tolerance_bound(fit, risk=0.1):
    return fit.safe_load(risk).set_index("method")["load"]["tolerance"]


def test_the_profile_limits_of_a_shape():
    """By scipy.stats."""
    shape = classical(made_up_yes_no("steep_shots")).mle.parameters["shape"]
    assert (shape.lower, shape.upper) == pytest.approx((25.44531, 177.4431), rel=1e-4)


def test_the_profile_limits_of_a_normal_mean():
    mean = classical(bounds(STRENGTHS, STRENGTHS), "normal").mle.parameters["intercept"]
    reach = STRENGTHS.std() * np.sqrt(np.expm1(2 * HALF_CHI2 / len(STRENGTHS)))
    assert (mean.lower, mean.upper) == pytest.approx(STRENGTHS.mean() + np.array([-reach, reach]), rel=1e-6)


@pytest.mark.parametrize("family", ["weibull", "lognormal", "gumbel-max"])
def test_the_mean_threshold_and_its_profile_limits(family):
    data = tiny()
    fit = classical(data, family)
    found = limits(fit.mean_threshold(), "profile")[0]

    def loglik(mean, log_sigma):
        at_zero = scipy_curve(family, 0.0, np.exp(log_sigma)).mean()
        location = mean - at_zero if family == "gumbel-max" else np.log(mean / at_zero)
        return scipy_pointwise(scipy_curve(family, location, np.exp(log_sigma)), data.lower, data.upper).sum()

    highest = [-optimize.minimize_scalar(lambda u, at=at: -loglik(at, u), bounds=(-2.5, 1.2)).fun for at in found]
    np.testing.assert_allclose(fit.mle.loglik - np.array(highest), [0, HALF_CHI2, HALF_CHI2], atol=1e-3)


def test_the_posterior_of_the_mean_threshold(motorette_fit):
    draws = motorette_fit._subject.posterior.curves
    intercept, slope, sigma = (draws.named[name] for name in ("intercept", "coef[temp]", "sigma"))
    means = np.exp(intercept + 130 * slope) * special.gamma(1 + sigma)
    below = draws.probabilities @ (means[:, None] <= limits(motorette_fit.mean_threshold(), "posterior")[0])
    np.testing.assert_allclose(below, [0.5, 0.025, 0.975], rtol=0, atol=draws.probabilities.max())


def test_a_term_is_tested_with_all_its_columns():
    data = bounds(STRENGTHS, STRENGTHS, lab=list("aabcabcc"))
    within = sum(np.var(own) * len(own) for lab in "abc" for own in [STRENGTHS[np.array(list("aabcabcc")) == lab]])
    [term] = classical(data, "normal", covariates="lab").terms.itertuples()
    ratio = len(STRENGTHS) * np.log(STRENGTHS.var() * len(STRENGTHS) / within)
    assert (term.term, term.df, term.lr, term.p_value) == (
        "lab",
        2,
        pytest.approx(ratio),
        pytest.approx(np.exp(-ratio / 2)),
    )


@pytest.mark.parametrize(("family", "g", "back"), [("normal", np.array, float), ("lognormal", np.log, np.exp)])
@pytest.mark.parametrize("risk", [0.1, 0.01])
def test_a_normal_basis_value_is_by_the_noncentral_t(family, g, back, risk):
    size = len(STRENGTHS)
    factor = stats.nct.ppf(0.95, size - 1, -stats.norm.ppf(risk) * np.sqrt(size)) / np.sqrt(size)
    expected = back(g(STRENGTHS).mean() - factor * g(STRENGTHS).std(ddof=1))
    assert tolerance_bound(classical(bounds(STRENGTHS, STRENGTHS), family), risk) == pytest.approx(expected, rel=1e-5)


def test_a_weibull_basis_value_is_the_posterior_limit_under_the_invariant_prior():
    """Lawless's conditional bound is that of a prior flat in the location and in log sigma."""
    location, log_sigma = (each.ravel() for each in np.meshgrid(np.linspace(3.6, 4.3, 900), np.linspace(-4, -0.5, 700)))
    curve = scipy_curve("weibull", location, np.exp(log_sigma))
    weights = special.softmax(curve.logpdf(STRENGTHS[:, None]).sum(axis=0))
    expected = np.quantile(curve.ppf(0.1), 0.05, weights=weights, method="inverted_cdf")
    assert tolerance_bound(classical(bounds(STRENGTHS, STRENGTHS))) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("failures", [0, 2])
def test_the_bound_for_a_known_shape(failures):
    upper = np.where(np.arange(len(STRENGTHS)) < failures, STRENGTHS, INF)
    scale = (2 * np.sum(STRENGTHS**3) / stats.chi2.ppf(0.95, 2 * failures + 2)) ** (1 / 3)
    found = tolerance_bound(classical(bounds(STRENGTHS, upper), fix={"shape": 3}))
    assert found == pytest.approx(stats.weibull_min.ppf(0.1, 3, scale=scale))


def test_censored_rows_of_unknown_shape_get_no_exact_bound():
    fit = classical(tiny())
    assert "tolerance" not in set(fit.safe_load(0.1)["method"])


def test_without_a_failure_all_would_survive_the_bounding_curve_once_in_twenty():
    fit = classical(bounds(STRENGTHS, np.full(8, INF)), "lognormal", fix={"sigma": 0.2})
    median = tolerance_bound(fit, 0.5)
    assert stats.lognorm.sf(STRENGTHS, 0.2, scale=median).prod() == pytest.approx(0.05)


def test_a_main_effect_is_tested_without_its_interaction():
    a, b = np.array([[0, 1, 2, 0, 1, 2, 3, 3], [1, 0, 2, 4, 3, 1, 0, 5.0]])

    def deviance(*columns):
        return 8 * np.log(np.linalg.lstsq(np.column_stack([np.ones(8), *columns]), STRENGTHS)[1][0])

    terms = classical(bounds(STRENGTHS, STRENGTHS, a=a, b=b), "normal", covariates="a * b").terms
    expected = [deviance(b) - deviance(a, b), deviance(a) - deviance(a, b), deviance(a, b) - deviance(a, b, a * b)]
    assert terms["lr"].tolist() == pytest.approx(expected)


def test_the_profile_limits_of_sigma_in_a_large_table():
    values = stats.norm(50, 3).ppf((np.arange(25_000) + 0.5) / 25_000)
    sigma = classical(bounds(values, values), "normal").mle.parameters["sigma"]
    ratios = np.array([sigma.lower, sigma.upper]) / values.std()
    np.testing.assert_allclose(len(values) * (np.log(ratios) + (ratios**-2 - 1) / 2), HALF_CHI2, rtol=1e-4)
