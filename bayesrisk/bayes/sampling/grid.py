"""The posterior of a two-parameter curve by integration on an adaptive grid, for when thousands are needed.

The grid has rows of equal sigma, each with its own cells for the location. Each pass moves the cells so
that they share the cube root of the last pass's density equally, which resolves the tails as well.
"""

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.priors.prior import Form, Priors, Subject
from bayesrisk.bayes.sampling.crossing import crossing_of
from bayesrisk.model.curves import LocationScaleCurve, SingleCurve
from bayesrisk.model.curves.likelihood import loglik
from bayesrisk.model.specification import Model

_FIRST, _SECOND, _FINAL = (18, 24), (26, 28), (48, 40)
_MOST_PASSES = 12


def suits_grid(model: Model, priors: Priors) -> bool:
    scale = priors.on(SingleCurve.log_sigma)
    return (
        isinstance(model.curve, LocationScaleCurve)
        and not model.curve.terms
        and model.rows.group is None
        and model.free == 2
        and scale is not None
        and not scale.risk
        and all(prior.form is not Form.PYMC for prior in priors.each)
    )


def grid_posterior(model: Model, priors: Priors) -> Draws:
    """The cells' midpoints, weighted by their posterior probability."""
    curve, location, scale = model.curve, priors.on(SingleCurve.location), priors.on(SingleCurve.log_sigma)
    assert location and scale and isinstance(curve, LocationScaleCurve)
    quantile = curve.standard.quantile(location.risk)
    factor = -1 / curve.family.shape_power if scale.subject is Subject.SHAPE else 1.0  # log sigma per coordinate

    highest = min(
        max(factor * scale.centre + 5.5 * scale.width, np.log(20 * curve.axis.spread)),
        model.constraints.upper[curve.log_sigma],
    )
    lowest = min(factor * scale.centre - 5.5 * scale.width, np.log(curve.axis.spread / 50), highest - 3)
    sigma_edges = np.linspace(lowest, highest, _FIRST[0] + 1)
    anchor, gap, _ = crossing_of(model)
    width = np.hypot(gap, np.exp(_middles(sigma_edges)))[:, None]
    reach = abs(anchor - location.centre) + 40 * location.width
    edges = anchor + width * np.sinh(np.arcsinh(reach / width) * np.linspace(-1, 1, _FIRST[1] + 1))

    for done in range(_MOST_PASSES):
        load, log_sigma = np.broadcast_arrays(_middles(edges), _middles(sigma_edges)[:, None])
        theta = curve.theta(np.stack([load - np.exp(log_sigma) * quantile, log_sigma], axis=-1).reshape(-1, 2))
        density = loglik(curve, theta, model.rows).reshape(load.shape)
        density = np.maximum(density + location.log_density(load) + scale.log_density(log_sigma / factor), -1e300)
        tops = density.max(axis=1)
        within = np.exp(density - tops[:, None]) * np.diff(edges)
        by_row = np.exp(tops - tops.max()) * within.sum(axis=1)
        mass = within * (np.exp(tops - tops.max()) * np.diff(sigma_edges))[:, None]
        mass /= mass.sum()
        if done >= 2 and mass.sum(axis=1).max() < 0.08 and mass.max() < 0.006:
            break
        rows, cells = _FINAL if done else _SECOND
        moved = _equal_shares(edges, np.exp((density - tops[:, None]) / 3), cells)
        old = _middles(sigma_edges)
        sigma_edges = _equal_shares(sigma_edges[None], np.cbrt(by_row)[None], rows)[0]
        place = np.interp(_middles(sigma_edges), old, np.arange(len(old)))
        below = np.minimum(place.astype(int), len(old) - 2)
        edges = moved[below] + (place - below)[:, None] * (moved[below + 1] - moved[below])
    return Draws(curve, theta, weights=mass.ravel())


def _middles(edges: Array) -> Array:
    return (edges[..., 1:] + edges[..., :-1]) / 2


def _equal_shares(edges: Array, density: Array, cells: int) -> Array:
    """New edges for each row, between which `density` has equal mass."""
    mass = density * np.diff(edges)
    padded = np.pad(mass, ((0, 0), (1, 1)))
    mass = mass + 0.05 * (padded[:, 2:] + padded[:, :-2])  # a peak may hide beside the best cell
    total = np.cumsum(np.pad(mass, ((0, 0), (1, 0))), axis=1)
    lift = 2 * np.arange(len(edges))[:, None]  # so that one interpolation serves all rows
    shares = np.linspace(0.001, 0.999, cells + 1) + lift
    return np.interp(shares, (total / total[:, -1:] + lift).ravel(), edges.ravel())
