"""The priors in words and formulas, for the methods paragraph. With the table of tests, they give the whole prior."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np

from bayesrisk._words import listed, number
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.prior_summary import PriorSummary, earlier_text
from bayesrisk.bayes.priors import rule
from bayesrisk.bayes.priors.placement import VECTORS, joint_coefficients
from bayesrisk.bayes.priors.prior import Form, Prior, Priors, Source, Subject
from bayesrisk.bayes.priors.wording import prior_text, quantity_name
from bayesrisk.model.curves import Component
from bayesrisk.model.parameters import Role
from bayesrisk.model.specification import Model

_LOCATION = (
    "the risk at the load of a specimen picked at random had Jeffreys' distribution, Beta(½, ½): given the other "
    "parameters, the density of the intercept was Σ wᵢ·F′(zᵢ)/(π·{scale}√(F(zᵢ)·(1 − F(zᵢ))))"
)
_JEFFREYS = (
    "The prior was Jeffreys' for these tests: in {parameters}, its density was the root of the determinant of "
    "Σ vᵢ·vᵢᵀ·F′(zᵢ)²/(F(zᵢ)·(1 − F(zᵢ))) over the specimens, where vᵢ is the gradient of zᵢ in those parameters."
)


def prior_sentences(analysis: Analysis, summaries: Mapping[str, PriorSummary]) -> list[str]:
    """What several members of a collection share is said once."""
    curve, priors = analysis.model.curve, analysis.needed_priors
    members = priors.with_models(analysis.model)
    owners: dict[str, list[str]] = {}
    for at, (model, own) in enumerate(members):
        suffix = curve.suffix(at)
        named = {each.name: summaries[each.name + suffix] for each in own.each}
        for sentence in _sentences(model, own, named, analysis.words.variable):
            owners.setdefault(sentence, []).append(suffix.strip("[]"))
    said = [
        text if len(labels) == len(members) else f"For {listed(labels)}, {text[0].lower()}{text[1:]}"
        for text, labels in owners.items()
    ]
    if priors.earlier is not None:
        said.append(
            f"The prior was multiplied by {earlier_text(priors.earlier)}. Wherever it follows the tests, those "
            "specimens count too, by their discount."
        )
    return said


def _sentences(model: Model, priors: Priors, summaries: Mapping[str, PriorSummary], variable: str) -> Iterator[str]:
    if not priors.can_be_drawn:
        names = listed(
            f"log({p.name})" if p.parameter.role is Role.LOG_SIGMA else p.parameter.name for p in priors.each
        )
        is_flat = priors.each[0].form is Form.FLAT
        yield f"The prior was Jeffreys': flat in {names}." if is_flat else _JEFFREYS.format(parameters=names)
        return
    if any(prior.anchors or (prior.scatter and len(prior.scatter.shares) > 1) for prior in priors.each):
        yield _tests(model, priors, variable)
    plain, by_density = [], dict[str, list[str]]()
    for prior in priors.each:
        if prior.anchors:
            yield _location(model, prior, summaries[prior.name])
        elif prior.scatter and len(prior.scatter.shares) > 1:
            name = f"log({quantity_name(prior)}){_where(summaries[prior.name])}"
            by_density.setdefault(_distances(model, prior), []).append(name)
        else:
            plain.append(prior_text(prior, priors, model).replace(", jointly", "") + _where(summaries[prior.name]))
    for density, sharing in by_density.items():
        whose = f"each of {listed(sharing)}" if len(sharing) > 1 else sharing[0]
        yield f"The density of {whose} was in proportion to {density}."
    if plain:
        yield f"The {'further ' if len(plain) < len(priors.each) else ''}priors were: {'; '.join(plain)}."
    if model.single.weight and any(prior.subject is Subject.GAP for prior in priors.each):
        first, second = (f"log(median[{at}])" if model.curve.axis.log else f"median[{at}]" for at in (1, 2))
        yield f"The components' medians are a gap apart: {second} = {first} {'+' if priors.order > 0 else '−'} gap."
    for role in VECTORS:
        yield from _correlations([each for each in joint_coefficients(priors.each, role) if each.mixing is not None])
    if model.curve.columns.sigma_terms and any(prior.source is Source.DEFAULT for prior in priors.each):
        yield "Wherever a prior follows the tests, sigma and sd are those at the covariates of the prior on the load."
    if any(prior.subject is Subject.LOAD and not prior.anchors for prior in priors.each):
        yield "The median is the load at a risk of 0.5, and load@p that at the risk p."
    if any(prior.per_sd is not None or prior.scatter for prior in priors.each):
        axis = "logarithmic axis" if all(each.axis.log for each in model.curve.components) else "curve's own axis"
        yield f"On the {axis}, the thresholds' standard deviation is {listed(map(_sd, model.curve.components))}."
    if any(prior.per_sd is not None and not prior.anchors for prior in priors.each):
        yield "StudentT takes the degrees of freedom, the centre and the scale, and hypot(a, b) = √(a² + b²)."


def _tests(model: Model, priors: Priors, variable: str) -> str:
    load = f"{variable} − {model.floor:g}" if model.floor else variable
    each = f"log({load})" if model.curve.axis.log else "load"
    if len({component.axis.log for component in model.curve.components}) > 1:
        each += ", or its load for a component without the logarithm"
    if model.single.balance:
        each += " at a balance of ½"
    said = (
        f"The prior follows the tests: row i has the share wᵢ of the specimens; xᵢ is its {each} (the mean of the two, "
        "for two finite bounds)"
    )
    anchors = next((prior.anchors for prior in priors.each if prior.anchors), None)
    own = " and the row's covariates" if model.curve.columns.terms else ""
    said += f", and zᵢ is z at that load{own}." if anchors else "."
    if anchors and anchors.distinct > len(anchors.loads):
        said += f" In the computation, {len(anchors.loads)} evenly spaced rows stood for all {anchors.distinct:,}."
    return said


def _location(model: Model, prior: Prior, summary: PriorSummary) -> str:
    has_factor = model.curve.families[0].has_sigma_as_factor
    said = _LOCATION.format(scale=("sigma·" if has_factor else "") + ("" if model.rows.group is None else "k·"))
    if model.rows.group is not None:
        shrunk = "divided by k" if has_factor else "brought k times nearer to log(shape + 1)"
        said += f", where k = hypot(sd, group_sd)/sd and each zᵢ is without its group's effect and {shrunk}"
    if model.single.onset:
        return (
            f"The {quantity_name(prior)}{_where(summary)} (load@p is the load at the risk p) had the prior that "
            f"it has in a curve whose threshold is {model.floor:g}, in which {said}."
        )
    return f"Beforehand, {said}."


def _distances(model: Model, prior: Prior) -> str:
    scatter = prior.scatter
    assert scatter is not None
    near = f"Σᵢ Σⱼ wᵢ·wⱼ·u(dᵢⱼ)·Normal(log dᵢⱼ, {rule.DISTANCE_WIDTH:g})"
    near = f"{number(1 - scatter.measured)}·{near}" if scatter.measured else near
    weight, centre, width = scatter.measured + rule.LEAST_BROAD, scatter.centres[-1], scatter.widths[-1]
    distance = "|xᵢ − xⱼ|"
    if any(model.constraints.is_fixed(each) for each in model.single.coefficients):
        distance += ", without what the fixed coefficients add,"
    said = (
        f"{near} + {number(weight)}·Normal({number(centre)}, {number(width)}), where dᵢⱼ = {distance} and "
        f"u(d) = d²/(d² + {number(rule.SAME_LOAD * scatter.unit)}²)"
    )
    return f"{said}, cut off at the bound on the shape" if model.constraints.is_bounded(prior.parameter) else said


def _where(summary: PriorSummary) -> str:
    whose = f" of {summary['about']}" if summary.get("about") else ""
    return whose + (f" at {summary['at']}" if summary["at"] else "")


def _correlations(joint: Sequence[Prior]) -> Iterator[str]:
    """Columns that are nearly dependent need more digits."""
    if len(joint) > 1:
        mixing = np.array([prior.mixing for prior in joint])
        matrix = mixing @ mixing.T
        digits = 3 + int(-np.log10(max(np.linalg.eigvalsh(matrix)[0], 1e-12)))
        pairs = [
            f"{matrix[i, j]:.{digits}f} for {joint[i].name} with {joint[j].name}"
            for i, j in combinations(range(len(joint)), 2)
        ]
        yield f"These coefficients were multivariate Student, with correlations of {listed(pairs, len(pairs))}."


def _sd(component: Component) -> str:
    family, sigma = component.family, component.log_sigma.name
    said = f"sd{component.suffix} = "
    if not family.has_sigma_as_factor:
        return f"taken as {said}{sigma}·√(1 + {sigma}²)"
    return said + (sigma if family.paper.sd == 1 else f"{family.paper.sd:.5g}·{sigma}")
