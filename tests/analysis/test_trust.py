"""Warnings and advice about which band to trust."""

from dataclasses import replace

import numpy as np
import pytest
from support import classical, codes, credible, legs, limits, made_up, made_up_yes_no, message, tiny, yes_no

import bayesrisk as br
from bayesrisk.analysis.one_fit import sampler_failure
from bayesrisk.bayes.priors.prior import Form


def test_a_prior_that_wins_outright_is_named_and_its_band_is_not_recommended():
    fit = br.fit(made_up_yes_no("femurs"), prior={"median": (9, 9.5), "shape": (1.5, 12)}, max_refits=0)
    assert "stated prior on median and shape" in message(fit, "posterior-disagrees")
    assert message(fit, "wald-rough").endswith("Prefer the profile limits.")


def test_a_sound_posterior_is_recommended_and_one_that_was_not_asked_for_is_not():
    fit = br.fit(made_up_yes_no("femurs"), max_refits=0)
    assert "posterior-disagrees" not in codes(fit)
    assert message(fit, "wald-rough").endswith("Prefer the credible or the profile limits.")
    assert "credible" not in message(classical(made_up_yes_no("femurs")), "wald-rough")
    assert "posterior-disagrees" not in codes(br.fit(legs(2)))


def test_an_unbounded_profile_is_recommended_over_wald_limits_that_only_seem_to_exist():
    fit = classical(yes_no([2, 3, 4, 5, 6, 7], [0, 0, 1, 0, 1, 1]))
    assert "limit-unbounded" in codes(fit)
    assert fit.answer.method == "profile"
    assert "without a" in fit.answer.text


@pytest.mark.slow
def test_a_band_far_narrower_than_its_profile_is_caught():
    """Default priors that expect the median among the tested loads, as those of a format 1 file do."""
    analysis = br.fit(br.read(made_up("few_failures"), load="hours", event="failed", count="n"), risks=0.1)._subject
    median, sigma = analysis.priors.each
    median = replace(median.as_normal(np.log(455), 0.23), form=Form.STUDENT, degrees=4.0, risk=0.5)
    priors = replace(analysis.priors, each=(median, sigma.as_normal(np.log(0.11), 1.0)))
    fit = br.Fit(replace(analysis, priors=priors))
    assert credible(fit)[0, 2] < limits(fit.load_at(), "profile")[0, 2] / 10
    assert "default prior" in message(fit, "posterior-disagrees")


def test_advice_on_a_failed_sampler_repeats_no_flag(tiny_fit):
    def advice(**options):
        return sampler_failure(br.fit(tiny(), "weibull3", **options)._subject, tiny_fit._subject.posterior)

    assert all(flag in advice() for flag in ("--min-shape", "--draws", "--prior"))
    assert "--" not in advice(min_shape=1, draws=2000, prior={"shape": (2, 5)})


def test_the_next_load_stays_near_the_tests():
    advice = br.fit(made_up_yes_no("thirty_with_age"), covariates="age").next_load(0.25)
    assert 0.05 < advice.chance_of_injury < 0.6
    assert advice.load > 0.999 * 2.5 / (8 / 2.5) ** 0.5  # within half of the tested range, on the logarithm
    assert advice.extrapolated == (advice.load < 2.5)


def test_a_next_load_beyond_the_tests_is_said():
    with pytest.warns(br.ReliabilityWarning, match="outside those tested, 2 to 5"):
        advice = br.fit(made_up_yes_no("earlier_no_injuries")).next_load(0.5)
    assert advice.load > 5
    assert advice.extrapolated


@pytest.mark.slow
def test_a_stated_load_is_about_the_typical_donor_and_both_curves_are_reported():
    fit = br.fit(made_up_yes_no("donors"), group="donor", prior={"load@0.1": (2.99, 3.01)}, risks=0.1, max_refits=0)
    assert credible(fit, typical=True)[0] == pytest.approx([3, 2.99, 3.01], abs=0.003)
    assert credible(fit)[0, 0] < 2.9
    assert fit.risk_at(3, typical=True)["estimate"][0] == pytest.approx(0.1, abs=0.001)
    assert fit.to_dict()["typical_group_loads"][0]["estimate"] == credible(fit, typical=True)[0, 0]
    assert fit.posterior.priors["load@0.1"].about == "a typical donor"
    assert "Loads for a typical donor" in fit.details()
    with pytest.raises(br.InputError, match="--group"):
        br.fit(tiny()).load_at(typical=True)
