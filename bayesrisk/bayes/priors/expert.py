"""Priors given as PyMC distributions."""

from dataclasses import replace

import numpy as np

from bayesrisk._errors import InputError
from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.priors.prior import FLAT_REFUSED, RANGE_WIDTH, Form, Prior
from bayesrisk.bayes.stack import pm


def expert_prior(target: Prior, distribution: Tensor) -> Prior:
    """Checks the distribution, and summarises it by the central 95% of its draws."""
    if distribution.name or distribution.ndim or not distribution.dtype.startswith("float"):
        raise InputError(
            f"The prior on {target.name} must be one unnamed continuous distribution, such as pm.Gamma.dist(4, 1)."
        )
    try:
        draws = draw_expert(distribution, 10_000, np.random.default_rng(0))
    except NotImplementedError:
        raise InputError(FLAT_REFUSED) from None
    with np.errstate(all="ignore"):
        coordinates = target.coordinate(draws)
    if np.isnan(coordinates).any():
        raise InputError(
            f"The prior on {target.name} allows values that {target.name} cannot take. Use a distribution of "
            "positive values, or pm.Truncated."
        )
    low, high = np.quantile(coordinates, [0.025, 0.975])
    summary = target.as_normal((low + high) / 2, (high - low) / RANGE_WIDTH)
    return replace(summary, form=Form.PYMC, distribution=distribution)


def draw_expert(distribution: Tensor, count: int, rng: np.random.Generator) -> Array:
    return np.asarray(pm.draw(distribution, count, random_seed=rng), dtype=float)
