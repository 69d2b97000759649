"""What `bayesrisk.suggest` returns."""

import textwrap
from dataclasses import asdict, dataclass
from typing import Any

from bayesrisk._errors import InputError
from bayesrisk._shell import command_lines

_MOST_COLUMNS_SHOWN = 40
_WIDTH = 110


@dataclass(frozen=True, kw_only=True)
class Suggestion:
    """One way to read a table, which was tried. It reads without error once any `bad_cells` are mended.

    Attributes
    ----------
    flags : list of str
        The words to put after `bayesrisk fit FILE`.
    arguments : dict
        The same, as keyword arguments of `bayesrisk.read`. Flags of the fit, such as `--background`, are not here.
    when : str
        What must be true of the tests for this reading to be the right one.
    reading : str
        How the rows would be understood.
    counts : dict
        The number of specimens, in all and of each kind, as in `Observations.counts`.
    sure : bool
        False for a guess.
    why : str
        What makes it sure, or a guess.
    bad_cells : list of str
        The cells to mend first, each with its remedy. `reading` and `counts` are of the rows without one.
    """

    flags: list[str]
    arguments: dict[str, Any]
    when: str
    reading: str
    counts: dict[str, int]
    sure: bool
    why: str
    bad_cells: list[str]


@dataclass(frozen=True, kw_only=True, repr=False)
class Suggestions:
    """A table's columns, and the ways to read it. Printing it shows the commands.

    Attributes
    ----------
    source : str
        The file's path, or "FILE" for a table without one.
    columns : list of str
        The columns' names.
    roles : dict
        Each column's likely role: load, bound, outcome, kind, count, injured, total, grade, entry, label,
        covariate, empty or unclear.
    examples : dict
        Each column's first distinct values.
    suggestions : list of Suggestion
        The likeliest first. There are none where the table is unclear.
    notes : list of str
        What is unclear, or stands in the way of a reading.
    """

    source: str
    columns: list[str]
    roles: dict[str, str]
    examples: dict[str, list[str]]
    suggestions: list[Suggestion]
    notes: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The same as plain data.

        Returns
        -------
        dict
            What `bayesrisk fit FILE --json` prints when no column is named.
        """
        return asdict(self)

    def __repr__(self) -> str:
        lines = [f"The columns of {self.source}, with their likely roles:", *self._column_lines()]
        for place, suggestion in enumerate(self.suggestions):
            lines += ["", *_wrapped(f"{'Or' if place else 'Try this'} {suggestion.when}:")]
            for shell, line in command_lines(["bayesrisk", "fit", self.source, *suggestion.flags]).items():
                lines += [f"  In {shell}:", f"    {line}"] if shell else [f"    {line}"]
            lines += _wrapped(f"This is {'sure' if suggestion.sure else 'a guess'}, since {suggestion.why}.", "  ")
            if place and suggestion.bad_cells and suggestion.bad_cells == self.suggestions[0].bad_cells:
                lines.append("  Mend the same cells first. The other rows give:")
            elif suggestion.bad_cells:
                lines.append("  Mend first:")
                lines += [line for cell in suggestion.bad_cells for line in _wrapped(cell, "    ")]
                lines.append("  The other rows give:")
            lines += _wrapped(suggestion.reading, "  ")
        for note in self.notes:
            lines += ["", *(line for part in note.splitlines() for line in _wrapped(part))]
        return "\n".join(lines)

    def _column_lines(self) -> list[str]:
        shown = self.columns[:_MOST_COLUMNS_SHOWN]
        width = max((len(name[:40]) for name in shown), default=0)
        lines = [f"  {name[:40]:<{width}}  {self.roles[name]:<9}  {', '.join(self.examples[name])}" for name in shown]
        if len(self.columns) > len(shown):
            lines.append(f"  … and {len(self.columns) - len(shown):,} more")
        return lines


class NoColumnsError(InputError):
    """No column was named. The error carries the `suggestions` that its message shows."""

    suggestions: Suggestions


def _wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False)
