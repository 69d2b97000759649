"""Cook's local influence: the perturbation of the data that moves the fit most.

Δ holds, for each row, the derivative of one specimen's score by its perturbation. The n × n matrix Δ·V·Δᵀ
has the same leading eigenvalue as a matrix of the size of θ, and that one is solved.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bayesrisk._types import Array
from bayesrisk.model.derivatives import Derivatives, derivatives
from bayesrisk.model.setup import Setup

_STEP = 1e-5
_CELLS = 1_000_000


class Curvature(NamedTuple):
    """C_max; and l_max, of unit length over specimens, with its largest entry positive."""

    maximum: float
    direction: Array


def curvatures(setup: Setup, theta: Array, local: Derivatives, covariance: Array) -> dict[str, Curvature]:
    """By column name. Covariates and g(loads) are perturbed in units of their standard deviation."""
    values, vectors = np.linalg.eigh(covariance)
    root, weight = vectors * np.sqrt(np.maximum(values, 0.0)), local.rows.weight
    found = {"curvature_case": _leading(local.scores @ root, weight)}
    for name, slopes in _slopes_of_columns(setup):
        found[f"curvature[{name}]"] = _leading(_by_covariate(slopes, theta, local) @ root, weight)
    found["curvature_load"] = _leading(_by_load(theta, local) @ root, weight)
    return found


def _leading(delta: Array, weight: Array) -> Curvature:
    values, vectors = np.linalg.eigh((delta.T * weight) @ delta)
    if values[-1] <= 0:
        return Curvature(0.0, np.full(len(delta), np.nan))
    direction = delta @ vectors[:, -1] / np.sqrt(values[-1])
    return Curvature(2 * float(values[-1]), direction * np.sign(direction[np.abs(direction).argmax()]))


def _slopes_of_columns(setup: Setup) -> Iterator[tuple[str, Array]]:
    """For each numeric covariate, the derivatives of the standardised model columns by one standard deviation of it.

    The formula is slow to apply, so it is applied to many changed tables at once.
    """
    variables, count, columns = setup.variables, setup.data.count, setup.model.curve.columns
    names = [name for name, levels in setup.covariates.levels.items() if levels is None]
    at_once = 1 + _CELLS // (len(count) * max(len(columns), 1))
    for some in (names[start : start + at_once] for start in range(0, len(names), at_once)):
        tables = [variables]
        for name in some:
            sd = np.sqrt(np.cov(variables[name], fweights=count, ddof=0))
            tables += [{**variables, name: variables[name] + steps * _STEP * sd} for steps in (1, 2)]
        stacked = {name: np.concatenate([table[name] for table in tables]) for name in setup.covariates.levels}
        found = setup.covariates.model_columns(stacked, np.tile(setup.data.row, len(tables)))[0]
        unchanged, *changed = np.split(found, len(tables))
        for name, once, twice in zip(some, changed[::2], changed[1::2], strict=True):
            slopes = np.empty_like(setup.model.rows.x)
            slopes[setup.index] = (4 * once - 3 * unchanged - twice) / (2 * _STEP) / columns.sd
            yield name, slopes


def _by_covariate(slopes: Array, theta: Array, local: Derivatives) -> Array:
    curve = local.curve
    delta = np.zeros((len(slopes), curve.size))
    for moved, coefficients, columns, _ in curve.predictors:
        delta += (slopes[:, columns] @ theta[coefficients])[:, None] * local.expand(local.hessian @ moved)
        delta[:, coefficients] += (local.gradient @ moved)[:, None] * slopes[:, columns]
    return delta


def _by_load(theta: Array, local: Derivatives) -> Array:
    """Differences are taken upward only, since a lower load may fall below a curve's onset."""
    rows, axis = local.rows, local.curve.axis

    def gradient(step: float) -> Array:
        factor, added = (np.exp(step * axis.spread), 0.0) if axis.log else (1.0, step * axis.spread)
        moved = replace(rows, lower=rows.lower * factor + added, upper=rows.upper * factor + added)
        return derivatives(local.curve, theta, moved).gradient

    step = _STEP * min(1.0, np.exp(theta[local.curve.components[0].log_sigma]))
    return local.expand(4 * gradient(step) - 3 * local.gradient - gradient(2 * step)) / (2 * step)
