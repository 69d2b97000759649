"""--prior-from: an earlier study acts as its own rows do."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats
from support import (
    INF,
    assert_same_band,
    bounds,
    codes,
    credible,
    limits,
    made_up,
    made_up_yes_no,
    message,
    scipy_curve,
    scipy_pointwise,
    yes_no,
)

import bayesrisk as br
from bayesrisk.bayes.stack import without_c


def of(table):
    return br.read(table, load="load", outcome="y")


def series(size, scale=5, seed=0):
    """Simulated yes/no tests of a Weibull curve of shape 4."""
    loads = scale * np.linspace(0.6, 1.4, size)
    return pd.DataFrame({"load": loads, "y": 1 * (scale * np.random.default_rng(seed).weibull(4, size) <= loads)})


@pytest.mark.slow
def test_a_discount_of_1_is_pooling_even_without_earlier_injuries():
    tables = [made_up("earlier_no_injuries"), made_up("four_later_tests")]
    fit = br.fit(of(tables[1]), prior_from=br.fit(of(tables[0])), discount=1)
    pooled = br.fit(of(pd.concat(tables)))
    assert_same_band(credible(fit), credible(pooled), 0.01)
    risks = (limits(each.risk_at(4, bands="posterior"), "posterior") for each in (fit, pooled))
    np.testing.assert_allclose(*risks, atol=0.003)
    assert fit.posterior.priors["median"].source == "earlier study"
    assert fit.idata["log_likelihood"]["specimens"].shape[-1] == 4


@pytest.mark.slow
def test_a_quarter_of_a_study_gives_a_band_twice_as_wide():
    earlier, new = br.fit(of(series(400))), yes_no([4.0, 5.0], [0, 1])
    whole, quarter = (br.fit(new, prior_from=earlier, discount=share).load_at(0.5) for share in (1, 0.25))
    assert quarter["width"][0] == pytest.approx(2 * whole["width"][0], rel=0.1)


def test_studies_chain_and_survive_saving(tmp_path):
    tables = [series(20, seed=seed) for seed in range(3)]
    second = br.fit(of(tables[1]), prior_from=br.fit(of(tables[0])), discount=1, max_refits=0)
    reopened = br.open_fit(second.save(tmp_path / "second.nc"))
    np.testing.assert_array_equal(credible(reopened), credible(second))
    third = br.fit(of(tables[2]), prior_from=reopened, discount=1)
    assert_same_band(credible(third), credible(br.fit(of(pd.concat(tables)))), 0.01)
    # The listed range is that of the whole prior, which is here the first two studies' posterior.
    listed = third.posterior.priors["median"]
    assert (listed.lower, listed.upper) == pytest.approx(credible(second, 0.5)[0, 1:], rel=0.03)


def test_a_prior_that_the_earlier_fit_stated_is_kept():
    earlier = br.fit(of(series(6)), prior={"shape": (3, 12)})
    priors = br.fit(of(series(8)), prior_from=earlier, discount=0.25)._subject.priors
    shape = next(prior for prior in priors.each if prior.name == "shape")
    assert shape.central_range == pytest.approx((1.5, 24))


@pytest.mark.slow
@pytest.mark.long
def test_correlated_coefficients_are_kept():
    old, new = br.datasets.motorettes(), made_up("three_more_motorettes")
    reading, options = {"load": "hours", "event": "failed", "count": "units"}, {"covariates": "temp + I(temp**2)"}
    options["at"] = {"temp": 150}
    fit = br.fit(br.read(new, **reading), prior_from=br.fit(old, **options), discount=1, **options)
    pooled = br.fit(br.read(pd.concat([old, new]), **reading), bayes=False, **options)
    assert_same_band(credible(fit), limits(pooled.load_at(), "profile"), 0.15)


def test_the_public_model_has_the_earlier_study():
    model = br.build_model(of(series(8)), prior_from=br.fit(of(series(6))))
    assert [each.name for each in model.potentials] == ["earlier_study"]


def measured(name):
    return br.read(made_up(name), lower="load", upper="load")


def mixed_donors():
    """Simulated: donors with one outcome, with both, and with measured failures."""
    lower = [2, 3, 4, -INF, -INF, 3, -INF, 2.5, -INF, 4.4, 5, 4.1, 1]
    upper = [INF, INF, INF, 3, 5, INF, 6, INF, 2.2, 4.4, INF, 4.9, INF]
    return bounds(lower, upper, donor=list("AAABBCCDDEEFG"))


@pytest.mark.parametrize(("data", "family"), [(measured("donors_earlier"), "lognormal"), (mixed_donors(), "weibull")])
def test_with_groups_each_groups_likelihood_is_discounted(data, family):
    """Against a fine integration over each donor's effect."""
    earlier = br.fit(data, family, group="donor")
    stated = {name: np.exp([-1.96, 1.96]) for name in ("median", "sigma", "group_sd")}  # so each z is a logarithm
    model = br.build_model(data, family, group="donor", prior_from=earlier, discount=0.3, prior=stated)
    with without_c():
        outputs = [model[name] for name in ("intercept", "sigma", "group_sd", "earlier_study")]
        function = model.compile_fn(outputs, inputs=model.free_RVs, mode="FAST_COMPILE", on_unused_input="ignore")
    donors, z = earlier._subject.setup.variables["donor"], np.linspace(-9, 9, 4001)[:, None]
    for values in [(3.7, 0.3, 0.3), (4.0, 0.08, 0.4), (2.7, 0.5, 0.02), (6.0, 0.15, 0.25)]:
        point = dict(zip(["median_raw", "sigma_raw", "group_sd_raw"], np.log(values), strict=True))
        intercept, sigma, group_sd, found = function(point | {"group_effect_raw": np.zeros(len(set(donors)))})
        pointwise = scipy_pointwise(scipy_curve(family, intercept + group_sd * z, sigma), data.lower, data.upper)
        weights = stats.norm.logpdf(z[:, 0]) + np.log(z[1] - z[0])
        each = [special.logsumexp(pointwise[:, donors == donor].sum(axis=1) + weights) for donor in set(donors)]
        assert found == pytest.approx(0.3 * sum(each), abs=0.02)


