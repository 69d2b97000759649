"""The search for a location-scale curve: its likelihood is concave, so there is one maximum or none."""

from typing import ClassVar

import numpy as np

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.classical.concave import Concave
from bayesrisk.classical.estimate import Estimate, NoMaximum
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.profile import ConcaveProfile, Profile
from bayesrisk.classical.searches.base import Search, concave_maximum
from bayesrisk.model.curves.location_scale import StandardCurve


class LocationScaleSearch(Search[StandardCurve]):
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
