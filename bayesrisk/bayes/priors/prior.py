"""The record of a prior.

Priors are on what an analyst can judge: a load at some risk, a shape, a coefficient. Each has a coordinate,

    link(quantity − offset) = centre + √(width² + (per_sd·sd)²) · z,

where z has a standard distribution, and sd is the standard deviation of g(threshold) under the curve. With
`per_sd`, a load is less certain under a flat curve than under a steep one. Two forms take their density from the
tests instead, and their centre and width only keep z near unit size.
"""

import math
from dataclasses import dataclass, fields, replace
from enum import Enum, StrEnum, auto
from typing import Any

import numpy as np
from scipy import special

from bayesrisk._errors import InputError
from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.priors.earlier_study import EarlierStudy
from bayesrisk.model.parameters import Link, Parameter, Role
from bayesrisk.model.specification import Model

# It is no entry of θ, since the classical fit has no such parameter.
GROUP_SD = Parameter("group_sd", Role.GROUP_SD, -1)

# The width of a normal distribution's central 95%, in standard deviations.
RANGE_WIDTH = 2 * float(special.ndtri(0.975))

FLAT_REFUSED = (
    "A flat prior cannot be sampled: with censored rows the likelihood tends to a constant as the curve "
    "flattens, so the posterior would be improper. The MAP under flat priors is always reported. "
    "Give --prior jeffreys or --prior broad, or a wide range such as --prior shape=0.5..30."
)


class Form(StrEnum):
    """The standard distribution of z. For PYMC, the centre and the width only summarise the user's own."""

    NORMAL = "normal"
    STUDENT = "student"
    UNIFORM = "uniform"
    HALFNORMAL = "halfnormal"
    HALFSTUDENT = "halfstudent"
    PYMC = "pymc"
    # Of the logit of a share that is Beta(½, ½).
    ARCSINE = "arcsine"
    # Of a location: the risk at a tested load is Beta(½, ½). See `Anchors`.
    TESTED = "tested"
    # Of the logarithm of a gap, or of sd if the parameter is a sigma. See `Scatter`.
    DISTANCES = "distances"
    # Without a density of its own: alone, or under Jeffreys' joint density for yes/no tests.
    FLAT = "flat"
    JEFFREYS = "jeffreys"

    @property
    def is_flat(self) -> bool:
        """Whether z has no distribution of its own."""
        return self in (Form.FLAT, Form.JEFFREYS)

    @property
    def is_half(self) -> bool:
        """Whether z is the size of a normal or Student variable."""
        return self in (Form.HALFNORMAL, Form.HALFSTUDENT)


class Subject(StrEnum):
    """What a prior is about."""

    LOAD = "load"
    GAP = "gap"  # on g: between a mixture's components, or between two severity groupings
    SHAPE = "shape"
    PARAMETER = "parameter"  # the quantity of the parameter's own name


class Source(StrEnum):
    """The values are those of `source` in the JSON."""

    DEFAULT = "default"
    STATED = "stated"
    EARLIER = "earlier study"


class Named(StrEnum):
    """The prior of all that the user did not state. The values are those of the JSON."""

    DEFAULT = "default"
    JEFFREYS = "jeffreys"
    BROAD = "broad"
    # The default of the releases that wrote formats 1 to 3. It lives on in their files, and cannot be made anew.
    FORMER = "former default"

    @property
    def today(self) -> "Named":
        """What stands for it with other rows."""
        return Named.DEFAULT if self is Named.FORMER else self


CHOICES = Named.DEFAULT, Named.JEFFREYS, Named.BROAD


