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
    curve, x = local.curve, local.x
    moved, own, coefficients = curve.moved_by_covariates, curve.parameters.local_part, curve.parameters.coefficient_part
    # The paper steps in sigma, where θ holds its logarithm; this turns the second derivative into sigma's.
    hessian = local.hessian.copy()
    for component in curve.components:
        hessian[:, component.log_sigma, component.log_sigma] -= local.gradient[:, component.log_sigma]
    # The covariance of each row's local parameters, whose locations include the covariates' shift.
    across = (x @ covariance[coefficients, own])[:, None, :] * moved[:, None]
    shift_variance = np.einsum("ij,ij->i", x @ covariance[coefficients, coefficients], x)
    within = shift_variance[:, None, None] * np.outer(moved, moved)
    identity = np.eye(len(moved))
    system = identity + hessian @ (covariance[own, own] + across + across.transpose(0, 2, 1) + within)
    singular = ~(np.abs(np.linalg.det(system)) > 1e-10)  # the row alone carries some parameter
    system[singular] = identity
    steps = np.linalg.solve(system, local.gradient[:, :, None])[:, :, 0]
    steps[singular] = np.nan
    return local.expand(steps) @ covariance
