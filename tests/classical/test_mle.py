import numpy as np
import pandas as pd
import pytest
from scipy import optimize
from support import (
    INF,
    SINGLE_FAMILIES,
    bounds,
    classical,
    codes,
    estimates,
    legs,
    message,
    scipy_curve,
    scipy_pointwise,
    tiny,
    two_groups,
    yes_no,
)

import bayesrisk as br

# R 4.2.2, survival 3.5-3: survreg(Surv(lower, upper, type = "interval2") ~ 1, dist = …) on the tiny table.
# Intercept, scale, their standard errors (the scale's on the log scale), and lnL.
R_TINY = {
    "weibull": (1.86316556855, 0.17036107764, 0.0676911259008, 0.351907085884, -9.96185661335),
    "lognormal": (1.77473842211, 0.208538499258, 0.0766467875335, 0.338059474104, -10.1498520976),
    "loglogistic": (1.78069820069, 0.126515950426, 0.0800210533538, 0.366997444239, -10.2500886807),
    "normal": (5.98612066783, 1.20447558075, 0.441926427833, 0.331399295481, -10.0330484296),
    "logistic": (6.00532668051, 0.734769811195, 0.465854059073, 0.361231303388, -10.1632134325),
    "gumbel-min": (6.51426842003, 1.01696040166, 0.406746506965, 0.341788899579, -9.96313160611),
    "exponential": (2.08823337513, 1, 0.382134751593, 0, -15.8882844375),
}
# survreg(Surv(hours, failed) ~ temp, weights = units, dist = …): coefficients, scale, the three standard
# errors; and predict(fit, data.frame(temp = 130), type = "uquantile", p = 0.05, se.fit = TRUE).
R_MOTORETTES = {
    "weibull": (
        18.0948908487,
        -0.0539241701994,
        0.393699115873,
        0.596916759052,
        0.00302801199805,
        0.168597571752,
        9.9153854793,
        0.233947217157,
    ),
    "lognormal": (
        18.1334597903,
        -0.0551191839661,
        0.628683220722,
        0.858055794199,
        0.00451257877937,
        0.144114801772,
        9.93387399888,
        0.27178924078,
    ),
    "loglogistic": (
        17.7832624837,
        -0.0530612405413,
        0.323563952664,
        0.695236266689,
        0.00363441878294,
        0.169401692689,
        9.93258689889,
        0.244534520659,
    ),
}


@pytest.mark.parametrize("family", R_TINY)
def test_every_kind_of_row_against_survreg(family):
    mle = classical(tiny(), family).mle
    intercept, sigma = mle.parameters["intercept"], mle.parameters["sigma"]
    found = (
        intercept.estimate,
        sigma.estimate,
        intercept.se,
        (sigma.se or 0) / sigma.estimate,
        mle.loglik,
    )
    assert found == pytest.approx(R_TINY[family], rel=1e-8)
    assert mle.aic == pytest.approx(2 * (1 if family == "exponential" else 2) - 2 * R_TINY[family][-1])
    assert mle.g == pytest.approx(np.exp(R_TINY[family][-1] / 12))


@pytest.mark.parametrize("family", R_MOTORETTES)
def test_covariates_and_counts_against_survreg(family):
    fit = classical(br.datasets.motorettes(), family, covariates="temp", at={"temp": 130})
    a, b, sigma = (fit.mle.parameters[name] for name in ("intercept", "coef[temp]", "sigma"))
    load = fit.load_at(0.05, bands="wald").iloc[0]
    error = np.log(load["upper"] / load["lower"]) / 2 / 1.959963985
    found = (
        a.estimate,
        b.estimate,
        sigma.estimate,
        a.se,
        b.se,
        sigma.se / sigma.estimate,
        np.log(load["estimate"]),
        error,
    )
    assert found == pytest.approx(R_MOTORETTES[family], rel=1e-7)


def test_the_groups_scores_give_survregs_sandwich():
    """Our errors adjust each of these terms for its leverage; test_clustered.py checks that step."""
    from bayesrisk.model.derivatives import derivatives

    table = br.datasets.motorettes()
    table = table.loc[table.index.repeat(table["units"])].assign(g=np.arange(1, 41) % 8)
    fit = classical(br.read(table, load="hours", event="failed"), covariates="temp", group="g")
    model, estimate = fit._subject.model, fit._subject.estimate
    scores = [
        derivatives(model.curve, estimate.theta, model.rows.take(model.rows.group == g)).total()[1] for g in range(8)
    ]
    plain = np.linalg.norm(scores @ estimate.covariance @ model.curve.affine[0].T, axis=0)[[0, 2]]
    # survreg(Surv(hours, failed) ~ temp, cluster = g, robust = TRUE)
    assert plain == pytest.approx([0.387582646342, 0.00192699325918], rel=1e-7)
    assert np.all([fit.mle.parameters[name].se for name in ("intercept", "coef[temp]")] > plain)


