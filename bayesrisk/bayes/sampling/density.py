"""A log density that can be evaluated and sampled. native.py and portable.py each make one from a graph."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from bayesrisk._types import Array, Tensor

# nutpie's statistics that are kept.
STATISTICS = ("diverging", "energy", "step_size", "depth")


class Layout(NamedTuple):
    """What a caller must know of a compiled graph: its inputs' names, and each free variable's number of axes."""

    inputs: Sequence[str]
    variables: Mapping[str, int]


class Sizes(NamedTuple):
    """How many numbers a position holds, each piece of the point, and the whole record. No graph depends on them."""

    position: int
    point: Sequence[int]
    record: int


@dataclass(frozen=True, eq=False)
class DensityGraph:
    """A log density of a `point` and of other `inputs`, with a `record` of values to keep at each draw.

    The pieces of the point and of the record are scalars and vectors.
    """

    log_density: Tensor
    point: Sequence[Tensor]
    inputs: Sequence[Tensor]
    record: Sequence[Tensor]
    variables: Mapping[str, int] = field(default_factory=dict)

    @property
    def layout(self) -> Layout:
        return Layout([each.name for each in self.inputs], self.variables)

    def compile(self) -> Callable[..., Sequence[Array]]:
        """From the point's pieces and the inputs to the log density, its gradient by piece, and the record."""
        from bayesrisk.bayes.stack import pm, pytensor

        outputs = [self.log_density, *pytensor.grad(self.log_density, list(self.point)), *self.record]
        # PyMC 5's sparse rewrite would start a C compiler to look for BLAS, and warn.
        mode = pytensor.compile.get_mode("NUMBA").excluding("local_usmm")
        return pm.pytensorf.compile([*self.point, *self.inputs], outputs, mode=mode)


class Evaluated(NamedTuple):
    """At several positions: the log density, its gradient by the position, and the record."""

    values: Array
    gradients: Array
    records: Array


class Chains(NamedTuple):
    """The positions as (chain, draw, entry), and nutpie's statistics as (chain, draw)."""

    positions: Array
    statistics: Mapping[str, Array]

    def thinned(self, step: int) -> "Chains":
        """Every `step`-th draw. It counts as diverging if any of those that it stands for did."""
        statistics = {name: values[:, ::step] for name, values in self.statistics.items()}
        diverging = self.statistics["diverging"]
        statistics["diverging"] = diverging.reshape(len(diverging), -1, step).max(axis=-1)
        return Chains(self.positions[:, ::step], statistics)

    def stretches(self, count: int) -> list["Chains"]:
        """The chains, cut into so many parts of equal length."""
        length = self.positions.shape[1] // count
        parts = [slice(at * length, (at + 1) * length) for at in range(count)]
        return [
            Chains(self.positions[:, part], {name: values[:, part] for name, values in self.statistics.items()})
            for part in parts
        ]


class Density(Protocol):
    """A function of a position, which has `size` entries."""

    @property
    def size(self) -> int: ...

    def at(self, positions: Array) -> Evaluated:
        """At each row of `positions`."""

    def sample(self, start: Callable[[int], Array], draws: int, **settings: Any) -> Chains:
        """Runs NUTS. `start` gives a chain's first position from a seed, and `settings` go to `nutpie.sample`."""


class Code(Protocol):
    """A compiled graph."""

    @property
    def layout(self) -> Layout: ...

    def bind(self, inputs: Sequence[Array], sizes: Sizes, centre: Array, root: Array | None) -> Density:
        """The density at the point centre + root·position. Without a root, the position moves the first entries."""
