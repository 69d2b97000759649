"""--prior jeffreys and --prior broad, their comparison with the fit's own, and what is said of a prior's weight."""

import numpy as np
import pandas as pd
import pytest
from by_hand import information, limits_by_hand
from scipy import stats
from support import (
    AGES,
    INF,
    assert_same_band,
    bounds,
    credible,
    integrated,
    limits,
    made_up,
    made_up_yes_no,
    slow,
    tiny,
    yes_no,
)

import bayesrisk as br
from bayesrisk.bayes.stack import without_c
from bayesrisk.output.outlines.posterior import comparison_blocks

FEMURS = br.read(br.datasets.simulated_femurs(), load="force_kN", outcome="fracture")
LIVES = made_up("twelve_lives")["load"].to_numpy()


def compared(table, prior):
    return table.loc[table["prior"] == prior, ["estimate", "lower", "upper"]].to_numpy()


@pytest.mark.parametrize("prior", ["jeffreys", "broad"])
@pytest.mark.parametrize(("data", "family"), [(FEMURS, "weibull"), (FEMURS, "normal"), (tiny(), "lognormal")])
def test_a_standard_prior_is_the_one_integrated_by_hand(prior, data, family):
    g = np.positive if family == "normal" else np.log
    assert_same_band(integrated(data, family, prior=prior), limits_by_hand(data, family, prior), 0.03, g)


@pytest.mark.parametrize("prior", ["broad", slow("jeffreys")])
@pytest.mark.long
def test_so_is_the_whole_fit(prior, tmp_path):
    fit = br.fit(FEMURS, prior=prior, max_refits=1)
    assert_same_band(credible(fit), limits_by_hand(FEMURS, prior=prior), 0.02)
    assert fit.posterior.passed
    assert {each.source for each in fit.posterior.priors.values()} == {prior}
    reopened = br.open_fit(fit.save(tmp_path / "fit.nc"))
    assert reopened._subject.priors == fit._subject.priors
    assert f"--prior {prior}" in reopened.report(tmp_path / "report.html").read_text(encoding="utf-8")
    assert fit.drop_above(6)._subject.priors.named == prior


@pytest.mark.slow
def test_with_measured_failures_jeffreys_gives_the_exact_confidence_limits():
    """For a complete lognormal sample, those are Student's for the median, and the noncentral t's for a quantile."""
    fit = br.fit(bounds(LIVES, LIVES), "lognormal", prior="jeffreys")
    logs, size = np.log(LIVES), len(LIVES)
    factors = [stats.nct.ppf([0.5, 0.975, 0.025], size - 1, -stats.norm.ppf(p) * size**0.5) for p in (0.05, 0.5)]
    expected = np.exp(logs.mean() - np.array(factors) * stats.sem(logs))
    assert_same_band(credible(fit, [0.05, 0.5]), expected, 0.01)
    assert fit.posterior.parameters["sigma"].mode == pytest.approx(logs.std(), rel=1e-4)
    assert fit.to_dict()["sensitivity"][0]["prior"] == pytest.approx(0, abs=1e-3)  # any power of a flat prior is flat


