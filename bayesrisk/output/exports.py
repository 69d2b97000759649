"""The curve and its bands for other programs: CSV, a workbook, and LS-DYNA."""

import io
import os
from collections.abc import Callable, Mapping
from pathlib import Path
from textwrap import wrap
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bayesrisk._characters import SPELLED_OUT
from bayesrisk._errors import InputError, Notice
from bayesrisk._types import Array
from bayesrisk._words import percent
from bayesrisk.analysis.document import filed_loads, reported_answer, reported_warnings
from bayesrisk.analysis.equation import Equation, mle_equation, recommended_equation
from bayesrisk.analysis.json_values import plain
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.specimen_influence import listed_influence
from bayesrisk.analysis.tables import available_bands, loads_at_risks, long_table, risk_limits, stacked
from bayesrisk.model.covariates import Point, describe_point
from bayesrisk.output.atomic import write_whole
from bayesrisk.output.blocks import Cell
from bayesrisk.output.curves import main_band, shown_loads
from bayesrisk.output.formulas import (
    formula_inputs,
    introduction,
    readable_formula,
    source_of,
    spreadsheet_formula,
    value_of,
)
from bayesrisk.output.outlines.paper_table import latex_of, paper_table

if TYPE_CHECKING:
    from xlsxwriter import Workbook
    from xlsxwriter.format import Format
    from xlsxwriter.worksheet import Worksheet

_KEYWORD_SUFFIXES = (".k", ".key", ".dyn")


def export_curve(
    analysis: Analysis, path: str | os.PathLike[str], loads: Array | None, at: Point | None, level: float
) -> Path:
    suffix = Path(path).suffix.lower()
    if suffix not in (".csv", ".xlsx", ".tex", *_KEYWORD_SUFFIXES):
        raise InputError(f"Cannot export to {Path(path).name}. End the name with .csv, .xlsx, .tex, or .k for LS-DYNA.")
    if not available_bands(analysis):
        raise InputError(f"There is no curve to export. {analysis.estimate.reason or 'Ask for a band.'}")
    if suffix == ".tex":
        if loads is not None or at or level != analysis.options.level:
            raise InputError("The .tex table has the fit's own loads. Give --at, --risks and --level to the fit.")
        return write_whole(path, latex_of(paper_table(analysis.points)))
    points = {"": analysis.point(at)} if at else {name: each.setup.at for name, each in analysis.points.items()}
    tables = {name: _curve_table(analysis, loads, point, level) for name, point in points.items()}
    if suffix == ".csv":
        return write_table(_stacked(tables), path)
    write = _workbook if suffix == ".xlsx" else _keywords
    return write_whole(path, write(analysis, tables, points, level))


