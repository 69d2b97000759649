"""--where: only the rows in which a column has a given value."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from bayesrisk._errors import InputError, Notice, unknown
from bayesrisk._types import Array
from bayesrisk._words import listed, rows_named
from bayesrisk.data.categories import category_key, similar_notices, similar_pairs
from bayesrisk.data.cells import is_missing, text_of, to_number
from bayesrisk.data.faults import Checker
from bayesrisk.data.table import Numbers, Table

Where: TypeAlias = Mapping[str, Any] | str | Sequence[str]


class Condition(NamedTuple):
    column: str
    value: str

    def __str__(self) -> str:
        return f"{self.column}={self.value}"


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The rows that meet the conditions, and how to say so."""

    rows: Array
    meaning: str = ""
    notices: tuple[Notice, ...] = ()


def conditions_of(where: Where | None) -> tuple[Condition, ...]:
    """From {"sex": "m", "lab": ["A", "B"]}, or from words such as "sex=m"."""
    if isinstance(where, Mapping):
        return tuple(Condition(str(name), text_of(each)) for name, value in where.items() for each in _several(value))
    conditions = []
    for text in [] if where is None else map(str, _several(where)):
        column, sign, value = text.partition("=")
        if not sign or not column.strip() or column.endswith(("!", "<", ">")) or value.startswith("="):
            raise InputError(
                f"--where {text!r} is not COLUMN=VALUE, such as sex=m. It tests only for equality; "
                "repeat it with one column to allow several values."
            )
        conditions.append(Condition(column.strip(), text_of(value)))
    return tuple(conditions)


def _several(value: Any) -> list[Any]:
    values = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    return ["" if each is None else each for each in values]


def select_rows(table: Table, conditions: Sequence[Condition]) -> Selection:
    """A row must have one of the values given for each of the columns."""
    allowed: dict[str, list[str]] = {}
    for condition in conditions:
        allowed.setdefault(table.name(condition.column), []).append(condition.value)
    met = {
        column: np.any([_rows_with(table, column, value) for value in values], axis=0)
        for column, values in allowed.items()
    }
    if not met:
        return Selection(rows=np.ones(len(table), dtype=bool))
    rows = np.logical_and.reduce(list(met.values()))
    said = listed(f"{column} is {' or '.join(v or 'empty' for v in values)}" for column, values in allowed.items())
    if not rows.any():
        raise InputError(f"{table.source} has no row where {said}. Give fewer conditions with --where.")
    notices = []
    for column in allowed:
        meets_others = np.all([np.ones_like(rows), *(met[other] for other in met if other != column)], axis=0)
        notices += _doubts(table, column, met[column], meets_others & ~rows)
    meaning = f"only the rows where {said} are used, {rows.sum():,} of {len(table):,}"
    return Selection(rows=rows, meaning=meaning, notices=tuple(notices))


def _rows_with(table: Table, column: str, value: str) -> Array:
    """Words match without regard to case, and numbers by their value: 20 is 20.0."""
    codes, cells = table.distinct(column)
    texts = [text_of(cell) for cell in cells]
    rows = np.array([category_key(text) == category_key(value) for text in texts], dtype=bool)[codes]
    number = to_number(value, ".") if "," not in value else None
    if number is not None:
        try:
            rows |= _rows_equal_to(table.numbers(column), number)
        except InputError:  # the decimal mark is unclear, which does not matter if the very text was found
            if not rows.any():
                raise
    if not rows.any():
        raise unknown(f"row whose {column} is", value, sorted(set(texts) - {""})[:1000], "--where takes one value.")
    return rows


def _rows_equal_to(found: Numbers, number: float) -> Array:
    """A bare number matches no cell of a column with several units."""
    if found.units is not None and len(set(found.units[np.isfinite(found.values)])) > 1:
        return (found.values == number) & (found.units == "")
    return (found.values == number) & (found.marks == 0)


def _doubts(table: Table, column: str, met: Array, left_out: Array) -> list[Notice]:
    """Rows that this column alone left out, and perhaps should not have."""
    checker = Checker(table, positions=np.flatnonzero(left_out))
    checker.reject_errors(column)
    checker.finish()
    texts = table.text(column)
    kept = set(texts[met])
    others = set(texts[left_out])
    pairs = [pair for pair in similar_pairs(sorted(kept | others)) if (pair[0] in kept) != (pair[1] in kept)]
    notices = similar_notices(column, pairs)
    blanks = [text for text in others if is_missing(text) and text.casefold() not in ("none", "-")]
    if blanks:
        rows = rows_named(np.flatnonzero(left_out & np.isin(texts, blanks)) + 1)
        notices.append(Notice("rows-dropped", f"Left out by --where for having no value in {column!r}: {rows}."))
    return notices
