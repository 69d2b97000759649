"""What the user asks to be fitted, and the model that it makes with the data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from bayesrisk import _defaults, _limits
from bayesrisk._errors import InputError
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.model import combinations
from bayesrisk.model.axis import Axis
from bayesrisk.model.combinations import Feature
from bayesrisk.model.constraints import Constraints, constraints_of, joined_constraints, member_constraints
from bayesrisk.model.covariates import Points
from bayesrisk.model.curves import Average, Curve, Modes, Sequential, SingleCurve
from bayesrisk.model.families import AVERAGE, FAMILIES, Family, averaged_families, families_of
from bayesrisk.model.parameters import Parameter
from bayesrisk.model.predictors import Columns
from bayesrisk.model.rows import Rows


class Joint(StrEnum):
    """The models of several severity groupings at once. The values are those of `--joint`."""

    ORDINAL = "ordinal"
    SEQUENTIAL = "sequential"


@dataclass(frozen=True)
class Specification:
    """Each field is the flag of the same name."""

    family: str = "weibull"
    covariates: str | None = None
    at: Points = field(default_factory=dict)
    fix: Mapping[str, float] = field(default_factory=dict)
    min_shape: float | None = None
    min_threshold: float | None = None
    max_threshold: float | None = None
    group: str | None = None
    families: tuple[str, ...] | None = None
    sigma_covariates: str | None = None
    background: bool = False
    ceiling: bool = False
    mode: str | None = None
    # The others are no flags of one fit. These are the modes that the column `mode` names.
    modes: tuple[str, ...] = ()
    joint: Joint | None = None
    # The K of each grouping "grade ≥ K" of a joint model.
    groupings: tuple[float, ...] = ()
    # The number of the grouping whose curve is reported.
    shown: int = 0

    @cached_property
    def members(self) -> tuple[Family, ...]:
        """The family, the two of a mixture, or those that are averaged."""
        if self.family != AVERAGE:
            return families_of(self.family)
        return averaged_families(self.families or _defaults.AVERAGED_FAMILIES)

    def fix_of(self, mode: str) -> dict[str, float]:
        """What is fixed in one mode's curve: a name with that mode in brackets, or with none."""
        suffixes = tuple(f"[{each}]" for each in self.modes)
        shared = {name: value for name, value in self.fix.items() if not name.endswith(suffixes)}
        own = {name: value for name, value in self.fix.items() if name.endswith(f"[{mode}]") and self.modes}
        return shared | {name.removesuffix(f"[{mode}]"): value for name, value in own.items()}

    @property
    def floor(self) -> float:
        """The lowest value that a shifted curve's onset may take."""
        return self.fix.get("threshold", self.min_threshold or 0.0)


@dataclass(frozen=True, eq=False)
class Model:
    """All that a fitter needs. A refit replaces the rows, and θ keeps its meaning."""

    curve: Curve
    rows: Rows
    constraints: Constraints
    # Whether the rows only stand for planned loads, so that their outcomes mean nothing.
    is_planned: bool = False

    def with_rows(self, rows: Rows) -> "Model":
        return Model(self.curve, rows, self.constraints)

    @property
    def free(self) -> int:
        """The number of parameters that are not fixed."""
        return len(self.curve.parameters.named) - len(self.constraints.fixed)

    @property
    def features(self) -> frozenset[Feature]:
        """Its parts, as the table of combinations names them."""
        return self.curve.features | self.rows.features

    def has(self, feature: Feature) -> bool:
        return feature in self.features

    def why_not(self, further: Feature) -> str | None:
        """Why a method or a further term does not suit this model, if it does not."""
        return combinations.why_not(self.features, further)

    @property
    def is_plain(self) -> bool:
        """Whether it is one location-scale family, perhaps with covariates and groups, and with nothing else."""
        return self.features <= {Feature.COVARIATES, Feature.GROUP}

    @property
    def is_two_parameter(self) -> bool:
        """Whether it is one family of a location and a sigma, and nothing else."""
        return self.features <= {Feature.GAMMA}

    @property
    def is_concave(self) -> bool:
        """Whether it is plain, or else ordinal."""
        return self.features <= {Feature.COVARIATES, Feature.GROUP, Feature.ORDINAL}

    @property
    def is_possible(self) -> bool:
        """Whether no specimen was injured where the curve has no risk."""
        return self.rows.lowest_injury > self.floor or self.has(Feature.BACKGROUND)

    @property
    def members(self) -> tuple["Model", ...]:
        """The models that are fitted apart: those of a collection's members, or else this one alone."""
        curve = self.curve
        if curve.members[0] is curve:
            return (self,)
        return tuple(
            Model(
                member, curve.rows_of(at, self.rows), member_constraints(curve, at, self.constraints), self.is_planned
            )
            for at, member in enumerate(curve.members)
        )

    @property
    def single(self) -> SingleCurve:
        """The curve of a model that is no collection."""
        (only,) = self.curve.members
        return only

    @property
    def unstandardised_rows(self) -> Rows:
        """With the covariates in the user's units, as `model_of` takes them."""
        return replace(self.rows, x=self.curve.columns.unstandardise(self.rows.x))

    def without_terms(self) -> "Model":
        """The nearest plain model of a single curve, with the same axis and standardised covariates."""
        curve, fixed = self.single, self.constraints.fixed
        family = curve.family if curve.family.has_sigma_as_factor else FAMILIES["lognormal"]
        plain = SingleCurve((family,), (curve.axis,), curve.columns.without_sigma())
        kept = {each: fixed[own] for each in plain.parameters if (own := curve.parameters[each.name]) in fixed}
        constraints = constraints_of(plain, {}).holding(kept)
        constraints.upper[plain.log_sigma] = self.constraints.upper[curve.log_sigma]
        rows = replace(self.rows, x=self.rows.x[:, curve.columns.of_location], entry=None)
        return Model(plain, rows.take(rows.upper > self.floor), constraints)

    def showing(self, grouping: int) -> "Model":
        """A joint model, with the curve and the outcomes of one grouping. Any other model is as it is."""
        if self.rows.grade is None:
            return self
        return Model(
            self.curve.showing(grouping), self.rows.with_outcomes(self.rows.grade > grouping), self.constraints
        )

    def holding(self, values: Mapping[Parameter, float]) -> "Model":
        """With further entries of the natural vector fixed."""
        return Model(self.curve, self.rows, self.constraints.holding(values))

    @property
    def floor(self) -> float:
        """The load at and below which the risk is certainly 0."""
        return self.constraints.floor


