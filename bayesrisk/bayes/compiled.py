"""The PyMC model's log density as a fast function, compiled once for each structure of model.

One graph serves two ends. For sampling, the position sets the model's free variables. For the mode under
flat priors, the priors are switched off, and the position sets the natural vector directly.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.native import Density, compile_density
from bayesrisk.bayes.placement import structure
from bayesrisk.bayes.priors import Priors
from bayesrisk.bayes.pymc_model import Graph, build_graph, model_data
from bayesrisk.bayes.stack import ancestors, graph_replace, pt, without_c
from bayesrisk.bayes.warp import apply_warp, warp_numbers
from bayesrisk.model.specification import Model

Shapes = Mapping[str, tuple[int, ...]]

_CODE: dict[object, tuple[Any, tuple[str, ...], Shapes]] = {}


@dataclass(frozen=True, eq=False)
class Compiled:
    """A record holds the log prior, the natural vector, any groups' sd and effects, and each free variable."""

    model: Model
    priors: Priors
    groups: int
    code: Any
    inputs: tuple[str, ...]
    variables: Shapes
    mode: Mapping[str, Array] = field(default_factory=dict)

    @classmethod
    def of(cls, model: Model, priors: Priors, groups: int) -> "Compiled":
        key = structure(model, priors), groups, tuple(prior.distribution for prior in priors.each)
        if key not in _CODE:
            _CODE[key] = _compile(model, priors, groups)
        return cls(model, priors, groups, *_CODE[key])

    @property
    def sizes(self) -> list[int]:
        """Of the parts of a record."""
        free = [shape[0] if shape else 1 for shape in self.variables.values()]
        return [1, self.model.curve.size, self.groups + bool(self.groups), *free]

    @property
    def size(self) -> int:
        return sum(self.sizes[3:])

    def split(self, records: Array) -> tuple[Array, Array, Array | None, dict[str, Array]]:
        """The parts of records that lie along the last axis."""
        log_prior, natural, groups, *free = np.split(records, np.cumsum(self.sizes)[:-1], axis=-1)
        shapes = self.variables
        variables = {name: part if shapes[name] else part[..., 0] for name, part in zip(shapes, free, strict=True)}
        return log_prior[..., 0], natural, groups if self.groups else None, variables

    def posterior(self, centre: Array | None = None, root: Array | None = None, jacobians: bool = True) -> Density:
        """The log posterior at centre + root·w. Without Jacobians, its maximum is what `pm.find_MAP` finds."""
        unused = self.model.curve.size
        centre = np.pad(np.zeros(self.size) if centre is None else centre, (0, unused))
        root = None if root is None else np.pad(root, ((0, unused), (0, 0)))
        return self._density({"kept": 1.0, "jacobians": float(jacobians)}, self.size, centre, root)

    def likelihood(self, origin: Array, slopes: Array) -> Density:
        """The observed variable's log density at the natural vector origin + slopes·w."""
        centre, root = np.pad(origin, (self.size, 0)), np.pad(slopes, ((self.size, 0), (0, 0)))
        return self._density({"kept": 0.0, "jacobians": 0.0}, slopes.shape[1], centre, root)

    def _density(self, switches: dict[str, float], size: int, centre: Array, root: Array | None) -> Density:
        data = model_data(self.model, self.priors) | switches | warp_numbers(self.model, self.priors, self.mode)
        return Density.of(
            self.code, size, sum(self.sizes), [np.asarray(data[name]) for name in self.inputs], centre, root
        )


def _compile(model: Model, priors: Priors, groups: int) -> tuple[Any, tuple[str, ...], Shapes]:
    """Turns the model's `pm.Data` into arguments, so that other data needs no new compilation."""
    graph = build_graph(model, priors, [str(number) for number in range(groups)], bypass=True)
    built = graph.model
    shapes = {rv.name: rv.type.shape for rv in built.free_RVs}
    values = {built.rvs_to_values[rv]: built.rvs_to_values[rv].type() for rv in built.free_RVs}
    values |= {given: given.type() for given in graph.given}
    free_sizes = [shape[0] if shape else 1 for shape in shapes.values()]
    natural_sizes = [len(model.curve.terms) if part.ndim else 1 for part in graph.natural]
    pieces = list(zip(values.values(), [*free_sizes, *natural_sizes], strict=True))
    with without_c():
        outputs = _outputs(graph, model, priors, values)
    leaves = {leaf.name: leaf for leaf in ancestors(outputs) if leaf.owner is None}
    names = [*model_data(model, priors), "kept", "jacobians", *warp_numbers(model, priors, {})]
    inputs = {leaves[name]: leaves[name].type(name) for name in names if name in leaves}
    density, *record = graph_replace(outputs, inputs)
    sizes = [1, *natural_sizes, *([1, groups] if groups else []), *free_sizes]
    code = compile_density(density, pieces, list(inputs.values()), list(zip(record, sizes, strict=True)))
    return code, tuple(leaf.name for leaf in inputs), shapes


def _outputs(graph: Graph, model: Model, priors: Priors, values: dict[Tensor, Tensor]) -> list[Tensor]:
    """The log density, then the parts of the record, in terms of what `values` maps the model's own to."""
    built = graph.model
    free, weight = built.free_RVs, pt.dscalar("jacobians")
    *terms, likelihood = built.logp(vars=[*free, *built.observed_RVs], jacobian=False, sum=False)
    jacobians = [
        transform.log_jac_det(built.rvs_to_values[rv], *rv.owner.inputs).sum()
        for rv in free
        if (transform := built.rvs_to_transforms[rv]) is not None
    ]
    # Groups' effects belong to the model, not to the prior whose weight a sensitivity check varies.
    log_prior = sum(term.sum() for rv, term in zip(free, terms, strict=True) if rv.name != "group_effect_raw")
    jacobian, *record = built.replace_rvs_by_values(
        [pt.as_tensor(sum(jacobians, 0.0)), *graph.natural, *graph.groups, *free]
    )
    density = likelihood.sum() + built["kept"] * sum(term.sum() for term in terms) + weight * jacobian
    stretch = apply_warp(built, model, priors, values)
    density, *record = graph_replace([density, log_prior, *record], values, strict=False)
    return [density + weight * stretch, *record]
