"""The score and the information in θ, row by row.

A row depends on the coefficients only through its location, so its derivatives are held in the few local
parameters, and expanded to the coefficients when needed. Memory is linear in the rows.
"""

from dataclasses import dataclass

import numpy as np

from bayesrisk._types import Array
from bayesrisk.model.curves import Curve
from bayesrisk.model.rows import Rows


@dataclass(frozen=True, eq=False)
class Derivatives:
    """For one specimen of each row: the log-likelihood, and its local gradient and Hessian."""

    curve: Curve
    rows: Rows
    value: Array
    gradient: Array
    hessian: Array

    @property
    def x(self) -> Array:
        """The covariates of the coefficients that are not local. A composite curve has none such."""
        return self.rows.x[:, : len(self.curve.parameters.coefficients)]

    def expand(self, local: Array) -> Array:
        """Each row's local vector, as a vector in all of θ."""
        by_shift = local @ self.curve.moved_by_covariates
        return np.column_stack([local, by_shift[:, None] * self.x])

    @property
    def scores(self) -> Array:
        return self.expand(self.gradient)

    def total(self) -> tuple[float, Array, Array]:
        """The log-likelihood of all specimens, with its gradient and Hessian in θ."""
        weight, x = self.rows.weight, self.x
        gradient = weight @ self.gradient
        hessian = (weight @ self.hessian.reshape(len(weight), -1)).reshape(self.hessian.shape[1:])
        if x.shape[1]:
            moved = self.curve.moved_by_covariates
            mixed = weight[:, None] * (self.hessian @ moved)
            gradient = np.concatenate([gradient, (weight * (self.gradient @ moved)) @ x])
            hessian = np.block([[hessian, mixed.T @ x], [x.T @ mixed, (x.T * (mixed @ moved)) @ x]])
        return float(weight @ self.value), gradient, hessian


def derivatives(curve: Curve, theta: Array, rows: Rows) -> Derivatives:
    with np.errstate(all="ignore"):
        return Derivatives(curve, rows, *curve.local_derivatives(theta, rows))
