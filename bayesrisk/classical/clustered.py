"""Cluster-robust errors, for specimens that share a donor or a laboratory.

The plain sandwich sums the squares of the groups' scores. The fit has already absorbed part of each score,
and all of it where one group alone settles a parameter, so that sum is too small. This is the bias-reduced
form (CR2) of Bell and McCaffrey, with their degrees of freedom.

In coordinates where the whole information is the identity, let A be a group's share of it and s its score.
For a quantity with the gradient c, each group has a = (I − A)^(−1/2)·c, and the variance is Σ (a·s)². If the
specimens were independent, the terms a·s would have the covariance Ω = diag(a·A·a) − B·Bᵀ, where B has the
rows A·a; Satterthwaite's degrees of freedom are (trace Ω)² / trace Ω².
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bayesrisk._types import Array
from bayesrisk.classical.estimate import Estimate
from bayesrisk.model.derivatives import Derivatives, derivatives
from bayesrisk.model.specification import Model

# A group whose share of the information in some direction is this near to 1 settles that direction alone.
_ALONE = 1e-6


class RobustErrors(NamedTuple):
    """Both are NaN for a quantity that depends on what one group alone settles."""

    errors: Array
    degrees: Array


class Clustered:
    """The sandwich of one estimate."""

    def __init__(self, model: Model, estimate: Estimate) -> None:
        rows = model.rows
        assert rows.group is not None
        values, vectors = np.linalg.eigh(estimate.covariance)
        is_free = values > 1e-14 * values.max(initial=0.0)
        root = vectors[:, is_free] * np.sqrt(values[is_free])
        local = _with_pooled_information(derivatives(model.curve, estimate.theta, rows))
        totals = [local.take(rows.group == each).total() for each in range(rows.groups)]
        scores = np.array([gradient for _, gradient, _ in totals])
        # One group's observed information may be negative in some direction. It then has no share there.
        values, vectors = np.linalg.eigh(np.array([-root.T @ hessian @ root for _, _, hessian in totals]))
        shares = _with_values(vectors, np.maximum(values, 0.0))
        values, vectors = np.linalg.eigh(shares.sum(axis=0))
        rescale = _with_values(vectors, values**-0.5)
        self._root = root
        self._shares = rescale @ shares @ rescale
        self._scores = scores @ root

        values, vectors = np.linalg.eigh(self._shares)
        is_alone = values > 1 - _ALONE
        self._adjustments = _with_values(vectors, np.where(is_alone, 0.0, 1 / np.sqrt(np.maximum(1 - values, _ALONE))))
        # The directions that no other group knows of, as unit rows, before the shares were rescaled.
        alone = np.swapaxes(vectors, 1, 2)[is_alone] @ rescale
        self._settled_alone = alone / np.linalg.norm(alone, axis=1, keepdims=True)

    def errors(self, slopes: Array) -> RobustErrors:
        """`slopes` has a row for each quantity: its gradient by θ."""
        found = np.array([self._of_one(contrast) for contrast in slopes @ self._root]).reshape(len(slopes), 2)
        return RobustErrors(*found.T)

    def _of_one(self, contrast: Array) -> tuple[float, float]:
        size = np.linalg.norm(contrast)
        if size == 0:
            return 0.0, len(self._scores) - 1.0
        if not np.isfinite(size) or np.abs(self._settled_alone @ contrast).max(initial=0.0) > 1e-3 * size:
            return np.nan, np.nan
        a = self._adjustments @ (contrast / size)
        b = np.einsum("gij,gj->gi", self._shares, a)
        own, absorbed = (a * b).sum(axis=1), (b * b).sum(axis=1)
        trace_of_square = own @ own - 2 * own @ absorbed + ((b.T @ b) ** 2).sum()
        error = size * np.linalg.norm((a * self._scores).sum(axis=1))
        return float(error), (own - absorbed).sum() ** 2 / trace_of_square


def _with_pooled_information(local: Derivatives) -> Derivatives:
    """A group's share must follow from how it was tested, and not from how far out its thresholds happen to lie.

    So each measured row gets the mean information of all such rows. For balanced groups, the limits are then Student's.
    """
    rows = local.rows
    is_measured = np.isfinite(rows.lower) & np.isfinite(rows.upper)
    if not is_measured.any():
        return local
    mean = np.average(local.hessian[is_measured], axis=0, weights=rows.weight[is_measured])
    return replace(local, hessian=np.where(is_measured[:, None, None], mean, local.hessian))


def _with_values(vectors: Array, values: Array) -> Array:
    """The symmetric matrices with these eigenvectors and eigenvalues."""
    return (vectors * values[..., None, :]) @ np.swapaxes(vectors, -1, -2)
