"""What is to be reported, checked once."""

import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import InputError, unknown
from bayesrisk._types import Array
from bayesrisk.classical.bands import BANDS

CREDIBLE = ("posterior", "posterior-simultaneous")
GRADES = ("good", "fair", "marginal", "unacceptable")

Numbers = float | str | Iterable[float]
Names = str | Iterable[str]


@dataclass(frozen=True)
class Options:
    level: float = 0.95
    risks: tuple[float, ...] = (0.05, 0.25, 0.5)
    bands: tuple[str, ...] = ("wald", "profile")
    grade_limits: tuple[float, ...] = (0.5, 1.0, 1.5)
    bayes: bool = True
    draws: int = 1000
    seed: int = 0
    resamples: int = 1000
    influence_risk: float = 0.5
    dfbetas_limit: float | None = None
    k_limit: float | None = None
    max_refits: int | None = None

    @classmethod
    def checked(cls, **given: Any) -> "Options":
        """None stands for the default; for the seed, that is a new one, which is then reported."""
        seed = secrets.randbelow(10**9) if given.get("seed") is None else given["seed"]
        given = {name: value for name, value in given.items() if not _is_default(name, value)} | {"seed": seed}
        return cls(**{name: _CHECKS[name](value, "--" + name.replace("_", "-")) for name, value in given.items()})

    def grade(self, width: float) -> str | None:
        """Of a band whose (upper − lower)/estimate is `width`."""
        return GRADES[int(np.searchsorted(self.grade_limits, width))] if width >= 0 else None


def _is_default(name: str, value: Any) -> bool:
    default = getattr(Options, name)
    return value is None or (type(value) is type(default) and value == default)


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


def bands_of(values: Names, flag: str = "--bands") -> tuple[str, ...]:
    for name in names_of(values):
        if name not in (*BANDS, *CREDIBLE):
            raise unknown("band", name, (*BANDS, *CREDIBLE))
    return tuple(names_of(values))


def mapping_of(values: Mapping[str, Any] | Names | None, flag: str) -> dict[str, Any]:
    """A mapping as it is, or one from texts of the form NAME=VALUE."""
    if values is None or isinstance(values, Mapping):
        return dict(values or {})
    found: dict[str, Any] = {}
    for text in [values] if isinstance(values, str) else values:
        name, _, value = (part.strip() for part in str(text).partition("="))
        if flag == "--prior" and name.lower() == "flat":
            name, value = "median", "flat"
        if not name or not value:
            raise InputError(f"{flag} {text}: write it as NAME=VALUE.")
        if name in found:
            raise InputError(f"{flag} gives {name} twice. Give each name once.")
        found[name] = value
    return found


def _grade_limits(values: Numbers, flag: str) -> tuple[float, ...]:
    limits = numbers_of(values, flag)
    if len(limits) != 3 or np.any(np.diff(limits, prepend=0) <= 0):
        raise InputError(f"{flag} is {values}. Give three rising widths for good, fair and marginal, as 0.5,1,1.5.")
    return tuple(limits.tolist())


def _cut_off(value: float, flag: str) -> float:
    if number_of(value, flag) < 0 and flag != "--k-limit":
        raise InputError(f"{flag} is {value}. Give a number, 0 or more.")
    return float(value)


_CHECKS: dict[str, Any] = {
    "level": share_of,
    "risks": lambda values, flag: tuple(dict.fromkeys(shares_of(values, flag).tolist())),
    "bands": bands_of,
    "grade_limits": _grade_limits,
    "bayes": lambda value, flag: bool(value),
    "draws": lambda value, flag: whole_number(value, flag, 20, _limits.DRAWS),
    "seed": whole_number,
    "resamples": lambda value, flag: whole_number(value, flag, 20, _limits.REPEATS),
    "influence_risk": share_of,
    "dfbetas_limit": _cut_off,
    "k_limit": _cut_off,
    "max_refits": whole_number,
}