@dataclass(frozen=True)
class Anchors:
    """Tested g(loads) with their shares of the specimens, and their model columns one row after the other.

    They stand for `distinct` such loads, which are more than these in a large table.
    """

    loads: tuple[float, ...]
    shares: tuple[float, ...]
    columns: tuple[float, ...]
    distinct: int

    @classmethod
    def of(cls, loads: Array, shares: Array, columns: Array, distinct: int) -> "Anchors":
        return cls(tuple(loads.tolist()), tuple(shares.tolist()), tuple(columns.ravel().tolist()), distinct)

    @property
    def matrix(self) -> Array:
        """The model columns, with a row for each load."""
        return np.reshape(self.columns, (len(self.loads), len(self.columns) // len(self.loads)))


@dataclass(frozen=True)
class Scatter:
    """A mixture of normal distributions, with the e and the U of the rule that made it."""

    centres: tuple[float, ...]
    widths: tuple[float, ...]
    shares: tuple[float, ...]
    measured: float
    unit: float

    @property
    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation."""
        mean = float(np.dot(self.shares, self.centres))
        return mean, math.sqrt(np.dot(self.shares, np.subtract(self.centres, mean) ** 2 + np.square(self.widths)))

    def quantiles(self, shares: Array) -> Array:
        mean, sd = self.moments
        values = mean + sd * np.linspace(-12, 12, 1201)
        below = special.ndtr((values[:, None] - self.centres) / self.widths) @ self.shares
        return np.interp(shares, below, values)


class Hidden(Enum):
    """Stands for a number in `Prior.without_numbers`. Arithmetic on it fails."""

    NUMBER = auto()


@dataclass(frozen=True, kw_only=True)
class Prior:
    """`parameter` is the one that the prior settles, given the others.

    A prior on a load holds at `risk`, and at the model columns `point`. Coefficients may share their z:
    each one's is then `mixing`·z, where z is a spherical vector and `mixing` has unit length.
    """

    name: str
    parameter: Parameter
    subject: Subject = Subject.PARAMETER
    form: Form = Form.NORMAL
    centre: float = 0.0
    width: float = 1.0
    per_sd: float | None = None
    degrees: float | None = None
    link: Link = Link.IDENTITY
    offset: float | None = None
    risk: float | None = None
    point: tuple[float, ...] | None = None
    mixing: tuple[float, ...] | None = None
    source: Source = Source.DEFAULT
    distribution: Tensor = None
    anchors: Anchors | None = None
    scatter: Scatter | None = None

    @property
    def named_risk(self) -> float | None:
        """A default prior is named after the median, also where it is placed at a risk nearer the data."""
        return 0.5 if self.name == "median" else self.risk

    @property
    def is_second_load(self) -> bool:
        """Whether it is a prior on a load that settles sigma, given the load at a lower risk."""
        return self.subject is Subject.LOAD and self.parameter.role is Role.LOG_SIGMA

    def quantity(self, coordinate: Tensor) -> Tensor:
        with np.errstate(over="ignore"):
            return (self.offset or 0.0) + self.link.invert(coordinate)

    def coordinate(self, quantity: Tensor) -> Tensor:
        return self.link.apply(quantity - (self.offset or 0.0))

    def standard_quantile(self, share: Array) -> Array:
        """Of z, if it has a distribution that does not depend on other parameters."""
        if self.scatter:
            return (self.scatter.quantiles(share) - self.centre) / self.width
        if self.form is Form.UNIFORM:
            return share
        if self.form is Form.ARCSINE:
            return 2 * np.log(np.tan(np.pi / 2 * share))
        if self.form.is_half:
            share = (1 + share) / 2
        return special.ndtri(share) if self.degrees is None else special.stdtrit(self.degrees, share)

    def width_at(self, sd: Array | float) -> Array:
        return np.hypot(self.width, (self.per_sd or 0.0) * sd)

    @property
    def central_range(self) -> tuple[float, float]:
        """The central 95% of the quantity, without `per_sd`, and before any bound cuts it off."""
        low, high = self.quantity(self.centre + self.width * self.standard_quantile(np.array([0.025, 0.975])))
        return float(low), float(high)

    @property
    def can_be_sampled(self) -> bool:
        """A saved fit holds no code, so it loses a PyMC distribution."""
        return self.form is not Form.PYMC or self.distribution is not None

    def as_normal(self, centre: float, width: float) -> "Prior":
        """An independent normal prior on the same coordinate."""
        plain: dict[str, Any] = dict.fromkeys(["per_sd", "degrees", "mixing", "distribution", "anchors", "scatter"])
        return replace(self, form=Form.NORMAL, centre=float(centre), width=float(width), **plain)

    def without_numbers(self) -> "Prior":
        """All that may shape a graph. Every number is hidden, whichever field holds it."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        numbers = float | tuple | Anchors | Scatter
        hidden: dict[str, Any] = {name: Hidden.NUMBER for name, value in values.items() if isinstance(value, numbers)}
        return replace(self, **hidden, source=Source.DEFAULT)


@dataclass(frozen=True)
class Priors:
    """`order` is 1 if a mixture's second component has the higher median, else −1.

    `cap` is the onset's upper bound. Like the rest, it stays as it is when specimens are left out.
    The likelihood of an `earlier` study multiplies the priors. A collection has no priors but its `members`'.
    """

    each: tuple[Prior, ...] = ()
    order: int = 1
    cap: float = math.inf
    earlier: EarlierStudy | None = None
    members: tuple["Priors", ...] = ()
    named: Named = Named.DEFAULT

    @property
    def every(self) -> list[Prior]:
        """The members' too."""
        return [*self.each, *(prior for member in self.members for prior in member.each)]

    @property
    def is_informed(self) -> bool:
        """Whether they are meant to add knowledge, and so to narrow the band."""
        return self.earlier is not None or any(prior.source is not Source.DEFAULT for prior in self.every)

    def with_models(self, model: Model) -> list[tuple[Model, "Priors"]]:
        """Each model that is sampled apart, with its priors."""
        return list(zip(model.showing(0).members, self.members or [self], strict=True))

    def on(self, parameter: Parameter) -> Prior | None:
        """None if the parameter is fixed."""
        return next((prior for prior in self.each if prior.parameter == parameter), None)

    def pooled(self, model: Model) -> Model:
        """The model with any earlier study's discounted rows after its own."""
        if self.earlier is None:
            return model
        return model.with_rows(model.rows.joined(self.earlier.discounted(model.curve)))

    def with_prior(self, new: Prior) -> "Priors":
        """With `new` in place of the prior on the same parameter, if there is one."""
        if self.named is Named.JEFFREYS:
            raise InputError(
                f"Jeffreys' prior is one prior on all parameters, so none can be stated on {new.name}, here or in an "
                "earlier fit. Leave out either, or hold a known value with --fix."
            )
        return replace(self, each=tuple(new if prior.parameter == new.parameter else prior for prior in self.each))

    @property
    def can_be_drawn(self) -> bool:
        """Jeffreys' prior cannot, and with measured failures it is not even proper."""
        return not any(prior.form.is_flat for prior in self.every)

    @property
    def can_be_sampled(self) -> bool:
        return all(prior.can_be_sampled for prior in self.every)
