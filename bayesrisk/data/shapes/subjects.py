"""Repeated tests of one specimen, merged into one interval."""

import unicodedata

import numpy as np
import pandas as pd

from bayesrisk import _limits
from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk._words import number, rows_named
from bayesrisk.data.shapes.columns import Bounds


def subject_codes(subjects: Array) -> Array:
    """A number for each specimen, from 0 in the order of their first rows."""
    return pd.factorize(np.array([unicodedata.normalize("NFC", name) for name in subjects], dtype=object))[0]


def merge_subjects(bounds: Bounds, subjects: Array, column: str) -> tuple[Bounds, Array]:
    """One entry per subject, at its first row; and for each table row, the number of that first row."""
    if np.any(bounds.count != 1):
        raise InputError(
            "With --subject, each row is one test of one specimen, but "
            f"{rows_named(bounds.position[bounds.count != 1] + 1)} "
            "counts several. Leave out either --subject or the counts."
        )
    codes = subject_codes(subjects[bounds.position])
    first = bounds.position[np.unique(codes, return_index=True)[1]]
    names = subjects[first]
    exact = bounds.lower == bounds.upper
    survived = np.full(len(names), -np.inf)
    lower = np.full(len(names), -np.inf)
    upper = np.full(len(names), np.inf)
    np.maximum.at(survived, codes[~exact], bounds.lower[~exact])
    np.maximum.at(lower, codes, bounds.lower)
    np.minimum.at(upper, codes, bounds.upper)
    conflicts = [
        f"Column {column!r}: the tests of {names[code]!r} in {rows_named(bounds.position[codes == code] + 1)} "
        f"contradict each other: it withstood {number(lower[code])} but was injured at {number(upper[code])}."
        for code in np.flatnonzero((lower > upper) | (survived >= upper))[: _limits.BAD_CELLS_SHOWN]
    ]
    if conflicts:
        raise InputError("\n".join([*conflicts, "Mend these rows, or give different specimens different names."]))
    merged_into = np.zeros(len(subjects), dtype=int)
    merged_into[bounds.position] = first[codes] + 1
    meaning = f"{bounds.meaning}; the tests of one {column!r} are merged"
    count = np.ones(len(names), dtype=np.int64)
    merged = Bounds(lower=lower, upper=upper, count=count, position=first, meaning=meaning, notices=bounds.notices)
    return merged, merged_into
