"""Late entry, covariates of sigma, a background, a ceiling and modes, against a likelihood written with scipy.stats."""

from itertools import compress, product

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats
from support import INF, classical, codes, credible, estimates, limits, message, scipy_curve

import bayesrisk as br
from bayesrisk._parallel import WATCHER
from bayesrisk.model.derivatives import derivatives
from bayesrisk.model.likelihood import loglik

TERMS = ("entry", "sigma", "background", "ceiling")


def simulated(terms, size=240, seed=0):
    """Weibull thresholds under the given terms, recorded in all four ways."""
    rng = np.random.default_rng(seed)
    x = rng.uniform(-1, 1, 3 * size)
    threshold = 10 * np.exp(0.3 * x) * rng.exponential(size=len(x)) ** (0.3 * np.exp(0.5 * x * ("sigma" in terms)))
    threshold[rng.random(len(x)) < 0.3 * ("ceiling" in terms)] = INF
    threshold[rng.random(len(x)) < 0.2 * ("background" in terms)] = 0.0
    entry = rng.uniform(2, 8, len(x)) * (rng.random(len(x)) < 0.5 * ("entry" in terms))
    kept = np.flatnonzero((threshold > entry) | (entry == 0))[:size]
    threshold, entry, x = threshold[kept], entry[kept], x[kept]
    load = entry + rng.choice([0.5, 3, 6, 10, 25], size)
    injured, how = threshold <= load, np.where(threshold == 0, 0, rng.integers(3, size=size))
    lower = np.choose(how, [-INF, threshold, np.maximum(0.9 * threshold, entry)])
    upper = np.choose(how, [load, threshold, 1.1 * threshold])
    return pd.DataFrame(
        {"lo": np.where(injured, lower, load), "hi": np.where(injured, upper, INF), "entry": entry, "x": x}
    )


def fit_of(table, terms, family="weibull", **options):
    data = br.read(table, lower="lo", upper="hi", entry="entry" if "entry" in terms else None)
    options = {"bayes": False, "at": {"x": 0.5}, "risks": [0.1, 0.4]} | options
    if "sigma" in terms:
        options["sigma_covariates"] = "x"
    return br.fit(data, family, covariates="x", background="background" in terms, ceiling="ceiling" in terms, **options)


def curve_by_hand(values, x, family):
    sigma = values["sigma"] * np.exp(values.get("sigma_coef[x]", 0) * x)
    return scipy_curve(family, values["intercept"] + values["coef[x]"] * x, sigma)


def loglik_by_hand(values, table, family):
    curve, anyway = curve_by_hand(values, table["x"].to_numpy(), family), values.get("background", 0)
    responding = (1 - anyway) * values.get("ceiling", 1)
    lower, upper, entry = table[["lo", "hi", "entry"]].to_numpy().T

    def above(load):
        return np.where(
            load == INF, 0, np.where(load == -INF, 1, 1 - anyway - responding + responding * curve.sf(load))
        )

    entry = np.where(entry > 0, entry, -INF)
    with np.errstate(all="ignore"):
        chance = np.where(lower == upper, responding * curve.pdf(upper), above(np.maximum(lower, entry)) - above(upper))
        return np.log(np.maximum(chance, 1e-300) / np.maximum(above(entry), 1e-100)).sum()


def minimum_near(function, start, *arguments):
    return optimize.minimize(function, start, arguments, bounds=np.add.outer(start, [-1.5, 1.5]), tol=1e-12).fun


def unbounded(fit):
    """The free parameters as a vector without bounds, and the way back."""
    values = {name: each for name, each in estimates(fit.mle).items() if name not in ("shape", "scale")}
    links = {"sigma": (np.log, np.exp)} | dict.fromkeys(["background", "ceiling"], (special.logit, special.expit))
    there, back = zip(*(links.get(name, (float, float)) for name in values), strict=True)
    start = np.array([link(value) for link, value in zip(there, values.values(), strict=True)])
    return start, lambda vector: {name: link(each) for name, link, each in zip(values, back, vector, strict=True)}


