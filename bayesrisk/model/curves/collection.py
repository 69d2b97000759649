"""Collections: several curves that are fitted apart, and how their risks join.

θ is the members' θ, end to end. A public name ends with its member's label, as in `shape[weibull]`.
"""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Any, ClassVar, Self

import numpy as np

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk._words import listed
from bayesrisk.model.axis import Axis
from bayesrisk.model.combinations import Feature
from bayesrisk.model.curves.base import NO_EFFECTS, AnyCurve, Component, Effects
from bayesrisk.model.curves.single import SingleCurve
from bayesrisk.model.distribution import Distribution
from bayesrisk.model.families import AVERAGE, Family
from bayesrisk.model.joined import AllOf, FirstOf, OwnFamily, Rivals
from bayesrisk.model.parameters import Parameter, Parameters, Role
from bayesrisk.model.predictors import Columns, Predictor
from bayesrisk.model.rows import Rows

# Something of one member, from its number, its θ and its effects.
OfMember = Callable[[int, Array, Effects], Any]


@dataclass(frozen=True, eq=False)
class Collection(AnyCurve):
    """The members share the model columns, and how those are standardised."""

    members: tuple[SingleCurve, ...]
    labels: tuple[str, ...]

    feature: ClassVar[Feature]

    # What each way of joining says.

    @property
    @abstractmethod
    def title(self) -> str:
        """The name for a sentence."""

    @abstractmethod
    def joined(self, theta: Array, effects: Effects, of_member: OfMember) -> Distribution:
        """The distribution of thresholds, from each member's."""

    def bears_on(self, at: int, rows: Rows) -> Array | slice:
        """Which of the rows member number `at` is fitted to."""
        return slice(None)

    def rows_of(self, at: int, rows: Rows) -> Rows:
        """Those rows, as that member sees them."""
        return rows

    def pointwise(self, theta: Array, effects: Effects, rows: Rows, of_member: OfMember) -> Array:
        """Each row's log-likelihood, from each member's of its own rows. By default their likelihoods multiply."""
        values = np.zeros((*theta.shape[:-1], len(rows)))
        for at, own in enumerate(self._each(theta, effects, of_member)):
            values[..., self.bears_on(at, rows)] += own
        return values

    @property
    def _unnamed(self) -> list[Parameter]:
        """Entries of θ after the members'."""
        return []

    # What it is.

    @property
    def name(self) -> str:
        """As `--family` takes it."""
        return self.members[0].name

    @property
    def columns(self) -> Columns:
        return self.members[0].columns

    @property
    def families(self) -> tuple[Family, ...]:
        return tuple(member.family for member in self.members)

    @property
    def axis(self) -> Axis:
        """The logarithm only if all members use it, since any other may reach below 0."""
        return next((member.axis for member in self.members if not member.axis.log), self.members[0].axis)

    @cached_property
    def features(self) -> frozenset[Feature]:
        return frozenset([self.feature]).union(*(member.features for member in self.members))

    def bare(self) -> Self:
        return replace(self, members=tuple(member.bare() for member in self.members))

    def showing(self, grouping: int) -> Self:
        return self

    # Its parameters.

    @cached_property
    def parts(self) -> tuple[slice, ...]:
        """Where each member's θ lies."""
        ends = accumulate((member.size for member in self.members), initial=0)
        return tuple(slice(start, stop) for start, stop in pairwise(ends))

    def suffix(self, at: int) -> str:
        return f"[{self.labels[at]}]"

    def lifted(self, at: int, parameter: Parameter) -> Parameter:
        """A member's parameter, as one of this curve."""
        return Parameter(parameter.name + self.suffix(at), parameter.role, self.parts[at].start + parameter.index)

    @cached_property
    def parameters(self) -> Parameters:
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

    @cached_property
    def predictors(self) -> tuple[Predictor, ...]:
        found, before = [], 0
        for member, part in zip(self.members, self.parts, strict=True):
            for own in member.predictors:
                moved = np.zeros(len(self.parameters.local))
                moved[before : before + len(own.moved)] = own.moved
                coefficients = slice(part.start + own.coefficients.start, part.start + own.coefficients.stop)
                found.append(own._replace(moved=moved, coefficients=coefficients))
            before += len(member.parameters.local)
        return tuple(found)

    @cached_property
    def affine(self) -> tuple[Array, Array]:
        matrix, offset = np.eye(self.size), np.zeros(self.size)
        for member, part in zip(self.members, self.parts, strict=True):
            matrix[part, part], offset[part] = member.affine
        return matrix, offset

    # At given parameters.

    def _each(self, theta: Array, effects: Effects, of_member: OfMember) -> list[Any]:
        return [of_member(at, theta[..., part], effects.of(at)) for at, part in enumerate(self.parts)]

    def at(self, theta: Array, x: Array, effects: Effects = NO_EFFECTS) -> Distribution:
        return self.joined(theta, effects, lambda at, own, its: self.members[at].at(own, x, its))

    def as_tested(
        self, theta: Array, x: Array, entry: Array | None = None, effects: Effects = NO_EFFECTS
    ) -> Distribution:
        return self.joined(theta, effects, lambda at, own, its: self.members[at].as_tested(own, x, entry, its))


