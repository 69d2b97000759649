"""Classical influence on an averaged curve. A specimen moves each family's fit, and also the families' weights.

Without a specimen, a family's log-likelihood rises by minus that specimen's, and its Akaike weight follows.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.influence.classical import ClassicalInfluence
from bayesrisk.influence.curvature import Curvature, curvatures
from bayesrisk.influence.target import Target
from bayesrisk.model.curves import Average
from bayesrisk.model.likelihood import pointwise


class AveragedInfluence(ClassicalInfluence):
    @property
    def _curve(self) -> Average:
        assert isinstance(self.setup.model.curve, Average)
        return self.setup.model.curve

    @cached_property
    def _weight_steps(self) -> Array:
        curve, theta, rows = self._curve, self.estimate.theta, self.setup.model.rows
        logliks = np.column_stack(
            [pointwise(member, theta[part], rows) for member, part in zip(curve.members, curve.parts, strict=True)]
        )
        weights, steps = curve.weights(theta), np.zeros((len(rows), curve.size))
        steps[:, curve.weight_part] = weights - special.softmax(np.log(np.maximum(weights, 1e-300)) - logliks, axis=1)
        return steps

    @cached_property
    def _empirical_steps(self) -> Array:
        return super()._empirical_steps + self._weight_steps

    @cached_property
    def _newton_steps(self) -> Array:
        return super()._newton_steps + self._weight_steps

    @cached_property
    def _roots_of_weights(self) -> Array:
        """For each entry of θ, that of its family."""
        curve, roots = self._curve, np.zeros(self._curve.size)
        for part, weight in zip(curve.parts, curve.weights(self.estimate.theta), strict=True):
            roots[part] = np.sqrt(weight)
        return roots

    @cached_property
    def _rough_displacement(self) -> Array:
        """The weighted mean of the families' own."""
        steps = self._newton_steps * self._roots_of_weights
        return np.abs(np.einsum("ij,ij->i", steps @ self._local.total()[2], steps))

    @cached_property
    def curvatures(self) -> dict[str, Curvature]:
        """Of that weighted displacement."""
        covariance = self.estimate.covariance * np.outer(self._roots_of_weights, self._roots_of_weights)
        return curvatures(self.setup, self.estimate.theta, self._local, covariance)

    def error(self, target: Target) -> float:
        """Of a load: the weighted mean of the families' errors, each with its distance from the average.

        That is the unconditional error of Buckland, Burnham and Augustin (1997).
        """
        if target.parameter:
            return super().error(target)
        curve, theta, errors = self._curve, self.estimate.theta, []
        for alone in np.eye(len(curve.members)):
            own = replace(self.estimate, theta=np.append(theta[: curve.weight_part.start], alone))
            error = ClassicalInfluence(self.setup, own, self.max_refits, self.runner).error(target)
            errors.append(np.hypot(error, target(own.theta) - target(theta)))
        return float(curve.weights(theta) @ errors)
