"""The Weibull fit as a Poisson regression (Aitkin and Clayton), and the one-step estimate that it gives."""

import numpy as np

from bayesrisk._types import Array
from bayesrisk.model.curves import SingleCurve
from bayesrisk.model.families import FAMILIES
from bayesrisk.model.specification import Model

# The regression's coefficients are θ without this entry.
_LOG_SIGMA = SingleCurve.of(FAMILIES["weibull"]).log_sigma


def is_defined(model: Model) -> bool:
    """Only for a free Weibull with exact and right-censored rows."""
    rows = model.rows
    is_plain = model.is_plain and model.curve.name == "weibull"
    is_free = not model.constraints.fixed and not model.constraints.is_bounded(_LOG_SIGMA)
    return is_plain and is_free and bool(np.all((rows.lower == rows.upper) | (rows.upper == np.inf)))


def _parts(model: Model) -> tuple[Array, Array, Array, Array]:
    """Model columns, standardised log loads, failure indicators and weights; a survivor of 0 weighs nothing."""
    rows = model.rows
    tested = rows.lower > 0
    y = model.curve.axis.standardise(np.where(tested, rows.lower, np.exp(model.curve.axis.centre)))
    return (
        np.column_stack([np.ones(len(y)), rows.x]),
        y,
        1.0 * (rows.lower == rows.upper),
        rows.weight * tested,
    )


def aitkin_clayton(model: Model) -> Array:
    """θ by equations 7 and 8: a log-linear fit with offset shape·log(load), and a damped update of the shape."""
    x, y, failed, weight = _parts(model)
    shape, coef, damping, last = 1.0, np.zeros(x.shape[1]), 0.5, 0.0
    for _ in range(10_000):
        for _ in range(200):
            mean = np.exp(shape * y + x @ coef)
            step = np.linalg.solve((x.T * (weight * mean)) @ x, x.T @ (weight * (failed - mean)))
            coef += step / max(1.0, np.abs(step).max())
            if np.abs(step).max() < 1e-12:
                break
        mean = np.exp(shape * y + x @ coef)
        change = np.log(weight @ failed / (weight @ ((mean - failed) * y)) / shape)
        if abs(change) < 1e-11:
            return np.insert(-coef / shape, _LOG_SIGMA.index, -np.log(shape))
        if change * last < 0 and abs(change) > abs(last) / 2:
            damping /= 2
        shape, last = shape * np.exp(damping * np.clip(change, -2, 2)), change
    raise ArithmeticError("The Aitkin–Clayton iteration did not converge.")


def glm_step(model: Model, theta: Array, chosen: Array) -> Array:
    """For each chosen row, θ minus its one-step GLM estimate; the entry of log sigma is sigma's relative change.

    As in the paper, sigma's update uses the logarithm of the load itself, so it depends on the unit.
    """
    x, y, failed, weight = _parts(model)
    axis, sigma = model.curve.axis, np.exp(theta[_LOG_SIGMA])
    z = (y - x @ np.delete(theta, _LOG_SIGMA.index)) / sigma
    mean, log_load = np.exp(z), axis.centre + axis.spread * y
    information = (x.T * (weight * mean)) @ x
    steps = np.full((len(chosen), len(theta)), np.nan)
    for at, row in enumerate(chosen):
        others = weight.copy()
        others[row] = max(others[row] - 1, 0.0)
        remaining = information - (weight[row] - others[row]) * mean[row] * np.outer(x[row], x[row])
        if not others @ failed or np.linalg.cond(remaining) > 1e10:
            continue
        move = np.linalg.solve(remaining, x.T @ (others * (mean - failed)))
        new_sigma = others @ ((np.exp(z - x @ move) - failed) * log_load) / (others @ failed)
        steps[at] = np.insert(-sigma * move, _LOG_SIGMA.index, 1 - new_sigma / (sigma * axis.spread))
    return steps
