"""Hands a result over: standard output, warnings on standard error, and files."""

import json
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from bayesrisk import _defaults
from bayesrisk._errors import InputError, unknown
from bayesrisk._folders import probe
from bayesrisk.api.bridge import (
    Result,
    Section,
    console_for,
    print_result,
    print_warnings,
    write_folder,
    writing,
)

_FIGURE_FORMATS = ("png", "svg", "pdf")
_TABLES = (
    "parameters.csv",
    "loads.csv",
    "modes.csv",
    "ratios.csv",
    "influence.csv",
    "curve.csv",
    "curve.xlsx",
    "families.csv",
    "simulation.csv",
    "fit.nc",
    "ranking.csv",
    "critical.csv",
    "by-tests.csv",
    "by-ratios.csv",
    "mean-risk.csv",
    "scores.csv",
    "calibration.csv",
    "forecast.csv",
    "plans.csv",
)


def check_output(flags: Mapping[str, Any], *inputs: str | Path | None) -> None:
    """Finds out before the work, not after it, that its result could not be written."""
    for ending in (flags["figure_format"] or _defaults.FIGURE_FORMAT).split(","):
        if ending not in _FIGURE_FORMATS:
            raise unknown("figure format", ending, _FIGURE_FORMATS)
    folder = flags["out"]
    if folder is None:
        if flags["figure_format"]:
            raise InputError("--figure-format applies to the files of --out. Give --out too.")
        return
    for source in inputs:
        if source and Path(source).resolve() in [(folder / name).resolve() for name in _TABLES]:
            raise InputError(f"--out {folder} would overwrite the input {source}. Choose another folder.")
    with writing(folder):
        probe(next(path for path in (folder, *folder.resolve().parents) if path.exists()))


def print_json(document: Mapping[str, Any]) -> None:
    is_long = len(document.get("influence", document.get("predictions", ()))) > 2000
    sys.stdout.write(json.dumps(document, indent=None if is_long else 2, allow_nan=False) + "\n")


def deliver(
    result: Result,
    flags: Mapping[str, Any],
    more: Mapping[str, Any] | None = None,
    sections: Sequence[Section] = (),
) -> None:
    """`more` joins the JSON, and `sections` the summary and the report."""
    errors = console_for(stderr=True)
    document = result.to_dict() | dict(more or {}) if flags["json"] or flags["out"] else {}
    if flags["json"]:
        print_json(document)
        if "reading" in document:
            errors.print(document["reading"]["text"], soft_wrap=True)
        print_warnings(document["warnings"])
    else:
        print_result(result, flags["verbose"], sections)
    if flags["out"]:
        report = write_folder(
            result, document, flags["out"], flags["figure_format"] or _defaults.FIGURE_FORMAT, sections
        )
        errors.print(f"\nOpen the report: {report}", soft_wrap=True)
