"""Profile-likelihood limits: the extremes of the curves whose deviance stays within a critical value."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from bayesrisk._types import Array
from bayesrisk.classical import search
from bayesrisk.classical.concave import Concave, outer_place
from bayesrisk.classical.mle import Estimate
from bayesrisk.model.curve import THRESHOLD
from bayesrisk.model.specification import Model

# A limit further than this many spreads of the tested loads is unbounded.
_FAR = 1e6
_OUTER_NODES = 9


class _Slice:
    """The profile of a concave problem. Curves through the point (y, z) satisfy τ·y − b·(1, x) = z."""

    def __init__(self, problem: Concave, x: Array, start: Array | None) -> None:
        self.problem, self.ones = problem, np.concatenate([[1.0], x])
        self.peak = problem.solve(start)

    @cached_property
    def covariance(self) -> Array:
        basis = self.problem.space.basis
        with np.errstate(all="ignore"):  # it only guides the search, so a floor may stand in where it is singular
            information = np.nan_to_num(-basis.T @ self.problem(self.peak.point)[2] @ basis)
        return basis @ np.linalg.pinv(information + 1e-12 * np.eye(len(information))) @ basis.T

    def drop(self, y: float, z: float, near: Array) -> tuple[float, Array]:
        """The deviance of the best curve through (y, z), and that curve; the search starts from `near`."""
        problem, row = self.problem, np.concatenate([[y], -self.ones])
        space = problem.space.restricted(row, z, problem.steepness_only)
        if space is problem.space:
            return (0.0 if abs(row @ near - z) < 1e-12 else np.inf), near
        along = self.covariance @ row
        start = near + along * (z - row @ near) / max(row @ along, 1e-300)
        peak = problem.solve(start if start[0] > 0.2 * near[0] else None, space)
        return 2 * (self.peak.value - peak.value), peak.point if np.isfinite(peak.value) else near

    def _se(self, y: float) -> float:
        row = np.concatenate([[y], -self.ones])
        return float(np.sqrt(max(row @ self.covariance @ row, 1e-20)))

    def load_limit(self, risk: float, side: int, critical: float) -> float:
        problem, u = self.problem, self.peak.point
        z = float(problem.standard.quantile(risk))
        steepness = max(u[0], 1e-4)
        y = float(np.clip((z + self.ones @ u[1:]) / steepness, -_FAR, _FAR))
        if u[0] < 1e-4:  # a flat curve is best: it passes every load on one side, and on the other is far off
            if side * y > 0:
                return np.inf if side > 0 else problem.threshold or -np.inf
            y *= 100
        unit = side * min(self._se(y) / steepness, 3.0)
        limit = self._reach(lambda at, near: self.drop(at, z, near), y, unit, critical, _FAR + abs(y))
        if limit == -np.inf and not problem.threshold:
            return limit
        return float(problem.threshold + problem.model.curve.axis.restore(limit))

    def risk_limit(self, load: float, side: int, critical: float) -> float:
        problem, u = self.problem, self.peak.point
        y = float(problem.model.curve.axis.standardise(load - problem.threshold))
        if y == -np.inf:
            return 0.0
        # Beyond these two values of z, a risk is 0 or 1 to any use.
        lowest, highest = problem.standard.quantile(np.array([1e-30, 1 - 1e-15]))
        centre = u[0] * y - self.ones @ u[1:]
        start, end = np.clip(centre, lowest, highest), highest if side > 0 else lowest
        if start == end or (start != centre and self.drop(y, start, u)[0] >= critical):
            return float(np.exp(problem.standard.log_cdf(np.array(centre))))
        unit = side * min(self._se(y), 5.0)
        z = self._reach(lambda at, near: self.drop(y, at, near), start, unit, critical, abs(end - start))
        return float(np.exp(problem.standard.log_cdf(np.array(z))))

    def far_drop(self, risk: float, side: int) -> float:
        return self.drop(side * _FAR, float(self.problem.standard.quantile(risk)), self.peak.point)[0]

    def _reach(
        self,
        drop: Callable[[float, Array], tuple[float, Array]],
        centre: float,
        unit: float,
        critical: float,
        room: float,
    ) -> float:
        """Where the deviance reaches `critical`, going out from `centre`; `unit` is about one standard error.

        It is infinite if that does not happen within the distance `room`.
        """
        near, target = self.peak.point, np.sqrt(max(critical, 0.0))
        known = {0.0: -target}

        def excess(distance: float) -> float:
            nonlocal near
            if distance not in known:
                deviance, near = drop(centre + unit * distance, near)
                known[distance] = np.sqrt(np.clip(deviance, 0.0, 1e4)) - target
            return known[distance]

        furthest = room / abs(unit)
        inside, outside = 0.0, min(target, furthest)
        while target and excess(outside) < 0:
            if outside == furthest:
                return float(np.sign(unit) * np.inf)
            growth = 1.05 * target / max(excess(outside) + target, 0.1 * target)
            growth = max(growth, 1.5 * outside / inside) if inside else growth
            inside, outside = outside, min(outside * growth, furthest)
        return centre + unit * brentq(excess, inside, outside, xtol=1e-8, rtol=1e-9) if target else centre


class Profile:
    """Limits at one point of the covariates. With an outer parameter, they are extremes over it too."""

    def __init__(self, model: Model, estimate: Estimate, x: Array) -> None:
        self.model, self.estimate, self.x = model, estimate, x
        place = outer_place(model.curve)
        self.best = 0.0 if place is None else float(estimate.theta[place])
        self.has_outer = place is not None and place not in model.constraints.fixed
        self._slices: dict[float, _Slice] = {}
        self._ranges: dict[float, list[Array]] = {}

    def load_limit(self, risk: float, side: int, critical: float) -> float:
        limit = self._extreme(lambda part, left: part.load_limit(risk, side, left), side, critical)
        # Where the gamma's shape can fall without end, the load runs off with it.
        is_open = self.has_outer and not self.model.curve.has_threshold and self._drop(self._nodes[-1]) < critical
        return side * np.inf if is_open and side * self.model.curve.axis.standardise(limit) > 30 else limit

    def risk_limit(self, load: float, side: int, critical: float) -> float:
        return self._extreme(lambda part, left: part.risk_limit(load, side, left), side, critical)

    def far_drop(self, risk: float, side: int) -> float:
        """The deviance that an infinitely distant limit costs: a lower critical value gives a finite one."""
        outers = [self.best, *self._nodes] if self.has_outer else [self.best]
        return min(self._drop(outer) + self._slice(outer).far_drop(risk, side) for outer in outers)

    def _slice(self, outer: float) -> _Slice:
        if outer not in self._slices:
            problem = Concave(self.model, outer)
            start = None if problem.is_gamma and outer != self.best else problem.coordinates(self.estimate.theta)
            if len(self._slices) * len(self.model.rows) > 2e6:
                self._slices.clear()
            self._slices[outer] = _Slice(problem, self.x, start)
        return self._slices[outer]

    def _drop(self, outer: float) -> float:
        return float(np.clip(2 * (self.estimate.loglik - self._slice(outer).peak.value), 0.0, 1e6))

    @cached_property
    def _nodes(self) -> Array:
        if not self.model.curve.has_threshold:
            top = min(search.box(self.model)[1][1], max(self.best, np.log(30 / self.model.curve.axis.spread)))
            return np.unique(np.append(np.linspace(self.best - 5, top, 12), self.best))
        nodes = np.unique(np.append(search.threshold_nodes(self.model), self.best))
        if search.is_unbounded(self.model):  # stop in the valley before the likelihood's rise without bound
            values = np.array([self._slice(node).peak.value for node in nodes])
            nodes = nodes[: np.where(nodes >= self.estimate.theta[THRESHOLD], values, np.inf).argmin() + 1]
        return nodes

    def _allowed(self, critical: float) -> list[Array]:
        """Points spread over each stretch of the outer parameter whose deviance is within `critical`."""
        if critical not in self._ranges:
            nodes = self._nodes
            inside = np.array([False, *(self._drop(node) < critical for node in nodes), False])

            def edge(within: int, beyond: int) -> float:
                if not 0 <= beyond < len(nodes):
                    return nodes[within]
                return brentq(lambda outer: self._drop(outer) - critical, nodes[within], nodes[beyond], xtol=1e-9)

            shares = (1 - np.cos(np.linspace(0, np.pi, _OUTER_NODES))) / 2
            self._ranges[critical] = []
            for first, after in np.flatnonzero(np.diff(inside)).reshape(-1, 2):
                low, high = edge(first, first - 1), edge(after - 1, after)
                kinks = search.threshold_kinks(self.model) if self.model.curve.has_threshold else np.empty(0)
                kinks = kinks[(kinks > low) & (kinks < high)]
                self._ranges[critical].append(np.unique([*low + shares * (high - low), *kinks[:: len(kinks) // 8 + 1]]))
        return self._ranges[critical]

    def _extreme(self, limit: Callable[[_Slice, float], float], side: int, critical: float) -> float:
        if not self.has_outer:
            return limit(self._slice(self.best), critical)

        def reach(outer: float) -> float:
            return side * limit(self._slice(outer), critical - self._drop(outer))

        best = -np.inf
        for points in self._allowed(critical):
            values = [reach(point) for point in points]
            at = int(np.argmax(values))
            around = points[[max(at - 1, 0), min(at + 1, len(points) - 1)]]
            best = max(best, values[at])
            inward = points[at] + 0.02 * (around.mean() - points[at])
            if np.isfinite(values[at]) and (0 < at < len(points) - 1 or reach(inward) > values[at]):
                tolerance = {"xatol": 3e-3 * np.ptp(around)}
                best = max(best, -minimize_scalar(lambda outer: -reach(outer), bounds=around, options=tolerance).fun)
        return side * best
