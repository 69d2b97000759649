"""The fitted curve as a formula: for a reader, and for a spreadsheet."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from bayesrisk._words import number
from bayesrisk.analysis.estimates import mle_summary, posterior_summary
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.model.curves import Curve


class PointParameters(NamedTuple):
    """The parameters that a formula is written with, and what they are."""

    source: str
    values: dict[str, float]


def point_parameters(analysis: Analysis) -> PointParameters | None:
    if analysis.has_mle:
        source = "maximum likelihood"
        parameters = mle_summary(analysis)["parameters"]
    elif analysis.has_posterior:
        source = "posterior medians"
        parameters = posterior_summary(analysis)["parameters"]
    else:
        return None
    return PointParameters(source, {name: float(each["estimate"]) for name, each in parameters.items()})


def formula_parameters(curve: Curve) -> list[str]:
    """The names that the formulas need: each parameter's own, and the shape where sigma will not do."""
    shapes = {f"shape{each.suffix}" for each in curve.components if not each.family.has_sigma_as_factor}
    return [name for name, quantity in curve.parameters.quantities.items() if not quantity.is_alias or name in shapes]


def spreadsheet_formula(curve: Curve, cells: Mapping[str, str], load: str, shift: str = "") -> str:
    """`cells` gives the text for each parameter, and `shift` the covariates' terms, each with its plus sign."""
    excess = f"{load}-{cells['threshold']}" if "threshold" in cells else load
    risks = []
    for family, _, location, log_sigma, suffix in curve.components:
        g_load = f"LN({excess})" if family.log_axis else excess
        z = f"({g_load}-({cells[location.name]}{shift}))"
        if family.has_sigma_as_factor:
            z = f"({z}/{cells[log_sigma.name]})"
        if "EXP" in family.formula:  # spreadsheets overflow rather than give 0 or 1
            z = f"MAX(MIN({z},700),-700)"
        risk = family.formula.format(z=z, shape=cells.get(f"shape{suffix}"))
        risks.append(f"IF({excess}>0,{risk},0)" if family.log_axis else risk)
    if len(risks) == 1:
        return risks[0]
    return f"{cells['weight']}*({risks[0]})+(1-{cells['weight']})*({risks[1]})"


def readable_formula(curve: Curve, values: Mapping[str, float]) -> list[str]:
    """The risk in terms of z, then z in terms of the load, for each component."""
    terms = ""
    for term in curve.terms:
        value = values[f"coef[{term}]"]
        sign = "−" if value < 0 else "+"
        terms += f" {sign} {number(abs(value), 6)}·{term}"
    excess = f"load − {number(values['threshold'], 6)}" if "threshold" in values else "load"
    lines, names = [], [("risk", "z")]
    if "weight" in values:
        lines.append(f"risk = {number(values['weight'], 6)}·F1 + {number(1 - values['weight'], 6)}·F2")
        names = [("F1", "z1"), ("F2", "z2")]
    for (name, z), (family, _, location, log_sigma, suffix) in zip(names, curve.components, strict=True):
        risk = family.formula.format(z=z, shape=number(values.get(f"shape{suffix}"), 6))
        risk = re.sub(r"GAMMADIST\((.*),(.*),1,TRUE\)", r"P(\2, \1), the regularised incomplete gamma function", risk)
        for typed, printed in (("EXP", "exp"), ("NORMSDIST", "Φ"), ("1-", "1 − "), ("(-", "(−")):
            risk = risk.replace(typed, printed)
        g_load = f"ln({excess})" if family.log_axis else excess
        standardised = f"{g_load} − ({number(values[location.name], 6)}{terms})"
        if family.has_sigma_as_factor:
            standardised = f"({standardised}) / {number(values[log_sigma.name], 6)}"
        lines += [f"{name} = {risk}", f"{z} = {standardised}"]
    return lines
