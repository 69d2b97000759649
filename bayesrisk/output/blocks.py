"""What a result shows, as sections of text and tables. The terminal and the report render the same outline."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from bayesrisk._words import number


@dataclass(frozen=True)
class Grid:
    """A table whose cells are text. The first `labels` columns are names, and the rest numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Picture:
    """`kind` is one that the result's `plot` takes, with its `options`."""

    kind: str
    caption: str
    options: Mapping[str, Any] = field(default_factory=dict)


Cell = str | float | bool | list[object] | tuple[object, ...] | None
Block = str | Grid | Code | Picture


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    in_brief: bool = True


@dataclass(frozen=True)
class Outline:
    """The first section is the headline."""

    title: str
    subtitle: str
    sections: Sequence[Section]
    warnings: Sequence[Mapping[str, str]] = field(default_factory=list)


def grid_of(lines: Iterable[Mapping[str, Any]], columns: Mapping[str, str], labels: int = 1, digits: int = 4) -> Grid:
    """`columns` maps a key to its heading. A column with nothing in it is left out."""
    rows = [[_cell(line.get(key), digits) for key in columns] for line in lines]
    kept = [at for at in range(len(columns)) if any(row[at] not in ("", "–") for row in rows)]
    header = list(columns.values())
    return Grid(
        [header[at] for at in kept],
        [[row[at] for at in kept] for row in rows],
        sum(at < labels for at in kept),
    )


def frame_grid(table: pd.DataFrame) -> Grid:
    return grid_of(table.to_dict("records"), {name: name for name in table.columns}, labels=0)


def _cell(value: Cell, digits: int) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    if isinstance(value, bool):
        return "yes" if value else ""
    return str(value) if isinstance(value, str | int) else number(value, digits)
