"""What the user asks to be fitted, and the model that it makes with the data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum

import numpy as np

from bayesrisk import _defaults, _limits
from bayesrisk._errors import InputError
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk._words import number, rows_named
from bayesrisk.data.modes import mode_cells, mode_codes, modes_named
from bayesrisk.data.observations import Observations, Origin, grades_of, loads_of, origin_of, with_origin
from bayesrisk.data.variables import variables_of
from bayesrisk.model import combinations
from bayesrisk.model.axis import Axis
from bayesrisk.model.combinations import Feature
from bayesrisk.model.constraints import Constraints, constraints_of, joined_constraints, member_constraints
from bayesrisk.model.covariates import Covariates, Point, Points, check_independent
from bayesrisk.model.curves import Average, Curve, Modes, Sequential, SingleCurve
from bayesrisk.model.families import AVERAGE, FAMILIES, Family, averaged_families, families_of
from bayesrisk.model.formula import about_sigma, for_sigma, operator_notices, parse_formula
from bayesrisk.model.parameters import Parameter
from bayesrisk.model.predictors import Columns
from bayesrisk.model.rows import Rows

_HAIRLINE = 1e-6
_BACKGROUND = "if it is an unloaded control, give --background, which allows for injuries without a load."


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

    def why_not(self, method: Feature) -> str | None:
        """Why a method does not suit this model, if it does not."""
        return combinations.why_not(self.features, method)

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


@dataclass(frozen=True, eq=False)
class Setup:
    """A model with its way back to the table: entry i of `data` is row `index[i]` of the model."""

    data: Observations
    specification: Specification
    model: Model
    index: Array
    covariates: Covariates
    variables: Mapping[str, Array]
    at: Point
    groups: tuple[str, ...]
    # All points at which the curve is reported. `at` is one of them, and by default the first.
    points: tuple[Point, ...]

    @property
    def is_one_of_several(self) -> bool:
        return len(self.points) > 1

    @property
    def repeated(self) -> Specification:
        """The specification that is reported at the same points, whatever the means of other rows are."""
        values = {name: list(dict.fromkeys(point[name] for point in self.points)) for name in self.at}
        at = {name: each if len(each) > 1 else each[0] for name, each in values.items()}
        return replace(self.specification, at=at)

    def x_at(self, at: Point | None = None) -> Array:
        """Standardised covariates at the fit's own point, changed by `at`."""
        return self.model.curve.columns.standardise(self.covariates.row(self.covariates.point(self.at, at)))

    def of_mode(self, at: int, origin: Origin) -> "Setup":
        """The fit of one mode of failure alone. `origin` says how the table is read for it."""
        whole, rows = self.repeated, self.model.rows.of_mode(at).take(self.index)
        own = replace(whole, fix=whole.fix_of(whole.modes[at]), mode=None, modes=())
        data = with_origin(replace(self.data, lower=rows.lower, upper=rows.upper), origin)
        return set_up(data, own, self.covariates)

    def showing(self, grouping: int, origin: Origin) -> "Setup":
        """A joint model as one grouping sees it. `origin` says how the table is read for that grouping."""
        model = self.model.showing(grouping)
        data = replace(self.data, lower=model.rows.lower[self.index], upper=model.rows.upper[self.index])
        return replace(
            self,
            data=with_origin(data, origin),
            model=model,
            specification=replace(self.specification, shown=grouping),
        )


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


