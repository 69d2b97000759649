"""The search for a location-scale curve: its likelihood is concave, so there is one maximum or none."""

from typing import ClassVar

from bayesrisk._types import Array
from bayesrisk.classical.concave import Concave
from bayesrisk.classical.estimate import Estimate, NoMaximum
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.profile import ConcaveProfile, Profile
from bayesrisk.classical.searches.base import Search, concave_maximum
from bayesrisk.model.curves.location_scale import StandardCurve


class LocationScaleSearch(Search[StandardCurve]):
    problem: ClassVar[type[Concave]] = Concave

    def maximum(self, start: Array | None = None) -> Peak | NoMaximum:
        return concave_maximum(self.problem(self.model), start)

    def highest_loglik(self, start: Array | None = None) -> float:
        problem = self.problem(self.model)
        return problem.solve(None if start is None else problem.coordinates(start)).value

    def profile(self, estimate: Estimate, x: Array) -> Profile:
        problem = self.problem(self.model)
        return ConcaveProfile(problem, x, problem.coordinates(estimate.theta))
