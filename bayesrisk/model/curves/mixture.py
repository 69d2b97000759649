"""A mixture of two families (Koch 1988): risk = weight·F₁ + (1 − weight)·F₂.

Covariates move both components alike. With r the chance that a specimen came from each component, given
its row, the score is Σ r·scoreₖ, and the Hessian is Σ r·Hessianₖ plus the covariance of the two scores.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from scipy import special

from bayesrisk._types import Array, Tensor
from bayesrisk.model.axis import Axis
from bayesrisk.model.curves.base import Component, Curve, LocalDerivatives
from bayesrisk.model.curves.single import SingleCurve
from bayesrisk.model.numerics import invert_risk
from bayesrisk.model.operations import NUMPY, Operations
from bayesrisk.model.parameters import Link, Parameter, Quantity, Role
from bayesrisk.model.rows import Rows

# Under this chance a component has no part in a row, and its derivatives there may have overflowed.
_NEGLIGIBLE = 1e-200


@dataclass(frozen=True, eq=False, kw_only=True)
class MixtureCurve(Curve):
    """θ is each component's location and log sigma, the logit of the first one's weight, and the coefficients."""

    singles: tuple[SingleCurve, SingleCurve]

    weight: ClassVar[Parameter] = Parameter("weight", Role.WEIGHT, 4)

    @classmethod
    def of(cls, first: SingleCurve, second: SingleCurve) -> Self:
        return cls(terms=first.terms, x_centre=first.x_centre, x_sd=first.x_sd, singles=(first, second))

    @cached_property
    def components(self) -> tuple[Component, Component]:
        def component(single: SingleCurve, suffix: str, start: int) -> Component:
            location = Parameter(f"intercept{suffix}", Role.LOCATION, start)
            log_sigma = Parameter(f"sigma{suffix}", Role.LOG_SIGMA, start + 1)
            return Component(single.family, single.axis, location, log_sigma, suffix)

        first, second = self.singles
        return component(first, "[1]", 0), component(second, "[2]", 2)

    @property
    def title(self) -> str:
        first, second = self.families
        return f"{first.title}–{second.title} mixture"

    @property
    def axis(self) -> Axis:
        """The logarithm, if either component uses it."""
        first, second = self.singles
        return first.axis if first.axis.log else second.axis

    def with_columns(self, terms: tuple[str, ...], x_centre: Array, x_sd: Array) -> Self:
        return self.of(*(single.with_columns(terms, x_centre, x_sd) for single in self.singles))

    def bare(self) -> Self:
        return self.of(*(single.bare() for single in self.singles))

    def _further_quantities(self) -> Iterable[Quantity]:
        return [Quantity(self.weight.name, self.weight, Link.LOGIT)]

    def log_shares(self, entry: Callable[[Parameter], Tensor], xp: Operations = NUMPY) -> Sequence[Tensor]:
        logit = entry(self.weight)
        return [-xp.softplus(-logit), -xp.softplus(logit)]

    def load(self, theta: Array, shift: Tensor, risk: Tensor) -> Array:
        around = [distribution.load(risk) for distribution in self.distributions(theta, shift)]
        return invert_risk(lambda load: self.risk(theta, shift, load), risk, around)

    def draw_thresholds(self, theta: Array, shift: Array, rng: np.random.Generator) -> Array:
        chance = rng.random(len(shift))
        is_first = rng.random(len(shift)) < special.expit(theta[self.weight])
        first, second = self.distributions(theta, shift)
        return np.where(is_first, first.load(chance), second.load(chance))

    def swapped(self, theta: Array) -> Array:
        """The θ of the same curve with the components' names exchanged, if both are of one family."""
        first, second = self.components
        swapped = theta.copy()
        for own, other in ((first, second), (second, first)):
            swapped[own.location] = theta[other.location]
            swapped[own.log_sigma] = theta[other.log_sigma]
        swapped[self.weight] = -theta[self.weight]
        return swapped

    def local_derivatives(self, theta: Array, rows: Rows) -> LocalDerivatives:
        local = len(self.parameters.local)
        values = np.empty((2, len(rows)))
        gradients = np.zeros((2, len(rows), local))
        hessians = np.zeros((2, len(rows), local, local))
        weight = special.expit(theta[self.weight])
        log_shares = self.log_shares(lambda parameter: theta[parameter])
        share_slopes = [1 - weight, -weight]
        for k, (single, component) in enumerate(zip(self.singles, self.components, strict=True)):
            own = slice(component.location.index, component.log_sigma.index + 1)
            alone = single.local_derivatives(np.append(theta[own], theta[self.parameters.coefficient_part]), rows)
            values[k] = alone.value + log_shares[k]
            gradients[k, :, own] = alone.gradient
            gradients[k, :, self.weight] = share_slopes[k]
            hessians[k, :, own, own] = alone.hessian
            hessians[k, :, self.weight, self.weight] = -weight * (1 - weight)
        values[np.isnan(values)] = -np.inf
        value = np.logaddexp(values[0], values[1])
        chance = np.exp(values - value)
        gradients[chance < _NEGLIGIBLE] = 0.0
        hessians[chance < _NEGLIGIBLE] = 0.0
        apart = np.sqrt(chance[0] * chance[1])[:, None] * (gradients[0] - gradients[1])
        hessian = np.einsum("kn,knij->nij", chance, hessians) + apart[:, :, None] * apart[:, None, :]
        return LocalDerivatives(value, np.einsum("kn,kni->ni", chance, gradients), hessian)