@pytest.mark.slow
@pytest.mark.long
def test_a_weak_earlier_donor_lowers_the_safe_load():
    options, later = {"family": "lognormal", "group": "donor"}, measured("donors_later")
    fit = br.fit(later, prior_from=br.fit(measured("donors_earlier"), **options), **options)
    safe, alone = (
        each.safe_load(0.05).set_index("method")["load"]["posterior"] for each in (fit, br.fit(later, **options))
    )
    assert 1.9 < safe < min(2.5, alone)


def test_groups_in_only_one_study_are_refused():
    with pytest.raises(br.InputError, match="--group in both"):
        br.fit(of(made_up("donors")), prior_from=br.fit(of(made_up("donors")), group="donor"))


@pytest.mark.parametrize("factor", [1000, 1 / 4.448, 25.4])
def test_another_unit_is_refused(factor):
    with pytest.raises(br.InputError, match="one unit"):
        br.fit(of(series(30, 5 * factor, seed=1)), prior_from=br.fit(of(series(30))))


def test_another_unit_is_refused_where_the_rows_do_not_conflict():
    later = made_up("four_later_tests")
    with pytest.raises(br.InputError, match="one unit"):
        br.fit(of(later.assign(load=1000 * later["load"])), prior_from=br.fit(made_up_yes_no("earlier_no_injuries")))


def test_load_columns_that_name_different_units_are_refused():
    def named(name):
        return br.read(series(8).rename(columns={"load": name}), load=name, outcome="y")

    earlier = br.fit(named("F [kN]"), bayes=False)
    with pytest.raises(br.InputError, match="one unit"):
        br.build_model(named("force_lbf"), prior_from=earlier)
    assert br.build_model(named("force_kN"), prior_from=earlier).potentials


def test_studies_that_differ_are_warned_of():
    earlier = br.fit(of(series(60)))
    assert "earlier study" in message(
        br.fit(of(series(40, 8, seed=1)), prior_from=earlier, max_refits=0), "prior-conflict"
    )
    assert "prior-conflict" not in codes(br.fit(of(series(40, seed=1)), prior_from=earlier, max_refits=0))


def test_other_categories_are_refused():
    earlier = br.fit(of(series(12).assign(lab=list("AXY") * 4)), covariates="lab")
    with pytest.raises(br.InputError, match="lab is A, X and Y in the earlier one and B, X and Y"):
        br.fit(of(series(12).assign(lab=list("BXY") * 4)), covariates="lab", prior_from=earlier)
