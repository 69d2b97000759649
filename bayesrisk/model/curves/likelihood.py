"""The log-likelihood of each row, on the user's load axis and without binomial coefficients.

An injured specimen gives F(load), an uninjured one 1 − F(load), an exact one the density, and an interval
F(upper) − F(lower). An interval is computed from the nearer tail, so that nothing cancels.
"""

from functools import partial

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.data.observations import EXACT, INJURED, INTERVAL, UNINJURED, kinds_of
from bayesrisk.model.curves.base import Curve
from bayesrisk.model.distribution import Distribution
from bayesrisk.model.operations import log1mexp
from bayesrisk.model.rows import Rows


def pointwise(curve: Curve, theta: Array, rows: Rows, offset: Tensor = None) -> Array:
    """The log-likelihood of one specimen of each row. `offset` moves each row's standardised location."""
    values = np.empty((*theta.shape[:-1], len(rows)))
    kinds = kinds_of(rows.lower, rows.upper)
    for kind in np.flatnonzero(np.bincount(kinds)):
        at = np.flatnonzero(kinds == kind)
        shift = curve.shift(theta, rows.x[at]) if curve.terms else 0.0
        if offset is not None:
            shift = shift + offset[..., at]
        values[..., at] = curve.mixed(theta, shift, partial(_of_kind, int(kind), rows.lower[at], rows.upper[at]))
    return values


def loglik(curve: Curve, theta: Array, rows: Rows) -> Array:
    """Of all specimens."""
    return pointwise(curve, theta, rows) @ rows.weight


def _of_kind(kind: int, lower: Array, upper: Array, distribution: Distribution) -> Array:
    if kind == INJURED:
        return distribution.log_cdf(upper)
    if kind == UNINJURED:
        return distribution.log_sf(lower)
    if kind == EXACT:
        return distribution.log_pdf(lower)
    assert kind == INTERVAL
    right = distribution.z(lower) > distribution.standard.middle
    large = np.where(right, distribution.log_sf(lower), distribution.log_cdf(upper))
    small = np.where(right, distribution.log_sf(upper), distribution.log_cdf(lower))
    with np.errstate(invalid="ignore"):
        return np.where(large == -np.inf, large, large + log1mexp(np.minimum(small - large, 0.0)))
