"""The fitted curve as a formula: for a reader, and for a spreadsheet."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from bayesrisk import _limits
from bayesrisk._types import Array
from bayesrisk._words import listed, number
from bayesrisk.analysis.equation import Equation
from bayesrisk.model.combinations import Feature
from bayesrisk.model.covariates import describe_point
from bayesrisk.model.curves import Component, Curve
from bayesrisk.model.methods import Estimator

_SOURCES = {Estimator.MLE: "maximum likelihood", Estimator.POSTERIOR: "posterior median"}
# The colon of a:b, which would read as a division; but not one within a category's brackets.
_INTERACTION = re.compile(r":(?! )(?![^\[]*\])")


class _Part(NamedTuple):
    """One component, with the names of the inputs that its formula reads. Coefficients are by model column."""

    component: Component
    shape: str | None
    onset: str | None
    weight: str | None
    ceiling: str | None
    coefficients: Mapping[str, str]
    sigma_coefficients: Mapping[str, str]


def _parts(curve: Curve) -> list[_Part]:
    parts, names = [], curve.parameters.quantities
    for component in curve.components:
        own = component.suffix if len(curve.members) > 1 else ""
        parts.append(
            _Part(
                component,
                shape=None if component.family.has_sigma_as_factor else f"shape{component.suffix}",
                onset=f"threshold{own}" if f"threshold{own}" in names else None,
                weight=f"weight{own}" if Feature.AVERAGE in curve.features else None,
                ceiling=f"ceiling{own}" if f"ceiling{own}" in names else None,
                coefficients={term: f"coef[{term}]{own}" for term in curve.columns.terms},
                sigma_coefficients={term: f"sigma_coef[{term}]{own}" for term in curve.columns.sigma_terms},
            )
        )
    return parts


def source_of(equation: Equation) -> str:
    return _SOURCES[equation.estimator]


def introduction(equation: Equation) -> str:
    if equation.estimator is Estimator.MLE:
        return "By maximum likelihood:"
    points = np.ceil(1000 * equation.difference) / 10
    places = listed((f"at {describe_point(point)}" for point in equation.points if point), _limits.POINTS)
    where = f" {places}, and less closely elsewhere" if places else ""
    return f"This equation follows the posterior median to within {points:g} percentage points of risk{where}:"


def value_of(term: str) -> str:
    """The name of the input that holds a model column."""
    return f"value of {term}"


def formula_inputs(curve: Curve, theta: Array) -> dict[str, float]:
    """The numbers that the formulas read, by name, in the order in which results list them."""
    values = {name: float(value) for name, value in curve.named(theta).items()}
    values |= {parameter.name: float(theta[parameter]) for parameter in curve.parameters.unnamed}
    needed: set[str | None] = {"weight"}
    for component, shape, onset, weight, ceiling, coefficients, of_sigma in _parts(curve):
        needed |= {component.location.name, component.log_sigma.name, shape, onset, weight, ceiling}
        needed |= {*coefficients.values(), *of_sigma.values()}
    return {name: value for name, value in values.items() if name in needed}


def _joined(curve: Curve, risks: list[str], inputs: Mapping[str, str], plus: str, times: str) -> str:
    """The whole risk, from those of the components."""
    if Feature.AVERAGE in curve.features:
        return plus.join(
            f"{inputs[str(part.weight)]}{times}{risk}" for part, risk in zip(_parts(curve), risks, strict=True)
        )
    if Feature.MIXTURE in curve.features:
        return f"{inputs['weight']}{times}{risks[0]}{plus}(1-{inputs['weight']}){times}{risks[1]}"
    if Feature.MODES in curve.features:
        return "1-" + times.join(f"(1-{risk})" for risk in risks)
    assert Feature.SEQUENTIAL in curve.features, "A new way of joining curves needs its formula."
    return times.join(risks)


def spreadsheet_formula(curve: Curve, cells: Mapping[str, str], load: str) -> str:
    """`cells` gives the address of each input, and of the `value_of` each model column."""
    risks = []
    for (family, _, location, log_sigma, _), shape, onset, _, ceiling, coefficients, of_sigma in _parts(curve):
        excess = f"{load}-{cells[onset]}" if onset else load
        g_load = f"LN({excess})" if family.log_axis else excess
        shift, stretch = (
            "".join(f"+{cells[name]}*{cells[value_of(term)]}" for term, name in each.items())
            for each in (coefficients, of_sigma)
        )
        z = f"({g_load}-({cells[location.name]}{shift}))"
        if family.has_sigma_as_factor:
            z = f"({z}/{cells[log_sigma.name]}{f'/EXP({stretch[1:]})' if stretch else ''})"
        # Spreadsheets overflow rather than give 0 or 1, and GAMMADIST fails long before. At 40, every risk is 1.
        if "EXP" in family.formula:
            z = f"MAX(MIN({z},40),-700)"
        risk = family.formula.format(z=z, shape=shape and cells[shape])
        risk = f"{cells[ceiling]}*({risk})" if ceiling else risk
        risks.append(f"IF({excess}>0,{risk},0)" if family.log_axis else risk)
    return risks[0] if len(risks) == 1 else _joined(curve, [f"({risk})" for risk in risks], cells, "+", "*")


def readable_formula(curve: Curve, theta: Array, load: str = "load") -> list[str]:
    """The risk in terms of z, then z in terms of the load, for each component."""
    values, parts = formula_inputs(curve, theta), _parts(curve)
    texts = {name: number(value, 6) for name, value in values.items()}

    def products(coefficients: Mapping[str, str]) -> str:
        return "".join(
            f" {'−' if values[name] < 0 else '+'} {texts[name].removeprefix('-')}·{_INTERACTION.sub('·', term)}"
            for term, name in coefficients.items()
        )

    lines, names = [], [("risk", "z")]
    if len(parts) > 1:
        names = [(f"F{at}", f"z{at}") for at in range(1, len(parts) + 1)]
        lines.append(
            "risk = "
            + _joined(curve, [name for name, _ in names], texts, " + ", "·")
            .replace("(1-", "(1 − ")
            .replace("1-(", "1 − (")
        )
    for (name, z), ((family, _, location, log_sigma, _), shape, onset, _, ceiling, coefficients, of_sigma) in zip(
        names, parts, strict=True
    ):
        risk = family.formula.format(z=z, shape=shape and texts[shape])
        risk = re.sub(r"GAMMADIST\((.*),(.*),1,TRUE\)", r"P(\2, \1), the regularised incomplete gamma function", risk)
        for typed, printed in (("EXP", "exp"), ("NORMSDIST", "Φ"), ("1-", "1 − "), ("1+", "1 + "), ("(-", "(−")):
            risk = risk.replace(typed, printed)
        risk = f"{texts[ceiling]}·({risk})" if ceiling else risk
        excess = f"{load} − {texts[onset]}" if onset else load
        centre, sigma = texts[location.name] + products(coefficients), texts[log_sigma.name]
        if of_sigma:
            sigma = f"exp({number(np.log(values[log_sigma.name]), 6)}{products(of_sigma)})"
        if coefficients or values[location.name] < 0:
            centre = f"({centre})"
        standardised = f"{f'ln({excess})' if family.log_axis else excess} − {centre}"
        if family.has_sigma_as_factor:
            standardised = f"({standardised}) / {sigma}"
        lines += [f"{name} = {risk}", f"{z} = {standardised}"]
    if "arrhenius(" in " ".join(lines):
        lines.append("arrhenius(T) = 11604.518 / (T + 273.15), with T in °C")
    return lines
