"""The posterior of a plain two-parameter curve in NumPy alone, for whatever needs many posteriors at little cost.

It is integrated by lattice.py, over log sigma and a warped coordinate of the location.
"""

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.joining import averaged_draws, weights_of_families
from bayesrisk.bayes.monte_carlo import Method
from bayesrisk.bayes.priors.evaluation import prior_density
from bayesrisk.bayes.priors.prior import Form, Prior, Priors, Subject
from bayesrisk.bayes.sampling.crossing import crossing_of
from bayesrisk.bayes.sampling.lattice import FIRST_GRID, Grid, fitted_grid, lattice_points, middles
from bayesrisk.model.curves import AveragedCurve, LocationScaleCurve, SingleCurve
from bayesrisk.model.curves.likelihood import loglik
from bayesrisk.model.specification import Model

POINTS = 1600
# The first grid spans this many of the priors' widths.
_SIGMA_REACH, _LOAD_REACH = 7.0, 60.0
# As in warp.py, but the cells widen sooner, since the first grid has few of them.
_BEND = 0.4


def is_plain(model: Model) -> bool:
    """Whether the model suits the grid under the standard priors: a location, and perhaps a sigma, in each family."""
    return model.rows.grade is None and all(
        isinstance(each.curve, LocationScaleCurve)
        and not each.curve.terms
        and each.rows.group is None
        and not each.constraints.is_fixed(SingleCurve.location)
        for each in model.members
    )


def suits_grid(model: Model, priors: Priors) -> bool:
    return is_plain(model) and not any(prior.form is Form.PYMC or prior.is_second_load for prior in priors.every)


def grid_posterior(model: Model, priors: Priors, points: int = POINTS) -> Draws:
    """Weighted curves. The model must suit the grid."""
    members = [_integrated(each, own, points) for each, own in priors.with_models(model)]
    if not isinstance(model.curve, AveragedCurve):
        return members[0]
    return averaged_draws(model.curve, members, weights_of_families(model, priors, members), Method.INTEGRATION)


def _integrated(model: Model, priors: Priors, points: int) -> Draws:
    """If sigma is fixed, the outer variable is a standard normal partner, which changes nothing."""
    model = priors.pooled(model)
    curve, location, second = model.curve, priors.on(SingleCurve.location), priors.on(SingleCurve.log_sigma)
    assert location and isinstance(curve, LocationScaleCurve)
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

    with np.errstate(all="ignore"):
        grid = fitted_grid(lambda *point: evaluate(*point)[0], Grid(outer_edges, inner_edges))
        outer, inner, log_area = lattice_points(grid, points)
        log_density, theta = evaluate(outer, inner)
    return Draws(curve, theta).weighted(np.nan_to_num(log_density + log_area, nan=-np.inf))


def _sigma_coordinate(prior: Prior, curve: LocationScaleCurve) -> tuple[float, float]:
    """The slope and the offset that turn log sigma into its prior's coordinate."""
    if prior.subject is Subject.SHAPE:
        return -curve.family.shape_power, 0.0
    return 1.0, float(np.log(curve.standard.sd)) if prior.form is Form.DISTANCES else 0.0
