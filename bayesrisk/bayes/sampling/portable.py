"""A density through the public interfaces alone: a PyTensor function, which nutpie calls back in Python.

It is many times slower than native.py, and is used where that one's hooks are missing.
"""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.sampling.density import STATISTICS, Chains, DensityGraph, Evaluated, Sizes
from bayesrisk.bayes.sampling.nuts import run_nutpie


class PortableCode:
    def __init__(self, graph: DensityGraph) -> None:
        self.graph = graph
        self.layout = graph.layout
        self._function = graph.compile()
        self._lock = threading.Lock()  # a PyTensor function keeps its arguments in shared storage

    def bind(self, inputs: Sequence[Array], sizes: Sizes, centre: Array, root: Array | None) -> "PortableDensity":
        root = np.eye(len(centre), sizes.position) if root is None else root
        return PortableDensity(self, inputs, sizes.position, np.cumsum(sizes.point)[:-1], centre, root)

    def evaluate(self, point: Array, splits: Array, inputs: Sequence[Array]) -> tuple[float, Array, Array]:
        """The log density, its gradient by the point, and the record."""
        pieces = zip(np.split(point, splits), self.graph.point, strict=True)
        arguments = [values if piece.ndim else values.reshape(()) for values, piece in pieces]
        with self._lock:
            value, *rest = self._function(*arguments, *inputs)
        found = np.concatenate([np.ravel(part) for part in rest])
        return float(value), found[: len(point)], found[len(point) :]


@dataclass(frozen=True, eq=False)
class PortableDensity:
    code: PortableCode
    inputs: Sequence[Array]
    size: int
    splits: Array
    centre: Array
    root: Array

    def at(self, positions: Array) -> Evaluated:
        found = [
            self.code.evaluate(self.centre + self.root @ position, self.splits, self.inputs) for position in positions
        ]
        values, gradients, records = (np.array(part) for part in zip(*found, strict=True))
        return Evaluated(values, self._by_position(gradients), records)

    def _by_position(self, gradient: Array) -> Array:
        with np.errstate(all="ignore"):  # at a cliff it is infinite, and the sampler steps back
            return gradient @ self.root

    def sample(self, start: Callable[[int], Array], draws: int, **settings: Any) -> Chains:
        from nutpie.compiled_pyfunc import from_pyfunc

        def log_density(position: Array) -> tuple[float, Array]:
            value, gradient, _ = self.code.evaluate(self.centre + self.root @ position, self.splits, self.inputs)
            return value, self._by_position(gradient)

        model = from_pyfunc(
            self.size,
            make_logp_fn=lambda: log_density,
            make_expand_fn=lambda *seeds: lambda position: {"position": position.copy()},
            expanded_dtypes=[np.dtype(float)],
            expanded_shapes=[(self.size,)],
            expanded_names=["position"],
            make_initial_point_fn=start,
        )
        trace = run_nutpie(model, draws=draws, cores=1, **settings)
        statistics = {name: trace["sample_stats"][name].to_numpy() for name in STATISTICS}
        return Chains(trace["posterior"]["position"].to_numpy(), statistics)
