"""Influence without refitting: the empirical influence curve and the one-step Newton–Raphson estimate.

These are equations 10 and 9 of Weissfeld and Schneider. Each gives, for every row, the θ with all data
minus the θ without one of the row's specimens.
"""

import numpy as np

from bayesrisk._types import Array
from bayesrisk.model.derivatives import Derivatives
from bayesrisk.model.parameters import indices


def empirical(local: Derivatives, covariance: Array) -> Array:
    return local.scores @ covariance


def newton_step(local: Derivatives, covariance: Array) -> Array:
    """A specimen changes the information only in its local parameters, so each row solves a tiny system."""
    curve, x = local.curve, local.rows.x
    own = np.array(indices(curve.parameters.local))
    # The paper steps in sigma, where θ holds its logarithm; this turns the second derivative into sigma's.
    hessian = local.hessian.copy()
    for component in curve.components:
        at = curve.parameters.local.index(component.log_sigma)
        hessian[:, at, at] -= local.gradient[:, at]
    # The covariance of each row's local parameters, which include what the covariates add.
    of_row = np.tile(covariance[own[:, None], own], (len(x), 1, 1))
    for moved, coefficients, columns, _ in curve.predictors:
        across = (x[:, columns] @ covariance[coefficients, own])[:, None, :] * moved[:, None]
        of_row += across + across.transpose(0, 2, 1)
        for other in curve.predictors:
            with_other = x[:, columns] @ covariance[coefficients, other.coefficients]
            of_shifts = np.einsum("ij,ij->i", with_other, x[:, other.columns])
            of_row += of_shifts[:, None, None] * np.outer(moved, other.moved)
    identity = np.eye(len(own))
    system = identity + hessian @ of_row
    singular = ~(np.abs(np.linalg.det(system)) > 1e-10)  # the row alone carries some parameter
    system[singular] = identity
    steps = np.linalg.solve(system, local.gradient[:, :, None])[:, :, 0]
    steps[singular] = np.nan
    return local.expand(steps) @ covariance
