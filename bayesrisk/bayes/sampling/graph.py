"""From the PyMC model to the graph that is compiled: its log density, with the data as arguments.

One graph serves two ends. Its point is the model's free variables, and then a natural vector. For sampling,
the position sets the former. For the mode under flat priors, the priors are switched off, and the position
sets the latter.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.blueprint import COEFFICIENTS, EARLIER_GROUP_EFFECTS, GROUP_EFFECTS, Blueprint, raw_name
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.bayes.pymc_model import Graph, build_graph
from bayesrisk.bayes.sampling.density import DensityGraph
from bayesrisk.bayes.sampling.warp import Warp, location_prior
from bayesrisk.bayes.stack import ancestors, graph_replace, pt, without_c

# A prior's tails are heavy, and the data narrow the posterior to less than sigma, so the prior takes over late.
_PRIOR_REACH = 2.0


def density_graph(blueprint: Blueprint, data: Mapping[str, Array]) -> DensityGraph:
    """Turns the model's `pm.Data` into arguments, so that other data needs no new compilation."""
    graph = build_graph(blueprint, data, bypass=True)
    built = graph.model
    own = [*(built.rvs_to_values[variable] for variable in built.free_RVs), *graph.given]
    point = [value.type() for value in own]
    with without_c():
        outputs = _outputs(graph, blueprint, dict(zip(own, point, strict=True)))
    # Every named leaf that is left is an input: the model's data, the two switches, and the warp's numbers.
    leaves = {leaf.name: leaf for leaf in ancestors(outputs) if leaf.owner is None}
    names = [name for name in [*data, "kept", "jacobians", *Warp.NAMES] if name in leaves]
    inputs = {leaves[name]: leaves[name].type(name) for name in names}
    log_density, *record = graph_replace(outputs, inputs)
    axes = {variable.name: variable.ndim for variable in built.free_RVs}
    return DensityGraph(log_density, point, list(inputs.values()), record, axes)


def _outputs(graph: Graph, blueprint: Blueprint, values: dict[Tensor, Tensor]) -> list[Tensor]:
    """The log density, then the parts of the record, in terms of what `values` maps the model's own to."""
    built = graph.model
    free, with_jacobians = built.free_RVs, pt.dscalar("jacobians")
    of_prior = [*free, *built.potentials]
    *terms, likelihood = built.logp(vars=[*of_prior, *built.observed_RVs], jacobian=False, sum=False)
    jacobians = [
        transform.log_jac_det(built.rvs_to_values[variable], *variable.owner.inputs).sum()
        for variable in free
        if (transform := built.rvs_to_transforms[variable]) is not None
    ]
    # Groups' effects belong to the model, not to the prior whose weight a sensitivity check varies.
    effects = GROUP_EFFECTS, EARLIER_GROUP_EFFECTS
    log_prior = sum(term.sum() for each, term in zip(of_prior, terms, strict=True) if each.name not in effects)
    jacobian, *record = built.replace_rvs_by_values(
        [pt.as_tensor(sum(jacobians, 0.0)), *graph.natural, *graph.groups, *free]
    )
    density = likelihood.sum() + built["kept"] * sum(term.sum() for term in terms) + with_jacobians * jacobian
    warp_jacobian = _apply_warp(graph, blueprint, values)
    density, *record = graph_replace([density, log_prior, *record], values, strict=False)
    return [density + with_jacobians * warp_jacobian, *record]


def _apply_warp(graph: Graph, blueprint: Blueprint, values: dict[Tensor, Tensor]) -> Tensor:
    """Changes what `values` maps the model's own variables to, and returns the log Jacobian."""
    built, priors = graph.model, Priors(blueprint.every_prior)
    location, second = location_prior(blueprint.curve, priors), priors.on(blueprint.curve.log_sigma)
    if location is None or raw_name(location) not in graph.scaling or (second and second.risk):
        return 0.0

    in_values = partial(_in_values, graph, values)
    sigma = in_values(graph.sigma)
    if blueprint.groups:
        sigma = pt.sqrt(sigma**2 + in_values(built["group_sd"]) ** 2)
    anchor, gap, per_sigma, bend = map(pt.dscalar, ("anchor", "gap", "per_sigma", "bend"))

    # Everything is in units of the prior's width, where the prior has the centre 0 and the width 1.
    centre, width = map(in_values, graph.scaling[raw_name(location)])
    with_prior = partial(_with_prior, np.inf if location.form.is_flat else _PRIOR_REACH)
    middle, scale = with_prior((anchor - centre) / width, sigma / width)
    _, gap = with_prior(0.0, gap / width)
    value = built.rvs_to_values[built[raw_name(location)]]
    w = values[value]
    values[value] = middle + gap * pt.tanh(w) + scale * pt.sinh(bend * w) / bend
    jacobian = pt.log(gap * (1 - pt.tanh(w) ** 2) + scale * pt.cosh(bend * w))
    g_load = centre + width * values[value]
    if COEFFICIENTS in graph.scaling:
        value, stretch = built.rvs_to_values[built[COEFFICIENTS]], in_values(graph.scaling[COEFFICIENTS][1]).sum()
        middle, scale = with_prior(value.type("pivot") / stretch, per_sigma * sigma / stretch)
        values[value] = middle + scale * values[value]
        jacobian += values[value].shape[0] * pt.log(scale)
    return jacobian + _warp_groups(graph, g_load, values) if blueprint.groups else jacobian


def _warp_groups(graph: Graph, g_load: Tensor, values: dict[Tensor, Tensor]) -> Tensor:
    """As `_apply_warp`, for the groups' effects. `g_load` is that of a typical group."""
    built, in_values = graph.model, partial(_in_values, graph, values)
    specimens, places, blurs = map(pt.dvector, ("specimens", "places", "blurs"))
    if "coef" in built.named_vars:
        g_load = g_load + (pt.dmatrix("columns") * in_values(built["coef"])).sum(axis=1)
    sd, value = in_values(built["group_sd"]), built.rvs_to_values[built[GROUP_EFFECTS]]
    information = specimens / (in_values(graph.sigma) ** 2 + blurs)
    share = 1 / (1 + sd**2 * information)
    values[value] = share * sd * information * (places - g_load) + pt.sqrt(share) * values[value]
    return pt.log(share).sum() / 2


def _in_values(graph: Graph, values: dict[Tensor, Tensor], tensor: Tensor) -> Tensor:
    return graph_replace(graph.model.replace_rvs_by_values([pt.as_tensor(tensor)])[0], values, strict=False)


def _with_prior(reach: float, centre: Tensor, scale: Tensor) -> tuple[Tensor, Tensor]:
    """Of the product with a normal density that has the centre 0, and the width `reach`."""
    share = 1 / (1 + (scale / reach) ** 2)
    return centre * share, scale * pt.sqrt(share)
