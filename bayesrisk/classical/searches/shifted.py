"""The search for a shifted curve, by the profile of its onset.

With the onset held, the likelihood is concave. Over the onset it may have several maxima, and it has a kink
at each uninjured load. With an exact lowest injury it grows without bound as the onset nears that load at
a shape below 1; the estimate is then the best local maximum away from there.
"""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.optimize import minimize_scalar

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.classical.climbing import Box, Likelihood, climb, free_space
from bayesrisk.classical.concave import STEEPNESS, Concave
from bayesrisk.classical.estimate import Estimate, NoMaximum
from bayesrisk.classical.existence import why_no_maximum
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.outer_profile import OuterProfile
from bayesrisk.classical.profile import ConcaveProfile, Profile
from bayesrisk.classical.searches.base import Resting, Search, is_near
from bayesrisk.classical.searches.concave import concave_maximum
from bayesrisk.model.specification import Model

_MOST_KINKS = 60
_MOST_MAXIMA = 4
# How near the onset may come to the lowest injuring load, as a share of its range.
_NEAREST = 1e-9

_REMEDY = "Give --min-shape 1 or --max-threshold, or use the two-parameter weibull."
_UNBOUNDED = NoMaximum(
    "the likelihood grows without bound as the threshold nears the lowest exact load with a shape below 1, "
    f"and it has no other maximum. {_REMEDY}"
)
_JUMP = NoMaximum(
    "the likelihood is highest in the limit of a curve that jumps from zero risk at the threshold, with the "
    f"shape tending to 0. {_REMEDY}"
)

# The maximum over the other parameters, as a function of θ's onset.
OnsetProfile = Callable[[float], Peak]


