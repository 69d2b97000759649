"""`family="average"`."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats
from support import (
    assert_same_band,
    bounds,
    classical,
    codes,
    credible,
    estimates,
    limits,
    made_up,
    made_up_yes_no,
    scipy_curve,
    scipy_pointwise,
    tiny,
    yes_no,
)

import bayesrisk as br
from bayesrisk.bayes.sampling.integration import grid_posterior

MEMBERS = ["weibull", "lognormal", "loglogistic", "frechet"]


@pytest.fixture(scope="module")
def average():
    return br.fit(tiny(), "average", bands="wald")


@pytest.fixture(scope="module")
def with_age():
    return br.fit(tiny(), "average", families="weibull,lognormal", covariates="age", at={"age": 50}, bands="wald")


def test_the_classical_curve_is_the_weighted_mean_of_the_members_risks():
    members = [classical(tiny(), family) for family in MEMBERS]
    weights = special.softmax([each.mle.loglik for each in members])  # they have as many parameters each
    curves = [scipy_curve(each.family, *map(estimates(each.mle).get, ("intercept", "sigma"))) for each in members]
    expected = optimize.brentq(lambda load: weights @ [curve.cdf(load) for curve in curves] - 0.05, 0.1, 20)
    fit = classical(tiny(), "average")
    assert fit.families.set_index("family")["aic_weight"][MEMBERS].tolist() == pytest.approx(weights, rel=1e-6)
    assert limits(fit.load_at(0.05), "wald")[0, 0] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("band", ["wald", "profile"])
def test_a_classical_limit_leaves_the_weighted_tail_areas_at_their_share(band):
    """A member's tail area beyond a load is found from the level at which its own limit is that load."""
    fit = classical(tiny(), "average", families="weibull,frechet")
    lower = limits(fit.load_at(0.1, bands=band), band)[0, 1]

    def tail_area(member):
        def gap(level):
            return limits(member.load_at(0.1, level=level, bands=band), band)[0, 1] - lower

        return (1 - optimize.brentq(gap, 0.3, 0.9999, xtol=1e-5)) / 2

    areas = [tail_area(classical(tiny(), family)) for family in fit.families["family"]]
    assert fit.families["aic_weight"] @ areas == pytest.approx(0.025, abs=2e-4)


def test_the_posterior_is_the_members_weighted_by_their_mean_log_likelihood():
    """Integrated with scipy's distributions, under priors that are stated so that the test knows them."""
    stated = {"median": (3, 9), "sigma": (0.1, 0.6)}
    fit = br.fit(tiny(), "average", families="weibull,lognormal", prior=stated, bands="wald")
    median, sigma = (each.reshape(-1, 1) for each in np.meshgrid(np.linspace(0, 3.4, 300), np.linspace(-4, 1.2, 200)))
    log_prior = sum(
        -0.5 * ((value - np.log(stated[name]).mean()) / (np.diff(np.log(stated[name])) / 2 / 1.959964)) ** 2
        for name, value in (("median", median), ("sigma", sigma))
    )
    posteriors, scores, loads = [], [], []
    # The stated sigma is the Weibull's. The lognormal scatters as much with π/√6 times that.
    for family, offset, factor in (("weibull", np.log(np.log(2)), 1.0), ("lognormal", 0.0, np.pi / np.sqrt(6))):
        curve = scipy_curve(family, median - np.exp(sigma) * offset, factor * np.exp(sigma))
        pointwise = np.nan_to_num(scipy_pointwise(curve, tiny().lower, tiny().upper), nan=-1e9, neginf=-1e9)
        posteriors.append(special.softmax(pointwise.sum(axis=1) + log_prior[:, 0]))
        scores.append(posteriors[-1] @ pointwise.sum(axis=1))
        loads.append(curve.ppf(0.05)[:, 0])
    weights = special.softmax(scores)[:, None] * np.array(posteriors)
    assert fit.families["weight"].tolist() == pytest.approx(weights.sum(axis=1), abs=0.005)
    expected = np.quantile(np.ravel(loads), [0.5, 0.025, 0.975], weights=weights.ravel(), method="inverted_cdf")
    assert_same_band(credible(fit, 0.05), expected[None], 0.01)


def integrated_weights(lives, **options):
    analysis = br.fit(bounds(lives, lives), "average", families="weibull,exponential,normal", **options)._subject
    draws = grid_posterior(analysis.model, analysis.priors)
    return draws.mean(analysis.model.curve.weights(draws.theta))


