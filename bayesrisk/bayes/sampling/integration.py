"""The posterior of one or two free parameters, by integration on the lattice of lattice.py.

A fit's reported limits come from the PyMC model's own compiled density. Whatever needs many posteriors of a plain curve
takes the same priors and likelihood in NumPy instead, and so waits for no compiler.
"""

from collections.abc import Callable

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.joining import averaged_draws, weights_of_families
from bayesrisk.bayes.monte_carlo import Method
from bayesrisk.bayes.priors.evaluation import prior_density
from bayesrisk.bayes.priors.prior import Form, Prior, Priors, Subject
from bayesrisk.bayes.sampling.density import Density
from bayesrisk.bayes.sampling.lattice import FIRST_GRID, Grid, fitted_grid, lattice_points, middles
from bayesrisk.bayes.sampling.warp import crossing_of
from bayesrisk.model.combinations import Feature
from bayesrisk.model.curves import SingleCurve
from bayesrisk.model.likelihood import loglik
from bayesrisk.model.specification import Model

MOST_PARAMETERS = 2
POINTS, _REPORTED_POINTS = 1600, 8000
# The first grid of a compiled density spans this many standard deviations, as the curvature at the mode gives them.
_REACH = 60.0
# That of a plain curve spans this many of the priors' widths.
_SIGMA_REACH, _LOAD_REACH = 7.0, 60.0
# As in warp.py, but the cells widen sooner, since the first grid has few of them.
_BEND = 0.4

# From the outer and the inner variable to the log density, and to what is kept of each point.
Evaluate = Callable[[Array, Array], tuple[Array, Array]]


def _on_lattice(evaluate: Evaluate, first: Grid, count: int) -> tuple[Array, Array]:
    """The record of each point of the lattice, and its weight relative to the largest."""
    with np.errstate(all="ignore"):
        outer, inner, log_area = lattice_points(fitted_grid(lambda *point: evaluate(*point)[0], first), count)
        log_density, records = evaluate(outer, inner)
    log_weights = np.nan_to_num(log_density + log_area, nan=-np.inf)
    return records, np.exp(log_weights - log_weights.max())


def integrated(density: Density) -> tuple[Array, Array]:
    """Records and their weights. The position must be whitened by a triangular root, so that a row has one sigma."""

    def evaluate(outer: Array, inner: Array) -> tuple[Array, Array]:
        positions = np.column_stack([outer.ravel(), inner.ravel()])
        found = density.at(positions[:, : density.size])
        # A single parameter gets a standard normal partner, which changes nothing.
        values = found.values - (positions[:, density.size :] ** 2).sum(axis=1) / 2
        return np.where(np.isfinite(values), values, -np.inf).reshape(outer.shape), found.records

    outer, inner = (np.sinh(np.arcsinh(_REACH) * np.linspace(-1, 1, count + 1)) for count in FIRST_GRID)
    records, weights = _on_lattice(evaluate, Grid(outer, np.tile(inner, (len(outer) - 1, 1))), _REPORTED_POINTS)
    kept = weights > 1e-12  # some of the others have overflowed
    return records[kept], weights[kept] / weights[kept].sum()


def is_plain(model: Model) -> bool:
    """Whether the model suits the grid under the standard priors: a location, and perhaps a sigma, in each family."""
    is_free = not any(each.constraints.is_fixed(each.single.location) for each in model.members)
    return is_free and model.features <= {Feature.AVERAGE, Feature.ENTRY}


def suits_grid(model: Model, priors: Priors) -> bool:
    return is_plain(model) and not any(prior.form is Form.PYMC or prior.is_second_load for prior in priors.every)


def grid_posterior(model: Model, priors: Priors, points: int = POINTS) -> Draws:
    """Weighted curves. The model must suit the grid."""
    members = [_of_plain_curve(each, own, points) for each, own in priors.with_models(model)]
    if len(members) == 1:
        return members[0]
    return averaged_draws(model.curve, members, weights_of_families(model, priors, members), Method.INTEGRATION)


def _of_plain_curve(model: Model, priors: Priors, points: int) -> Draws:
    """If sigma is fixed, the outer variable is a standard normal partner, which changes nothing."""
    model = priors.pooled(model)
    curve = model.single
    location, second = priors.on(curve.location), priors.on(curve.log_sigma)
    assert location
    crossing, log_prior = crossing_of(model), prior_density(model, priors)
    slope, offset = (0.0, 0.0) if second is None else _sigma_coordinate(second, curve)

    def sigma_at(outer: Array) -> Array:
        return np.exp(outer if second else np.full_like(outer, model.constraints.fixed[curve.log_sigma]))

    def evaluate(outer: Array, inner: Array) -> tuple[Array, Array]:
        sigma, bent = sigma_at(outer), np.tanh(inner)
        g_load = crossing.centre + crossing.half_gap * bent + sigma * np.sinh(_BEND * inner) / _BEND
        jacobian = crossing.half_gap * (1 - bent**2) + sigma * np.cosh(_BEND * inner)
        of_prior, natural = log_prior({curve.location: g_load, curve.log_sigma: slope * outer + offset})
        theta, partner = curve.theta(natural), 0.0 if second else -(outer**2) / 2
        return loglik(curve, theta, model.rows) + of_prior + np.log(jacobian) + partner, theta

    rows, cells = FIRST_GRID
    lowest, highest = -_SIGMA_REACH, _SIGMA_REACH
    if second:
        expected, reach = (second.centre - offset) / slope, _SIGMA_REACH * second.width
        highest = min(max(expected + reach, np.log(20 * curve.axis.spread)), model.constraints.upper[curve.log_sigma])
        lowest = min(expected - reach, np.log(curve.axis.spread / 50), highest - 3)
    outer_edges = np.linspace(lowest, highest, rows + 1)
    sigma = sigma_at(middles(outer_edges))[:, None]
    span = abs(crossing.centre - location.centre) + _LOAD_REACH * np.hypot(location.width, sigma)
    inner_edges = np.arcsinh(_BEND * span / sigma) / _BEND * np.linspace(-1, 1, cells + 1)

    theta, weights = _on_lattice(evaluate, Grid(outer_edges, inner_edges), points)
    return Draws(curve, theta, weights=weights / weights.sum())


def _sigma_coordinate(prior: Prior, curve: SingleCurve) -> tuple[float, float]:
    """The slope and the offset that turn log sigma into its prior's coordinate."""
    if prior.subject is Subject.SHAPE:
        return -curve.family.shape_power, 0.0
    return 1.0, float(np.log(curve.family.sd(1.0))) if prior.form is Form.DISTANCES else 0.0
