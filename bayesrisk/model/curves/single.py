"""One model, from its parts.

**The distribution.** g(threshold − onset) = location + sigma·ε. Only `weibull3` has an onset (Ran, Koch and Mellander
1984). With two families, risk = weight·F₁ + (1 − weight)·F₂ (Koch 1988).

**The predictors** give each row its own values of the local parameters.

- Covariates and a group's effect move every location alike.
- Log sigma is linear in covariates of its own.
- With grades, P(grade ≥ Kₖ) has an intercept of its own, and all else is shared (McCullagh 1980). A specimen that
  reached one grouping and no further lies in an interval of z whose two ends are at one load.
- A combined load is A + weight·B. That weight's unit depends on the data, and a change in it would move the whole
  curve. So the parameter is the balance t in 2·((1 − t)·A + t·w₀·B), where w₀ = mean(A)/mean(B) and
  weight = w₀·t/(1 − t). A row's bounds hold that load at t = ½, and `second_share` is w₀·B's part of it.

**The response.** A test injures with the chance background + (1 − background)·ceiling·F. The risk that is reported is
that of the load, ceiling·F, as in Abbott's correction (1925).

**The observation.** A row with an entry load is divided by its probability of surviving that.

θ is each component's location and log sigma, then any further local parameters, and last the coefficients.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array, Tensor
from bayesrisk.data.observations import INJURED, INTERVAL, UNINJURED
from bayesrisk.model.axis import Axis
from bayesrisk.model.combinations import Feature
from bayesrisk.model.curves.base import NO_EFFECTS, AnyCurve, Component, Effects
from bayesrisk.model.distribution import Bounds, Distribution, Mixture, OfFamily, Response, Survivors
from bayesrisk.model.families import Family
from bayesrisk.model.new_group import NewGroup
from bayesrisk.model.operations import NUMPY, Operations, is_equal
from bayesrisk.model.parameters import Link, Parameter, Parameters, Quantity, Role
from bayesrisk.model.predictors import Columns, Predictor
from bayesrisk.model.rows import Rows, Tests

# The value of each local parameter, in their order. Each is one for all rows, or one for each.
Local = list[Tensor]


def load_factor(second_share: Tensor, balance: Tensor) -> Tensor:
    """The combined load at a balance, over that at ½."""
    return 2 * ((1 - second_share) * (1 - balance) + second_share * balance)


@dataclass(frozen=True, eq=False)
class SingleCurve(AnyCurve):
    """`grades` are the K of each grouping "grade ≥ K". Risks and loads are those of grouping number `shown`."""

    families: tuple[Family, ...]
    axes: tuple[Axis, ...]
    columns: Columns = field(default_factory=Columns)
    grades: tuple[str, ...] = ()
    shown: int = 0
    is_combined: bool = False
    has_background: bool = False
    has_ceiling: bool = False

    @classmethod
    def of(cls, *families: Family) -> Self:
        """With nothing standardised, so that θ is the natural vector."""
        return cls(families, tuple(Axis(family.log_axis) for family in families))

    def bare(self) -> Self:
        """The same curve with nothing standardised, so that it holds no number of the data."""
        return replace(self, axes=tuple(Axis(axis.log) for axis in self.axes), columns=self.columns.bare(), shown=0)

    def showing(self, grouping: int) -> Self:
        """The same model, as the curve of another grouping."""
        return replace(self, shown=grouping) if self.grades else self

    # What it is.

    @property
    def name(self) -> str:
        """As `--family` takes it."""
        return "+".join(family.name for family in self.families)

    @property
    def title(self) -> str:
        """The name for a sentence."""
        titles = "–".join(family.title for family in self.families)
        return f"{titles} mixture" if self.weight else f"ordinal {titles}" if self.grades else titles

    @property
    def family(self) -> Family:
        """Of the first component."""
        return self.families[0]

    @property
    def axis(self) -> Axis:
        """The logarithm, if either component uses it."""
        return self.axes[0] if self.axes[0].log else self.axes[-1]

    @cached_property
    def features(self) -> frozenset[Feature]:
        has = {
            Feature.GAMMA: not all(family.has_sigma_as_factor for family in self.families),
            Feature.ONSET: self.onset,
            Feature.MIXTURE: self.weight,
            Feature.TWO_AXES: self.axes[0].log != self.axes[-1].log,
            Feature.COVARIATES: self.columns.terms,
            Feature.SIGMA_COVARIATES: self.columns.sigma_terms,
            Feature.ORDINAL: self.grades,
            Feature.BACKGROUND: self.has_background,
            Feature.CEILING: self.has_ceiling,
            Feature.COMBINED: self.is_combined,
        }
        return frozenset(feature for feature, present in has.items() if present)

    # As a collection's only member.

    @property
    def members(self) -> tuple[Self]:
        return (self,)

    @property
    def labels(self) -> tuple[str]:
        return ("",)

    @property
    def parts(self) -> tuple[slice]:
        return (slice(0, self.size),)

    def suffix(self, at: int) -> str:
        return ""

    def lifted(self, at: int, parameter: Parameter) -> Parameter:
        return parameter

    def bears_on(self, at: int, rows: Rows) -> slice:
        return slice(None)

    def rows_of(self, at: int, rows: Rows) -> Rows:
        return rows

    # Its parameters. Those of a part that it lacks are None.

    @cached_property
    def components(self) -> tuple[Component, ...]:
        """With the intercept of the grouping that is shown."""
        if self.grades:
            return (Component(self.family, self.axis, self.intercepts[self.shown], self.log_sigma),)
        suffixes = ["[1]", "[2]"] if len(self.families) > 1 else [""]
        return tuple(
            Component(
                family,
                axis,
                Parameter(f"intercept{suffix}", Role.LOCATION, 2 * at),
                Parameter(f"sigma{suffix}", Role.LOG_SIGMA, 2 * at + 1),
                suffix,
            )
            for at, (family, axis, suffix) in enumerate(zip(self.families, self.axes, suffixes, strict=True))
        )

    @cached_property
    def intercepts(self) -> tuple[Parameter, ...]:
        """One for each grouping, or else for each component."""
        if not self.grades:
            return tuple(component.location for component in self.components)
        pairs = zip(self.grades, [0, *range(2, len(self.grades) + 1)], strict=True)
        return tuple(Parameter(f"intercept[{grade}]", Role.LOCATION, place) for grade, place in pairs)

    @property
    def location(self) -> Parameter:
        """The first intercept, which the prior on a load settles."""
        return self.intercepts[0]

    @cached_property
    def log_sigma(self) -> Parameter:
        """Of the first component."""
        return Parameter("sigma", Role.LOG_SIGMA, 1) if self.grades else self.components[0].log_sigma

    @cached_property
    def _further(self) -> dict[str, Quantity]:
        wanted = [
            ("threshold", Role.ONSET, Link.IDENTITY, any(family.has_onset for family in self.families)),
            ("weight", Role.WEIGHT, Link.LOGIT, len(self.families) > 1),
            ("balance", Role.WEIGHT, Link.LOGIT, self.is_combined),
            ("background", Role.RESPONSE, Link.LOGIT, self.has_background),
            ("ceiling", Role.RESPONSE, Link.LOGIT, self.has_ceiling),
        ]
        present = [(name, role, link) for name, role, link, is_present in wanted if is_present]
        start = len(self.intercepts) + len(self.components)
        return {
            name: Quantity(name, Parameter(name, role, at), link)
            for at, (name, role, link) in enumerate(present, start)
        }

    def _optional(self, name: str) -> Parameter | None:
        return self._further[name].parameter if name in self._further else None

    @property
    def onset(self) -> Parameter | None:
        """θ holds it in units of `onset_unit`, a typical tested load."""
        return self._optional("threshold")

    @property
    def onset_unit(self) -> float:
        return math.exp(self.axis.centre)

    @property
    def weight(self) -> Parameter | None:
        """The logit of the first component's share."""
        return self._optional("weight")

    @property
    def balance(self) -> Parameter | None:
        """The logit of t."""
        return self._optional("balance")

    @property
    def background(self) -> Parameter | None:
        """The logit of the share that is injured without any load."""
        return self._optional("background")

    @property
    def ceiling(self) -> Parameter | None:
        """The logit of the share of the others that the load can injure."""
        return self._optional("ceiling")

    @property
    def _local_size(self) -> int:
        return len(self.intercepts) + len(self.components) + len(self._further)

    @cached_property
    def coefficients(self) -> tuple[Parameter, ...]:
        """Of the location, one for each term."""
        terms = enumerate(self.columns.terms, self._local_size)
        return tuple(Parameter(f"coef[{term}]", Role.COEFFICIENT, at) for at, term in terms)

    @cached_property
    def sigma_coefficients(self) -> tuple[Parameter, ...]:
        terms = enumerate(self.columns.sigma_terms, self._local_size + len(self.coefficients))
        return tuple(Parameter(f"sigma_coef[{term}]", Role.SIGMA_COEFFICIENT, at) for at, term in terms)

    @cached_property
    def parameters(self) -> Parameters:
        plain = [Quantity(each.name, each) for each in (*self.intercepts, *self.coefficients)]
        of_sigma = [Quantity(each.name, each) for each in self.sigma_coefficients]
        return Parameters([*plain, *self._spreads(), *of_sigma, *self._further.values()])

    def _spreads(self) -> Iterator[Quantity]:
        for family, _, location, log_sigma, suffix in self.components:
            yield Quantity(log_sigma.name, log_sigma, Link.LOG)
            if family.shape_power:
                yield Quantity(f"shape{suffix}", log_sigma, Link.LOG, -family.shape_power)
            if family.log_axis:
                for intercept in self.intercepts if self.grades else [location]:
                    yield Quantity(intercept.name.replace("intercept", "scale"), intercept, Link.LOG)

    @cached_property
    def predictors(self) -> tuple[Predictor, ...]:
        found, start = [], self._local_size
        for role, columns, unit in (
            (Role.LOCATION, self.columns.of_location, self.axis.spread),
            (Role.LOG_SIGMA, self.columns.of_sigma, 1.0),
        ):
            if columns.stop > columns.start:
                moved = np.array([float(each.role is role) for each in self.parameters.local])
                found.append(Predictor(moved, slice(start + columns.start, start + columns.stop), columns, unit))
        return tuple(found)

    @cached_property
    def affine(self) -> tuple[Array, Array]:
        matrix, offset = np.eye(self.size), np.zeros(self.size)
        for _, axis, location, log_sigma, _ in self.components:
            offset[log_sigma] = math.log(axis.spread)
            for intercept in self.intercepts if self.grades else [location]:
                matrix[intercept, intercept], offset[intercept] = axis.spread, axis.centre
        if self.onset:
            matrix[self.onset, self.onset] = self.onset_unit
        for moved, coefficients, columns, unit in self.predictors:
            slopes = unit / self.columns.sd[columns]
            matrix[coefficients, coefficients] = np.diag(slopes)
            matrix[: len(moved), coefficients] = -np.outer(moved, slopes * self.columns.centre[columns])
        return matrix, offset

    # From the parameters to a row's distribution.

    def local(self, theta: Array, x: Array, offsets: Array | None = None) -> Local:
        """For one row of `x`, or one for each load. `offsets` are those of `Effects`."""
        local = [theta[..., at, None] for at in range(self._local_size)]
        for predictor in self.predictors:
            local = predictor.added(local, predictor.shift(theta, x))
        return local if offsets is None else self.moved(local, offsets[..., 0, :] / self.axis.spread)

    def moved(self, local: Local, shift: Tensor) -> Local:
        """With `shift` added to every location."""
        return [
            value + shift if each in self.intercepts else value
            for each, value in zip(self.parameters.local, local, strict=True)
        ]

    def of_families(self, local: Local, grade: Tensor = None, xp: Operations = NUMPY) -> list[OfFamily]:
        """The distribution of each component. With a `grade`, it is that of the grouping which a row reached."""
        onset = None if self.onset is None else self.onset_unit * local[self.onset]
        if grade is None:
            return [
                OfFamily(family, axis, local[location], local[log_sigma], onset, xp=xp)
                for family, axis, location, log_sigma, _ in self.components
            ]
        reached = missed = local[self.location]
        for order, intercept in enumerate(self.intercepts[1:], 1):
            reached = xp.where(grade > order, local[intercept], reached)
            missed = xp.where(grade >= order, local[intercept], missed)
        return [OfFamily(self.family, self.axis, reached, local[self.log_sigma], gap=missed - reached, xp=xp)]

    def whole(self, of_families: Sequence[Distribution], local: Local, xp: Operations = NUMPY) -> Distribution:
        """The curve that is reported, from that of each component."""
        if self.ceiling:
            return Response(self.axis, of_families[0], None, local[self.ceiling], xp)
        if self.weight is None:
            return of_families[0]
        logit = local[self.weight]
        return Mixture(self.axis, [-xp.softplus(-logit), -xp.softplus(logit)], of_families, xp)

    def observed(
        self, of_families: Sequence[Distribution], local: Local, entry: Tensor = None, xp: Operations = NUMPY
    ) -> Distribution:
        """That of the specimens in a table: with the background, and given that they survived their `entry` loads."""
        thresholds = self.whole(of_families, local, xp)
        if self.background:
            ceiling = None if self.ceiling is None else local[self.ceiling]
            thresholds = Response(self.axis, of_families[0], local[self.background], ceiling, xp)
        return thresholds if entry is None else Survivors(self.axis, thresholds, entry, xp)

    def bounds(self, local: Local, tests: Tests, xp: Operations = NUMPY) -> Bounds:
        """What the rows say of their thresholds."""
        if self.balance:
            load = tests.load * load_factor(tests.second_share, xp.expit(local[self.balance]))
            return Bounds(load, tests.kind)
        if tests.grade is None:
            return Bounds(tests.load, tests.kind, tests.start)
        above_lowest = xp.where(is_equal(tests.grade, len(self.grades), xp), INJURED, INTERVAL)
        return Bounds(tests.load, xp.where(is_equal(tests.grade, 0, xp), UNINJURED, above_lowest), tests.load)

    def at(self, theta: Array, x: Array, effects: Effects = NO_EFFECTS) -> Distribution:
        local = self.local(theta, x, effects.offsets)
        return self.whole(self._of_specimens(local, effects), local)

    def as_tested(
        self, theta: Array, x: Array, entry: Array | None = None, effects: Effects = NO_EFFECTS
    ) -> Distribution:
        local = self.local(theta, x, effects.offsets)
        return self.observed(self._of_specimens(local, effects), local, entry)

    def _of_specimens(self, local: Local, effects: Effects) -> Sequence[Distribution]:
        typical = self.of_families(local)
        return typical if effects.sd is None else [NewGroup(each.axis, each, effects.sd) for each in typical]

    def first_at(self, theta: Array, x: Array) -> OfFamily:
        """The distribution of the first component alone."""
        return self.of_families(self.local(theta, x))[0]
