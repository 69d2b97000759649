"""Test designs: how thresholds turn into the rows that an experiment records."""

from dataclasses import dataclass, replace

import numpy as np

from bayesrisk._types import Array
from bayesrisk.data.observations import EXACT, INJURED, INTERVAL, UNINJURED, kinds_of
from bayesrisk.model.curve import Curve
from bayesrisk.model.rows import Rows

_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, eq=False)
class Design:
    """Each of `count` specimens is inspected at `first`, and if still uninjured at `last`.

    Most are inspected once, and the two are equal. An injury is measured exactly with probability `exact`.
    """

    first: Array
    last: Array
    exact: Array
    count: Array
    x: Array

    @classmethod
    def of(cls, rows: Rows) -> "Design":
        """The design that the rows record.

        A row measured exactly does not show how far its test would have gone. That load is taken from
        the Kaplan–Meier estimate of the other tests' loads, given that it was at least the threshold.
        """
        kinds = kinds_of(rows.lower, rows.upper)
        totals = np.bincount(kinds, rows.weight, 4)
        share = totals[EXACT] / max(totals[EXACT] + totals[INJURED], 1)
        first = np.where(kinds == INJURED, rows.upper, rows.lower)
        last = np.where(kinds == UNINJURED, rows.lower, rows.upper)
        if totals[EXACT]:
            single = kinds != INTERVAL
            first[kinds == EXACT] = last[kinds == EXACT] = _planned_loads(
                first[single], rows.weight[single], kinds[single] == EXACT
            )
        return cls(first, last, np.where(kinds == INTERVAL, 0.0, share), rows.weight.astype(int), rows.x)

    @classmethod
    def at_loads(cls, loads: Array, exact_share: float = 0.0) -> "Design":
        """One specimen at each load."""
        size = len(loads)
        return cls(loads, loads, np.full(size, exact_share), np.ones(size, dtype=int), np.empty((size, 0)))

    def resized(self, specimens: int) -> "Design":
        """Another number of specimens, spread evenly over the same tests."""
        order = np.argsort(self.last, kind="stable")
        places = (np.arange(specimens) + 0.5) * self.count.sum() / specimens
        chosen = self.take(order[np.searchsorted(np.cumsum(self.count[order]), places)])
        return replace(chosen, count=np.ones(specimens, dtype=int))

    def take(self, index: Array | slice) -> "Design":
        return Design(
            self.first[index], self.last[index], self.exact[index], self.count[index], self.x[index]
        )

    def draw(self, curve: Curve, theta: Array, rng: np.random.Generator, offset: Array | None = None) -> Rows:
        """One simulated run of the experiment, with a row for each specimen. `offset` moves each location."""
        shift = curve.shift(theta, self.x) + (0.0 if offset is None else offset)
        return self.observe(draw_thresholds(curve, theta, np.repeat(shift, self.count), rng), rng)

    def observe(self, threshold: Array, rng: np.random.Generator) -> Rows:
        """What the tests record of specimens with the given thresholds."""
        each = np.repeat(np.arange(len(self.count)), self.count)
        first, last = self.first[each], self.last[each]
        lower = np.where(threshold > last, last, np.where(threshold > first, first, -np.inf))
        upper = np.where(threshold > last, np.inf, np.where(threshold > first, last, first))
        measured = (threshold <= last) & (rng.random(len(each)) < self.exact[each])
        lower[measured] = upper[measured] = threshold[measured]
        return Rows(lower, upper, np.ones(len(each)), self.x[each])

    def possible_rows(self, curve: Curve, theta: Array, nodes: int = 48) -> Rows:
        """Every outcome, weighted by its expected number; exact ones at the nodes of a quadrature."""
        shift = curve.shift(theta, self.x)
        early, late = curve.risk(theta, shift, self.first), curve.risk(theta, shift, self.last)
        open_end = np.full(len(early), np.inf)
        lower, upper = [-open_end, self.first, self.last], [self.first, self.last, open_end]
        chance = [early * (1 - self.exact), (late - early) * (1 - self.exact), 1 - late]
        if self.exact.any():
            steps = np.linspace(-3, 3, nodes)  # tanh-sinh, since scores grow without bound at both ends
            place = 1 / (1 + np.exp(-np.pi * np.sinh(steps)))
            weights = np.cosh(steps) * place * (1 - place)
            for share, weight in zip(place, weights / weights.sum(), strict=True):
                load = curve.load(theta, shift, np.clip(share * late, 1e-100, 1 - 1e-15))
                lower.append(load)
                upper.append(load)
                chance.append(weight * late * self.exact)
        expected = np.concatenate([part * self.count for part in chance])
        rows = Rows(np.concatenate(lower), np.concatenate(upper), expected, np.tile(self.x, (len(chance), 1)))
        return rows.take(expected > 1e-14)


def draw_thresholds(curve: Curve, theta: Array, shift: Array, rng: np.random.Generator) -> Array:
    chance = rng.random(len(shift))
    (share, first), *others = curve.components(theta, shift)
    if not others:
        return first.load(chance)
    return np.where(rng.random(len(shift)) < np.exp(share), first.load(chance), others[0][1].load(chance))


def _planned_loads(load: Array, weight: Array, exact: Array) -> Array:
    levels, level = np.unique(load, return_inverse=True)
    at_risk = np.cumsum(np.bincount(level, weight)[::-1])[::-1]
    beyond = np.cumprod(1 - np.bincount(level, weight * ~exact) / at_risk)
    reached = np.concatenate([[1.0], beyond])[level[exact]]
    # Evenly spread shares stand in for random ones, so that the design is the same on every use.
    shares = (0.5 + _GOLDEN * np.arange(len(reached))) % 1
    return np.append(levels, np.inf)[np.searchsorted(-beyond, -shares * reached)]
