"""The maximum-likelihood estimate of any model, or the reason that it has none.

Its covariance is the inverse of the observed information, in the directions that no constraint holds.
"""

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk._words import listed, number
from bayesrisk.classical.estimate import UNSETTLED, Estimate, NoMaximum, Status
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.searches import search_of
from bayesrisk.classical.searches.base import free_space
from bayesrisk.model.derivatives import derivatives
from bayesrisk.model.specification import Model


def fit_mle(model: Model, start: Array | None = None) -> Estimate:
    """`start`, the θ of a fit to nearly the same rows, only saves time."""
    peak = find_peak(model, start)
    if isinstance(peak, NoMaximum):
        return Estimate(Status.NONE, peak.reason)
    theta, space, resting = peak.point, free_space(model), []
    for unnamed in model.curve.parameters.unnamed:
        space = space.holding(unnamed.index, theta[unnamed])
    for quantity, where in search_of(model).resting(theta):
        space = space.holding(quantity.parameter.index, theta[quantity.parameter])
        resting.append(f"the {quantity.name} is {number(float(model.curve.named(theta)[quantity.name]))}, {where}")

    _, _, hessian = derivatives(model.curve, theta, model.rows).total()
    information = -space.basis.T @ hessian @ space.basis
    with np.errstate(all="ignore"):  # with a unit diagonal, the smallest eigenvalue tells a ridge
        units = 1 / np.sqrt(information.diagonal())
        balanced = information * units * units[:, None]
    if not np.isfinite(balanced).all() or np.linalg.eigvalsh(balanced).min(initial=1.0) < 1e-13:
        return Estimate(Status.NONE, UNSETTLED.reason)
    covariance = (space.basis * units) @ np.linalg.inv(balanced) @ (space.basis * units).T
    if not resting:
        return Estimate(Status.OK, None, theta, peak.value, covariance)
    reason = f"The maximum lies on a boundary: {listed(resting)}."
    return Estimate(Status.BOUNDARY, reason, theta, peak.value, covariance)


def find_peak(model: Model, start: Array | None = None) -> Peak | NoMaximum:
    """The maximum in θ, without its covariance."""
    if not len(model.rows):
        return NoMaximum("no specimen is left.")
    return search_of(model).maximum(start)


def no_trend_loglik(model: Model) -> float:
    """The log-likelihood of one risk for all loads; NaN unless every row is injured or uninjured."""
    rows = model.rows
    if not rows.is_binary:
        return np.nan
    counts = np.bincount(np.isfinite(rows.upper) if rows.grade is None else rows.grade, rows.weight)
    return float(special.xlogy(counts, counts / rows.specimens).sum())
