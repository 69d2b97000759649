"""A table of raw cells, whose columns are found by name and read as numbers or text."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from bayesrisk import _limits
from bayesrisk._errors import InputError, Notice, unknown
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.data.cells import bare_number, decimal_evidence, lacks_number, split_mark, split_unit, text_of, to_number

_UNIT = re.compile(r"\s*(\(.*\)|\[.*\]|[,/] ?\S{1,5}| in \S{1,5})\s*$")
_NOT_PLAIN = re.compile(r"[^0-9.eE+\-\n]")
_LONGEST_NAME = 300


class UnclearDecimalError(InputError):
    """Nothing in the table shows whether its decimal mark is a point or a comma."""


class MixedDecimalsError(InputError):
    """A column has both decimal marks."""


class Numbers(NamedTuple):
    """A column read as numbers, with an entry for each row."""

    values: Array  # NaN where there is none
    bad: Array  # holds text that is no number
    marks: Array  # 1 for ">", −1 for "<", else 0
    units: Array | None = None  # None if no cell has one


def check_row_count(rows: int) -> None:
    if rows > _limits.ROWS:
        raise InputError(
            f"The table has more than the limit of {_limits.ROWS:,} rows. Merge equal rows and give --count."
        )


def check_column_count(name: str, columns: int, rows: int = 0) -> None:
    if columns > _limits.COLUMNS:
        raise InputError(
            f"{name} has more than the limit of {_limits.COLUMNS:,} columns. "
            "Give each test a row, and remove the columns that are not needed."
        )
    if columns * rows > _limits.CELLS:
        raise InputError(
            f"{name} spans {rows:,} rows by {columns:,} columns, more than the limit of {_limits.CELLS:,} cells. "
            "Remove the columns that are not needed, and any stray cell far from the table."
        )


def long_cell_error(name: str) -> InputError:
    return InputError(
        f"{name} has a cell of more than the limit of {_limits.CELL_CHARACTERS:,} characters. "
        "Shorten it, or close the quotation mark that makes one cell of many lines."
    )


def check_cell_sizes(name: str, cells: Iterable[object]) -> None:
    if any(isinstance(cell, str) and len(cell) > _limits.CELL_CHARACTERS for cell in cells):
        raise long_cell_error(name)


def check_size(name: str, size: int) -> None:
    if size > _limits.BYTES:
        raise InputError(
            f"{name} holds more than the limit of {_limits.BYTES // 10**6} MB. "
            "Remove unused columns, or merge equal rows and give --count."
        )


def plain_name(name: str) -> str:
    """Without letter case and punctuation."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def matching(wanted: str, names: Sequence[str]) -> list[int]:
    """The names that are `wanted`: exactly, else but for case and punctuation, else but for a unit."""
    plain = plain_name(wanted)
    found = [at for at, name in enumerate(names) if name == wanted]
    if found or not plain:
        return found
    found = [at for at, name in enumerate(names) if plain_name(name) == plain]
    return found or [at for at, name in enumerate(names) if plain_name(without_unit(name)) == plain]


def without_unit(name: str) -> str:
    """A column's name without a unit at its end, such as "(kN)" or ", mm"."""
    return _UNIT.sub("", name) if len(name) <= _LONGEST_NAME else name


