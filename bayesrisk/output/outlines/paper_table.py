"""The loads as a paper would print them: a line for each risk, a column for each curve, and a caption."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from bayesrisk._words import counted, listed, percent
from bayesrisk.analysis.answer import limits_name, quoted_limits, recommended_band
from bayesrisk.analysis.document import judged_loads, reported_doubts, reported_prior_limits
from bayesrisk.analysis.notices.limits import untested_values
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.tables import reported_limits
from bayesrisk.model.covariates import describe_point
from bayesrisk.model.methods import Band
from bayesrisk.output.blocks import Block, Code, Grid, Verbatim

_REMARKS = {
    "*": "Outside the tested loads",
    "†": "Only the prior bounds this limit",
    "‡": "A warning doubts these limits",
}
_LATEX = {
    **{each: f"\\{each}" for each in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "|": r"\textbar{}"},
    **{each: f"${each}$" for each in "<>"},
    **{"≥": r"$\geq$", "≤": r"$\leq$", "−": "$-$", "–": "--", "·": r"$\cdot$", "×": r"$\times$", "°": r"$^\circ$"},
    **{"*": "$^*$", "†": r"$^\dagger$", "‡": r"$^\ddagger$", "µ": r"$\mu$", "μ": r"$\mu$", "²": "$^2$"},
}


class PaperTable(NamedTuple):
    grid: Grid
    caption: str


def paper_table(analyses: Mapping[str, Analysis]) -> PaperTable:
    """Each curve by its recommended method. Modes of failure follow the curve of any."""
    first = next(iter(analyses.values()))
    words, curves = first.words, dict[str, Analysis]()
    for name, analysis in analyses.items():
        own = {"any mode": analysis, **analysis.modes} if analysis.modes else {"": analysis}
        curves |= {", ".join(filter(None, [name, mode])): each for mode, each in own.items()}
    bands = {name: recommended_band(each, reported_doubts(each)) for name, each in curves.items()}
    columns = [_column(curves[name], band) for name, band in bands.items()]
    header = [Verbatim(name or _capitalised(words.label)) for name in curves]
    rows = [[percent(risk), *cells] for risk, *cells in zip(first.options.risks, *columns, strict=True)]
    remarks = [
        f"{mark} {said}." for mark, said in _REMARKS.items() if any(mark in cell for row in rows for cell in row)
    ]
    if beyond := dict.fromkeys(said for each in curves.values() for said in untested_values(each)):
        remarks.insert(0, f"The model is extrapolated: {'; '.join(beyond)}.")
    caption = " ".join([_caption(curves, bands), *remarks])
    return PaperTable(Grid(["Risk", *header], rows), words.reworded(caption))


def _column(analysis: Analysis, band: Band | None) -> list[str]:
    options = analysis.options
    if band is None:
        return ["–"] * len(options.risks)
    limits = reported_limits(analysis, band)
    doubted = judged_loads(analysis, pd.DataFrame({"risk": options.risks, "method": band.value}))["doubted"]
    by_prior = reported_prior_limits(analysis) if band.is_credible else []
    cells = []
    for each, is_doubted in zip(quoted_limits(analysis, band, limits, by_prior), doubted, strict=True):
        lower, upper = (
            text + "†" * (side in each.by_prior) for side, text in (("lower", each.lower), ("upper", each.upper))
        )
        mark = "*" * bool(analysis.is_extrapolated(np.array(each.load)))
        span = "no limits" if lower == upper == "unbounded" else f"{lower} to {upper}"
        cells.append(f"{each.estimate}{mark} ({span}){'‡' * is_doubted}" if each.load < np.inf else "none")
    return cells


def _caption(curves: Mapping[str, Analysis], bands: Mapping[str, Band | None]) -> str:
    first = next(iter(curves.values()))
    words, setup = first.words, first.setup
    by_band = {band: [name for name in bands if bands[name] is band] for band in bands.values() if band}
    methods = [
        f"{'posterior medians' if band.is_credible else 'maximum-likelihood estimates'} with "
        f"{percent(first.options.level)} {limits_name(band)} limits{f' for {listed(names)}' * (len(by_band) > 1)}"
        for band, names in by_band.items()
    ]
    shared = {name: value for name, value in setup.at.items() if all(point[name] == value for point in setup.points)}
    size = f" of {counted(setup.data.specimens, 'specimen')}"
    is_one_table = all(np.array_equal(each.data.row, first.data.row) for each in curves.values())
    return (
        f"{_capitalised(words.label)} at each {words.risk}{f', for {describe_point(shared)}' if shared else ''}"
        f"{f', for a new {setup.specification.group}' if setup.groups else ''}, by the {first.model.curve.title} model"
        f"{size * is_one_table}: {'; '.join(methods) or 'there is no curve'}."
    )


def _capitalised(text: str) -> str:
    """A name such as "pH" or "cmax_pct" stays as it is."""
    return text[0].upper() + text[1:] if re.match(r"[a-z]{2,}\b", text) else text


def latex_of(table: PaperTable) -> str:
    """It needs no package."""

    def escaped(text: str) -> str:
        return "".join(_LATEX.get(each, each) for each in text)

    header, *rows = (" & ".join(map(escaped, cells)) + r" \\" for cells in (table.grid.header, *table.grid.rows))
    lines = [
        r"\begin{table}",
        r"\centering",
        rf"\caption{{{escaped(table.caption)}}}",
        rf"\begin{{tabular}}{{l{'r' * (len(table.grid.header) - 1)}}}",
        *(r"\hline", header, r"\hline", *rows, r"\hline"),
        r"\end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def paper_blocks(analyses: Mapping[str, Analysis]) -> list[Block]:
    if not any(each.estimators for each in analyses.values()):
        return []
    table = paper_table(analyses)
    return [table.caption, replace(table.grid, can_be_copied=True), "In LaTeX:", Code(latex_of(table))]
