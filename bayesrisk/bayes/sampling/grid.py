"""The posterior of a plain two-parameter curve in NumPy alone, for simulations that need thousands of them.

It is integrated over log sigma and the location's coordinate, by lattice.py.
"""

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.joining import averaged_draws
from bayesrisk.bayes.monte_carlo import Method
from bayesrisk.bayes.priors.prior import Form, Priors, Subject
from bayesrisk.bayes.sampling.crossing import crossing_of
from bayesrisk.bayes.sampling.lattice import FIRST_GRID, Grid, fitted_grid, lattice_points, middles
from bayesrisk.model.curves import AveragedCurve, LocationScaleCurve, SingleCurve
from bayesrisk.model.curves.likelihood import loglik
from bayesrisk.model.specification import Model

_POINTS = 1600
# The first grid spans this many of the priors' widths.
_SIGMA_REACH, _LOAD_REACH = 7.0, 60.0


def suits_grid(model: Model, priors: Priors) -> bool:
    if isinstance(model.curve, AveragedCurve):
        forms = {tuple(prior.form for prior in own.each) for own in priors.members}
        return len(forms) == 1 and all(suits_grid(each, own) for each, own in priors.with_models(model))
    second = priors.on(SingleCurve.log_sigma)
    return (
        isinstance(model.curve, LocationScaleCurve)
        and not model.curve.terms
        and model.rows.group is None
        and model.free == 2
        and second is not None
        and second.subject is not Subject.LOAD
        and all(prior.form is not Form.PYMC for prior in priors.each)
    )


def grid_posterior(model: Model, priors: Priors) -> Draws:
    """Weighted curves. The model must suit the grid."""
    if not isinstance(model.curve, AveragedCurve):
        return _integrated(model, priors)[0]
    members, log_evidences = zip(*(_integrated(each, own) for each, own in priors.with_models(model)), strict=True)
    return averaged_draws(model.curve, members, special.softmax(log_evidences), Method.INTEGRATION)


def _integrated(model: Model, priors: Priors) -> tuple[Draws, float]:
    """With the logarithm of the marginal likelihood, up to a constant that only the priors' forms settle."""
    model = priors.pooled(model)
    curve, location, second = model.curve, priors.on(SingleCurve.location), priors.on(SingleCurve.log_sigma)
    assert location and second and isinstance(curve, LocationScaleCurve)
    quantile = curve.standard.quantile(location.risk)
    per_coordinate = -1 / curve.family.shape_power if second.subject is Subject.SHAPE else 1.0

    def theta_at(log_sigma: Array, g_load: Array) -> Array:
        return curve.theta(np.stack([g_load - np.exp(log_sigma) * quantile, log_sigma], axis=-1))

    def log_density(log_sigma: Array, g_load: Array) -> Array:
        of_load = location.log_density(g_load, curve.family.sd(np.exp(log_sigma)))
        return (
            loglik(curve, theta_at(log_sigma, g_load), model.rows)
            + of_load
            + second.log_density(log_sigma / per_coordinate)
        )

    rows, cells = FIRST_GRID
    expected, reach = per_coordinate * second.centre, _SIGMA_REACH * second.width
    highest = min(max(expected + reach, np.log(20 * curve.axis.spread)), model.constraints.upper[curve.log_sigma])
    lowest = min(expected - reach, np.log(curve.axis.spread / 50), highest - 3)
    sigma_edges = np.linspace(lowest, highest, rows + 1)
    # Cells are as narrow as sigma where the outcomes change, and widen towards the prior's tails.
    crossing, sigma = crossing_of(model), np.exp(middles(sigma_edges))[:, None]
    narrowest = np.hypot(crossing.half_gap, sigma)
    span = abs(crossing.centre - location.centre) + _LOAD_REACH * location.width_at(curve.family.sd(sigma))
    load_edges = crossing.centre + narrowest * np.sinh(np.arcsinh(span / narrowest) * np.linspace(-1, 1, cells + 1))

    log_sigma, g_load, log_area = lattice_points(fitted_grid(log_density, Grid(sigma_edges, load_edges)), _POINTS)
    log_weights = log_density(log_sigma, g_load) + log_area
    return Draws(curve, theta_at(log_sigma, g_load)).weighted(log_weights), float(special.logsumexp(log_weights))
