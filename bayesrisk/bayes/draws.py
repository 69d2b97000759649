"""A cloud of curves, perhaps weighted, and the risks and loads that it gives."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.model.curves import Curve
from bayesrisk.model.curves.likelihood import pointwise
from bayesrisk.model.numerics import invert_risk
from bayesrisk.model.rows import Rows

_REACH = 5.5


@dataclass(frozen=True, eq=False)
class Draws:
    """`groups` holds each draw's group sd and effects, in standardised units.

    With groups, risks and loads are those of a specimen from a new group: its effect is integrated out.
    """

    curve: Curve
    theta: Array
    groups: Array | None = None
    weights: Array | None = None

    @classmethod
    def of(cls, curve: Curve, natural: Array, groups: Array | None = None) -> "Draws":
        theta = curve.theta(natural.reshape(-1, curve.size))
        return cls(curve, theta, None if groups is None else groups.reshape(len(theta), -1) / curve.axis.spread)

    def weighted(self, log_weights: Array) -> "Draws":
        weights = np.exp(log_weights - log_weights.max())
        return replace(self, weights=weights / weights.sum())

    def risk(self, x: Array, loads: Array) -> Array:
        return self.evaluate(self.curve.risk, x, loads)

    def evaluate(self, function: Callable[[Array, Tensor, Tensor], Array], x: Array, loads: Array) -> Array:
        """A probability or density of the curve: (draw, load)."""
        shift = self.curve.shift(self.theta, x)
        if self.groups is None:
            return function(self.theta, shift, loads)
        sd = self.groups[:, :1]
        # The trapezoid rule is accurate while its step is no wider than the curve within one group.
        ratio = np.quantile(sd[:, 0] / np.exp(self.theta[:, self.curve.components[0].log_sigma]), 0.95)
        nodes = np.linspace(-_REACH, _REACH, int(np.clip(2 * _REACH * ratio / 0.6, 21, 161)))
        weights = np.exp(-(nodes**2) / 2) / np.exp(-(nodes**2) / 2).sum()
        values = (w * function(self.theta, shift + sd * node, loads) for node, w in zip(nodes, weights, strict=True))
        return sum(values, np.zeros(1))

    def load(self, x: Array, risks: Array) -> Array:
        shift = self.curve.shift(self.theta, x)
        if self.groups is None:
            return self.curve.load(self.theta, shift, risks)
        around = [self.curve.load(self.theta, shift + side * self.groups[:, :1], risks) for side in (-_REACH, _REACH)]
        return invert_risk(lambda loads: self.risk(x, loads), risks, around, halvings=24)

    def g_load(self, x: Array, risks: Array) -> Array:
        if self.groups is None:
            return self.curve.g_load(self.theta, x, risks)
        return self.curve.axis.g(self.load(x, risks))

    def offsets(self, rows: Rows) -> Array | None:
        """The effect of each row's own group."""
        return None if self.groups is None or rows.group is None else self.groups[:, 1 + rows.group]

    def pointwise(self, rows: Rows) -> Array:
        """The log-likelihood of one specimen of each row: (draw, row)."""
        return pointwise(self.curve, self.theta, rows, self.offsets(rows))

    def total_loglik(self, rows: Rows) -> Array:
        parts = (rows.take(slice(start, start + 500)) for start in range(0, len(rows), 500))
        return sum((self.pointwise(part) @ part.weight for part in parts), np.zeros(1))

    def mean(self, values: Array) -> Array:
        return np.average(values, axis=0, weights=self.weights)

    def quantiles(self, values: Array, shares: list[float]) -> Array:
        """Of values that are (draw, column); the result is (share, column)."""
        if self.weights is None:
            return np.quantile(np.clip(values, -1e300, 1e300), shares, axis=0)
        columns = []
        for column in values.T:
            order = np.argsort(column)
            weights = self.weights[order]
            columns.append(np.interp(shares, np.cumsum(weights) - weights / 2, column[order]))
        return np.transpose(columns)

    def summary(self, values: Array, level: float) -> Array:
        """The median, and the lower and upper equal-tailed limits."""
        return self.quantiles(values, [0.5, (1 - level) / 2, (1 + level) / 2])

    def simultaneous_level(self, x: Array, level: float) -> float:
        """The pointwise level whose band holds `level` of the curves whole, from 0.1% to 99.9% risk."""
        risks = np.array(
            [0.001, 0.005, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.995, 0.999]
        )
        ranks = self.load(x, risks).argsort(axis=0).argsort(axis=0) / (len(self.theta) - 1)
        return float(np.quantile(np.abs(2 * ranks - 1).max(axis=1), level))
