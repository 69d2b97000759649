import re

import numpy as np
import pytest
from scipy import optimize, stats
from support import (
    INF,
    bounds,
    classical,
    codes,
    estimates,
    legs,
    limits,
    message,
    scipy_curve,
    scipy_pointwise,
    tiny,
    two_groups,
    yes_no,
)

import bayesrisk as br
from bayesrisk.classical.profile import reach
from bayesrisk.model.design import Design

RISKS = np.array([0.05, 0.5, 0.9])
WEAK = bounds([2, 3, 5, -INF, -INF, -INF], [INF, INF, INF, 4, 6, 7])


def test_wald_risk_limits_against_the_glm():
    """R: glm(ais >= 2 ~ log(rdi), binomial("cloglog")). It uses the expected information, ours the observed."""
    x = np.array([1, np.log(30)])
    centre = x @ [-11.82236427649, 2.75487509043]
    error = np.sqrt(x @ [[1.495562943144, -0.413279859719], [-0.413279859719, 0.116243774548]] @ x)
    expected = 1 - np.exp(-np.exp(centre + np.array([0, -1, 1]) * np.sqrt(stats.chi2.ppf(0.95, 2)) * error))
    fit = classical(legs(2))
    np.testing.assert_allclose(limits(fit.risk_at(30, bands="cheng-iles"), "cheng-iles")[0], expected, rtol=1e-6)
    np.testing.assert_allclose(
        limits(fit.risk_at(30, bands="wald-simultaneous"), "wald-simultaneous")[0], expected, rtol=0.03
    )


def test_wald_risk_limits_by_hand():
    """An exponential with 5 exact rows: the log rate has standard error 1/√5."""
    fit = classical(bounds([1, 2, 3, 4, 10], [1, 2, 3, 4, 10]), "exponential")
    expected = 1 - np.exp(-3 / 4 * np.exp(np.array([0, -1, 1]) * stats.norm.ppf(0.9) / np.sqrt(5)))
    np.testing.assert_allclose(limits(fit.risk_at(3, level=0.8), "wald")[0], expected, rtol=1e-7)


@pytest.mark.parametrize("family", ["weibull", "weibull3", "normal", "gamma"])
def test_risk_limits_stay_in_order_within_0_and_1(family):
    table = classical(legs(2), family).risk_at([0, 1e-9, 8, 50, 1e4], bands="wald,profile", level=0.999)
    # Below the fitted threshold the estimate is 0, and Wald's method has no upper limit to give.
    is_unknown = (table["method"] == "wald") & (table["load"] > 0) & (table["estimate"] == 0) & (family == "weibull3")
    assert table["upper"].isna().tolist() == is_unknown.tolist()
    table = table[~is_unknown]
    inner = table[table["load"] == 50]
    assert ((inner["lower"] > 0) & (inner["lower"] < inner["estimate"]) & (inner["estimate"] < inner["upper"])).all()
    assert ((table["lower"] >= 0) & (table["lower"] <= table["estimate"] + 1e-12)).all()
    assert ((table["upper"] <= 1) & (table["upper"] >= table["estimate"] - 1e-12)).all()


@pytest.mark.parametrize(
    ("family", "data"), [("weibull", tiny()), ("logistic", tiny()), ("gamma", tiny()), ("weibull3", legs(3))]
)
def test_profile_limits_cost_the_critical_deviance(family, data):
    fit = classical(data, family)

    def best_through(load, risk, threshold):
        def cost(log_sigma):
            unit = scipy_curve(family, 0.0, np.exp(log_sigma)).ppf(risk)
            location = load - unit if family == "logistic" else np.log((load - threshold) / unit)
            curve = scipy_curve(family, location, np.exp(log_sigma), threshold)
            return min(1e9, -data.count @ scipy_pointwise(curve, data.lower, data.upper))

        return -optimize.minimize_scalar(cost, bounds=(-3, 1.2), options={"xatol": 1e-7}).fun

    thresholds = [0.0] if family != "weibull3" else [*np.linspace(0, 24, 13), *np.linspace(24.1, 24.99, 12)]
    for risk, (_, *ends) in zip(RISKS[:2], limits(fit.load_at(RISKS[:2], bands="profile"), "profile"), strict=True):
        for load in ends:
            deviance = 2 * (fit.mle.loglik - max(best_through(load, risk, threshold) for threshold in thresholds))
            assert deviance == pytest.approx(stats.chi2.ppf(0.95, 1), abs=0.01 if family == "weibull3" else 1e-3)


