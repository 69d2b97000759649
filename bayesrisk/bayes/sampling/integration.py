"""The posterior of one or two free parameters, by integrating the PyMC model's own compiled density."""

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.monte_carlo import Method, Refinement
from bayesrisk.bayes.sampling.compiled import Compiled
from bayesrisk.bayes.sampling.lattice import FIRST_GRID, Grid, fitted_grid, lattice_points

MOST_PARAMETERS = 2

_POINTS = 8000
# The first grid spans this many standard deviations, as the curvature at the mode gives them.
_REACH = 60.0
# A curve with less than this share of the largest weight is dropped; some have overflowed.
_NEGLIGIBLE = 1e-12


def integrate(compiled: Compiled, centre: Array, root: Array) -> Refinement:
    """`centre` and `root` are the mode in the sampler's coordinates, and a root of the covariance there."""
    # With a triangular root, the rows of the grid are those of the first variable, which is sigma's.
    density = compiled.posterior(centre, np.linalg.cholesky(root @ root.T))

    def evaluate(outer: Array, inner: Array) -> tuple[Array, Array]:
        positions = np.column_stack([outer.ravel(), inner.ravel()])
        found = density.at(positions[:, : density.size])
        # A single parameter gets a standard normal partner, which changes nothing.
        values = found.values - (positions[:, density.size :] ** 2).sum(axis=1) / 2
        return np.where(np.isfinite(values), values, -np.inf).reshape(outer.shape), found.records

    outer, inner = (np.sinh(np.arcsinh(_REACH) * np.linspace(-1, 1, count + 1)) for count in FIRST_GRID)
    grid = fitted_grid(lambda *point: evaluate(*point)[0], Grid(outer, np.tile(inner, (len(outer) - 1, 1))))
    points = lattice_points(grid, _POINTS)
    values, records = evaluate(points.outer, points.inner)
    log_weights = values + points.log_area
    weights = np.exp(log_weights - log_weights.max())
    kept = weights > _NEGLIGIBLE
    natural = compiled.split(records[kept]).natural
    return Refinement(Method.INTEGRATION, natural, weights=weights[kept] / weights[kept].sum())
