"""The marginal likelihood from posterior draws, by bridge sampling (Meng and Wong 1996).

A Student distribution q is fitted to half of the draws. With r the ratio of the unnormalised posterior to q, the
marginal likelihood Z solves

    Z = mean over draws from q of r/(r + Z)  /  mean over the other posterior draws of 1/(r + Z).

Unlike plain importance sampling, that has a finite variance whichever of the two has the heavier tails.
"""

from collections.abc import Callable

import numpy as np
from scipy import special
from scipy.optimize import brentq

from bayesrisk._types import Array
from bayesrisk.bayes.priors.drawing import draw_spherical

_DEGREES = 5.0


def bridge_sampling(log_density: Callable[[Array], Array], positions: Array, rng: np.random.Generator) -> float:
    """log Z. `positions` is (chain, draw, entry)."""
    size = positions.shape[-1]
    fitted, others = (half.reshape(-1, size) for half in np.array_split(positions, 2, axis=1))
    inner = np.clip(fitted, *np.quantile(fitted, [0.02, 0.98], axis=0))  # far draws must not set the scale
    centre = inner.mean(axis=0)
    root = np.linalg.cholesky(np.atleast_2d(np.cov(inner.T)) + 1e-10 * np.eye(size))
    power = (_DEGREES + size) / 2
    constant = special.gammaln(power) - special.gammaln(_DEGREES / 2) - size / 2 * np.log(_DEGREES * np.pi)

    def log_ratio(points: Array) -> Array:
        z = np.linalg.solve(root, (points - centre).T)
        log_q = constant - np.log(root.diagonal()).sum() - power * np.log1p((z * z).sum(axis=0) / _DEGREES)
        return log_density(points) - log_q

    at_posterior = log_ratio(others)
    at_proposal = log_ratio(centre + draw_spherical(_DEGREES, others.shape, rng) @ root.T)

    def imbalance(log_z: float) -> float:
        return float(special.expit(at_proposal - log_z).mean() - special.expit(log_z - at_posterior).mean())

    middle = float(np.median(at_posterior))
    return brentq(imbalance, middle - 200, middle + 200, xtol=1e-8)
