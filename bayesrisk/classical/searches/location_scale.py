"""The search for a location-scale curve: its likelihood is concave, so there is one maximum or none."""

import numpy as np

from bayesrisk._types import Array
from bayesrisk.classical.concave import Concave
from bayesrisk.classical.estimate import Estimate, NoMaximum
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.profile import ConcaveProfile, Profile
from bayesrisk.classical.searches.base import Likelihood, Search, climb, concave_maximum, free_space
from bayesrisk.model.curves import LocationScaleCurve


class LocationScaleSearch(Search[LocationScaleCurve]):
    def maximum(self, start: Array | None = None) -> Peak | NoMaximum:
        return concave_maximum(Concave(self.model), start)

    def maximum_of(self, likelihood: Likelihood) -> Peak | None:
        at_the_tested_loads = np.zeros(self.curve.size)
        return climb(likelihood, free_space(self.model), at_the_tested_loads, self.box(), steps=2000)

    def profile(self, estimate: Estimate, x: Array) -> Profile:
        problem = Concave(self.model)
        return ConcaveProfile(problem, x, problem.coordinates(estimate.theta))
