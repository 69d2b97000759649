"""The log-likelihood of each row, on the user's load axis and without binomial coefficients.

An injured specimen gives F(load), an uninjured one 1 − F(load), an exact one the density, and an interval
F(upper) − F(lower). An interval is computed from the nearer tail, so that nothing cancels.
"""

from functools import partial, singledispatch

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.data.observations import EXACT, INJURED, INTERVAL, UNINJURED, kinds_of
from bayesrisk.model.curves.base import Curve
from bayesrisk.model.distribution import Distribution
from bayesrisk.model.operations import log1mexp
from bayesrisk.model.rows import Rows
from bayesrisk.model.standard import Standard


@singledispatch
def pointwise(curve: Curve, theta: Array, rows: Rows, offset: Tensor = None) -> Array:
    """The log-likelihood of one specimen of each row. `offset` moves each row's standardised location.

    A kind of curve whose rows are more than bounds on one threshold registers its own.
    """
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
    return log_between(distribution.standard, distribution.z(lower), distribution.z(upper))


def log_between(standard: Standard, low: Array, high: Array) -> Array:
    """The logarithm of the probability that ε lies between two values of z."""
    right = low > standard.middle
    large = np.asarray(np.where(right, standard.log_sf(low), standard.log_cdf(high)))
    small = np.asarray(np.where(right, standard.log_sf(high), standard.log_cdf(low)))
    with np.errstate(invalid="ignore"):
        return np.where(large == -np.inf, large, large + log1mexp(np.minimum(small - large, 0.0)))