@pytest.mark.parametrize("power", [1, 0.02])
def test_families_compete_on_the_data_as_they_do_by_aic(power):
    """Also for a steep curve, which the broad prior expects far less on the logarithmic axis than on the plain one."""
    lives = made_up("twelve_lives")["load"].to_numpy() ** power
    fitted = [(stats.weibull_min, {"floc": 0}, 2), (stats.expon, {"floc": 0}, 1), (stats.norm, {}, 2)]
    scores = [family.logpdf(lives, *family.fit(lives, **held)).sum() - free for family, held, free in fitted]
    assert integrated_weights(lives) == pytest.approx(special.softmax(scores), abs=0.1)


def test_a_vaguer_prior_costs_a_family_no_weight():
    lives = made_up("twelve_lives")["load"].to_numpy()
    wide, wider = (integrated_weights(lives, prior={"median[weibull]": (100 / k, 100 * k)}) for k in (1e2, 1e12))
    assert wider == pytest.approx(wide, abs=0.01)


def test_the_public_model_has_the_fits_weights(average):
    np.testing.assert_allclose(average.model["family_weight"].get_value(), average.families["weight"])


@pytest.mark.slow
def test_sampled_members_get_the_weights_that_integration_gives():
    """With its coefficient all but fixed at 0, a covariate changes nothing, but the members must be sampled."""
    options = {"families": "weibull,frechet", "prior": {"median": (3, 9), "sigma": (0.1, 0.6)}, "bands": "wald"}
    integrated = br.fit(tiny(), "average", **options)
    options["prior"] = options["prior"] | {"coef[age]": (-1e-6, 1e-6)}
    sampled = br.fit(tiny(), "average", covariates="age", **options)
    np.testing.assert_allclose(sampled.families["weight"], integrated.families["weight"], atol=0.02)
    assert_same_band(credible(sampled), credible(integrated), 0.06)


def test_a_plain_fit_reports_the_average_beside_its_own(average, tiny_fit):
    across = tiny_fit.across_families
    assert_same_band(limits(across, "posterior"), credible(average), 0.02)
    assert average.across_families is None


def test_it_is_a_whole_fit(with_age, tmp_path):
    assert with_age.posterior.passed
    assert with_age.map.difference_from_mle < 1e-5
    assert {"deletion", "loo_shift", "elpd"} <= set(with_age.influence().dropna(axis=1))
    assert len(with_age.model.free_RVs) > 2
    assert with_age.to_arviz()["posterior"].sizes["chain"] > 1
    cases = pd.DataFrame({"force": [4.0], "age": [70]})
    predicted = with_age.predict(cases, load="force")
    np.testing.assert_allclose(limits(predicted, "posterior"), limits(with_age.risk_at(4, at={"age": 70}), "posterior"))
    reopened = br.open_fit(with_age.save(tmp_path / "fit.nc"))
    assert reopened.to_dict() == with_age.to_dict()
    np.testing.assert_allclose(credible(reopened, 0.1, at={"age": 30}), credible(with_age, 0.1, at={"age": 30}))


@pytest.mark.slow
def test_everything_is_written(command):
    br.datasets.simulated_femurs().to_csv("tests.csv", index=False)
    reading = ["--load", "force_kN", "--outcome", "fracture"]
    run = command("fit", "tests.csv", *reading, "--family", "average", "--safe-risk", 0.1, "--out", "out", "--json")
    assert run.status == 0, run.err
    assert br.open_fit("out/fit.nc").to_dict()["loads"] == run.json["loads"]


def test_leaving_out_a_specimen_weighs_the_families_anew():
    fit = classical(tiny(), "average", bands="wald")
    without = fit.without(9).load_at(0.05)["estimate"][0]
    moved = np.log(without / fit.load_at(0.05)["estimate"][0])
    assert abs(fit.influence(0.05).set_index("row")["deletion"][9]) == pytest.approx(abs(moved), rel=1e-4)


def test_a_separated_table_has_an_averaged_posterior():
    fit = br.fit(yes_no([1, 2, 3, 5, 6, 7], [0, 0, 0, 1, 1, 1]), "average")
    assert "no-mle" in codes(fit)
    assert 3 < credible(fit, 0.5)[0, 0] < 5


@pytest.mark.slow
def test_compare_averages_no_family_that_reaches_below_zero():
    loads = br.compare(made_up_yes_no("femurs"), max_refits=0).load_at(0.05).set_index("family")
    assert loads["lower"]["logistic"] < 0 < loads["lower"]["average"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"family": "average", "families": "weibull"}, "two"),
        ({"family": "average", "families": "weibull,weibull3"}, "weibull3"),
        ({"family": "weibull", "families": "weibull,lognormal"}, "--family average"),
        ({"family": "average", "fix": {"shape": 3}}, "only for a coefficient"),
    ],
)
def test_what_cannot_be_averaged_is_refused(options, words):
    with pytest.raises(br.InputError, match=words):
        br.fit(tiny(), bayes=False, **options)
