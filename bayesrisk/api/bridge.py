"""All that a front (cli/) may use beyond the public names. It is private, and import-linter holds fronts to it.

A front adds sections of its own to a result's summary, so it gets the blocks and the means to print and write them.
The functions here take public results, so that no front ever holds an analysis.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from bayesrisk.analysis.json_values import FORMAT, plain
from bayesrisk.analysis.notices import fit_notices
from bayesrisk.analysis.precision import load_link, supported_lines, supported_shares
from bayesrisk.api.fit_result import Fit
from bayesrisk.api.record import Record, as_records
from bayesrisk.api.result import Result, subject_of
from bayesrisk.data.suggestions.results import NoColumnsError
from bayesrisk.model.covariates import Point
from bayesrisk.model.formula import parse_formula
from bayesrisk.model.methods import Band
from bayesrisk.model.parameters import Link
from bayesrisk.output.atomic import writing
from bayesrisk.output.blocks import Block, Outline, Picture, Section, frame_grid
from bayesrisk.output.exports import csv_text, write_table
from bayesrisk.output.outlines import brief_outline
from bayesrisk.output.outlines.fit import loads_grid
from bayesrisk.output.terminal import console_for, print_outline, print_section, print_warnings

__all__ = [
    "FORMAT",
    "Block",
    "NoColumnsError",
    "Result",
    "Section",
    "columns_in_formula",
    "console_for",
    "csv_text",
    "frame_grid",
    "loads_grid",
    "main_warnings",
    "plain",
    "print_outline",
    "print_section",
    "print_warnings",
    "printable_loads",
    "printable_rates",
    "printable_risks",
    "printable_safe_loads",
    "printable_shares",
    "reported_point",
    "summary_of",
    "what_if_picture",
    "write_folder",
    "write_table",
    "writing",
]


def summary_of(result: Result) -> Outline:
    """What `print(result)` shows."""
    return brief_outline(subject_of(result))


def write_folder(
    result: Result, document: Mapping[str, Any], folder: Path, figure_format: str, more: Sequence[Section] = ()
) -> Path:
    """Writes the files of --out, and returns the report's path. `more` sections follow the report's headline."""
    from bayesrisk.output import folder as files  # it imports matplotlib

    return files.write_folder(subject_of(result), document, folder, figure_format, more)


def printable_loads(fit: Fit, table: pd.DataFrame) -> pd.DataFrame:
    """A table of `load_at`, without the digits that the Monte Carlo error does not support. The next do likewise."""
    return supported_lines(subject_of(fit), table, load_link(subject_of(fit)))


def printable_risks(fit: Fit, table: pd.DataFrame) -> pd.DataFrame:
    """A table of `risk_at` or of `predict`."""
    table = supported_lines(subject_of(fit), table, Link.LOGIT)
    return printable_shares(fit, table, "predictive") if "predictive" in table else table


def printable_rates(fit: Fit, table: pd.DataFrame) -> pd.DataFrame:
    """A table of `density_at` or of `hazard_at`."""
    return supported_lines(subject_of(fit), table, Link.LOG)


def printable_shares(fit: Fit, table: pd.DataFrame, column: str) -> pd.DataFrame:
    """A table with a posterior probability, or a mean risk, in `column`."""
    return table.assign(**{column: supported_shares(subject_of(fit), table[column].to_numpy())})


def printable_safe_loads(fit: Fit, table: pd.DataFrame) -> pd.DataFrame:
    """A table of `safe_load`. A one-sided limit is one end of a two-sided one."""
    is_credible = table["method"] == Band.POSTERIOR
    if not is_credible.any():
        return table
    band = fit.load_at(table["risk"][0], level=2 * table["credibility"][0] - 1, bands=Band.POSTERIOR)
    return table.assign(load=table["load"].mask(is_credible, printable_loads(fit, band)["lower"][0]))


def main_warnings(fit: Fit) -> tuple[Record, ...]:
    """Those of the fit's warnings that need neither bands nor influence, and so cost little."""
    return as_records(fit_notices(subject_of(fit)))


def reported_point(fit: Fit, at: Point) -> Point:
    """The covariate values at which the fit is reported, changed by `at`."""
    return subject_of(fit).point(at)


def columns_in_formula(formula: str) -> list[str]:
    return parse_formula(formula)[1] if formula.strip() else []


def what_if_picture(others: Mapping[str, Fit]) -> Picture:
    analyses = {name: subject_of(other) for name, other in others.items()}
    return Picture("what-if", "The curve with all data, and the what-if refits.", {"others": analyses})
