"""The score and the information in θ, row by row.

A row depends on the coefficients only through its location, so its derivatives are held in the few local
parameters, and spread to the coefficients when needed. Memory is linear in the rows.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk.model.curve import THRESHOLD, WEIGHT, Curve
from bayesrisk.model.ends import Ends
from bayesrisk.model.likelihood import pointwise
from bayesrisk.model.rows import Rows

Local = tuple[Array, Array, Array]


@dataclass(frozen=True, eq=False)
class Derivatives:
    """For one specimen of each row: the log-likelihood, and its local gradient and Hessian."""

    curve: Curve
    rows: Rows
    value: Array
    gradient: Array
    hessian: Array

    def spread(self, local: Array) -> Array:
        """Each row's local vector, as a vector in all of θ."""
        return np.column_stack([local, (local @ self.curve.moved_by_covariates)[:, None] * self.rows.x])

    @property
    def scores(self) -> Array:
        return self.spread(self.gradient)

    def total(self) -> tuple[float, Array, Array]:
        """The log-likelihood of all specimens, with its gradient and Hessian in θ."""
        weight, x, m = self.rows.weight, self.rows.x, self.curve.local
        gradient = weight @ self.gradient
        hessian = (weight @ self.hessian.reshape(len(weight), -1)).reshape(m, m)
        if self.curve.terms:
            moved = self.curve.moved_by_covariates
            mixed = weight[:, None] * (self.hessian @ moved)
            gradient = np.concatenate([gradient, (weight * (self.gradient @ moved)) @ x])
            hessian = np.block([[hessian, mixed.T @ x], [x.T @ mixed, (x.T * (mixed @ moved)) @ x]])
        return float(weight @ self.value), gradient, hessian


def derivatives(curve: Curve, theta: Array, rows: Rows) -> Derivatives:
    with np.errstate(all="ignore"):
        local = _mixture(curve, theta, rows) if curve.is_mixture else _single(curve, theta, rows)
    return Derivatives(curve, rows, *local)


def _single(curve: Curve, theta: Array, rows: Rows) -> Local:
    standard, axis, m = curve.families[0].standard, curve.axis, curve.local
    if standard is None:
        return _gamma(curve, theta, rows)
    ends = Ends(rows, axis, curve.threshold_unit * theta[THRESHOLD] if curve.has_threshold else 0.0)
    steepness = np.exp(-theta[1])
    z = (ends.y - theta[0] - (rows.x @ theta[m:])[ends.row]) * steepness
    value, first, second, cross_low, cross_high = ends.terms(standard, z)

    dz = np.empty((len(z), m))
    dz[:, 0], dz[:, 1] = -steepness, -z
    if curve.has_threshold:
        nearness = curve.threshold_unit / ends.excess
        dz[:, THRESHOLD] = -nearness * steepness / axis.spread
    gradient = first[:, None] * dz
    hessian = second[:, None, None] * dz[:, :, None] * dz[:, None, :]
    # Differentiating any first derivative of z by log sigma changes its sign.
    hessian[:, 1, :] -= gradient
    hessian[:, :, 1] = hessian[:, 1, :]
    if curve.has_threshold:
        hessian[:, THRESHOLD, THRESHOLD] += gradient[:, THRESHOLD] * nearness

    exact = ends.exact  # a density carries the factor dz/dload
    value[exact] -= theta[1] + np.log(axis.spread) + (np.log(ends.excess[exact]) if axis.log else 0.0)
    gradient[exact, 1] -= 1
    if curve.has_threshold:
        gradient[exact, THRESHOLD] += nearness[exact]
        hessian[exact, THRESHOLD, THRESHOLD] += nearness[exact] ** 2
    if cross_low is not None and cross_high is not None:
        cross = cross_low[:, None] * dz[ends.low] - cross_high[:, None] * dz[ends.high]
        gradient[ends.low] += gradient[ends.high]
        hessian[ends.low] += hessian[ends.high] - cross[:, :, None] * cross[:, None, :]

    by_row = np.zeros(len(rows)), np.zeros((len(rows), m)), np.zeros((len(rows), m, m))
    for whole, by_end in zip(by_row, (value, gradient, hessian), strict=True):
        whole[ends.row[: ends.high.start]] = by_end[: ends.high.start]
    return by_row


def _gamma(curve: Curve, theta: Array, rows: Rows) -> Local:
    """Fourth-order differences: the incomplete gamma function has no closed derivative in its shape."""
    spread = curve.axis.spread
    # One direction moves the mean; the other moves the shape and holds the mean.
    basis = 2e-3 * np.array([[min(spread * np.exp(theta[1]), 1.0) / spread, 0.0], [2 / spread, 1.0]])
    value = pointwise(curve, theta, rows)
    slopes, bends = [], []
    for direction in (basis[0], basis[1], basis[0] + basis[1]):
        moved = np.tile(theta, (4, 1))
        moved[:, :2] += np.outer([-2, -1, 1, 2], direction)
        change = pointwise(curve, moved, rows) - value
        slopes.append(np.array([1, -8, 8, -1]) @ change / 12)
        bends.append(np.array([-1, 16, 16, -1]) @ change / 12)
    mixed = (bends[2] - bends[0] - bends[1]) / 2
    inverse = np.linalg.inv(basis)
    hessian = np.moveaxis(np.array([[bends[0], mixed], [mixed, bends[1]]]), -1, 0)
    return value, np.column_stack(slopes[:2]) @ inverse.T, inverse @ hessian @ inverse.T


def _mixture(curve: Curve, theta: Array, rows: Rows) -> Local:
    values, gradients = np.empty((2, len(rows))), np.zeros((2, len(rows), 5))
    hessians = np.zeros((2, len(rows), 5, 5))
    weight = special.expit(theta[WEIGHT])
    for k in range(2):
        own = slice(2 * k, 2 * k + 2)
        alone = replace(curve, families=(curve.families[k],), axes=(curve.axes[k],))
        values[k], gradients[k, :, own], hessians[k, :, own, own] = _single(
            alone, np.concatenate([theta[own], theta[5:]]), rows
        )
        values[k] += special.log_expit((1 - 2 * k) * theta[WEIGHT])
        gradients[k, :, WEIGHT], hessians[k, :, WEIGHT, WEIGHT] = 1 - k - weight, -weight * (1 - weight)
    values[np.isnan(values)] = -np.inf
    value = np.logaddexp(values[0], values[1])
    share = np.exp(values - value)
    gradients[share < 1e-200], hessians[share < 1e-200] = 0.0, 0.0  # they may have overflowed
    apart = np.sqrt(share[0] * share[1])[:, None] * (gradients[0] - gradients[1])
    hessian = np.einsum("kn,knij->nij", share, hessians) + apart[:, :, None] * apart[:, None, :]
    return value, np.einsum("kn,kni->ni", share, gradients), hessian