@pytest.mark.parametrize(
    ("family", "method"),
    [
        ("weibull", "profile"),
        ("normal", "profile-simultaneous"),
        ("gamma", "profile"),
        ("weibull", "cheng-iles"),
        ("frechet", "cheng-iles"),
    ],
)
def test_both_directions_describe_one_band(family, method):
    fit = classical(br.datasets.motorettes(), family, covariates="temp", level=0.9)
    _, lower, upper = limits(fit.load_at(RISKS[1:], bands=method), method).T
    np.testing.assert_allclose(limits(fit.risk_at(lower, bands=method), method)[:, 2], RISKS[1:], rtol=1e-4)
    np.testing.assert_allclose(limits(fit.risk_at(upper, bands=method), method)[:, 1], RISKS[1:], rtol=1e-4)


@pytest.mark.parametrize("method", ["profile", "cheng-iles"])
def test_an_unbounded_limit_names_the_highest_level_that_has_one(method):
    fit = classical(WEAK, bands=method, risks=0.5)
    assert fit.to_dict()["loads"][0]["upper"] is None
    highest = float(re.findall(r"level of ([\d.]+)%", message(fit, "limit-unbounded"))[-1]) / 100
    assert np.isfinite(fit.load_at(level=highest - 0.002)["upper"][0])
    assert np.isinf(fit.load_at(level=highest + 0.002)["upper"][0])


def test_cheng_iles_is_the_envelope_of_its_region():
    """For complete normal data, the expected information gives L = diag(1/n, 1/2n)."""
    loads = np.array([4.1, 5.0, 5.2, 5.9, 6.3, 6.4, 7.7, 8.1])
    angle, radius = np.linspace(0, 2 * np.pi, 20_001), np.sqrt(stats.chi2.ppf(0.9, 2))
    sigma = loads.std() / (1 + radius * np.sin(angle) / 4)
    curves = (loads.mean() - sigma * radius * np.cos(angle) / np.sqrt(8))[:, None] + np.outer(
        sigma, stats.norm.ppf(RISKS)
    )
    found = limits(
        classical(bounds(loads, loads), "normal").load_at(RISKS, level=0.9, bands="cheng-iles"), "cheng-iles"
    )
    np.testing.assert_allclose(found[:, 1:].T, [curves.min(axis=0), curves.max(axis=0)], rtol=1e-6)


def test_simultaneous_bands_cover_the_whole_curve():
    bands = ["wald", "wald-simultaneous", "cheng-iles", "profile-simultaneous"]
    runs = br.simulate(
        {"shape": 4, "scale": 5},
        loads="2.5..7.5",
        specimens=100,
        exact_share=0.5,
        series=400,
        bands=bands,
        level=0.9,
        risks=[1e-4, 0.02, 0.15, 0.4, 0.65, 0.85, 0.97, 0.9999],
        bayes=False,
        seed=1,
        jobs=1,
    ).series
    covered = (runs["lower"] <= runs["truth"]) & (runs["truth"] <= runs["upper"])
    whole = covered.groupby([runs["method"], runs["series"]]).all().groupby("method").mean()
    assert whole["wald"] < 0.82
    assert whole[bands[1:]].to_numpy() == pytest.approx(0.9, abs=3 * np.sqrt(0.9 * 0.1 / 400))


def test_the_bootstrap_of_a_normal_mean():
    loads = np.random.default_rng(0).normal(10, 2, 30)
    fit = classical(bounds(loads, loads), "normal", bands="bootstrap", resamples=2000)
    half = 1.96 * loads.std() / np.sqrt(30)
    assert limits(fit.load_at(0.5), "bootstrap")[0, 1:] == pytest.approx(
        loads.mean() + np.array([-half, half]), abs=0.07
    )
    assert fit.to_dict()["bootstrap"]["no_mle"] == 0


