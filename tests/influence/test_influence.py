import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from support import (
    AGES,
    bounds,
    classical,
    codes,
    estimates,
    integrate_weibull,
    legs,
    message,
    scipy_curve,
    scipy_pointwise,
    tiny,
    two_groups,
    yes_no,
)

import bayesrisk as br
from bayesrisk.bayes.sampling import compiled
from bayesrisk.bayes.sampling.sampler import Sampler

# Weissfeld and Schneider's Table 1. They print the last column with the other sign.
COLUMNS = ["one_step_glm", "empirical", "one_step", "deletion", "curvature_case", "curvature[temp]"]
TABLE_1 = {
    1: [0.0120, 0.0027, 0.0029, 0.0030, -0.0594, 0.0187],
    5: [-0.0183, -0.0261, -0.0280, -0.0286, -0.1174, 0.4892],
    6: [-0.0385, 0.0082, 0.0146, 0.0096, 0.5242, -0.0774],
    14: [-0.0545, -0.0285, -0.0283, -0.0275, 0.3612, -0.0788],
    23: [0.0605, 0.0590, 0.0673, 0.0607, -0.0080, 0.1553],
    30: [0.0477, 0.0427, 0.0471, 0.0448, -0.0387, 0.0364],
}


def test_table_1(motorette_fit):
    table = motorette_fit.influence().set_index("row")
    printed = np.array(list(TABLE_1.values()))
    for at, column in enumerate(COLUMNS):
        tolerance = 3e-4 if column == "curvature_case" else 2e-4
        np.testing.assert_allclose(table.loc[list(TABLE_1), column], printed[:, at], atol=tolerance, err_msg=column)
    assert table["count"] @ table["curvature_case"] ** 2 == pytest.approx(1)


def test_the_two_early_motorettes_mask_each_other(motorette_fit):
    group = motorette_fit.masking().iloc[0]
    assert (group["rows"], group["specimens"], group["proposed_by"]) == ([6], 2, "curvature_case")
    assert (group["load"], group["load_without"]) == pytest.approx((56414, 55207), abs=3)
    without = motorette_fit.without(6)
    assert without.load_at(0.5)["estimate"][0] == pytest.approx(group["load_without"])
    assert without.posterior.priors.keys() == motorette_fit.posterior.priors.keys()
    assert without.posterior.priors["sigma"] == motorette_fit.posterior.priors["sigma"]
    medians = [np.log(fit.load_at(0.5, bands="posterior")["estimate"][0]) for fit in (motorette_fit, without)]
    assert motorette_fit.group_influence(6).loo_shift == pytest.approx(medians[0] - medians[1], abs=0.02)


def test_the_poisson_iteration_reaches_the_mle(motorette_fit):
    loads = 100 + np.random.default_rng(0).normal(size=20)
    for fit in (motorette_fit, classical(bounds(loads, loads))):
        assert dict(fit.aitkin_clayton()) == pytest.approx(estimates(fit.mle), rel=1e-8)
    assert classical(tiny()).influence()["one_step_glm"].isna().all()


