"""All that a front (cli/ or web/) may use beyond the public names. It is private.

A front adds sections of its own to a result's summary, so it gets the blocks and the means to print and write them.
The functions here take public results, so that no front ever holds an analysis.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from bayesrisk._errors import restored_notice
from bayesrisk._words import number
from bayesrisk.analysis.document import judged_loads, reported_doubts
from bayesrisk.analysis.json_values import FORMAT, plain
from bayesrisk.analysis.notices import fit_notices, said_once
from bayesrisk.analysis.precision import load_link, supported_lines, supported_shares
from bayesrisk.analysis.prediction import lasting_warnings
from bayesrisk.api.fit_result import Fit
from bayesrisk.api.record import Record, as_records
from bayesrisk.api.result import Result, subject_of
from bayesrisk.api.severities_result import Severities
from bayesrisk.data.files.sources import NamedBytes
from bayesrisk.data.files.workbooks import visible_sheets
from bayesrisk.data.preview import preview
from bayesrisk.data.reader import USUAL_READING
from bayesrisk.data.suggestions.results import NoColumnsError
from bayesrisk.data.variables import ROW
from bayesrisk.model.covariates import Point
from bayesrisk.model.families import AVERAGE, FAMILIES
from bayesrisk.model.formula import formula_of, parse_formula
from bayesrisk.model.methods import Band
from bayesrisk.model.parameters import Link
from bayesrisk.output import terminal
from bayesrisk.output.atomic import writing
from bayesrisk.output.blocks import Block, Depth, Picture, Section, frame_grid
from bayesrisk.output.exports import csv_text, write_table
from bayesrisk.output.outlines.loads import by_point, loads_grid, shown_loads_table
from bayesrisk.output.terminal import console_for, print_section

if TYPE_CHECKING:
    from bayesrisk.output.fragments import CurveFigure

__all__ = [
    "FAMILY_TITLES",
    "FORMAT",
    "ROW",
    "USUAL_READING",
    "Block",
    "NamedBytes",
    "NoColumnsError",
    "Result",
    "Section",
    "columns_in_formula",
    "console_for",
    "covariate_choices",
    "csv_text",
    "curve_figure",
    "first_look",
    "fit_fragment",
    "formula_of",
    "frame_grid",
    "plain",
    "preview",
    "print_result",
    "print_section",
    "print_warnings",
    "printable_loads",
    "printable_rates",
    "printable_risks",
    "printable_safe_loads",
    "printable_shares",
    "reported_point",
    "study_fragment",
    "stylesheet",
    "visible_sheets",
    "warnings_that_last",
    "what_if",
    "what_if_picture",
    "write_folder",
    "write_table",
    "writing",
]

FAMILY_TITLES = {name: family.title for name, family in FAMILIES.items()} | {AVERAGE: "average of four families"}


def print_result(result: Result, verbose: bool, more: Sequence[Section] = ()) -> None:
    """On standard output, with the warnings on standard error."""
    depth = Depth.VERBOSE if verbose else Depth.BRIEF
    consoles = console_for(depth), console_for(depth, stderr=True)
    terminal.print_result(*consoles, subject_of(result), depth, "--verbose", more)


def print_warnings(warnings: Iterable[Mapping[str, str]]) -> None:
    """Those of a document, on standard error, each on one line."""
    terminal.print_warnings(console_for(stderr=True), [restored_notice(**each) for each in warnings], wrap=False)


def warnings_that_last(saved: Fit | Severities) -> list[dict[str, str]]:
    """Those that matter wherever a saved curve is used."""
    if isinstance(saved, Fit):
        return plain(lasting_warnings(subject_of(saved)))
    return plain(said_once({name: lasting_warnings(each) for name, each in subject_of(saved).by_name().items()}))


def write_folder(
    result: Result, document: Mapping[str, Any], folder: Path, figure_format: str, more: Sequence[Section] = ()
) -> Path:
    """Writes the files of --out, and returns the report's path. `more` sections follow the report's headline."""
    from bayesrisk.output import folder as files  # it imports matplotlib

    return files.write_folder(subject_of(result), document, folder, figure_format, more)


def printable_loads(fit: Fit, table: pd.DataFrame) -> pd.DataFrame:
    """A table of `load_at`, without the digits that the Monte Carlo error does not support. The next do likewise."""
    analysis = subject_of(fit)
    return supported_lines(analysis, table, load_link(analysis))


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
    """The fit's cautions, and those notes that need neither bands nor influence."""
    analysis = subject_of(fit)
    cheap = {notice.code for notice in fit_notices(analysis)}
    return as_records([each for each in reported_doubts(analysis) if each.is_caution or each.code in cheap])


def reported_point(fit: Fit, at: Point) -> Point:
    """The covariate values at which the fit is reported, changed by `at`."""
    return subject_of(fit).point(at)


def columns_in_formula(formula: str) -> list[str]:
    return parse_formula(formula)[1] if formula.strip() else []


def what_if_picture(others: Mapping[str, Fit]) -> Picture:
    analyses = {name: subject_of(other) for name, other in others.items()}
    return Picture("what-if", "The curve with all data, and the what-if refits.", {"others": analyses})


def what_if(fit: Fit, other: Fit, over: str | None) -> tuple[dict[str, Any], list[Block]]:
    """A refit beside the fit, for the JSON and as blocks."""
    analysis = subject_of(other)
    loads = by_point(analysis, shown_loads_table)
    notices = main_warnings(other)
    has_curves = "none" not in (fit.mle.status, other.mle.status) or fit.posterior is not None
    gap = fit.difference(other, over) if has_curves else None
    blocks: list[Block] = [notice.message for notice in notices]
    if gap:
        blocks.append(
            f"From {number(gap.over[0])} to {number(gap.over[1])}, the "
            f"{'MLE' if gap.method == 'mle' else 'posterior'} curves "
            f"differ by at most {100 * gap.largest:.1f} percentage points of risk, at a load of "
            f"{analysis.words.amount(gap.load)}."
        )
    content = {
        "data": other.data.counts,
        "mle": other.mle,
        "loads": judged_loads(analysis),
        "difference": gap,
        "warnings": notices,
    }
    return content, [*blocks, *(loads_grid(loads) if len(loads) else [])]


def covariate_choices(fit: Fit) -> list[dict[str, object]]:
    """Each covariate's `name`, its categories as `levels` (None for a number), and the `value` that is reported."""
    setup = subject_of(fit).setup
    return [
        {"name": name, "levels": levels, "value": setup.at[name]} for name, levels in setup.covariates.levels.items()
    ]


def _fragments() -> Any:
    """The pieces of the local page. They are imported on use, since they import matplotlib."""
    from bayesrisk.output import fragments

    return fragments


def stylesheet() -> str:
    return _fragments().stylesheet()


def drawing() -> AbstractContextManager[object]:
    """Held while figures are drawn, since matplotlib serves one thread at a time."""
    return _fragments().DRAWING


def curve_figure(fit: Fit, other: Fit | None = None, other_name: str = "") -> "CurveFigure":
    return _fragments().curve_figure(subject_of(fit), None if other is None else subject_of(other), other_name)


def first_look(fit: Fit, figure: "CurveFigure") -> str:
    return _fragments().first_look(subject_of(fit), figure)


def fit_fragment(fit: Fit, figure: "CurveFigure", more: Sequence[Section] = ()) -> str:
    return _fragments().fit_fragment(subject_of(fit), figure, more)


def study_fragment(result: Result) -> str:
    return _fragments().study_fragment(subject_of(result))
