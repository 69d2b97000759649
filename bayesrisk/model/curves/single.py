"""What the curves of one family share."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.model.axis import Axis
from bayesrisk.model.curves.base import Component, Curve
from bayesrisk.model.distribution import Distribution
from bayesrisk.model.families import Family
from bayesrisk.model.parameters import Parameter, Role


@dataclass(frozen=True, eq=False, kw_only=True)
class SingleCurve(Curve):
    """θ is the location, log sigma, any further local parameter, and then the coefficients."""

    family: Family
    own_axis: Axis

    location: ClassVar[Parameter] = Parameter("intercept", Role.LOCATION, 0)
    log_sigma: ClassVar[Parameter] = Parameter("sigma", Role.LOG_SIGMA, 1)

    @cached_property
    def components(self) -> tuple[Component, ...]:
        return (Component(self.family, self.own_axis, self.location, self.log_sigma),)

    @property
    def title(self) -> str:
        return self.family.title

    @property
    def axis(self) -> Axis:
        return self.own_axis

    def with_columns(self, terms: tuple[str, ...], x_centre: Array, x_sd: Array) -> Self:
        return replace(self, terms=terms, x_centre=x_centre, x_sd=x_sd)

    def bare(self) -> Self:
        size = len(self.terms)
        return replace(self, own_axis=Axis(self.own_axis.log), x_centre=np.zeros(size), x_sd=np.ones(size))

    def distribution(self, theta: Array, shift: Tensor) -> Distribution:
        (only,) = self.distributions(theta, shift)
        return only

    def load(self, theta: Array, shift: Tensor, risk: Tensor) -> Array:
        return self.distribution(theta, shift).load(risk)

    def g_load(self, theta: Array, x: Array, risk: Tensor) -> Array:
        """Without the detour through the load, which may underflow."""
        return self.axis.centre + self.axis.spread * self.distribution(theta, self.shift(theta, x)).y(risk)
