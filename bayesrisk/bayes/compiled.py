"""The PyMC model's log density as a fast function, compiled once for each structure of model."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.native import Density, compile_density
from bayesrisk.bayes.placement import structure
from bayesrisk.bayes.priors import Priors
from bayesrisk.bayes.pymc_model import Graph, build_flat_graph, build_graph, model_data
from bayesrisk.bayes.stack import ancestors, graph_replace, pt, pytensor, without_c
from bayesrisk.model.specification import Model

_COMPILED: dict[object, "Compiled"] = {}


@dataclass(frozen=True)
class Compiled:
    """A record holds the log prior, the natural vector, any groups' sd and effects, and each free variable."""

    code: Any
    size: int
    record_size: int
    inputs: tuple[str, ...]
    variables: Mapping[str, tuple[int, ...]]

    def density(
        self, data: Mapping[str, Array], centre: Array | None = None, root: Array | None = None
    ) -> Density:
        centre = np.zeros(self.size) if centre is None else centre
        return Density.of(self.code, self.record_size, [data[name] for name in self.inputs], centre, root)


def compiled_likelihood(model: Model) -> Compiled:
    """The flat-prior model's log density, as a function of the natural vector."""
    key, size = (model.curve.name, model.curve.size), model.curve.size
    if key not in _COMPILED:
        built = build_flat_graph(model).model
        with without_c():
            point, density = built.value_vars[0], built.logp(jacobian=False)
            outputs = [density, pytensor.grad(density, point), pt.stack([density])]
        code, inputs = _compile(point, outputs, model_data(model, None))
        _COMPILED[key] = Compiled(code, size, 1, inputs, {})
    return _COMPILED[key]


def compiled_posterior(model: Model, priors: Priors, groups: int) -> Compiled:
    """The posterior's log density in the sampler's coordinates. It takes the further input "warp"."""
    key = structure(model, priors), groups, tuple(prior.distribution for prior in priors.each)
    if key not in _COMPILED:
        graph = build_graph(model, priors, [str(number) for number in range(groups)])
        with without_c():
            point, size, outputs, variables = _posterior_graph(graph, model, priors)
        code, inputs = _compile(point, outputs, [*model_data(model, priors), "warp"])
        _COMPILED[key] = Compiled(
            code, size, 1 + model.curve.size + groups + bool(groups) + size, inputs, variables
        )
    return _COMPILED[key]


def _posterior_graph(graph: Graph, model: Model, priors: Priors) -> tuple[Tensor, int, list[Tensor], Any]:
    built = graph.model
    free = built.free_RVs
    *terms, likelihood = built.logp(vars=[*free, *built.observed_RVs], jacobian=False, sum=False)
    jacobians = [
        transform.log_jac_det(built.rvs_to_values[rv], *rv.owner.inputs).sum()
        for rv in free
        if (transform := built.rvs_to_transforms[rv]) is not None
    ]
    # Groups' effects belong to the model, not to the prior whose weight a sensitivity check varies.
    log_prior = sum(term.sum() for rv, term in zip(free, terms, strict=True) if rv.name != "group_effect_raw")
    parts = [
        graph.natural,
        *([] if graph.groups is None else [graph.groups]),
        *(pt.flatten(rv) for rv in free),
    ]
    record, jacobian = built.replace_rvs_by_values([pt.concatenate(parts), pt.as_tensor(sum(jacobians, 0.0))])

    shapes = {rv.name: _shape(built, rv) for rv in free}
    point, warp = pt.dvector("point"), pt.dvector("warp")
    values, start = {}, 0
    for rv in free:
        shape, value = shapes[rv.name], built.rvs_to_values[rv]
        values[value] = pt.specify_shape(point[start : start + shape[0]], shape) if shape else point[start]
        start += shape[0] if shape else 1
    stretch = _warp_location(built, model, priors, values, warp)
    density = likelihood.sum() + sum(term.sum() for term in terms) + warp[0] * jacobian
    density, log_prior, record = graph_replace([density, log_prior, record], values, strict=False)
    density = density + warp[0] * stretch
    return (
        point,
        start,
        [density, pytensor.grad(density, point), pt.concatenate([log_prior[None], record])],
        shapes,
    )


def _shape(built: Any, rv: Tensor) -> tuple[int, ...]:
    return () if not rv.ndim else (rv.type.shape[0] or len(built.coords["group"]),)


def _warp_location(
    built: Any, model: Model, priors: Priors, values: dict[Tensor, Tensor], warp: Tensor
) -> Tensor:
    """Samples the location as anchor + width·sinh(bend·w)/bend, where the width follows sigma.

    Near the data the likelihood changes on the scale of sigma, which itself may vary a hundredfold; far
    from them only the prior's wide tail is left. In w, one step size suits both. `warp` holds the weight of
    all Jacobians, the anchor, the width's fixed part and its part per sigma, and the bend. Returns the
    log Jacobian, and changes `values`.
    """
    location, scale = priors.at(0), priors.at(1)
    if location is None or location.kind == "pymc" or (scale and scale.risk) or model.curve.is_mixture:
        return 0.0
    rv = built[f"{location.name}_raw"]
    if built.rvs_to_transforms[rv] is not None:
        return 0.0
    sigma = graph_replace(built.replace_rvs_by_values([built["sigma"]])[0], values, strict=False)
    width, w = pt.sqrt(warp[2] ** 2 + (warp[3] * sigma) ** 2), values[built.rvs_to_values[rv]]
    values[built.rvs_to_values[rv]] = warp[1] + width * pt.sinh(warp[4] * w) / warp[4]
    return pt.log(width * pt.cosh(warp[4] * w))


def _compile(point: Tensor, outputs: Sequence[Tensor], data: Collection[str]) -> tuple[Any, tuple[str, ...]]:
    """Turns the model's `pm.Data` into arguments, so that other data needs no new compilation."""
    leaves = {leaf.name: leaf for leaf in ancestors(outputs) if leaf.owner is None and leaf.name in data}
    inputs = {leaves[name]: leaves[name].type(name) for name in data if name in leaves}
    code = compile_density(point, list(inputs.values()), graph_replace(list(outputs), inputs))
    return code, tuple(leaf.name for leaf in inputs)
