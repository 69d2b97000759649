"""What every kind of curve has: parameters, and the risk, density and load at given values of them.

Inside, the parameters are a vector θ on standardised loads and covariates, so that each is of about unit
size whatever the user's units. The natural vector has the same layout in the user's units, and is an
affine function of θ. Methods take θ with any leading axes, and put loads on the last axis.

`shift` is what covariates, or a group's effect, add to the standardised location.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from bayesrisk._types import Array, Tensor
from bayesrisk.model.axis import Axis
from bayesrisk.model.distribution import Distribution
from bayesrisk.model.families import Family
from bayesrisk.model.operations import NUMPY, Operations
from bayesrisk.model.parameters import Link, Parameter, Parameters, Quantity, Role
from bayesrisk.model.rows import Rows


class Component(NamedTuple):
    """One family within a curve, with its two parameters. `suffix` ends their names."""

    family: Family
    axis: Axis
    location: Parameter
    log_sigma: Parameter
    suffix: str = ""


class LocalDerivatives(NamedTuple):
    """For one specimen of each row: the log-likelihood, and its derivatives in the local parameters."""

    value: Array
    gradient: Array
    hessian: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Curve(ABC):
    """`terms` names the model columns; their means and standard deviations standardise them."""

    terms: tuple[str, ...]
    x_centre: Array
    x_sd: Array

    # What each kind defines.

    @property
    @abstractmethod
    def components(self) -> tuple[Component, ...]:
        """The families that the curve is made of."""

    @property
    @abstractmethod
    def title(self) -> str:
        """The name for a sentence."""

    @property
    @abstractmethod
    def axis(self) -> Axis:
        """The axis on which loads are compared."""

    @abstractmethod
    def load(self, theta: Array, shift: Tensor, risk: Tensor) -> Array:
        """The load at a risk."""

    @abstractmethod
    def local_derivatives(self, theta: Array, rows: Rows) -> LocalDerivatives:
        """At one θ."""

    @abstractmethod
    def with_columns(self, terms: tuple[str, ...], x_centre: Array, x_sd: Array) -> Self:
        """The same kind of curve with other covariates."""

    @abstractmethod
    def bare(self) -> Self:
        """The same kind of curve with nothing standardised, so that it holds no number of the data."""

    def _further_quantities(self) -> Iterable[Quantity]:
        """Of the local parameters other than the components' locations and sigmas."""
        return ()

    def log_shares(self, entry: Callable[[Parameter], Tensor], xp: Operations = NUMPY) -> Sequence[Tensor]:
        """The logarithm of each component's weight. `entry` gives a parameter's natural value."""
        return [0.0]

    def onset_load(self, entry: Callable[[Parameter], Tensor]) -> Tensor:
        """What is taken off a load before g. `entry` gives a parameter's natural value."""
        return 0.0

    def showing(self, grouping: int) -> Self:
        """Of a joint model of severities: the same model, as the curve of another grouping."""
        return self

    # Parameters.

    @property
    def families(self) -> tuple[Family, ...]:
        return tuple(component.family for component in self.components)

    @property
    def name(self) -> str:
        """As `--family` takes it."""
        return "+".join(family.name for family in self.families)

    @cached_property
    def parameters(self) -> Parameters:
        return self._parameters()

    def _parameters(self) -> Parameters:
        locations = [Quantity(component.location.name, component.location) for component in self.components]
        further = list(self._further_quantities())
        spreads = []
        for family, _, location, log_sigma, suffix in self.components:
            spreads.append(Quantity(log_sigma.name, log_sigma, Link.LOG))
            if family.shape_power:
                spreads.append(Quantity(f"shape{suffix}", log_sigma, Link.LOG, -family.shape_power))
            if family.log_axis:
                spreads.append(Quantity(f"scale{suffix}", location, Link.LOG))
        coefficients = []
        for index, term in enumerate(self.terms, start=2 * len(self.components) + len(further)):
            coefficients.append(Quantity(f"coef[{term}]", Parameter(f"coef[{term}]", Role.COEFFICIENT, index)))
        return Parameters([*locations, *coefficients, *spreads, *further])

    @property
    def size(self) -> int:
        """The length of θ."""
        return len(self.parameters)

    @cached_property
    def moved_by_covariates(self) -> Array:
        """1 for the local parameters that a covariate shifts, else 0."""
        return np.array([float(each.role is Role.LOCATION) for each in self.parameters.local])

    @cached_property
    def affine(self) -> tuple[Array, Array]:
        """The matrix and the offset that turn θ into the natural vector."""
        return self._affine()

    def _affine(self) -> tuple[Array, Array]:
        matrix, offset = np.eye(self.size), np.zeros(self.size)
        for _, axis, location, log_sigma, _ in self.components:
            matrix[location, location] = axis.spread
            offset[location] = axis.centre
            offset[log_sigma] = math.log(axis.spread)
        if self.terms:
            local, coefficients = self.parameters.local_part, self.parameters.coefficient_part
            slopes = self.axis.spread / self.x_sd
            matrix[coefficients, coefficients] = np.diag(slopes)
            matrix[local, coefficients] = -np.outer(self.moved_by_covariates, slopes * self.x_centre)
        return matrix, offset

    def natural(self, theta: Array) -> Array:
        matrix, offset = self.affine
        return theta @ matrix.T + offset

    def theta(self, natural: Array) -> Array:
        matrix, offset = self.affine
        return (natural - offset) @ np.linalg.inv(matrix).T

    def _entries(self, theta: Array) -> Callable[[Parameter], Array]:
        """Looks up the natural value of a parameter that depends on its own entry of θ alone."""

        def entry(parameter: Parameter) -> Array:
            matrix, offset = self.affine
            return matrix[parameter, parameter] * theta[..., parameter, None] + offset[parameter]

        return entry

    def named(self, theta: Array) -> dict[str, Array]:
        """The parameters under their public names, in the user's units."""
        natural = self.natural(theta)
        with np.errstate(over="ignore"):
            return {name: each.value(natural[..., each.parameter]) for name, each in self.parameters.quantities.items()}

    # Covariates.

    def standardise(self, columns: Array) -> Array:
        return (columns - self.x_centre) / self.x_sd

    def unstandardise(self, x: Array) -> Array:
        return self.x_centre + self.x_sd * x

    def shift(self, theta: Array, x: Array) -> Array:
        """How far standardised covariates move the location: one row of `x`, or one for each load."""
        return theta[..., self.parameters.coefficient_part] @ np.atleast_2d(x).T

    # The distribution of thresholds.

    def distributions(self, theta: Array, shift: Tensor) -> list[Distribution]:
        """One for each component."""
        onset, found = self.onset_load(self._entries(theta)), []
        for family, axis, location, log_sigma, _ in self.components:
            standard, factor = family.errors(axis.spread * np.exp(theta[..., log_sigma, None]))
            found.append(Distribution(axis, standard, theta[..., location, None] + shift, factor / axis.spread, onset))
        return found

    def mixed(self, theta: Array, shift: Tensor, logarithm: Callable[[Distribution], Array]) -> Array:
        """The logarithm of a probability or density, from that of each component."""
        pairs = zip(self.log_shares(self._entries(theta)), self.distributions(theta, shift), strict=True)
        return reduce(np.logaddexp, [share + logarithm(distribution) for share, distribution in pairs])

    def log_risk(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        return self.mixed(theta, shift, lambda each: each.log_cdf(load))

    def log_survival(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        return self.mixed(theta, shift, lambda each: each.log_sf(load))

    def log_density(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        return self.mixed(theta, shift, lambda each: each.log_pdf(load))

    def risk(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        return np.exp(np.minimum(self.log_risk(theta, shift, load), 0.0))

    def survival(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        return np.exp(self.log_survival(theta, shift, load))

    def density(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        return np.exp(self.log_density(theta, shift, load))

    def mean(self, theta: Array, shift: Tensor) -> Array:
        """The mean threshold, with a last axis like that of `shift`."""
        pairs = zip(self.log_shares(self._entries(theta)), self.distributions(theta, shift), strict=True)
        return reduce(np.add, [np.exp(share) * distribution.mean() for share, distribution in pairs])

    def g_load(self, theta: Array, x: Array, risk: Tensor) -> Array:
        """g of the load at a risk, on which Wald bands and influence are measured."""
        return self.axis.g(self.load(theta, self.shift(theta, x), risk))

    def risk_score(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        """The risk on the unbounded scale where its Wald limits are symmetric: by default the probit."""
        below, above = self.log_risk(theta, shift, load), self.log_survival(theta, shift, load)
        return np.where(below < above, 1, -1) * special.ndtri_exp(np.minimum(below, above))

    def risk_of_score(self, score: Array) -> Array:
        """The inverse of `risk_score`."""
        return special.ndtr(score)

    def score_of_risk(self, risk: Array) -> Array:
        """The inverse of `risk_of_score`."""
        return special.ndtri(risk)

    def draw_thresholds(self, theta: Array, shift: Array, rng: np.random.Generator) -> Array:
        """One specimen's threshold for each entry along the last axis of `shift`."""
        return self.load(theta, shift, rng.random(shift.shape[-1]))
