"""A safeguarded Newton iteration, within bounds and linear constraints."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.linalg import null_space
from scipy.linalg.lapack import dposv

from bayesrisk._types import Array

# A function's value, gradient and Hessian.
Objective = Callable[[Array], tuple[float, Array, Array]]

_STEPS_TO_A_LEVEL = 12


class Peak(NamedTuple):
    """Where a climb ended, and the function's value there."""

    point: Array
    value: float
    converged: bool


class Subspace(NamedTuple):
    """The points origin + basis·u, where u is the point's own entries at `free`."""

    origin: Array
    basis: Array
    free: Array

    @classmethod
    def whole(cls, size: int) -> "Subspace":
        return cls(np.zeros(size), np.eye(size), np.arange(size))

    def point(self, u: Array) -> Array:
        return self.origin + self.basis @ u

    def restricted(self, row: Array, value: float, keep: Array | None = None) -> "Subspace":
        """Where also row·point = value. Entries marked in `keep` stay free if another can give way."""
        reduced = row @ self.basis
        size = np.abs(reduced)
        if keep is not None and np.any(size[~keep[self.free]] > 1e-9):
            size[keep[self.free]] = 0.0
        if not len(size) or size.max() < 1e-12:
            return self
        pivot = size.argmax()
        column = self.basis[:, pivot] / reduced[pivot]
        others = np.arange(len(reduced)) != pivot
        basis = (self.basis - column[:, None] * reduced)[:, others]
        return Subspace(self.origin + column * (value - row @ self.origin), basis, self.free[others])

    def holding(self, entry: int, value: float) -> "Subspace":
        return self.restricted(np.eye(len(self.origin))[entry], value)

    def reduce(self, objective: Objective) -> Objective:
        if len(self.free) == len(self.origin):
            return objective

        def reduced(u: Array) -> tuple[float, Array, Array]:
            value, gradient, hessian = objective(self.point(u))
            return value, gradient @ self.basis, self.basis.T @ hessian @ self.basis

        return reduced


def maximise(
    objective: Objective,
    start: Array,
    lower: Array,
    upper: Array,
    longest: float = np.inf,
    steps: int = 200,
    least_gain: float = 1e-17,
) -> Peak:
    """Climbs from `start`. No entry moves further than `longest` in one step.

    Where only the value is wanted, a larger `least_gain` ends the climb sooner.
    """
    with np.errstate(all="ignore"):
        point = np.minimum(np.maximum(start, lower), upper)
        value, gradient, hessian = objective(point)
        if not np.isfinite(value + hessian.sum()):
            return Peak(point, -np.inf, False)
        if not len(point):
            return Peak(point, value, True)
        for _ in range(steps):
            step = _direction(gradient, hessian)
            target = point + step
            is_blocked = bool(((target <= lower) | (target >= upper)).any())
            if is_blocked:
                step = _within(point, step, gradient, hessian, lower, upper)
                target = np.minimum(np.maximum(point + step, lower), upper)
            gain, size = float(gradient @ step), max(map(abs, step.tolist()))
            # Convergence is quadratic, so after a step this small the error is far below 1e-9.
            settled = gain < least_gain or (gain < 1e-10 and size < 1e-5)
            if settled and not (is_blocked and ((target != point) & ((target == lower) | (target == upper))).any()):
                return Peak(target if size < 1e-2 or gain < 1e-17 else point, value + gain / 2, True)
            length = min(1.0, longest / size)
            for _ in range(100):
                trial = target if length == 1 else point + length * step
                found = objective(trial)
                enough = value + 1e-4 * length * gain - 1e-13 * (1 + abs(value))  # Armijo's rule, less rounding
                if found[0] >= enough and math.isfinite(found[2].sum()):
                    break
                length /= 2 if found[0] > value - 1e3 * (1 + abs(value)) else 10
            else:
                return Peak(point, value, bool(gain < 1e-8))
            if found[0] <= value and gain < 1e-8 and length < 1:  # rounding error has the last word
                return Peak(point, value, True)
            # On an exponential wall a Newton step moves one unit, however far the top is: go on doubling.
            while length >= 1 and gain > 100 and found[0] - value > 0.6 * gain and 2 * length * size < longest:
                length *= 2
                further = np.minimum(np.maximum(point + length * step, lower), upper)
                if not (beyond := objective(further))[0] > found[0] or not np.isfinite(beyond[2].sum()):
                    break
                trial, found = further, beyond
            point, (value, gradient, hessian) = trial, found
    return Peak(point, value, False)


