"""The likelihood as a PyMC variable: one observed distribution for all kinds of row.

It is the likelihood of model/curves/likelihood.py, written for PyTensor. `pm.Censored` has no intervals and its
far tails give NaN gradients, while a `pm.Potential` would leave ArviZ without a pointwise log-likelihood.
"""

import math
from collections.abc import Mapping, Sequence
from functools import partial, reduce

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.posterior import OBSERVED
from bayesrisk.bayes.stack import pm, pt
from bayesrisk.data.observations import EXACT, INTERVAL, UNINJURED
from bayesrisk.model.curves import Curve
from bayesrisk.model.families import Family
from bayesrisk.model.operations import SHARED, Operations
from bayesrisk.model.standard import Standard


def _log_ndtr(z: Tensor) -> Tensor:
    """With the asymptotic series where erfc would underflow."""
    far = pt.minimum(z, -30.0)
    r = 1 / (far * far)
    series = -far * far / 2 - pt.log(-far * math.sqrt(2 * math.pi)) + pt.log1p(r * (-1 + r * (3 + r * (-15 + r * 105))))
    return pt.where(z < -30, series, pt.log(0.5 * pt.erfc(-pt.clip(z, -30.0, 30.0) / math.sqrt(2))))


def _gammaln(x: Tensor) -> Tensor:
    """Stirling's series at x + 10, good to 1e-13. The gradient of `pt.gammaln` calls SciPy, so it cannot be cached."""
    y = x + 10
    r = 1 / (y * y)
    series = (1 / 12 + r * (-1 / 360 + r * (1 / 1260 + r * (-1 / 1680 + r / 1188)))) / y
    steps = pt.log((x[..., None] + np.arange(10.0)) / y[..., None]).sum(axis=-1)
    return (x - 0.5) * pt.log(y) - y + 0.5 * math.log(2 * math.pi) + series - steps


TENSOR = Operations(
    **{name: getattr(pt, name) for name in (*SHARED, "log1mexp", "softplus")},
    gammaln=_gammaln,
    log_ndtr=_log_ndtr,
    logit=pm.math.logit,
    expit=pt.sigmoid,
)


def add_specimens(
    curve: Curve, data: Mapping[str, Tensor], shift: Tensor, local: Sequence[Tensor], intervals: bool = True
) -> None:
    """Adds the observed variable to the current model. Its random draws are new specimens' thresholds."""
    pm.CustomDist(
        OBSERVED,
        data["start"],
        data["kind"],
        data["count"],
        shift,
        *local,
        logp=partial(log_likelihood, curve, intervals=intervals),
        random=partial(draw_thresholds, curve),
        observed=data["load"],
        dims="specimen",
    )


def log_likelihood(
    curve: Curve,
    load: Tensor,
    start: Tensor,
    kind: Tensor,
    count: Tensor,
    shift: Tensor,
    *local: Tensor,
    intervals: bool = True,
) -> Tensor:
    """Of each row. `local` holds the local entries of the natural vector. Without `intervals`, no row may be one."""
    entry = dict(zip(curve.parameters.local, local, strict=True)).__getitem__
    onset, terms = curve.onset_load(entry), []
    for component, log_share in zip(curve.components, curve.log_shares(entry, TENSOR), strict=True):
        location, sigma = entry(component.location) + shift, pt.exp(entry(component.log_sigma))
        terms.append(
            log_share + of_family(component.family, load, start if intervals else None, kind, location, sigma, onset)
        )
    return count * reduce(_log_of_sum, terms)


def _log_of_sum(first: Tensor, second: Tensor) -> Tensor:
    larger = pt.maximum(first, second)
    return larger + pt.log1p(pt.exp(pt.minimum(first, second) - larger))


def of_family(
    family: Family,
    load: Tensor,
    start: Tensor | None,
    kind: Tensor,
    location: Tensor,
    sigma: Tensor,
    onset: Tensor = 0.0,
) -> Tensor:
    """Every branch is computed for every row, from finite stand-ins, so that no gradient is NaN."""
    standard, factor = family.errors(sigma, TENSOR)
    is_uninjured = pt.eq(kind, UNINJURED)
    g_load = g_of(family, load, onset)
    z = (g_load - location) / factor
    if start is None:
        censored = standard.log_tail(z, is_uninjured, TENSOR)
    else:
        is_interval = pt.eq(kind, INTERVAL)
        if family.log_axis:
            is_interval = is_interval & (start > onset)  # else the specimen is simply injured
        z_low = pt.where(is_interval, (g_of(family, start, onset) - location) / factor, z)
        censored = log_probability(standard, z_low, z, is_uninjured, is_interval)
    density = standard.log_pdf(z, TENSOR) - pt.log(factor) - (g_load if family.log_axis else 0.0)
    value = pt.where(pt.eq(kind, EXACT), density, censored)
    if not family.log_axis:
        return value
    return pt.where(load > onset, value, pt.where(is_uninjured, 0.0, -np.inf))


def g_of(family: Family, load: Tensor, onset: Tensor = 0.0) -> Tensor:
    """A load without risk gets the stand-in 0."""
    return pt.log(pt.where(load > onset, load - onset, 1.0)) if family.log_axis else load


def log_probability(standard: Standard, low: Tensor, high: Tensor, is_uninjured: Tensor, is_interval: Tensor) -> Tensor:
    """That ε lies above `low`, between the two, or else below `high`. An interval is taken from the nearer tail."""
    is_upper = is_uninjured | (is_interval & (low > standard.middle))
    large = standard.log_tail(pt.where(is_upper, low, high), is_upper, TENSOR)
    small = standard.log_tail(pt.where(is_upper, high, low), is_upper, TENSOR)
    share = pt.log1mexp(pt.where(is_interval, pt.clip(small - large, -700.0, -1e-300), -1.0))
    return large + pt.where(is_interval, share, 0.0)


def draw_thresholds(
    curve: Curve,
    start: Array,
    kind: Array,
    count: Array,
    shift: Array,
    *local: Array,
    rng: np.random.Generator,
    size: tuple[int, ...] | None,
) -> Array:
    entry = dict(zip(curve.parameters.local, local, strict=True)).__getitem__
    size = size or np.shape(start)
    thresholds, share_so_far = np.zeros(size), 0.0
    for component, log_share in zip(curve.components, curve.log_shares(entry), strict=True):
        standard, factor = component.family.errors(np.exp(entry(component.log_sigma)))
        own = component.axis.load(entry(component.location) + shift + factor * standard.quantile(rng.random(size)))
        # Each component takes over its share of the draws made so far.
        share_so_far = share_so_far + np.exp(log_share)
        thresholds = np.where(rng.random(size) * share_so_far <= np.exp(log_share), own, thresholds)
    return thresholds + curve.onset_load(entry)
