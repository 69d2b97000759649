"""Covariate formulas that formulaic alone would misread or refuse."""

import re
import shlex

import numpy as np
import pytest
from support import AGES, TINY_LOWER, TINY_UPPER, bounds, classical, codes, message, tiny, yes_no

import bayesrisk as br
from bayesrisk.model import covariates
from bayesrisk.output.formulas import readable_formula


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
        earlier.setattr(covariates, "check_powers", lambda *formula: None)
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
    with pytest.raises(br.InputError, match="give --background") as error:
        classical(yes_no([0, 0, 5, 10], [0, 1, 0, 1]))
    assert "normal" not in str(error.value)


MASSES = [71, 80, 64, 92, 58, 77, 69, 85, 60, 74, 88, 66]


def people():
    return with_columns(age=AGES, mass=MASSES, sex=list("mfmmffmfmfmf"), **{"T (K)": np.add(MASSES[::-1], 250)})


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("age - 45", "I(age - 45)"),
        ("sex + age - 45", "sex + I(age - 45)"),
        ("sex*(age - 45)", "sex * I(age - 45)"),
        ("age - mass", "I(age - mass)"),
        ("mass/age", "I(mass / age)"),
        ("mass/I(age**2)", "I(mass / age**2)"),
        ("1/`T (K)`", "I(1 / `T (K)`)"),
        ("0.1:age", "I(0.1 * age)"),
        ("log(age):2 + sex", "I(log(age) * 2) + sex"),
        ("-age", "I(-age)"),
    ],
)
def test_signs_that_do_not_calculate(typed, meant):
    said = message(classical(people(), covariates=typed), "formula-operator")
    assert shlex.split(said.split("write ")[1].removesuffix(".")) == ["--covariates", meant]
    assert "formula-operator" not in codes(classical(people(), covariates=meant))


@pytest.mark.parametrize(
    "formula", ["age + mass", "1 + age", "age*mass - age:mass", "sex/age", "(age + mass)^2", "log(age/45)", "age:sex"]
)
def test_signs_that_are_meant(formula):
    assert "formula-operator" not in codes(classical(people(), covariates=formula))


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("mass/age^2", "I(mass / age**2)"),
        ("age*0.1", "I(age * 0.1)"),
        ("age*1e-3", "I(age * 0.001)"),
        ("(age - 45)/10", "I((age - 45) / 10)"),
        ("11605/(age + 273.15)", "I(11605 / (age + 273.15))"),
        ("age - 1", "I(age - 1)"),
    ],
)
def test_a_refusal_leads_to_the_arithmetic(typed, meant):
    with pytest.raises(br.InputError, match=rf"rite {re.escape(meant)}\.$"):
        classical(people(), covariates=typed)
    assert f"coef[{meant}]" in [
        name.replace(" ** ", "**") for name in classical(people(), covariates=meant).mle.parameters
    ]


@pytest.mark.parametrize("formula", ["0.1:age", "age:mass:0.01", "mass/age", "2:(age + mass)"])
def test_the_printed_equation_gives_the_fitted_risk(formula, tmp_path):
    fit = br.open_fit(classical(people(), covariates=formula).save(tmp_path / "fit.nc"))
    assert "formula-operator" in codes(fit)
    analysis = fit._subject
    z = readable_formula(analysis.model.curve, analysis.estimate.theta)[1].removeprefix("z = ")
    names = {"load": 6.0, "age": 50.0, "mass": 70.0, "ln": np.log, "I": lambda value: value}
    risk = 1 - np.exp(-np.exp(eval(z.replace("·", "*").replace("−", "-"), names)))
    at = {name: names[name] for name in ("age", "mass") if name in formula}
    assert risk == pytest.approx(fit.risk_at([6], at=at)["estimate"][0], rel=1e-3)


def test_the_caution_stays_with_its_formula():
    fit = classical(people(), covariates="age - 45")
    assert codes(fit.without(1)).count("formula-operator") == 1
    assert "formula-operator" not in codes(classical(fit.data, covariates="age"))