def _direction(gradient: Array, hessian: Array) -> Array:
    factor, step, failed = dposv(-hessian, gradient)
    pivots = zip(factor.diagonal().tolist(), hessian.diagonal().tolist(), strict=True)
    if not failed and all(root * root > -1e-14 * bend for root, bend in pivots) and math.isfinite(sum(step.tolist())):
        return step
    # Not concave here, or singular: treat every curvature as if it were downward.
    units = np.sqrt(np.maximum(np.abs(hessian.diagonal()), 1e-12))
    values, vectors = np.linalg.eigh(hessian / np.outer(units, units))
    return vectors @ (vectors.T @ (gradient / units) / np.maximum(np.abs(values), 1e-9)) / units


def _within(point: Array, step: Array, gradient: Array, hessian: Array, lower: Array, upper: Array) -> Array:
    """The step with entries that push against their bound held, and cut short at the first other bound."""
    held = ((point <= lower) & (gradient < 0)) | ((point >= upper) & (gradient > 0))
    while True:
        step = np.zeros_like(step)
        if not held.all():
            step[~held] = _direction(gradient[~held], hessian[np.ix_(~held, ~held)])
        pushing = ((point <= lower) & (step < 0)) | ((point >= upper) & (step > 0))
        if not pushing.any():
            break
        held |= pushing
    room = np.where(step < 0, lower - point, upper - point)[step != 0] / step[step != 0]
    return step * min(1.0, room.min(initial=np.inf) * (1 + 1e-12))


def furthest_at_level(
    quantity: Objective, side: int, objective: Objective, level: float, peak: Array, lower: Array, upper: Array
) -> tuple[Array, float] | None:
    """The point where `objective` has fallen to `level` and `quantity` lies furthest to one side, and λ there.

    At that point objective + λ·quantity is stationary. Each step goes to the like point of their quadratic models, as
    in Venzon and Moolgavkar (1988). Nothing safeguards it: None if it leaves the bounds, or ends at no local extreme.
    """
    point, multiplier = peak, 0.0
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        for _ in range(_STEPS_TO_A_LEVEL):
            if not len(point) or not np.all((lower < point) & (point < upper)):
                break
            (value, gradient, hessian), (_, slope, bend) = objective(point), quantity(point)
            curvature = -hessian - multiplier * bend
            to_peak, outward = np.linalg.solve(curvature, np.column_stack([gradient, slope])).T
            multiplier = side * np.sqrt((2 * (value - level) + gradient @ to_peak) / (slope @ outward))
            step = to_peak + multiplier * outward
            point = point + step
            if np.abs(step) @ np.abs(curvature) @ np.abs(step) < 1e-8:
                along = null_space(slope[None])
                is_extreme = np.all(np.linalg.eigvalsh(along.T @ curvature @ along) > 0)
                return (point, float(multiplier)) if is_extreme else None
    return None


def stencil(function: Callable[[Array], Array], steps: Array) -> Objective:
    """An objective from a cheap function that gives only the values at the rows of an array."""

    def objective(point: Array) -> tuple[float, Array, Array]:
        moves = np.vstack([np.zeros(len(point)), np.diag(steps)])
        pairs = (moves[:, None] + moves).reshape(-1, len(point))
        up, down = function(point + np.vstack([pairs, -pairs])).reshape(2, len(moves), len(moves))
        even = (up + down) / 2
        hessian = (even[1:, 1:] - even[1:, :1] - even[:1, 1:] + even[0, 0]) / np.outer(steps, steps)
        return even[0, 0], (up[0, 1:] - down[0, 1:]) / (2 * steps), hessian

    return objective


def by_differences(function: Callable[[Array], Sequence[Array]], step: float = 1e-6) -> Objective:
    """An objective from a function that gives only the values and gradients at the rows of an array."""

    def objective(point: Array) -> tuple[float, Array, Array]:
        moves = step * np.eye(len(point))
        values, gradients = function(np.vstack([point, point + moves, point - moves]))[:2]
        hessian = (gradients[1 : 1 + len(point)] - gradients[1 + len(point) :]) / (2 * step)
        return values[0], gradients[0], (hessian + hessian.T) / 2

    return objective
