"""The search for a mixture: Newton's method from many starts.

A mixture's likelihood has several maxima, and with exact rows it is unbounded where a component collapses
onto one of them. The estimate is the best maximum at which both components are real.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk.classical.climbing import Box, Likelihood, climb, free_space
from bayesrisk.classical.estimate import NoMaximum
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.searches.base import Search
from bayesrisk.model.constraints import constraints_of
from bayesrisk.model.distribution import OfFamily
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


class MixtureSearch(Search):
    """`search_of` gives the search of each component alone."""

    def __init__(self, model: Model, search_of: Callable[[Model], Search]) -> None:
        super().__init__(model)
        self.curve, self.weight, self._search_of = model.single, model.curve.parameters["weight"], search_of

    def maximum(self, start: Array | None = None) -> Peak | NoMaximum:
        best_single = -np.inf
        for family, axis, *_ in self.curve.components:
            single = replace(self.curve, families=(family,), axes=(axis,))
            alone = self._search_of(Model(single, self.model.rows, constraints_of(single, {}))).maximum()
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
        best = super().maximum_of(likelihood)
        if best is not None and self.is_interchangeable and self.order(best.point) < 0:
            return best._replace(point=self._swapped(best.point))
        return best

    @property
    def _reach(self) -> Box:
        lower, upper = self.box()
        lower[self.weight] = -_LOGIT_REACH
        upper[self.weight] = _LOGIT_REACH
        for component in self.curve.components:
            lower[component.log_sigma] = -np.log(_SIGMA_FACTOR)
            upper[component.log_sigma] = min(upper[component.log_sigma], np.log(_SIGMA_FACTOR))
        return lower, upper

    def climb(self, likelihood: Likelihood, start: Array) -> Peak:
        return climb(likelihood, free_space(self.model), start, self._reach, steps=80)

    def is_sound(self, likelihood: Likelihood, peak: Peak) -> bool:
        space = free_space(self.model)
        if not peak.converged or not np.all((peak.point > self._reach[0])[space.free]):
            return False
        curvature = -likelihood(space)(peak.point[space.free])[2]
        return np.linalg.eigvalsh(curvature).min(initial=1.0) > 1e-3 and not self._is_collapsed(peak.point)

    def _swapped(self, theta: Array) -> Array:
        """The θ of the same curve with the components' names exchanged."""
        first, second = self.curve.components
        swapped = theta.copy()
        for own, other in ((first, second), (second, first)):
            swapped[own.location] = theta[other.location]
            swapped[own.log_sigma] = theta[other.log_sigma]
        swapped[self.weight] = -theta[self.weight]
        return swapped

    def _components_at(self, theta: Array) -> list[OfFamily]:
        return self.curve.of_families(self.curve.local(theta, np.zeros(len(self.curve.columns))))

    @property
    def is_interchangeable(self) -> bool:
        """Whether the components could swap names. If so, the first is the one with the lower median."""
        first, second = self.curve.components
        by_family = {first.log_sigma, second.log_sigma} if first.family.fixed_sigma else set()
        stated = set(self.model.constraints.fixed) - by_family
        return first.family is second.family and stated.isdisjoint(self.curve.parameters.local)

    def order(self, theta: Array) -> int:
        """1 if the second component has the higher median, else −1."""
        first, second = (each.load(0.5)[0] for each in self._components_at(theta))
        return 1 if first <= second else -1

    def starts(self) -> Iterator[Array]:
        for start in [*_SIDE_BY_SIDE, *_NARROW_WITHIN_WIDE]:
            yield self._theta_at(start)
            if not self.is_interchangeable:
                yield self._theta_at(start.mirrored())

    def _theta_at(self, start: _Start) -> Array:
        curve, fixed = self.curve, self.model.constraints.fixed
        loads, weights = tested_loads(self.model.rows, self.model.floor)
        medians = np.quantile(loads, start.shares, weights=weights, method="inverted_cdf")
        theta = np.zeros(curve.size)
        theta[self.weight] = special.logit(start.weight)
        for component, sigma in zip(curve.components, start.sigmas, strict=True):
            theta[component.log_sigma] = np.log(sigma)
            if component.log_sigma in fixed:
                theta[component.log_sigma] = fixed[component.log_sigma] - np.log(component.axis.spread)
        for component, at_zero, median in zip(curve.components, self._components_at(theta), medians, strict=True):
            theta[component.location] = component.axis.standardise(median) - at_zero.y(0.5)[0]
        return theta

    def _is_collapsed(self, theta: Array) -> bool:
        """Whether a component rests on under three specimens, or is a spike on fewer than ten."""
        weight = special.expit(theta[self.weight])
        specimens = self.model.rows.specimens * np.array([weight, 1 - weight])
        log_sigmas = np.array([theta[component.log_sigma] for component in self.curve.components])
        is_spike = np.ptp(log_sigmas) > np.log(10) and specimens[log_sigmas.argmin()] < 10
        return bool(specimens.min() < 2.5 or is_spike)
