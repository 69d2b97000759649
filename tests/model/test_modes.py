"""Several modes of failure."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from support import classical, codes, credible, estimates, limits, message

import bayesrisk as br


def table_of(size=40):
    """Simulated: a seal that wears out and a gear that fails at random, in a test that ends at 9."""
    rng = np.random.default_rng(1)
    lives = np.array([14 * rng.weibull(1.5, size), 9 * rng.weibull(4, size)])
    failed = lives.min(axis=0) < 9
    mode = np.where(failed, np.array(["gear", "seal"])[lives.argmin(axis=0)], "")
    return pd.DataFrame({"hours": np.minimum(lives.min(axis=0), 9), "failed": 1 * failed, "part": mode})


def read(table):
    return br.read(table, load="hours", event="failed")


def weibull_of(table, mode):
    own = table["part"].str.contains(mode)
    data = stats.CensoredData(table["hours"][own], right=table["hours"][~own])
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    return stats.weibull_min(shape, 0, scale)


def test_each_mode_is_censored_by_the_others_and_any_is_their_product():
    table = table_of()
    table.loc[table["part"].eq("gear").idxmax(), "part"] = "seal + gear"
    fit = classical(read(table), mode="part")
    gear, seal = weibull_of(table, "gear"), weibull_of(table, "seal")
    assert list(fit.modes) == ["gear", "seal"]
    assert estimates(fit.modes["seal"].mle)["shape"] == pytest.approx(seal.args[0], rel=1e-4)
    assert estimates(fit.mle)["scale[gear]"] == pytest.approx(gear.args[2], rel=1e-4)
    assert fit.mle.loglik == pytest.approx(sum(each.mle.loglik for each in fit.modes.values()))
    b10 = optimize.brentq(lambda load: gear.sf(load) * seal.sf(load) - 0.9, 0.01, 9)
    assert fit.load_at(0.1, bands="wald")["estimate"][0] == pytest.approx(b10, rel=1e-4)
    hazard = gear.pdf(5) / gear.sf(5) + seal.pdf(5) / seal.sf(5)
    assert fit.hazard_at(5)["estimate"][0] == pytest.approx(hazard, rel=1e-3)
    assert [each["mode"] for each in fit.to_dict()["modes"]] == ["gear", "seal"]
    assert "by any mode" in fit.answer.text


def test_exponential_modes_have_the_limits_of_one_exponential():
    """The rates add, and the likelihood of their sum does not depend on how it is shared."""
    data = read(table_of())
    apart, pooled = classical(data, "exponential", mode="part"), classical(data, "exponential")
    for band in ("wald", "profile"):
        np.testing.assert_allclose(limits(apart.load_at(), band), limits(pooled.load_at(), band), rtol=1e-4)


def test_the_posterior_is_made_of_the_modes_own_and_reopens(tmp_path):
    table = table_of()
    fit = br.fit(read(table), mode="part", prior={"shape[seal]": (3, 6)}, seed=1)
    alone = br.fit(read(table.assign(failed=1 * table["part"].eq("seal"))), prior={"shape": (3, 6)})
    np.testing.assert_allclose(credible(fit.modes["seal"]), credible(alone), rtol=2e-3)
    risks = [each.predictive_risk(6.0)["risk"][0] for each in fit.modes.values()]
    assert fit.predictive_risk(6.0)["risk"][0] == pytest.approx(1 - np.prod(1 - np.array(risks)), abs=2e-3)
    assert fit.map.difference_from_mle < 1e-6
    reopened = br.open_fit(fit.save(tmp_path / "fit.nc"))
    assert reopened.to_dict() == fit.to_dict()
    for one, other in ((reopened, fit), (reopened.modes["gear"], fit.modes["gear"])):
        np.testing.assert_allclose(credible(one, 0.01), credible(other, 0.01), rtol=1e-9)
    assert "gear alone" in [line.get_label() for line in fit.plot(kind="modes").lines]


def test_a_parameter_is_fixed_in_one_mode_or_in_all():
    data = read(table_of())
    one = classical(data, mode="part", fix={"shape[gear]": 1})
    assert estimates(one.modes["gear"].mle)["shape"] == pytest.approx(1)
    assert estimates(one.mle)["shape[seal]"] > 2
    both = estimates(classical(data, mode="part", fix={"shape": 2}).mle)
    assert (both["shape[gear]"], both["shape[seal]"]) == pytest.approx((2, 2))


def test_what_ifs_and_repeated_experiments_keep_the_modes():
    table = table_of()
    fit = classical(read(table), mode="part", bands="wald,bootstrap", resamples=60)
    stopped = table.assign(failed=table["failed"] * (table["hours"] <= 7), hours=np.minimum(table["hours"], 7))
    assert estimates(fit.drop_above(7).mle) == pytest.approx(estimates(classical(read(stopped), mode="part").mle))
    np.testing.assert_allclose(limits(fit.load_at(0.5), "bootstrap"), limits(fit.load_at(0.5), "wald"), rtol=0.15)
    simulated = br.simulate(fit, series=20, bands="wald", bayes=False)
    assert simulated.table["coverage"].min() > 0.7
    with pytest.raises(br.InputError, match="has only gear and seal"):
        fit.refit(read(table.replace("gear", "shaft")))


@pytest.mark.parametrize(
    ("change", "words"),
    [({"gear": "seal"}, "takes 2 to 12 modes"), ({"gear": "suspended"}, "no mode of failure"), ({"gear": ""}, "empty")],
)
def test_a_column_that_does_not_name_modes_is_refused(change, words):
    with pytest.raises(br.InputError, match=words):
        classical(read(table_of().replace(change)), mode="part")


def test_a_prior_on_a_load_must_name_its_mode():
    with pytest.raises(br.InputError, match=r"median\[gear\]"):
        br.fit(read(table_of()), mode="part", prior={"median": (3, 9)})


def test_failures_without_an_exact_load_get_a_caution():
    table = table_of()
    assert "modes-unmeasured" not in codes(classical(read(table), mode="part"))
    table["start"], table["end"] = np.floor(table["hours"]), np.ceil(table["hours"]).where(table["failed"] == 1)
    assert "A+B" in message(classical(br.read(table, lower="start", upper="end"), mode="part"), "modes-unmeasured")


@pytest.mark.parametrize("column", ["part", "found"])
def test_by_the_mode_splits_on_the_outcome(column):
    table = table_of().replace("", "none").rename(columns={"part": column})
    assert f"--mode {column}" in message(br.by(read(table), column, bayes=False), "split-on-outcome")
