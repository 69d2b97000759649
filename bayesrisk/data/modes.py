"""The column of `--mode`, which says how each specimen failed."""

from collections.abc import Sequence

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import InputError
from bayesrisk._shell import quoted
from bayesrisk._types import Array
from bayesrisk._words import listed, rows_named
from bayesrisk.data.categories import category_key
from bayesrisk.data.observations import Observations, origin_of, select, with_origin
from bayesrisk.data.outcomes import meaning_of
from bayesrisk.data.variables import variables_of

# Between the modes of a specimen that showed several.
_AND = "+"


def mode_cells(data: Observations, column: str) -> tuple[Observations, Array]:
    """Each entry's cell, with the observations that remain under --drop-missing. A survivor's is not read."""
    failed = np.isfinite(data.upper)
    cells, origin = np.full(len(data), "", dtype=object), origin_of(data)
    name = origin.table.name(column)
    kept = np.ones(len(data), dtype=bool)
    if failed.any():
        failures, variables = variables_of(select(data, failed), [column], {column})
        kept, origin = ~np.isin(data.row, np.setdiff1d(data.row[failed], failures.row)), origin_of(failures)
        cells[failed & kept] = variables[column]
    data = with_origin(data, origin._replace(explained=origin.explained | {name}))
    _check_failures(data, name, cells)
    return select(data, kept), cells[kept]


def _check_failures(data: Observations, name: str, cells: Array) -> None:
    """A word such as "suspended" is no mode. A number may be one, whatever it would mean as an outcome."""
    words = set(cells) - {""}
    survivors = sorted(word for word in words if meaning_of(word) is False and not word.isdigit())
    if survivors:
        modes = quoted(",".join(sorted(words - set(survivors))))
        raise InputError(
            f"Column {name!r}, {rows_named(data.row[np.isin(cells, survivors)])}: {survivors[0]!r} is no mode of "
            f"failure, but the row is read as a failure. Mend it, or read the outcome from this column: --event "
            f"{quoted(name)} --injured-value {modes} --otherwise uninjured."
        )


def _modes_in(cell: str) -> list[str]:
    return [mode.strip() for mode in cell.split(_AND) if mode.strip()]


def modes_named(cells: Array, column: str) -> tuple[str, ...]:
    """All that the cells name, in alphabetical order."""
    spellings = {category_key(mode): mode for cell in sorted(set(cells), reverse=True) for mode in _modes_in(cell)}
    modes = tuple(sorted(spellings.values()))
    if not 2 <= len(modes) <= _limits.MODES:
        found = f"{len(modes):,} ({listed(modes, 5)})" if modes else "none"
        remedy = "Leave out --mode." if len(modes) < 2 else "Give the rare ones one name."
        raise InputError(f"--mode {column} takes 2 to {_limits.MODES} modes, and the failures have {found}. {remedy}")
    return modes


def mode_codes(cells: Array, modes: Sequence[str], column: str) -> Array:
    """For each entry, the sum of 2ᵏ over its modes, where k is a mode's place in `modes`."""
    places, codes = {category_key(mode): at for at, mode in enumerate(modes)}, {}
    for cell in set(cells):
        keys = {category_key(mode) for mode in _modes_in(cell)}
        if keys - places.keys() or (cell and not keys):
            raise InputError(
                f"Column {column!r} has the mode {cell!r}, and the fit has only {listed(modes, 10)}. Fit it anew."
            )
        codes[cell] = sum(1 << places[key] for key in keys)
    return np.array([codes[cell] for cell in cells], dtype=int)
