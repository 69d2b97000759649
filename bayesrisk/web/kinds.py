"""The kinds of control, and how each turns what was typed into an argument. What could mean two things is refused."""

import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import bayesrisk as br

# A box's state, a text, or the two ends of a range.
Typed = bool | str | list[str]

_THOUSANDS = r"[+-]?[1-9]\d{0,2},\d{3}"


class Kind(NamedTuple):
    """`widget` is what the page draws. `read` takes what was typed, and the label by which a refusal calls it."""

    widget: str
    read: Callable[[Any, str], Any]
    # What a value looks like that a message advises for this kind. Without it, a remedy only leads to the control.
    advised: str | None = None


def _as_it_is(text: str, label: str) -> str:
    return text


def _number(text: str, label: str) -> float:
    """A decimal comma is taken, unless it may as well separate thousands."""
    if re.fullmatch(_THOUSANDS, text):
        plain, decimal = text.replace(",", ""), text.replace(",", ".")
        raise br.InputError(f"“{label}” is {text}, which may be {plain} or {decimal}. Type one of these.")
    try:
        number = float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise br.InputError(f"“{label}” is {text!r}. Type one number.")
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def _whole(text: str, label: str) -> int:
    if not re.fullmatch(r"[0-9]{1,15}", text):
        raise br.InputError(f"“{label}” is {text!r}. Type one whole number.")
    return int(text)


def _share(text: str, label: str) -> float:
    per_cent = _number(text.removesuffix("%").strip(), label)
    if not 0 < per_cent < 100:
        raise br.InputError(f"“{label}” is {text}. Type a number of per cent, between 0 and 100.")
    return round(per_cent / 100, 12)


def _level(text: str, label: str) -> float:
    level = _share(text, label)
    if level < 0.01:
        raise br.InputError(f"“{label}” is {text}, which looks like a share. Type it in per cent, as {1e4 * level:g}.")
    return level


def _items(text: str, label: str) -> list[str]:
    """Of a list of numbers. A comma between digits may part two of them, or belong to one."""
    if found := re.search(r"(\d+),(\d+)", text):
        whole, rest = found.groups()
        as_thousands = f"{whole}{rest} or " if re.fullmatch(_THOUSANDS, found[0]) else ""
        raise br.InputError(
            f"In “{label}”, {found[0]} may be one number or two. Type {as_thousands}{whole}.{rest} for one, "
            f"or {whole}, {rest} with a space for two."
        )
    return re.findall(r"[^\s,;]+", text) or [text]


def _shares(text: str, label: str) -> list[float]:
    return [_share(each, label) for each in _items(text.replace("%", " "), label)]


def _numbers(text: str, label: str) -> float | list[float]:
    numbers = [_number(each, label) for each in _items(text, label)]
    return numbers if len(numbers) > 1 else numbers[0]


def _range(ends: list[str], label: str) -> tuple[float, float]:
    if not all(ends):
        raise br.InputError(f"“{label}” has only one end. Type the other too, or empty both.")
    return _number(ends[0], label), _number(ends[1], label)


def _texts(text: str, label: str) -> list[str]:
    return [each.strip() for each in text.split(";") if each.strip()]


BOX = Kind("box", _as_it_is)
CHOICE = Kind("choice", _as_it_is)
TEXT = Kind("text", _as_it_is)
# Values of the table's cells, with commas between them.
CELLS = Kind("text", _as_it_is, r".+")
# NAME=VALUE, with semicolons between several.
PAIRS = Kind("text", _texts, r"[^=;]+=(?!VALUE$)[^;]+")
NUMBER = Kind("number", _number, r"-?\d+(\.\d+)?(e[+-]?\d+)?")
NUMBERS = Kind("number", _numbers, r"-?\d+(\.\d+)?(e[+-]?\d+)?")
WHOLE = Kind("number", _whole, r"\d+")
PER_CENT = Kind("number", _share)
LEVEL = Kind("number", _level)
PER_CENTS = Kind("text", _shares)
RANGE = Kind("range", _range)
