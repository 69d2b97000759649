"""Cluster-robust limits, against the t test on the groups' means that they should reduce to."""

import numpy as np
import pytest
from scipy import stats
from support import bounds, classical, codes, limits, made_up, message, yes_no

import bayesrisk as br


def donors(means, each=5, **columns):
    """Exact loads with the same scatter within every donor."""
    loads = (np.array(means)[:, None] + np.linspace(-1, 1, each)).ravel()
    repeated = {name: np.repeat(values, each) for name, values in columns.items()}
    return bounds(loads, loads, donor=np.repeat(np.arange(len(means)), each), **repeated)


def wald_median(fit, **options):
    return limits(fit.load_at(0.5, bands="wald", **options), "wald")[0]


def test_balanced_groups_give_the_t_interval_of_their_means():
    means = [20.0, 23, 19, 26, 22, 18]
    found = wald_median(classical(donors(means), "normal", group="donor", fix={"sigma": 3}))
    assert found[1:] == pytest.approx(stats.t.interval(0.95, 5, np.mean(means), stats.sem(means)))


def test_a_category_of_three_donors_has_two_degrees_of_freedom():
    means = [20.0, 25, 17, *np.linspace(24, 32, 9)]
    data = donors(means, sex=["f"] * 3 + ["m"] * 9)
    fit = classical(data, "normal", covariates="sex", group="donor", fix={"sigma": 3})
    assert wald_median(fit)[1:] == pytest.approx(stats.t.interval(0.95, 2, np.mean(means[:3]), stats.sem(means[:3])))
    assert "coef[sex[T.m]]" in message(fit, "few-groups")


def test_such_a_category_is_covered_with_sigma_free():
    rng, held = np.random.default_rng(0), 0
    sex, donor = np.repeat(["f"] * 3 + ["m"] * 9, 4), np.repeat(np.arange(12), 4)
    for _ in range(150):
        loads = 5 * np.exp(0.2 * rng.normal(size=12)[donor] + 0.1 * np.log(rng.exponential(size=48) / np.log(2)))
        _, lower, upper = wald_median(
            classical(bounds(loads, loads, sex=sex, donor=donor), covariates="sex", group="donor")
        )
        held += lower < 5 < upper
    assert held / 150 > 0.9


def test_one_donor_in_a_category_gives_no_limits_there():
    data = br.read(made_up("one_female_donor"), load="load", event="f")
    fit = classical(data, "lognormal", covariates="sex", group="donor")
    assert np.isnan(wald_median(fit)[1:]).all()
    assert fit.load_at(0.5, bands="wald")["grade"][0] is None
    assert np.isnan(limits(fit.risk_at(5, bands="wald"), "wald")[0, 1:]).all()
    assert np.isfinite(wald_median(fit, at={"sex": "m"})).all()
    assert fit.mle.parameters["coef[sex[T.m]]"].se is None
    assert "A single donor" in message(fit, "few-groups")


def test_groups_that_agree_exactly_do_not_narrow_the_band():
    data = yes_no([3, 4, 5, 6] * 12, [0, 1, 0, 1] * 12, donor=np.repeat(np.arange(12), 4))
    grouped = classical(data, group="donor")
    np.testing.assert_allclose(wald_median(grouped), wald_median(classical(data)))
    assert "few-groups" not in codes(grouped)


def test_a_simultaneous_band_is_wider_by_hotellings_factor():
    """For two parameters it is √(2·F(2, ν))/t(ν). Six balanced groups give ν = 5."""
    fit = classical(donors([20.0, 23, 19, 26, 22, 18]), "normal", group="donor")
    table = fit.load_at(0.5, bands=["wald", "wald-simultaneous"])
    single, joint = table["upper"] - table["estimate"]
    assert joint / single == pytest.approx(np.sqrt(2 * stats.f.ppf(0.95, 2, 5)) / stats.t.ppf(0.975, 5), rel=1e-6)


def test_balanced_donors_have_students_interval_even_if_one_lies_far_out():
    log_loads = np.log([[2.5, 2.6, 2.7], [4.2, 4.3, 4.4], [4.3, 4.5, 4.6], [4.6, 4.7, 4.9], [4.8, 4.9, 5.1]])
    loads = np.exp(log_loads).ravel()
    fit = classical(bounds(loads, loads, donor=np.repeat(range(5), 3)), "lognormal", group="donor")
    expected = np.exp(stats.ttest_1samp(log_loads.mean(axis=1), 0).confidence_interval())
    np.testing.assert_allclose(limits(fit.load_at(0.5, bands="wald"), "wald")[0, 1:], expected, rtol=1e-6)


def test_batches_that_scatter_too_much_are_sent_to_group_row_and_falling_limits_are_not_quoted():
    data = br.read(made_up("overdispersed"), load="dose", injured="dead", total="total")
    assert "--group row" in message(classical(data, "lognormal"), "poor-fit")
    fit = classical(data, "lognormal", group="row")
    assert np.diff(limits(fit.load_at(bands="wald"), "wald")[:, 2]).min() < 0
    assert "so none are given" in fit.answer.text
    assert "limits:" not in fit.answer.text
