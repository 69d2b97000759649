"""From a table and a specification to a model, with the way back from its rows to the table's."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk._words import number, rows_named
from bayesrisk.data.modes import mode_cells, mode_codes, modes_named
from bayesrisk.data.observations import Observations, Origin, grades_of, loads_of, origin_of, with_origin
from bayesrisk.data.variables import variables_of
from bayesrisk.model.covariates import Covariates, Point, check_independent
from bayesrisk.model.families import AVERAGE
from bayesrisk.model.formula import about_sigma, for_sigma, operator_notices, parse_formula
from bayesrisk.model.predictors import Columns
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Model, Specification, model_of

_HAIRLINE = 1e-6
_BACKGROUND = "if it is an unloaded control, give --background, which allows for injuries without a load."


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
    widths = upper - lower
    if not ((widths > 0) & (widths < np.inf)).any():
        return lower, upper
    loads = loads_of(lower, upper)
    is_hairline = widths < _HAIRLINE * np.minimum(np.abs(loads), np.ptp(loads))
    middle = np.where(is_hairline, lower + np.where(is_hairline, widths, 0.0) / 2, 0.0)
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
    return data if tuple(notices) == origin.notices else with_origin(data, origin._replace(notices=tuple(notices)))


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