def _stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The tables of several values of `--at` under each other, with the first column `at`."""
    table = stacked(tables, "at")
    return table if len(tables) > 1 else table.drop(columns="at")


def _curve_table(analysis: Analysis, loads: Array | None, point: Point, level: float) -> pd.DataFrame:
    x = analysis.x_at(point)
    loads = shown_loads(analysis, 101, x) if loads is None else np.unique(loads)
    key = f"curve {hash(loads.tobytes())} {point} {level}"  # --out exports one curve in three forms
    if key not in analysis.memo:
        analysis.memo[key] = long_table(
            "load", loads, {band: risk_limits(analysis, band, loads, x, level) for band in available_bands(analysis)}
        )
    return analysis.memo[key]


def csv_text(table: pd.DataFrame) -> str:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""

    def inert(cell: Cell) -> Cell:
        cell = " ".join(map(str, cell)) if isinstance(cell, tuple | list) else cell
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell

    texts = {name: table[name].map(inert) for name in table if not pd.api.types.is_numeric_dtype(table[name])}
    return table.assign(**texts).rename(columns=inert).to_csv(index=False, lineterminator="\n")


def write_table(table: pd.DataFrame, path: str | os.PathLike[str]) -> Path:
    if Path(path).suffix.lower() == ".xlsx":
        return write_whole(path, _workbook_of({"Table": table}))
    text = csv_text(table)
    # Excel reads UTF-8 rightly only after a byte-order mark. Plain ASCII needs none.
    return write_whole(path, text.encode("utf-8" if text.isascii() else "utf-8-sig"))


def _workbook_of(sheets: dict[str, pd.DataFrame], first: Callable[["Workbook"], None] | None = None) -> bytes:
    """`first`, if given, is called with the workbook before the sheets are added."""
    import xlsxwriter

    buffer = io.BytesIO()
    with xlsxwriter.Workbook(
        buffer, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    ) as book:
        if first:
            first(book)
        bold = book.add_format({"bold": True})
        for title, table in sheets.items():
            if len(table) >= 1_048_576:
                raise InputError(f"A worksheet cannot hold {len(table):,} rows. Write a .csv file instead.")
            sheet = book.add_worksheet(title)
            sheet.set_column(0, len(table.columns), 15)
            sheet.freeze_panes(1, 0)
            for row, cells in enumerate([table.columns, *table.itertuples(index=False)]):
                for column, cell in enumerate(cells):
                    _write(sheet, row, column, cell, None if row else bold)
    return buffer.getvalue()


def _write(sheet: "Worksheet", row: int, column: int, cell: Cell, style: "Format | None" = None) -> None:
    if isinstance(cell, tuple | list | str):  # `write` would still take "{=…}" for a formula
        sheet.write_string(row, column, cell if isinstance(cell, str) else " ".join(map(str, cell)), style)
    elif isinstance(cell, bool | np.bool_):
        sheet.write_boolean(row, column, bool(cell))
    elif cell is not None and np.isfinite(cell):
        sheet.write_number(row, column, cell)


def _workbook(
    analysis: Analysis, tables: Mapping[str, pd.DataFrame], points: Mapping[str, Point], level: float
) -> bytes:
    """The live sheets are for the first of the points."""
    risks, bands = np.array(analysis.options.risks), available_bands(analysis)
    judges = analysis.points if len(points) > 1 else dict.fromkeys(points, analysis)
    of_points = {
        name: filed_loads(judges[name], loads_at_risks(analysis, risks, analysis.x_at(point), level, bands))
        for name, point in points.items()
    }
    table, point = next(iter(tables.values())), next(iter(points.values()))
    sheets = {
        "Bands": _stacked(tables),
        "Loads": _stacked(of_points),
        "Specimens": listed_influence(analysis),
        "Warnings": pd.DataFrame(plain(reported_warnings(analysis)), columns=list(Notice._fields)),
    }
    loads, recommended = table["load"].unique(), recommended_equation(analysis, list(points.values()))
    fixed = analysis.words.reworded(
        f"Change a load or a value, and the risks follow. The bands are fixed numbers, at the {percent(level)} level."
    )

    def live_sheets(book: "Workbook") -> None:
        """The workbook opens at the recommended curve."""
        classical = mle_equation(analysis) or recommended
        if classical is not None:
            _live_sheet(book, "Curve", analysis, classical, loads, point, [fixed])
        if recommended is not None:
            formula = readable_formula(analysis.model.curve, recommended.theta, analysis.words.variable)
            answer = reported_answer(analysis)["text"].splitlines() if point == analysis.setup.at else []
            said = [
                line
                for text in (*answer, "", introduction(recommended), *formula, "", fixed)
                for line in wrap(text, 90) or [""]
            ]
            _live_sheet(book, "Recommended", analysis, recommended, loads, point, said).activate()

    return _workbook_of(sheets, live_sheets)


def _live_sheet(
    book: "Workbook", title: str, analysis: Analysis, equation: Equation, loads: Array, point: Point, notes: list[str]
) -> "Worksheet":
    """Parameters and covariates in cells, and each risk as a formula of them."""
    curve, theta = analysis.model.curve, equation.theta
    sheet = book.add_worksheet(title)
    bold = book.add_format({"bold": True})
    term_values = analysis.setup.covariates.row(point)
    inputs = formula_inputs(curve, theta) | dict(
        zip(map(value_of, (*curve.columns.terms, *curve.columns.sigma_terms)), term_values, strict=True)
    )
    cells = {name: f"$E${row}" for row, name in enumerate(inputs, 2)}
    sheet.set_column(0, 4, 22)
    for column, heading in enumerate(
        [analysis.words.label, analysis.words.risk, "", f"{curve.name}, {source_of(equation)}"]
    ):
        _write(sheet, 0, column, heading, bold)
    for row, (name, value) in enumerate(inputs.items(), 1):
        _write(sheet, row, 3, name)
        _write(sheet, row, 4, value)
    for row, text in enumerate(notes, len(inputs) + 2):
        _write(sheet, row, 3, text)

    risks = curve.at(theta, curve.columns.standardise(term_values)).risk(loads)
    for row, (load, risk) in enumerate(zip(loads, risks, strict=True), 1):
        sheet.write_number(row, 0, load)
        sheet.write_formula(row, 1, "=" + spreadsheet_formula(curve, cells, f"A{row + 1}"), None, float(risk))
    return sheet


def _keywords(analysis: Analysis, tables: Mapping[str, pd.DataFrame], points: Mapping[str, Point], level: float) -> str:
    """One *DEFINE_CURVE for each estimate and limit: 10-character header fields, 20-character pairs."""

    def comment(text: str) -> str:
        return ("$ " + " ".join(text.split())).encode("ascii", SPELLED_OUT).decode()[:80]

    words, recommended = analysis.words, main_band(analysis)
    lines = ["*KEYWORD", comment(f"{analysis.family} {words.risk} against {words.label}")]
    lines += [comment(f"at {describe_point(point)}") for point in points.values() if point]
    lines += [comment(f"recommended: {recommended}")] if recommended else []
    columns = [
        (f"{at}{': ' * (len(tables) > 1)}{method} {name}", part["load"], part[name])
        for at, table in tables.items()
        for method, part in table.groupby("method", sort=False)
        for name in ("estimate", "lower", "upper")
        if part[name].notna().any()
    ]
    for identifier, (title, loads, risks) in enumerate(columns, 1):
        lines += [
            "*DEFINE_CURVE",
            comment(title + ("" if title.endswith("estimate") else f" limit, {percent(level)}")),
        ]
        lines.append("$#    lcid      sidr       sfa       sfo      offa      offo    dattyp     lcint")
        known = risks.notna()
        pairs = _with_flat_ends(loads[known].tolist(), risks[known].tolist(), analysis.on_log_axis)
        lines.append("".join(f"{field:>10}" for field in (identifier, 0, 1.0, 1.0, 0.0, 0.0, 0, _equal_steps(pairs))))
        for load, risk in pairs:
            written = risk if risk > 1e-30 else 0.0  # single precision has no exponents below −38
            lines.append(f"{load:20.11E}{written:20.11E}")
    return "\n".join([*lines, "*END", ""])


def _equal_steps(pairs: list[tuple[float, float]]) -> int:
    """LCINT. Material models resample a curve at so many equal steps, which must keep the risk within 0.001."""
    loads, risks = np.transpose(pairs)
    for count in (100, 1_000, 10_000, 100_000):
        steps = np.linspace(loads[0], loads[-1], count)
        if np.abs(np.interp(loads, steps, np.interp(steps, loads, risks)) - risks).max() < 1e-3:
            break
    return count


def _with_flat_ends(loads: list[float], risks: list[float], starts_at_0: bool) -> list[tuple[float, float]]:
    """LS-DYNA extends a curve along its first and last slope, which would take the risk below 0 and past 1."""
    points = list(zip(loads, risks, strict=True))
    step = loads[-1] - loads[0] or abs(loads[0]) or 1.0
    before = max(loads[0] - step, 0.0) if starts_at_0 else loads[0] - step
    start = [(before, risks[0])] if before < loads[0] else []
    return [*start, *points, (loads[-1] + step, risks[-1])]
