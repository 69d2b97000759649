"""Turns what a user typed or passed into numbers, names and mappings, or refuses it.

`flag` is the name under which an error speaks of the value.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from bayesrisk._errors import InputError
from bayesrisk._types import Array

# One value, several, or text with commas between them.
Numbers = float | str | Iterable[float]
Names = str | Iterable[str]
# A mapping, or texts of the form NAME=VALUE.
Pairs = Mapping[str, Any] | Names | None


def numbers_of(values: Numbers, flag: str) -> Array:
    try:
        items: Any = values.split(",") if isinstance(values, str) else values
        is_many = isinstance(items, Iterable) and getattr(items, "shape", None) != ()
        numbers: Array = np.array(list(items) if is_many else [items], dtype=np.float64)
    except (TypeError, ValueError):
        numbers = np.array([np.nan])
    if numbers.ndim != 1 or not len(numbers) or not np.isfinite(numbers).all():
        raise InputError(f"{flag} is {values!r}. Give finite numbers, separated by commas.")
    return numbers


def shares_of(values: Numbers, flag: str) -> Array:
    shares = numbers_of(values, flag)
    if np.any((shares <= 0) | (shares >= 1)):
        raise InputError(f"{flag} is {values}. Give shares between 0 and 1, such as 0.25 for 25%.")
    return shares


def number_of(value: Any, flag: str) -> float:
    numbers = numbers_of(value, flag)
    if len(numbers) != 1:
        raise InputError(f"{flag} is {value!r}. Give one number, with a decimal point.")
    return float(numbers[0])


def share_of(value: float, flag: str) -> float:
    return float(shares_of(number_of(value, flag), flag)[0])


def range_of(value: Any, flag: str) -> tuple[float, float]:
    ends = numbers_of(value.replace("..", ",") if isinstance(value, str) else value, flag)
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError(f"{flag} is {value!r}. Give a range from low to high, such as 2.5..6.5.")
    return float(ends[0]), float(ends[1])


def whole_number(value: Any, flag: str, low: int = 0, high: int = 2**63 - 1) -> int:
    if not isinstance(value, int | float | np.number) or not low <= value <= high or value != int(value):
        most = f" to {high:,}" if high < 2**62 else " up"
        raise InputError(f"{flag} is {value}. Give a whole number from {low:,}{most}.")
    return int(value)


def names_of(values: Names) -> list[str]:
    names = values.split(",") if isinstance(values, str) else values
    return list(dict.fromkeys(str(name).strip().lower() for name in names if str(name).strip()))


def mapping_of(values: Pairs, flag: str) -> dict[str, Any]:
    """A mapping as it is, or one from texts of the form NAME=VALUE."""
    if values is None or isinstance(values, Mapping):
        return dict(values or {})
    found: dict[str, Any] = {}
    for text in [values] if isinstance(values, str) else values:
        name, _, value = (part.strip() for part in str(text).partition("="))
        if not name or not value:
            raise InputError(f"{flag} {text}: write it as NAME=VALUE.")
        if name in found:
            raise InputError(f"{flag} gives {name} twice. Give each name once.")
        found[name] = value
    return found
