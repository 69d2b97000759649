"""A curve of the combined load A + weight·B, as in the neck and tibia injury criteria.

The weight's unit depends on the data, and a change in it would also move the whole curve. So the parameter is the
balance t between the two loads, each divided by its mean:

    combined = 2·((1 − t)·A + t·w₀·B),   w₀ = mean(A) / mean(B),   weight = w₀·t / (1 − t)

Its mean over the tests is the same for every t. A row's bounds hold it at t = ½, and `second_share` is w₀·B's part of
that. Only yes/no rows are taken.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from scipy import special

from bayesrisk._types import Array, Tensor
from bayesrisk.data.observations import loads_of
from bayesrisk.model.curves.base import LocalDerivatives
from bayesrisk.model.curves.likelihood import pointwise
from bayesrisk.model.curves.location_scale import StandardCurve
from bayesrisk.model.ends import Ends
from bayesrisk.model.parameters import Link, Parameter, Quantity, Role
from bayesrisk.model.rows import Rows


def load_factor(second_share: Tensor, balance: Tensor) -> Tensor:
    """The combined load at a balance, over that at ½."""
    return 2 * ((1 - second_share) * (1 - balance) + second_share * balance)


def at_balance(rows: Rows, logit: float) -> Rows:
    """The rows with their combined loads as bounds."""
    factor = load_factor(rows.second_share, special.expit(logit))
    return replace(rows, lower=rows.lower * factor, upper=rows.upper * factor)


@dataclass(frozen=True, eq=False, kw_only=True)
class CombinedCurve(StandardCurve):
    """θ holds the logit of the balance. Risks and loads are those of the combined load."""

    balance: ClassVar[Parameter] = Parameter("balance", Role.WEIGHT, 2)

    def _further_quantities(self) -> Iterable[Quantity]:
        return [Quantity(self.balance.name, self.balance, Link.LOGIT)]

    def local_derivatives(self, theta: Array, rows: Rows) -> LocalDerivatives:
        assert rows.second_share is not None
        balance = self.balance
        ends = Ends(at_balance(rows, theta[balance]), self.axis)
        rule = self._chain_rule(theta, rows, ends)
        share, t = rows.second_share[ends.row], special.expit(theta[balance])
        # The derivatives of the load by the logit, each over the load itself.
        first = 2 * (2 * share - 1) * t * (1 - t) / load_factor(share, t)
        second = first * (1 - 2 * t)
        slope, bend = (first, second - first**2) if self.axis.log else (ends.excess * first, ends.excess * second)
        per_g = np.exp(-theta[self.log_sigma]) / self.axis.spread
        rule.slopes[:, balance] = per_g * slope
        found = rule.by_end()
        found.hessian[:, balance, balance] += rule.terms.first * per_g * bend
        return rule.by_row(found, len(rows))


@pointwise.register
def _pointwise(curve: CombinedCurve, theta: Array, rows: Rows, offset: Tensor = None) -> Array:
    factor = load_factor(rows.second_share, special.expit(theta[..., curve.balance, None]))
    loads = loads_of(rows.lower, rows.upper) * factor
    distribution = curve.distribution(theta, curve.shift(theta, rows.x))
    return np.where(np.isfinite(rows.upper), distribution.log_cdf(loads), distribution.log_sf(loads))
