"""Profile limits of any curve, from the deviance of the best curve through a point, which through_point.py finds.

A band has hundreds of limits of risks, so each is first sought directly, on the edge of the likelihood region. The
search through the point then only has to confirm that no other way goes further.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from bayesrisk._types import Array
from bayesrisk.classical.climbing import HOPELESS, Box
from bayesrisk.classical.estimate import Estimate
from bayesrisk.classical.newton import furthest_at_level
from bayesrisk.classical.profile import furthest, reach
from bayesrisk.classical.through_point import ThroughPoint
from bayesrisk.model.specification import Model

# A limit further than this many spreads of the tested loads is unbounded.
_FAR = 1e4
# The climb ends within 1e-6 of the best lnL, so the root of a deviance is no more exact than this.
_NOISE = 1e-6
_AT_THE_LIMIT = 10 * _NOISE
# The risks beyond which a risk is 0 or 1 to any use.
_EXTREMES = np.array([1e-30, 1 - 1e-12])


class GeneralProfile(ThroughPoint):
    """At the covariates `x`. `box` has the bounds on θ."""

    def __init__(self, model: Model, box: Box, estimate: Estimate, x: Array) -> None:
        super().__init__(model, box, estimate, x)
        self._furthest = furthest(self.axis, _FAR)

    def _outermost(self, quantity: Callable[[Array], Array], side: int, critical: float) -> Array:
        """The θ from which a limit is sought. Between the estimate and a ridge, the deviance may pass `critical`."""
        inside = [each.theta for ridge in self.ridges.above(self.estimate.loglik - critical / 2) for each in ridge]
        if not inside:
            return self.estimate.theta
        thetas = np.array([self.estimate.theta, *inside])
        with np.errstate(all="ignore"):
            return thetas[np.nan_to_num(side * quantity(thetas), nan=-np.inf).argmax()]

    def load_limit(self, risk: float, side: int, critical: float) -> float:
        if risk >= self.fitted.ceiling:
            return np.inf if side > 0 else self._lowest_beyond_the_ceiling(risk, critical)

        def y_of(theta: Array) -> Array:
            return self.axis.standardise(self._at(theta).load(risk))[..., 0]

        theta = self._outermost(y_of, side, critical)
        y = float(np.clip(y_of(theta), -self._furthest, self._furthest))
        unit, room = side * min(self.error_of_y(y), 1.0), self._furthest - side * y
        limit = self._reach(lambda at: (self.axis.restore(at), risk), theta, y, unit, critical, room)
        return limit if np.isinf(limit) else float(self.axis.restore(limit))

    def _lowest_beyond_the_ceiling(self, risk: float, critical: float) -> float:
        """The fitted curve never reaches the risk, but others may. The best does so at some load, or far out."""
        plateau = float(self.axis.standardise(self.fitted.load(0.99 * self.fitted.ceiling))[0])
        places = np.minimum(plateau + np.array([0.0, 0.5, 2.0, 8.0, np.inf]), self._furthest)
        theta = self.estimate.theta
        for y in places:
            if (deviance := self.deviance(self.axis.restore(y), risk, theta)[0]) < critical:
                unit, room = -max(0.3, abs(y - plateau) / 4), self._furthest + y
                limit = self._reach(lambda at: (self.axis.restore(at), risk), theta, y, unit, critical, room, deviance)
                return limit if np.isinf(limit) else float(self.axis.restore(limit))
        return np.inf

    def risk_limit(self, load: float, side: int, critical: float) -> float:
        if load <= self.model.floor:
            return 0.0
        least, most = self.fitted.score_of_risk(_EXTREMES)
        theta = self._outermost(partial(self._score, load=load), side, critical)
        centre = self._score(theta, load)
        start = float(np.clip(centre, least, most))

        def point_at(score: float) -> tuple[float, float]:
            return load, float(self.fitted.risk_of_score(score))

        room = most - start if side > 0 else start - least
        if not room or (start != centre and self.deviance(*point_at(start), theta)[0] >= critical):
            return float(self._at(theta).risk(load)[0])
        if (score := self._on_the_edge(load, side, critical, start, room)) is not None:
            return point_at(score)[1]
        unit = side * min(self.error_of_z(float(self.axis.standardise(load))), 1.0)
        return point_at(self._reach(point_at, theta, start, unit, critical, room))[1]

    def _on_the_edge(self, load: float, side: int, critical: float, centre: float, room: float) -> float | None:
        """The score at the limit, if Newton's method finds it within `room` and no other way goes further."""
        coordinates, level = self._coordinates, self.estimate.loglik - critical / 2
        of_score, box = self._differenced(lambda free: self._score(self._thetas(free), load), load)
        start = coordinates.inward(self.estimate.theta[self.space.free])
        if (found := furthest_at_level(of_score, side, self._likelihood, level, start, *box)) is None:
            return None
        point, multiplier = found
        theta = self.space.point(coordinates.outward(point))
        score = float(self._score(theta, load))
        if not 0 < side * (score - centre) < room:
            return None
        deviance = self.deviance(load, float(self.fitted.risk_of_score(score)), theta, multiplier=multiplier)[0]
        return score if abs(deviance - critical) < _AT_THE_LIMIT else None

    def far_deviance(self, risk: float, side: int) -> float:
        return self.deviance(self.axis.restore(side * self._furthest), risk, self.estimate.theta)[0]

    def signed_root(self, load: float, risk: float) -> float:
        if load <= self.model.floor:
            return -np.inf
        deviance = self.deviance(load, risk, self.estimate.theta)[0]
        return float(np.sign(self.fitted.risk(load)[0] - risk) * np.sqrt(deviance))

    def error_of_z(self, y: float) -> float:
        return math.sqrt(self._variance(self.axis.restore(y), self.estimate))

    def error_of_y(self, y: float) -> float:
        with np.errstate(all="ignore"):
            below, above = self.fitted.score(self.axis.restore(y + np.array([-1e-4, 1e-4])))
            return float(self.error_of_z(y) / np.fmax((above - below) / 2e-4, 1e-6))

    def _reach(
        self,
        point_at: Callable[[float], tuple[float, float]],
        near: Array,
        centre: float,
        unit: float,
        critical: float,
        room: float,
        at_centre: float = 0.0,
    ) -> float:
        """As `reach`, along a line of loads and risks. Each search also starts `near` the last one's end.

        At first only the most promising way is climbed. The others are tried just beyond the limit that this gives.
        """

        def root(at: float, ways: int | None) -> float:
            nonlocal near
            deviance, theta = self.deviance(*point_at(at), near, ways)
            near = theta if deviance < critical + 2 * HOPELESS else near
            return float(np.sqrt(deviance))

        at_limit, limit = np.sqrt(at_centre), centre
        for ways in (1, 1, None):
            limit = reach(partial(root, ways=ways), limit, unit, critical, room - abs(limit - centre), at_limit, _NOISE)
            if (
                np.isinf(limit)
                or (at_limit := root(limit + unit * _AT_THE_LIMIT, None)) ** 2 > critical - _AT_THE_LIMIT
            ):
                break
            unit /= 4
        return limit