ALL_SUBSETS = [tuple(compress(TERMS, chosen)) for chosen in product([False, True], repeat=4)][1:]


@pytest.mark.parametrize(
    ("terms", "family"),
    [
        *((terms, "weibull") for terms in ALL_SUBSETS),
        *((TERMS, family) for family in ("lognormal", "loglogistic", "normal")),
        (("entry", "background", "ceiling"), "gamma"),
    ],
    ids=str,
)
def test_the_mle_is_the_maximum_of_the_likelihood_by_hand(terms, family):
    table = simulated(terms)
    fit = fit_of(table, terms, family)
    assert fit.mle.status == "ok"
    start, values_of = unbounded(fit)
    assert loglik_by_hand(values_of(start), table, family) == pytest.approx(fit.mle.loglik, abs=1e-7)
    found = minimum_near(lambda vector: -loglik_by_hand(values_of(vector), table, family), start + 0.05)
    assert -found == pytest.approx(fit.mle.loglik, abs=1e-5)
    values, loads = values_of(start), np.array([5.0, 12.0])
    expected = values.get("ceiling", 1) * curve_by_hand(values, 0.5, family).cdf(loads)
    np.testing.assert_allclose(fit.risk_at(loads, bands="wald")["estimate"], expected, rtol=1e-9)


