"""Integrates a density of a few variables by importance weights, where the lattice of two cannot.

The points follow Student's t with the density's own mean and covariance, which a few small rounds find. They are
Sobol' sequences, each scrambled on its own, so their batches are independent and show the error.
"""

import math

import numpy as np
from scipy import special
from scipy.stats import qmc

from bayesrisk._types import Array
from bayesrisk.bayes.monte_carlo import Method
from bayesrisk.bayes.sampling.density import Density

# With more, the weights are seldom even enough to repay the attempt.
MOST_VARIABLES = 12
_DEGREES = 4.0
_ROUNDS, _POINTS_OF_A_ROUND = 5, 1_000
# The moments rest on at least so many points for each variable.
_POINTS_OF_A_VARIABLE = 5
# The result counts only if its weights are worth this share of equal ones.
_LEAST_EFFICIENCY = 0.2


def weighted_records(density: Density, count: int, seed: int, draws: Array | None = None) -> tuple[Array, Array] | None:
    """Records and their weights, or None if those are too uneven to trust.

    The position's entries must be of about unit size. Any `draws` of it replace the rounds.
    """
    rng = np.random.default_rng(seed)
    moments = _adapted_moments(density, rng) if draws is None else _moments(draws, None)
    if moments is None:
        return None
    _, records, weights = _weighted(density, *moments, count, rng)
    if not _are_even(weights):
        return None
    kept = weights > 1e-12 * weights.max()  # some of the others have overflowed
    return records[kept], weights[kept] / weights[kept].sum()


def _adapted_moments(density: Density, rng: np.random.Generator) -> tuple[Array, Array] | None:
    """Those of the second round whose weights are even. None if there is no such round.

    The largest weights are cut down to one size, so that a poor round cannot draw the next onto a few points.
    """
    moments, even_rounds = (np.zeros(density.size), np.eye(density.size)), 0
    for _ in range(_ROUNDS):
        positions, _, weights = _weighted(density, *moments, _POINTS_OF_A_ROUND, rng)
        highest = np.sort(weights)[-_POINTS_OF_A_VARIABLE * density.size]
        if not highest > 0:
            return None
        moments = _moments(positions, weights if _are_even(weights) else np.minimum(weights / highest, 1.0))
        even_rounds += _are_even(weights)
        if even_rounds == 2:
            return moments
    return None


def _are_even(weights: Array) -> bool:
    return bool(1 / (weights @ weights) > _LEAST_EFFICIENCY * len(weights))


def _moments(positions: Array, weights: Array | None) -> tuple[Array, Array]:
    """The mean, and a root of the covariance. As the scale of a t distribution, that errs on the wide side."""
    values, vectors = np.linalg.eigh(np.atleast_2d(np.cov(positions.T, aweights=weights)))
    return np.average(positions, axis=0, weights=weights), vectors * np.sqrt(np.maximum(values, 1e-12))


def _weighted(density: Density, centre: Array, root: Array, count: int, rng: np.random.Generator) -> tuple[Array, ...]:
    """The positions, their records, and weights that sum to 1."""
    size, batches = density.size, Method.INTEGRATION.batches
    each = count // batches
    sequences = [qmc.Sobol(size + 1, rng=rng).random_base2(math.ceil(math.log2(each)))[:each] for _ in range(batches)]
    shares = np.clip(np.vstack(sequences), 1e-12, 1 - 1e-12)
    z = special.ndtri(shares[:, 1:]) / np.sqrt(special.chdtri(_DEGREES, shares[:, :1]) / _DEGREES)
    positions = centre + z @ root.T
    with np.errstate(all="ignore"):
        found = density.at(positions)
        log_weights = found.values + (_DEGREES + size) / 2 * np.log1p((z * z).sum(axis=1) / _DEGREES)
        return positions, found.records, special.softmax(np.where(np.isfinite(log_weights), log_weights, -np.inf))
