"""Curves with no risk up to an onset γ: log(threshold − γ) = intercept + x·coef + sigma·ε.

This is the three-parameter Weibull of Ran, Koch and Mellander (1984).
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.model.curves.base import Curve, LocalDerivatives
from bayesrisk.model.curves.location_scale import StandardCurve
from bayesrisk.model.ends import Ends
from bayesrisk.model.parameters import Parameter, Quantity, Role
from bayesrisk.model.rows import Rows


@dataclass(frozen=True, eq=False, kw_only=True)
class ShiftedCurve(StandardCurve):
    """θ holds the onset in units of a typical tested load."""

    onset: ClassVar[Parameter] = Parameter("threshold", Role.ONSET, 2)

    @property
    def onset_unit(self) -> float:
        return math.exp(self.axis.centre)

    def _further_quantities(self) -> Iterable[Quantity]:
        return [Quantity(self.onset.name, self.onset)]

    def _affine(self) -> tuple[Array, Array]:
        matrix, offset = super()._affine()
        matrix[self.onset, self.onset] = self.onset_unit
        return matrix, offset

    def onset_load(self, entry: Callable[[Parameter], Tensor]) -> Tensor:
        return entry(self.onset)

    def g_load(self, theta: Array, x: Array, risk: Tensor) -> Array:
        """Of the whole load, the onset included."""
        return Curve.g_load(self, theta, x, risk)

    def local_derivatives(self, theta: Array, rows: Rows) -> LocalDerivatives:
        onset = self.onset
        ends = Ends(rows, self.axis, self.onset_unit * theta[onset])
        rule = self._chain_rule(theta, rows, ends)
        # The derivative of log(load − γ) by θ's onset is −nearness, and that of nearness is its square.
        nearness = self.onset_unit / ends.excess
        rule.slopes[:, onset] = -nearness * np.exp(-theta[self.log_sigma]) / self.axis.spread
        found = rule.by_end()
        found.hessian[:, onset, onset] += found.gradient[:, onset] * nearness
        # A density carries the factor 1/(load − γ).
        found.gradient[ends.exact, onset] += nearness[ends.exact]
        found.hessian[ends.exact, onset, onset] += nearness[ends.exact] ** 2
        return rule.by_row(found, len(rows))
