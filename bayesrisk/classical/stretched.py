"""The profile of a plain curve whose sigma has covariates. With their coefficients γ held, the likelihood is concave.

The best curve through a point is then found exactly, as a plain curve's is. Newton's method climbs that value in γ.
"""

from typing import NamedTuple

import numpy as np

from bayesrisk._types import Array
from bayesrisk.classical.climbing import Box
from bayesrisk.classical.concave import STEEPNESS, Concave
from bayesrisk.classical.estimate import Estimate
from bayesrisk.classical.general_profile import GeneralProfile
from bayesrisk.classical.newton import maximise
from bayesrisk.classical.ridges import Slice, rooms
from bayesrisk.classical.through_point import Found, highest
from bayesrisk.model.combinations import Feature
from bayesrisk.model.parameters import indices
from bayesrisk.model.specification import Model

# The least steepness, so that a flat curve still has a θ.
_FLATTEST = 1e-10
# So far below the best lnL, derivatives are mostly rounding error.
_ABSURD = 1e4


def is_stretched(model: Model) -> bool:
    """Whether this profile serves the model. A stated sigma, or a bound on it, would move with γ."""
    curve, constraints = model.single, model.constraints
    is_stated = constraints.highest(curve.log_sigma) < np.inf or len(rooms(model)) < len(curve.sigma_coefficients)
    return model.features - {Feature.COVARIATES} == {Feature.SIGMA_COVARIATES} and not is_stated


class _Held(NamedTuple):
    """The best curve through a point at one γ. Its u may move along the columns of `moves`."""

    found: Found
    problem: Concave
    u: Array
    moves: Array


class StretchedProfile(GeneralProfile):
    def __init__(self, model: Model, box: Box, estimate: Estimate, x: Array) -> None:
        super().__init__(model, box, estimate, x)
        columns, self._gamma = model.curve.columns, indices(model.single.sigma_coefficients)
        self._plain = Concave(model.without_terms())
        self._plain.lower[STEEPNESS] = _FLATTEST
        self._columns, self._of_point = self._plain.columns_at(x[columns.of_location]), x[columns.of_sigma]
        # The covariates of sigma, with a column for each end.
        self._of_ends = model.rows.x[model.rows.upper > model.floor][self._plain.ends.row, columns.of_sigma].T

    def _from_scans(self, load: float, risk: float, near: Array, ways: int | None, multiplier: float) -> Found:
        return self._climb(load, risk, near)

    def _promise(self, load: float, risk: float, start: Slice) -> float:
        return self._held(load, risk, start.theta).found.loglik

    def _from_slice(self, load: float, risk: float, start: Slice, least: float) -> Found:
        held = self._held(load, risk, start.theta).found
        return self._climb(load, risk, held.theta) if held.loglik > least else held

    def _climb(self, load: float, risk: float, start: Array) -> Found:
        best, gamma = Found(-np.inf, start), self._gamma

        def objective(coefficients: Array) -> tuple[float, Array, Array]:
            nonlocal best
            theta = best.theta.copy()
            theta[gamma] = coefficients
            held = self._held(load, risk, theta)
            best = highest([best, held.found])
            if held.found.loglik < self.estimate.loglik - _ABSURD:
                return -np.inf, coefficients * np.nan, np.diag(coefficients * np.nan)
            return held.found.loglik, *self._derivatives(held)

        lower, upper = (bound[gamma] for bound in self.ridges.box)
        maximise(objective, start[gamma], lower, upper, (upper - lower).min() / 8, steps=40, least_gain=1e-7)
        return best

    def _held(self, load: float, risk: float, start: Array) -> _Held:
        """At the γ of `start`. The steepness in u is that of the row with the least sigma, so that no z is extreme."""
        coefficients, log_sigma = start[self._gamma], self._plain.curve.log_sigma
        stretches = coefficients @ self._of_ends
        least = stretches.min()
        problem = self._plain.stretched(stretches - least)
        row = np.concatenate([[self.axis.standardise(load)], -self._columns])
        z = self.fitted.score_of_risk(risk) * np.exp(coefficients @ self._of_point - least)
        space = problem.space.restricted(row, z, problem.steepness_only)
        objective, lower, upper = space.reduce(problem), problem.lower[space.free], problem.upper[space.free]
        u = problem.coordinates(start) * np.exp(-least)
        # The start is brought to the point by a shift, by a change of sigma, or as a flat line.
        starts = [np.maximum(factor * u[space.free], lower) for factor in (1.0, abs(z / (row @ u)), 0.0)]
        free = starts[0]
        if not objective(free)[0] > self.ridges.lowest:
            free = max(starts, key=lambda each: np.nan_to_num(objective(each)[0], nan=-np.inf))
        free, loglik, _ = maximise(objective, free, lower, upper, steps=60, least_gain=1e-9)
        u = space.point(free)
        if not np.isfinite(loglik):
            return _Held(Found(-np.inf, start), problem, u, space.basis)
        theta = np.concatenate([problem.theta(u), coefficients])
        theta[log_sigma] -= least
        is_flat = (space.free == STEEPNESS) & (u[STEEPNESS] <= _FLATTEST)
        return _Held(Found(loglik, theta), problem, u, space.basis[:, ~is_flat])

    def _derivatives(self, held: _Held) -> tuple[Array, Array]:
        """In γ, as u follows it. With sigma held at `x` the point stays on the curve, and each z has ∂z = −z·apart."""
        _, problem, u, moves = held
        apart, z, size = self._of_ends - self._of_point[:, None], u @ problem.slopes, len(u)
        slopes = np.vstack([problem.slopes, -z * apart])
        _, gradient, hessian = problem.with_slopes(np.concatenate([u, np.zeros(len(apart))]), slopes)
        exact, pulls = problem.ends.exact, problem.weight * problem.ends.terms(problem.standard, z).first
        bends = hessian[:, size:] - slopes * pulls @ apart.T
        mixed = moves.T @ bends[:size]
        following = np.linalg.lstsq(-moves.T @ hessian[:size, :size] @ moves, np.nan_to_num(mixed))[0]
        return gradient[size:] - apart[:, exact] @ problem.weight[exact], bends[size:] + mixed.T @ following
