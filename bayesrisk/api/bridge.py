"""All that a front (cli/ or web/) may use beyond the public names. It is private.

A front adds sections of its own to a result's summary, so it gets the blocks and the means to print and write them.
The functions here take public results, so that no front ever holds an analysis.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from bayesrisk._errors import InputError, restored_notice
from bayesrisk._words import number, percent
from bayesrisk.analysis.document import judged_loads, reported_doubts
from bayesrisk.analysis.json_values import FORMAT, plain
from bayesrisk.analysis.notices import fit_notices, said_once
from bayesrisk.analysis.posterior_checks import is_lower_limit_the_priors
from bayesrisk.analysis.precision import load_link, supported_lines, supported_shares
from bayesrisk.analysis.prediction import lasting_warnings
from bayesrisk.api.fit_result import Fit
from bayesrisk.api.record import Record, as_records
from bayesrisk.api.result import Result, subject_of
from bayesrisk.api.severities_result import Severities
from bayesrisk.data.files.sources import NamedBytes
from bayesrisk.data.files.workbooks import is_workbook, visible_sheets
from bayesrisk.data.mending import MENDED_FILE, mended
from bayesrisk.data.preview import Further, Preview, preview
from bayesrisk.data.reader import USUAL_READING
from bayesrisk.data.shapes.columns import SHAPES
from bayesrisk.data.suggestions.offers import BETWEEN_DOUBTS, CLOSE_RIVAL, LIKELIEST
from bayesrisk.data.suggestions.results import NoColumnsError
from bayesrisk.data.table import matching
from bayesrisk.data.variables import ROW
from bayesrisk.model.combinations import Feature, check
from bayesrisk.model.covariates import Point
from bayesrisk.model.families import AVERAGE, FAMILIES
from bayesrisk.model.formula import formula_of, parse_formula
from bayesrisk.model.methods import Band
from bayesrisk.model.parameters import Link
from bayesrisk.output import terminal
from bayesrisk.output.atomic import write_whole, writing
from bayesrisk.output.blocks import Block, Depth, Picture, Section, frame_grid
from bayesrisk.output.exports import csv_text, write_table
from bayesrisk.output.outlines.loads import BY_PRIOR_REMARK, by_point, loads_grid, marked_limit, shown_loads_table
from bayesrisk.output.terminal import console_for, print_section

if TYPE_CHECKING:
    from bayesrisk.output.fragments import CurveFigure

__all__ = [
    "AVERAGE",
    "BETWEEN_DOUBTS",
    "CLOSE_RIVAL",
    "FAMILY_TITLES",
    "FORMAT",
    "LIKELIEST",
    "MENDED_FILE",
    "ROW",
    "SHAPES",
    "STEEPNESS",
    "USUAL_READING",
    "Block",
    "Further",
    "NamedBytes",
    "NoColumnsError",
    "Preview",
    "Result",
    "Section",
    "columns_in_formula",
    "console_for",
    "csv_text",
    "curve_figure",
    "drawing",
    "first_look",
    "fit_fragment",
    "formula_of",
    "frame_grid",
    "go_together",
    "is_workbook",
    "matching",
    "mended",
    "next_test",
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
    "which_value",
    "write_folder",
    "write_report",
    "write_table",
    "writing",
]

FAMILY_TITLES = {name: family.title for name, family in FAMILIES.items()} | {AVERAGE: "average of four families"}
# The name under which a prior states each family's steepness. A family whose steepness is fixed has none.
STEEPNESS = {
    name: "shape" if family.shape_power else "sigma" for name, family in FAMILIES.items() if family.fixed_sigma is None
} | {AVERAGE: "shape"}


def go_together(arguments: Mapping[str, Any], others: Mapping[str, Any]) -> bool:
    """Whether the table of combinations lets each of these keyword arguments stand beside each of the others."""
    try:
        for feature, other in product(_features(arguments), _features(others)):
            check({feature}, other)
    except InputError:
        return False
    return True


def _features(arguments: Mapping[str, Any]) -> list[Feature]:
    """A feature is named by its flag, by its flag with a value, or by its command."""
    names = set()
    for name, value in arguments.items():
        flag = "--" + name.replace("_", "-")
        names |= {name, flag, f"{flag} {value}"} if value else set()
    return [feature for feature in Feature if feature.value in names]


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


def write_report(result: Result, path: Path, more: Sequence[Section] = ()) -> Path:
    """The report alone, as `write_folder` writes it."""
    from bayesrisk.output.report import Report

    return write_whole(path, Report(subject_of(result), more).page())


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


def printable_safe_loads(fit: Fit, table: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """A table of `safe_load`, and what its mark means. A one-sided limit is one end of a two-sided one."""
    is_credible = table["method"] == Band.POSTERIOR
    if not is_credible.any():
        return table, []
    analysis, risk, level = subject_of(fit), table["risk"][0], 2 * table["credibility"][0] - 1
    line = printable_loads(fit, fit.load_at(risk, level=level, bands=Band.POSTERIOR)).iloc[0]
    is_marked = is_lower_limit_the_priors(analysis, risk, level)
    shown = marked_limit(analysis, line["lower"], line["estimate"]) if is_marked else line["lower"]
    return table.assign(load=table["load"].astype(object).mask(is_credible, shown)), [BY_PRIOR_REMARK] * is_marked


def _main_warnings(fit: Fit) -> tuple[Record, ...]:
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


def which_value(fit: Fit) -> str:
    """The words that name the first of several values of `--at`, after a comma; none if there is but one."""
    analysis = subject_of(fit)
    return f", at {next(iter(analysis.points))}" if analysis.setup.is_one_of_several else ""


def what_if(fit: Fit, other: Fit, over: str | None) -> tuple[dict[str, Any], list[Block]]:
    """A refit beside the fit, for the JSON and as blocks."""
    analysis = subject_of(other)
    loads = by_point(analysis, shown_loads_table)
    notices = _main_warnings(other)
    has_curves = "none" not in (fit.mle.status, other.mle.status) or fit.posterior is not None
    gap = fit.difference(other, over) if has_curves else None
    blocks: list[Block] = [notice.message for notice in notices]
    if gap:
        where = which_value(fit).removeprefix(",")
        blocks.append(
            f"From {number(gap.over[0])} to {number(gap.over[1])}, the "
            f"{'MLE' if gap.method == 'mle' else 'posterior'} curves{where} "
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


def next_test(fit: Fit, risk: float) -> tuple[dict[str, Any], Section]:
    """The load to test next, for the JSON and as a section."""
    advice = {key: value for key, value in fit.next_load(risk).items() if key != "candidates"}
    load = subject_of(fit).words.amount(advice["load"], 3)
    said = (
        f"Test at {load}, where the chance of injury is {advice['chance_of_injury']:.0%}. "
        f"That should narrow the posterior of the load at {percent(advice['risk'])} risk by about "
        f"{advice['narrowing']:.0%}."
    )
    return advice, Section("Next test", [said, advice["caution"]] if advice["caution"] else [said])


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
