"""The fitted curve as a formula: for a reader, and for a spreadsheet."""

import re
from collections.abc import Mapping

from bayesrisk._words import number
from bayesrisk.analysis.parts import mle_part, posterior_part
from bayesrisk.analysis.state import State
from bayesrisk.model.curve import Curve


def point_parameters(state: State) -> tuple[str, dict[str, float]] | None:
    """The parameters that a formula is written with, and what they are."""
    if not state.estimate.exists and not state.priors:
        return None
    source, part = ("maximum likelihood", mle_part) if state.estimate.exists else ("posterior medians", posterior_part)
    return source, {name: float(each["estimate"]) for name, each in part(state)["parameters"].items()}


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
    terms = "".join(
        f" {'−' if (value := values[f'coef[{term}]']) < 0 else '+'} {number(abs(value), 6)}·{term}"
        for term in curve.terms
    )
    lines = (
        [f"risk = {number(values['weight'], 6)}·F1 + {number(1 - values['weight'], 6)}·F2"] if curve.is_mixture else []
    )
    for k, (family, suffix) in enumerate(zip(curve.families, curve.suffixes, strict=True), 1):
        name, z = (f"F{k}", f"z{k}") if curve.is_mixture else ("risk", "z")
        excess = f"load − {number(values['threshold'], 6)}" if family.has_threshold else "load"
        scaled = f"ln({excess})" if family.log_axis else excess
        centred = f"{scaled} − ({number(values['intercept' + suffix], 6)}{terms})"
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
