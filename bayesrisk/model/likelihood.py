"""The log-likelihood of each row, on the user's load axis and without binomial coefficients."""

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.data.observations import EXACT, INJURED, INTERVAL, UNINJURED, kinds_of
from bayesrisk.model.curve import Component, Curve
from bayesrisk.model.operations import log1mexp
from bayesrisk.model.rows import Rows


def pointwise(curve: Curve, theta: Array, rows: Rows, offset: Tensor = None) -> Array:
    """The log-likelihood of one specimen of each row. `offset` moves each row's standardised location."""
    values = np.empty((*theta.shape[:-1], len(rows)))
    kinds = kinds_of(rows.lower, rows.upper)
    for kind in np.flatnonzero(np.bincount(kinds)):
        at = np.flatnonzero(kinds == kind)
        lower, upper = rows.lower[at], rows.upper[at]
        shift = curve.shift(theta, rows.x[at]) if curve.terms else 0.0
        if offset is not None:
            shift = shift + offset[..., at]
        values[..., at] = curve.mixed(
            theta,
            shift,
            lambda part, k=kind, a=lower, b=upper: _of_kind(part, k, a, b),  # type: ignore[misc]
        )
    return values


def loglik(curve: Curve, theta: Array, rows: Rows) -> Array:
    return pointwise(curve, theta, rows) @ rows.weight


def _of_kind(part: Component, kind: int, lower: Array, upper: Array) -> Array:
    if kind == INJURED:
        return part.log_cdf(upper)
    if kind == UNINJURED:
        return part.log_sf(lower)
    if kind == EXACT:
        return part.log_pdf(lower)
    assert kind == INTERVAL
    right = part.z(lower) > part.standard.middle
    large = np.where(right, part.log_sf(lower), part.log_cdf(upper))
    small = np.where(right, part.log_sf(upper), part.log_cdf(lower))
    with np.errstate(invalid="ignore"):
        return np.where(large == -np.inf, large, large + log1mexp(np.minimum(small - large, 0.0)))
