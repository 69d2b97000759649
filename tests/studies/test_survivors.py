"""A specimen that has survived a load. Expected values come from scipy.stats, by the definitions."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from support import (
    SINGLE_FAMILIES,
    TINY_LOWER,
    TINY_UPPER,
    bounds,
    classical,
    codes,
    estimates,
    limits,
    message,
    scipy_curve,
    scipy_pointwise,
    tiny,
    yes_no,
)

import bayesrisk as br
from bayesrisk.model.curves import SingleCurve
from bayesrisk.model.families import FAMILIES
from bayesrisk.model.remaining import remaining


def fitted_curve(fit, family=None, suffix=""):
    found = estimates(fit.mle)
    location, sigma = found[f"intercept{suffix}"], found[f"sigma{suffix}"]
    return scipy_curve(family or fit.family, location, sigma, found.get("threshold", 0.0))


@pytest.mark.parametrize("family", SINGLE_FAMILIES)
def test_the_estimate_is_that_of_the_truncated_curve(family):
    fit = classical(tiny(), family, bands="wald")
    curve, survivor = fitted_curve(fit), fit.given(5)
    expected = curve.isf(curve.sf(5) * np.array([0.9, 0.5]))
    np.testing.assert_allclose(survivor.load_at([0.1, 0.5])["estimate"], expected, rtol=1e-7)
    np.testing.assert_allclose(
        survivor.risk_at([4, 5, 7])["estimate"], [0, 0, 1 - curve.sf(7) / curve.sf(5)], rtol=1e-7
    )


def test_having_survived_nothing_changes_no_load(tiny_fit):
    bands = "wald,profile,posterior,posterior-simultaneous"
    columns = ["estimate", "lower", "upper"]
    found, whole = tiny_fit.given(0).load_at(0.25, bands=bands), tiny_fit.load_at(0.25, bands=bands)
    np.testing.assert_allclose(found[columns], whole[columns], rtol=1e-4)


def test_the_exponential_forgets_what_it_has_survived():
    fit = classical(tiny(), "exponential", bands="wald,profile,bootstrap", resamples=40)
    columns = ["estimate", "lower", "upper"]
    np.testing.assert_allclose(fit.given(30).load_at(0.3)[columns] - 30, fit.load_at(0.3)[columns], rtol=1e-4)


def test_profile_limits_have_the_critical_deviance():
    fit, given, risk = classical(tiny()), 5.0, 0.2

    def deviance(load, risk):
        def minus_loglik(log_shape):
            shape = np.exp(log_shape)
            scale = ((load**shape - given**shape) / -np.log1p(-risk)) ** (1 / shape)
            return -scipy_pointwise(stats.weibull_min(shape, scale=scale), TINY_LOWER, TINY_UPPER).sum()

        return 2 * (fit.mle.loglik + optimize.minimize_scalar(minus_loglik, bounds=(-2, 3)).fun)

    survivor = fit.given(given)
    found = [deviance(load, risk) for load in limits(survivor.load_at(risk), "profile")[0, 1:]]
    found += [deviance(7, each) for each in limits(survivor.risk_at(7), "profile")[0, 1:]]
    np.testing.assert_allclose(found, stats.chi2.ppf(0.95, 1), rtol=1e-4)


def test_credible_limits_are_quantiles_over_the_curves(tiny_fit):
    curves = tiny_fit._subject.posterior.curves
    shape, scale, weights = curves.named["shape"], curves.named["scale"], curves.weights
    loads = scale * ((6 / scale) ** shape - np.log(0.75)) ** (1 / shape)
    expected = np.quantile(loads, [0.5, 0.025, 0.975], weights=weights, method="inverted_cdf")
    survivor = tiny_fit.given(6)
    np.testing.assert_allclose(limits(survivor.load_at(0.25, bands="posterior"), "posterior")[0], expected, rtol=3e-3)
    mean = weights @ -np.expm1((6 / scale) ** shape - (7 / scale) ** shape)
    assert survivor.risk_at(7, bands="posterior")["predictive"][0] == pytest.approx(mean)


@pytest.mark.parametrize("given", [3.0, 1e9])
def test_a_load_that_hardly_any_survive(given):
    """Under a Weibull of shape 40 and scale 1, e^(−3⁴⁰) survive 3. The hazard is then 40·given³⁹."""
    lives = remaining(SingleCurve.of(FAMILIES["weibull"]), np.array([0.0, -np.log(40)]), np.empty(0), given)
    assert lives.risk(np.array([0.01 * given]))[0] == 1
    assert 0 <= lives.load(np.array([0.5]))[0] < 1e-12 * given


def test_the_families_of_an_average_keep_their_weights():
    fit = classical(tiny(), "average", families="weibull,lognormal")
    curves = [fitted_curve(fit, name, f"[{name}]") for name in ("weibull", "lognormal")]
    expected = fit.families["aic_weight"] @ np.array([1 - curve.sf(9) / curve.sf(8) for curve in curves])
    survivor = fit.given(8)
    table = survivor.risk_at(9)
    np.testing.assert_allclose(table["estimate"], expected)
    # The profile's band is one band, whether it is read along the loads or along the risks.
    lower = limits(table, "profile")[0, 1]
    assert limits(survivor.load_at(lower, bands="profile"), "profile")[0, 2] == pytest.approx(9, rel=1e-4)


HURT, LOADS = np.array([5, 9, 22, 34, 36, 36]), np.array([0, 2, 4, 6, 9, 14])


def levelling_off():
    """Made up: 50 specimens at each load."""
    data = yes_no([*LOADS, *LOADS], [1] * 6 + [0] * 6, [*HURT, *(50 - HURT)])
    return classical(data, background=True, ceiling=True, bands="wald")


def test_under_a_ceiling_the_profile_finds_curves_that_are_spent_before_the_given_load():
    """A step at 4 fits these tests well enough. Under it, whatever survives 5 never fails."""
    fit, shares = levelling_off(), np.repeat([14 / 100, 22 / 50, 106 / 150], [2, 1, 3])
    of_step = HURT @ np.log(shares) + (50 - HURT) @ np.log1p(-shares)
    assert 2 * (fit.mle.loglik - of_step) < stats.chi2.ppf(0.95, 1)
    assert fit.given(5).risk_at(5.6, bands="profile")["lower"][0] == 0


def test_a_background_drops_out_and_a_ceiling_falls():
    fit = levelling_off()
    curve, ceiling = fitted_curve(fit), estimates(fit.mle)["ceiling"]
    expected = 1 - (1 - ceiling * curve.cdf(7)) / (1 - ceiling * curve.cdf(4))
    survivor = fit.given(4)
    assert survivor.risk_at(7)["estimate"][0] == pytest.approx(expected)
    highest = 1 - (1 - ceiling) / (1 - ceiling * curve.cdf(4))
    assert np.isfinite(survivor.load_at([highest - 0.01, highest + 0.01])["estimate"]).tolist() == [True, False]
    assert "no load has a risk of 50%" in classical(fit.data, background=True, ceiling=True, risks=0.5).given(6).answer


def test_any_mode_counts():
    hours = [3, 5, 6, 8, 9, 12]
    fit = classical(bounds(hours, hours, part=["seal", "gear"] * 3), mode="part", bands="wald")
    curves = [fitted_curve(each) for each in fit.modes.values()]
    expected = 1 - np.prod([curve.sf(8) / curve.sf(5) for curve in curves])
    assert fit.given(5).risk_at(8)["estimate"][0] == pytest.approx(expected)
    assert fit.given(5).load_at(expected)["estimate"][0] == pytest.approx(8)


def test_predict_takes_each_rows_own_age_and_covariates():
    fit = br.fit(br.datasets.motorettes(), covariates="temp", bayes=False)
    cases = pd.DataFrame({"age": [0, 3000, 900], "until": [2000, 5000, 800], "temp": [170, 170, 190]})
    found, named = fit.predict(cases, load="until", given="age", remaining_risk=0.1), estimates(fit.mle)
    curve = scipy_curve("weibull", named["intercept"] + named["coef[temp]"] * cases["temp"], named["sigma"])
    risks = np.maximum(1 - curve.sf(cases["until"]) / curve.sf(cases["age"]), 0)
    np.testing.assert_allclose(found["estimate"], risks)
    np.testing.assert_allclose(found["remaining"], curve.isf(0.9 * curve.sf(cases["age"])) - cases["age"])
    assert (found["remaining_lower"] < found["remaining"]).all()
    assert [each["code"] for each in found.attrs["warnings"]] == ["survived-already"]
    with pytest.raises(br.InputError, match="row 2"):
        fit.predict(cases.assign(age=[0, -1, 0]), load="until", given="age")
    with pytest.raises(br.InputError, match="belongs to --given"):
        fit.predict(cases, load="until", remaining_risk=0.1)


def test_what_cannot_be_given_is_said():
    fit = classical(tiny(), bands="wald,cheng-iles")
    assert "band-not-valid" in codes(fit.given(5))
    assert np.isnan(limits(fit.given(5).load_at(0.5), "cheng-iles")[0, 1:]).all()
    assert "upper tail" in message(fit.given(50), "extrapolated")
    for ask, pattern in (
        (lambda: fit.given(5).load_at(bands="wald-simultaneous"), "curve of a new specimen"),
        (lambda: fit.given(-1), "negative"),
        (lambda: classical(yes_no([1, 2], [0, 1])).given(1), "no curve"),
    ):
        with pytest.raises(br.InputError, match=pattern):
            ask()


def test_where_the_family_matters_no_line_of_a_survivor_is_trusted():
    """The survivor's 1% risk is further out than a new specimen's 50%, at which the family matters."""
    fit = classical(bounds([2, 5, 6, 7, 8, 9, 10], [2, 5, 6, 7, 8, 9, np.inf], [1] * 6 + [400]), risks=[0.01, 0.5])
    assert "family-matters" in codes(fit)
    assert not all(line["doubted"] for line in fit.to_dict()["loads"])
    survivor = fit.given(fit.load_at(0.5)["estimate"][0]).to_dict()
    assert not survivor["answer"]["trusted"]
    assert all(line["doubted"] for line in survivor["loads"])
