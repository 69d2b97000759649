import arviz_stats
import numpy as np
import pandas as pd
import pytest
from support import classical, codes, estimates, legs, limits, message, scipy_curve, tiny, yes_no

import bayesrisk as br


def test_families_are_ranked_and_ties_are_said():
    comparison = br.compare(tiny(), bayes=False)
    table = comparison.table.set_index("family")
    assert len(table) == 11
    assert table["aic"].is_monotonic_increasing
    assert table.loc["weibull", "aicc"] == pytest.approx(4 + 2 * 9.96185661335 + 12 / 9)
    assert "lognormal" in message(comparison, "families-tie")
    assert "exponential" not in message(comparison, "families-tie")
    assert "families-tie" not in codes(br.compare(tiny(), "weibull,exponential", bayes=False))


def test_families_that_the_data_rule_out_are_named():
    comparison = br.compare(yes_no([-2, -1, 0, 1], [0, 1, 0, 1]), bayes=False)
    assert set(comparison.fits) == {"normal", "logistic", "gumbel-min", "gumbel-max"}
    assert "gamma" in message(comparison, "family-skipped")


def test_leave_one_out_comparison_and_the_averaged_curve():
    comparison = br.compare(tiny(), "weibull,lognormal,exponential", seed=1, k_limit=9)
    table = comparison.table.set_index("family")
    direct = {
        name: arviz_stats.loo(fit.idata, pointwise=True).elpd_i.to_numpy() for name, fit in comparison.fits.items()
    }
    gap = direct[table["elpd"].idxmax()] - direct["exponential"]
    assert table.loc["exponential", "elpd_difference"] == pytest.approx(gap.sum(), abs=1e-6)
    assert table.loc["exponential", "difference_se"] == pytest.approx(np.sqrt(12 * gap.var()), rel=1e-6)
    np.testing.assert_allclose(table["weight"], np.exp(table["elpd"]) / np.exp(table["elpd"]).sum(), rtol=1e-6)
    upper = comparison.risk_at(4)["upper"][0]
    beyond = sum(
        table["weight"][name] * fit.exceedance(4, upper)["probability"][0] for name, fit in comparison.fits.items()
    )
    assert beyond == pytest.approx(0.025, abs=0.001)


def test_severities_from_a_grade_column_or_from_counts():
    long = br.datasets.leg_injury()
    wide = long.pivot_table(values="drivers", index="rdi", columns="ais", fill_value=0).add_prefix("AIS=").reset_index()
    first = br.severities(long, load="rdi", severity="ais", count="drivers", bayes=False)
    second = br.severities(wide, load="rdi", grades="AIS=0,AIS=1,AIS=2,AIS=3", bayes=False)
    assert list(first.fits) == list(second.fits) == [1, 2, 3]
    pd.testing.assert_frame_equal(first.load_at(), second.load_at())
    assert first.fits[2].mle == classical(legs(2)).mle


def test_crossing_severities_are_warned_of_at_the_crossing():
    groupings = br.severities(
        br.datasets.leg_injury(), load="rdi", severity="ais", count="drivers", at_least=[1, 2], bayes=False
    )
    mild, grave = (estimates(fit.mle) for fit in groupings.fits.values())
    crossing = np.exp(
        (grave["shape"] * grave["intercept"] - mild["shape"] * mild["intercept"]) / (grave["shape"] - mild["shape"])
    )
    said = message(groupings, "curves-cross")
    assert float(said.split("tested loads: ")[1].split()[1].rstrip(",")) == pytest.approx(crossing, abs=0.5)
    parallel = br.severities(
        br.datasets.leg_injury(), load="rdi", severity="ais", count="drivers", fix={"shape": 2}, bayes=False
    )
    assert "curves-cross" not in codes(parallel)


def test_what_ifs_equal_fits_of_the_changed_table():
    table, fit = br.datasets.leg_injury(), classical(legs(2))
    scaled = table.assign(rdi=table["rdi"] * np.where(table["ais"] >= 2, 1.4, 1))
    for changed, expected in (
        (fit.drop_above(50), table[table["rdi"] <= 50]),
        (fit.scale_injured(1.4), scaled),
        (fit.without([45, 3]), table.drop([44, 2])),
    ):
        direct = classical(br.read(expected, load="rdi", severity="ais", at_least=2, count="drivers"))
        assert estimates(changed.mle) == pytest.approx(estimates(direct.mle))
        assert "what-if" in codes(changed)
    with pytest.raises(br.InputError, match="row 99"):
        fit.without(99)


def test_the_largest_difference():
    first, second = classical(legs(2)), classical(legs(2)).drop_above(50)
    curves = [scipy_curve("weibull", *list(estimates(fit.mle).values())[:2]) for fit in (first, second)]
    loads = np.linspace(10, 90, 8001)
    gaps = np.abs(curves[1].cdf(loads) - curves[0].cdf(loads))
    found = first.difference(second, over=(10, 90))
    assert (found.largest, found.load) == pytest.approx((gaps.max(), loads[gaps.argmax()]), rel=2e-3)
    assert first.difference(second).over == (0, 50)


def test_each_row_is_predicted_from_its_own_covariates(motorette_fit):
    cases = pd.DataFrame({"Temp": [150, 200, 150, 100], "h": [9000, 1000, 9000, 9000]})
    found = motorette_fit.predict(cases, load="h", bands="wald,profile,posterior")
    for row, case in enumerate(cases.itertuples(), 1):
        direct = motorette_fit.risk_at(case.h, at={"temp": case.Temp})
        for method in ("wald", "profile", "posterior"):
            np.testing.assert_allclose(limits(found[found["row"] == row], method), limits(direct, method), rtol=1e-7)
    assert found.groupby("row")["extrapolated"].all().tolist() == [False, False, False, True]
    with pytest.raises(br.InputError, match="--at temp=VALUE"):
        motorette_fit.predict(cases[["h"]], load="h")
    with pytest.raises(br.InputError, match="row 2"):
        motorette_fit.predict(cases.assign(h=[1, -1, 1, 1]), load="h")


def test_the_next_load_against_explicit_reweighting(tiny_fit):
    draws = tiny_fit.idata["posterior"]
    curve = scipy_curve("weibull", draws["intercept"].to_numpy().ravel(), draws["sigma"].to_numpy().ravel())
    target, loads, left = np.log(curve.ppf(0.25)), np.linspace(2, 9, 15), []
    for load in loads:
        outcomes = curve.cdf(load), curve.sf(load)
        left.append(sum(chance.mean() * np.cov(target, aweights=chance, ddof=0) for chance in outcomes))
    advice = tiny_fit.next_load(0.25, loads=loads)
    assert advice.load == loads[np.argmin(left)]
    assert advice.narrowing == pytest.approx(1 - np.sqrt(min(left) / target.var()))
