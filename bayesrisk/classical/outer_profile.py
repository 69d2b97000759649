"""Profile limits of a curve that has an outer parameter, such as an onset.

Each value of the outer parameter gives a concave slice, and uses up some of the critical deviance. A limit
is the extreme, over those values, of the slice's own limit at the deviance that is left.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from bayesrisk._types import Array
from bayesrisk.classical.concave import Concave
from bayesrisk.classical.estimate import Estimate
from bayesrisk.classical.profile import ConcaveProfile
from bayesrisk.model.parameters import Parameter
from bayesrisk.model.specification import Model

_POINTS = 9
_MOST_KINKS = 8
# Slices × rows that are kept.
_KEPT_ROWS = 2e6


class OuterProfile(ABC):
    """`problem` makes the concave problem at a value of the outer `parameter`."""

    def __init__(
        self, problem: type[Concave], model: Model, estimate: Estimate, parameter: Parameter, x: Array
    ) -> None:
        self.problem, self.model, self.estimate, self.parameter, self.x = problem, model, estimate, parameter, x
        self.best = float(estimate.theta[parameter])
        self._slices: dict[float, ConcaveProfile] = {}
        self._stretches: dict[float, list[Array]] = {}

    @property
    @abstractmethod
    def nodes(self) -> Array:
        """Rising values of the outer parameter that span its range, the best among them."""

    @property
    def kinks(self) -> Array:
        """Where the likelihood is not smooth in the outer parameter."""
        return np.empty(0)

    def load_limit(self, risk: float, side: int, critical: float) -> float:
        return self.extreme(lambda part, left: part.load_limit(risk, side, left), side, critical)

    def risk_limit(self, load: float, side: int, critical: float) -> float:
        return self.extreme(lambda part, left: part.risk_limit(load, side, left), side, critical)

    def far_deviance(self, risk: float, side: int) -> float:
        outers = [self.best, *self.nodes]
        return min(self.deviance(outer) + self.slice(outer).far_deviance(risk, side) for outer in outers)

    def slice(self, outer: float) -> ConcaveProfile:
        if outer not in self._slices:
            if len(self._slices) * len(self.model.rows) > _KEPT_ROWS:
                self._slices.clear()
            problem = self.problem(self.model, outer)
            self._slices[outer] = ConcaveProfile(problem, self.x, problem.start_from(self.estimate.theta))
        return self._slices[outer]

    def deviance(self, outer: float) -> float:
        """Of the best curve with this value of the outer parameter."""
        return float(np.clip(2 * (self.estimate.loglik - self.slice(outer).peak.value), 0.0, 1e6))

    def _allowed(self, critical: float) -> list[Array]:
        """Points spread over each stretch of the outer parameter whose deviance is within `critical`."""
        if critical in self._stretches:
            return self._stretches[critical]
        nodes = self.nodes
        inside = np.array([False, *(self.deviance(node) < critical for node in nodes), False])

        def edge(within: int, beyond: int) -> float:
            if not 0 <= beyond < len(nodes):
                return nodes[within]
            return brentq(lambda outer: self.deviance(outer) - critical, nodes[within], nodes[beyond], xtol=1e-9)

        shares = (1 - np.cos(np.linspace(0, np.pi, _POINTS))) / 2  # crowded at the edges, where limits change fast
        stretches = self._stretches[critical] = []
        for first, after in np.flatnonzero(np.diff(inside)).reshape(-1, 2):
            low, high = edge(first, first - 1), edge(after - 1, after)
            kinks = self.kinks[(self.kinks > low) & (self.kinks < high)]
            stretches.append(np.union1d(low + shares * (high - low), kinks[:: len(kinks) // _MOST_KINKS + 1]))
        return stretches

    def extreme(self, limit: Callable[[ConcaveProfile, float], float], side: int, critical: float) -> float:
        """Of any `limit` that a slice has at the deviance that is left."""

        def reach(outer: float) -> float:
            return side * limit(self.slice(outer), critical - self.deviance(outer))

        best = -np.inf
        for points in self._allowed(critical):
            values = [reach(point) for point in points]
            at = int(np.argmax(values))
            best = max(best, values[at])
            around = points[[max(at - 1, 0), min(at + 1, len(points) - 1)]]
            inward = points[at] + 0.02 * (around.mean() - points[at])
            if np.isfinite(values[at]) and (0 < at < len(points) - 1 or reach(inward) > values[at]):
                tolerance = {"xatol": 3e-3 * np.ptp(around)}
                best = max(best, -minimize_scalar(lambda outer: -reach(outer), bounds=around, options=tolerance).fun)
        return side * best