@dataclass
class Table:
    """Columns hold floats (NaN where empty), or cells as the source gave them ("" where empty)."""

    source: str
    names: list[str]
    columns: list[Array]
    lines: Array | None = None
    decimal: str | None = None
    notes: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    orders: dict[str, list[str]] = field(default_factory=dict)
    delimiter: str = ""
    # Under a header of several lines: each column's name with the lines below it.
    full_names: list[str] = field(default_factory=list)
    # In a workbook: which rows are hidden, and by column, which cells only repeat a merged cell.
    hidden: Array | None = None
    merged: dict[str, Array] = field(default_factory=dict)
    # A saved fit's categories stay as they were fitted, whatever later releases would merge or refuse.
    was_saved: bool = False

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def name(self, wanted: str) -> str:
        """The header of the one column that `wanted` means."""
        places = matching(str(wanted), self.names) or matching(str(wanted), self.full_names)
        found = [self.names[at] for at in places]
        if not found:
            hint = "If the names look garbled, give --encoding." if "--encoding" in str(self.notes) else ""
            if "--header-row" in str(self.notes):
                hint = "The table seems to have no header. If it has one, give its line with --header-row."
            raise unknown("column", wanted, self.names, hint)
        if len(found) > 1:
            raise InputError(
                f"{len(found)} columns match {wanted!r}: {', '.join(map(repr, found))}. "
                "Give the exact name, or rename one of them."
            )
        return found[0]

    def cells(self, wanted: str) -> Array:
        return self.columns[self.names.index(self.name(wanted))]

    def where(self, position: int) -> str:
        line = "" if self.lines is None or self.lines[position] == position + 2 else self.lines[position]
        return f"row {position + 1}" + (f" (line {line})" if line else "")

    def distinct(self, wanted: str) -> tuple[Array, Array]:
        """A code for each row, and the distinct cells that the codes index."""
        return pd.factorize(self.cells(wanted), use_na_sentinel=False)

    def text(self, wanted: str) -> Array:
        codes, cells = self.distinct(wanted)
        return np.array([text_of(cell) for cell in cells], dtype=object)[codes]

    def numbers(self, wanted: str) -> Numbers:
        cells = self.cells(wanted)
        clean = np.zeros(len(cells), dtype=bool)
        if cells.dtype != object:
            return Numbers(cells, clean, clean.astype(int))
        codes, distinct = self.distinct(wanted)
        decimal = self.decimal or self._decimal_mark(self.name(wanted), distinct)
        if decimal == "." and (plain := _plain_numbers(distinct)) is not None:
            return Numbers(plain[codes], clean, clean.astype(int))
        marked = [split_mark(cell) for cell in distinct]
        split = [split_unit(rest) for _, rest in marked]
        values = np.array([to_number(number, decimal) for number, _ in split], dtype=float)
        bad = np.array([np.isnan(v) and not lacks_number(c) for v, c in zip(values, distinct, strict=True)], dtype=bool)
        marks = np.where(bad, 0, [mark for mark, _ in marked])
        units = np.array([unit for _, unit in split], dtype=object)
        return Numbers(values[codes], bad[codes], marks[codes], units[codes] if any(units) else None)

    def _decimal_mark(self, name: str, cells: Array) -> str:
        proven, doubtful = decimal_evidence(cells)
        if len(proven) == 2:
            raise MixedDecimalsError(
                f"Column {name!r} mixes decimal points ({proven['.']!r}) and decimal commas ({proven[',']!r}). "
                "Write all its numbers in one way."
            )
        if proven or not doubtful:
            return next(iter(proven), ".")
        # Beside whole numbers such as 950, "1.200" may be 1200, whatever the other columns do.
        beside_hundreds = any(re.fullmatch(r"[1-9]\d\d", text_of(bare_number(cell))) for cell in cells)
        others = self._marks_proven
        if len(others) == 1 and not (beside_hundreds and others <= set(doubtful)):
            return next(iter(others))
        if set(doubtful) == {"."} and self.delimiter != ";" and not beside_hundreds and not others:
            return "."
        mark, cell = next(iter(doubtful.items()))
        raise UnclearDecimalError(
            f"Column {name!r}, {self.where(list(self.cells(name)).index(cell))}: in {cell!r} the {mark!r} may "
            'be a decimal mark or a thousands separator. State the decimal mark: --decimal "," or --decimal "."'
        )

    @property
    def likely_decimal(self) -> str:
        """For guesses about columns, which need not stop at a doubt."""
        if self.decimal or len(self._marks_proven) == 1:
            return self.decimal or next(iter(self._marks_proven))
        return "," if self.delimiter == ";" else "."

    @cached_property
    def _marks_proven(self) -> set[str]:
        return {mark for cells in self.columns for mark in decimal_evidence(cells[:1000])[0]}


def _plain_numbers(cells: Array) -> Array | None:
    """The quick way through a column that holds nothing but numbers as Python writes them."""
    try:
        if _NOT_PLAIN.search("\n".join(cells)):
            return None
        return np.where(cells == "", "nan", cells).astype(float)
    except (TypeError, ValueError):
        return None