@pytest.mark.parametrize("family", ["weibull", "loglogistic", "gumbel-max", "gamma"])
def test_every_kind_of_row_against_finite_differences_and_refits(family):
    data, ages = tiny(), (np.array(AGES) - 45) / 10
    fit = classical(data, family, covariates="age", at={"age": 45})
    table, found = fit.influence(0.25), estimates(fit.mle)
    best = np.array([found["intercept"] + 45 * found["coef[age]"], 10 * found["coef[age]"], found["sigma"]])
    g = (lambda load: load) if family == "gumbel-max" else np.log

    def rows(p, age=0.0, load=0.0):
        ends = [end + load if family == "gumbel-max" else end * np.exp(load) for end in (data.lower, data.upper)]
        return scipy_pointwise(scipy_curve(family, p[0] + p[1] * (ages + age), p[2]), *ends)

    def slopes(function, p, step=1e-4):
        return np.stack(
            [(function(p + move) - function(p - move)) / (2 * step) for move in step * np.diag([1, 1, best[2]])],
            axis=-1,
        ) / [1, 1, best[2]]

    def target(p):
        return g(scipy_curve(family, p[0], p[2]).ppf(0.25))

    scores, hessians, slope = (
        slopes(rows, best),
        slopes(lambda p: slopes(rows, p), best),
        slopes(target, best),
    )
    covariance = np.linalg.inv(-hessians.sum(axis=0))
    np.testing.assert_allclose(table["empirical"], scores @ covariance @ slope, atol=1e-4)
    steps = [
        slope @ np.linalg.solve(own - hessians.sum(axis=0), score) for own, score in zip(hessians, scores, strict=True)
    ]
    np.testing.assert_allclose(table["one_step"], steps, rtol=5e-3, atol=1e-4)

    perturbed = {
        "curvature_case": scores,
        "curvature[age]": slopes(lambda p: rows(p, age=1e-3) - rows(p, age=-1e-3), best),
        "curvature_load": slopes(lambda p: rows(p, load=1e-4) - rows(p, load=-1e-4), best),
    }
    for column, delta in perturbed.items():
        leading = np.linalg.eigh(delta @ covariance @ delta.T)[1][:, -1]
        np.testing.assert_allclose(table[column], leading * np.sign(leading[np.abs(leading).argmax()]), atol=1e-3)
    assert fit.to_dict()["c_max"]["curvature_case"] == pytest.approx(
        2 * np.linalg.eigvalsh(scores @ covariance @ scores.T)[-1], rel=1e-3
    )

    options = {"xatol": 1e-8, "fatol": 1e-12, "maxiter": 5000}
    less = optimize.minimize(
        lambda p: -rows(p)[:-1].sum(), best, method="Nelder-Mead", options=options
    ).x  # the interval
    assert table["deletion"].iloc[-1] == pytest.approx(target(best) - target(less), abs=1e-6)
    assert table["displacement"].iloc[-1] == pytest.approx(2 * (rows(best).sum() - rows(less).sum()), abs=1e-5)
    assert table["dfbetas"].iloc[-1] == pytest.approx(
        table["deletion"].iloc[-1] / np.sqrt(slope @ covariance @ slope), rel=1e-3
    )
    assert fit.influence(parameter="sigma")["deletion"].iloc[-1] == pytest.approx(best[2] - less[2], abs=1e-6)


@pytest.mark.parametrize(("data", "family"), [(legs(3), "weibull3"), (two_groups(), "weibull+weibull")])
def test_the_empirical_influence_is_the_slope_in_a_rows_weight(data, family):
    def log_load(count):
        return np.log(
            classical(bounds(data.lower, data.upper, count), family).load_at(0.25, bands="wald")["estimate"][0]
        )

    table = classical(data, family, max_refits=0).influence(0.25)
    entry = table["empirical"].abs().idxmax()
    nudge = np.arange(len(data)) == entry
    assert table["empirical"][entry] == pytest.approx(
        (log_load(1000 * data.count + nudge) - log_load(1000 * data.count - nudge)) * 500, rel=1e-3
    )


def test_a_row_with_a_count_describes_one_specimen():
    counted = classical(legs(2)).influence()
    each = np.repeat(np.arange(len(counted)), counted["count"])
    written_out = classical(bounds(counted["lower"].to_numpy()[each], counted["upper"].to_numpy()[each])).influence()
    columns = ["deletion", "empirical", "curvature_case", "dfbetas"]
    np.testing.assert_allclose(written_out[columns], counted[columns].to_numpy()[each], atol=1e-9)


def test_a_specimen_that_the_mle_hangs_on_is_the_most_influential():
    fit = classical(yes_no([1, 2, 3, 4, 5, 6], [0, 0, 1, 0, 1, 1]))
    table = fit.influence()
    assert table.loc[table["rank_classical"] == 1, "row"].tolist() == [3, 4]
    assert table["flags"][2] == ("mle-vanishes",)
    assert not table["deletion"].isna().any()
    assert "rows 3 and 4" in message(fit, "mle-vanishes")


def test_the_sentence_and_the_cut_off():
    fit = classical(legs(2))
    after = fit.without(45).load_at(0.5)["estimate"][0]
    assert f"Without row 45, the maximum-likelihood load at 50% risk falls from 64 to {after:.3g}." in message(
        fit, "influential"
    )
    assert "influential" not in codes(classical(legs(2), dfbetas_limit=5))


