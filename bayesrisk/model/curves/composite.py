"""A curve that is put together from members, each of which is fitted on its own.

θ is the members' θ, end to end. Each member has its own coefficients, so a shift has a first axis for the members,
and every parameter counts as local. A public name ends with its member's label, as in `shape[weibull]`.
"""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Self

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.model.axis import Axis
from bayesrisk.model.curves.base import Component, Curve, LocalDerivatives
from bayesrisk.model.curves.single import SingleCurve
from bayesrisk.model.parameters import Parameter, Parameters, Role
from bayesrisk.model.rows import Rows


@dataclass(frozen=True, eq=False, kw_only=True)
class CompositeCurve(Curve):
    """The members share the model columns, and how those are standardised."""

    members: tuple[SingleCurve, ...]
    labels: tuple[str, ...]

    @classmethod
    def of(cls, members: list[SingleCurve], labels: list[str]) -> Self:
        first = members[0]
        return cls(
            terms=first.terms, x_centre=first.x_centre, x_sd=first.x_sd, members=tuple(members), labels=tuple(labels)
        )

    @abstractmethod
    def bears_on(self, at: int, rows: Rows) -> Array:
        """Which of the rows member number `at` is fitted to."""

    @abstractmethod
    def rows_of(self, at: int, rows: Rows) -> Rows:
        """Those rows, as that member sees them."""

    @property
    def _unnamed(self) -> list[Parameter]:
        """Entries of θ after the members'."""
        return []

    # Parameters.

    @cached_property
    def parts(self) -> tuple[slice, ...]:
        """Where each member's θ lies."""
        ends = accumulate((member.size for member in self.members), initial=0)
        return tuple(slice(start, stop) for start, stop in pairwise(ends))

    def suffix(self, at: int) -> str:
        return f"[{self.labels[at]}]"

    def lifted(self, at: int, parameter: Parameter) -> Parameter:
        """A member's parameter, as one of this curve."""
        role = Role.MEMBER_COEFFICIENT if parameter.role is Role.COEFFICIENT else parameter.role
        return Parameter(parameter.name + self.suffix(at), role, self.parts[at].start + parameter.index)

    def _parameters(self) -> Parameters:
        quantities = [
            replace(quantity, name=name + self.suffix(at), parameter=self.lifted(at, quantity.parameter))
            for at, member in enumerate(self.members)
            for name, quantity in member.parameters.quantities.items()
        ]
        return Parameters(quantities, self._unnamed)

    @property
    def components(self) -> tuple[Component, ...]:
        return tuple(
            Component(
                member.family,
                member.axis,
                self.lifted(at, member.location),
                self.lifted(at, member.log_sigma),
                self.suffix(at),
            )
            for at, member in enumerate(self.members)
        )

    @property
    def axis(self) -> Axis:
        """The logarithm only if all members use it, since any other may reach below 0."""
        return next((member.axis for member in self.members if not member.axis.log), self.members[0].axis)

    def _affine(self) -> tuple[Array, Array]:
        matrix, offset = np.eye(self.size), np.zeros(self.size)
        for member, part in zip(self.members, self.parts, strict=True):
            matrix[part, part], offset[part] = member.affine
        return matrix, offset

    def with_columns(self, terms: tuple[str, ...], x_centre: Array, x_sd: Array) -> Self:
        members = tuple(member.with_columns(terms, x_centre, x_sd) for member in self.members)
        return replace(self, terms=terms, x_centre=x_centre, x_sd=x_sd, members=members)

    def bare(self) -> Self:
        return self.of([member.bare() for member in self.members], list(self.labels))

    # The members at given parameters.

    def shift(self, theta: Array, x: Array) -> Array:
        pairs = zip(self.members, self.parts, strict=True)
        return np.array([member.shift(theta[..., part], x) for member, part in pairs])

    def each(self, theta: Array, shift: Tensor) -> Iterator[tuple[SingleCurve, Array, Tensor]]:
        """Each member, with its θ and its shift. A shift without an axis for the members moves them all alike."""
        is_by_member = np.ndim(shift) > theta.ndim
        for at, member in enumerate(self.members):
            yield member, theta[..., self.parts[at]], shift[at] if is_by_member else shift

    def local_derivatives(self, theta: Array, rows: Rows) -> LocalDerivatives:
        """Of the sum of the members' log-likelihoods, whose maximum is where each has its own."""
        count = len(rows)
        value, gradient, hessian = (
            np.zeros(count),
            np.zeros((count, self.size)),
            np.zeros((count, self.size, self.size)),
        )
        for at, (member, part) in enumerate(zip(self.members, self.parts, strict=True)):
            used, own_rows = self.bears_on(at, rows), self.rows_of(at, rows)
            own = member.local_derivatives(theta[part], own_rows)
            # The derivatives of each row's local parameters by the member's θ.
            local = len(member.parameters.local)
            slopes = np.zeros((len(own_rows), local, member.size))
            slopes[:, :, :local] = np.eye(local)
            slopes[:, :, local:] = member.moved_by_covariates[:, None] * own_rows.x[:, None, :]
            value[used] += own.value
            gradient[used, part] = np.einsum("ni,nij->nj", own.gradient, slopes)
            hessian[used, part, part] = slopes.transpose(0, 2, 1) @ own.hessian @ slopes
        return LocalDerivatives(value, gradient, hessian)
