"""Ranking candidate loads, and combining two."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats
from support import classical, codes, estimates, limits

import bayesrisk as br

INJURY = {"severity": "ais", "at_least": 2}
PAIR = "force_kN,deflection_mm"


@pytest.fixture(scope="module")
def table():
    return br.datasets.simulated_impacts()


@pytest.fixture(scope="module")
def ranking(table):
    return br.rank(table, PAIR, combine=PAIR, family="loglogistic", risks=0.5, **INJURY)


def logistic_regression(x, injured):
    """The coefficients and the log-likelihood."""
    design = np.column_stack([np.ones(len(x)), x])
    beta = np.zeros(design.shape[1])
    for _ in range(25):
        risk = special.expit(design @ beta)
        beta += np.linalg.solve(design.T * (risk * (1 - risk)) @ design, design.T @ (injured - risk))
    return beta, stats.bernoulli.logpmf(injured, special.expit(design @ beta)).sum()


def test_the_scores_are_those_of_refitted_logistic_regressions(table, ranking):
    injured = (table["ais"] >= 2).to_numpy().astype(int)
    squared = {}
    for line in ranking.table.itertuples():
        x = np.log(table[line.metric].to_numpy())
        beta, loglik = logistic_regression(x, injured)
        others = [logistic_regression(np.delete(x, at), np.delete(injured, at))[0] for at in range(len(x))]
        left_out = special.expit([own @ [1, value] for own, value in zip(others, x, strict=True)])
        squared[line.metric] = (left_out - injured) ** 2
        auroc = stats.mannwhitneyu(x[injured == 1], x[injured == 0]).statistic / (injured.sum() * (1 - injured).sum())
        expected = [
            loglik,
            np.mean((special.expit(beta[0] + beta[1] * x) - injured) ** 2),
            auroc,
            squared[line.metric].mean(),
            stats.bernoulli.logpmf(injured, left_out).sum(),
        ]
        assert [line.loglik, line.brier, line.auroc, line.loo_brier, line.loo_logscore] == pytest.approx(expected)
        assert line.elpd == pytest.approx(ranking.fits[line.metric].loo.elpd)
    best, second = squared.values()
    behind = ranking.table.iloc[1]
    assert (behind["brier_difference"], behind["brier_difference_se"]) == pytest.approx(
        (np.mean(second - best), stats.sem(second - best))
    )


def test_the_weight_is_profiled():
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"force": rng.uniform(1, 6, 60), "moment": rng.uniform(10, 60, 60)})
    injured = 1 * (7 * rng.weibull(6, 60) < table["force"] + 0.1 * table["moment"]).to_numpy()

    def loglik(weight):
        return logistic_regression(np.log(table["force"] + weight * table["moment"]), injured)[1]

    options = {"outcome": "y", "family": "loglogistic", "risks": 0.5, "bayes": False}
    combined = br.rank(table.assign(y=injured), combine="force,moment", **options).combined
    best = optimize.minimize_scalar(lambda u: -loglik(np.exp(u)), bounds=(-8, 4))
    estimate, lower, upper = limits(pd.DataFrame(combined.weight), "profile")[0].astype(float)
    assert (estimate, combined.loglik) == pytest.approx((np.exp(best.x), -best.fun), rel=1e-3)
    assert [combined.loglik - loglik(limit) for limit in (lower, upper)] == pytest.approx([1.92073] * 2, abs=1e-3)
    critical = pd.DataFrame(combined.critical).query("method == 'wald'").set_index("metric")["estimate"]
    assert critical["force"] / critical["moment"] == pytest.approx(estimate)


@pytest.mark.slow
def test_the_combined_load_has_a_matching_map_and_a_posterior(ranking, tmp_path):
    combined = ranking.combined
    assert estimates(combined.map) == pytest.approx(estimates(combined.mle), rel=1e-4)
    assert combined.posterior.passed
    weights = pd.DataFrame(combined.weight)
    _, lower, upper = limits(weights, "posterior")[0]
    assert lower < limits(weights, "profile")[0, 0] < upper
    assert ranking.report(tmp_path / "report.html").read_text(encoding="utf-8").count("<img") >= 2


def test_units_do_not_change_the_ranking_and_counts_are_repeated_rows(table):
    options = {"bayes": False, "covariates": "age", "bands": "wald", **INJURY}
    doubled = br.rank(pd.concat([table, table]), PAIR, **options).table
    counted = br.rank(table.assign(n=2, force_kN=1000 * table["force_kN"]), PAIR, count="n", **options).table
    pd.testing.assert_frame_equal(counted, doubled, rtol=1e-5, atol=1e-8)


def test_noise_loses_and_a_near_copy_ties():
    rng = np.random.default_rng(0)
    load = rng.uniform(2, 8, 80)
    columns = {"load": load, "copy": load * rng.lognormal(0, 0.02, 80), "noise": rng.uniform(2, 8, 80)}
    table = pd.DataFrame(columns | {"y": 5 * rng.weibull(6, 80) < load})
    assert br.rank(table, "noise,load", outcome="y", bayes=False, bands="wald").winner == "load"
    tie = br.rank(table, "load,copy", outcome="y", bayes=False, bands="wald")
    assert tie.winner is None
    assert "metrics-tie" in codes(tie)


def test_with_exact_rows_no_likelihood_is_compared(table):
    failed = table.assign(failed=table["ais"] >= 2).drop(columns="ais")
    found = br.rank(failed, PAIR, event="failed", bayes=False, bands="wald")
    assert found.table["loglik"].isna().all()
    assert found.table["loo_brier"].between(0, 1).all()
    assert "another variable" in found.to_dict()["answer"]["text"]
    with pytest.raises(br.InputError, match="only injured and uninjured"):
        br.rank(failed, combine=PAIR, event="failed", bayes=False)


def test_a_load_that_separates_still_gets_scores():
    table = pd.DataFrame({"a": [1, 2, 3, 4, 5, 6], "b": [1, 4, 2, 3, 6, 5], "y": [0, 0, 0, 1, 1, 1]})
    best = br.rank(table, "b,a", outcome="y", bayes=False).table.iloc[0]
    assert (best["metric"], best["auroc"]) == ("a", 1)
    assert best["steadied_fits"] == 7


def test_a_row_that_one_load_lacks_is_left_out_for_all(table):
    holed = table.assign(force_kN=table["force_kN"].mask(table.index == 3))
    found = br.rank(holed, PAIR, drop_missing=True, bayes=False, bands="wald", **INJURY)
    alone = classical(br.read(table.drop(index=3), load="deflection_mm", **INJURY))
    assert found.fits["deflection_mm"].mle.loglik == pytest.approx(alone.mle.loglik)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"metrics": "force_kN"}, "2 to 50"),
        ({"metrics": PAIR, "group": "sex"}, "--group"),
        ({"metrics": PAIR, "prior": {"median": (1, 9)}}, "unit of one load"),
        ({"combine": "force_kN"}, "two different"),
        ({"metrics": "force_kN,forse"}, "forse"),
    ],
)
def test_what_cannot_be_ranked_is_refused(table, options, words):
    with pytest.raises(br.InputError, match=words):
        br.rank(table, **INJURY, **options)


def test_the_error_of_a_difference_of_aurocs_is_delongs(table, ranking):
    injured, pairs = (table["ais"] >= 2).to_numpy(), []
    for metric in ranking.table["metric"]:
        load = table[metric].to_numpy()
        pairs.append((1 + np.sign(load[injured, None] - load[~injured])) / 2)
    difference, behind = pairs[0] - pairs[1], ranking.table.iloc[1]
    error = np.hypot(stats.sem(difference.mean(axis=0)), stats.sem(difference.mean(axis=1)))
    assert (behind["auroc_difference"], behind["auroc_difference_se"]) == pytest.approx((difference.mean(), error))
