"""Reads a table's columns while collecting every bad cell, so that all are reported at once."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk._words import counted
from bayesrisk.data.cells import ERROR, is_error, is_missing, text_of
from bayesrisk.data.outcomes import meaning_of
from bayesrisk.data.table import Numbers, Table
from bayesrisk.data.units import singular

FILL_OR_DROP = "has no value. Fill it in, or leave such rows out with --drop-missing."
_NO_NUMBER = "is not a number. Write the number alone, without a remark."


class BadCell(NamedTuple):
    """`position` counts the table's rows from 0. The `complaint` ends with the remedy."""

    position: int
    column: str
    complaint: str

    def described(self, table: Table) -> str:
        return f"Column {self.column!r}, {table.where(self.position)}: {self.complaint}"


class BadCellsError(InputError):
    """It carries the `cells` that its message names, and more of them, for a page to mark in place."""

    cells: list[BadCell]
    # Whether each of the table's rows has a bad cell.
    rows: Array


class Checker:
    """Typed access to the given rows of a table. Call `finish` before using what it returned."""

    def __init__(self, table: Table, drop_missing: bool = False, positions: Array | None = None) -> None:
        self.table = table
        self.drop_missing = drop_missing
        self.considered = np.full(len(table), positions is None)
        if positions is not None:
            self.considered[positions] = True
        self.dropped = np.zeros(len(table), dtype=bool)
        # By column, the unit that is typed in its cells.
        self.units: dict[str, str] = {}
        self._faulty = np.zeros(len(table), dtype=bool)
        self._faults: list[BadCell] = []
        self._total = 0

    def reject(self, bad: Array, column: str, remedy: str) -> None:
        """Records the cells of `column` where `bad` is true."""
        positions = np.flatnonzero(bad & self.considered)
        self._faulty[positions] = True
        self._total += len(positions)
        cells = self.table.cells(column)
        for position in positions[: _limits.BAD_CELLS_MARKED].tolist():
            self._faults.append(BadCell(position, self.table.name(column), _complaint(cells[position], remedy)))

    def require(self, missing: Array, column: str, remedy: str = FILL_OR_DROP) -> None:
        """Drops the rows without a value, if that was asked for, and else rejects them."""
        if self.drop_missing:
            self.dropped |= missing & self.considered
        else:
            self.reject(missing, column, remedy)

    def reject_errors(self, column: str) -> Array:
        """Rejects a spreadsheet's errors in a column of words, where they would pass for one. Says where they are."""
        codes, cells = self.table.distinct(column)
        errors = np.array([is_error(cell) for cell in cells], dtype=bool)[codes]
        self.reject(errors, column, "")
        return errors

    def marked_numbers(self, column: str, remedy: str = _NO_NUMBER) -> Numbers:
        """Numbers that may be infinite, missing or marked as censored. Those rejected are `bad`."""
        found = self.table.numbers(column)
        self.reject(found.bad, column, remedy)
        if found.units is None:
            return found
        return found._replace(bad=found.bad | self._reject_other_units(column, found.values, found.units))

    def _reject_other_units(self, column: str, values: Array, units: Array) -> Array:
        """A unit may be typed in the cells if it is the same in all. Zero needs none."""
        sized = np.isfinite(values) & ((values != 0) | (units != "")) & self.considered
        plain = np.array([singular(unit) for unit in units], dtype=object)
        tally = Counter(plain[sized])
        if len(tally) == 1 and "" not in tally:
            unit = units[sized][0]
            if len(unit) < 3 or meaning_of(unit) is None:
                self.units[self.table.name(column)] = unit
                return np.zeros(len(values), dtype=bool)
        if len(tally) > 1 and "" not in tally:
            usual = tally.most_common(1)[0][0]
            other = sized & (plain != usual)
            unit = units[sized & ~other][0]
            self.reject(other, column, f"has another unit than the cells in {unit}. Convert them all to one unit.")
            return other
        other = sized & (units != "")
        self.reject(other, column, "is not a number. Write it without a remark, and a unit in every cell or in none.")
        return other

    def require_one_unit(self, first: str, second: str) -> None:
        """Of two columns of loads that were read. One of them may have no unit in its cells."""
        first, second = self.table.name(first), self.table.name(second)
        if len({singular(self.units[name]) for name in (first, second) if name in self.units}) > 1:
            raise InputError(
                f"Column {first!r} is in {self.units[first]}, and {second!r} in {self.units[second]}. "
                "Convert them to one unit."
            )

    def numbers(self, column: str) -> Array:
        found = self.marked_numbers(column)
        self.reject((found.marks != 0) & ~found.bad, column, "has a censoring mark, which has no meaning here.")
        return self.finite(column, found)

    def finite(self, column: str, found: Numbers, if_missing: str = FILL_OR_DROP) -> Array:
        """The values, of which each row needs a finite one."""
        self.reject(np.isinf(found.values), column, "is infinite. Give a finite number.")
        self._require_once(np.isnan(found.values) & ~found.bad, column, if_missing)
        return found.values

    def counts(self, column: str) -> Array:
        values = self.numbers(column)
        known = np.where(np.isfinite(values), values, 0.0)
        wrong = (known < 0) | (known > _limits.COUNT) | (known != np.round(known))
        self.reject(wrong, column, f"is not a count. Give a whole number from 0 to {_limits.COUNT:,}.")
        if (merged := self.table.merged.get(self.table.name(column))) is not None:
            self.reject(merged, column, "is a merged cell, so it would count again. Give each row its own count.")
        return np.where(wrong, 0, known).astype(np.int64)

    def names(self, column: str) -> Array:
        codes, cells = self.table.distinct(column)
        # "None" and "-" are often real categories, such as a test without a restraint.
        missing = [is_missing(cell) and text_of(cell).casefold() not in ("none", "-") for cell in cells]
        self._require_once(np.array(missing, dtype=bool)[codes], column, FILL_OR_DROP)
        if not self.table.was_saved:
            self.reject_errors(column)
        return self.table.text(column)

    def _require_once(self, missing: Array, column: str, remedy: str) -> None:
        self.require(missing if self.drop_missing else missing & ~self._faulty, column, remedy)

    @property
    def sound(self) -> Array:
        """The rows without a fault so far."""
        return ~self._faulty & ~self.dropped

    def finish(self) -> None:
        if not self._total:
            return
        cells = sorted(self._faults)
        lines = [cell.described(self.table) for cell in cells[: _limits.BAD_CELLS_SHOWN]]
        if self._total > len(lines):
            lines.append(f"… and {self._total - len(lines):,} more.")
        if self._total > 1:
            lines.insert(0, f"{counted(self._total, 'cell')} of {self.table.source} cannot be used.")
        error = BadCellsError("\n".join(lines))
        error.cells = cells
        error.rows = self._faulty
        raise error


def _complaint(cell: Any, remedy: str) -> str:
    text = text_of(cell)[:60]
    if not is_error(cell):
        return f"{text!r} {remedy}" if text else f"the empty cell {remedy}"
    reason = text.removeprefix(ERROR).strip()
    if "formula" in reason:
        return f"{ERROR!r} stands for {reason}. Open the workbook, calculate it anew (Ctrl+Alt+F9) and save it."
    return f"{ERROR!r} stands for the spreadsheet's {reason or 'error'}. Mend the formula, or type the value."
