"""Integrates a density of a few variables by importance weights, where the lattice of two cannot.

The points follow Student's t with the density's own mean and covariance, which a few small rounds find. They are
Kronecker lattices, each with a random shift of its own, so their batches are independent and show the error.
"""

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk.bayes.monte_carlo import Method
from bayesrisk.bayes.sampling.density import Density

MOST_VARIABLES = 8
_DEGREES = 4.0
_ROUNDS, _POINTS_OF_A_ROUND = 3, 1_000
# The result counts only if its weights are worth this share of equal ones.
_LEAST_EFFICIENCY = 0.2


def weighted_records(density: Density, count: int, seed: int, draws: Array | None = None) -> tuple[Array, Array] | None:
    """Records and their weights, or None if those are too uneven to trust.

    The position must be whitened. Any `draws` of it replace the rounds.
    """
    rng, centre, root = np.random.default_rng(seed), np.zeros(density.size), np.eye(density.size)
    for _ in range(_ROUNDS if draws is None else 0):
        positions, _, weights = _weighted(density, centre, root, _POINTS_OF_A_ROUND, rng)
        if not 1 / (weights @ weights) > 5 * density.size:
            return None
        centre, root = _moments(positions, weights)
    if draws is not None:
        centre, root = _moments(draws, None)
    _, records, weights = _weighted(density, centre, root, count, rng)
    if not 1 / (weights @ weights) > _LEAST_EFFICIENCY * count:
        return None
    kept = weights > 1e-12 * weights.max()  # some of the others have overflowed
    return records[kept], weights[kept] / weights[kept].sum()


def _moments(positions: Array, weights: Array | None) -> tuple[Array, Array]:
    """The mean, and a root of the covariance. As the scale of a t distribution, that errs on the wide side."""
    values, vectors = np.linalg.eigh(np.atleast_2d(np.cov(positions.T, aweights=weights)))
    return np.average(positions, axis=0, weights=weights), vectors * np.sqrt(np.maximum(values, 1e-12))


def _weighted(density: Density, centre: Array, root: Array, count: int, rng: np.random.Generator) -> tuple[Array, ...]:
    """The positions, their records, and weights that sum to 1."""
    size, batches = density.size, Method.INTEGRATION.batches
    shares = (rng.random((batches, 1, size + 1)) + np.arange(count // batches)[:, None] * _steps(size + 1)) % 1
    shares = np.clip(shares.reshape(-1, size + 1), 1e-12, 1 - 1e-12)
    z = special.ndtri(shares[:, 1:]) / np.sqrt(special.chdtri(_DEGREES, shares[:, :1]) / _DEGREES)
    positions = centre + z @ root.T
    with np.errstate(all="ignore"):
        found = density.at(positions)
        log_weights = found.values + (_DEGREES + size) / 2 * np.log1p((z * z).sum(axis=1) / _DEGREES)
        return positions, found.records, special.softmax(np.where(np.isfinite(log_weights), log_weights, -np.inf))


def _steps(size: int) -> Array:
    """The powers of 1/φ, where φ^(size + 1) = φ + 1. In one dimension that is the golden ratio."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / (size + 1))
    return ratio ** -np.arange(1.0, size + 1)