@pytest.mark.parametrize("family", ["frechet", "gumbel-max", "gamma"])
def test_families_that_survreg_lacks_against_scipy(family):
    data = tiny()
    best = optimize.minimize(
        lambda p: -scipy_pointwise(scipy_curve(family, p[0], np.exp(p[1])), data.lower, data.upper).sum(),
        [{"frechet": 1.7, "gumbel-max": 5, "gamma": -1}[family], -1],
        method="Nelder-Mead",
        options={"xatol": 1e-8, "fatol": 1e-12},
    )
    found = estimates(classical(data, family).mle)
    assert [found["intercept"], np.log(found["sigma"])] == pytest.approx(best.x, abs=1e-5)


@pytest.mark.parametrize(
    ("family", "fix", "free"),
    [
        ("weibull", {"shape": 3.5}, lambda p: (p[0], p[1], 1 / 3.5)),
        ("weibull", {"scale": 8.0}, lambda p: (np.log(8), p[1], np.exp(p[0] - 3))),
        ("lognormal", {"coef[age]": -0.01}, lambda p: (p[0], -1.0, np.exp(p[1] - 1))),
        ("gamma", {"shape": 4.0}, lambda p: (p[0], p[1], 0.5)),
        ("gamma", {"intercept": 0.0}, lambda p: (0.0, p[1], np.exp(p[0] - 3))),
    ],
)
def test_fixed_parameters_against_scipy(family, fix, free):
    data = tiny()
    ages = data._origin.table.cells("age") / 100

    def cost(p):
        intercept, slope, sigma = free(p)
        return -scipy_pointwise(scipy_curve(family, intercept + slope * ages, sigma), data.lower, data.upper).sum()

    best = optimize.minimize(cost, [1.9, -0.1], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-12})
    mle = classical(data, family, covariates="age", fix=fix).mle
    assert (mle.status, mle.loglik) == ("ok", pytest.approx(-best.fun, abs=1e-8))
    for name, value in fix.items():
        no_doubt = dict.fromkeys(["se", "lower", "upper"])
        assert mle.parameters[name] == {"estimate": pytest.approx(value, abs=1e-10), **no_doubt}


@pytest.mark.parametrize("family", SINGLE_FAMILIES)
def test_units_order_and_counts_do_not_matter(family):
    rng = np.random.default_rng(SINGLE_FAMILIES.index(family))
    for factor in (1e-6, 1e7):
        thresholds, loads, count = 2 + 3 * rng.weibull(3, 25), rng.uniform(2.5, 7, 25), rng.integers(1, 4, 25)
        lower = np.where(thresholds > loads, loads, np.where(rng.random(25) < 0.5, -INF, thresholds - 0.3))
        upper = np.where(thresholds > loads, INF, loads)
        each = rng.permutation(np.repeat(np.arange(25), count))
        first = classical(bounds(lower, upper, count), family, min_shape=1 if family == "weibull3" else None)
        second = classical(
            bounds(factor * lower[each], factor * upper[each]),
            family,
            min_shape=1 if family == "weibull3" else None,
        )
        assert first.mle.status == second.mle.status != "none"
        loads_of = [fit.load_at(bands="profile")[["estimate", "lower", "upper"]].to_numpy() for fit in (first, second)]
        np.testing.assert_allclose(factor * loads_of[0], loads_of[1], rtol=1e-5)


def test_a_large_table_recovers_its_truth():
    rng = np.random.default_rng(0)
    x, loads = rng.normal(size=150_000), rng.uniform(2, 8, 150_000)
    mle = classical(yes_no(loads, 5 * np.exp(0.1 * x) * rng.weibull(4, 150_000) <= loads, x=x), covariates="x").mle
    for name, truth in {"scale": 5, "shape": 4, "coef[x]": 0.1}.items():
        assert abs(mle.parameters[name].estimate - truth) < 3 * mle.parameters[name].se


