"""The PyMC model's log density as a fast function, compiled once for each blueprint."""

import math
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.blueprint import (
    EARLIER_GROUP_EFFECTS,
    GROUP_EFFECTS,
    Blueprint,
    model_data,
    natural_sizes,
    raw_name,
)
from bayesrisk.bayes.caches import discard_damaged, seal, signpost_of
from bayesrisk.bayes.priors.placement import VECTORS, joint_coefficients
from bayesrisk.bayes.priors.prior import Form, Prior, Priors, Scatter, Subject
from bayesrisk.bayes.sampling.density import Code, Density, Sizes
from bayesrisk.bayes.sampling.native import MissingHookError, NativeCode
from bayesrisk.bayes.sampling.portable import PortableCode
from bayesrisk.bayes.sampling.warp import Warp
from bayesrisk.model.parameters import Link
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
    """One model's data, with the code of its blueprint.

    `priors` are those that the code has. `renamed` gives the name and the sign of a variable of the code in the model
    that users get, where those differ.
    """

    model: Model
    groups: int
    data: Mapping[str, Array]
    code: Code
    warp: Warp
    priors: Priors
    renamed: Mapping[str, tuple[str, int]]

    @classmethod
    def of(cls, model: Model, priors: Priors, groups: int) -> "Compiled":
        priors, renamed = _with_scatter_as_data(model, priors)
        blueprint, data = Blueprint.of(model, priors, groups), model_data(model, priors, groups)
        if blueprint not in _CODES:
            with _COMPILING:
                _CODES[blueprint] = _CODES.get(blueprint) or _code_of(blueprint, data)
        return cls(model, groups, data, _CODES[blueprint], Warp.of(model, priors, groups), priors, renamed)

    @property
    def _variable_sizes(self) -> list[int]:
        earlier = self.priors.earlier
        sizes = {f"{name}_raw": len(joint_coefficients(self.priors.each, role)) for role, name in VECTORS.items()}
        sizes |= {GROUP_EFFECTS: self.groups, EARLIER_GROUP_EFFECTS: earlier.rows.groups if earlier else 0}
        return [sizes[name] if axes else 1 for name, axes in self.code.layout.variables.items()]

    @property
    def _record_sizes(self) -> list[int]:
        return [1, self.model.curve.size, self.groups + 1 if self.groups else 0, *self._variable_sizes]

    @property
    def size(self) -> int:
        """The number of entries of the free variables."""
        return sum(self._variable_sizes)

    @property
    def start_reach(self) -> Array:
        """How far from 0 each entry may start: one width of its prior, but for sigma no more than a factor of e.

        A chain that starts at a far smaller sigma meets such cliffs that it never moves.
        """
        prior = None if self.model.single.weight else self.priors.on(self.model.single.log_sigma)
        narrowed = {} if prior is None else {raw_name(prior): 1 / max(1.0, prior.width)}
        return np.repeat([narrowed.get(name, 1.0) for name in self.code.layout.variables], self._variable_sizes)

    def split(self, records: Array) -> Recorded:
        """The parts of records that lie along the last axis."""
        log_prior, natural, groups, *free = np.split(records, np.cumsum(self._record_sizes)[:-1], axis=-1)
        variables = {}
        for (name, axes), part in zip(self.code.layout.variables.items(), free, strict=True):
            public, sign = self.renamed.get(name, (name, 1))
            variables[public] = sign * (part if axes else part[..., 0])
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
        sizes = Sizes(size, [*self._variable_sizes, *natural_sizes(self.model.single)], sum(self._record_sizes))
        return self.code.bind(inputs, sizes, centre, root)


def _with_scatter_as_data(model: Model, priors: Priors) -> tuple[Priors, dict[str, tuple[str, int]]]:
    """A stated range of the shape or of sigma is a normal prior on log sd, and so a mixture like the default's.

    Its z is the same, or for a shape its negative. So it needs no graph of its own.
    """
    curve = model.single
    prior, family = priors.on(curve.log_sigma), curve.family
    if prior is None or prior.form is not Form.NORMAL or prior.is_second_load or curve.weight:
        return priors, {}
    if not family.has_sigma_as_factor or model.constraints.is_bounded(curve.log_sigma):
        return priors, {}
    sign = -1 if prior.subject is Subject.SHAPE else 1
    centre = sign * prior.centre + math.log(family.sd(1.0))
    same = Prior(
        name=curve.log_sigma.name,
        parameter=curve.log_sigma,
        form=Form.DISTANCES,
        centre=centre,
        width=prior.width,
        link=Link.LOG,
        point=prior.point,
        scatter=Scatter((centre,), (prior.width,), (1.0,), measured=0.0, unit=1.0),
    )
    return priors.with_prior(same), {raw_name(same): (raw_name(prior), sign)}


def _code_of(blueprint: Blueprint, data: Mapping[str, Array]) -> Code:
    """That which an earlier run left on disk, or else new code."""
    signpost = signpost_of(blueprint.description) if blueprint.description else None
    with suppress(MissingHookError):
        if signpost and (stored := NativeCode.stored(signpost)):
            return stored
    from bayesrisk.bayes.sampling.graph import density_graph  # it imports PyMC
    from bayesrisk.bayes.stack import fusing_for_numba, pytensor

    # PyTensor keeps the machine code of single operations there.
    kernels = Path(pytensor.config.base_compiledir) / "numba"
    discard_damaged(kernels)
    with pytensor.config.change_flags(floatX="float64"), fusing_for_numba():
        graph = density_graph(blueprint, data)
        try:
            code: Code = NativeCode.compiled(graph, signpost)
        except MissingHookError:
            code = PortableCode(graph)
    seal(kernels)
    return code