def test_derivatives_of_all_terms_at_once_equal_finite_differences():
    analysis = fit_of(simulated(TERMS, 60), TERMS)._subject
    curve, rows = analysis.model.curve, analysis.model.rows
    theta, steps = np.linspace(-0.5, 0.6, curve.size), 1e-5 * np.eye(curve.size)
    _, gradient, hessian = derivatives(curve, theta, rows).total()
    slopes = (loglik(curve, theta + steps, rows) - loglik(curve, theta - steps, rows)) / 2e-5
    np.testing.assert_allclose(gradient, slopes, rtol=1e-6)
    bends = [np.subtract(*(derivatives(curve, theta + s * step, rows).total()[1] for s in (1, -1))) for step in steps]
    np.testing.assert_allclose(hessian, np.array(bends) / 2e-5, rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize("terms", [*((term,) for term in TERMS), TERMS], ids=str)
def test_at_a_profile_limit_the_likelihood_by_hand_has_fallen_by_the_critical_value(terms):
    table = simulated(terms, 100)
    fit = fit_of(table, terms)
    start, values_of = unbounded(fit)

    def through(vector, load, risk):
        values = values_of([0.0, *vector])
        if (share := risk / values.get("ceiling", 1)) >= 1:
            return 1e6
        values["intercept"] = np.log(load / curve_by_hand(values, 0.5, "weibull").ppf(share))
        return -loglik_by_hand(values, table, "weibull")

    points = [(load, 0.4) for load in limits(fit.load_at(0.4, bands="profile"), "profile")[0, 1:]]
    points += [(8.0, risk) for risk in limits(fit.risk_at(8.0, bands="profile"), "profile")[0, 1:]]
    for point in points:
        assert 2 * (fit.mle.loglik + minimum_near(through, start[1:], *point)) == pytest.approx(
            stats.chi2.ppf(0.95, 1), abs=2e-3
        )


@pytest.mark.slow
def test_all_terms_at_once_have_a_matching_map_and_a_posterior_that_reopens(tmp_path):
    table = simulated(TERMS, 80)
    fit = fit_of(table, TERMS, bayes=True, draws=500, max_refits=0)
    assert fit.map.difference_from_mle < 1e-6
    assert fit.posterior.passed
    draw = fit.idata["posterior"].isel(chain=0, draw=0)
    values = {name: float(draw[name]) for name in ("intercept", "sigma", "background", "ceiling")}
    values |= {f"{name}[x]": draw[name].item() for name in ("coef", "sigma_coef")}
    pointwise = fit.idata["log_likelihood"]["specimens"][0, 0]
    assert float(pointwise.sum()) == pytest.approx(loglik_by_hand(values, table, "weibull"))
    reopened = br.open_fit(fit.save(tmp_path / "fit.nc"))
    assert reopened.to_dict() == fit.to_dict()
    np.testing.assert_allclose(credible(reopened), credible(fit), rtol=1e-9)
    assert "Abbott" in fit.report(tmp_path / "report.html").read_text()


def test_a_risk_above_the_ceiling_has_no_load():
    fit = fit_of(simulated(["ceiling"]), ["ceiling"], risks=[0.3, 0.9])
    assert fit.load_at(0.9, bands="wald")["estimate"][0] == INF
    assert "no load has a risk of 90%" in fit.answer.text


def test_a_background_that_is_not_needed_rests_on_zero():
    table = pd.DataFrame({"dose": [0, 1, 2, 4, 8], "dead": [0, 1, 5, 12, 19], "n": 20})
    data = br.read(table, load="dose", injured="dead", total="n")
    fit = classical(data, "lognormal", background=True)
    assert fit.mle.status == "boundary"
    assert fit.mle.loglik == pytest.approx(classical(data, "lognormal").mle.loglik, abs=1e-6)


def test_late_entry_that_hides_the_early_failures_has_no_maximum():
    """After entry, the lives have the falling hazard of a Pareto distribution, and heavier tails."""
    lives = 10 * np.exp(np.array([0.01, 0.03, 0.05, 0.1, 0.2, 0.4, 0.9, 2.0, 4.5]))
    fit = classical(br.read(pd.DataFrame({"t": lives, "e": 10}), lower="t", upper="t", entry="e"))
    assert fit.mle.status == "none"
    assert "how many specimens failed before" in fit.mle.reason


def test_injured_controls_are_refused_or_get_a_caution():
    table = pd.DataFrame({"dose": [0, 1, 2, 4, 8], "dead": [2, 3, 6, 12, 19], "n": 20})
    data = br.read(table, load="dose", injured="dead", total="n")
    with pytest.raises(br.InputError, match="--background"):
        classical(data)
    assert "--background" in message(classical(data, "logistic"), "injured-controls")
    assert "injured-controls" not in codes(classical(data, "logistic", background=True))
    shifted = br.read(table.assign(dose=table["dose"] - 1), load="dose", injured="dead", total="n")
    assert "injured-controls" not in codes(classical(shifted, "logistic"))


def test_a_model_that_refuses_a_background_is_not_told_to_add_one():
    table = pd.DataFrame({"dose": [0, 0, 0, 1, 1, 2, 2, 4, 4, 8, 8], "grade": [0, 0, 1, 0, 1, 0, 2, 1, 2, 2, 2]})
    options = {"load": "dose", "severity": "grade", "at_least": [1, 2], "family": "logistic", "bayes": False}
    said = message(br.severities(table, joint="ordinal", **options).fits[1], "injured-controls")
    assert "fit one plain curve with --background" in said


def test_a_long_search_for_a_band_can_be_watched_and_stopped():
    def watcher(title, done, total):
        if title == "Profile limits" and done == 3:
            raise TimeoutError(total)

    fit, token = fit_of(simulated(["entry"], size=30), ["entry"]), WATCHER.set(watcher)
    try:
        with pytest.raises(TimeoutError, match="8"):
            fit.risk_at([6, 8, 10, 12], bands="profile")
    finally:
        WATCHER.reset(token)


def test_a_sigma_that_the_data_reject_gets_a_caution():
    motorettes = classical(br.datasets.motorettes(), covariates="I(11605 / (temp + 273.15))")
    assert "--by temp" in message(motorettes, "sigma-varies")
    table = simulated(["sigma"])
    assert "--sigma-covariates x" in message(fit_of(table, []), "sigma-varies")
    assert "sigma-varies" not in codes(fit_of(table, ["sigma"]))
    assert "sigma-varies" not in codes(fit_of(simulated([]), []))
