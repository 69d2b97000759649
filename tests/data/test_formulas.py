"""Covariate formulas that formulaic alone would misread or refuse."""

import numpy as np
import pytest
from support import AGES, TINY_LOWER, TINY_UPPER, bounds, classical, tiny, yes_no

import bayesrisk as br
from bayesrisk.model import covariates


def with_columns(**columns):
    return bounds(TINY_LOWER, TINY_UPPER, **columns)


@pytest.mark.parametrize(
    "formula", ["age + age^2", "age**2", "age*age", "age + age:age", "(age)^2", "n + (age + age^2)"]
)
def test_a_power_never_vanishes(formula):
    with pytest.raises(br.InputError, match=r"I\(age\*\*2\)"):
        classical(tiny(), covariates=formula)


def test_powers_that_mean_what_they_say():
    data = with_columns(age=AGES, square=np.square(AGES), z=np.arange(12) % 3)
    expected = classical(data, covariates="age + square").mle.loglik
    for formula in ("age + I(age**2)", "age + I(age^2)"):
        assert classical(data, covariates=formula).mle.loglik == pytest.approx(expected)
    assert "coef[age:z]" in classical(data, covariates="(age + z)^2").mle.parameters


def test_a_fit_that_was_saved_with_a_vanished_power_opens(tmp_path, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr(covariates, "check_powers", lambda formula: None)
        path = classical(tiny(), covariates="age + age^2").save(tmp_path / "fit.nc")
    assert br.open_fit(path).load_at().equals(classical(tiny(), covariates="age").load_at())


@pytest.mark.parametrize("name", ["BMD, g/cm²", "µ strain", "class", "np.a b", "a^2"])
def test_any_name_works_in_a_call(name, tmp_path):
    fit = classical(with_columns(**{name: AGES}), covariates=f"log(`{name}`)", at={name: 45})
    plain = classical(tiny(), covariates="log(age)", at={"age": 45})
    assert fit.mle.parameters[f"coef[log(`{name}`)]"] == plain.mle.parameters["coef[log(age)]"]
    assert br.open_fit(fit.save(tmp_path / "fit.nc")).load_at().equals(plain.load_at())


def test_a_list_takes_names_and_terms():
    data = with_columns(**{"age (y)": AGES, "mass": np.arange(60, 72) % 7 + 60})
    fit = classical(data, covariates=["age (y)", "log(mass)"])
    assert {"coef[age (y)]", "coef[log(mass)]"} <= set(fit.mle.parameters)


def test_deaths_among_controls_are_not_sent_to_a_family_with_negative_doses():
    with pytest.raises(br.InputError, match="background rate") as error:
        classical(yes_no([0, 0, 5, 10], [0, 1, 0, 1]))
    assert "normal" not in str(error.value)
