"""What a result shows, as sections of text and tables. The terminal and the report render the same outline."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum, auto
from typing import Any

import pandas as pd

from bayesrisk._errors import Notice
from bayesrisk._words import number, percent

# The heading of a column of loads, which gets their unit.
LOAD = "load"


class Verbatim(str):
    """A heading that is the user's own text, and is never reworded."""


@dataclass(frozen=True)
class Grid:
    """A table whose cells are text. The first `labels` columns are names, and the rest numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    can_be_copied: bool = False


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


class Depth(IntEnum):
    """Where a section is shown. Each also shows those before it."""

    BRIEF = auto()
    VERBOSE = auto()
    REPORT = auto()


@dataclass(frozen=True)
class Section:
    """One that is added to a result, for a question that was asked, may bring an `answer` and `warnings` of its own.

    `flags` are the words that ask that question on the command line.
    """

    title: str
    blocks: Sequence[Block]
    depth: Depth = Depth.BRIEF
    answer: str = ""
    warnings: Sequence[Notice] = ()
    flags: Sequence[str] = ()


@dataclass(frozen=True)
class Outline:
    """`answer` has a paragraph on each line. The first section is the headline."""

    title: str
    subtitle: str
    sections: Sequence[Section]
    warnings: Sequence[Notice] = ()
    answer: str = ""

    @property
    def cautions(self) -> list[Notice]:
        return [each for each in self.warnings if each.is_caution]

    @property
    def notes(self) -> list[Notice]:
        return [each for each in self.warnings if not each.is_caution]

    def led_by(self, more: Sequence[Section]) -> "Outline":
        """With the answers of these sections before its own, and their warnings after its own."""
        answer = "\n".join(filter(None, [*(section.answer for section in more), self.answer]))
        return replace(self, answer=answer, warnings=[*self.warnings, *(each for own in more for each in own.warnings)])

    def down_to(self, depth: Depth) -> list[Section]:
        return [section for section in self.sections if section.depth <= depth]


def grid_of(
    lines: Iterable[Mapping[str, Any]], columns: Mapping[str, str], *, labels: int = 1, digits: int = 4
) -> Grid:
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
    """A `risk` that names its line is shown in per cent, as in the table of loads."""
    lines = table.to_dict("records")
    for name in {"risk", "credibility", "limit"} & set(table.columns):
        if "method" in table or name == "limit":
            lines = [line | {name: percent(line[name])} for line in lines]
    return grid_of(lines, {name: name for name in table.columns}, labels=0)


def _cell(value: Cell, digits: int) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    if isinstance(value, bool):
        return "yes" if value else ""
    return str(value) if isinstance(value, str | int) else number(value, digits)