@dataclass(frozen=True, eq=False)
class Average(Collection):
    """risk = Σ weightₖ·Fₖ. Unlike a mixture's components, the families are rival accounts of all specimens.

    The labels are their names, and θ ends with their weights. In the classical estimate those are Akaike weights. In a
    posterior draw one of them is 1, for the family that the draw belongs to, and the other members' θ is not read.
    """

    feature: ClassVar[Feature] = Feature.AVERAGE

    @property
    def name(self) -> str:
        return AVERAGE

    @property
    def title(self) -> str:
        return "family-averaged"

    @property
    def member_titles(self) -> str:
        return listed((member.title for member in self.members), most=len(self.members))

    @property
    def weight_part(self) -> slice:
        return slice(self.parts[-1].stop, self.parts[-1].stop + len(self.members))

    @property
    def _unnamed(self) -> list[Parameter]:
        start = self.weight_part.start
        return [Parameter(f"weight{self.suffix(at)}", Role.WEIGHT, start + at) for at in range(len(self.members))]

    def weights(self, theta: Array) -> Array:
        """With the members on the last axis."""
        weights = np.maximum(theta[..., self.weight_part], 0.0)
        return weights / weights.sum(axis=-1, keepdims=True)

    def _log_weights(self, theta: Array) -> Sequence[Array]:
        with np.errstate(divide="ignore"):
            return list(np.moveaxis(np.log(self.weights(theta)), -1, 0)[..., None])

    def _by_family(self, theta: Array, effects: Effects, of_member: OfMember) -> list[tuple[Array, Any]] | None:
        """If each of many θ belongs to one family: for each family, its draws and what it gives for them."""
        if theta.ndim != 2 or not np.all(theta[:, self.weight_part].max(axis=1) == 1):
            return None
        family = theta[:, self.weight_part].argmax(axis=1)
        chosen = [(at, np.flatnonzero(family == at)) for at in np.unique(family).tolist() or [0]]
        return [(draws, of_member(at, theta[draws, self.parts[at]], effects.of(at, draws))) for at, draws in chosen]

    def joined(self, theta: Array, effects: Effects, of_member: OfMember) -> Distribution:
        if by_family := self._by_family(theta, effects, of_member):
            return OwnFamily(self.axis, by_family)
        return Rivals(self.axis, self._log_weights(theta), self._each(theta, effects, of_member))

    def pointwise(self, theta: Array, effects: Effects, rows: Rows, of_member: OfMember) -> Array:
        if by_family := self._by_family(theta, effects, of_member):
            return OwnFamily.gathered(by_family)
        pairs = zip(self._log_weights(theta), self._each(theta, effects, of_member), strict=True)
        return np.logaddexp.reduce([weight + own for weight, own in pairs], axis=0)


@dataclass(frozen=True, eq=False)
class Sequential(Collection):
    """The continuation-ratio model of severities (Tutz 1991): P(grade ≥ Kₖ) = F₁·F₂·…·Fₖ.

    Each step is a yes/no curve of its own, among the specimens that reached the step before. So the curves cannot
    cross, and each has its own steepness. The labels are the groupings' K. Risks and loads are those of grouping number
    `shown`.
    """

    shown: int = 0

    feature: ClassVar[Feature] = Feature.SEQUENTIAL

    def showing(self, grouping: int) -> Self:
        return replace(self, shown=grouping)

    @property
    def title(self) -> str:
        return f"sequential {self.members[0].title}"

    @property
    def components(self) -> tuple[Component, ...]:
        """The steps up to the grouping that is shown."""
        return super().components[: self.shown + 1]

    def bears_on(self, at: int, rows: Rows) -> Array:
        assert rows.grade is not None
        return rows.grade >= at

    def rows_of(self, at: int, rows: Rows) -> Rows:
        reached = rows.take(self.bears_on(at, rows))
        assert reached.grade is not None
        return replace(reached.with_outcomes(reached.grade > at), grade=None)

    def joined(self, theta: Array, effects: Effects, of_member: OfMember) -> Distribution:
        steps = self._each(theta, effects, of_member)[: self.shown + 1]
        return AllOf(self.axis, steps) if self.shown else steps[0]


@dataclass(frozen=True, eq=False)
class Modes(Collection):
    """Independent modes of failure, each censored by the others: risk = 1 − Π (1 − Fₖ). The labels are their names."""

    feature: ClassVar[Feature] = Feature.MODES

    @property
    def title(self) -> str:
        return f"competing-modes {self.members[0].title}"

    def rows_of(self, at: int, rows: Rows) -> Rows:
        return rows.of_mode(at)

    def joined(self, theta: Array, effects: Effects, of_member: OfMember) -> Distribution:
        return FirstOf(self.axis, self._each(theta, effects, of_member))
