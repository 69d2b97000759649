"""From derivatives in z to derivatives in the local parameters, for z = (y − location)/sigma.

With ℓ the log-likelihood of one finite bound, the gradient is ℓ′·dz and the Hessian ℓ″·dz·dzᵀ + ℓ′·d²z.
"""

from dataclasses import dataclass

import numpy as np

from bayesrisk._types import Array
from bayesrisk.model.curves.base import LocalDerivatives
from bayesrisk.model.ends import Ends, EndTerms
from bayesrisk.model.parameters import Parameter


@dataclass(frozen=True, eq=False)
class ChainRule:
    """`slopes` is dz: (end, local parameter). `log_sigma_value` is that parameter's entry of θ."""

    ends: Ends
    terms: EndTerms
    slopes: Array
    log_sigma: Parameter
    log_sigma_value: float

    def by_end(self) -> LocalDerivatives:
        """Of d²z, only the entries with log sigma are included; a curve with others adds them."""
        ends, slopes, log_sigma = self.ends, self.slopes, self.log_sigma
        gradient = self.terms.first[:, None] * slopes
        hessian = self.terms.second[:, None, None] * slopes[:, :, None] * slopes[:, None, :]
        # Differentiating any first derivative of z by log sigma changes its sign.
        hessian[:, log_sigma, :] -= gradient
        hessian[:, :, log_sigma] = hessian[:, log_sigma, :]

        # A density carries the factor dz/dload.
        value, exact = self.terms.value.copy(), ends.exact
        log_excess = np.log(ends.excess[exact]) if ends.axis.log else 0.0
        value[exact] -= self.log_sigma_value + np.log(ends.axis.spread) + log_excess
        gradient[exact, log_sigma] -= 1
        return LocalDerivatives(value, gradient, hessian)

    def by_row(self, by_end: LocalDerivatives, rows: int) -> LocalDerivatives:
        """Joins each interval's two ends, in place, and puts the ends back in the order of the rows."""
        ends, terms = self.ends, self.terms
        if terms.cross_low is not None and terms.cross_high is not None:
            cross = (
                terms.cross_low[:, None] * self.slopes[ends.low] - terms.cross_high[:, None] * self.slopes[ends.high]
            )
            by_end.gradient[ends.low] += by_end.gradient[ends.high]
            by_end.hessian[ends.low] += by_end.hessian[ends.high] - cross[:, :, None] * cross[:, None, :]
        kept = slice(0, ends.high.start)
        found = LocalDerivatives(*(np.zeros((rows, *part.shape[1:])) for part in by_end))
        for whole, part in zip(found, by_end, strict=True):
            whole[ends.row[kept]] = part[kept]
        return found
