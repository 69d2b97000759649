"""Influence without refitting: the empirical influence curve and the one-step Newton–Raphson estimate.

These are equations 10 and 9 of Weissfeld and Schneider. Each gives, for every row, the θ with all data
minus the θ without one of the row's specimens.
"""

import numpy as np

from bayesrisk._types import Array
from bayesrisk.model.derivatives import Derivatives


def empirical(local: Derivatives, covariance: Array) -> Array:
    return local.scores @ covariance


def newton_step(local: Derivatives, covariance: Array) -> Array:
    """A specimen changes the information only in its local parameters, so each row solves a tiny system."""
    curve, x = local.curve, local.rows.x
    m, moved = curve.local, curve.moved_by_covariates
    # The paper steps in sigma, where θ holds its logarithm; this turns the second derivative into sigma's.
    hessian = local.hessian.copy()
    for place in range(1, 2 * len(curve.families), 2):
        hessian[:, place, place] -= local.gradient[:, place]
    across = (x @ covariance[m:, :m])[:, None, :] * moved[:, None]
    within = np.einsum("ij,ij->i", x @ covariance[m:, m:], x)[:, None, None] * np.outer(moved, moved)
    system = np.eye(m) + hessian @ (covariance[:m, :m] + across + across.transpose(0, 2, 1) + within)
    singular = ~(np.abs(np.linalg.det(system)) > 1e-10)  # the row alone carries some parameter
    system[singular] = np.eye(m)
    steps = np.linalg.solve(system, local.gradient[:, :, None])[:, :, 0]
    steps[singular] = np.nan
    return local.spread(steps) @ covariance
