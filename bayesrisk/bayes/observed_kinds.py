"""The observed variable of the ordinal and the combined curve. Their NumPy twins stand in model/curves/."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.observed import TENSOR, draw_thresholds, g_of, log_probability, of_family
from bayesrisk.bayes.posterior import OBSERVED
from bayesrisk.bayes.stack import pm, pt
from bayesrisk.model.curves import CombinedCurve, OrdinalCurve
from bayesrisk.model.curves.combined import load_factor


def add_ordinal_specimens(
    curve: OrdinalCurve, data: Mapping[str, Tensor], shift: Tensor, local: Sequence[Tensor]
) -> None:
    """What is observed, and drawn, is the number of groupings that a specimen reached."""
    pm.CustomDist(
        OBSERVED,
        data["load"],
        data["count"],
        shift,
        *local,
        logp=partial(_of_grades, curve),
        random=partial(_draw_grades, curve),
        observed=data["grade"],
        dims="specimen",
    )


def _of_grades(
    curve: OrdinalCurve, grade: Tensor, load: Tensor, count: Tensor, shift: Tensor, *local: Tensor
) -> Tensor:
    intercepts = [local[each.index] for each in curve.intercepts]
    reached = missed = intercepts[0]
    for order, intercept in enumerate(intercepts[1:], 1):
        reached = pt.where(grade > order, intercept, reached)
        missed = pt.where(grade >= order, intercept, missed)
    excess, sigma = g_of(curve.family, load) - shift, pt.exp(local[curve.log_sigma.index])
    is_lowest = pt.eq(grade, 0)
    is_between = ~is_lowest & (grade < len(intercepts))
    standard, _ = curve.family.errors(sigma, TENSOR)
    value = log_probability(standard, (excess - missed) / sigma, (excess - reached) / sigma, is_lowest, is_between)
    if curve.family.log_axis:
        value = pt.where(load > 0, value, pt.where(is_lowest, 0.0, -np.inf))
    return count * value


def _draw_grades(
    curve: OrdinalCurve,
    load: Array,
    count: Array,
    shift: Array,
    *local: Array,
    rng: np.random.Generator,
    size: tuple[int, ...] | None,
) -> Array:
    errors = curve.standard.quantile(rng.random(size or np.shape(load)))
    excess = curve.axis.g(load) - shift - np.exp(local[curve.log_sigma.index]) * errors
    return np.sum([excess >= local[each.index] for each in curve.intercepts], axis=0, dtype=float)


def add_combined_specimens(
    curve: CombinedCurve, data: Mapping[str, Tensor], shift: Tensor, local: Sequence[Tensor]
) -> None:
    """Its random draws are new specimens' thresholds of the combined load."""
    pm.CustomDist(
        OBSERVED,
        data["second_share"],
        data["kind"],
        data["count"],
        shift,
        *local,
        logp=partial(_of_combined, curve),
        random=partial(draw_thresholds, curve),
        observed=data["load"],
        dims="specimen",
    )


def _of_combined(
    curve: CombinedCurve, load: Tensor, share: Tensor, kind: Tensor, count: Tensor, shift: Tensor, *local: Tensor
) -> Tensor:
    combined = load * load_factor(share, pt.sigmoid(local[curve.balance.index]))
    location, sigma = local[curve.location.index] + shift, pt.exp(local[curve.log_sigma.index])
    return count * of_family(curve.family, combined, None, kind, location, sigma)
