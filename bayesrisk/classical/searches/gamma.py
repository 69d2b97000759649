"""The search for a gamma curve.

With its shape held, the gamma is a location family on the logarithm, with a log-concave density. The shape
is the outer parameter, and Newton's method climbs in all parameters from the lognormal's sigma.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.classical.climbing import climb, free_space
from bayesrisk.classical.concave import Concave
from bayesrisk.classical.estimate import UNSETTLED, Estimate, NoMaximum
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.outer_profile import OuterProfile
from bayesrisk.classical.profile import ConcaveProfile, Profile
from bayesrisk.classical.searches.base import Search
from bayesrisk.classical.searches.concave import concave_maximum
from bayesrisk.model.families import FAMILIES
from bayesrisk.model.specification import Model
from bayesrisk.model.standard import Standard

# The search starts from a sigma of at most 3, and the profile goes as far as 30: a shape of about 0.001.
_WIDEST_START = 3.0
_WIDEST = 30.0


class GammaConcave(Concave):
    """`outer` is θ's log sigma. The factor before ε is 1, so the steepness in y is the axis's spread."""

    def _standard(self) -> Standard:
        return self.curve.family.errors(self.curve.axis.spread * math.exp(self.outer))[0]

    def _least_steepness(self) -> float:
        return 0.0

    def _held_steepness(self) -> float:
        return self.curve.axis.spread

    def theta(self, u: Array) -> Array:
        theta = super().theta(u)
        theta[self.curve.log_sigma] = self.outer
        return theta

    def coordinates(self, theta: Array) -> Array:
        return self.curve.axis.spread * self._at_unit_steepness(theta)

    def start_from(self, theta: Array) -> Array | None:
        """The scale of another shape is far off."""
        return self.coordinates(theta) if theta[self.curve.log_sigma] == self.outer else None


class GammaSearch(Search):
    def maximum(self, start: Array | None = None) -> Peak | NoMaximum:
        model, log_sigma = self.model, self.model.single.log_sigma
        if model.constraints.is_fixed(log_sigma):
            outer = model.constraints.fixed[log_sigma] - math.log(self.model.single.axis.spread)
            return concave_maximum(GammaConcave(model, outer), start)
        rough = concave_maximum(Concave(self._as_lognormal()))
        if isinstance(rough, NoMaximum):
            return rough
        if start is None:
            problem = GammaConcave(
                model, min(rough.point[log_sigma], np.log(_WIDEST_START / self.model.single.axis.spread))
            )
            start = problem.theta(problem.solve().point)
        peak = climb(self.numpy_likelihood, free_space(model), start, self.box())
        return peak if peak.converged else UNSETTLED

    def _as_lognormal(self) -> Model:
        """A gamma curve becomes a step, or flat, for the same rows as a lognormal one does."""
        curve, constraints = self.model.single, self.model.constraints
        lognormal = replace(curve, families=(FAMILIES["lognormal"],))
        fixed = {parameter: value for parameter, value in constraints.fixed.items() if parameter != curve.location}
        return Model(lognormal, self.model.rows, replace(constraints, fixed=fixed))

    def starts(self) -> Iterator[Array]:
        spread, start = self.model.single.axis.spread, np.zeros(self.model.single.size)
        start[self.model.single.location] = 2 * np.log(spread) / spread  # the mean is then among the tested loads
        yield start

    def profile(self, estimate: Estimate, x: Array) -> Profile:
        log_sigma = self.model.single.log_sigma
        if self.model.constraints.is_fixed(log_sigma):
            problem = GammaConcave(self.model, float(estimate.theta[log_sigma]))
            return ConcaveProfile(problem, x, problem.coordinates(estimate.theta))
        return GammaProfile(GammaConcave, self.model, estimate, log_sigma, x)


class GammaProfile(OuterProfile):
    @cached_property
    def nodes(self) -> Array:
        curve = self.model.curve
        widest = max(self.best, np.log(_WIDEST / curve.axis.spread))
        top = min(self.model.constraints.box(curve)[1][self.parameter], widest)
        return np.unique(np.append(np.linspace(self.best - 5, top, 12), self.best))

    def load_limit(self, risk: float, side: int, critical: float) -> float:
        """Where the shape can fall without end, the load runs off with it."""
        limit = super().load_limit(risk, side, critical)
        is_open = self.deviance(self.nodes[-1]) < critical
        return side * np.inf if is_open and side * self.model.curve.axis.standardise(limit) > 30 else limit
