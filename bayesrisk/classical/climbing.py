"""Newton's method in θ, within what a model's constraints allow."""

from collections.abc import Callable

import numpy as np

from bayesrisk._types import Array
from bayesrisk.classical.newton import Objective, Peak, Subspace, maximise
from bayesrisk.model.derivatives import derivatives
from bayesrisk.model.parameters import Role, indices
from bayesrisk.model.specification import Model

# The likelihood, as a function of the free entries of a subspace of θ.
Likelihood = Callable[[Subspace], Objective]
Box = tuple[Array, Array]

# The steepness at which a curve counts as flat.
FLAT = 1e-4
# A start that is worse than the best curve so far by this much in lnL is not climbed.
HOPELESS = 10.0


def numpy_likelihood(model: Model) -> Likelihood:
    return lambda space: space.reduce(lambda theta: derivatives(model.curve, theta, model.rows).total())


def free_space(model: Model) -> Subspace:
    """The θ that respect the fixed parameters. Coefficients are taken first, as an intercept depends on them."""
    space, fixed = Subspace.whole(model.curve.size), model.constraints.fixed
    for parameter in sorted(fixed, key=lambda each: -each.index):
        matrix, offset = model.curve.affine
        size = abs(matrix[parameter, parameter])
        others = np.arange(len(offset)) != parameter.index
        space = space.restricted(matrix[parameter] / size, (fixed[parameter] - offset[parameter]) / size, others)
    return space


def climb(likelihood: Likelihood, space: Subspace, start: Array, box: Box, steps: int = 300) -> Peak:
    """The local maximum in θ that Newton's method reaches from `start`."""
    free, (lower, upper) = space.free, box
    peak = maximise(likelihood(space), start[free], lower[free], upper[free], 2 + np.abs(start).max(), steps)
    return peak._replace(point=space.point(peak.point))


class BySteepness:
    """Coordinates for the free entries of θ, in which a flat curve is an ordinary bound and no endless valley.

    As in concave.py, each free sigma becomes the steepness τ = 1/sigma, and its locations and coefficients are
    multiplied by τ. `steepnesses` has the places of the former.
    """

    def __init__(self, model: Model, space: Subspace) -> None:
        curve, place = model.curve, {entry: at for at, entry in enumerate(space.free.tolist())}
        self._scaled: dict[int, list[int]] = {}
        for member, part in zip(curve.members, curve.parts, strict=True):
            entries = [part.start + at for at in indices([member.log_sigma, *member.intercepts, *member.coefficients])]
            if entries[0] in place and member.family.has_sigma_as_factor and not member.weight:
                self._scaled[place[entries[0]]] = [place[entry] for entry in entries[1:] if entry in place]
        self.steepnesses = list(self._scaled)

    def inward(self, free: Array) -> Array:
        point = free.copy()
        for at, scaled in self._scaled.items():
            point[..., at] = np.exp(-free[..., at])
            point[..., scaled] *= point[..., at, None]
        return point

    def outward(self, point: Array) -> Array:
        free = point.copy()
        for at, scaled in self._scaled.items():
            free[..., at] = -np.log(point[..., at])
            free[..., scaled] /= point[..., at, None]
        return free

    def bounds(self, lower: Array, upper: Array, flattest: float) -> Box:
        """From those on the free entries, of which the scaled ones have none."""
        at, least, most = self.steepnesses, lower.copy(), upper.copy()
        least[at], most[at] = np.maximum(np.exp(-upper[at]), flattest), np.exp(-lower[at])
        return least, most

    def objective(self, of_free: Objective) -> Objective:
        """By the chain rule."""

        def of_point(point: Array) -> tuple[float, Array, Array]:
            free = self.outward(point)
            value, gradient, hessian = of_free(free)
            slopes, bends = np.eye(len(point)), np.zeros_like(hessian)
            for at, scaled in self._scaled.items():
                sigma = 1 / point[at]
                slopes[at, at], slopes[scaled, scaled], slopes[scaled, at] = -sigma, sigma, -sigma * free[scaled]
                bends[at, scaled] = bends[scaled, at] = -(sigma**2) * gradient[scaled]
                bends[at, at] = sigma**2 * (gradient[at] + 2 * gradient[scaled] @ free[scaled])
            return value, gradient @ slopes, slopes.T @ hessian @ slopes + bends

        return of_point


def climb_by_steepness(model: Model, likelihood: Likelihood, space: Subspace, start: Array, box: Box) -> Peak:
    """As `climb`, in those coordinates."""
    coordinates, free, (lower, upper) = BySteepness(model, space), space.free, box
    point = coordinates.inward(np.clip(start, lower, upper)[free])
    bounds, longest = coordinates.bounds(lower[free], upper[free], FLAT), 2 + np.abs(point).max(initial=0.0)
    peak = maximise(coordinates.objective(likelihood(space)), point, *bounds, longest, steps=100)
    return peak._replace(point=space.point(coordinates.outward(peak.point)))


def within_reach(model: Model, box: Box) -> Box:
    """With the logits of shares kept where one specimen's worth still shows in the likelihood's slope."""
    (lower, upper), shares = map(np.copy, box), indices(model.curve.parameters.with_role(Role.RESPONSE))
    upper[shares] = np.log(max(model.rows.specimens, 1.0)) + 14
    lower[shares] = -upper[shares]
    return lower, upper
