"""Profile-likelihood limits: the extremes of the curves whose deviance stays within a critical value.

The deviance of a curve is twice the fall of its log-likelihood from the maximum. In the concave coordinates
u, the curves through a point (y, z) satisfy the linear constraint τ·y − b·(1, x) = z. A limit of a load
holds z and moves y until the best such curve has the critical deviance; a limit of a risk holds y and moves z.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from scipy.optimize import brentq

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.classical.concave import LINEAR, STEEPNESS, Concave
from bayesrisk.model.axis import Axis

# A limit further than this many spreads of the tested loads is unbounded.
FAR = 1e6
# Under this steepness, the best curve counts as flat.
_FLAT = 1e-4

# From a value of y or z, and a curve to start from: the deviance of the best curve there, and that curve.
Deviance = Callable[[float, Array], tuple[float, Array]]


class Profile(Protocol):
    """Limits at one point of the covariates. `side` is −1 for the lower limit, and 1 for the upper."""

    def load_limit(self, risk: float, side: int, critical: float) -> float: ...

    def risk_limit(self, load: float, side: int, critical: float) -> float: ...

    def far_deviance(self, risk: float, side: int) -> float:
        """The deviance that an infinitely distant limit costs: a lower critical value gives a finite one."""


class MemberProfile(Profile, Protocol):
    """What an average asks of each family's profile besides. y is a standardised g(load)."""

    def signed_root(self, load: float, risk: float) -> float:
        """The root of the deviance of the best curve that has `risk` at `load`: positive above the fitted load."""

    def error_of_z(self, y: float) -> float:
        """Of the risk's score at y."""

    def error_of_y(self, y: float) -> float:
        """Of the load at the risk that y has."""


def furthest(axis: Axis, far: float) -> float:
    """The furthest y that is searched: `far`, unless its load would overflow."""
    return min(far, (600.0 - abs(axis.centre)) / axis.spread) if axis.log else far