@pytest.mark.parametrize("fix", [{}, {"shape": 3}, {"coef[age]": -0.01}])
def test_jeffreys_density_is_the_root_of_the_informations_determinant(fix):
    loads = np.linspace(2, 8, 12)
    data = yes_no(loads, [0, 0, 1, 0, 0, 1, 0, 1, 1, 0, 1, 1], age=AGES)
    model, rng = br.build_model(data, covariates="age", fix=fix, prior="jeffreys"), np.random.default_rng(0)
    with without_c():
        outputs = [model["intercept"], model["sigma"], model["coef"], model["jeffreys"]]
        function = model.compile_fn(outputs, inputs=model.free_RVs, mode="FAST_COMPILE")
    differences = []
    for _ in range(4):
        intercept, sigma, (coef,), found = function(
            {v.name: 0.5 * rng.normal(size=v.type.shape) for v in model.free_RVs}
        )
        z = (np.log(loads) - intercept - coef * np.array(AGES)) / sigma
        slopes = {"intercept": np.full(12, 1 / sigma), "shape": z, "coef[age]": AGES / sigma}
        free = np.array([slope for name, slope in slopes.items() if name not in fix])
        differences.append(found - np.linalg.slogdet(free * information(stats.gumbel_l, z) @ free.T)[1] / 2)
    assert np.ptp(differences) < 1e-6


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (yes_no([5, 5], [0, 1]), {}, "cannot tell the parameters apart"),
        (bounds([4, 6, 7], [4, INF, INF]), {}, "needs 2 such failures"),
        (bounds([4, 4, 3], [4, 4, INF]), {}, "no MLE"),
        (tiny(), {"family": "weibull3"}, "one two-parameter family"),
        (tiny(), {"family": "average"}, "one two-parameter family"),
        (made_up_yes_no("donors"), {"group": "donor"}, "one two-parameter family"),
        (tiny(), {"prior": ["jeffreys", "shape=2..6"]}, "none can be stated on shape"),
        (tiny(), {"prior": ["jeffreys", "broad"]}, "Give one, and --compare-priors"),
        (tiny(), {"prior": "jefreys"}, "jeffreys"),
        (tiny(), {"prior": "flat"}, "--prior jeffreys"),
        (tiny(), {"prior": None, "compare_priors": True, "bayes": False}, "--no-bayes"),
    ],
)
def test_what_has_no_such_posterior_is_refused(data, options, words):
    with pytest.raises(br.InputError, match=words):
        br.fit(data, **{"prior": "jeffreys"} | options)


def test_a_refit_that_would_be_improper_is_refused():
    fit = br.fit(bounds([4, 5, 6, 6], [4, 5, INF, INF]), prior="jeffreys")
    with pytest.raises(br.InputError, match="Jeffreys' prior cannot be kept"):
        fit.without(1)


@pytest.mark.slow
def test_nor_is_the_effect_of_such_a_specimen_given():
    fit = br.fit(br.read(made_up("two_failures"), load="hours", event="failed"), prior="jeffreys")
    assert fit.loo.refitted == 0
    assert "matters most" not in fit.answer.text


def test_a_stated_prior_replaces_its_own_part_of_the_broad_one():
    load, sigma = br.fit(FEMURS, prior=["broad", "median=3..6"])._subject.priors.each
    assert load.central_range == pytest.approx((3, 6))
    assert sigma.central_range == pytest.approx(2 * np.exp(1.5 * stats.norm.ppf([0.025, 0.975])), rel=1e-3)


def test_a_simulation_counts_a_series_without_a_proper_posterior_as_unanswered():
    plan = {"loads": "3..4", "specimens": 4, "exact_share": 1, "series": 20, "bands": [], "risks": 0.5, "jobs": 1}
    table = br.simulate({"shape": 4, "scale": 5}, prior="jeffreys", **plan).table
    assert 0 < table["answered"].item() < 1


def test_the_comparison_has_each_prior_and_the_profile(command):
    br.datasets.simulated_femurs().to_csv("tests.csv", index=False)
    words = ["fit", "tests.csv", "--load", "force_kN", "--outcome", "fracture", "--prior", "shape=2..8"]
    found = command(*words, "--compare-priors", "--json", "--out", "out").json
    table, loads = pd.DataFrame(found["prior_comparison"]), pd.DataFrame(found["loads"])
    assert list(table.columns) == ["prior", "risk", "estimate", "lower", "upper"]
    assert list(table["prior"].unique()) == ["stated", "default", "jeffreys", "broad", "profile"]
    np.testing.assert_array_equal(compared(table, "stated"), limits(loads, "posterior"))
    np.testing.assert_array_equal(compared(table, "profile"), limits(loads, "profile"))
    for prior in ("default", "jeffreys", "broad"):
        assert_same_band(compared(table, prior), limits_by_hand(FEMURS, prior=prior), 0.03)
    assert "Loads under other priors" in command(*words, "--compare-priors").out
    assert "Loads under other priors" not in command(*words).out


def sentence(fit):
    return comparison_blocks(fit._subject)[0]


def test_the_sentence_names_the_limit_that_moves_most(tmp_path):
    fit = br.fit(made_up_yes_no("femurs"))
    lowest = fit.compare_priors(0.05).set_index("prior")["lower"].drop("profile")
    assert (lowest.idxmin(), lowest.idxmax()) == ("broad", "jeffreys")
    said = sentence(fit)
    assert said.startswith("The choice of the prior matters, most for the lower limit of the load at 5% risk")
    assert f"to {lowest['jeffreys']:.2g} under Jeffreys' prior" in said
    assert "Loads under other priors" in fit.report(tmp_path / "report.html").read_text(encoding="utf-8")
    assert sentence(br.open_fit(fit.save(tmp_path / "fit.nc"))) == said


