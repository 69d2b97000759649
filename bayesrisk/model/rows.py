"""The distinct rows that the likelihood sums over."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from bayesrisk._types import Array

_PROBE = 20_000


@dataclass(frozen=True, eq=False)
class Rows:
    """Bounds in the user's units, the number of specimens in each row, and standardised covariates."""

    lower: Array
    upper: Array
    weight: Array
    x: Array
    group: Array | None = None

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def specimens(self) -> float:
        return float(self.weight.sum())

    @property
    def ceiling(self) -> float:
        """The lowest load known to injure, which a threshold parameter cannot pass."""
        return float(self.upper.min(initial=np.inf))

    @property
    def is_binary(self) -> bool:
        """Whether every row is injured or uninjured, and none exact or an interval."""
        return not np.any(np.isfinite(self.lower) & np.isfinite(self.upper))

    def take(self, index: Array | slice) -> "Rows":
        group = None if self.group is None else self.group[index]
        return Rows(self.lower[index], self.upper[index], self.weight[index], self.x[index], group)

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
        keys = [self.lower, self.upper, *self.x.T, *([] if self.group is None else [self.group])]
        if len(self) > 2 * _PROBE:
            probe = pd.DataFrame({at: key[:: len(self) // _PROBE] for at, key in enumerate(keys)})
            if probe.duplicated().mean() < 0.01:
                repeats_next = np.logical_and.reduce([key[1:] == key[:-1] for key in keys])
                if repeats_next.mean() < 0.2:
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
        group = None if self.group is None else self.group[first]
        return Rows(self.lower[first], self.upper[first], np.bincount(index, self.weight), self.x[first], group), index


def tested_loads(rows: Rows, floor: float = -np.inf) -> tuple[Array, Array]:
    """Every finite bound above `floor`, with weights by which each specimen counts once."""
    low, high = rows.lower > floor, rows.upper < np.inf
    share = rows.weight / np.maximum(low.astype(int) + high, 1)
    return np.concatenate([rows.lower[low], rows.upper[high]]), np.concatenate([share[low], share[high]])
