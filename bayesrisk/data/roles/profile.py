"""A summary of one column: its name's hints, and its words or its numbers."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from itertools import chain, islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from bayesrisk import _limits
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.data.categories import nearly_match
from bayesrisk.data.cells import bare_number, is_error, is_plain, lacks_number, split_mark, text_of, to_number
from bayesrisk.data.outcomes import meaning_of, word_of
from bayesrisk.data.roles.names import Hint, has_unit, hints_of, words_in
from bayesrisk.data.roles.patterns import most_slips
from bayesrisk.data.table import Table

# A column with more distinct cells is judged by the rows that hold the first of them.
_MOST_DISTINCT = 1000
_MOST_CODES = 12
# Grades and modes go on from 0 and 1 with the numbers up to this one.
_HIGHEST_CODE = 3
# The many columns of a very wide table are mostly a recorded series, with names such as "force 1" and "time 1".
_IN_ANY_SERIES = frozenset([Hint.LOAD, Hint.LIFE, Hint.SPECIMEN])
_OF_MEASURES = (Hint.LOAD, Hint.LIFE, Hint.STRENGTH, Hint.SHARE, Hint.LOWER, Hint.UPPER)
_OF_OUTCOMES = (Hint.OUTCOME, Hint.INJURY, Hint.SURVIVED, Hint.CENSORING)
_OF_TALLIES = (Hint.COUNT, Hint.NUMBER, Hint.TOTAL, Hint.INJURY, Hint.SURVIVED, Hint.GRADE)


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
    # The first distinct cells, and each row's place among all distinct ones.
    cells: Array
    codes: Array

    def hints_at(self, *hints: Hint) -> bool:
        return not self.hints.isdisjoint(hints)

    @cached_property
    def numbers(self) -> Array:
        """The finite values."""
        return np.empty(0) if self.values is None else self.values[np.isfinite(self.values)]

    @cached_property
    def is_whole(self) -> bool:
        """Whether the column holds whole numbers from 0, as counts and grades do."""
        numbers = self.numbers
        is_plain = len(numbers) > 0 and not self.has_marks
        return is_plain and bool(np.all((numbers >= 0) & (numbers == np.round(numbers))))

    @cached_property
    def without_stray(self) -> "Profile":
        """As a column of outcomes: without the values that stand once beside the usual ones, or misspell one."""
        if not 1 < len(self.words) <= _MOST_CODES or self.hints_at(Hint.GRADE):
            return self
        ranked = self.words.most_common()
        lone = [word for word, times in ranked if times == 1]
        usual = [self.spellings[word] for word, times in ranked if times > 1]
        stray = [word for word in lone if any(nearly_match(self.spellings[word], each) for each in usual)]
        if len(ranked) == 3 and len(lone) == 1 and not self.hints_at(Hint.MODE):
            stray = lone
        is_one_outcome = len(ranked) == 2 and ranked[0][1] > 2 and meaning_of(ranked[0][0]) is not None
        if is_one_outcome and self.hints_at(Hint.OUTCOME) and "2" not in lone:
            stray = lone
        stray = [word for word in stray if meaning_of(word) is None]  # one survivor beside two modes is no slip
        beyond = [word for word in self.words if word not in ("0", "1")]
        are_far = all(word in lone and word.isdecimal() and int(word) > _HIGHEST_CODE for word in beyond)
        if are_far and self.hints_at(*_OF_OUTCOMES) and 1 < len(beyond) <= most_slips(self.words.total()):
            stray = beyond
        elif len(stray) != 1:
            return self
        values = None if self.values is None else np.where(self.rows_with(stray), np.nan, self.values)
        return replace(self, values=values, words=Counter({w: n for w, n in self.words.items() if w not in stray}))

    def rows_with(self, words: Collection[str]) -> Array:
        """Whether each row holds one of these words."""
        is_among = [word_of(cell) in words for cell in self.cells]
        return np.array([*is_among, False])[np.minimum(self.codes, len(self.cells))]


def profiles_of(table: Table, rows: Array, skipped: Collection[str] = ()) -> Iterator[Profile]:
    """Of the chosen `rows` of each column. Columns that share a name are passed over, since no flag can name them."""
    times = Counter(table.names)
    full_names = table.full_names or table.names
    places = range(len(table.names))
    later = (place for place in places[_limits.COLUMNS_JUDGED :] if hints_of(full_names[place]) - _IN_ANY_SERIES)
    for place in chain(places[: _limits.COLUMNS_JUDGED], islice(later, _limits.COLUMNS_JUDGED)):
        name = table.names[place]
        if name not in skipped and times[name] == 1:
            yield _profile(name, full_names[place], table.columns[place][rows], table.likely_decimal)


def _profile(name: str, full_name: str, cells: Array, decimal: str) -> Profile:
    codes, distinct = pd.factorize(cells, use_na_sentinel=False)
    known = distinct[:_MOST_DISTINCT]
    times = np.bincount(codes, minlength=len(distinct))[:_MOST_DISTINCT]
    is_empty = np.array([lacks_number(cell) and text_of(cell).casefold() != "none" for cell in known], dtype=bool)
    numbers = np.array([_number_in(cell, decimal) for cell in known], dtype=float)
    is_number = ~np.isnan(numbers)
    hints = hints_of(full_name)
    if words_in(name) in (["n"], ["nf"], ["n", "f"]) and is_number.any() and np.median(numbers[is_number]) >= 5000:
        hints = frozenset([Hint.LIFE])  # N is the usual sign for cycles, as well as for a count
    forms = _forms(known, is_number)
    is_numeric = 2 * times[is_number].sum() > times[~is_empty].sum() or is_empty.all()
    values, is_odd = None, np.zeros(len(known), dtype=bool)
    if is_numeric:
        is_odd = _odd_cells(numbers, times, forms, hints)
        numbers[is_odd] = np.nan
        values = np.append(numbers, np.nan)[np.minimum(codes, len(known))]
        if cells.dtype != object:
            values = np.where(codes < len(known), values, cells)
    are_codes = not is_numeric or len(distinct) <= _MOST_CODES or not hints.isdisjoint((Hint.SPECIMEN, Hint.LABEL))
    is_lone_text = is_numeric & ~is_number & (times == 1)
    is_word = ~is_empty & (~is_odd & ~is_lone_text if are_codes else ~is_number)
    words: Counter[str] = Counter()
    spellings: dict[str, str] = {}
    for cell, count in zip(known[is_word], times[is_word], strict=True):
        if not is_error(cell):
            word = word_of(cell)
            words[word] += int(count)
            spellings.setdefault(word, text_of(cell))
    return Profile(
        name=name,
        hints=hints,
        has_unit=has_unit(full_name) or bool(is_numeric and (forms.has_unit & ~is_odd).any()),
        has_marks=bool(is_numeric and (forms.has_mark & ~is_odd).any()),
        values=values,
        words=words,
        spellings=spellings,
        empty=int(times[is_empty].sum()),
        examples=[text_of(cell)[:30] for cell in known[~is_empty][:4]],
        codes=codes,
        cells=known,
    )


class _Forms(NamedTuple):
    """What each distinct cell has besides its number."""

    has_unit: Array
    has_mark: Array


def _forms(cells: Array, is_number: Array) -> _Forms:
    forms = _Forms(np.zeros(len(cells), dtype=bool), np.zeros(len(cells), dtype=bool))
    for at in np.flatnonzero(is_number):
        if isinstance(cells[at], str) and not is_plain(cells[at]):
            mark, rest = split_mark(cells[at])
            forms.has_unit[at], forms.has_mark[at] = bare_number(cells[at]) != rest, mark != 0
    return forms


def _odd_cells(numbers: Array, times: Array, forms: _Forms, hints: frozenset[Hint]) -> Array:
    """The numbers that go against the column's other cells, and so say nothing of its role.

    They are a unit in a few cells, as the O of "1O" seems to be; and among counts or codes, one that is not a count.
    """
    filled = times[~np.isnan(numbers)].sum()
    is_odd = forms.has_unit & (2 * times[forms.has_unit].sum() <= filled)
    if hints.isdisjoint(_OF_MEASURES) and not hints.isdisjoint(_OF_TALLIES):
        is_no_count = ~np.isnan(numbers) & (forms.has_mark | (numbers < 0) | (numbers != np.round(numbers)))
        is_odd |= is_no_count & (times[is_no_count].sum() == 1) & (filled > 2)
    return is_odd


def _number_in(cell: object, decimal: str) -> float | None:
    """With the likely decimal mark, or else with the other."""
    bare = bare_number(cell)
    number = to_number(bare, decimal)
    return to_number(bare, "," if decimal == "." else ".") if number is None else number
