"""A table of raw cells, whose columns are found by name and read as numbers or text."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from bayesrisk import _limits
from bayesrisk._errors import InputError, Notice, unknown
from bayesrisk._types import Array
from bayesrisk.data.cells import decimal_evidence, is_missing, split_mark, text_of, to_number

_UNIT = re.compile(r"\s*(\(.*\)|\[.*\]|[,/] ?\S{1,5}| in \S{1,5})\s*$")
_NOT_PLAIN = re.compile(r"[^0-9.eE+\-\n]")


def check_row_count(rows: int) -> None:
    if rows > _limits.ROWS:
        raise InputError(
            f"The table has more than the limit of {_limits.ROWS:,} rows. Merge equal rows and give --count."
        )


def check_size(name: str, size: int) -> None:
    if size > _limits.BYTES:
        raise InputError(
            f"{name} holds more than the limit of {_limits.BYTES // 10**6} MB. "
            "Remove unused columns, or merge equal rows and give --count."
        )


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


def matching(wanted: str, names: Sequence[str]) -> list[int]:
    """The names that are `wanted`: exactly, else but for case and punctuation, else but for a unit."""
    plain = _plain(wanted)
    return [at for at, name in enumerate(names) if name == wanted] or (
        [at for at, name in enumerate(names) if plain and _plain(name) == plain]
        or [at for at, name in enumerate(names) if plain and _plain(_UNIT.sub("", name)) == plain]
    )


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

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def name(self, wanted: str) -> str:
        """The header of the one column that `wanted` means."""
        found = [self.names[at] for at in matching(str(wanted), self.names)]
        if not found:
            hint = "If the names look garbled, give --encoding." if "--encoding" in str(self.notes) else ""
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

    def numbers(self, wanted: str, marks: bool = False) -> tuple[Array, Array, Array]:
        """Values (NaN where there is none), which cells hold other text, and the cells' censoring marks."""
        cells = self.cells(wanted)
        clean = np.zeros(len(cells), dtype=bool)
        if cells.dtype != object:
            return cells, clean, clean.astype(int)
        codes, distinct = self.distinct(wanted)
        decimal = self.decimal or self._decimal_mark(self.name(wanted), distinct)
        if decimal == "." and (plain := _plain_numbers(distinct)) is not None:
            return plain[codes], clean, clean.astype(int)
        split = [split_mark(cell) if marks else (0, cell) for cell in distinct]
        values = np.array([to_number(rest, decimal) for _, rest in split], dtype=float)
        bad = np.array([np.isnan(v) and not is_missing(c) for v, c in zip(values, distinct, strict=True)])
        return values[codes], bad.astype(bool)[codes], np.array([mark for mark, _ in split], dtype=int)[codes]

    def _decimal_mark(self, name: str, cells: Array) -> str:
        proven, doubtful = decimal_evidence(cells)
        if len(proven) == 2:
            raise InputError(
                f"Column {name!r} mixes decimal points ({proven['.']!r}) and decimal commas ({proven[',']!r}). "
                "Write all its numbers in one way."
            )
        if proven or not doubtful:
            return next(iter(proven), ".")
        # Beside whole numbers such as 950, "1.200" may be 1200, whatever the other columns do.
        beside_hundreds = any(re.fullmatch(r"[1-9]\d\d", text_of(split_mark(cell)[1])) for cell in cells)
        others = self._marks_proven
        if len(others) == 1 and not (beside_hundreds and others <= set(doubtful)):
            return next(iter(others))
        if set(doubtful) == {"."} and self.delimiter != ";" and not beside_hundreds and not others:
            return "."
        mark, cell = next(iter(doubtful.items()))
        raise InputError(
            f"Column {name!r}, {self.where(list(self.cells(name)).index(cell))}: in {cell!r} the {mark!r} may "
            "be a decimal mark or a thousands separator. State the decimal mark: --decimal ',' or --decimal '.'"
        )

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
