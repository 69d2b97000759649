"""The search for a mixture: Newton's method from many starts.

A mixture's likelihood has several maxima, and with exact rows it is unbounded where a component collapses
onto one of them. The estimate is the best maximum at which both components are real.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk.classical.estimate import Estimate, NoMaximum
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.profile import Profile
from bayesrisk.classical.searches.base import Likelihood, Search, climb, free_space
from bayesrisk.classical.searches.singles import SINGLE_SEARCHES
from bayesrisk.model.constraints import constraints_of
from bayesrisk.model.curves import MixtureCurve
from bayesrisk.model.rows import tested_loads
from bayesrisk.model.specification import Model

_UNSUPPORTED = NoMaximum(
    "the data do not support two components. From every start, one of them vanished, merged with the other, "
    "or collapsed onto a few specimens. Use a single family."
)
# The search keeps each sigma within this factor of the tested loads' spread, and the weight's logit within ±12.
_SIGMA_FACTOR = 1e3
_LOGIT_REACH = 12.0


class _Start(NamedTuple):
    """The first component's weight; and for each, the share of tested loads below its median, and θ's sigma."""

    weight: float
    shares: tuple[float, float]
    sigmas: tuple[float, float]

    def mirrored(self) -> "_Start":
        return _Start(1 - self.weight, self.shares[::-1], self.sigmas[::-1])


_SIDE_BY_SIDE = [
    _Start(weight, (weight / 2, (1 + weight) / 2), (sigma, sigma))
    for weight, sigma in product((0.15, 0.35, 0.5, 0.65, 0.85), (0.2, 0.6))
]
_NARROW_WITHIN_WIDE = [_Start(0.5, (share, 0.5), (0.25, 1.5)) for share in (0.25, 0.5, 0.75)]


class MixtureSearch(Search[MixtureCurve]):
    why_no_profile = "a mixture's likelihood ratio does not follow χ²"

    def maximum(self, start: Array | None = None) -> Peak | NoMaximum:
        best_single = -np.inf
        for single in self.curve.singles:
            alone = SINGLE_SEARCHES[type(single)](Model(single, self.model.rows, constraints_of(single, {}))).maximum()
            if isinstance(alone, NoMaximum):
                return alone
            best_single = max(best_single, alone.value)
        if missing := self.too_few_loads():
            return missing
        peak = self.maximum_of(self.numpy_likelihood)
        fixed_by_family = sum(bool(family.fixed_sigma) for family in self.curve.families)
        holds_the_singles = len(self.model.constraints.fixed) == fixed_by_family
        if peak is None or (holds_the_singles and peak.value < best_single):
            return _UNSUPPORTED
        return peak

    def maximum_of(self, likelihood: Likelihood) -> Peak | None:
        lower, upper = self.box()
        lower[self.curve.weight] = -_LOGIT_REACH
        upper[self.curve.weight] = _LOGIT_REACH
        for component in self.curve.components:
            lower[component.log_sigma] = -np.log(_SIGMA_FACTOR)
            upper[component.log_sigma] = min(upper[component.log_sigma], np.log(_SIGMA_FACTOR))
        space, best = free_space(self.model), None
        for start in self._starts():
            peak = climb(likelihood, space, start, (lower, upper), steps=80)
            if not peak.converged or (best is not None and peak.value <= best.value + 1e-7):
                continue
            is_inside = np.all((peak.point > lower)[space.free])
            curvature = -likelihood(space)(peak.point[space.free])[2]
            is_strict = np.linalg.eigvalsh(curvature).min(initial=1.0) > 1e-3
            if is_inside and is_strict and not self._is_collapsed(peak.point):
                best = peak
        if best is not None and self.is_interchangeable and self.order(best.point) < 0:
            return best._replace(point=self.curve.swapped(best.point))
        return best

    def profile(self, estimate: Estimate, x: Array) -> Profile:
        raise NotImplementedError(self.why_no_profile)

    @property
    def is_interchangeable(self) -> bool:
        """Whether the components could swap names. If so, the first is the one with the lower median."""
        first, second = self.curve.components
        by_family = {first.log_sigma, second.log_sigma} if first.family.fixed_sigma else set()
        stated = set(self.model.constraints.fixed) - by_family
        return first.family is second.family and stated.isdisjoint(self.curve.parameters.local)

    def order(self, theta: Array) -> int:
        """1 if the second component has the higher median, else −1."""
        first, second = (each.load(0.5)[0] for each in self.curve.distributions(theta, 0.0))
        return 1 if first <= second else -1

    def _starts(self) -> Iterator[Array]:
        for start in [*_SIDE_BY_SIDE, *_NARROW_WITHIN_WIDE]:
            yield self._theta_at(start)
            if not self.is_interchangeable:
                yield self._theta_at(start.mirrored())

    def _theta_at(self, start: _Start) -> Array:
        curve, fixed = self.curve, self.model.constraints.fixed
        loads, weights = tested_loads(self.model.rows, self.model.floor)
        medians = np.quantile(loads, start.shares, weights=weights, method="inverted_cdf")
        theta = np.zeros(curve.size)
        theta[curve.weight] = special.logit(start.weight)
        for component, sigma in zip(curve.components, start.sigmas, strict=True):
            theta[component.log_sigma] = np.log(sigma)
            if component.log_sigma in fixed:
                theta[component.log_sigma] = fixed[component.log_sigma] - np.log(component.axis.spread)
        for component, at_zero, median in zip(curve.components, curve.distributions(theta, 0.0), medians, strict=True):
            theta[component.location] = component.axis.standardise(median) - at_zero.y(0.5)[0]
        return theta

    def _is_collapsed(self, theta: Array) -> bool:
        """Whether a component rests on under three specimens, or is a spike on fewer than ten."""
        weight = special.expit(theta[self.curve.weight])
        specimens = self.model.rows.specimens * np.array([weight, 1 - weight])
        log_sigmas = np.array([theta[component.log_sigma] for component in self.curve.components])
        is_spike = np.ptp(log_sigmas) > np.log(10) and specimens[log_sigmas.argmin()] < 10
        return bool(specimens.min() < 2.5 or is_spike)
