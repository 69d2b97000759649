import itertools

import numpy as np
import pytest
from scipy import optimize, stats
from support import INF, bounds, classical, estimates, tiny, yes_no

import bayesrisk as br


def test_pool_adjacent_violators_by_hand():
    steps = classical(yes_no([1, 2, 3, 4, 5, 6], [0, 1, 0, 0, 1, 1])).nonparametric()
    np.testing.assert_allclose(steps.to_numpy(), [[1, 2, 1 / 3], [4, 5, 1]])


def test_kaplan_meier_against_survfit():
    """R: summary(survfit(Surv(hours, failed) ~ 1, weights = units))."""
    steps = classical(br.datasets.motorettes()).nonparametric().set_index("upper")["risk"]
    assert 1 - steps[[408, 696, 2256, 6206]].to_numpy() == pytest.approx([0.9, 0.7, 0.55, 0.316666666667])


def test_turnbull_against_direct_optimisation():
    data = tiny()
    points = np.unique([*data.upper[np.isfinite(data.upper)], 99])
    inside = (points <= data.upper[:, None]) & ((points > data.lower[:, None]) | (points == data.upper[:, None]))
    best = optimize.minimize(
        lambda mass: -np.log(inside @ mass + 1e-300).sum(),
        np.full(len(points), 1 / len(points)),
        bounds=[(0, 1)] * len(points),
        constraints={"type": "eq", "fun": lambda mass: mass.sum() - 1},
        tol=1e-13,
    )
    steps = classical(data).nonparametric()
    np.testing.assert_allclose(steps["risk"], np.cumsum(best.x)[np.searchsorted(points, steps["upper"])], atol=1e-5)


def test_the_older_methods():
    data = yes_no([1, 2, 3, 4, 5, 6, 7], [0, 1, 0, 1, 1, 0, 1])
    comparison = br.compare(data, "normal", bayes=False)
    older = comparison.older.set_index("method")
    # Five specimens lie in the overlap from 2 to 6; the first of five has the median rank 1 − 0.5^(1/5).
    curve = stats.norm(*older.loc["mertz-weber", ["mean", "sd"]])
    assert curve.cdf([2, 6]) == pytest.approx([1 - 0.5**0.2, 0.5**0.2])
    assert older.loc["mertz-weber", "loglik"] == pytest.approx(
        curve.logcdf([2, 4, 5, 7]).sum() + curve.logsf([1, 3, 6]).sum()
    )
    assert older.loc["non-parametric", "loglik"] > comparison.table["loglik"][0] > older.loc["grouped-probit", "loglik"]


def test_grouped_probit_of_grouped_data_is_the_probit():
    data = yes_no([1, 1, 2, 2, 4, 4], [0, 1] * 3, [3, 1, 2, 2, 1, 3])
    older, found = br.compare(data, "normal", bayes=False).older, estimates(classical(data, "normal").mle)
    assert older.loc[1, ["mean", "sd"]].tolist() == pytest.approx([found["intercept"], found["sigma"]])


def test_median_ranks():
    ranks = classical(bounds([1, 2, 3, 4, 5], [1, INF, 3, 4, 5])).median_ranks(0.9)
    assert ranks["rank"].tolist() == pytest.approx([1, 2.25, 3.5, 4.75])  # Johnson's increments, by hand
    assert ranks.loc[0, ["estimate", "lower", "upper"]].tolist() == pytest.approx(
        1 - np.array([0.5, 0.95, 0.05]) ** 0.2
    )


def test_the_trend_test_against_full_enumeration():
    loads, outcomes = [1, 2, 3, 4, 5, 6], [0, 0, 1, 0, 1, 1]
    fit, as_high = classical(yes_no(loads, outcomes)), 0
    for hurt in itertools.combinations(range(6), 3):
        mle = classical(yes_no(loads, np.isin(range(6), hurt))).mle
        as_high += hurt == (3, 4, 5) or (mle.status == "ok" and mle.loglik >= fit.mle.loglik - 1e-9)
    test = fit.trend_test(3000)
    assert test.p_value == pytest.approx(as_high / 20, abs=0.02)
    assert (test.g, test.g_no_trend) == pytest.approx((fit.mle.g, 0.5))
    with pytest.raises(br.InputError, match="injured and uninjured rows only"):
        classical(tiny()).trend_test()
