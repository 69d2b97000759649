"""Cook's local influence: the perturbation of the data that moves the fit most.

Δ holds, for each row, the derivative of one specimen's score by its perturbation. The n × n matrix Δ·V·Δᵀ
has the same leading eigenvalue as a matrix of the size of θ, and that one is solved.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bayesrisk._types import Array
from bayesrisk.model.derivatives import Derivatives, derivatives
from bayesrisk.model.specification import Setup


class Curvature(NamedTuple):
    """C_max; and l_max, of unit length over specimens, with its largest entry positive."""

    maximum: float
    direction: Array


def curvatures(setup: Setup, theta: Array, local: Derivatives, covariance: Array) -> dict[str, Curvature]:
    """By column name. Covariates and g(loads) are perturbed in units of their standard deviation."""
    values, vectors = np.linalg.eigh(covariance)
    root, weight = vectors * np.sqrt(np.maximum(values, 0.0)), local.rows.weight
    found = {"curvature_case": _leading(local.scores @ root, weight)}
    for name, levels in setup.covariates.levels.items():
        if levels is None:
            found[f"curvature[{name}]"] = _leading(_by_covariate(setup, name, theta, local) @ root, weight)
    found["curvature_load"] = _leading(_by_load(theta, local) @ root, weight)
    return found


def _leading(delta: Array, weight: Array) -> Curvature:
    values, vectors = np.linalg.eigh((delta.T * weight) @ delta)
    if values[-1] <= 0:
        return Curvature(0.0, np.full(len(delta), np.nan))
    direction = delta @ vectors[:, -1] / np.sqrt(values[-1])
    return Curvature(2 * float(values[-1]), direction * np.sign(direction[np.abs(direction).argmax()]))


def _by_covariate(setup: Setup, name: str, theta: Array, local: Derivatives) -> Array:
    curve, values, count = local.curve, setup.variables[name], setup.data.count
    sd = np.sqrt(np.average((values - np.average(values, weights=count)) ** 2, weights=count))
    first, second, third = (
        setup.covariates.model_columns({**setup.variables, name: values + step * sd}, setup.data.row)[0]
        for step in (0.0, 1e-5, 2e-5)
    )
    slopes = np.empty_like(local.rows.x)
    slopes[setup.index] = (4 * second - 3 * first - third) / 2e-5 / curve.columns.sd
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

    step = 1e-5 * min(1.0, np.exp(theta[local.curve.components[0].log_sigma]))
    return local.expand(4 * gradient(step) - 3 * local.gradient - gradient(2 * step)) / (2 * step)
