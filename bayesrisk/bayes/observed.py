"""The likelihood as a PyMC variable: one observed distribution for all kinds of row."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.posterior import OBSERVED
from bayesrisk.bayes.stack import pm, pt
from bayesrisk.data.observations import EXACT, INTERVAL, UNINJURED, kinds_of, loads_of
from bayesrisk.model.curve import THRESHOLD, WEIGHT, Curve
from bayesrisk.model.families import Family
from bayesrisk.model.operations import SHARED, Operations
from bayesrisk.model.rows import Rows


def _log_ndtr(z: Tensor) -> Tensor:
    """With the asymptotic series where erfc would underflow."""
    far = pt.minimum(z, -30.0)
    r = 1 / (far * far)
    series = -far * far / 2 - pt.log(-far * math.sqrt(2 * math.pi)) + pt.log1p(r * (-1 + r * (3 + r * (-15 + r * 105))))
    return pt.where(z < -30, series, pt.log(0.5 * pt.erfc(-pt.clip(z, -30.0, 30.0) / math.sqrt(2))))


TENSOR = Operations(
    **{name: getattr(pt, name) for name in (*SHARED, "log1mexp", "softplus", "gammaln")}, log_ndtr=_log_ndtr
)


def row_data(curve: Curve, rows: Rows) -> dict[str, Array]:
    """The rows as finite arrays: `load` is a row's only or upper bound, and `start` its lower one."""
    load = loads_of(rows.lower, rows.upper)
    data = {
        "load": load,
        "start": np.where(np.isfinite(rows.lower), rows.lower, load),
        "kind": kinds_of(rows.lower, rows.upper).astype(float),
        "count": rows.weight,
    }
    if curve.terms:
        data["covariates"] = curve.unstandardise(rows.x)
    if rows.group is not None:
        data["group_index"] = rows.group.astype(float)
    return {name: np.array(values, order="C") for name, values in data.items()}


def observe(curve: Curve, data: Mapping[str, Tensor], entries: Sequence[Tensor], shift: Tensor) -> Any:
    """Adds the observed variable to the current model. Its random draws are new specimens' thresholds."""
    parameters = []
    for k in range(len(curve.families)):
        parameters += [entries[2 * k] + shift, pt.exp(entries[2 * k + 1])]
    parameters.append(entries[WEIGHT] if curve.is_mixture else entries[THRESHOLD] if curve.has_threshold else 0.0)
    return pm.CustomDist(
        OBSERVED,
        data["start"],
        data["kind"],
        data["count"],
        *parameters,
        logp=partial(_logp, curve.families),
        random=partial(_random, curve.families),
        observed=data["load"],
        dims="specimen",
    )


def _logp(
    families: Sequence[Family], load: Tensor, start: Tensor, kind: Tensor, count: Tensor, *rest: Tensor
) -> Tensor:
    *own, last = rest
    if len(families) == 1:
        return count * _component(families[0], load, start, kind, own[0], own[1], last)
    first, second = (_component(families[k], load, start, kind, own[2 * k], own[2 * k + 1], 0.0) for k in range(2))
    first, second = first - pt.softplus(-last), second - pt.softplus(last)
    return count * (pt.maximum(first, second) + pt.log1p(pt.exp(pt.minimum(first, second) - pt.maximum(first, second))))


def _component(
    family: Family,
    load: Tensor,
    start: Tensor,
    kind: Tensor,
    location: Tensor,
    sigma: Tensor,
    threshold: Tensor,
) -> Tensor:
    """Every branch is computed for every row, from finite stand-ins, so that no gradient is NaN."""
    standard, scale = family.errors(sigma, TENSOR)
    high, low, is_interval = load, start, pt.eq(kind, INTERVAL)
    if family.log_axis:
        high, low = (pt.log(pt.where(end > threshold, end - threshold, 1.0)) for end in (load, start))
        is_interval = is_interval & (start > threshold)
    z_high, z_low = (high - location) / scale, (low - location) / scale
    below, above = standard.log_cdf(z_high, TENSOR), standard.log_sf(z_low, TENSOR)
    right = z_low > standard.middle
    gap = pt.where(right, standard.log_sf(z_high, TENSOR) - above, standard.log_cdf(z_low, TENSOR) - below)
    between = pt.where(right, above, below) + pt.log1mexp(pt.where(is_interval, pt.clip(gap, -700.0, -1e-300), -1.0))
    density = standard.log_pdf(z_high, TENSOR) - pt.log(scale) - (high if family.log_axis else 0.0)
    value = pt.where(pt.eq(kind, EXACT), density, pt.where(is_interval, between, below))
    value = pt.where(pt.eq(kind, UNINJURED), above, value)
    if not family.log_axis:
        return value
    return pt.where(load > threshold, value, pt.where(pt.eq(kind, UNINJURED), 0.0, -np.inf))


def _random(families: Sequence[Family], *parameters: Array, rng: np.random.Generator, size: Any) -> Array:
    start, _, _, *own, last = parameters
    size = size or np.shape(start)
    draws = []
    for k, family in enumerate(families):
        standard, scale = family.errors(own[2 * k + 1])
        value = own[2 * k] + scale * standard.quantile(rng.random(size))
        draws.append(np.exp(value) if family.log_axis else value)
    return draws[0] + last if len(draws) == 1 else np.where(rng.logistic(size=size) < last, *draws)
