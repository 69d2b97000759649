"""What the default priors take from a table: the loads that were tested, on g.

Of the outcomes, only `measured` and `risk_reached` know anything. The first is 0 for any yes/no tests, and the second
only says at which risk a load is easiest to sample.
"""

from dataclasses import dataclass

import numpy as np

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.model.axis import Axis
from bayesrisk.model.specification import Model


@dataclass(frozen=True, eq=False)
class Tested:
    """One entry for each distinct pair of a load and covariates, in order of load.

    A row's load is its one finite bound, or the middle of two. `shares` are of the specimens, and `columns` are the
    model columns in the user's units. `known` is what the fixed coefficients add to each load.
    """

    axis: Axis
    loads: Array
    shares: Array
    columns: Array
    known: Array
    # The share of the injured that have two finite bounds; 0 if none is injured.
    measured: float
    # The share injured among the specimens that reached the lowest injuring load, up to one half.
    risk_reached: float

    @classmethod
    def of(cls, model: Model, axis: Axis) -> "Tested":
        """A logarithmic axis is that of the load in excess of the model's floor."""
        curve, rows = model.single, model.rows
        floor = model.floor if axis.log else 0.0
        lower, upper = axis.g(rows.lower - floor), axis.g(rows.upper - floor)
        if not np.isfinite([lower, upper]).any():  # only survivors of no load at all
            lower = np.zeros(len(rows))
        has_lower, is_injured = np.isfinite(lower), np.isfinite(upper)
        counts = (has_lower | is_injured) & (rows.weight > 0)
        ends = np.array([np.where(has_lower, lower, upper), np.where(is_injured, upper, lower)])[:, counts]
        distinct, index = _distinct(np.column_stack([ends.mean(axis=0), rows.x[counts]]))
        specimens, columns = np.bincount(index, rows.weight[counts]), curve.columns.unstandardise(distinct[:, 1:])
        fixed = [model.constraints.fixed.get(each, 0.0) for each in curve.coefficients]

        injured = float(rows.weight @ is_injured)
        survived_further = float(rows.weight @ (~is_injured & (lower >= upper.min())))
        return cls(
            axis=axis,
            loads=distinct[:, 0],
            shares=specimens / specimens.sum(),
            columns=columns,
            known=columns[:, curve.columns.of_location] @ fixed,
            measured=float(rows.weight @ (is_injured & has_lower)) / injured if injured else 0.0,
            risk_reached=min(0.5, (injured + 1) / (injured + survived_further + 2)),
        )

    @property
    def centre(self) -> tuple[float, ...]:
        """The means of the model columns."""
        return tuple((self.shares @ self.columns).tolist())

    @cached_property
    def adjusted(self) -> Array:
        """The loads, less what the fixed coefficients add."""
        return self.loads - self.known

    @cached_property
    def spread(self) -> float:
        """S, the standard deviation of the loads; exactly 0 for one load."""
        if not np.ptp(self.adjusted):
            return 0.0
        return float(np.sqrt(self.shares @ (self.adjusted - self.shares @ self.adjusted) ** 2))

    def whitening(self, chosen: Array) -> Array:
        """The matrix that turns the chosen columns, centred, into uncorrelated ones of unit variance."""
        columns = self.columns[:, chosen]
        centred = np.sqrt(self.shares)[:, None] * (columns - self.shares @ columns)
        sizes = np.where(np.ptp(columns, axis=0) > 0, np.linalg.norm(centred, axis=0), 1.0)
        _, lengths, directions = np.linalg.svd(np.linalg.qr(centred / sizes, mode="r"))
        lengths = np.pad(lengths, (0, len(sizes) - len(lengths)))
        # Along a direction in which the columns do not vary, as in a refit that has lost a category, any size will do.
        return directions.T / np.where(lengths > 1e-7, lengths, 1.0) / sizes[:, None]

    def thinned(self, most: int) -> "Tested":
        """At most so many entries. Neighbours in load are joined, and the one at their median stands for them all."""
        if len(self.loads) <= most:
            return self
        starts = np.arange(most) * len(self.loads) // most
        shares, passed = np.add.reduceat(self.shares, starts), np.cumsum(self.shares)
        kept = np.searchsorted(passed, np.cumsum(shares) - shares / 2)
        loads, columns, known = self.loads[kept], self.columns[kept], self.known[kept]
        return Tested(self.axis, loads, shares, columns, known, self.measured, self.risk_reached)


def _distinct(table: Array) -> tuple[Array, Array]:
    """The distinct rows, in order of the first column, and where each row went. `np.unique` is slow on rows."""
    order = np.lexsort(table.T[::-1])
    starts = np.append(True, (np.diff(table[order], axis=0) != 0).any(axis=1))
    index = np.empty(len(table), dtype=int)
    index[order] = np.cumsum(starts) - 1
    return table[order[starts]], index
