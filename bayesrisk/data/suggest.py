"""Helps someone who has not yet said which column holds what."""

import re
import shlex

import numpy as np

from bayesrisk.data.cells import is_missing, looks_numeric, text_of
from bayesrisk.data.outcomes import meaning_of
from bayesrisk.data.table import Table

_LOAD = re.compile(r"load|force|stress|dose|hic|hours|time|cycles|days|distance|level|speed|deflection", re.I)
_NOT_LOAD = re.compile(r"(^|\W|_)(id|no|nr|trial|test|specimen|count|n|age)$", re.I)


def _sample(table: Table, place: int) -> list[object]:
    return [cell for cell in table.columns[place][:500] if not is_missing(cell)]


def _is_binary(cells: list[object]) -> bool:
    return sum(meaning_of(cell) is not None for cell in cells) > 0.9 * len(cells)


def may_hold_outcomes(table: Table) -> list[str]:
    """The columns of yes/no words, or of small grades."""
    names = []
    for place, name in enumerate(table.names):
        cells = _sample(table, place)
        words = {text_of(cell) for cell in cells}
        is_grade = len(words) < len(cells) and all(re.fullmatch(r"\d", word) for word in words)
        if _is_binary(cells) or is_grade or (len(words) == 2 and any(map(meaning_of, words))):
            names.append(name)
    return names


def describe_columns(table: Table, path: str) -> str:
    """The columns with their first values, and the commands that seem to fit them."""
    samples = {name: _sample(table, place) for place, name in enumerate(table.names)}
    width = max(map(len, samples), default=0)
    lines = [f"  {name:<{width}}  {', '.join(map(text_of, cells[:4]))}" for name, cells in samples.items()]
    binary = [name for name, cells in samples.items() if _is_binary(cells)]
    numeric = [n for n, cells in samples.items() if n not in binary and cells and all(map(looks_numeric, cells))]
    ends = [[name for name in numeric if end in name.casefold()] for end in ("lower", "upper")]
    commands = []
    if all(ends):
        commands.append((["--lower", ends[0][0], "--upper", ends[1][0]], ""))
    elif numeric:
        load = numeric[int(np.argmax([2 * bool(_LOAD.search(n)) - bool(_NOT_LOAD.search(n)) for n in numeric]))]
        if binary:
            commands.append((["--load", load, "--outcome", binary[0]], "if 1 = injured at or below the load"))
            commands.append((["--load", load, "--event", binary[0]], "if 1 = failed exactly at the load"))
        elif grades := [name for name in may_hold_outcomes(table) if name != load]:
            commands.append((["--load", load, "--severity", grades[0], "--at-least", "1"], ""))
        else:
            commands.append((["--load", load], "if loads are exact, or marked like >4.2"))
    tries = [
        f"  {shlex.join(['bayesrisk', 'fit', path, *flags])}{f'   # {why}' if why else ''}" for flags, why in commands
    ]
    return "\n".join([f"The columns of {table.source}:", *lines, *(["Perhaps:", *tries] if tries else [])])
