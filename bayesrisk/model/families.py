"""The families of curves. A new location-scale family is one record here."""

from dataclasses import dataclass

from bayesrisk._errors import InputError, unknown
from bayesrisk._types import Tensor
from bayesrisk.model.loggamma import LogGamma
from bayesrisk.model.operations import NUMPY, Operations
from bayesrisk.model.standard import LargestExtreme, Logistic, Normal, SmallestExtreme, Standard


@dataclass(frozen=True)
class Family:
    """g(threshold − γ) = intercept + x·coef + sigma·ε, where ε follows `standard`."""

    name: str
    title: str
    standard: Standard | None  # None for the gamma, whose ε depends on its shape
    # The risk as a spreadsheet formula of the standardised load {z}.
    formula: str
    log_axis: bool = False
    # Where the family has a shape, it is sigma ** -shape_power.
    shape_power: int = 0
    has_threshold: bool = False
    fixed_sigma: float | None = None

    def errors(self, sigma: Tensor, xp: Operations = NUMPY) -> tuple[Standard, Tensor]:
        """The distribution of ε, and the factor before it."""
        return (LogGamma(sigma**-2.0, xp), 1.0) if self.standard is None else (self.standard, sigma)


_SMALLEST = SmallestExtreme(), "1-EXP(-EXP({z}))"
_LARGEST = LargestExtreme(), "EXP(-EXP(-{z}))"
_NORMAL = Normal(), "NORMSDIST({z})"
_LOGISTIC = Logistic(), "1/(1+EXP(-{z}))"

FAMILIES = {
    family.name: family
    for family in (
        Family("weibull", "Weibull", *_SMALLEST, log_axis=True, shape_power=1),
        Family("weibull3", "three-parameter Weibull", *_SMALLEST, True, shape_power=1, has_threshold=True),
        Family("lognormal", "lognormal", *_NORMAL, log_axis=True),
        Family("loglogistic", "log-logistic", *_LOGISTIC, log_axis=True, shape_power=1),
        Family("frechet", "Fréchet", *_LARGEST, log_axis=True, shape_power=1),
        Family("normal", "normal", *_NORMAL),
        Family("logistic", "logistic", *_LOGISTIC),
        Family("gumbel-min", "smallest-extreme-value", *_SMALLEST),
        Family("gumbel-max", "largest-extreme-value", *_LARGEST),
        Family("exponential", "exponential", *_SMALLEST, log_axis=True, shape_power=1, fixed_sigma=1.0),
        Family("gamma", "gamma", None, "GAMMADIST(EXP({z}),{shape},1,TRUE)", log_axis=True, shape_power=2),
    )
}


def components_of(name: str) -> tuple[Family, ...]:
    """The family called `name`, or the two of a mixture "A+B"."""
    parts = [part.strip().lower() for part in str(name).split("+")]
    for part in parts:
        if part not in FAMILIES:
            raise unknown("family", part, FAMILIES, "A+B is a mixture of two.")
    components = tuple(FAMILIES[part] for part in parts)
    if len(parts) > 2 or (len(parts) == 2 and any(family.has_threshold for family in components)):
        raise InputError(f"--family {name}: a mixture joins two families without a threshold, as weibull+weibull.")
    return components
