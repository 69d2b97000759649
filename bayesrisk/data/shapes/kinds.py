"""Tables with a column that names each row's kind of censoring."""

import numpy as np

from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk.data.faults import Checker
from bayesrisk.data.outcomes import SIGNS, Kind, kind_of, word_of
from bayesrisk.data.shapes.injuries import lacks_outcome


def read_kinds(checker: Checker, column: str, kind_values: str | None) -> Array:
    """A `Kind` for each row, or None in a row that is rejected or dropped."""
    stated = {} if kind_values is None else _stated_kinds(kind_values)
    codes, cells = checker.table.distinct(column)
    words = [word_of(cell) for cell in cells]
    kinds = np.array([stated.get(word) or kind_of(word) for word in words], dtype=object)
    missing = np.array([lacks_outcome(cell) and word_of(cell) not in stated for cell in cells], dtype=bool)
    if not stated and all(word_of(cell) in SIGNS for cell in cells[~missing]) and not missing.all():
        kinds[missing] = Kind.EXACT  # no sign is no censoring
        missing[:] = False
    unknown = np.array([kind is None for kind in kinds], dtype=bool) & ~missing
    remedy = (
        "is not a kind of censoring. Write left, right, interval or exact. Programs differ in their codes: "
        "say what each means, as in --kind-values 0=right,1=exact."
    )
    if stated:
        remedy = "is not among the codes of --kind-values. Mend it, or add it there."
    checker.reject(unknown[codes], column, remedy)
    checker.require(missing[codes], column)
    return kinds[codes]


def _stated_kinds(kind_values: str) -> dict[str, Kind]:
    """From text such as "0=right,3=interval". An empty code stands for an empty cell."""
    stated: dict[str, Kind] = {}
    for pair in kind_values.split(","):
        code, sign, word = pair.rpartition("=")
        kind = kind_of(word_of(word))
        if not sign or kind is None:
            raise InputError(
                f"--kind-values has {pair.strip()!r}. Write CODE=KIND with commas between, as in 0=right,3=interval; "
                "the kinds are left, right, interval, exact and failure."
            )
        if stated.setdefault(word_of(code), kind) is not kind:
            raise InputError(f"--kind-values gives the code {code.strip()!r} two meanings. Give each code once.")
    return stated


def said_back(kind_values: str | None) -> str:
    """What the codes were taken for, to follow the column's name."""
    if kind_values is None:
        return ""
    meanings = [f"{code or 'empty'} is {kind.value}" for code, kind in _stated_kinds(kind_values).items()]
    return f" ({', '.join(meanings)})"


def kinds_at_loads(checker: Checker, column: str, kinds: Array, load: Array) -> tuple[Array, Array]:
    """The lower and upper bounds of rows with one load each."""
    checker.reject(kinds == Kind.INTERVAL, column, "needs two bounds. Give --lower and --upper in place of --load.")
    return np.where(kinds == Kind.LEFT, -np.inf, load), np.where(kinds == Kind.RIGHT, np.inf, load)


def kinds_with_bounds(checker: Checker, column: str, kinds: Array, lower: Array, upper: Array) -> tuple[Array, Array]:
    """The bounds that the kinds give. An open end comes as −∞ or ∞.

    A left, right or exact row has one load, which programs write in either column or in both. A failure between
    two bounds is an interval, as inspection data have it.
    """
    one_load = (lower == upper) | np.isinf(lower) | np.isinf(upper)
    load = np.where(np.isfinite(upper), upper, lower)
    is_failure = kinds == Kind.FAILURE
    is_interval = (kinds == Kind.INTERVAL) | (is_failure & ~one_load)
    if np.isfinite(lower[checker.considered]).any():  # else the lower column is not in use
        is_interval |= is_failure & np.isinf(lower)
    remedy = "goes with one load, but the row has two different bounds. Mend the kind, or empty one of the bounds."
    checker.reject(~is_interval & ~one_load & checker.sound, column, remedy)
    remedy = "needs two different bounds, but the row's are equal. Mend the kind or the bounds."
    checker.reject(is_interval & (lower == upper) & checker.sound, column, remedy)
    return (
        np.where(is_interval, lower, np.where(kinds == Kind.LEFT, -np.inf, load)),
        np.where(is_interval, upper, np.where(kinds == Kind.RIGHT, np.inf, load)),
    )
