"""The maximum-likelihood estimate of any model, or the reason that it has none.

Its covariance is the inverse of the observed information, in the directions that no constraint holds.
"""

import numpy as np
from scipy import special
from scipy.linalg.lapack import dsyev

from bayesrisk._types import Array
from bayesrisk._words import listed, number
from bayesrisk.classical.climbing import free_space
from bayesrisk.classical.estimate import UNSETTLED, Estimate, NoMaximum, Status
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.searches import search_of
from bayesrisk.model.specification import Model


def fit_mle(model: Model, start: Array | None = None) -> Estimate:
    """`start`, the θ of a fit to nearly the same rows, only saves time."""
    search = search_of(model)
    peak = search.find_peak(start)
    if isinstance(peak, NoMaximum):
        return Estimate(Status.NONE, peak.reason)
    theta, space, resting = peak.point, free_space(model), []
    for unnamed in model.curve.parameters.unnamed:
        space = space.holding(unnamed.index, theta[unnamed])
    for quantity, where in search.resting(theta):
        space = space.holding(quantity.parameter.index, theta[quantity.parameter])
        resting.append(f"the {quantity.name} is {number(float(model.curve.named(theta)[quantity.name]))}, {where}")

    inverse = _inverse(-space.basis.T @ search.hessian(theta) @ space.basis)
    if inverse is None:
        return Estimate(Status.NONE, UNSETTLED.reason)
    covariance = space.basis @ inverse @ space.basis.T
    if not resting:
        return Estimate(Status.OK, None, theta, peak.value, covariance)
    reason = f"The maximum lies on a boundary: {listed(resting)}."
    return Estimate(Status.BOUNDARY, reason, theta, peak.value, covariance)


def _inverse(information: Array) -> Array | None:
    """None along a ridge, which the smallest eigenvalue tells once the diagonal is scaled to 1."""
    if not information.size:
        return information
    if not (np.isfinite(information).all() and information.diagonal().min() > 0):
        return None
    units = 1 / np.sqrt(information.diagonal())
    values, vectors, failed = dsyev(information * units * units[:, None])
    if failed or values[0] < 1e-13:
        return None
    directions = vectors * units[:, None]
    return (directions / values) @ directions.T


def find_peak(model: Model, start: Array | None = None) -> Peak | NoMaximum:
    """The maximum in θ, without its covariance."""
    return search_of(model).find_peak(start)


def no_trend_loglik(model: Model) -> float:
    """The log-likelihood of one risk for all loads; NaN unless every row is injured or uninjured."""
    rows = model.rows
    if not rows.is_binary:
        return np.nan
    counts = np.bincount(np.isfinite(rows.upper) if rows.grade is None else rows.grade, rows.weight)
    return float(special.xlogy(counts, counts / rows.specimens).sum())
