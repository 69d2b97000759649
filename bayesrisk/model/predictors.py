"""Model columns, and the parameters that they move."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from bayesrisk._types import Array, Tensor


@dataclass(frozen=True, eq=False)
class Columns:
    """The names of the model columns, with the means and the standard deviations that standardise them.

    The `terms` move the location. The `sigma_terms` come after them, and move log sigma.
    """

    terms: tuple[str, ...] = ()
    sigma_terms: tuple[str, ...] = ()
    centre: Array = field(default_factory=lambda: np.empty(0))
    sd: Array = field(default_factory=lambda: np.empty(0))

    def __len__(self) -> int:
        return len(self.terms) + len(self.sigma_terms)

    @property
    def of_location(self) -> slice:
        return slice(0, len(self.terms))

    @property
    def of_sigma(self) -> slice:
        return slice(len(self.terms), len(self))

    def without_sigma(self) -> "Columns":
        return Columns(self.terms, (), self.centre[self.of_location], self.sd[self.of_location])

    def fitted_to(self, x: Array, weight: Array) -> Self:
        """The same columns, standardised for these values. One that does not vary becomes exactly 0."""
        is_constant = np.ptp(x, axis=0) == 0
        centre = np.where(is_constant, x[0], weight @ x / weight.sum())
        centred = x - centre
        sd = np.sqrt(np.einsum("i,ij,ij->j", weight, centred, centred) / weight.sum())
        return replace(self, centre=centre, sd=np.where(sd > 0, sd, 1.0))

    def bare(self) -> Self:
        """With nothing standardised."""
        return replace(self, centre=np.zeros(len(self)), sd=np.ones(len(self)))

    def standardise(self, values: Array) -> Array:
        return (values - self.centre) / self.sd

    def unstandardise(self, x: Array) -> Array:
        return self.centre + self.sd * x


class Predictor(NamedTuple):
    """x[`columns`]·θ[`coefficients`] is added to each local parameter for which `moved` is 1.

    A unit of those parameters in θ is `unit` in the natural vector.
    """

    moved: Array
    coefficients: slice
    columns: slice
    unit: float

    def shift(self, theta: Array, x: Array) -> Array:
        """For one row of `x`, or one for each load."""
        return theta[..., self.coefficients] @ np.atleast_2d(x)[:, self.columns].T

    def added(self, local: Sequence[Tensor], shift: Tensor) -> list[Tensor]:
        """The values of the local parameters, with `shift` added to those that it moves."""
        return [value + shift if is_moved else value for value, is_moved in zip(local, self.moved, strict=True)]