class ShiftedSearch(Search):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.curve, self.onset = model.single, model.curve.parameters["threshold"]

    @property
    def _is_onset_fixed(self) -> bool:
        return self.model.constraints.is_fixed(self.onset)

    def maximum(self, start: Array | None = None) -> Peak | NoMaximum:
        model, curve = self.model, self.curve
        at_floor = Concave(model, model.floor / curve.onset_unit)
        if self._is_onset_fixed:
            return concave_maximum(at_floor, start)
        if missing := why_no_maximum(at_floor) or self.too_few_loads():
            return missing
        peak = self._best_onset(self._concave_profile(), self.numpy_likelihood)
        if peak is None:
            return _UNBOUNDED
        may_flatten = model.constraints.highest(curve.log_sigma) == np.inf
        if not np.isfinite(peak.point).all() or (may_flatten and self._is_at_lowest_injury(peak.point)):
            return _JUMP
        return why_no_maximum(Concave(model, peak.point[self.onset])) or peak

    def maximum_of(self, likelihood: Likelihood) -> Peak | None:
        space, box, start = free_space(self.model), self.box(), np.zeros(self.curve.size)
        if self._is_onset_fixed:
            return climb(likelihood, space, start, box, steps=2000)
        last = start

        def at_onset(onset: float) -> Peak:
            nonlocal last
            rest = space.holding(self.onset.index, onset)
            peak = climb(likelihood, rest, last, box, steps=50)
            if not peak.converged:
                peak = climb(likelihood, rest, start, box)
            is_good_start = peak.converged and abs(peak.point[self.curve.log_sigma]) < 6
            last = peak.point if is_good_start else start
            return peak

        return self._best_onset(at_onset, likelihood)

    def profile(self, estimate: Estimate, x: Array) -> Profile:
        if self._is_onset_fixed:
            problem = Concave(self.model, float(estimate.theta[self.onset]))
            return ConcaveProfile(problem, x, problem.coordinates(estimate.theta))
        return ShiftedProfile(Concave, self.model, estimate, self.onset, x)

    @property
    def is_unbounded(self) -> bool:
        constraints, rows = self.model.constraints, self.model.rows
        if self._is_onset_fixed:
            return False
        lowest_is_exact = np.any((rows.lower == rows.lowest_injury) & (rows.upper == rows.lowest_injury))
        shape_may_be_below_1 = constraints.highest(self.curve.log_sigma) > 0
        return bool(lowest_is_exact and shape_may_be_below_1 and constraints.highest(self.onset) >= rows.lowest_injury)

    def box(self) -> Box:
        """With the onset kept under the lowest injuring load."""
        (lower, upper), onset = super().box(), self.onset
        if not self._is_onset_fixed:
            lowest = self.model.rows.lowest_injury / self.curve.onset_unit
            upper[onset] = min(upper[onset], lower[onset] + (1 - _NEAREST) * (lowest - lower[onset]))
        return lower, upper

    def resting(self, theta: Array) -> Iterator[Resting]:
        yield from super().resting(theta)
        if self._is_onset_fixed:
            return
        onset = self.onset
        quantity = self.curve.parameters.quantities[onset.name]
        if self._is_at_lowest_injury(theta):
            yield Resting(quantity, "the lowest load that injured")
        elif is_near(theta[onset], np.array(self._range)):
            yield Resting(quantity, "its bound")
        elif is_near(theta[onset], self.kinks):
            yield Resting(quantity, "an uninjured specimen's load, where the likelihood has a kink")

    def _is_at_lowest_injury(self, theta: Array) -> bool:
        lowest = self.model.rows.lowest_injury
        room = lowest - theta[self.onset] * self.curve.onset_unit
        return bool(room <= 2 * _NEAREST * (lowest - self.model.floor))

    @cached_property
    def _range(self) -> tuple[float, float]:
        lower, upper = self.box()
        return lower[self.onset], upper[self.onset]

    @cached_property
    def kinks(self) -> Array:
        """The uninjured loads that the onset may pass, as entries of θ."""
        low, high = self._range
        loads = np.unique(self.model.rows.lower) / self.curve.onset_unit
        return loads[(loads > low) & (loads < high)]

    @cached_property
    def nodes(self) -> Array:
        """Where the onset's profile is tried: evenly, at and between kinks, and ever nearer the lowest injury."""
        low, high = self._range
        stride = max(1, int(np.ceil(len(self.kinks) / _MOST_KINKS)))
        edges = np.concatenate([[low], self.kinks[::stride], [high]])
        shares = np.concatenate([np.linspace(0, 1, 17)[1:-1], 1 - 10 ** -np.array([1.5, 2, 2.5, 3, 4, 5, 7])])
        smooth = np.concatenate([low + shares * (high - low), (edges[1:] + edges[:-1]) / 2])
        apart = np.abs(smooth[:, None] - edges).min(axis=1) > 1e-11 * (high - low)
        return np.unique(np.concatenate([edges, np.round(smooth[apart], 14)]))

    def _concave_profile(self) -> OnsetProfile:
        """Each call starts from the last one's answer."""
        last = None

        def at_onset(onset: float) -> Peak:
            nonlocal last
            problem = Concave(self.model, onset)
            peak = problem.solve(last)
            last = peak.point if peak.converged and peak.point[STEEPNESS] > 0 else None
            return peak._replace(point=problem.theta(peak.point))

        return at_onset

    def _best_onset(self, at_onset: OnsetProfile, likelihood: Likelihood) -> Peak | None:
        """The best of the profile's local maxima; None if there is only the rise without bound."""
        nodes = self.nodes
        peaks = [at_onset(node) for node in nodes]
        values = np.array([peak.value for peak in peaks])
        is_top = (values >= np.append(values[1:], -np.inf)) & (values > np.append(-np.inf, values[:-1]))
        if self.is_unbounded:
            is_top[-1] = False
        best = None
        for top in sorted(np.flatnonzero(is_top), key=lambda at: -values[at])[:_MOST_MAXIMA]:
            found = peaks[top]
            for neighbour in (top - 1, top + 1):
                if not 0 <= neighbour < len(nodes):
                    continue
                # The profile is smooth between two nodes; if it falls on leaving this one, nothing is there.
                if at_onset(nodes[top] + 1e-4 * (nodes[neighbour] - nodes[top])).value > values[top]:
                    low, high = sorted(nodes[[top, neighbour]])
                    inner = self._between(low, high, at_onset, likelihood)
                    found = inner if inner.value > found.value else found
            if best is None or found.value > best.value + 1e-10:
                best = found
        return best

    def _between(self, low: float, high: float, at_onset: OnsetProfile, likelihood: Likelihood) -> Peak:
        """The maximum between two nodes: roughly along the profile, then by Newton's method in all parameters."""
        options = {"xatol": 1e-3 * (high - low)}
        rough = at_onset(minimize_scalar(lambda onset: -at_onset(onset).value, bounds=(low, high), options=options).x)
        if not np.isfinite(rough.point).all():
            return rough
        lower, upper = self.box()
        lower[self.onset] = low
        upper[self.onset] = high
        polished = climb(likelihood, free_space(self.model), rough.point, (lower, upper), steps=30)
        return polished if polished.converged and polished.value > rough.value - 1e-9 else rough


class ShiftedProfile(OuterProfile):
    @cached_property
    def _search(self) -> ShiftedSearch:
        return ShiftedSearch(self.model)

    @cached_property
    def nodes(self) -> Array:
        nodes = np.unique(np.append(self._search.nodes, self.best))
        if self._search.is_unbounded:  # stop in the valley before the likelihood's rise without bound
            values = np.array([self.slice(node).peak.value for node in nodes])
            valley = np.where(nodes >= self.best, values, np.inf).argmin()
            nodes = nodes[: valley + 1]
        return nodes

    @property
    def kinks(self) -> Array:
        return self._search.kinks
