"""Checks of the arguments that several public functions take. None stands for the fit's own value."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

from bayesrisk._arguments import Names, Numbers, Pairs, mapping_of, names_of, number_of, numbers_of, share_of, shares_of
from bayesrisk._errors import InputError, ReliabilityWarning
from bayesrisk._types import Array
from bayesrisk.analysis.notices.limits import invalid_bands
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.tables import available_bands
from bayesrisk.bayes.priors.stated import named_and_stated
from bayesrisk.data.reader import read
from bayesrisk.model.combinations import Feature, check
from bayesrisk.model.families import AVERAGE
from bayesrisk.model.formula import formula_of
from bayesrisk.model.methods import Band, bands_of
from bayesrisk.model.specification import Specification

# Rows of the table, by number or by label.
RowNames = int | str | Iterable[int | str]


def checked_risks(analysis: Analysis, risks: Numbers | None) -> Array:
    return shares_of(analysis.options.risks if risks is None else risks, "risks")


def checked_level(analysis: Analysis, level: float | None) -> float:
    return analysis.options.level if level is None else share_of(level, "level")


def checked_loads(analysis: Analysis, loads: Numbers) -> Array:
    values = numbers_of(loads, "loads")
    if analysis.on_log_axis and values.min() < 0:
        raise InputError(
            f"The load {values.min():g} is negative, and a {analysis.family} curve starts at 0. Give its magnitude."
        )
    return values


def checked_bands(analysis: Analysis, bands: Names | None) -> list[Band]:
    """The bands to give. What is asked for and cannot be given is said in a Python warning, at the user's call."""
    asked = None if bands is None else bands_of(bands)
    given = available_bands(analysis, asked)
    expected = len(asked) if asked else 1
    if len(given) < expected:
        warnings.warn(str(analysis.estimate.reason), ReliabilityWarning, stacklevel=3)
    for notice in invalid_bands(analysis, given):
        warnings.warn(notice.message, ReliabilityWarning, stacklevel=3)
    return given


def specification_of(
    family: str,
    *,
    covariates: Names | None = None,
    at: Pairs = None,
    fix: Pairs = None,
    min_shape: float | None = None,
    min_threshold: float | None = None,
    max_threshold: float | None = None,
    group: str | None = None,
    families: Names | None = None,
    sigma_covariates: Names | None = None,
    background: bool = False,
    ceiling: bool = False,
    prior: Pairs = None,
    mode: str | None = None,
) -> Specification:
    """To fix the background or the ceiling, or to state a `prior` on it, says that the curve has one."""
    if str(family).strip().lower() == AVERAGE:
        family = AVERAGE
    elif families is not None:
        raise InputError("--families names the families of an average. Give --family average too, or use `compare`.")
    fixed = {name: number_of(value, f"--fix {name}") for name, value in mapping_of(fix, "--fix").items()}
    named = {*fixed, *named_and_stated(prior)[1]}
    return Specification(
        family=family,
        covariates=_formula(covariates),
        sigma_covariates=_formula(sigma_covariates),
        at=mapping_of(at, "--at"),
        fix=fixed,
        min_shape=_optional_number(min_shape, "--min-shape"),
        min_threshold=_optional_number(min_threshold, "--min-threshold"),
        max_threshold=_optional_number(max_threshold, "--max-threshold"),
        group=group,
        mode=mode,
        background=bool(background) or "background" in named,
        ceiling=bool(ceiling) or "ceiling" in named,
        families=None if families is None else tuple(names_of(families)),
    )


def _formula(given: Names | None) -> str | None:
    return (given if isinstance(given, str) else formula_of(() if given is None else given)).strip() or None


def _optional_number(value: float | None, flag: str) -> float | None:
    return None if value is None else number_of(value, flag)


def at_one_point(analysis: Analysis) -> Analysis:
    """For a study, which refuses several values of `--at`."""
    if analysis.setup.is_one_of_several:
        check([Feature.SEVERAL_POINTS, Feature.STUDY])
    return analysis


def arguments_of(function: Callable[..., object], given: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the given arguments that the function takes, by their names."""
    return {name: given[name] for name in _parameters(function) if name in given}


@cache
def _parameters(function: Callable[..., object]) -> tuple[str, ...]:
    """To read a signature takes a good part of the time of a small classical fit."""
    return tuple(inspect.signature(function).parameters)


def take_reading(options: dict[str, Any]) -> dict[str, Any]:
    """Removes the arguments of `read` from `options`, and returns them."""
    return {name: options.pop(name) for name in arguments_of(read, options)}


def with_ignored(reading: dict[str, Any], columns: Iterable[str]) -> dict[str, Any]:
    """Columns that are in use cause no warning, whatever else they look like."""
    ignored = reading.get("ignore") or ()
    return reading | {"ignore": [*([ignored] if isinstance(ignored, str) else ignored), *columns]}
