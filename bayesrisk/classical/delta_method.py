"""Standard errors by the delta method: the variance of f(θ) is ∇fᵀ·V·∇f."""

from collections.abc import Callable

import numpy as np

from bayesrisk._types import Array
from bayesrisk.model.numerics import jacobian
from bayesrisk.model.specification import Model


def standard_errors(model: Model, named: dict[str, Array], covariance: Array) -> dict[str, float]:
    """Of each named parameter; NaN for one that is fixed or rests on a constraint."""
    matrix = model.curve.affine[0]
    variance = np.einsum("ij,jk,ik->i", matrix, covariance, matrix)
    errors = {}
    for name, value in named.items():
        quantity = model.curve.parameters.quantities[name]
        own = 0.0 if model.constraints.is_fixed(quantity.parameter) else variance[quantity.parameter]
        errors[name] = float(quantity.slope(float(value)) * np.sqrt(own)) if own > 0 else np.nan
    return errors


def delta_errors(function: Callable[[Array], Array], theta: Array, covariance: Array) -> Array:
    """Of a function that takes many θ at once."""
    slopes = jacobian(function, theta)
    with np.errstate(invalid="ignore"):
        return np.sqrt(np.maximum(np.einsum("...i,ij,...j->...", slopes, covariance, slopes), 0.0))
