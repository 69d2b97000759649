"""The fast path. The likelihood of a location-scale curve is concave, so there is one maximum or none."""

from typing import ClassVar

import numpy as np

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.classical.concave import STEEPNESS, Concave
from bayesrisk.classical.estimate import FALLING, UNSETTLED, Estimate, NoMaximum
from bayesrisk.classical.existence import why_no_maximum
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.profile import ConcaveProfile, Profile
from bayesrisk.classical.searches.base import Search


class ConcaveSearch(Search):
    problem: ClassVar[type[Concave]] = Concave

    @cached_property
    def _problem(self) -> Concave:
        return self.problem(self.model)

    def maximum(self, start: Array | None = None) -> Peak | NoMaximum:
        return concave_maximum(self._problem, start)

    def hessian(self, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            return self._problem.hessian_in_theta(theta)

    def highest_loglik(self, start: Array | None = None) -> float:
        return self._problem.solve(None if start is None else self._problem.coordinates(start)).value

    def profile(self, estimate: Estimate, x: Array) -> Profile:
        return ConcaveProfile(self._problem, x, self._problem.coordinates(estimate.theta))


def concave_maximum(problem: Concave, start: Array | None = None) -> Peak | NoMaximum:
    """In θ."""
    return why_no_maximum(problem) or solved(problem, start)


def solved(problem: Concave, start: Array | None) -> Peak | NoMaximum:
    """In θ, of a problem whose likelihood is known to fall in every direction."""
    peak = problem.solve(None if start is None else problem.coordinates(start))
    if peak.point[STEEPNESS] <= 1e-10:
        return FALLING
    return peak._replace(point=problem.theta(peak.point)) if peak.converged else UNSETTLED