@pytest.mark.parametrize("at_least", [1, 2, 3])
def test_the_threshold_search_is_global(at_least):
    data = legs(at_least)
    fit = classical(data, "weibull3", min_shape=1)
    profile = [
        classical(data, "weibull3", min_shape=1, fix={"threshold": g}).mle.loglik
        for g in np.linspace(0, data.upper.min(), 100)[:-1]
    ]
    found = estimates(fit.mle)
    curve = scipy_curve("weibull3", found["intercept"], found["sigma"], found["threshold"])
    assert fit.mle.loglik == pytest.approx(data.count @ scipy_pointwise(curve, data.lower, data.upper))
    assert max(profile) - 1e-9 <= fit.mle.loglik < max(profile) + 0.01


def test_specimens_at_zero_risk_are_reported_and_can_be_forbidden():
    assert "460 uninjured specimens" in message(classical(legs(3), "weibull3"), "zero-risk-specimens")
    bounded = classical(legs(3), "weibull3", max_threshold=4.9)
    assert (bounded.mle.status, estimates(bounded.mle)["threshold"]) == ("boundary", pytest.approx(4.9))
    assert "zero-risk-specimens" not in codes(bounded)
    assert estimates(classical(legs(1), "weibull3", min_threshold=2).mle)["threshold"] == pytest.approx(2)


def test_exact_rows_make_weibull3_unbounded():
    loads = [41, 42, 45, 58, 97]
    assert "without bound" in classical(bounds(loads, loads), "weibull3").mle.reason
    fit = classical(bounds(loads, loads), "weibull3", min_shape=1)
    # A shifted exponential: the threshold is the smallest value, and the scale the mean excess.
    assert [estimates(fit.mle)[name] for name in ("shape", "threshold", "scale")] == pytest.approx([1, 41, 15.6])
    assert fit.mle.status == "boundary"
    loads = 10 + 5 * np.random.default_rng(1).weibull(3, 60)
    assert "unbounded-likelihood" in codes(classical(bounds(loads, loads), "weibull3"))


def test_a_falling_hazard_is_warned_of_and_can_be_bounded():
    data = yes_no([1, 1, 10, 10, 100, 100], [0, 1] * 3, [8, 2, 6, 4, 3, 7])
    assert "falling-hazard" in codes(classical(data))
    assert "falls with load" in classical(data).to_dict()["shape_meaning"]
    bounded = classical(data, min_shape=1)
    assert (bounded.mle.status, bounded.mle.loglik) == (
        "boundary",
        pytest.approx(classical(data, "exponential").mle.loglik),
    )


@pytest.mark.parametrize("family", ["weibull+weibull", "lognormal+weibull", "normal+weibull"])
def test_a_mixture_finds_its_two_groups(family):
    fit, data = classical(two_groups(), family), two_groups()
    found = estimates(fit.mle)
    curves = [
        scipy_curve(name, found[f"intercept[{k}]"], found[f"sigma[{k}]"]) for k, name in enumerate(family.split("+"), 1)
    ]
    chances = [curve.cdf(data.upper) - curve.cdf(data.lower) for curve in curves]
    assert fit.mle.loglik == pytest.approx(
        np.log(found["weight"] * chances[0] + (1 - found["weight"]) * chances[1]).sum()
    )
    assert sorted(curve.median() for curve in curves) == pytest.approx([2.82, 8.54], rel=0.06)
    assert curves[0].median() < curves[1].median() or family != "weibull+weibull"
    load = fit.load_at(0.3, bands="wald")["estimate"][0]
    assert found["weight"] * curves[0].cdf(load) + (1 - found["weight"]) * curves[1].cdf(load) == pytest.approx(0.3)


def test_a_mixture_does_not_collapse_onto_a_point():
    loads = [2.0, 3.1, 3.9, 4.4, 4.9, 5.3, 5.9, 6.6, 20.0]
    assert "do not support two components" in classical(bounds(loads, loads), "normal+normal").mle.reason


def test_results_cannot_be_changed():
    fit = classical(tiny())
    for change in (
        lambda: setattr(fit, "family", "x"),
        lambda: setattr(fit.mle, "aic", 0),
        lambda: fit.data.lower.fill(0),
    ):
        with pytest.raises((AttributeError, ValueError)):
            change()
    before, changed = fit.influence(), fit.influence()
    changed.iloc[:, 6] = 0
    fit.to_dict()["mle"].clear()
    pd.testing.assert_frame_equal(fit.influence(), before)
    assert fit.to_dict()["mle"]["status"] == "ok"


@pytest.mark.parametrize("width", [1e-3, 1e-5])
def test_hairline_intervals_fit_as_exact_rows(width):
    loads = np.array([376000.0, 412000.0, 455000.0, 530000.0])
    narrow, exact = classical(bounds(loads, loads + width)), classical(bounds(loads, loads))
    assert estimates(narrow.mle) == pytest.approx(estimates(exact.mle), rel=1e-6)
