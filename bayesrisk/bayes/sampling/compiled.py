"""The PyMC model's log density as a fast function, compiled once for each blueprint.

One graph serves two ends. Its point is the model's free variables, and then a natural vector. For sampling,
the position sets the former. For the mode under flat priors, the priors are switched off, and the position
sets the latter.
"""

import threading
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.priors.prior import Prior, Priors
from bayesrisk.bayes.pymc_model import EARLIER_GROUP_EFFECTS, GROUP_EFFECTS, Blueprint, Graph, build_graph, model_data
from bayesrisk.bayes.sampling.density import Code, Density, DensityGraph, Piece
from bayesrisk.bayes.sampling.native import MissingHookError, NativeCode
from bayesrisk.bayes.sampling.portable import PortableCode
from bayesrisk.bayes.sampling.warp import Warp, apply_warp
from bayesrisk.bayes.stack import ancestors, graph_replace, pt, without_c
from bayesrisk.bayes.variables import raw_name
from bayesrisk.model.curves import SingleCurve
from bayesrisk.model.specification import Model


class Recorded(NamedTuple):
    """What is kept of each draw. `groups` is their sd and then their effects; `variables` are the free ones."""

    log_prior: Array
    natural: Array
    groups: Array | None
    variables: dict[str, Array]


class _Program(NamedTuple):
    """The code, the names of its inputs, and the shape of each free variable."""

    code: Code
    inputs: tuple[str, ...]
    variables: Mapping[str, tuple[int, ...]]


_PROGRAMS: dict[Blueprint, _Program] = {}
# Neither PyTensor's settings nor Numba's compiler may be used by two threads, as a Dask worker's would.
_COMPILING = threading.Lock()


@dataclass(frozen=True, eq=False)
class Compiled:
    """One model's data, with the code of its blueprint."""

    model: Model
    groups: int
    data: Mapping[str, Array]
    program: _Program
    warp: Warp
    sigma_prior: Prior | None

    @classmethod
    def of(cls, model: Model, priors: Priors, groups: int) -> "Compiled":
        blueprint, data = Blueprint.of(model, priors, groups), model_data(model, priors)
        if blueprint not in _PROGRAMS:
            with _COMPILING:
                _PROGRAMS[blueprint] = _PROGRAMS.get(blueprint) or _compile(blueprint, data)
        sigma_prior = priors.on(SingleCurve.log_sigma) if isinstance(model.curve, SingleCurve) else None
        return cls(model, groups, data, _PROGRAMS[blueprint], Warp.of(model, priors), sigma_prior)

    @property
    def _variable_sizes(self) -> list[int]:
        return [int(np.prod(shape)) for shape in self.program.variables.values()]

    @property
    def size(self) -> int:
        """The number of entries of the free variables."""
        return sum(self._variable_sizes)

    @property
    def start_reach(self) -> Array:
        """How far from 0 each entry may start: one width of its prior, but for sigma no more than a factor of e.

        A chain that starts at a far smaller sigma meets such cliffs that it never moves.
        """
        prior = self.sigma_prior
        narrowed = {} if prior is None else {raw_name(prior): 1 / max(1.0, prior.width)}
        return np.repeat([narrowed.get(name, 1.0) for name in self.program.variables], self._variable_sizes)

    def split(self, records: Array) -> Recorded:
        """The parts of records that lie along the last axis."""
        sizes = [1, self.model.curve.size, self.groups + 1 if self.groups else 0, *self._variable_sizes]
        log_prior, natural, groups, *free = np.split(records, np.cumsum(sizes)[:-1], axis=-1)
        shapes = self.program.variables
        variables = {name: part if shapes[name] else part[..., 0] for name, part in zip(shapes, free, strict=True)}
        return Recorded(log_prior[..., 0], natural, groups if self.groups else None, variables)

    def posterior(self, centre: Array | None = None, root: Array | None = None, jacobians: bool = True) -> Density:
        """The log posterior at centre + root·position. Without Jacobians, its maximum is what `pm.find_MAP` finds."""
        unused = self.model.curve.size
        centre = np.pad(np.zeros(self.size) if centre is None else centre, (0, unused))
        root = None if root is None else np.pad(root, ((0, unused), (0, 0)))
        return self._density({"kept": 1.0, "jacobians": float(jacobians)}, self.size, centre, root)

    def likelihood(self, origin: Array, slopes: Array) -> Density:
        """The observed variable's log density at the natural vector origin + slopes·position."""
        centre, root = np.pad(origin, (self.size, 0)), np.pad(slopes, ((self.size, 0), (0, 0)))
        return self._density({"kept": 0.0, "jacobians": 0.0}, slopes.shape[1], centre, root)

    def _density(self, switches: dict[str, float], size: int, centre: Array, root: Array | None) -> Density:
        data = {**self.data, **switches, **self.warp.numbers}
        inputs = [np.asarray(data[name], dtype=float) for name in self.program.inputs]
        return self.program.code.bind(inputs, size, centre, root)


def _compile(blueprint: Blueprint, data: Mapping[str, Array]) -> _Program:
    """Turns the model's `pm.Data` into arguments, so that other data needs no new compilation."""
    graph = build_graph(blueprint, data, bypass=True)
    built = graph.model
    shapes = {variable.name: variable.type.shape for variable in built.free_RVs}
    free_sizes = [int(np.prod(shape)) for shape in shapes.values()]
    natural_sizes = [len(blueprint.curve.terms) if part.ndim else 1 for part in graph.natural]
    group_sizes = [1, blueprint.groups] if blueprint.groups else []

    own = [*(built.rvs_to_values[variable] for variable in built.free_RVs), *graph.given]
    point = [Piece(value.type(), size) for value, size in zip(own, [*free_sizes, *natural_sizes], strict=True)]
    with without_c():
        outputs = _outputs(graph, blueprint, {value: piece.tensor for value, piece in zip(own, point, strict=True)})
    # Every named leaf that is left is an input: the model's data, the two switches, and the warp's numbers.
    leaves = {leaf.name: leaf for leaf in ancestors(outputs) if leaf.owner is None}
    names = [name for name in [*data, "kept", "jacobians", *Warp.NAMES] if name in leaves]
    inputs = {leaves[name]: leaves[name].type(name) for name in names}
    log_density, *record = graph_replace(outputs, inputs)
    record_sizes = [1, *natural_sizes, *group_sizes, *free_sizes]
    pieces = [Piece(tensor, size) for tensor, size in zip(record, record_sizes, strict=True)]
    density = DensityGraph(log_density, point, list(inputs.values()), pieces)
    try:
        return _Program(NativeCode(density), tuple(names), shapes)
    except MissingHookError:
        return _Program(PortableCode(density), tuple(names), shapes)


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
    warp_jacobian = apply_warp(graph, blueprint, values)
    density, *record = graph_replace([density, log_prior, *record], values, strict=False)
    return [density + with_jacobians * warp_jacobian, *record]
