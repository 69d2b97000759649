"""Forecasts, against the distributions that they have in closed form."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from support import INF, REFERENCE, bounds, classical, codes, estimates, needs_reference, scipy_curve

import bayesrisk as br
from bayesrisk.bayes.draws import Draws
from bayesrisk.model.curves import SingleCurve
from bayesrisk.model.families import FAMILIES
from bayesrisk.model.rows import Rows
from bayesrisk.studies.forecast import posterior_forecast

WEIBULL = SingleCurve.of(FAMILIES["weibull"])


def fleet(**columns):
    """Made up: four failures, and 150 units that run."""
    return bounds([2, 5, 7, 9, 4, 10], [2, 5, 7, 9, INF, INF], [1, 1, 1, 1, 100, 50], **columns)


def units(ages, counts, **more):
    ages = np.array(ages, dtype=float)
    return Rows(lower=ages, upper=ages + INF, weight=np.array(counts, dtype=float), x=np.empty((len(ages), 0)), **more)


def assert_limits(found, chances):
    """Of a distribution on 0, 1, 2, …. The cases have no tail within the runs' error of 2.5%."""
    assert list(found) == np.searchsorted(np.cumsum(chances), [0.025, 0.975]).tolist()


def test_gamma_rates_give_beta_binomial_failures():
    """If the chance of failing is Beta(3, 40) over the curves, the number among 80 units is beta-binomial."""
    chances = stats.beta(3, 40).ppf((np.arange(4000) + 0.5) / 4000)
    draws = Draws(WEIBULL, np.column_stack([-np.log(-np.log1p(-chances)), np.zeros(4000)]))
    expected, *found = posterior_forecast(draws, units([0, 7], [30, 50]), 1.0, 0.95, 40_000, 0)
    exact = stats.betabinom(80, 3, 40)
    assert expected == pytest.approx(exact.mean(), rel=1e-3)
    assert_limits(found, exact.pmf(np.arange(81)))


def test_a_unit_has_its_own_groups_effect():
    effects = np.log([[[1.0, 10.0]]])
    draws = Draws(WEIBULL, np.array([[np.log(5), -np.log(2)]]), np.ones((1, 1)), effects)
    expected, *found = posterior_forecast(draws, units([3, 3], [20, 90], group=np.arange(2)), 2.0, 0.95, 40_000, 0)
    chances = -np.expm1((3**2 - 5**2) / np.array([5, 50]) ** 2)
    assert expected == pytest.approx(chances @ [20, 90])
    assert_limits(
        found, np.convolve(stats.binom.pmf(range(21), 20, chances[0]), stats.binom.pmf(range(91), 90, chances[1]))
    )


def test_the_mle_of_a_constant_hazard():
    """The rate is 4/923, and its logarithm has the standard error 1/√4."""
    table = classical(fleet(), "exponential").forecast(8).table
    rate = 4 / 923
    chance = -np.expm1(-8 * rate)
    assert table["expected"][0] == pytest.approx(150 * chance)
    logits = stats.norm(special.logit(chance), 8 * rate / chance / 2).ppf((np.arange(2000) + 0.5) / 2000)
    mixed = stats.binom.pmf(np.arange(151)[:, None], 150, special.expit(logits)).mean(axis=1)
    assert_limits(table.loc[0, ["lower", "upper"]], mixed)


def test_the_posterior_expects_the_mean_over_its_curves(motorette_fit):
    named, table = motorette_fit._subject.posterior.curves, br.datasets.motorettes().query("failed == 0")
    values = {name: each[:, None] for name, each in named.named.items()}
    curve = scipy_curve(
        "weibull", values["intercept"] + values["coef[temp]"] * table["temp"].to_numpy(), values["sigma"]
    )
    ages = table["hours"].to_numpy()
    expected = named.probabilities @ -np.expm1(curve.logsf(ages + 500) - curve.logsf(ages)) @ table["units"]
    assert motorette_fit.forecast(500).table.set_index("method")["expected"]["posterior"] == pytest.approx(
        expected, rel=2e-3
    )


def test_another_fleet_from_a_saved_fit(tmp_path):
    motorettes = br.datasets.motorettes()
    fit = br.open_fit(br.fit(motorettes, covariates="temp", bayes=False).save(tmp_path / "fit.nc"))
    again = fit.forecast([600, 300], motorettes, load="hours", event="failed", count="units")
    pd.testing.assert_frame_equal(again.table, fit.forecast("300,600").table)

    named, new = estimates(fit.mle), pd.DataFrame({"age": [0, 0, 0]})
    curve = scipy_curve("weibull", named["intercept"] + 180 * named["coef[temp]"], named["sigma"])
    forecast = fit.forecast(2000, new, load="age", at={"temp": 180})
    assert forecast.table["expected"][0] == pytest.approx(3 * curve.cdf(2000))
    assert codes(forecast) == []
    mixed = fit.forecast(2000, new.assign(age=[5, 6, 7], state=["run", "Failed", "run"]), load="age", at={"temp": 180})
    assert "column 'state' may say that some have failed" in mixed.warnings[0].message
    for reading, pattern in (({"count": "units"}, "--event failed"), ({"event": "failed"}, "--count units")):
        with pytest.raises(br.InputError, match=pattern):
            fit.forecast(300, motorettes, load="hours", **reading)


def test_refusals():
    graded = {"load": "force_kN", "severity": "ais", "at_least": "1,2", "joint": "ordinal", "bayes": False}
    joint = br.severities(br.datasets.simulated_impacts(), **graded)
    grouped = classical(fleet(lot=list("ababab")), group="lot")
    assert grouped.forecast(1).table[["lower", "upper"]].isna().all(axis=None)
    assert "band-not-valid" in codes(grouped.forecast(1))
    for ask, pattern in (
        (lambda: grouped.forecast(1, pd.DataFrame({"age": [1]}), load="age"), "does not know the new groups"),
        (lambda: joint.fits[2].forecast(1), "failures of one kind"),
        (lambda: classical(fleet()).forecast([3, 0]), "above 0"),
        (lambda: classical(fleet()).forecast(3, load="age"), "needs a FILE"),
        (lambda: classical(bounds([1, 2, 4], [1, 2, 4])).forecast(3), "none is left to fail"),
    ):
        with pytest.raises(br.InputError, match=pattern):
            ask()


@needs_reference
def test_the_bearing_cage():
    """Escobar and Meeker (1999) expect 5.06 failures in 300 hours."""
    data = br.read(REFERENCE / "data" / "bearing_cage.csv", load="hours", event="event", count="count")
    assert classical(data).forecast(300).table["expected"][0] == pytest.approx(5.06, abs=0.005)


def test_rough_wald_limits_of_loads_are_no_ground_to_doubt_a_forecast():
    fit = classical(fleet(), risks=0.02)
    assert "wald-rough" in codes(fit)
    assert fit.answer.trusted
    assert fit.forecast(1).to_dict()["answer"]["trusted"]


def test_a_forecast_shows_the_caution_that_it_is_distrusted_for():
    table = pd.DataFrame({"hours": [2, 5, 7, 9, 4, 10], "failed": [1, 1, 1, 1, 0, 0], "count": [1, 1, 1, 1, 100, 50]})
    forecast = classical(br.read(table, load="hours", event="failed")).forecast(1)
    assert "until the fit's cautions are dealt with" in forecast.to_dict()["answer"]["text"]
    assert "count-unused" in codes(forecast)