def test_the_bootstrap_repeats_the_design_and_counts_its_failures():
    """At two loads, an MLE exists just when both have both outcomes and the higher has more injuries."""
    data = yes_no([2, 2, 4, 4], [0, 1, 0, 1], [8, 2, 2, 8])
    low, high = stats.binom(10, 0.2), stats.binom(10, 0.8)
    exists = sum(low.pmf(a) * high.pmf(b) for a in range(1, 10) for b in range(a + 1, 10))
    fit = classical(data, bands="bootstrap", resamples=2000)
    assert fit.to_dict()["bootstrap"]["no_mle"] == pytest.approx(1 - exists, abs=0.03)
    assert "bootstrap-no-mle" in codes(fit)
    assert fit.load_at().equals(classical(data, bands="bootstrap", resamples=2000).load_at())


def test_a_design_keeps_its_inspections_and_its_censoring():
    rng = np.random.default_rng(0)
    inspected = Design.of(classical(two_groups())._subject.model.rows).record(np.full(120, 4.2), rng)
    assert np.mean((inspected.lower == 4.0) & (inspected.upper == 4.5)) > 0.95
    stopped = Design.of(classical(bounds([1, 2, 3, 5, 5], [1, 2, 3, INF, INF]))._subject.model.rows)
    rows = stopped.record(np.array([4.0, 9, 9, 9, 0.5]), rng)
    assert (rows.lower.tolist(), rows.upper.tolist()) == ([4, 5, 5, 5, 0.5], [4, INF, INF, INF, 0.5])


def test_the_thresholds_uncertainty_enters_the_bands():
    free = classical(legs(3), "weibull3")
    held = classical(legs(3), "weibull3", fix={"threshold": estimates(free.mle)["threshold"]})
    assert (free.load_at(0.5)["width"] > 1.05 * held.load_at(0.5)["width"]).all()


@pytest.mark.parametrize(
    ("data", "options", "why"),
    [
        (legs(2), {"family": "weibull3", "bands": "cheng-iles"}, "location-scale"),
        (legs(1), {"family": "weibull3", "bands": "wald"}, "boundary"),
        (two_groups(), {"family": "weibull+weibull", "bands": "profile"}, "mixture"),
        (tiny(), {"group": "age", "bands": "bootstrap"}, "independent"),
    ],
)
def test_a_method_that_is_not_valid_says_why(data, options, why):
    fit = classical(data, **options)
    assert why in message(fit, "band-not-valid")
    assert all(line["lower"] is None for line in fit.to_dict()["loads"])
    with pytest.warns(br.ReliabilityWarning, match=why):
        fit.load_at()


def test_density_and_hazard():
    fit = classical(tiny(), "loglogistic")
    curve, loads = scipy_curve("loglogistic", *list(estimates(fit.mle).values())[:2]), np.array([3.0, 6, 9])
    np.testing.assert_allclose(fit.density_at(loads)["estimate"], curve.pdf(loads))
    np.testing.assert_allclose(fit.hazard_at(loads)["estimate"], curve.pdf(loads) / curve.sf(loads))


def test_grades():
    line = classical(tiny()).load_at(0.05, bands="wald").iloc[0]
    assert (line["width"], line["grade"]) == (
        pytest.approx((5.694342 - 2.650761) / 3.885143, rel=1e-5),
        "fair",
    )
    assert classical(tiny(), grade_limits=[0.1, 0.2, 0.3]).load_at(0.05)["grade"][0] == "unacceptable"
    assert classical(WEAK).load_at(0.5, bands="profile")["grade"][0] == "unacceptable"


def test_a_limit_is_not_left_where_the_search_first_comes_within_its_noise():
    """The root of this deviance is 0.998 times the distance, so the first point tried, at 2, is within the noise."""
    limit = reach(lambda at: 0.998 * at, centre=0.0, unit=1.0, critical=4.0, room=100.0, noise=0.1)
    assert limit == pytest.approx(2 / 0.998, rel=1e-12)
