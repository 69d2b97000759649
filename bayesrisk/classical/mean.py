"""Profile limits of the mean threshold of a location-scale curve.

Where g is the identity, the mean is the load at one risk. On the logarithm, its z depends on sigma:

    z̄(τ) = log E exp(sigma·ε) / sigma,   sigma = spread/τ.

A curve whose mean lies at y satisfies τ·y − b·(1, x) = z̄(τ). That gives the intercept, and the rest is maximised.
"""

import numpy as np

from bayesrisk._types import Array
from bayesrisk.classical.concave import COEFFICIENTS, INTERCEPT, STEEPNESS, Concave
from bayesrisk.classical.estimate import Estimate
from bayesrisk.classical.newton import maximise
from bayesrisk.classical.profile import ConcaveProfile, reach
from bayesrisk.model.specification import Model

# The logarithm of the largest mean that is searched for, and the relative step of the differences of z̄.
_FURTHEST = 600.0
_STEP = 1e-4


def mean_limits(model: Model, estimate: Estimate, x: Array, critical: float) -> tuple[float, float]:
    """The intercept must be free, and the mean finite."""
    problem, axis = Concave(model), model.curve.axis
    profile = ConcaveProfile(problem, x, problem.coordinates(estimate.theta))
    if not axis.log:
        risk = float(problem.standard.cdf(np.array(problem.standard.mean)))
        return profile.load_limit(risk, -1, critical), profile.load_limit(risk, 1, critical)
    centre = float(axis.standardise(model.curve.at(estimate.theta, x).mean())[0])
    unit, near = min(profile.error_of_z(centre) / profile.peak.point[STEEPNESS], 1.0), profile.peak.point

    def root(y: float) -> float:
        nonlocal near
        value, near = _best_with_mean(problem, x, y, near)
        return float(np.sqrt(max(2 * (profile.peak.value - value), 0.0)))

    lower = reach(root, centre, -unit, critical, _FURTHEST / axis.spread)
    near = profile.peak.point
    upper = (
        np.inf if _may_be_infinite(profile, critical) else reach(root, centre, unit, critical, _FURTHEST / axis.spread)
    )
    return float(axis.restore(lower)), float(axis.restore(upper))


def _may_be_infinite(profile: ConcaveProfile, critical: float) -> bool:
    """It is for a flat curve; and in a family with a heavy tail, from a sigma of 1."""
    problem = profile.problem
    edge = problem.curve.axis.spread if np.isinf(problem.standard.log_moment(1.0)) else 0.0
    if STEEPNESS not in problem.space.free or (problem.exact and not edge):
        return False
    with np.errstate(all="ignore"):
        return bool(
            2 * (profile.peak.value - problem.solve(space=problem.space.holding(STEEPNESS, edge)).value) < critical
        )


def _best_with_mean(problem: Concave, x: Array, y: float, near: Array) -> tuple[float, Array]:
    """The highest log-likelihood of the curves with their mean at y, and that curve's u."""
    space = problem.space.holding(INTERCEPT, 0.0)

    def curve_at(free: Array) -> tuple[Array, float, float]:
        """u, and the first two derivatives of z̄."""
        u = space.point(free)
        sigmas = problem.curve.axis.spread / (u[STEEPNESS] * np.array([1 - _STEP, 1.0, 1 + _STEP]))
        below, z, above = problem.standard.log_moment(sigmas) / sigmas
        u[INTERCEPT] = u[STEEPNESS] * y - x @ u[COEFFICIENTS] - z
        step = _STEP * u[STEEPNESS]
        return u, (above - below) / (2 * step), (above - 2 * z + below) / step**2

    def objective(free: Array) -> tuple[float, Array, Array]:
        u, slope, bend = curve_at(free)
        value, gradient, hessian = problem(u)
        by_free, of_steepness = space.basis.copy(), space.basis[STEEPNESS]
        by_free[INTERCEPT] = (y - slope) * of_steepness - x @ space.basis[COEFFICIENTS]
        curvature = by_free.T @ hessian @ by_free - gradient[INTERCEPT] * bend * np.outer(of_steepness, of_steepness)
        return value, gradient @ by_free, curvature

    peak = maximise(objective, near[space.free], problem.lower[space.free], problem.upper[space.free], steps=100)
    return peak.value, curve_at(peak.point)[0] if np.isfinite(peak.value) else near
