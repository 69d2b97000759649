"""The ordinal, or cumulative-link, model of severities (McCullagh 1980).

    P(grade ≥ Kₖ) = F(zₖ),   zₖ = (g(load) − interceptₖ − x·coef) / sigma

The curves share sigma and the coefficients, so with rising intercepts they cannot cross. A specimen that reached the
j-th grouping and no further has the likelihood F(zⱼ) − F(zⱼ₊₁): an interval in z, whose two ends are at one load.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.data.observations import loads_of
from bayesrisk.model.axis import Axis
from bayesrisk.model.curves.base import Component, LocalDerivatives
from bayesrisk.model.curves.chain_rule import ChainRule
from bayesrisk.model.curves.likelihood import log_between, pointwise
from bayesrisk.model.curves.location_scale import StandardCurve
from bayesrisk.model.ends import Ends
from bayesrisk.model.parameters import Link, Parameter, Parameters, Quantity, Role
from bayesrisk.model.rows import Rows


class GradeEnds(Ends):
    """The ends of graded rows. `grouping` says, for each end, whose intercept it has."""

    def __init__(self, rows: Rows, axis: Axis, groupings: int) -> None:
        assert rows.grade is not None
        loads, grade = loads_of(rows.lower, rows.upper), rows.grade
        at_risk = loads > (0.0 if axis.log else -np.inf)
        between = np.flatnonzero((grade > 0) & (grade < groupings))
        nothing = np.empty(0, dtype=int)
        self._arrange(np.flatnonzero(grade == groupings), np.flatnonzero((grade == 0) & at_risk), nothing, between)
        self.grouping = grade[self.row]
        self.grouping[self.injured] -= 1
        self.grouping[self.high] -= 1
        self.axis = axis
        self.excess = loads[self.row]
        self.y = axis.standardise(self.excess)


@dataclass(frozen=True, eq=False, kw_only=True)
class OrdinalCurve(StandardCurve):
    """θ is the first intercept, log sigma, the other intercepts, and the coefficients.

    `labels` are the groupings' K. Risks and loads are those of grouping number `shown`.
    """

    labels: tuple[str, ...]
    shown: int = 0

    def showing(self, grouping: int) -> Self:
        return replace(self, shown=grouping)

    def bare(self) -> Self:
        return super().bare().showing(0)

    @property
    def title(self) -> str:
        return f"ordinal {self.family.title}"

    @cached_property
    def intercepts(self) -> tuple[Parameter, ...]:
        places = [0, *range(2, len(self.labels) + 1)]
        pairs = zip(self.labels, places, strict=True)
        return tuple(Parameter(f"intercept[{label}]", Role.LOCATION, place) for label, place in pairs)

    @property
    def location(self) -> Parameter:  # type: ignore[override]
        """The lowest grouping's intercept, which the prior on a load settles."""
        return self.intercepts[0]

    @cached_property
    def components(self) -> tuple[Component, ...]:
        return (Component(self.family, self.own_axis, self.intercepts[self.shown], self.log_sigma),)

    def _parameters(self) -> Parameters:
        quantities = [Quantity(intercept.name, intercept) for intercept in self.intercepts]
        for index, term in enumerate(self.terms, start=len(self.intercepts) + 1):
            quantities.append(Quantity(f"coef[{term}]", Parameter(f"coef[{term}]", Role.COEFFICIENT, index)))
        quantities.append(Quantity(self.log_sigma.name, self.log_sigma, Link.LOG))
        if self.family.shape_power:
            quantities.append(Quantity("shape", self.log_sigma, Link.LOG, -self.family.shape_power))
        if self.family.log_axis:
            pairs = zip(self.labels, self.intercepts, strict=True)
            quantities += [Quantity(f"scale[{label}]", intercept, Link.LOG) for label, intercept in pairs]
        return Parameters(quantities)

    def _affine(self) -> tuple[Array, Array]:
        matrix, offset = super()._affine()
        for intercept in self.intercepts:
            matrix[intercept, intercept] = self.axis.spread
            offset[intercept] = self.axis.centre
        return matrix, offset

    def local_derivatives(self, theta: Array, rows: Rows) -> LocalDerivatives:
        ends = GradeEnds(rows, self.axis, len(self.labels))
        own = np.array([intercept.index for intercept in self.intercepts])[ends.grouping]
        steepness = np.exp(-theta[self.log_sigma])
        z = (ends.y - theta[own] - (rows.x @ theta[self.parameters.coefficient_part])[ends.row]) * steepness
        slopes = np.zeros((len(z), len(self.parameters.local)))
        slopes[np.arange(len(z)), own] = -steepness
        slopes[:, self.log_sigma] = -z
        rule = ChainRule(ends, ends.terms(self.standard, z), slopes, self.log_sigma, theta[self.log_sigma])
        found = rule.by_row(rule.by_end(), len(rows))
        found.value[ends.row[ends.low][z[ends.low] >= z[ends.high]]] = -np.inf  # the intercepts are out of order
        return found


@pointwise.register
def _pointwise(curve: OrdinalCurve, theta: Array, rows: Rows, offset: Tensor = None) -> Array:
    assert rows.grade is not None
    values, highest = np.empty((*theta.shape[:-1], len(rows))), len(curve.labels)
    for grade in np.unique(rows.grade):
        own = rows.take(rows.grade == grade)
        loads, shift = loads_of(own.lower, own.upper), curve.shift(theta, own.x)
        reached = curve.showing(max(grade - 1, 0)).distribution(theta, shift)
        missed = curve.showing(min(grade, highest - 1)).distribution(theta, shift)
        if grade == 0:
            found = missed.log_sf(loads)
        elif grade == highest:
            found = reached.log_cdf(loads)
        else:
            found = log_between(curve.standard, missed.z(loads), reached.z(loads))
        values[..., rows.grade == grade] = found
    return values
