"""A cloud of curves, perhaps weighted, and the risks and loads that it gives.

With groups, the risk is that of a specimen from a new group.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayesrisk._types import Array
from bayesrisk.model.curves import Curve, Effects
from bayesrisk.model.distribution import Distribution
from bayesrisk.model.likelihood import pointwise
from bayesrisk.model.numerics import ENDLESS
from bayesrisk.model.rows import Rows

_ROWS_AT_ONCE = 500
_WHOLE_CURVE = np.array([0.1, 0.5, 2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 98, 99.5, 99.9]) / 100


def band_shares(level: float) -> list[float]:
    """Of the median, and of the lower and upper equal-tailed limits."""
    return [0.5, (1 - level) / 2, (1 + level) / 2]


def in_batches(x: Array, loads: Array) -> Iterator[tuple[slice, Array, Array]]:
    """A few loads at a time, with their places and their covariates, which bounds the memory that draws × loads take.

    `x` is one row of covariates, or one for each load.
    """
    for start in range(0, len(loads), _ROWS_AT_ONCE):
        some = slice(start, start + _ROWS_AT_ONCE)
        yield some, x if x.ndim == 1 else x[some], loads[some]


@dataclass(frozen=True, eq=False)
class Draws:
    """`group_sd` is (draw, member) and `effects` (draw, member, tested group), both on g. `weights` sum to 1."""

    curve: Curve
    theta: Array
    group_sd: Array | None = None
    effects: Array | None = None
    weights: Array | None = None

    @classmethod
    def of(cls, curve: Curve, natural: Array, groups: Array | None = None, weights: Array | None = None) -> "Draws":
        """From the user's units. The last axis of `groups` holds, for each member, the sd and then any effects."""
        theta = curve.theta(natural.reshape(-1, curve.size))
        if groups is None:
            return cls(curve, theta, weights=weights)
        groups = groups.reshape(len(theta), len(curve.members), -1)
        return cls(curve, theta, groups[..., 0], groups[..., 1:], weights)

    def thinned(self, step: int) -> "Draws":
        """Every `step`-th of equally weighted draws, without the tested groups' effects."""
        return Draws(self.curve, self.theta[::step], None if self.group_sd is None else self.group_sd[::step])

    def of_member(self, at: int) -> "Draws":
        """Of one member's own curve, without the tested groups' effects."""
        sd = Effects(sd=self.group_sd).of(at).sd
        return Draws(self.curve.members[at], self.theta[:, self.curve.parts[at]], sd, weights=self.weights)

    def weighted(self, log_weights: Array) -> "Draws":
        """Equally weighted draws, with these weights instead."""
        weights = np.exp(log_weights - log_weights.max())
        return replace(self, weights=weights / weights.sum())

    @property
    def of_typical_group(self) -> "Draws":
        """The curves of a group whose effect is 0."""
        return replace(self, group_sd=None, effects=None)

    @property
    def probabilities(self) -> Array:
        """Each draw's weight, equal or not."""
        return np.full(len(self.theta), 1 / len(self.theta)) if self.weights is None else self.weights

    @property
    def named(self) -> dict[str, Array]:
        """The parameters under their public names."""
        named = self.curve.named(self.theta)
        sds = () if self.group_sd is None else self.group_sd.T
        return named | {f"group_sd{self.curve.suffix(at)}": sd for at, sd in enumerate(sds)}

    def at(self, x: Array) -> Distribution:
        """Its answers are (draw, load)."""
        return self.curve.at(self.theta, x, Effects(sd=self.group_sd))

    def risk(self, x: Array, loads: Array) -> Array:
        return self.at(x).risk(loads)

    def chance_of_injury(self, x: Array, loads: Array) -> Array:
        """In a test of a new specimen: the risk, with any background."""
        return self.curve.as_tested(self.theta, x, effects=Effects(sd=self.group_sd)).risk(loads)

    def load(self, x: Array, risks: Array) -> Array:
        return self.at(x).load(risks)

    def g_load(self, x: Array, risks: Array) -> Array:
        return self.at(x).g_load(risks)

    def finite_g_load(self, x: Array, risks: Array) -> Array:
        """For means and variances. A curve that never reaches a risk counts as the one that reaches it last."""
        values = self.g_load(x, risks)
        has_load = values < np.inf
        last = values.max(axis=0, where=has_load, initial=-np.inf)
        return np.where(has_load, values, np.where(np.isfinite(last), last, 0.0))

    def offsets(self, rows: Rows) -> Array | None:
        """The effect of each row's own group: (draw, member, row)."""
        return None if self.effects is None or rows.group is None else self.effects[..., rows.group]

    def pointwise(self, rows: Rows) -> Array:
        """The log-likelihood of one specimen of each row: (draw, row)."""
        return pointwise(self.curve, self.theta, rows, self.offsets(rows))

    def total_loglik(self, rows: Rows) -> Array:
        parts = (rows.take(slice(start, start + _ROWS_AT_ONCE)) for start in range(0, len(rows), _ROWS_AT_ONCE))
        return sum((self.pointwise(part) @ part.weight for part in parts), np.zeros(1))

    def mean(self, values: Array) -> Array:
        return np.average(values, axis=0, weights=self.weights)

    def quantiles(self, values: Array, shares: Sequence[float] | Array) -> Array:
        """Of values that are (draw, column); the result is (share, column)."""
        return quantiles(values, shares, self.weights)

    def summary(self, values: Array, level: float) -> Array:
        """The median, and the lower and upper equal-tailed limits."""
        return self.quantiles(values, band_shares(level))

    def simultaneous_level(self, x: Array, level: float) -> float:
        """The pointwise level whose band holds `level` of the curves whole, from 0.1% to 99.9% risk."""
        order = self.load(x, _WHOLE_CURVE).argsort(axis=0)
        ordered = self.probabilities[order]
        below = np.empty_like(ordered)
        np.put_along_axis(below, order, ordered.cumsum(axis=0) - ordered / 2, axis=0)
        needed = np.abs(2 * below - 1).max(axis=1)
        return float(self.quantiles(needed[:, None], [level])[0, 0])


def in_proportion(weights: Array, count: int, rng: np.random.Generator) -> Array:
    """Indices in random order, each as often as its weight asks: systematic resampling."""
    chosen = np.searchsorted(np.cumsum(weights), (np.arange(count) + 0.5) / count)
    return rng.permutation(np.minimum(chosen, len(weights) - 1))


def quantiles(values: Array, shares: Sequence[float] | Array, weights: Array | None = None) -> Array:
    """Of each column, with weights that sum to 1."""
    if weights is None:
        return _with_infinity(np.quantile(np.clip(values, -1e300, 1e300), shares, axis=0))
    return SortedColumns(values).quantiles(shares, weights)


def _with_infinity(values: Array) -> Array:
    return np.where(values > ENDLESS, np.inf, values)


class SortedColumns:
    """Values that are (draw, column), sorted once for any number of weightings."""

    def __init__(self, values: Array) -> None:
        self._columns = np.ascontiguousarray(np.clip(values, -1e300, 1e300).T)
        self._orders = np.argsort(self._columns)

    def quantiles(self, shares: Sequence[float] | Array, weights: Array) -> Array:
        """The result is (share, column). A weight lies evenly around its value."""
        found = []
        for column, order in zip(self._columns, self._orders, strict=True):
            ordered = weights[order]
            found.append(np.interp(shares, np.cumsum(ordered) - ordered / 2, column[order]))
        return _with_infinity(np.transpose(found))
