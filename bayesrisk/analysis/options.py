"""What is to be reported, checked once."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesrisk import _defaults, _limits
from bayesrisk._arguments import Numbers, number_of, numbers_of, share_of, shares_of, whole_number
from bayesrisk._errors import InputError
from bayesrisk.model.methods import Band, bands_of

GRADES = ("good", "fair", "marginal", "unacceptable")
_LONGEST_NAME = 80
_PER_INCH = {"in": 1.0, "cm": 2.54, "mm": 25.4}


@dataclass(frozen=True)
class Options:
    """The arguments of `bayesrisk.fit` that do not change the model. A saved fit stores them under these names."""

    level: float = _defaults.LEVEL
    risks: tuple[float, ...] = _defaults.RISKS
    bands: tuple[Band, ...] = bands_of(_defaults.BANDS)
    grade_limits: tuple[float, ...] = _defaults.GRADE_LIMITS
    bayes: bool = True
    draws: int = _defaults.DRAWS
    seed: int = _defaults.SEED
    resamples: int = _defaults.RESAMPLES
    influence_risk: float = _defaults.INFLUENCE_RISK
    dfbetas_limit: float | None = None
    k_limit: float | None = None
    max_refits: int | None = None
    compare_priors: bool = False
    load_name: str | None = None
    unit: str | None = None
    injury: str | None = None
    # In inches.
    figure_size: tuple[float, float] | None = None

    @classmethod
    def checked(cls, **given: Any) -> "Options":
        """None stands for the default."""
        checked: dict[str, Any] = {}
        for name, value in given.items():
            if not _is_default(name, value):
                checked[name] = _CHECKS[name](value, "--" + name.replace("_", "-"))
        return cls(**checked)

    def grade(self, width: float) -> str | None:
        """Of a band whose (upper − lower)/estimate is `width`."""
        return GRADES[int(np.searchsorted(self.grade_limits, width))] if width >= 0 else None


def _is_default(name: str, value: Any) -> bool:
    default = getattr(Options, name)
    return value is None or (type(value) is type(default) and value == default)


def _grade_limits(values: Numbers, flag: str) -> tuple[float, ...]:
    limits = numbers_of(values, flag)
    if len(limits) != 3 or np.any(np.diff(limits, prepend=0) <= 0):
        raise InputError(f"{flag} is {values}. Give three rising widths for good, fair and marginal, as 0.5,1,1.5.")
    return tuple(limits.tolist())


def _cut_off(value: float, flag: str) -> float:
    if number_of(value, flag) < 0 and flag != "--k-limit":
        raise InputError(f"{flag} is {value}. Give a number, 0 or more.")
    return float(value)


def _words(value: object, flag: str) -> str | None:
    words = " ".join(str(value).split())
    if len(words) > _LONGEST_NAME:
        raise InputError(f"{flag} has {len(words)} characters. Give a name of at most {_LONGEST_NAME}.")
    return words or None


def _figure_size(value: Numbers, flag: str) -> tuple[float, float]:
    """From a width, or a width and a height, which may end with a unit."""
    unit = "in"
    if isinstance(value, str) and (found := re.search(r"(mm|cm|in)\s*$", value.lower())):
        unit = found[1]
    numbers = re.sub("[x×]", ",", re.sub("mm|cm|in", "", value.lower())) if isinstance(value, str) else value
    size = numbers_of(numbers, flag) / _PER_INCH[unit]
    if len(size) > 2 or size.min() < 2 or size.max() > 25:
        raise InputError(f"{flag} is {value}. Give a width and a height of 2 to 25 inches, as 3.5x3 or 85x70mm.")
    # A narrow figure is nearly square, since its labels and legend do not shrink with it.
    return float(size[0]), float(size[1] if len(size) > 1 else 1.8 + 0.4 * size[0])


_CHECKS: dict[str, Callable[[Any, str], object]] = {
    "level": share_of,
    "risks": lambda values, flag: tuple(dict.fromkeys(shares_of(values, flag).tolist())),
    "bands": lambda values, flag: bands_of(values),
    "grade_limits": _grade_limits,
    "bayes": lambda value, flag: bool(value),
    "draws": lambda value, flag: whole_number(value, flag, 20, _limits.DRAWS),
    "seed": whole_number,
    "resamples": lambda value, flag: whole_number(value, flag, _limits.FEWEST_RESAMPLES, _limits.REPEATS),
    "influence_risk": share_of,
    "dfbetas_limit": _cut_off,
    "k_limit": _cut_off,
    "max_refits": whole_number,
    "compare_priors": lambda value, flag: bool(value),
    "load_name": _words,
    "unit": _words,
    "injury": _words,
    "figure_size": _figure_size,
}
