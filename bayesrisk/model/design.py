"""Test designs: how thresholds turn into the rows that an experiment records.

The bootstrap, the expected information, the predictive check and simulations all repeat an experiment.
docs/bands.md says how its design is read from the rows.
"""

from dataclasses import dataclass, replace

import numpy as np

from bayesrisk._types import Array
from bayesrisk.data.observations import EXACT, INTERVAL, UNINJURED, kinds_of, loads_of
from bayesrisk.model.curves import Curve, Effects
from bayesrisk.model.rows import Rows

_GOLDEN = (5**0.5 - 1) / 2
# Covariates are test conditions, such as temperatures, where few values are each shared by several specimens.
_SPECIMENS_OF_A_CONDITION = 4
_MOST_CONDITIONS = 100


@dataclass(frozen=True, eq=False)
class Design:
    """Each of `count` specimens is tested up to `load`.

    With probability `measured`, an injury's threshold is recorded too: exactly where `step` is 0, and else
    between inspections that lie `step` apart from `anchor`, on the logarithmic scale if `geometric`. A `schedule`
    of inspections that all specimens share replaces those. Specimens have survived their `entry` loads.
    """

    load: Array
    count: Array
    x: Array
    anchor: Array
    step: Array
    measured: float = 0.0
    geometric: bool = False
    schedule: Array | None = None
    entry: Array | None = None

    @classmethod
    def of(cls, rows: Rows) -> "Design":
        """The design that the rows record.

        A measured row does not show how far its test would have gone. That load is taken from the
        Kaplan–Meier estimate of the other tests' loads, given that it was at least the row's own; where several
        specimens share their covariates, of their own tests. The other rows do not show how finely they would have
        been measured, and borrow that from the measured ones.
        """
        return replace(cls._without_entries(rows), entry=rows.entry)

    @classmethod
    def _without_entries(cls, rows: Rows) -> "Design":
        kinds, load = kinds_of(rows.lower, rows.upper), loads_of(rows.lower, rows.upper)
        known = (kinds == EXACT) | (kinds == INTERVAL)
        if not known.any():
            return cls(load, rows.weight.astype(int), rows.x, load, np.zeros(len(load)))
        if (schedule := _shared_schedule(rows, kinds)) is not None:
            load = np.minimum(_planned_loads(load, rows, kinds != UNINJURED), schedule[-1])
            return cls(load, rows.weight.astype(int), rows.x, load, np.ones(len(load)), 1.0, schedule=schedule)
        load = _planned_loads(load, rows, known)
        lower, upper = rows.lower[known], rows.upper[known]
        geometric = bool(lower.min() > 0 and _variation(np.log(upper / lower)) < _variation(upper - lower))
        # For each row, the measured row whose inspections it gets: its own, or the others' in turn.
        measured_like = np.where(known, known.cumsum() - 1, np.arange(len(load)) % known.sum())
        step = np.log(upper / lower) if geometric else upper - lower
        # A failure at a load of 0 in a test that measures the others is not one that went unmeasured.
        share = float(rows.weight[known].sum() / rows.weight[known | ((kinds != UNINJURED) & (load != 0))].sum())
        return cls(load, rows.weight.astype(int), rows.x, lower[measured_like], step[measured_like], share, geometric)

    @classmethod
    def at_loads(cls, loads: Array, exact_share: float = 0.0) -> "Design":
        """One specimen at each load."""
        size = len(loads)
        return cls(loads, np.ones(size, dtype=int), np.empty((size, 0)), loads, np.zeros(size), exact_share)

    def take(self, index: Array | slice) -> "Design":
        by_test = {name: getattr(self, name) for name in ("load", "count", "x", "anchor", "step", "entry")}
        return replace(self, **{name: values[index] for name, values in by_test.items() if values is not None})

    @property
    def _start(self) -> float:
        """The first inspection, or else 0."""
        return min(0.0, self.anchor.min()) if self.schedule is None else self.schedule[0]

    @property
    def _by_specimen(self) -> "Design":
        return self.take(np.repeat(np.arange(len(self.count)), self.count))

    def resized(self, specimens: int) -> "Design":
        """Another number of specimens, spread evenly over the same tests."""
        order = np.argsort(self.load, kind="stable")
        places = (np.arange(specimens) + 0.5) * self.count.sum() / specimens
        chosen = self.take(order[np.searchsorted(np.cumsum(self.count[order]), places)])
        return replace(chosen, count=np.ones(specimens, dtype=int))

    def draw(self, curve: Curve, theta: Array, rng: np.random.Generator, offsets: Array | None = None) -> Rows:
        """One simulated run of the experiment, with a row for each specimen. `offsets` are as in `Effects`."""
        effects = Effects(None if offsets is None else np.repeat(offsets, self.count, axis=-1))
        each = self._by_specimen
        thresholds = curve.as_tested(theta, each.x, each.entry, effects)
        return self.record(thresholds.draw_by_mode(rng, each.load.shape), rng)

    def record(self, thresholds: Array, rng: np.random.Generator) -> Rows:
        """What the tests record of specimens with the given thresholds, which have a row for each mode of failure."""
        each, by_mode = self._by_specimen, np.atleast_2d(thresholds)
        threshold = by_mode.min(axis=0)
        # A test that nothing but a failure ends stops where the longest one did, if the specimen never fails.
        longest = max(self.anchor.max(), self.load[np.isfinite(self.load)].max(initial=-np.inf))
        each = replace(each, load=np.where(np.isinf(each.load) & (threshold == np.inf), longest, each.load))
        injured = threshold <= each.load
        bounds = np.where(injured, -np.inf, each.load), np.where(injured, each.load, np.inf)
        measured = injured & (rng.random(len(threshold)) < self.measured)
        lower, upper = np.where(measured, each.measure(threshold), bounds)
        # Where failures are measured, one of the background is found before any load is applied.
        is_at_start = measured & (threshold == -np.inf)
        lower, upper = np.where(is_at_start, -np.inf, lower), np.where(is_at_start, self._start, upper)
        mode = 2 ** np.arange(len(by_mode)) @ (injured & (by_mode <= upper)) if len(by_mode) > 1 else None
        return Rows(lower=lower, upper=upper, weight=np.ones(len(threshold)), x=each.x, entry=each.entry, mode=mode)

    def measure(self, threshold: Array) -> tuple[Array, Array]:
        """The bounds that are recorded of injured specimens whose thresholds are measured."""
        if not self.step.any():
            return threshold, threshold
        if self.schedule is not None:
            following = np.minimum(np.searchsorted(self.schedule, threshold), len(self.schedule) - 1)
            return np.append(-np.inf, self.schedule)[following], self.schedule[following]
        with np.errstate(all="ignore"):
            distance = np.log(threshold / self.anchor) if self.geometric else threshold - self.anchor
            steps = np.ceil(distance / self.step)
            moves = np.array([steps - 1, steps]) * self.step
            lower, upper = self.anchor * np.exp(moves) if self.geometric else self.anchor + moves
        if not self.geometric:  # rounding must not put the first inspection below 0
            lower = np.where(np.abs(lower) < 1e-9 * self.step, 0.0, lower)
        is_exact = (self.step == 0) | ~np.isfinite(distance)
        return np.where(is_exact, threshold, lower), np.where(is_exact, threshold, np.minimum(upper, self.load))

    def possible_rows(self, curve: Curve, theta: Array) -> Rows:
        """Every outcome, weighted by its expected number; measured ones at the nodes of a quadrature."""
        thresholds = curve.at(theta, self.x)
        risk, open_end = thresholds.risk(self.load), np.full(len(self.load), np.inf)
        bounds = [(-open_end, self.load), (self.load, open_end)]
        chances = [risk * (1 - self.measured), 1 - risk]
        if self.measured:
            steps = np.linspace(-3, 3, 400 if self.step.any() else 48)  # tanh-sinh: scores soar at both ends
            places = 1 / (1 + np.exp(-np.pi * np.sinh(steps)))
            weights = np.cosh(steps) * places * (1 - places)
            for place, weight in zip(places, weights / weights.sum(), strict=True):
                bounds.append(self.measure(thresholds.load(np.clip(place * risk, 1e-100, 1 - 1e-15))))
                chances.append(weight * risk * self.measured)
        lower, upper = np.concatenate(bounds, axis=1)
        expected = np.concatenate([chance * self.count for chance in chances])
        rows = Rows(lower=lower, upper=upper, weight=expected, x=np.tile(self.x, (len(chances), 1)))
        return rows.take(expected > 1e-14)


