"""The likelihood in the coordinates that make it concave.

With steepness τ = 1/sigma and b = (location, coefficients)/sigma, each bound's z = τ·y − b·(1, x) is linear
in u = (τ, b), so a log-concave family has a concave log-likelihood and Newton's method finds its one
maximum. Fixed parameters, and a given risk at a given load, are linear constraints on u.

With grades, u goes on with the further intercepts over sigma (Pratt 1981). An onset, the balance of a combined load and
the shape of the gamma do not fit this form. Each is an outer parameter: with it held, the rest is concave.
"""

import copy
import math
from typing import Self

import numpy as np

from bayesrisk._types import Array
from bayesrisk.classical.newton import Peak, Subspace, maximise
from bayesrisk.model.distribution import Bounds
from bayesrisk.model.ends import Ends
from bayesrisk.model.parameters import Role, indices
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Model
from bayesrisk.model.standard import Standard

# The parts of u.
STEEPNESS = 0
INTERCEPT = 1
LINEAR = slice(1, None)
COEFFICIENTS = slice(2, None)

# A large table gets its start from a sample of about this many rows.
_SAMPLE = 20_000


class Concave:
    """One family's likelihood as a function of u. `outer` is θ's entry of the outer parameter, if there is one."""

    def __init__(self, model: Model, outer: float = 0.0) -> None:
        self.model, self.curve, self.outer = model, model.single, outer
        curve, axis = self.curve, self.curve.axis
        self.standard, self.onset = self._standard(), curve.onset_unit * outer if curve.onset else 0.0
        tests = model.rows.tests
        bounds = curve.bounds([outer] * curve.size, tests)
        self.ends = ends = Ends(Bounds(bounds.load, bounds.kind, tests.start), axis, self.onset)
        self.weight = model.rows.weight[ends.row]
        self.slopes = self._slopes()

        # Each exact specimen's density carries the factor dz/dload = τ·dy/dload.
        exact = self.weight[ends.exact]
        self.exact = exact.sum()
        self.constant = -self.exact * math.log(axis.spread)
        if axis.log and self.exact:
            self.constant -= exact @ np.log(ends.excess[ends.exact])

        self.lower = np.full(len(self.slopes), -np.inf)
        self.upper = np.full(len(self.slopes), np.inf)
        self.lower[STEEPNESS] = self._least_steepness()
        self.steepness_only = self.lower > -np.inf
        self.space = self._constrained()

    # What the gamma's shape changes.

    def _standard(self) -> Standard:
        return self.curve.family.errors(1.0)[0]

    def _least_steepness(self) -> float:
        return self._steepness_at(self.model.constraints.upper[self.curve.log_sigma])

    def _held_steepness(self) -> float | None:
        log_sigma = self.model.constraints.fixed.get(self.curve.log_sigma)
        return None if log_sigma is None else self._steepness_at(log_sigma)

    # From u to z.

    def _slopes(self) -> Array:
        """One column for each end: z = u @ slopes."""
        rows, ends = self.model.rows, self.ends
        slopes = np.empty((2 + len(self.curve.coefficients), len(ends.y)))
        slopes[STEEPNESS] = ends.y
        slopes[INTERCEPT] = -1.0
        if self.curve.coefficients:
            slopes[COEFFICIENTS] = -rows.x[ends.row].T
        if rows.grade is None:
            return slopes
        own = -np.eye(len(self.curve.intercepts))[:, ends.groupings(rows.grade)]
        slopes[INTERCEPT] = own[0]
        return np.vstack([slopes, own[1:]])

    @property
    def _linear_entries(self) -> list[int]:
        """The entries of θ that make up b, in its order."""
        first, *further = self.curve.intercepts
        return indices([first, *self.curve.coefficients, *further])

    def columns_at(self, x: Array) -> Array:
        """What multiplies b in the z of the reported curve."""
        own = np.eye(len(self.curve.intercepts))[self.curve.shown]
        return np.concatenate([own[:1], x, own[1:]])

    # Between u and θ.

    def theta(self, u: Array) -> Array:
        """The θ of the same curve."""
        curve = self.curve
        theta = np.full(curve.size, self.outer, dtype=float)  # what is not set below is the outer parameter
        with np.errstate(divide="ignore", invalid="ignore"):
            theta[self._linear_entries] = u[LINEAR] / u[STEEPNESS]
            theta[curve.log_sigma] = -np.log(u[STEEPNESS])
        return theta

    def coordinates(self, theta: Array) -> Array:
        """The inverse of `theta`."""
        return math.exp(-theta[self.curve.log_sigma]) * self._at_unit_steepness(theta)

    def hessian_in_theta(self, theta: Array) -> Array:
        """By the chain rule from u = τ·(1, entries), where τ = exp(−log sigma). Any outer parameter's entries are 0."""
        u, linear, log_sigma = self.coordinates(theta), self._linear_entries, self.curve.log_sigma.index
        _, gradient, hessian = self(u)
        slopes = np.zeros((len(u), len(theta)))
        slopes[:, log_sigma] = -u
        slopes[range(1, len(u)), linear] = u[STEEPNESS]
        found = slopes.T @ hessian @ slopes
        # Differentiating any first derivative of u by log sigma changes its sign.
        found[log_sigma] -= gradient @ slopes
        found[:, log_sigma] = found[log_sigma]
        return found

    def start_from(self, theta: Array) -> Array | None:
        """A start from the best θ at another value of the outer parameter, if that is of use."""
        return self.coordinates(theta)

    # The problem itself.

    def _at_unit_steepness(self, theta: Array) -> Array:
        return np.concatenate([[1.0], theta[self._linear_entries]])

    def _steepness_at(self, natural_log_sigma: float) -> float:
        return self.curve.axis.spread * math.exp(-natural_log_sigma)

    def _constrained(self) -> Subspace:
        """A fixed intercept or coefficient is linear in θ; multiplied by τ, it is linear in u."""
        curve, space = self.curve, Subspace.whole(len(self.slopes))
        if (steepness := self._held_steepness()) is not None:
            space = space.holding(STEEPNESS, steepness)
        for parameter, value in self.model.constraints.fixed.items():
            if parameter.role in (Role.LOCATION, Role.COEFFICIENT):
                matrix, offset = curve.affine
                row = self._at_unit_steepness(matrix[parameter])
                row[STEEPNESS] = offset[parameter] - value
                space = space.restricted(row / np.abs(row[LINEAR]).max(), 0.0, self.steepness_only)
        return space

    def with_rows(self, rows: Rows) -> Self:
        return type(self)(self.model.with_rows(rows), self.outer)

    def stretched(self, stretches: Array) -> Self:
        """With the log sigma of each end higher by its entry of `stretches`."""
        problem, exact = copy.copy(self), self.ends.exact
        problem.slopes = self.slopes * np.exp(-stretches)
        problem.constant = self.constant - self.weight[exact] @ stretches[exact]
        return problem

    def __call__(self, u: Array) -> tuple[float, Array, Array]:
        """The log-likelihood, with its gradient and Hessian."""
        return self.with_slopes(u, self.slopes)

    def with_slopes(self, u: Array, slopes: Array) -> tuple[float, Array, Array]:
        """The same, if z = u @ slopes."""
        weight, ends = self.weight, self.ends
        values, first, second, cross_low, cross_high = ends.terms(self.standard, u @ slopes)
        value = weight @ values + self.constant
        gradient = slopes @ (weight * first)
        hessian = (slopes * (weight * second)) @ slopes.T
        if cross_low is not None and cross_high is not None:
            cross = slopes[:, ends.low] * cross_low - slopes[:, ends.high] * cross_high
            hessian -= (cross * weight[ends.low]) @ cross.T
        if self.exact:
            steepness = u[STEEPNESS]
            value += self.exact * np.log(steepness)
            gradient[STEEPNESS] += self.exact / steepness
            hessian[STEEPNESS, STEEPNESS] -= self.exact / steepness**2
        return value, gradient, hessian

    def solve(self, start: Array | None = None, space: Subspace | None = None) -> Peak:
        """The maximum in `space`, which is by default all that the model allows.

        Where there is no maximum, its value is still the least upper bound of the log-likelihood.
        """
        space = space or self.space
        if STEEPNESS not in space.free and space.origin[STEEPNESS] < self.lower[STEEPNESS] * (1 - 1e-12):
            return Peak(space.origin, -np.inf, True)
        objective, lower, upper = space.reduce(self), self.lower[space.free], self.upper[space.free]
        if start is None and len(self.weight) > 5 * _SAMPLE:
            sample = self.model.rows.take(slice(None, None, len(self.weight) // _SAMPLE))
            start = self.with_rows(sample).solve().point
        if start is not None:
            peak = maximise(objective, start[space.free], lower, upper, steps=25)
        if start is None or not peak.converged:
            peak = maximise(objective, self._safe_start(space), lower, upper, steps=1000)
        return Peak(space.point(peak.point), peak.value, peak.converged)

    def _safe_start(self, space: Subspace) -> Array:
        """Free entries under which no z is extreme, as far as the constraints allow."""
        u = np.zeros(len(self.slopes))
        u[STEEPNESS] = min(1.0, 5 / np.abs(self.ends.y).max(initial=1.0))
        if len(space.free) == len(u):
            u[STEEPNESS] = max(u[STEEPNESS], self.lower[STEEPNESS])
            u[INTERCEPT] = 0.3
            return u
        if STEEPNESS in space.free:
            dragged_along = max(1.0, np.abs(space.basis[LINEAR, STEEPNESS]).max())
            u[STEEPNESS] = max(self.lower[STEEPNESS], u[STEEPNESS] / dragged_along)

        def distance_from_middle() -> Array:
            return space.point(u[space.free]) @ self.slopes - self.standard.middle

        is_linear = space.free != STEEPNESS
        if is_linear.any():
            columns = self.slopes.T @ space.basis[:, is_linear]
            u[space.free[is_linear]] = np.linalg.lstsq(columns, -distance_from_middle())[0]
        if INTERCEPT in space.free:  # Newton's method needs one step for each unit by which exp(z) is too high
            u[INTERCEPT] += max(0.0, distance_from_middle()[self.ends.injured.stop :].max(initial=0.0) - 2)
        return u[space.free]
