"""The likelihood in words and formulas, for the methods paragraph."""

from bayesrisk._words import listed
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.data.observations import origin_of
from bayesrisk.model.combinations import Feature
from bayesrisk.model.curves import Component, Curve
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
    said = [f"In the table, {origin_of(analysis.data).meaning.rstrip('.')}.", *_risk(curve, analysis.words.variable)]
    if analysis.model.has(Feature.CEILING):
        said.append("That holds among the specimens that can fail; the risk that is reported is ceiling·F(z).")
    if analysis.model.has(Feature.BACKGROUND):
        said.append(
            "In the likelihood, the risk at a load was background + (1 − background) times the reported one (Abbott's "
            "correction), and an open lower bound had the risk 0."
        )
    if any(levels for levels in setup.covariates.levels.values()):
        said.append("The column of a category is 1 for its specimens, and else 0.")
    if (group := setup.specification.group) and not analysis.is_own:
        said.append(f"In the posterior, each {group} adds its own Normal(0, group_sd) effect to the intercept.")
        if len(curve.members) > 1:
            said.append("Each family, step or mode has its own effects and group_sd.")
    if setup.specification.joint:
        return [*said, "Each specimen contributed the probability of its grade."]
    counts = analysis.data.counts
    parts = [words for kind, words in _CONTRIBUTIONS.items() if counts[kind]]
    if not counts["injured"] and counts["uninjured"]:
        parts[0] = parts[0].replace("that risk", "the risk at its load")
    said.append(f"A specimen contributed to the likelihood {listed(parts)}.")
    if analysis.model.has(Feature.ENTRY):
        said.append(
            "For a specimen with an entry load, no lower bound was taken below that load, and its contribution was "
            "divided by 1 − the risk there (left truncation)."
        )
    return said


def _risk(curve: Curve, load: str) -> list[str]:
    first = curve.members[0].showing(0)
    formula = _formula(first, first.components[0], load)
    if Feature.AVERAGE in curve.features:
        return [f"For {each.name}, the risk is {_formula(each, each.components[0], load)}." for each in curve.members]
    if Feature.SEQUENTIAL in curve.features:
        grades = listed(curve.labels)
        return [
            f"Of the specimens that reached the grade before, the share that reach each of {grades} is {formula}.",
            "Each step has its own parameters, named by its grade in brackets.",
        ]
    if Feature.MODES in curve.features:
        return [
            f"The modes {listed(curve.labels, 12)} were independent, so the risk of any is 1 − Π (1 − F).",
            f"For each, the risk is {formula}, with its own parameters, named by the mode in brackets.",
            "For each mode, a specimen that failed by others alone was right-censored at its (upper) load.",
        ]
    if first.weight:
        second = _formula(first, first.components[1], load)
        return [f"The risk is weight·F₁ + (1 − weight)·F₂. F₁ is {formula}.", f"F₂ is {second}."]
    if first.grades:
        return [
            f"The risk of a grade of {first.grades[0]} or more is {formula}.",
            "For each higher grade, the intercept is that of the grade before plus its gap.",
        ]
    said = [f"The risk is {formula}."]
    if first.balance:
        said.append(
            "The load is 2·((1 − balance)·A + balance·B·mean(A)/mean(B)), for the first and second load A and B."
        )
    return said


def _formula(curve: Curve, component: Component, load: str) -> str:
    family, sigma = component.family, component.log_sigma.name
    load += " − threshold" * family.has_onset
    shifts = [component.location.name, *(f"coef[{term}]·{term}" for term in curve.columns.terms)]
    excess = " − ".join([f"log({load})" if family.log_axis else load, *shifts])
    stretch = " + ".join(f"sigma_coef[{term}]·{term}" for term in curve.columns.sigma_terms)
    if family.has_sigma_as_factor:
        scale = f"({sigma}·exp({stretch}))" if stretch else sigma
        said = f"F(z) = {_DISTRIBUTIONS[type(family.paper)]}, where z = ({excess})/{scale}"
    else:
        said = f"F(z) = P(1/{sigma}², exp(z)), the regularised incomplete gamma function, where z = {excess}"
    if family.fixed_sigma is not None:
        return f"{said} and {sigma} = {family.fixed_sigma:g}"
    power = {1: "", 2: "²"}.get(family.shape_power)
    return said if power is None else f"{said} and shape{component.suffix} = 1/{sigma}{power}"
