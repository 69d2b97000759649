"""The fitted curve as a formula: for a reader, and for a spreadsheet."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from bayesrisk._words import number
from bayesrisk.analysis.estimates import mle_summary, posterior_summary
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.model.curve import Curve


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


def spreadsheet_formula(curve: Curve, cells: Mapping[str, str], load: str, shift: str = "") -> str:
    """`cells` gives the text for each parameter, and `shift` the covariates' terms, each with its plus sign."""
    parts = []
    for family, suffix in zip(curve.families, curve.suffixes, strict=True):
        excess = f"{load}-{cells['threshold']}" if family.has_threshold else load
        centred = f"({f'LN({excess})' if family.log_axis else load}-({cells['intercept' + suffix]}{shift}))"
        z = f"({centred}/{cells['sigma' + suffix]})" if family.standard else centred
        if "EXP" in family.formula and family.standard:  # spreadsheets overflow rather than give 0 or 1
            z = f"MAX(MIN({z},700),-700)"
        risk = family.formula.format(z=z, shape=cells.get("shape" + suffix))
        parts.append(f"IF({excess}>0,{risk},0)" if family.log_axis else risk)
    return f"{cells['weight']}*({parts[0]})+(1-{cells['weight']})*({parts[1]})" if curve.is_mixture else parts[0]


def readable_formula(curve: Curve, values: Mapping[str, float]) -> list[str]:
    """The risk in terms of z, then z in terms of the load, for each component."""
    terms = ""
    for term in curve.terms:
        value = values[f"coef[{term}]"]
        sign = "−" if value < 0 else "+"
        terms += f" {sign} {number(abs(value), 6)}·{term}"
    lines = (
        [f"risk = {number(values['weight'], 6)}·F1 + {number(1 - values['weight'], 6)}·F2"] if curve.is_mixture else []
    )
    for k, (family, suffix) in enumerate(zip(curve.families, curve.suffixes, strict=True), 1):
        name, z = (f"F{k}", f"z{k}") if curve.is_mixture else ("risk", "z")
        excess = f"load − {number(values['threshold'], 6)}" if family.has_threshold else "load"
        g_load = f"ln({excess})" if family.log_axis else excess
        centred = f"{g_load} − ({number(values['intercept' + suffix], 6)}{terms})"
        risk = family.formula.format(z=z, shape=number(values.get("shape" + suffix), 6))
        risk = re.sub(r"GAMMADIST\((.*),(.*),1,TRUE\)", r"P(\2, \1), the regularised incomplete gamma function", risk)
        lines.append(
            f"{name} = "
            + risk.replace("EXP", "exp").replace("NORMSDIST", "Φ").replace("1-", "1 − ").replace("(-", "(−")
        )
        lines.append(
            f"{z} = " + (f"({centred}) / {number(values['sigma' + suffix], 6)}" if family.standard else centred)
        )
    return lines