def test_with_plenty_of_data_the_priors_agree_and_the_data_decide():
    lives = 100 * np.random.default_rng(0).weibull(2, 60)
    fit = br.fit(bounds(lives, lives))
    assert sentence(fit).startswith("The loads agree under the default, Jeffreys' and the broad prior")
    assert set(fit.sensitivity()["decided_by"]) == {"data"}
    assert fit.to_dict()["limits_set_by_prior"] == []


def test_limits_that_differ_by_half_are_not_said_to_agree_however_wide_the_band():
    hours, failed = [200, 350, 450, 1000, 1050, 1500, 400, 1000, 1600], [1] * 6 + [0] * 3
    table = pd.DataFrame({"x": hours, "failed": failed, "units": [1] * 6 + [1000, 600, 50]})
    fit = br.fit(br.read(table, load="x", event="failed", count="units"), risks=0.1)
    limits = fit.compare_priors().set_index("prior")
    lower, upper, jeffreys = limits["lower"]["default"], limits["upper"]["default"], limits["upper"]["jeffreys"]
    assert 1.5 < jeffreys / upper < (upper / lower) ** 0.25
    assert sentence(fit).startswith("The choice of the prior matters, most for the upper limit")


@pytest.mark.parametrize("outcomes", [[0] * 7 + [1], [0] * 4 + [1] * 4, [0, 0, 1, 0, 0, 0, 0, 0]])
def test_the_data_do_not_decide_a_load_on_which_priors_disagree(outcomes):
    fit = br.fit(yes_no(np.linspace(2, 9, 8), outcomes), max_refits=0)
    table = fit.compare_priors()
    logs = np.log([compared(table, name) for name in ("default", "jeffreys", "broad")])
    differs = np.ptp(logs, axis=0).max(axis=1) > 0.25 * (logs[0, :, 2] - logs[0, :, 1])
    assert differs.any()
    assert "data" not in set(fit.sensitivity()["decided_by"][differs])


@pytest.mark.slow
def test_other_models_are_compared_on_request(motorette_fit):
    assert motorette_fit.to_dict()["prior_comparison"] is None
    fit = br.fit(br.datasets.motorettes(), covariates="temp", at={"temp": 130}, compare_priors=True)
    table = pd.DataFrame(fit.to_dict()["prior_comparison"])
    np.testing.assert_array_equal(compared(table, "broad"), compared(table, "default"))  # every failure is measured
    assert_same_band(compared(table, "jeffreys"), compared(table, "profile"), 0.2)
    assert fit.plot(kind="priors").get_legend() is not None


def test_a_limit_that_only_the_prior_bounds_is_shown_as_such():
    fit = br.fit(yes_no([12, 15, 22, 31], [0] * 4), risks=0.5, max_refits=0)
    assert fit.to_dict()["limits_set_by_prior"] == [{"risk": 0.5, "limit": "upper"}]
    upper = credible(fit)[0, 2]
    assert upper > 1e6
    assert f"{upper:.0e}; only the prior bounds the upper" in fit.answer.text
    assert f"{upper:.0e}†" in repr(fit)
    said, grid, remark, _ = comparison_blocks(fit._subject)
    assert f"from {upper:.0e}† under the default" in said
    assert [row[-1][-1] for row in grid.rows] == ["†"] * 3
    assert remark.startswith("† Only the prior")


def test_with_an_mle_those_are_the_limits_that_the_profile_leaves_open():
    fit = br.fit(yes_no(np.linspace(2, 9, 8), [0, 1, 0, 0, 1, 0, 1, 1]), max_refits=0)
    _, lower, upper = limits(fit.load_at(), "profile").T
    expected = [
        {"risk": risk, "limit": side}
        for risk, *is_open in zip((0.05, 0.25, 0.5), lower <= 0, upper == INF, strict=True)
        for side in np.array(["lower", "upper"])[is_open]
    ]
    assert 0 < len(expected) < 6
    assert fit.to_dict()["limits_set_by_prior"] == expected
