"""Covariates: from named columns to the columns of the model."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bayesrisk import _limits
from bayesrisk._errors import InputError, unknown
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk._words import listed, number
from bayesrisk.data.categories import category_key
from bayesrisk.data.cells import looks_numeric, text_of, to_number
from bayesrisk.data.table import Table, matching
from bayesrisk.model.formula import (
    TRANSFORMS,
    about_sigma,
    check_powers,
    escaped,
    formula_errors,
    parse_formula,
    unescaped,
    with_scales_named,
)
from bayesrisk.model.predictors import Columns

Point = Mapping[str, float | str]
# As `--at` takes them: a covariate may have several values, as a list or with commas between them.
Points = Mapping[str, Any]


class FormulaTerm(NamedTuple):
    """A covariate or an interaction, with the factors that it multiplies and the model columns that it makes."""

    name: str
    factors: frozenset[str]
    columns: list[int]


@dataclass(frozen=True, eq=False)
class Covariates:
    """The formulas of the location and of log sigma, and for each column that they name its categories.

    The reference category comes first, and a numeric column has None.
    """

    formula: str = ""
    levels: Mapping[str, Sequence[str] | None] = field(default_factory=dict)
    sigma_formula: str = ""

    @classmethod
    def learn(cls, formula: str, variables: Mapping[str, Array], table: Table, sigma_formula: str = "") -> "Covariates":
        """For a new fit. A saved one has its levels already, and keeps its formulas as they were fitted."""
        categorical = [name for name, values in variables.items() if values.dtype == object]

        def as_fitted(text: str) -> str:
            check_powers(text, categorical)
            return with_scales_named(text, categorical)

        formula = formula and as_fitted(formula)
        with about_sigma():
            sigma_formula = sigma_formula and as_fitted(sigma_formula)
        levels: dict[str, list[str] | None] = {}
        for name, values in variables.items():
            levels[name] = None
            if values.dtype == object:
                levels[name] = ordered_levels(name, values, table)
                if len(set(values)) == 1:
                    raise InputError(f"The covariate {name!r} is {values[0]!r} in every row. Leave it out.")
        return cls(formula, levels, sigma_formula)

    @cached_property
    def _parsed(self) -> dict[str, Any]:
        return {text: self._parse(text) for text in (self.formula, self.sigma_formula) if text}

    def _parse(self, text: str) -> Any:
        formula = parse_formula(text)[0]
        sizes = {name: len(levels) - 1 for name, levels in self.levels.items() if levels}
        columns = sum(np.prod([sizes.get(_column_of(factor.expr), 1) for factor in term.factors]) for term in formula)
        if columns - 1 > _limits.MODEL_COLUMNS:
            raise InputError(
                f"The formula {text!r} makes {columns - 1:,} model columns; the limit is "
                f"{_limits.MODEL_COLUMNS}. Merge categories, or give a column of donors to --group."
            )
        return formula

    def model_columns(self, variables: Mapping[str, Array], rows: Array) -> tuple[Array, Columns]:
        """The model columns without the intercepts, and their names. `rows` numbers the rows for messages."""
        of_location, terms = self._columns_of(self.formula, variables, rows)
        with about_sigma():
            of_sigma, sigma_terms = self._columns_of(self.sigma_formula, variables, rows)
        return np.hstack([of_location, of_sigma]) if sigma_terms else of_location, Columns(terms, sigma_terms)

    def _columns_of(self, text: str, variables: Mapping[str, Array], rows: Array) -> tuple[Array, tuple[str, ...]]:
        if not text or not self.levels:
            return np.empty((len(rows), 0)), ()
        matrix = self._matrix(text, variables)
        columns = np.asarray(matrix, dtype=float)[:, 1:]
        terms = tuple(unescaped(term) for term in matrix.model_spec.column_names[1:])
        if not np.isfinite(columns).all():
            position, column = np.argwhere(~np.isfinite(columns))[0]
            place = f"in row {rows[position]}" if rows[position] else "at the --at values"
            raise InputError(f"The covariate {terms[column]} has no finite value {place}. Mend it, or the formula.")
        return columns, terms

    def formula_terms(self, variables: Mapping[str, Array]) -> list[FormulaTerm]:
        """The terms of the formulas, without the intercepts. Those of sigma are named as sigma[age]."""
        found, before, first = [], 0, {name: values[:1] for name, values in variables.items()}
        for text, form in ((self.formula, "{}"), (self.sigma_formula, "sigma[{}]")):
            if text and self.levels:
                spec = self._matrix(text, first).model_spec
                found += [
                    FormulaTerm(
                        form.format(unescaped(str(term))),
                        frozenset(map(form.format, term.factors)),
                        [before + index - 1 for index in indices],
                    )
                    for term, indices in spec.term_indices.items()
                    if str(term) != "1" and indices
                ]
                before += len(spec.column_names) - 1
        return found

    def _matrix(self, text: str, variables: Mapping[str, Array]) -> Any:
        formula = self._parsed[text]  # first, as it refuses too many categories
        columns = {
            name: variables[name] if levels is None else self._categories(name, variables[name])
            for name, levels in self.levels.items()
        }
        frame = pd.DataFrame(columns | {escaped(name): values for name, values in columns.items()})
        with formula_errors(text), np.errstate(all="ignore"):
            return formula.get_model_matrix(frame, context=TRANSFORMS, na_action="ignore", output="numpy")

    def _categories(self, name: str, values: Array) -> pd.Categorical:
        """Another table may spell a category in another case; one that is new is refused."""
        codes, found = pd.factorize(values)
        levels = list(self.levels[name] or ())
        places = np.array([levels.index(str(self.value(name, each))) for each in found])
        return pd.Categorical.from_codes(places[codes], levels)

    def usual(self, variables: Mapping[str, Array], weight: Array) -> dict[str, float | str]:
        """Means and reference categories."""
        return {
            name: float(weight @ variables[name] / weight.sum()) if levels is None else levels[0]
            for name, levels in self.levels.items()
        }

    def point(self, base: Point, at: Point | None) -> dict[str, float | str]:
        """`base`, with the values in `at` checked and put in."""
        point = dict(base)
        names = list(self.levels)
        for wanted, value in (at or {}).items():
            found = matching(wanted, names)
            if len(found) != 1:
                raise unknown("covariate", wanted, names, "--at takes the columns named in --covariates.")
            point[names[found[0]]] = self.value(names[found[0]], value)
        return point

    def points(self, base: Point, at: Points | None) -> list[dict[str, float | str]]:
        """As `point`, for every combination of the values."""
        values = [[(name, each) for each in self._several(given)] for name, given in (at or {}).items()]
        if not 1 <= math.prod(map(len, values)) <= _limits.POINTS:
            raise InputError(f"--at takes 1 to {_limits.POINTS} combinations of values. For more, use `predict`.")
        points = [self.point(base, dict(each)) for each in product(*values)]
        return list({tuple(point.values()): point for point in points}.values())

    def _several(self, given: object) -> list[Any]:
        if not isinstance(given, str):
            return np.ravel(np.array(given, dtype=object)).tolist()
        categories = {category_key(level) for levels in self.levels.values() for level in levels or ()}
        return [given] if category_key(given) in categories else [each.strip() for each in given.split(",")]

    def value(self, name: str, value: object) -> float | str:
        levels = self.levels[name]
        if levels is None:
            numeric = to_number(str(value), ".") if "," not in str(value) else None
            if numeric is None or not np.isfinite(numeric):
                raise InputError(f"--at {name}={value}: give one number here, with a decimal point.")
            return numeric
        if text_of(value) in levels:
            return text_of(value)
        for level in levels:
            if category_key(level) == category_key(text_of(value)):
                return level
        raise unknown(f"category of {name}", value, levels)

    def row(self, point: Point) -> Array:
        """The model columns at one point."""
        variables = {n: np.array([v], dtype=object if isinstance(v, str) else float) for n, v in point.items()}
        return self.model_columns(variables, np.zeros(1, dtype=int))[0][0]


def _column_of(factor: str) -> str:
    """The name in "lab" or in "C(`lab`)"."""
    return unescaped(re.sub(r"^C\(`?|`?\)$", "", factor))


def ordered_levels(name: str, values: Array, table: Table) -> list[str]:
    """The categories of a column: in the order that a frame states, and else numbers before words."""
    found = set(values)
    stated = [level for level in table.orders.get(table.name(name), ()) if level in found]
    return stated + sorted(found - set(stated), key=_level_order)


def _level_order(level: str) -> tuple[float, str]:
    return (to_number(level, ".") or 0.0) if looks_numeric(level) else np.inf, level.casefold()


def describe_point(point: Point, digits: int = 4) -> str:
    return listed(f"{name} = {each if isinstance(each, str) else number(each, digits)}" for name, each in point.items())


def check_independent(x: Array, terms: Sequence[str]) -> None:
    """Refuses centred model columns of which one is constant, or follows from the others."""
    gram = x.T @ x
    for term, variation in zip(terms, gram.diagonal(), strict=True):
        if variation == 0:
            raise InputError(f"The covariate {term} is the same in every row. Leave it out of --covariates.")
    if terms:
        values, vectors = np.linalg.eigh(gram)
        if values[0] < 1e-12 * values[-1]:
            tied = listed(term for term, part in zip(terms, vectors[:, 0], strict=True) if abs(part) > 1e-4)
            raise InputError(f"The covariates {tied} follow from each other in these rows. Leave one out.")
