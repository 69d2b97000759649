"""The likelihood in the coordinates that make it concave.

With steepness τ = 1/sigma and b = (location, coefficients)/sigma, each bound's z = τ·y − b·(1, x) is linear
in u = (τ, b), so a log-concave family has a concave log-likelihood and Newton's method finds its one
maximum. Fixed parameters, and a given risk at a given load, are linear constraints on u.

The threshold of weibull3 and the shape of the gamma do not fit this form. Each is an outer parameter:
with it held, the rest is concave.
"""

import math

import numpy as np

from bayesrisk._types import Array
from bayesrisk.classical.newton import Peak, Subspace, maximise
from bayesrisk.model.curve import THRESHOLD, Curve
from bayesrisk.model.ends import Ends
from bayesrisk.model.specification import Model

_SAMPLE = 20_000


def outer_place(curve: Curve) -> int | None:
    """Where the outer parameter stands in θ, if the curve has one."""
    return THRESHOLD if curve.has_threshold else 1 if curve.families[0].standard is None else None


class Concave:
    """One family's likelihood, with the outer parameter, if there is one, held at `outer`."""

    def __init__(self, model: Model, outer: float = 0.0) -> None:
        curve, rows = model.curve, model.rows
        self.model, self.outer, axis = model, outer, curve.axis
        self.threshold = curve.threshold_unit * outer if curve.has_threshold else 0.0
        self.is_gamma = curve.families[0].standard is None
        self.standard = curve.families[0].errors(axis.spread * math.exp(outer) if self.is_gamma else 1.0)[0]
        self.ends = ends = Ends(rows, axis, self.threshold)
        self.weight = rows.weight[ends.row]
        # One column for each end: z = u @ slopes.
        self.slopes = np.empty((2 + len(curve.terms), len(ends.y)))
        self.slopes[0], self.slopes[1] = ends.y, -1.0
        if curve.terms:
            self.slopes[2:] = -rows.x[ends.row].T
        exact = self.weight[ends.exact]
        self.exact = exact.sum()
        self.constant = -self.exact * math.log(axis.spread)
        if axis.log and self.exact:
            self.constant -= exact @ np.log(ends.excess[ends.exact])
        self.lower, self.upper = np.full(len(self.slopes), -np.inf), np.full(len(self.slopes), np.inf)
        self.lower[0] = 0.0 if self.is_gamma else axis.spread * math.exp(-model.constraints.upper[1])
        self.steepness_only = self.lower > -np.inf
        self.space = self._constrained()

    def _constrained(self) -> Subspace:
        curve = self.model.curve
        space = Subspace.whole(len(self.slopes))
        if self.is_gamma:
            space = space.holding(0, curve.axis.spread)
        for place, value in self.model.constraints.fixed.items():
            matrix, offset = curve.affine
            if place == 1 and not self.is_gamma:
                space = space.holding(0, math.exp(offset[1] - value))
            elif place == 0 or place >= curve.local:
                row = np.concatenate([[offset[place] - value, matrix[place, 0]], matrix[place, curve.local :]])
                space = space.restricted(row / np.abs(row[1:]).max(), 0.0, self.steepness_only)
        return space

    def __call__(self, u: Array) -> tuple[float, Array, Array]:
        slopes, weight, ends = self.slopes, self.weight, self.ends
        values, first, second, cross_low, cross_high = ends.terms(self.standard, u @ slopes)
        value = weight @ values + self.constant
        gradient, hessian = slopes @ (weight * first), (slopes * (weight * second)) @ slopes.T
        if cross_low is not None and cross_high is not None:
            cross = slopes[:, ends.low] * cross_low - slopes[:, ends.high] * cross_high
            hessian -= (cross * weight[ends.low]) @ cross.T
        if self.exact:
            value += self.exact * np.log(u[0])
            gradient[0] += self.exact / u[0]
            hessian[0, 0] -= self.exact / u[0] ** 2
        return value, gradient, hessian

    def solve(self, start: Array | None = None, space: Subspace | None = None) -> Peak:
        """The maximum in `space`, which is by default all that the model allows."""
        space = space or self.space
        if 0 not in space.free and space.origin[0] < self.lower[0] * (1 - 1e-12):
            return Peak(space.origin, -np.inf, True)
        objective, lower, upper = space.reduce(self), self.lower[space.free], self.upper[space.free]
        if start is None and len(self.weight) > 5 * _SAMPLE:
            sample = self.model.rows.take(slice(None, None, len(self.weight) // _SAMPLE))
            start = Concave(self.model.with_rows(sample), self.outer).solve().point
        if start is not None:
            peak = maximise(objective, start[space.free], lower, upper, steps=25)
        if start is None or not peak.converged:
            peak = maximise(objective, self._safe_start(space), lower, upper, steps=1000)
        return Peak(space.point(peak.point), peak.value, peak.converged)

    def _safe_start(self, space: Subspace) -> Array:
        """Free entries under which no z is extreme, as far as the constraints allow."""
        u = np.zeros(len(self.slopes))
        u[0] = min(1.0, 5 / np.abs(self.ends.y).max(initial=1.0))
        if len(space.free) == len(u):
            u[0], u[1] = max(u[0], self.lower[0]), 0.3
            return u
        if 0 in space.free:
            u[0] = max(self.lower[0], u[0] / max(1.0, np.abs(space.basis[1:, 0]).max()))
        loose = space.free[space.free > 0]
        if len(loose):
            z = space.point(u[space.free]) @ self.slopes - self.standard.middle
            u[loose] = np.linalg.lstsq(self.slopes.T @ space.basis[:, space.free > 0], -z)[0]
            if 1 in loose:  # Newton's method needs one step for each unit by which exp(z) is too high
                z = space.point(u[space.free]) @ self.slopes - self.standard.middle
                u[1] += max(0.0, z[self.ends.injured.stop :].max(initial=0.0) - 2)
        return u[space.free]

    def theta(self, u: Array) -> Array:
        with np.errstate(divide="ignore", invalid="ignore"):
            sigma = [self.outer if self.is_gamma else -np.log(u[0])]
            threshold = [self.outer] if self.model.curve.has_threshold else []
            return np.concatenate([[u[1] / u[0]], sigma, threshold, u[2:] / u[0]])

    def coordinates(self, theta: Array) -> Array:
        """The inverse of `theta`."""
        steepness = self.model.curve.axis.spread if self.is_gamma else math.exp(-theta[1])
        return steepness * np.concatenate([[1.0, theta[0]], theta[self.model.curve.local :]])
