import re

import arviz_stats
import numpy as np
import pytest
from support import bounds, codes, message, tiny, yes_no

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


def test_the_answer_names_a_tie_or_a_clear_winner():
    tie, clear = (br.compare(tiny(), names, bayes=False) for names in ("weibull,lognormal", "exponential,weibull"))
    assert (
        f"{tie.table['family'][0]} fits best, but the data cannot tell it from {tie.table['family'][1]}" in tie.answer
    )
    lead = clear.fits["exponential"].mle.aic - clear.fits["weibull"].mle.aic
    assert clear.answer == f"By AIC, weibull fits best: it leads the next family, exponential, by {lead:.1f}."
    assert clear.to_dict()["answer"]["text"] == clear.answer
    assert "nothing to choose" in br.compare(yes_no([1, 2], [0, 1]), "weibull,normal", bayes=False).answer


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


def test_a_classical_comparison_quotes_the_band_that_each_fit_recommends():
    comparison = br.compare(tiny(), "weibull,lognormal", bayes=False)
    for line in comparison.load_at(0.05).itertuples():
        fit = comparison.fits[line.family]
        assert line.method == fit.answer.method == "profile"
        assert line.lower == fit.load_at(0.05, bands="profile")["lower"][0]
    assert "Loads, with 95% profile limits" in repr(comparison)
    assert "Loads, with 95% Wald limits" in repr(br.compare(tiny(), "weibull,lognormal", bayes=False, bands="wald"))


def test_a_comparison_names_each_band_where_they_differ():
    """A mixture has no profile."""
    lives = np.outer([1, 30], np.linspace(1, 1.5, 20)).ravel()
    comparison = br.compare(bounds(lives, lives), "lognormal,lognormal+lognormal", bayes=False)
    assert comparison.load_at(0.25)["method"].tolist() == ["profile", "wald"]
    assert "Loads, with 95% limits" in repr(comparison)
    assert re.search(r"25% +lognormal\+lognormal +wald", repr(comparison))
