"""What single curves and collections share.

Inside, the parameters are a vector θ on standardised loads and covariates, so that each is of about unit size whatever
the user's units. The natural vector has the same layout in the user's units, and is an affine function of θ. Methods
take θ with any leading axes.
"""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from bayesrisk._types import Array
from bayesrisk.model.axis import Axis
from bayesrisk.model.distribution import Distribution
from bayesrisk.model.families import Family
from bayesrisk.model.parameters import Parameter, Parameters


class Component(NamedTuple):
    """One family within a curve, with its two parameters. `suffix` ends their names."""

    family: Family
    axis: Axis
    location: Parameter
    log_sigma: Parameter
    suffix: str = ""


class Effects(NamedTuple):
    """What groups add to g(threshold). Both have θ's leading axes, and then one for the curve's members.

    `offsets` has a last axis for specimens of tested groups. With `sd` instead, the specimen is from a new group.
    """

    offsets: Array | None = None
    sd: Array | None = None

    def of(self, at: int, draws: Any = ...) -> "Effects":
        """Those of one member, perhaps for some of the draws."""
        return Effects(
            None if self.offsets is None else self.offsets[draws, at : at + 1, :],
            None if self.sd is None else self.sd[draws, at : at + 1],
        )


NO_EFFECTS = Effects()


class AnyCurve(ABC):
    @property
    @abstractmethod
    def parameters(self) -> Parameters: ...

    @property
    @abstractmethod
    def affine(self) -> tuple[Array, Array]:
        """The matrix and the offset that turn θ into the natural vector."""

    @abstractmethod
    def at(self, theta: Array, x: Array, effects: Effects = NO_EFFECTS) -> Distribution:
        """The distribution of thresholds at standardised covariates: one row of `x`, or one for each load."""

    @abstractmethod
    def as_tested(
        self, theta: Array, x: Array, entry: Array | None = None, effects: Effects = NO_EFFECTS
    ) -> Distribution:
        """As tests would show it: with any background, and on specimens that have survived their `entry` loads."""

    @property
    def size(self) -> int:
        """The length of θ."""
        return len(self.parameters)

    def natural(self, theta: Array) -> Array:
        matrix, offset = self.affine
        return theta @ matrix.T + offset

    def theta(self, natural: Array) -> Array:
        matrix, offset = self.affine
        return (natural - offset) @ np.linalg.inv(matrix).T

    def named(self, theta: Array) -> dict[str, Array]:
        """The parameters under their public names, in the user's units."""
        natural = self.natural(theta)
        with np.errstate(over="ignore"):
            return {name: each.value(natural[..., each.parameter]) for name, each in self.parameters.quantities.items()}
