"""The gamma curve: threshold = scale × a gamma variable with the shape 1/sigma².

The incomplete gamma function has no closed derivative in its shape, so the likelihood's derivatives are
fourth-order central differences.
"""

from dataclasses import dataclass

import numpy as np

from bayesrisk._types import Array
from bayesrisk.model.curves.base import LocalDerivatives
from bayesrisk.model.curves.likelihood import pointwise
from bayesrisk.model.curves.single import SingleCurve
from bayesrisk.model.rows import Rows

_STEP = 2e-3
_NODES = np.array([-2, -1, 1, 2])
# Twelve times the weights of the changes at those nodes, for the first and the second derivative.
_FIRST = np.array([1, -8, 8, -1])
_SECOND = np.array([-1, 16, 16, -1])


@dataclass(frozen=True, eq=False, kw_only=True)
class GammaCurve(SingleCurve):
    """The intercept is the logarithm of the scale; the mean is scale × shape."""

    def local_derivatives(self, theta: Array, rows: Rows) -> LocalDerivatives:
        spread = self.axis.spread
        sigma = spread * np.exp(theta[self.log_sigma])
        # The likelihood is narrow along the mean, so one direction moves the mean and the other holds it.
        moving_mean = _STEP * np.array([min(sigma, 1.0) / spread, 0.0])
        holding_mean = _STEP * np.array([2 / spread, 1.0])
        value = pointwise(self, theta, rows)

        def differences(direction: Array) -> tuple[Array, Array]:
            moved = np.tile(theta, (len(_NODES), 1))
            moved[:, self.parameters.local_part] += np.outer(_NODES, direction)
            change = pointwise(self, moved, rows) - value
            return _FIRST @ change / 12, _SECOND @ change / 12

        moving_slope, moving_bend = differences(moving_mean)
        holding_slope, holding_bend = differences(holding_mean)
        _, joint_bend = differences(moving_mean + holding_mean)
        mixed = (joint_bend - moving_bend - holding_bend) / 2

        inverse = np.linalg.inv([moving_mean, holding_mean])
        gradient = np.column_stack([moving_slope, holding_slope])
        hessian = np.moveaxis(np.array([[moving_bend, mixed], [mixed, holding_bend]]), -1, 0)
        return LocalDerivatives(value, gradient @ inverse.T, inverse @ hessian @ inverse.T)
