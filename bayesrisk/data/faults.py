"""Reads a table's columns while collecting every bad cell, so that all are reported at once."""

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk._words import counted, listed
from bayesrisk.data.cells import is_missing, text_of
from bayesrisk.data.outcomes import meaning_of, word_of
from bayesrisk.data.table import Table


class Checker:
    """Typed access to the given rows of a table. Call `finish` before using what it returned."""

    def __init__(self, table: Table, drop_missing: bool = False, positions: Array | None = None) -> None:
        self.table = table
        self.drop_missing = drop_missing
        self.considered = np.full(len(table), positions is None)
        if positions is not None:
            self.considered[positions] = True
        self.dropped = np.zeros(len(table), dtype=bool)
        self._faulty = np.zeros(len(table), dtype=bool)
        self._faults: list[tuple[int, str]] = []
        self._total = 0

    def reject(self, bad: Array, column: str, remedy: str) -> None:
        """Records the cells of `column` where `bad` is true."""
        positions = np.flatnonzero(bad & self.considered)
        self._faulty[positions] = True
        self._total += len(positions)
        cells = self.table.cells(column)
        for position in positions[: _limits.BAD_CELLS_SHOWN]:
            cell = repr(text_of(cells[position])[:60]) if text_of(cells[position]) else "the empty cell"
            place = f"Column {self.table.name(column)!r}, {self.table.where(position)}"
            self._faults.append((position, f"{place}: {cell} {remedy}"))

    def require(self, missing: Array, column: str, caution: str = "") -> None:
        if self.drop_missing:
            self.dropped |= missing & self.considered
        else:
            remedy = f"has no value{caution}. Fill it in, or leave such rows out with --drop-missing."
            self.reject(missing & ~self._faulty if not caution else missing, column, remedy)

    def bounds(self, column: str) -> Array:
        """Numbers that may be infinite, or NaN where the cell is empty."""
        values, bad, _ = self.table.numbers(column)
        self.reject(bad, column, "is not a number. Write the number alone, without a unit or a remark.")
        return np.where(bad, 1.0, values)

    def numbers(self, column: str) -> Array:
        values, bad, _ = self.table.numbers(column)
        marked = self.table.numbers(column, marks=True)[2] != 0 if bad.any() else bad
        self.reject(marked, column, "has a censoring mark. Such marks are read only with --load alone.")
        self.reject(bad & ~marked, column, "is not a number. Write it alone, without a unit or a remark.")
        self.reject(np.isinf(values), column, "is infinite. Give a finite number.")
        self.require(np.isnan(values) & ~bad, column)
        return values

    def counts(self, column: str) -> Array:
        values = self.numbers(column)
        known = np.where(np.isfinite(values), values, 0.0)
        wrong = (known < 0) | (known > 1e12) | (known != np.round(known))
        self.reject(wrong, column, "is not a count. Give a whole number, 0 or more.")
        return np.where(wrong, 0, known).astype(np.int64)

    def names(self, column: str) -> Array:
        text = self.table.text(column)
        codes, cells = self.table.distinct(column)
        # "None" and "-" are often real categories, such as a test without a restraint.
        missing = [is_missing(cell) and text_of(cell).casefold() not in ("none", "-") for cell in cells]
        self.require(np.array(missing, dtype=bool)[codes], column)
        return text

    def outcomes(self, column: str, injured_value: str | None) -> Array:
        """True where the specimen was injured."""
        codes, cells = self.table.distinct(column)
        words = [word_of(cell) for cell in cells]
        # "None" is a common word for no injury, and as common for a missing value.
        missing = np.array([is_missing(cell) and word_of(cell) != "none" for cell in cells], dtype=bool)
        present = sorted({word for word, gone in zip(words, missing, strict=True) if not gone})
        if injured_value is None:
            if "2" in present and set(present) <= {"1", "2"}:
                raise InputError(
                    f"Column {self.table.name(column)!r} is coded 1/2, and either may mean injured. "
                    "Say which does with --injured-value 1 or --injured-value 2."
                )
            meanings = [meaning_of(cell) for cell in cells]
            if "f" in present and "t" not in present:  # alone, F may be "failed" as well as "false"
                meanings = [None if word == "f" else m for word, m in zip(words, meanings, strict=True)]
        else:
            meanings = self._stated_meanings(column, words, present, injured_value)
        unknown = np.array([meaning is None for meaning in meanings], dtype=bool) & ~missing
        remedy = "is not an outcome that is known. Use 1/0 or yes/no, or name the injured one with --injured-value."
        self.reject(unknown[codes], column, remedy)
        self.require(missing[codes], column, ", which may mean uninjured or unknown")
        return np.array([bool(meaning) for meaning in meanings], dtype=bool)[codes]

    def _stated_meanings(
        self, column: str, words: list[str], present: list[str], injured_value: str
    ) -> list[bool | None]:
        stated = {word_of(value) for value in str(injured_value).split(",")}
        others = [word for word in present if word not in stated]
        if not stated & set(present) and not all(meaning_of(word) is False for word in others):
            raise InputError(
                f"--injured-value {injured_value} does not occur in column {self.table.name(column)!r}, "
                f"which holds {listed(present)}. Give one of these."
            )
        # One other value is the uninjured one. Among several, a slip of the pen could hide.
        return [
            True if word in stated else False if len(others) == 1 or meaning_of(word) is False else None
            for word in words
        ]

    def flags(self, column: str) -> Array:
        """True where a row is marked; an empty cell is no mark."""
        codes, cells = self.table.distinct(column)
        extra = {"exact": True, "x": True, "uncensored": True, "left": False, "right": False}
        meanings = [False if is_missing(c) else extra.get(word_of(c), meaning_of(c)) for c in cells]
        unknown = np.array([meaning is None for meaning in meanings], dtype=bool)
        self.reject(unknown[codes], column, "is not a yes or a no. Use 1/0 or yes/no.")
        return np.array([bool(meaning) for meaning in meanings], dtype=bool)[codes]

    @property
    def sound(self) -> Array:
        """The rows without a fault so far."""
        return ~self._faulty & ~self.dropped

    def finish(self) -> None:
        if not self._total:
            return
        shown = [text for _, text in sorted(self._faults)[: _limits.BAD_CELLS_SHOWN]]
        if self._total == 1:
            raise InputError(shown[0])
        more = [f"… and {self._total - len(shown):,} more."] if self._total > len(shown) else []
        title = f"{counted(self._total, 'cell')} of {self.table.source} cannot be used."
        raise InputError("\n".join([title, *shown, *more]))