def test_only_the_highest_rows_of_a_large_table_are_refitted():
    rng = np.random.default_rng(0)
    loads = rng.uniform(2, 8, 400)
    data = yes_no(loads, 5 * rng.weibull(4, 400) <= loads)
    fit, whole = classical(data, max_refits=10), classical(data).influence()
    refitted = fit.influence()["deletion"].notna()
    assert refitted.sum() == 10
    assert refitted[whole["deletion"].abs().nlargest(3).index].all()
    assert "10 distinct rows" in message(fit, "refits-limited")


@pytest.mark.parametrize(
    ("k_limit", "by_chains"), [(None, False), (-5, False), pytest.param(-5, True, marks=pytest.mark.slow)]
)
def test_leave_one_out_against_integration(monkeypatch, k_limit, by_chains):
    """With a limit of −5, every row is refitted: by weighted points, or as where their weights are uneven."""
    if by_chains:
        monkeypatch.setattr(Sampler, "weighted", lambda *arguments: None)

    def log_prior(median, sigma):
        return stats.norm.logpdf(median, np.log(6), np.log(4) / 3.92) + stats.norm.logpdf(
            -sigma, np.log(18) / 2, np.log(8) / 3.92
        )

    fit = br.fit(tiny(), prior={"median": (3, 12), "shape": (1.5, 12)}, draws=3000, seed=1, k_limit=k_limit)
    assert fit.posterior.passed
    compilations, table = len(compiled._CODES), fit.influence()
    assert len(compiled._CODES) == compilations
    assert table["flags"].map(lambda flags: "refitted" in flags).all() == (k_limit is not None)
    median, sigma, weights, _ = integrate_weibull(tiny(), log_prior)
    for entry in (4, 5, 10, 11):
        _, _, less, pointwise = integrate_weibull(tiny(), log_prior, entry)
        assert table["loo_shift"][entry] == pytest.approx((weights - less) @ median, abs=0.005)
        assert table["elpd"][entry] == pytest.approx(np.log(less @ np.exp(pointwise[:, entry])), abs=0.04)
        assert fit.influence(parameter="sigma")["loo_shift"][entry] == pytest.approx(
            (weights - less) @ np.exp(sigma), abs=0.007
        )
        risk = 1 - 0.5 ** np.exp(np.minimum((np.log(5) - median) / np.exp(sigma), 50))
        curve = fit.loo_curves(5, entry + 1).iloc[0]
        assert curve["shift"] == pytest.approx((weights - less) @ risk, abs=0.008)
        assert less[risk < curve["upper"]].sum() == pytest.approx(0.975, abs=0.01)


def test_a_high_pareto_k_is_kept_and_its_row_refitted():
    loads = [4.8, 4.9, 5.0, 5.05, 5.1, 5.2, 9.0]
    refitted, smoothed = (br.fit(bounds(loads, loads), seed=1, max_refits=most) for most in (None, 0))
    line = refitted.influence().iloc[-1]
    assert line["pareto_k"] == smoothed.influence()["pareto_k"].iloc[-1] > 0.7
    assert {"pareto-k", "refitted"} <= set(line["flags"])
    assert line["elpd"] < smoothed.influence()["elpd"].iloc[-1]
    assert "pareto-k" in codes(smoothed)
    assert "pareto-k" not in codes(refitted)
    assert refitted.group_influence([1, 7]).refitted


def test_rankings_that_disagree_are_flagged():
    table = br.fit(tiny(), prior={"median": (9, 11), "shape": (4, 8)}, seed=1).influence()
    ranks = pd.DataFrame({name: table[name].abs().rank(ascending=False) for name in ("dfbetas", "loo_shift")})
    expected = (ranks.min(axis=1) <= 3) & (ranks.max(axis=1) > 6)
    assert table["flags"].map(lambda flags: "ranks-differ" in flags).tolist() == expected.tolist()


def test_a_quantity_that_overflows_has_no_shift(tiny_fit):
    shifts = tiny_fit._subject.loo.shifts(lambda draws: np.append(draws.theta[1:, 0], np.inf))
    assert np.isnan(shifts).all()
