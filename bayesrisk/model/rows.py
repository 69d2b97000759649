"""The distinct rows that the likelihood sums over."""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from bayesrisk._types import Array, Tensor
from bayesrisk.data.observations import kinds_of, loads_of
from bayesrisk.model.combinations import Feature

_PROBE = 20_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Rows:
    """Bounds in the user's units, the number of specimens in each row, standardised covariates, and group numbers.

    Every field has one entry for each row, or is None. A new field is selected and merged like the others.
    `grade` counts the severity groupings that a specimen reached, for a joint model. `second_share` is the second
    load's share of a combined load. `entry` is the load that a specimen had survived when it entered the table, or −∞.
    `mode` has bit k set if the specimen failed by mode number k.
    """

    lower: Array
    upper: Array
    weight: Array
    x: Array
    group: Array | None = None
    grade: Array | None = None
    second_share: Array | None = None
    entry: Array | None = None
    mode: Array | None = None

    @classmethod
    def yes_no(cls, loads: Array, injured: Array, weight: Array, x: Array | None = None) -> Self:
        """Specimens that were tested at `loads`, and examined afterwards."""
        return cls(
            lower=np.where(injured, -np.inf, loads),
            upper=np.where(injured, loads, np.inf),
            weight=weight,
            x=np.empty((len(loads), 0)) if x is None else x,
        )

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def specimens(self) -> float:
        return float(self.weight.sum())

    @property
    def lowest_injury(self) -> float:
        """The lowest load known to injure, which a curve's onset cannot pass."""
        return float(self.upper.min(initial=np.inf))

    @property
    def is_binary(self) -> bool:
        """Whether every row is injured or uninjured, and none exact or an interval."""
        return not (np.isfinite(self.lower) & np.isfinite(self.upper)).any()

    @property
    def groups(self) -> int:
        """The number of groups; 0 without --group."""
        return 0 if self.group is None else int(self.group.max(initial=-1)) + 1

    @property
    def features(self) -> set[Feature]:
        """What they add to those of a curve."""
        has = {Feature.GROUP: self.group, Feature.ENTRY: self.entry}
        return {feature for feature, values in has.items() if values is not None}

    @property
    def tests(self) -> "Tests":
        load = loads_of(self.lower, self.upper)
        start = np.where(np.isfinite(self.lower), self.lower, load)
        kind = kinds_of(self.lower, self.upper)
        return Tests(load, kind, start, self.grade, self.second_share, self.entry, self.mode)

    def with_outcomes(self, injured: Array) -> "Rows":
        """Yes/no rows at the same loads, with other outcomes."""
        loads = np.where(np.isfinite(self.upper), self.upper, self.lower)
        return replace(self, lower=np.where(injured, -np.inf, loads), upper=np.where(injured, loads, np.inf))

    def of_mode(self, at: int) -> "Rows":
        """As one mode sees them: a specimen that failed by others alone has survived this one up to there."""
        assert self.mode is not None
        is_own = (self.mode >> at) % 2 == 1
        lower = np.where(is_own, self.lower, loads_of(self.lower, self.upper))
        return replace(self, lower=lower, upper=np.where(is_own, self.upper, np.inf), mode=None)

    def _arrays(self) -> dict[str, Array]:
        return {name: values for name in _FIELDS if (values := getattr(self, name)) is not None}

    def take(self, index: Array | slice) -> "Rows":
        return Rows(**{name: values[index] for name, values in self._arrays().items()})

    def joined(self, others: "Rows") -> "Rows":
        """These rows, and then the others."""
        return Rows(**{name: np.concatenate([own, getattr(others, name)]) for name, own in self._arrays().items()})

    def without_covariates(self) -> "Rows":
        """And without groups."""
        return replace(self, x=self.x[:, :0], group=None)

    def weightless(self) -> "Rows":
        """One row that weighs nothing, under which a posterior is its prior."""
        return replace(self.take(slice(0, 1)), weight=np.zeros(1))

    def less(self, index: Array | int, specimens: Array | float = 1.0) -> "Rows":
        """The rows without some specimens of the indexed ones."""
        weight = self.weight.copy()
        np.subtract.at(weight, index, specimens)
        return replace(self, weight=weight).take(weight > 0)

    def merged(self) -> tuple["Rows", Array]:
        """Identical rows as one, and where each row went.

        The result is sorted, so that nothing computed from it depends on the order of the table. A large
        table whose rows hardly repeat is left as it is.
        """
        arrays = self._arrays()
        del arrays["weight"]
        keys: list[Array] = []
        for values in arrays.values():
            keys += [values] if values.ndim == 1 else list(values.T)
        if len(self) > 2 * _PROBE and _hardly_repeat(keys):
            return self, np.arange(len(self))
        order = np.lexsort(keys)
        starts = np.zeros(len(self), dtype=bool)
        starts[0] = True
        for key in keys:
            ordered = key[order]
            starts[1:] |= ordered[1:] != ordered[:-1]
        index = np.empty(len(self), dtype=int)
        index[order] = starts.cumsum() - 1
        first = order[starts]
        distinct = {name: values[first] for name, values in arrays.items()}
        return Rows(**distinct, weight=np.bincount(index, self.weight)), index


class Tests(NamedTuple):
    """Rows as the likelihood reads them, in NumPy or in PyTensor.

    `load` is a row's only or upper bound, and `start` an interval's lower one; it may be None if no row is an interval.
    `kind` and `grade` may each be one number for all rows.
    """

    load: Tensor
    kind: Tensor
    start: Tensor = None
    grade: Tensor = None
    second_share: Tensor = None
    entry: Tensor = None
    mode: Tensor = None


_FIELDS = tuple(field.name for field in fields(Rows))


def _hardly_repeat(keys: list[Array]) -> bool:
    """Judged by a sample of the rows, and by each row's neighbour."""
    probe = pd.DataFrame({at: key[:: len(key) // _PROBE] for at, key in enumerate(keys)})
    if probe.duplicated().mean() >= 0.01:
        return False
    repeats_next = np.logical_and.reduce([key[1:] == key[:-1] for key in keys])
    return bool(repeats_next.mean() < 0.2)


def tested_loads(rows: Rows, floor: float = -np.inf) -> tuple[Array, Array]:
    """Every finite bound above `floor`, with weights by which each specimen counts once."""
    low, high = rows.lower > floor, (rows.upper > floor) & (rows.upper < np.inf)
    share = rows.weight / np.maximum(low.astype(int) + high, 1)
    return np.concatenate([rows.lower[low], rows.upper[high]]), np.concatenate([share[low], share[high]])