class ConcaveProfile:
    """The profile of a concave problem."""

    def __init__(self, problem: Concave, x: Array, start: Array | None) -> None:
        self.problem = problem
        self.columns = problem.columns_at(x)
        self.peak = problem.solve(start)

    @cached_property
    def _covariance(self) -> Array:
        basis = self.problem.space.basis
        with np.errstate(all="ignore"):  # it only guides the search, so a floor may stand in where it is singular
            information = np.nan_to_num(-basis.T @ self.problem(self.peak.point)[2] @ basis)
        return basis @ np.linalg.pinv(information + 1e-12 * np.eye(len(information))) @ basis.T

    def deviance(self, y: float, z: float, near: Array) -> tuple[float, Array]:
        """Of the best curve through (y, z), and that curve; the search starts from `near`."""
        problem, row = self.problem, np.concatenate([[y], -self.columns])
        space = problem.space.restricted(row, z, problem.steepness_only)
        if space is problem.space:  # the fixed parameters already settle z at this y
            return (0.0 if abs(row @ near - z) < 1e-12 else np.inf), near
        along = self._covariance @ row
        start = near + along * (z - row @ near) / max(row @ along, 1e-300)
        peak = problem.solve(start if start[STEEPNESS] > 0.2 * near[STEEPNESS] else None, space)
        return 2 * (self.peak.value - peak.value), peak.point if np.isfinite(peak.value) else near

    def signed_root(self, load: float, risk: float) -> float:
        problem, u = self.problem, self.peak.point
        y, z = float(problem.curve.axis.standardise(load - problem.onset)), float(problem.standard.quantile(risk))
        if not np.isfinite(y):
            return y
        deviance = self.deviance(y, z, u)[0]
        return float(np.sign(u[STEEPNESS] * y - self.columns @ u[LINEAR] - z) * np.sqrt(max(deviance, 0.0)))

    def error_of_z(self, y: float) -> float:
        row = np.concatenate([[y], -self.columns])
        return float(np.sqrt(max(row @ self._covariance @ row, 1e-20)))

    def error_of_y(self, y: float) -> float:
        return self.error_of_z(y) / self.peak.point[STEEPNESS]

    def load_limit(self, risk: float, side: int, critical: float) -> float:
        problem, u = self.problem, self.peak.point
        z = float(problem.standard.quantile(risk))
        steepness = max(u[STEEPNESS], _FLAT)
        y = float(np.clip((z + self.columns @ u[LINEAR]) / steepness, -FAR, FAR))
        if u[STEEPNESS] < _FLAT:  # a flat curve passes every load on one side, and on the other is far off
            if side * y > 0:
                return np.inf if side > 0 else problem.onset or -np.inf
            y *= 100
        unit = side * min(self.error_of_z(y) / steepness, 3.0)
        limit = self._reach(lambda at, near: self.deviance(at, z, near), y, unit, critical, FAR + abs(y))
        if limit == -np.inf and not problem.onset:
            return limit
        return float(problem.onset + problem.curve.axis.restore(limit))

    def risk_limit(self, load: float, side: int, critical: float) -> float:
        problem, u = self.problem, self.peak.point
        y = float(problem.curve.axis.standardise(load - problem.onset))
        if y == -np.inf:
            return 0.0
        # Beyond these two values of z, a risk is 0 or 1 to any use.
        lowest, highest = problem.standard.quantile(np.array([1e-30, 1 - 1e-15]))
        centre = u[STEEPNESS] * y - self.columns @ u[LINEAR]
        start = np.clip(centre, lowest, highest)
        end = highest if side > 0 else lowest
        if start == end or (start != centre and self.deviance(y, start, u)[0] >= critical):
            return float(problem.standard.cdf(np.array(centre)))
        unit = side * min(self.error_of_z(y), 5.0)
        z = self._reach(lambda at, near: self.deviance(y, at, near), start, unit, critical, abs(end - start))
        return float(problem.standard.cdf(np.array(z)))

    def far_deviance(self, risk: float, side: int) -> float:
        return self.deviance(side * FAR, float(self.problem.standard.quantile(risk)), self.peak.point)[0]

    def _reach(self, deviance: Deviance, centre: float, unit: float, critical: float, room: float) -> float:
        near = self.peak.point

        def root(at: float) -> float:
            nonlocal near
            found, near = deviance(at, near)
            return float(np.sqrt(max(found, 0.0)))

        return reach(root, centre, unit, critical, room)


def reach(
    root: Callable[[float], float],
    centre: float,
    unit: float,
    critical: float,
    room: float,
    at_centre: float = 0.0,
    noise: float = 0.0,
) -> float:
    """Where the `root` of a deviance reaches that of `critical`, going out from `centre`.

    `unit` is about one standard error, with the sign of the direction. The result is infinite if that does not happen
    within the distance `room`. The root is nearly linear in the distance, which is why the search works on it.
    A root that is only known to within `noise` has arrived when it is that near. What is then left of the way is
    interpolated towards the nearest point on the other side, which needs no further deviance.
    """
    target = np.sqrt(max(critical, 0.0))
    if at_centre >= target or not room:
        return centre
    known = {0.0: at_centre - target}

    def excess(distance: float) -> float:
        if distance not in known:
            known[distance] = np.clip(root(centre + unit * distance), -100.0, 100.0) - target
        return known[distance]

    furthest = room / abs(unit)
    inside, outside = 0.0, min(target, furthest)
    while excess(outside) < 0:
        if outside == furthest:
            return float(np.sign(unit) * np.inf)
        growth = 1.05 * target / max(excess(outside) + target, 0.1 * target)
        if inside:
            growth = max(growth, 1.5 * outside / inside)
        inside, outside = outside, min(outside * growth, furthest)
    last = brentq(lambda at: excess(at) * (abs(excess(at)) > noise), inside, outside, xtol=max(noise, 1e-8), rtol=1e-9)
    if left := excess(last):
        across = min((at for at in known if known[at] * left <= 0), key=lambda at: abs(at - last))
        last += (across - last) * left / (left - known[across])
    return centre + unit * last
