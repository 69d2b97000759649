"""The families of curves. A new location-scale family is one record here.

In each, g(threshold − onset) = intercept + x·coef + factor·ε. The factor is sigma, except in the gamma,
where it is 1 and sigma settles the distribution of ε instead.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from bayesrisk._errors import InputError, unknown
from bayesrisk._types import Array, Tensor
from bayesrisk.model.loggamma import LogGamma, quantile_series, smooth_quantile
from bayesrisk.model.operations import NUMPY, Operations
from bayesrisk.model.standard import LargestExtreme, Logistic, Normal, SmallestExtreme, Standard


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Family(ABC):
    """What all families have."""

    name: str
    title: str
    # The risk as a spreadsheet formula of the standardised load {z}.
    formula: str
    log_axis: bool = False
    # Where the family has a shape, it is sigma ** -shape_power.
    shape_power: int = 0
    fixed_sigma: float | None = None
    # Whether it is a family of the load in excess of an onset, which is a further parameter.
    has_onset: bool = False
    # The time that one row's likelihood takes, relative to the Weibull's.
    cost: int = 1

    def __reduce__(self) -> tuple[Callable[[str], "Family"], tuple[str]]:
        """A worker process uses its own record, so that families can be compared by identity."""
        return _family_named, (self.name,)

    def __repr__(self) -> str:
        return f"<family {self.name}>"

    @property
    def paper(self) -> Standard:
        """The distribution whose quantiles rule the family's probability paper."""
        return Normal()

    @property
    def has_sigma_as_factor(self) -> bool:
        """If not, a formula for the risk needs the shape, and z is not divided by sigma."""
        return False

    @abstractmethod
    def errors(self, sigma: Tensor, xp: Operations = NUMPY) -> tuple[Standard, Tensor]:
        """The distribution of ε, and the factor before it."""

    @abstractmethod
    def quantile_numbers(self, risk: float) -> Array:
        """What `deviation` needs to know of a risk."""

    @abstractmethod
    def deviation(self, numbers: Tensor, sigma: Tensor, xp: Operations = NUMPY) -> Tensor:
        """The quantile of factor·ε at the risk that gave `numbers`. It is differentiable in sigma."""

    @abstractmethod
    def sd(self, sigma: Tensor, xp: Operations = NUMPY) -> Tensor:
        """The standard deviation of factor·ε, by which priors treat all families alike."""

    @abstractmethod
    def sigma_for(self, sd: Tensor, xp: Operations = NUMPY) -> Tensor:
        """The inverse of `sd`."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LocationScaleFamily(Family):
    """ε follows `standard`."""

    standard: Standard

    @property
    def paper(self) -> Standard:
        return self.standard

    @property
    def has_sigma_as_factor(self) -> bool:
        return True

    def errors(self, sigma: Tensor, xp: Operations = NUMPY) -> tuple[Standard, Tensor]:
        return self.standard, sigma

    def quantile_numbers(self, risk: float) -> Array:
        return np.asarray(self.standard.quantile(risk))

    def deviation(self, numbers: Tensor, sigma: Tensor, xp: Operations = NUMPY) -> Tensor:
        return sigma * numbers

    def sd(self, sigma: Tensor, xp: Operations = NUMPY) -> Tensor:
        return sigma * self.standard.sd

    def sigma_for(self, sd: Tensor, xp: Operations = NUMPY) -> Tensor:
        return sd / self.standard.sd


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GammaFamily(Family):
    """ε is the logarithm of a gamma variable with the shape 1/sigma²."""

    def errors(self, sigma: Tensor, xp: Operations = NUMPY) -> tuple[Standard, Tensor]:
        return LogGamma(sigma**-2.0, xp), 1.0

    def quantile_numbers(self, risk: float) -> Array:
        return quantile_series(risk)

    def deviation(self, numbers: Tensor, sigma: Tensor, xp: Operations = NUMPY) -> Tensor:
        return smooth_quantile(numbers, sigma, xp)

    def sd(self, sigma: Tensor, xp: Operations = NUMPY) -> Tensor:
        """The variance is trigamma(1/sigma²). This is right at both ends, and at most 11% high between."""
        return sigma * xp.sqrt(1 + sigma * sigma)

    def sigma_for(self, sd: Tensor, xp: Operations = NUMPY) -> Tensor:
        return sd * xp.sqrt(2 / (1 + xp.sqrt(1 + 4 * sd * sd)))


_SMALLEST = "1-EXP(-EXP({z}))"
_LARGEST = "EXP(-EXP(-{z}))"
_NORMAL = "NORMSDIST({z})"
_LOGISTIC = "1/(1+EXP(-{z}))"

_RECORDS = (
    LocationScaleFamily(
        name="weibull", title="Weibull", standard=SmallestExtreme(), formula=_SMALLEST, log_axis=True, shape_power=1
    ),
    LocationScaleFamily(
        name="weibull3",
        title="three-parameter Weibull",
        standard=SmallestExtreme(),
        formula=_SMALLEST,
        log_axis=True,
        shape_power=1,
        has_onset=True,
    ),
    LocationScaleFamily(name="lognormal", title="lognormal", standard=Normal(), formula=_NORMAL, log_axis=True),
    LocationScaleFamily(
        name="loglogistic", title="log-logistic", standard=Logistic(), formula=_LOGISTIC, log_axis=True, shape_power=1
    ),
    LocationScaleFamily(
        name="frechet", title="Fréchet", standard=LargestExtreme(), formula=_LARGEST, log_axis=True, shape_power=1
    ),
    LocationScaleFamily(name="normal", title="normal", standard=Normal(), formula=_NORMAL),
    LocationScaleFamily(name="logistic", title="logistic", standard=Logistic(), formula=_LOGISTIC),
    LocationScaleFamily(
        name="gumbel-min", title="smallest-extreme-value", standard=SmallestExtreme(), formula=_SMALLEST
    ),
    LocationScaleFamily(name="gumbel-max", title="largest-extreme-value", standard=LargestExtreme(), formula=_LARGEST),
    LocationScaleFamily(
        name="exponential",
        title="exponential",
        standard=SmallestExtreme(),
        formula=_SMALLEST,
        log_axis=True,
        shape_power=1,
        fixed_sigma=1.0,
    ),
    GammaFamily(
        name="gamma",
        title="gamma",
        formula="GAMMADIST(EXP({z}),{shape},1,TRUE)",
        log_axis=True,
        shape_power=2,
        cost=15,
    ),
)

# The name under which `--family` asks for the average over several.
AVERAGE = "average"

FAMILIES: dict[str, Family] = {family.name: family for family in _RECORDS}


def _family_named(name: str) -> Family:
    return FAMILIES[name]


def families_of(name: str) -> tuple[Family, ...]:
    """The family called `name`, or the two of a mixture "A+B"."""
    parts = [part.strip().lower() for part in str(name).split("+")]
    for part in parts:
        if part not in FAMILIES:
            raise unknown("family", part, FAMILIES, f"A+B is a mixture of two, and {AVERAGE} averages over several.")
    if len(parts) > 2:
        raise InputError(f"--family {name}: a mixture joins two families, as weibull+weibull.")
    return tuple(FAMILIES[part] for part in parts)


def averaged_families(names: Sequence[str]) -> tuple[Family, ...]:
    for name in names:
        if name not in FAMILIES:
            raise unknown("family to average over, called", name, FAMILIES)
    if len(names) < 2:
        raise InputError("An average needs two families or more. Name them, as --families weibull,lognormal.")
    return tuple(FAMILIES[name] for name in names)
