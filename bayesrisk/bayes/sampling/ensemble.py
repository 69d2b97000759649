"""A sampler without gradients, for small posteriors that have cliffs.

With separated outcomes, a steep curve fits on one side of a line in the parameters and is impossible on the
other. NUTS diverges at such a cliff whatever its step size. Metropolis steps just get refused there.

Each chain's draws become a population of walkers. Half of a population moves at a time, by proposals that are
made from the other half, so that every step keeps the posterior exactly. Two kinds take turns: a difference
between two other walkers, scaled by a random factor, and a draw from a Student distribution fitted to the
others. The run counts only once the walkers have forgotten where NUTS left them.
"""

from collections.abc import Callable

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.priors.drawing import draw_spherical

# In more dimensions, Metropolis steps are too slow.
MOST_DIMENSIONS = 15

_SWEEPS_A_ROUND = 20
_MOST_ROUNDS = 20
# Walkers have forgotten their start when no rank correlation with it is higher than this, chance apart.
_FORGOTTEN = 0.1
_DEGREES = 4.0

LogDensity = Callable[[Array], Array]


def walk(log_density: LogDensity, start: Array, rng: np.random.Generator) -> Array | None:
    """New positions for `start`, which is (chain, walker, entry); None if the walkers do not mix in time."""
    chains, walkers, size = start.shape
    positions = start.copy()
    values = log_density(positions.reshape(-1, size)).reshape(chains, walkers)
    halves = slice(0, None, 2), slice(1, None, 2)
    for _ in range(_MOST_ROUNDS):
        for sweep in range(_SWEEPS_A_ROUND):
            propose = _from_student if sweep % 2 else _by_difference
            for chain in range(chains):
                for own, others in (halves, halves[::-1]):
                    proposed, log_correction = propose(positions[chain, own], positions[chain, others], rng)
                    found = log_density(proposed)
                    with np.errstate(invalid="ignore"):
                        accepted = -rng.exponential(size=len(found)) < found - values[chain, own] + log_correction
                    positions[chain, own][accepted] = proposed[accepted]
                    values[chain, own][accepted] = found[accepted]
        if _memory(start, positions) < _FORGOTTEN + 2 / np.sqrt(chains * walkers):
            return positions
    return None


def _by_difference(own: Array, others: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The proposal is symmetric. Its factor spans two decades, so that some steps suit the narrowest parts."""
    count, size = own.shape
    first, second = rng.integers(len(others), size=(2, count))
    factor = 10 ** rng.uniform(-1.5, 0.5, (count, 1)) / np.sqrt(size)
    return own + factor * (others[first] - others[second]), np.zeros(count)


def _from_student(own: Array, others: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """With the logarithm of the Hastings ratio."""
    size = own.shape[1]
    inner = np.clip(others, *np.quantile(others, [0.02, 0.98], axis=0))  # far walkers must not set the scale
    centre = inner.mean(axis=0)
    root = np.linalg.cholesky(np.atleast_2d(np.cov(inner.T)) + 1e-10 * np.eye(size))
    z = draw_spherical(_DEGREES, own.shape, rng)
    own_z = (own - centre) @ np.linalg.inv(root).T

    def log_proposal(z: Array) -> Array:
        return -(_DEGREES + size) / 2 * np.log1p((z * z).sum(axis=1) / _DEGREES)

    return centre + z @ root.T, log_proposal(own_z) - log_proposal(z)


def _memory(start: Array, now: Array) -> float:
    """The highest rank correlation of an entry, or of its distance from the middle, with its start."""

    def ranks(values: Array) -> Array:
        order = values.argsort(axis=0).argsort(axis=0)
        return (order - order.mean(axis=0)) / order.std(axis=0)

    before, after = (ranks(each.reshape(-1, each.shape[-1])) for each in (start, now))
    correlations = [(before * after).mean(axis=0), (ranks(np.abs(before)) * ranks(np.abs(after))).mean(axis=0)]
    return float(np.max(correlations))
