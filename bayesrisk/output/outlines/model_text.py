"""The likelihood in words and formulas, for the methods paragraph."""

from bayesrisk._words import listed
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.data.observations import origin_of
from bayesrisk.model.curves import AveragedCurve, CombinedCurve, MixtureCurve, OrdinalCurve, SequentialCurve
from bayesrisk.model.curves.base import Component, Curve
from bayesrisk.model.families import LocationScaleFamily, ShiftedFamily
from bayesrisk.model.standard import LargestExtreme, Logistic, Normal, SmallestExtreme

_DISTRIBUTIONS = {
    SmallestExtreme: "1 − exp(−exp(z))",
    LargestExtreme: "exp(−exp(−z))",
    Normal: "Φ(z), the standard normal distribution function",
    Logistic: "1/(1 + exp(−z))",
}
_CONTRIBUTIONS = {
    "injured": "the risk at its load if it was left-censored",
    "uninjured": "1 − that risk if it was right-censored",
    "exact": "the risk's derivative by the load if it was exact",
    "interval": "the difference of the risks at its bounds if it was interval-censored",
}


def likelihood_sentences(analysis: Analysis) -> list[str]:
    """What an injury is, the formula of the risk, and what a specimen contributes."""
    setup, curve = analysis.setup, analysis.model.curve
    said = [f"In the table, {origin_of(analysis.data).meaning.rstrip('.')}.", *_risk(curve)]
    if any(levels for levels in setup.covariates.levels.values()):
        said.append("The column of a category is 1 for its specimens, and else 0.")
    if group := setup.specification.group:
        said.append(f"In the posterior, each {group} adds its own Normal(0, group_sd) effect to the intercept.")
    if setup.specification.joint:
        return [*said, "Each specimen contributed the probability of its grade."]
    counts = analysis.data.counts
    parts = [words for kind, words in _CONTRIBUTIONS.items() if counts[kind]]
    if not counts["injured"] and counts["uninjured"]:
        parts[0] = parts[0].replace("that risk", "the risk at its load")
    return [*said, f"A specimen contributed to the likelihood {listed(parts)}."]


def _risk(curve: Curve) -> list[str]:
    if isinstance(curve, AveragedCurve):
        return [f"For {each.name}, the risk is {_formula(each, each.components[0])}." for each in curve.members]
    if isinstance(curve, MixtureCurve):
        first, second = (_formula(curve, each) for each in curve.components)
        return [f"The risk is weight·F₁ + (1 − weight)·F₂. F₁ is {first}.", f"F₂ is {second}."]
    if isinstance(curve, SequentialCurve):
        step = curve.members[0]
        return [
            f"Of the specimens that reached the grade before, the share that reach each of {listed(curve.labels)} is "
            f"{_formula(step, step.components[0])}.",
            "Each step has its own parameters, named by its grade in brackets.",
        ]
    if isinstance(curve, OrdinalCurve):
        lowest = curve.showing(0)
        return [
            f"The risk of a grade of {curve.labels[0]} or more is {_formula(lowest, lowest.components[0])}.",
            "For each higher grade, the intercept is that of the grade before plus its gap.",
        ]
    said = [f"The risk is {_formula(curve, curve.components[0])}."]
    if isinstance(curve, CombinedCurve):
        said.append(
            "The load is 2·((1 − balance)·A + balance·B·mean(A)/mean(B)), for the first and second load A and B."
        )
    return said


def _formula(curve: Curve, component: Component) -> str:
    family, sigma = component.family, component.log_sigma.name
    load = "load − threshold" if isinstance(family, ShiftedFamily) else "load"
    shifts = [component.location.name, *(f"coef[{term}]·{term}" for term in curve.terms)]
    excess = " − ".join([f"log({load})" if family.log_axis else load, *shifts])
    if isinstance(family, LocationScaleFamily):
        said = f"F(z) = {_DISTRIBUTIONS[type(family.standard)]}, where z = ({excess})/{sigma}"
    else:
        said = f"F(z) = P(1/{sigma}², exp(z)), the regularised incomplete gamma function, where z = {excess}"
    if family.fixed_sigma is not None:
        return f"{said} and {sigma} = {family.fixed_sigma:g}"
    power = {1: "", 2: "²"}.get(family.shape_power)
    return said if power is None else f"{said} and shape{component.suffix} = 1/{sigma}{power}"
