"""The curve and its bands for other programs: CSV, a workbook, and LS-DYNA."""

import io
import os
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk._words import percent
from bayesrisk.analysis.document import listed_influence
from bayesrisk.analysis.result import Fit
from bayesrisk.analysis.state import State
from bayesrisk.analysis.tables import load_table, long_table, methods_of, risk_limits
from bayesrisk.model.constraints import theta_of
from bayesrisk.model.covariates import Point, describe_point
from bayesrisk.output.atomic import write_whole
from bayesrisk.output.curves import shown_loads
from bayesrisk.output.formulas import point_parameters, spreadsheet_formula

_KEYWORD_SUFFIXES = (".k", ".key", ".dyn")


def export_curve(fit: Fit, path: str | os.PathLike[str], loads: Array | None, at: Point | None, level: float) -> Path:
    state, suffix = fit._state, Path(path).suffix.lower()
    if suffix not in (".csv", ".xlsx", *_KEYWORD_SUFFIXES):
        raise InputError(f"Cannot export to {Path(path).name}. End the name with .csv, .xlsx, or .k for LS-DYNA.")
    if not methods_of(state):
        raise InputError(f"There is no curve to export. {state.estimate.reason or 'Ask for a band.'}")
    point = state.setup.covariates.point(state.setup.at, at)
    table = _curve_table(state, loads, point, level)
    if suffix == ".csv":
        return write_table(table, path)
    return write_whole(
        path,
        _workbook(fit, table, point, level) if suffix == ".xlsx" else _keywords(state, table, point, level),
    )


def _curve_table(state: State, loads: Array | None, point: Point, level: float) -> pd.DataFrame:
    x = state.setup.x_at(point)
    loads = shown_loads(state, 101, x) if loads is None else np.unique(loads)
    key = f"curve {hash(loads.tobytes())} {point} {level}"  # --out exports one curve in three forms
    if key not in state.memo:
        state.memo[key] = long_table(
            "load", loads, {m: risk_limits(state, m, loads, x, level) for m in methods_of(state)}
        )
    return state.memo[key]


def csv_text(table: pd.DataFrame) -> str:
    """Text that a spreadsheet would take for a formula gets a leading apostrophe."""

    def inert(cell: Any) -> Any:
        cell = " ".join(map(str, cell)) if isinstance(cell, tuple | list) else cell
        return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell

    texts = {name: table[name].map(inert) for name in table if not pd.api.types.is_numeric_dtype(table[name])}
    return table.assign(**texts).rename(columns=inert).to_csv(index=False, lineterminator="\n")


def write_table(table: pd.DataFrame, path: str | os.PathLike[str]) -> Path:
    is_workbook = Path(path).suffix.lower() == ".xlsx"
    return write_whole(path, _workbook_of({"Table": table}) if is_workbook else csv_text(table))


def _workbook_of(sheets: dict[str, pd.DataFrame], first: Any = None) -> bytes:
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


def _write(sheet: Any, row: int, column: int, cell: Any, style: Any = None) -> None:
    if isinstance(cell, tuple | list | str):  # `write` would still take "{=…}" for a formula
        sheet.write_string(row, column, cell if isinstance(cell, str) else " ".join(map(str, cell)), style)
    elif isinstance(cell, bool | np.bool_):
        sheet.write_boolean(row, column, bool(cell))
    elif cell is not None and np.isfinite(cell):
        sheet.write_number(row, column, cell)


def _workbook(fit: Fit, table: pd.DataFrame, point: Point, level: float) -> bytes:
    state = fit._state
    sheets = {
        "Bands": table,
        "Loads": load_table(state, np.array(state.options.risks), state.setup.x_at(point), level, methods_of(state)),
        "Specimens": listed_influence(state),
        "Warnings": pd.DataFrame([dict(each) for each in fit.warnings], columns=["code", "message"]),
    }
    return _workbook_of(sheets, lambda book: _live_sheet(book, state, table["load"].unique(), point, level))


def _live_sheet(book: Any, state: State, loads: Array, point: Point, level: float) -> None:
    """Parameters and covariates in cells, and each risk as a formula of them."""
    curve, sheet, bold = state.model.curve, book.add_worksheet("Curve"), book.add_format({"bold": True})
    source, values = point_parameters(state) or ("", {})
    values = {n: v for n, v in values.items() if not n.startswith(("scale", "group_sd"))}
    values = {
        n: v
        for n, v in values.items()
        if not n.startswith("shape") or curve.families[curve.places[n] // 2].standard is None
    }
    design = state.setup.covariates.row(point)
    inputs = values | {f"value of {term}": value for term, value in zip(curve.terms, design, strict=True)}
    cells = {name: f"$E${row}" for row, name in enumerate(inputs, 2)}
    sheet.set_column(0, 4, 22)
    for column, title in enumerate([state.setup.data._origin.load_name, "risk", "", f"{curve.name}, {source}"]):
        _write(sheet, 0, column, title, bold)
    for row, (name, value) in enumerate(inputs.items(), 1):
        _write(sheet, row, 3, name)
        _write(sheet, row, 4, value)
    note = (
        "Change a load or a value, and the risks follow. The other sheets are fixed numbers, at the "
        f"{percent(level)} level."
    )
    _write(sheet, len(inputs) + 2, 3, note)

    theta = theta_of(curve, values)
    risks = curve.risk(theta, curve.shift(theta, curve.standardise(design)), loads)
    shift = "".join(f"+{cells[f'coef[{term}]']}*{cells[f'value of {term}']}" for term in curve.terms)
    for row, (load, risk) in enumerate(zip(loads, risks, strict=True), 1):
        sheet.write_number(row, 0, load)
        sheet.write_formula(row, 1, "=" + spreadsheet_formula(curve, cells, f"A{row + 1}", shift), None, float(risk))


def _keywords(state: State, table: pd.DataFrame, point: Point, level: float) -> str:
    """One *DEFINE_CURVE for each estimate and limit: 10-character header fields, 20-character pairs."""

    def comment(text: str) -> str:
        return ("$ " + " ".join(text.split())).encode("ascii", "replace").decode()[:80]

    about = f"{state.model.curve.name} risk against {state.setup.data._origin.load_name}"
    lines = ["*KEYWORD", comment(about), *([comment(f"at {describe_point(point)}")] if point else [])]
    columns = [
        (f"{method} {name}", part["load"], part[name])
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
        lines.append("".join(f"{field:>10}" for field in (identifier, 0, 1.0, 1.0, 0.0, 0.0, 0, 0)))
        # Single precision has no exponents below −38.
        lines += [f"{a:20.11E}{o * (o > 1e-30):20.11E}" for a, o in zip(loads, risks, strict=True) if not np.isnan(o)]
    return "\n".join([*lines, "*END", ""])
