"""A curve's parameters, and its risk, density and load at given values of them.

Inside, the parameters are a vector θ on standardised loads and covariates:

    one family:  location, log sigma, [threshold], coefficients…
    a mixture:   location 1, log sigma 1, location 2, log sigma 2, logit weight, coefficients…

Those before the coefficients are called local. The natural vector has the same layout in the user's units,
and is an affine function of θ. Methods take θ with any leading axes, and put loads on the last axis.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from bayesrisk._types import Array, Tensor
from bayesrisk.model.families import Family
from bayesrisk.model.rows import Rows, tested_loads
from bayesrisk.model.standard import Standard

THRESHOLD = 2
WEIGHT = 4


@dataclass(frozen=True)
class Axis:
    """The scale g on which a family is location-scale, with the centre and spread of the tested loads."""

    log: bool
    centre: float
    spread: float

    @classmethod
    def of(cls, rows: Rows, log: bool, offset: float = 0.0) -> "Axis":
        loads, weight = tested_loads(rows, offset if log else -np.inf)
        if not len(loads):
            return cls(log, 0.0, 1.0)
        values = np.log(loads - offset) if log else loads
        total = weight.sum()
        centre = float(weight @ values / total)
        spread = math.sqrt(weight @ (values - centre) ** 2 / max(total - 1, 1))
        if spread <= 1e-12 * abs(centre):  # one load says nothing of scale: take half of that load
            spread = 0.5 if log else 0.5 * abs(centre) or 1.0
        return cls(log, centre, spread)

    def g(self, load: Tensor) -> Tensor:
        if not self.log:
            return load
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(load, 0.0))

    def load(self, value: Tensor) -> Tensor:
        """The inverse of g."""
        with np.errstate(over="ignore"):
            return np.exp(value) if self.log else value

    def standardise(self, load: Tensor) -> Tensor:
        return (self.g(load) - self.centre) / self.spread

    def restore(self, y: Tensor) -> Tensor:
        return self.load(self.centre + self.spread * y)


@dataclass(frozen=True, eq=False)
class Component:
    """One family at given parameters, as a distribution of loads."""

    axis: Axis
    standard: Standard
    location: Array
    scale: Tensor
    threshold: Tensor

    def z(self, load: Tensor) -> Array:
        return (self.axis.standardise(load - self.threshold) - self.location) / self.scale

    def log_cdf(self, load: Tensor) -> Array:
        return self.standard.log_cdf(self.z(load))

    def log_sf(self, load: Tensor) -> Array:
        return self.standard.log_sf(self.z(load))

    def log_pdf(self, load: Tensor) -> Array:
        z = self.z(load)
        with np.errstate(invalid="ignore"):
            value = self.standard.log_pdf(z) - np.log(self.scale * self.axis.spread)
            if self.axis.log:
                value = value - self.axis.g(load - self.threshold)
        return np.where(np.isfinite(z), value, -np.inf)

    def load(self, risk: Tensor) -> Array:
        return self.threshold + self.axis.restore(self.location + self.scale * self.standard.quantile(risk))


@dataclass(frozen=True, eq=False)
class Curve:
    """A family, or a mixture of two, with the standardisation that gives θ its meaning."""

    families: tuple[Family, ...]
    axes: tuple[Axis, ...]
    terms: tuple[str, ...]
    x_centre: Array
    x_scale: Array

    @property
    def name(self) -> str:
        return "+".join(family.name for family in self.families)

    @property
    def is_mixture(self) -> bool:
        return len(self.families) == 2

    @property
    def has_threshold(self) -> bool:
        return self.families[0].has_threshold

    @property
    def is_location_scale(self) -> bool:
        return not (self.is_mixture or self.has_threshold or self.families[0].standard is None)

    @property
    def axis(self) -> Axis:
        """The scale on which loads are compared: the logarithm, if any component uses it."""
        return self.axes[0] if self.axes[0].log else self.axes[-1]

    @property
    def local(self) -> int:
        return 5 if self.is_mixture else 2 + self.has_threshold

    @property
    def size(self) -> int:
        return self.local + len(self.terms)

    @property
    def suffixes(self) -> tuple[str, ...]:
        return ("[1]", "[2]") if self.is_mixture else ("",)

    @property
    def threshold_unit(self) -> float:
        return math.exp(self.axis.centre)

    @cached_property
    def moved_by_covariates(self) -> Array:
        """1 for the local parameters that a covariate shifts, else 0."""
        return np.array([1.0, 0, 1, 0, 0] if self.is_mixture else [1.0, 0, 0][: self.local])

    @cached_property
    def affine(self) -> tuple[Array, Array]:
        """The matrix and the offset that turn θ into the natural vector."""
        matrix, offset = np.eye(self.size), np.zeros(self.size)
        for k, axis in enumerate(self.axes):
            matrix[2 * k, 2 * k], offset[2 * k], offset[2 * k + 1] = (
                axis.spread,
                axis.centre,
                math.log(axis.spread),
            )
        if self.has_threshold:
            matrix[THRESHOLD, THRESHOLD] = self.threshold_unit
        if self.terms:
            slopes = self.axis.spread / self.x_scale
            matrix[self.local :, self.local :] = np.diag(slopes)
            matrix[: self.local, self.local :] = -np.outer(self.moved_by_covariates, slopes * self.x_centre)
        return matrix, offset

    def natural(self, theta: Array) -> Array:
        matrix, offset = self.affine
        return theta @ matrix.T + offset

    def theta(self, natural: Array) -> Array:
        matrix, offset = self.affine
        return (natural - offset) @ np.linalg.inv(matrix).T

    def named(self, theta: Array) -> dict[str, Array]:
        """The parameters under their public names, in the user's units."""
        natural = self.natural(theta)
        named, derived = {}, {}
        with np.errstate(over="ignore"):
            for k, (family, suffix) in enumerate(zip(self.families, self.suffixes, strict=True)):
                named[f"intercept{suffix}"] = natural[..., 2 * k]
                derived[f"sigma{suffix}"] = np.exp(natural[..., 2 * k + 1])
                if family.shape_power:
                    derived[f"shape{suffix}"] = np.exp(-family.shape_power * natural[..., 2 * k + 1])
                if family.log_axis:
                    derived[f"scale{suffix}"] = np.exp(natural[..., 2 * k])
        named |= {f"coef[{term}]": natural[..., self.local + j] for j, term in enumerate(self.terms)}
        if self.has_threshold:
            derived["threshold"] = natural[..., THRESHOLD]
        if self.is_mixture:
            derived["weight"] = special.expit(natural[..., WEIGHT])
        return named | derived

    @cached_property
    def places(self) -> dict[str, int]:
        """For each public name, the entry of the natural vector that it is a function of."""
        places = {"threshold": THRESHOLD, "weight": WEIGHT}
        places |= {f"coef[{term}]": self.local + j for j, term in enumerate(self.terms)}
        for k, suffix in enumerate(self.suffixes):
            places |= {f"{name}{suffix}": 2 * k + at for name, at in _COMPONENT_PLACES}
        return {name: places[name] for name in self.named(np.zeros(self.size))}

    def standardise(self, design: Array) -> Array:
        return (design - self.x_centre) / self.x_scale

    def unstandardise(self, x: Array) -> Array:
        return self.x_centre + self.x_scale * x

    def shift(self, theta: Array, x: Array) -> Array:
        """How far standardised covariates move the location: one row of `x`, or one for each load."""
        return theta[..., self.local :] @ np.atleast_2d(x).T

    def components(self, theta: Array, shift: Tensor) -> list[tuple[Tensor, Component]]:
        """Each component with the logarithm of its weight."""
        threshold = self.threshold_unit * theta[..., THRESHOLD, None] if self.has_threshold else 0.0
        parts = []
        for k, (family, axis) in enumerate(zip(self.families, self.axes, strict=True)):
            standard, scale = family.errors(axis.spread * np.exp(theta[..., 2 * k + 1, None]))
            component = Component(axis, standard, theta[..., 2 * k, None] + shift, scale / axis.spread, threshold)
            share = special.log_expit((1 - 2 * k) * theta[..., WEIGHT, None]) if self.is_mixture else 0.0
            parts.append((share, component))
        return parts

    def mixed(self, theta: Array, shift: Tensor, logarithm: Callable[[Component], Array]) -> Array:
        """The logarithm of a probability or density, from that of each component."""
        values = [share + logarithm(component) for share, component in self.components(theta, shift)]
        return np.logaddexp(*values) if self.is_mixture else values[0]

    def risk(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        return np.exp(np.minimum(self.mixed(theta, shift, lambda part: part.log_cdf(load)), 0.0))

    def density(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        return np.exp(self.mixed(theta, shift, lambda part: part.log_pdf(load)))

    def survival(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        return np.exp(self.mixed(theta, shift, lambda part: part.log_sf(load)))

    def load(self, theta: Array, shift: Tensor, risk: Tensor) -> Array:
        loads = [component.load(risk) for _, component in self.components(theta, shift)]
        if not self.is_mixture:
            return loads[0]
        return invert_risk(lambda load: self.risk(theta, shift, load), risk, loads)

    def g_load(self, theta: Array, x: Array, risk: Tensor) -> Array:
        """g of the load at a risk, on which Wald bands and influence are measured."""
        if self.is_mixture or self.has_threshold:
            return self.axis.g(self.load(theta, self.shift(theta, x), risk))
        part = self.components(theta, self.shift(theta, x))[0][1]
        return self.axis.centre + self.axis.spread * (part.location + part.scale * part.standard.quantile(risk))


_COMPONENT_PLACES = (("intercept", 0), ("scale", 0), ("sigma", 1), ("shape", 1))


def invert_risk(risk_at: Callable[[Array], Array], risk: Tensor, around: Sequence[Array], halvings: int = 60) -> Array:
    """The load at which a rising curve reaches `risk`, known to lie between the two loads `around`."""
    low, high = np.clip(np.minimum(*around), -1e300, 1e300), np.clip(np.maximum(*around), -1e300, 1e300)
    for _ in range(halvings):
        middle = np.where(low > 0, np.sqrt(np.abs(low)) * np.sqrt(np.abs(high)), (low + high) / 2)
        below = risk_at(middle) < risk
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2


def jacobian(function: Callable[[Array], Array], theta: Array) -> Array:
    """Central differences of a function that takes many θ at once; the last axis is θ's."""
    steps = 1e-6 * np.eye(len(theta))
    with np.errstate(invalid="ignore"):
        return np.moveaxis(function(theta + steps) - function(theta - steps), 0, -1) / 2e-6
