"""Observations: the one form that every table takes."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError, Notice
from bayesrisk._types import Array
from bayesrisk._words import counted, number, rows_named
from bayesrisk.data.table import Table

INJURED, UNINJURED, EXACT, INTERVAL = range(4)
KINDS = ("injured", "uninjured", "exact", "interval")


def kinds_of(lower: Array, upper: Array) -> Array:
    kinds = np.full(len(lower), INTERVAL)
    kinds[lower == upper] = EXACT
    kinds[lower == -np.inf] = INJURED
    kinds[upper == np.inf] = UNINJURED
    return kinds


class Origin(NamedTuple):
    """Where observations came from, and how they were understood."""

    table: Table
    load_name: str
    meaning: str
    notices: tuple[Notice, ...] = ()
    drop_missing: bool = False
    # The numbers of the rows that it left out as the table was read.
    dropped: tuple[int, ...] = ()
    # With --subject: for each row of the table, the row that stands for its specimen (0 if left out).
    merged_into: Array | None = None
    # The arguments of `read`, to repeat it.
    arguments: Mapping[str, Any] = {}
    # Those of the notices that say a column is unused, by column. They lapse if the fit uses it.
    unused: Mapping[str, Notice] = {}
    # The columns that have a role, or that a caution or --ignore accounts for. The others may be conditions.
    explained: frozenset[str] = frozenset()
    # The load's unit, where that is typed in the cells.
    unit: str | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Observations:
    """Bounds on specimens' thresholds, as `bayesrisk.read` returns them.

    The threshold of each of `count` specimens lies in (`lower`, `upper`], or is `lower` where the two are
    equal. There is one entry for each row of the table; a group's row has one for its injured specimens and one
    for the others. `len` gives the number of entries. Printing says how the rows were understood.

    Attributes
    ----------
    lower : ndarray of float
        The highest load known to be survived, or −∞.
    upper : ndarray of float
        The lowest load known to injure, or ∞.
    count : ndarray of int
        The number of specimens.
    row : ndarray of int
        The table's row, counted from 1 without the header and without empty lines.
    label : ndarray of str, or None
        The row's name, if `label` or `subject` was given.
    entry : ndarray of float, or None
        If `entry` was given: the load that the specimens had survived when they entered the table, or −∞.

    Examples
    --------
    >>> import pandas as pd
    >>> import bayesrisk as br
    >>> table = pd.DataFrame({"force": [3.0, 5.0], "fracture": ["no", "yes"]})
    >>> data = br.read(table, load="force", outcome="fracture")
    >>> data.lower.tolist(), data.upper.tolist()
    ([3.0, -inf], [inf, 5.0])
    """

    lower: Array
    upper: Array
    count: Array
    row: Array
    label: Array | None
    entry: Array | None = field(default=None, kw_only=True)
    _origin: Origin = field(kw_only=True)
    # For a joint model of severities: the number of groupings that each entry's specimens reached.
    _grade: Array | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for values in (self.lower, self.upper, self.count, self.row, self.entry):
            if values is not None:
                values.flags.writeable = False

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def specimens(self) -> int:
        """The number of specimens, which is the sum of `count`."""
        return int(self.count.sum())

    @property
    def counts(self) -> dict[str, int]:
        """The number of `specimens`, and of those `injured`, `uninjured`, `exact` and in an `interval`.

        Injured and uninjured specimens are the left- and right-censored ones.
        """
        totals = np.bincount(kinds_of(self.lower, self.upper), self.count, len(KINDS))
        return {"specimens": self.specimens, **{k: int(n) for k, n in zip(KINDS, totals, strict=True)}}

    def to_frame(self) -> pd.DataFrame:
        """The observations as a table.

        Returns
        -------
        DataFrame
            A row for each entry, with the columns row, label, kind, lower, upper and count; and entry, if
            `entry` was given.

        Examples
        --------
        >>> import bayesrisk as br
        >>> data = br.read(br.datasets.simulated_femurs(), load="force_kN", outcome="fracture")
        >>> list(data.to_frame().columns)
        ['row', 'label', 'kind', 'lower', 'upper', 'count']
        """
        kind = np.array(KINDS, dtype=object)[kinds_of(self.lower, self.upper)]
        bounds = {"lower": self.lower, "upper": self.upper, "count": self.count}
        entry = {} if self.entry is None else {"entry": self.entry}
        return pd.DataFrame({"row": self.row, "label": self.label, "kind": kind, **bounds, **entry})

    def __repr__(self) -> str:
        kinds = ", ".join(f"{n:,} {kind}" for kind, n in self.counts.items() if n and kind in KINDS)
        origin = self._origin
        said = f"{counted(self.specimens, 'specimen')} ({kinds}). Read as: {origin.meaning}."
        return " ".join([said, *origin.table.notes])


def origin_of(data: Observations) -> Origin:
    """Where the observations came from. It is kept off the public class, as no part of its promise."""
    return data._origin


def grades_of(data: Observations) -> Array | None:
    """None unless the observations were read for a joint model of severities."""
    return data._grade


def with_origin(data: Observations, origin: Origin) -> Observations:
    return replace(data, _origin=origin)


def select(data: Observations, kept: Array, notice: Notice | None = None) -> Observations:
    """The entries where `kept` is true, with their row numbers as they were."""
    if not kept.any():
        raise InputError("No specimen is left to fit. Leave out fewer rows.")
    origin = data._origin._replace(notices=(*data._origin.notices, notice)) if notice else data._origin
    label = None if data.label is None else data.label[kept]
    return Observations(
        lower=data.lower[kept],
        upper=data.upper[kept],
        count=data.count[kept],
        row=data.row[kept],
        label=label,
        entry=None if data.entry is None else data.entry[kept],
        _origin=origin,
        _grade=None if data._grade is None else data._grade[kept],
    )


def with_notice(data: Observations, notice: Notice) -> Observations:
    return with_origin(data, data._origin._replace(notices=(*data._origin.notices, notice)))


def entries_of(data: Observations, rows: int | str | Iterable[int | str]) -> Array:
    """Which entries the given row numbers or labels name."""
    named = np.zeros(len(data), dtype=bool)
    for row in rows if isinstance(rows, Iterable) and not isinstance(rows, str) else [rows]:
        if isinstance(row, str):
            found = np.zeros_like(named) if data.label is None else data.label == row
        else:
            found = data.row == row
        if not found.any():
            raise InputError(f"There is no specimen in row {row!r}. Give row numbers, counted from 1, or labels.")
        named |= found
    return named


def dropped_notice(rows: Array) -> Notice:
    return Notice("rows-dropped", f"Left out for a missing value, as --drop-missing asks: {rows_named(rows)}.")


def loads_of(lower: Array, upper: Array) -> Array:
    """One load for each entry, to show it by: its finite bound, or an interval's upper one."""
    return np.where(np.isfinite(upper), upper, lower)


def describe_entry(data: Observations, entry: int) -> str:
    lower = number(data.lower[entry])
    upper = number(data.upper[entry])
    texts = (f"injured at {upper}", f"uninjured at {lower}", f"exactly {lower}", f"from {lower} to {upper}")
    return texts[kinds_of(data.lower[entry : entry + 1], data.upper[entry : entry + 1])[0]]


def checksum(data: Observations, variables: Mapping[str, Array]) -> str:
    """SHA-256 of the numbers that the fit saw, whatever the file's format was."""
    digest = hashlib.sha256(np.column_stack([data.lower, data.upper, data.count]).astype("<f8").tobytes())
    for values in [*variables.values(), *([] if data.entry is None else [data.entry])]:
        digest.update("\n".join(values).encode() if values.dtype == object else values.astype("<f8").tobytes())
    return digest.hexdigest()
