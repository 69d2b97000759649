"""Curves for which g(threshold) = intercept + x·coef + sigma·ε, with a fixed distribution of ε."""

from dataclasses import dataclass

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.model.curves.base import LocalDerivatives
from bayesrisk.model.curves.chain_rule import ChainRule
from bayesrisk.model.curves.single import SingleCurve
from bayesrisk.model.ends import Ends
from bayesrisk.model.families import LocationScaleFamily
from bayesrisk.model.rows import Rows
from bayesrisk.model.standard import Standard


@dataclass(frozen=True, eq=False, kw_only=True)
class StandardCurve(SingleCurve):
    """A curve whose risk is a standard distribution function of z. The shifted curve is one too."""

    family: LocationScaleFamily

    @property
    def standard(self) -> Standard:
        return self.family.standard

    def risk(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        return self.standard.cdf(self.risk_score(theta, shift, load))

    def risk_score(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        """The family's own z."""
        return self.distribution(theta, shift).z(load)

    def risk_of_score(self, score: Array) -> Array:
        return self.standard.cdf(score)

    def score_of_risk(self, risk: Array) -> Array:
        return self.standard.quantile(risk)

    def _chain_rule(self, theta: Array, rows: Rows, ends: Ends) -> ChainRule:
        """With the derivatives of z by the location and by log sigma filled in."""
        steepness = np.exp(-theta[self.log_sigma])
        shift = rows.x @ theta[self.parameters.coefficient_part]
        z = (ends.y - theta[self.location] - shift[ends.row]) * steepness
        slopes = np.empty((len(z), len(self.parameters.local)))
        slopes[:, self.location] = -steepness
        slopes[:, self.log_sigma] = -z
        return ChainRule(ends, ends.terms(self.standard, z), slopes, self.log_sigma, theta[self.log_sigma])


@dataclass(frozen=True, eq=False, kw_only=True)
class LocationScaleCurve(StandardCurve):
    """The two-parameter curves: Weibull, lognormal, normal and the like."""

    def local_derivatives(self, theta: Array, rows: Rows) -> LocalDerivatives:
        rule = self._chain_rule(theta, rows, Ends(rows, self.axis))
        return rule.by_row(rule.by_end(), len(rows))
