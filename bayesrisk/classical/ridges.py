"""The likelihood along each coefficient of sigma, far from its estimate.

Yes/no tests can be fitted by a step at one end of a covariate and a flat line at the other. So the likelihood may level
off, or rise again, as such a coefficient grows, and the curves that reach furthest lie along that ridge. No climb from
the estimate finds them, so the ridges are walked once, and their curves serve as starts.
"""

from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.classical.climbing import HOPELESS, Box, climb_by_steepness, free_space, numpy_likelihood, within_reach
from bayesrisk.classical.estimate import Estimate
from bayesrisk.model.parameters import Parameter, Role
from bayesrisk.model.specification import Model

# A ridge has no end. It is followed until the ratio of two rows' sigmas has changed by this factor.
_PARTED = 1e4
_STEPS = 8


class Slice(NamedTuple):
    """The best curve with one coefficient of sigma `held`. The `covariance` of θ is that with it held."""

    held: Parameter
    theta: Array
    loglik: float
    covariance: Array


def rooms(model: Model) -> dict[Parameter, float]:
    """How far θ's entry of each free coefficient of sigma is followed, to either side of its estimate."""
    curve = model.curve
    spans = cycle(np.ptp(model.rows.x[:, curve.columns.of_sigma], axis=0))
    pairs = zip(curve.parameters.with_role(Role.SIGMA_COEFFICIENT), spans, strict=False)
    return {each: np.log(_PARTED) / span for each, span in pairs if not model.constraints.is_fixed(each)}


class Ridges:
    """Those of one estimate, while lnL stays above `lowest`. Their `box` also keeps each coefficient in its room."""

    def __init__(self, model: Model, box: Box, estimate: Estimate) -> None:
        self.model, self.estimate, self.rooms = model, estimate, rooms(model)
        self.lowest = estimate.loglik - HOPELESS
        self.box = lower, upper = within_reach(model, box)
        for each, room in self.rooms.items():
            lower[each], upper[each] = estimate.theta[each] - room, estimate.theta[each] + room

    def above(self, level: float) -> list[list[Slice]]:
        """For each coefficient, in its rising order, the slices whose lnL is higher than `level`."""
        return [higher for ridge in self._slices if (higher := [each for each in ridge if each.loglik > level])]

    def are_neighbours(self, theta: Array, other: Array) -> bool:
        """Whether no coefficient differs by more than it does from one slice to the next."""
        return all(abs(theta[each] - other[each]) < room / _STEPS for each, room in self.rooms.items())

    @cached_property
    def _slices(self) -> list[list[Slice]]:
        found = []
        for each, room in self.rooms.items():
            distances = np.linspace(0, room, _STEPS + 1)
            found.append([*reversed(list(self._walk(each, -distances[1:]))), *self._walk(each, distances)])
        return found

    def _walk(self, held: Parameter, distances: Array) -> Iterator[Slice]:
        model, theta, likelihood = self.model, self.estimate.theta, numpy_likelihood(self.model)
        for value in theta[held] + distances:
            space = free_space(model).holding(held.index, value)
            theta, loglik, _ = climb_by_steepness(model, likelihood, space, theta, self.box)
            if not loglik > self.lowest:
                return
            bends, directions = np.linalg.eigh(np.nan_to_num(likelihood(space)(theta[space.free])[2]))
            directions = space.basis @ directions
            yield Slice(held, theta, loglik, directions / np.maximum(np.abs(bends), 1e-12) @ directions.T)
