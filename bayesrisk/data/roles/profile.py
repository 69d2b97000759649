"""A summary of one column: its name's hints, and its words or its numbers."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bayesrisk._types import Array
from bayesrisk.data.cells import bare_number, is_error, is_plain, lacks_number, split_mark, text_of, to_number
from bayesrisk.data.outcomes import word_of
from bayesrisk.data.roles.names import Hint, has_unit, hints_of, words_in
from bayesrisk.data.table import Table

# A column with more distinct cells is judged by the rows that hold the first of them.
_MOST_DISTINCT = 1000
_MOST_CODES = 12


@dataclass(frozen=True, kw_only=True, eq=False)
class Profile:
    name: str
    hints: frozenset[Hint]
    has_unit: bool
    has_marks: bool
    # For a column of mostly numbers, or an empty one: one for each row, NaN where there is none.
    values: Array | None
    # How often each word occurs, as `word_of` gives it, and how it is spelt. Numbers are words only if they are few.
    words: Counter[str]
    spellings: dict[str, str]
    empty: int
    examples: list[str]

    def hints_at(self, *hints: Hint) -> bool:
        return not self.hints.isdisjoint(hints)

    @property
    def numbers(self) -> Array:
        """The finite values."""
        return np.empty(0) if self.values is None else self.values[np.isfinite(self.values)]

    @property
    def is_whole(self) -> bool:
        """Whether the column holds whole numbers from 0, as counts and grades do."""
        numbers = self.numbers
        is_plain = len(numbers) > 0 and not self.has_marks
        return is_plain and bool(np.all((numbers >= 0) & (numbers == np.round(numbers))))


def profiles_of(table: Table, rows: Array, skipped: Collection[str] = ()) -> Iterator[Profile]:
    """Of the chosen `rows` of each column. Columns that share a name are passed over, since no flag can name them."""
    times = Counter(table.names)
    for name, full_name, cells in zip(table.names, table.full_names or table.names, table.columns, strict=True):
        if name not in skipped and times[name] == 1:
            yield _profile(name, full_name, cells[rows], table.likely_decimal)


def _profile(name: str, full_name: str, cells: Array, decimal: str) -> Profile:
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    known = distinct[:_MOST_DISTINCT]
    times = np.bincount(codes, minlength=len(distinct))[:_MOST_DISTINCT]
    is_empty = np.array([lacks_number(cell) and text_of(cell).casefold() != "none" for cell in known], dtype=bool)
    numbers = np.array([_number_in(cell, decimal) for cell in known], dtype=float)
    is_number = ~np.isnan(numbers)
    values = None
    if 2 * times[is_number].sum() > times[~is_empty].sum() or is_empty.all():
        values = cells if cells.dtype != object else np.append(numbers, np.nan)[np.minimum(codes, len(known))]
    hints = hints_of(full_name)
    if words_in(name) in (["n"], ["nf"], ["n", "f"]) and is_number.any() and np.median(numbers[is_number]) >= 5000:
        hints = frozenset([Hint.LIFE])  # N is the usual sign for cycles, as well as for a count
    are_codes = values is None or len(distinct) <= _MOST_CODES or not hints.isdisjoint((Hint.SPECIMEN, Hint.LABEL))
    is_word = ~is_empty if are_codes else ~is_empty & ~is_number
    words: Counter[str] = Counter()
    spellings: dict[str, str] = {}
    for cell, count in zip(known[is_word], times[is_word], strict=True):
        if not is_error(cell):
            word = word_of(cell)
            words[word] += int(count)
            spellings.setdefault(word, text_of(cell))
    dressed = [cell for cell in known[is_number] if isinstance(cell, str) and not is_plain(cell)]
    typed_unit = any(bare_number(cell) != split_mark(cell)[1] for cell in dressed[:20])
    return Profile(
        name=name,
        hints=hints,
        has_unit=has_unit(full_name) or typed_unit,
        has_marks=any(split_mark(cell)[0] for cell in dressed),
        values=values,
        words=words,
        spellings=spellings,
        empty=int(times[is_empty].sum()),
        examples=[text_of(cell)[:30] for cell in known[~is_empty][:4]],
    )


def _number_in(cell: object, decimal: str) -> float | None:
    """With the likely decimal mark, or else with the other."""
    bare = bare_number(cell)
    number = to_number(bare, decimal)
    return to_number(bare, "," if decimal == "." else ".") if number is None else number