def _variation(widths: Array) -> float:
    widths = widths[widths > 0]
    return float(widths.std() / widths.mean()) if len(widths) else 0.0


def _shared_schedule(rows: Rows, kinds: Array) -> Array | None:
    """The inspections, if every failure lies between two neighbouring ones, or before the first.

    None also where they are evenly spaced from the start, since a step then says more: it has no gaps.
    """
    bounds = np.concatenate([rows.lower, rows.upper])
    schedule, failed = np.unique(bounds[np.isfinite(bounds)]), rows.take(kinds != UNINJURED)
    if np.any(np.append(-np.inf, schedule)[np.searchsorted(schedule, failed.upper)] != failed.lower):
        return None
    is_even = np.isfinite(failed.lower).all() and _variation(failed.upper - failed.lower) < 1e-9
    return None if is_even else schedule


def _planned_loads(load: Array, rows: Rows, ended_early: Array) -> Array:
    """`load`, with that of each test that a failure ended replaced by how far it would have gone."""
    planned = load.copy()
    planned[ended_early] = _ends_of_tests(load, rows.weight, ended_early)
    if not rows.x.shape[1]:
        return planned
    condition = np.unique(rows.x, axis=0, return_inverse=True)[1]
    shared = np.flatnonzero(np.bincount(condition, rows.weight) >= _SPECIMENS_OF_A_CONDITION)
    for each in shared if len(shared) <= _MOST_CONDITIONS else ():
        own = condition == each
        planned[own & ended_early] = _ends_of_tests(load[own], rows.weight[own], ended_early[own])
    return planned


def _ends_of_tests(load: Array, weight: Array, exact: Array) -> Array:
    levels, level = np.unique(load, return_inverse=True)
    at_risk = np.cumsum(np.bincount(level, weight)[::-1])[::-1]
    beyond = np.cumprod(1 - np.bincount(level, weight * ~exact) / at_risk)
    reached = np.concatenate([[1.0], beyond])[level[exact]]
    # Evenly spread shares stand in for random ones, so that the design is the same on every use.
    shares = (0.5 + _GOLDEN * np.arange(len(reached))) % 1
    return np.append(levels, np.inf)[np.searchsorted(-beyond, -shares * reached)]
