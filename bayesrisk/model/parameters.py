"""A curve's parameters, by name.

The fitters work on vectors. A `Parameter` is one entry of such a vector, and serves as its index:
`theta[..., curve.log_sigma]`. A `Quantity` is a public name, which is a function of one entry:

    entry = link(value) / power

So sigma and shape are two quantities of the one parameter log sigma; for the shape, the power is negative.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from bayesrisk._types import Tensor
from bayesrisk.model.operations import NUMPY, Operations

# The logit that stands for a share of exactly 1, and its negative for 0.
EDGE = 40.0


class Role(Enum):
    """What an entry does to the curve."""

    LOCATION = auto()
    LOG_SIGMA = auto()
    # The load at which the risk begins. Users know it as the `threshold` of weibull3; inside, that word
    # is kept for a specimen's own threshold.
    ONSET = auto()
    WEIGHT = auto()
    # The background or the ceiling. Either may be estimated at an end of its range.
    RESPONSE = auto()
    COEFFICIENT = auto()
    SIGMA_COEFFICIENT = auto()
    GROUP_SD = auto()

    @property
    def is_coefficient(self) -> bool:
        """Whether it multiplies a model column."""
        return self in (Role.COEFFICIENT, Role.SIGMA_COEFFICIENT)


class Link(StrEnum):
    """The function that takes a quantity's range onto the whole line."""

    IDENTITY = "identity"
    LOG = "log"
    LOGIT = "logit"

    def apply(self, value: Tensor, xp: Operations = NUMPY) -> Tensor:
        """The link of a value."""
        if self is Link.LOG:
            return xp.log(value)
        return xp.logit(value) if self is Link.LOGIT else value

    def invert(self, linked: Tensor, xp: Operations = NUMPY) -> Tensor:
        """The value whose link is `linked`."""
        if self is Link.LOG:
            return xp.exp(linked)
        return xp.expit(linked) if self is Link.LOGIT else linked

    def inverse_slope(self, value: float) -> float:
        """The derivative of the value by its link."""
        if self is Link.LOG:
            return value
        return value * (1 - value) if self is Link.LOGIT else 1.0

    def allows(self, value: float) -> bool:
        """Whether a finite value lies in the link's range."""
        if self is Link.LOG:
            return value > 0
        return 0 < value < 1 if self is Link.LOGIT else True


@dataclass(frozen=True)
class Parameter:
    """One entry of θ and of the natural vector. `name` is that of its own quantity."""

    name: str
    role: Role
    index: int

    def __index__(self) -> int:
        return self.index


@dataclass(frozen=True)
class Quantity:
    """A public name for a function of one parameter."""

    name: str
    parameter: Parameter
    link: Link = Link.IDENTITY
    power: int = 1

    @property
    def is_alias(self) -> bool:
        """Whether it only restates another quantity, as a scale does an intercept."""
        return self.name != self.parameter.name

    @property
    def is_shape(self) -> bool:
        """A shape rises as sigma falls."""
        return self.power < 0

    def value(self, entry: Tensor, xp: Operations = NUMPY) -> Tensor:
        """From the parameter's entry in the natural vector."""
        if self.parameter.role is Role.RESPONSE:
            return xp.where(entry > -EDGE, self.link.invert(entry, xp), 0.0)
        return self.link.invert(entry if self.power == 1 else self.power * entry, xp)

    def entry(self, value: float) -> float:
        """The inverse of `value`."""
        return float(self.link.apply(value)) / self.power

    def slope(self, value: float) -> float:
        """The size of the value's derivative by the entry, for the delta method."""
        return abs(self.power) * self.link.inverse_slope(value)


class Parameters:
    """All parameters of a curve, and their quantities in the order in which results list them.

    A row's likelihood depends on the `coefficients` only through its own values of the others, which are called
    `local`. `unnamed` entries are no estimates, and results do not list them.
    """

    def __init__(self, quantities: Iterable[Quantity], unnamed: Iterable[Parameter] = ()) -> None:
        self.quantities: Mapping[str, Quantity] = {quantity.name: quantity for quantity in quantities}
        self.named = sorted({each.parameter for each in self.quantities.values()}, key=lambda each: each.index)
        self.unnamed = tuple(unnamed)
        self._entries = [*self.named, *self.unnamed]
        self.coefficients = tuple(each for each in self.named if each.role.is_coefficient)
        self.local = tuple(each for each in self.named if not each.role.is_coefficient)

    def __iter__(self) -> Iterator[Parameter]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __getitem__(self, name: str) -> Parameter:
        """The parameter behind a public name."""
        return self.quantities[name].parameter

    def with_role(self, role: Role) -> tuple[Parameter, ...]:
        """One for each component or column that has such a parameter; perhaps none."""
        return tuple(each for each in self._entries if each.role is role)

    def names_of(self, parameter: Parameter) -> list[str]:
        """The parameter's own name, and its aliases."""
        return [name for name, quantity in self.quantities.items() if quantity.parameter == parameter]


def indices(parameters: Iterable[Parameter]) -> list[int]:
    """To pick these entries from a vector."""
    return [parameter.index for parameter in parameters]
