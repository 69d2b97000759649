"""What is to be reported, checked once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesrisk import _defaults, _limits
from bayesrisk._arguments import Numbers, number_of, numbers_of, share_of, shares_of, whole_number
from bayesrisk._errors import InputError
from bayesrisk.model.methods import Band, bands_of

GRADES = ("good", "fair", "marginal", "unacceptable")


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


_CHECKS: dict[str, Callable[[Any, str], object]] = {
    "level": share_of,
    "risks": lambda values, flag: tuple(dict.fromkeys(shares_of(values, flag).tolist())),
    "bands": lambda values, flag: bands_of(values),
    "grade_limits": _grade_limits,
    "bayes": lambda value, flag: bool(value),
    "draws": lambda value, flag: whole_number(value, flag, 20, _limits.DRAWS),
    "seed": whole_number,
    "resamples": lambda value, flag: whole_number(value, flag, 20, _limits.REPEATS),
    "influence_risk": share_of,
    "dfbetas_limit": _cut_off,
    "k_limit": _cut_off,
    "max_refits": whole_number,
    "compare_priors": lambda value, flag: bool(value),
}
