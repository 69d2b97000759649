"""The PyMC model's log density as a fast function, compiled once for each blueprint."""

import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.blueprint import Blueprint, model_data, raw_name
from bayesrisk.bayes.caches import signpost_of
from bayesrisk.bayes.priors.prior import Prior, Priors
from bayesrisk.bayes.sampling.density import Code, Density
from bayesrisk.bayes.sampling.native import MissingHookError, NativeCode
from bayesrisk.bayes.sampling.portable import PortableCode
from bayesrisk.bayes.sampling.warp import Warp
from bayesrisk.model.specification import Model


class Recorded(NamedTuple):
    """What is kept of each draw. `groups` is their sd and then their effects; `variables` are the free ones."""

    log_prior: Array
    natural: Array
    groups: Array | None
    variables: dict[str, Array]


_CODES: dict[Blueprint, Code] = {}
# Neither PyTensor's settings nor Numba's compiler may be used by two threads, as a Dask worker's would.
_COMPILING = threading.Lock()


@dataclass(frozen=True, eq=False)
class Compiled:
    """One model's data, with the code of its blueprint."""

    model: Model
    groups: int
    data: Mapping[str, Array]
    code: Code
    warp: Warp
    sigma_prior: Prior | None

    @classmethod
    def of(cls, model: Model, priors: Priors, groups: int) -> "Compiled":
        blueprint, data = Blueprint.of(model, priors, groups), model_data(model, priors)
        if blueprint not in _CODES:
            with _COMPILING:
                _CODES[blueprint] = _CODES.get(blueprint) or _code_of(blueprint, data)
        sigma_prior = None if model.single.weight else priors.on(model.single.log_sigma)
        return cls(model, groups, data, _CODES[blueprint], Warp.of(model, priors), sigma_prior)

    @property
    def _variable_sizes(self) -> list[int]:
        return [int(np.prod(shape)) for shape in self.code.layout.variables.values()]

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
        return np.repeat([narrowed.get(name, 1.0) for name in self.code.layout.variables], self._variable_sizes)

    def split(self, records: Array) -> Recorded:
        """The parts of records that lie along the last axis."""
        sizes = [1, self.model.curve.size, self.groups + 1 if self.groups else 0, *self._variable_sizes]
        log_prior, natural, groups, *free = np.split(records, np.cumsum(sizes)[:-1], axis=-1)
        shapes = self.code.layout.variables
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
        inputs = [np.asarray(data[name], dtype=float) for name in self.code.layout.inputs]
        return self.code.bind(inputs, size, centre, root)


def _code_of(blueprint: Blueprint, data: Mapping[str, Array]) -> Code:
    """That which an earlier run left on disk, or else new code."""
    signpost = signpost_of(blueprint.description) if blueprint.description else None
    with suppress(MissingHookError):
        if signpost and (stored := NativeCode.stored(signpost)):
            return stored
    from bayesrisk.bayes.sampling.graph import density_graph  # it imports PyMC

    graph = density_graph(blueprint, data)
    try:
        return NativeCode.compiled(graph, signpost)
    except MissingHookError:
        return PortableCode(graph)