def model_of(specification: Specification, rows: Rows, columns: Columns | None = None) -> tuple[Model, Array]:
    """The model for rows whose covariates are still in the user's units, and where each row went."""
    if (specification.joint or specification.family == AVERAGE) and len(rows) > _limits.COMPOSITE_ROWS:
        raise InputError(
            f"An average or a joint model takes up to {_limits.COMPOSITE_ROWS:,} rows. Give equal rows as one, with "
            "--count; with so many, `compare` also shows plainly which family fits."
        )
    columns = columns.fitted_to(rows.x, rows.weight) if columns else Columns()
    rows, index = (replace(rows, x=columns.standardise(rows.x)) if columns else rows).merged()
    curve = _curve_of(specification, rows, columns)
    _check_fixed(specification, curve)
    bounds = specification.min_shape, specification.min_threshold, specification.max_threshold
    pairs = zip(curve.members, curve.labels, strict=True)
    constraints = [constraints_of(member, specification.fix_of(label), *bounds) for member, label in pairs]
    return Model(curve, rows, joined_constraints(curve, constraints)), index


def _curve_of(specification: Specification, rows: Rows, columns: Columns) -> Curve:
    """Parts that do not go together are refused."""
    labels = tuple(f"{grade:g}" for grade in specification.groupings)

    def single(*families: Family) -> SingleCurve:
        return SingleCurve(
            families,
            tuple(Axis.of(rows, family.log_axis, specification.floor) for family in families),
            columns,
            grades=labels if specification.joint == Joint.ORDINAL else (),
            is_combined=rows.second_share is not None,
            has_background=specification.background,
            has_ceiling=specification.ceiling,
        )

    families = specification.members
    curve: Curve
    if specification.family == AVERAGE:
        curve = Average(tuple(map(single, families)), tuple(family.name for family in families))
    else:
        curve = single(*families)
    features = curve.features | rows.features
    if specification.joint == Joint.SEQUENTIAL:
        curve = Sequential(curve.members * len(labels), labels)
    if specification.modes:
        features |= curve.features
        curve = Modes(curve.members[:1] * len(specification.modes), specification.modes)
    combinations.check(features | curve.features)
    return curve


def _check_fixed(specification: Specification, curve: Curve) -> None:
    """What is fixed or bounded holds for all members, and for all groupings."""
    if specification.joint and any(name.startswith(("intercept", "scale")) for name in specification.fix):
        raise InputError("With --joint, each grouping has its own location. --fix takes the shape, sigma or a coef.")
    is_sigma_held = specification.min_shape is not None or any(family.fixed_sigma for family in curve.families)
    if curve.columns.sigma_terms and is_sigma_held:
        raise InputError(
            "--sigma-covariates lets the shape differ from row to row, so neither --min-shape nor the exponential "
            "family can hold it. Leave out one of them."
        )
    if specification.family != AVERAGE:
        return
    # A coefficient of the location means the same only among families with the same g.
    is_same_g = len({member.axis.log for member in curve.members}) == 1
    is_bounded = (specification.min_shape, specification.min_threshold, specification.max_threshold) != (None,) * 3
    of_all = "background", "ceiling", "sigma_coef[", *(["coef["] if is_same_g else [])
    if is_bounded or not all(name.startswith(of_all) for name in specification.fix):
        raise InputError(
            "A fixed or bounded parameter belongs to one family, so --family average takes --fix only for a "
            "coefficient, the background or the ceiling. State what is known as a range with --prior, or fit that "
            "family."
        )


def model_at_loads(specification: Specification, loads: Array) -> Model:
    """A model that knows only the planned loads, for the priors that follow them.

    At each load half a specimen is injured and half is not, so that every load counts, and no outcome does.
    """
    both, injured = np.tile(loads, 2), np.repeat([False, True], len(loads))
    is_log = any(family.log_axis for family in specification.members)
    is_possible = ~injured | (both > (specification.floor if is_log else -np.inf))
    rows = Rows.yes_no(both, injured, np.full(len(both), 0.5)).take(is_possible)
    return replace(model_of(specification, rows)[0], is_planned=True)