def set_up(
    data: Observations, specification: Specification, covariates: Covariates | None = None, second: Array | None = None
) -> Setup:
    """Joins data and specification. `covariates` keeps the categories of an earlier fit.

    For a combined load, `second` is each entry's `Rows.second_share`.
    """
    if specification.joint and grades_of(data) is None:
        raise InputError("A joint model needs every grade of the new table. Fit that with `severities` and `joint`.")
    names, categorical = list[str](), set[str]()
    if specification.covariates:
        _, names, categorical = parse_formula(specification.covariates)
    if specification.sigma_covariates:
        with about_sigma():
            _, more, more_categorical = parse_formula(specification.sigma_covariates)
        names, categorical = list(dict.fromkeys([*names, *more])), categorical | more_categorical
    if covariates is not None:
        categorical = {name for name, levels in covariates.levels.items() if levels is not None}
    group = [specification.group] if specification.group else []
    if set(group) & set(names):
        raise InputError(f"{group[0]!r} is both a covariate and the --group. Give it to one of them.")
    variables: dict[str, Array] = {}
    if names or group:
        data, variables = variables_of(data, [*names, *group], {*categorical, *group})
    if column := specification.mode:
        if column in variables:
            raise InputError(f"{column!r} is the --mode, and also a covariate or the --group. Give it to one of them.")
        data, variables = _with_modes(data, variables, column)
        specification = replace(specification, modes=specification.modes or modes_named(variables[column], column))
    _check_loads(data, specification)
    own = {name: variables[name] for name in names}
    learnt = covariates or Covariates.learn(
        specification.covariates or "", own, origin_of(data).table, specification.sigma_covariates or ""
    )
    x, columns = learnt.model_columns(own, data.row)
    if covariates is None:
        data = _with_formula_notices(data, specification, learnt, columns)
        specification = replace(
            specification,
            covariates=learnt.formula or specification.covariates,
            sigma_covariates=learnt.sigma_formula or None,
        )
    groups, codes = np.unique(variables[group[0]], return_inverse=True) if group else ((), None)
    if group and not 2 <= len(groups) <= _limits.GROUPS:
        raise InputError(f"--group {group[0]} has {len(groups):,} groups; it needs 2 to {_limits.GROUPS:,}.")
    weight = data.count.astype(float)
    # A failure that was measured at a load without risk can only be one of the background.
    is_at_start = (data.upper <= 0) & (specification.background and specification.members[0].log_axis)
    lower, upper = _with_hairlines_exact(np.where(is_at_start, -np.inf, data.lower), data.upper)
    rows = Rows(
        lower=lower,
        upper=upper,
        weight=weight,
        x=x,
        group=codes,
        grade=grades_of(data),
        second_share=second,
        entry=data.entry if data.entry is not None and np.isfinite(data.entry).any() else None,
        mode=mode_codes(variables[column], specification.modes, column) if column else None,
    )
    model, index = model_of(specification, rows, columns)
    if columns and covariates is None:
        check_independent(model.rows.x[:, columns.of_location], columns.terms)
        with about_sigma():
            check_independent(model.rows.x[:, columns.of_sigma], columns.sigma_terms)
    model = model.showing(specification.shown)
    points = tuple(learnt.points(learnt.usual(own, data.count), specification.at))
    return Setup(data, specification, model, index, learnt, variables, points[0], tuple(groups), points)


def _with_hairlines_exact(lower: Array, upper: Array) -> tuple[Array, Array]:
    """An interval that is a hairline beside its load and beside the scatter of the loads becomes exact.

    Its chance is then the density times its width, which is a constant. As a difference it would be rounding error.
    """
    loads = loads_of(lower, upper)
    is_hairline = upper - lower < _HAIRLINE * np.minimum(np.abs(loads), np.ptp(loads))
    middle = np.where(is_hairline, lower + np.where(is_hairline, upper - lower, 0.0) / 2, 0.0)
    return np.where(is_hairline, middle, lower), np.where(is_hairline, middle, upper)


def _with_modes(data: Observations, variables: dict[str, Array], column: str) -> tuple[Observations, dict[str, Array]]:
    kept, cells = mode_cells(data, column)
    is_kept = np.isin(data.row, kept.row)
    return kept, {name: values[is_kept] for name, values in variables.items()} | {column: cells}


def _with_formula_notices(
    data: Observations, typed: Specification, learnt: Covariates, columns: Columns
) -> Observations:
    """In place of any that the data bring along from an earlier fit."""
    origin = origin_of(data)
    notices = [notice for notice in origin.notices if notice.code != "formula-operator"]
    categorical = [name for name, levels in learnt.levels.items() if levels]
    if typed.covariates:
        notices += operator_notices(typed.covariates, categorical, columns.terms)
    if typed.sigma_covariates:
        of_sigma = operator_notices(typed.sigma_covariates, categorical, columns.sigma_terms)
        notices += [notice._replace(message=for_sigma(notice.message)) for notice in of_sigma]
    return with_origin(data, origin._replace(notices=tuple(notices)))


def _check_loads(data: Observations, specification: Specification) -> None:
    """Refuses loads that the family cannot produce."""
    if not any(family.log_axis for family in specification.members):
        return
    column = origin_of(data).load_name
    family = next(each.name for each in specification.members if each.log_axis)
    if specification.family != AVERAGE:
        family = specification.family
    negative = ((data.lower < 0) & (data.lower > -np.inf)) | (data.upper < 0)
    if negative.any():
        raise InputError(
            f"Column {column!r}, {rows_named(data.row[negative])}: a load is negative, and a {family} curve "
            "starts at 0. Give the loads' magnitudes, or use --family normal or logistic."
        )
    impossible = (data.upper <= specification.floor) & (not specification.background)
    if impossible.any():
        remedy = "lower the threshold's bound." if specification.floor else _BACKGROUND
        raise InputError(
            f"Column {column!r}, {rows_named(data.row[impossible])}: a specimen was injured at a load of "
            f"{number(specification.floor)} or less, where this {family} curve has no risk. Mend the row, or {remedy}"
        )
