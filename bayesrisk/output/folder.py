"""The files that --out writes."""

import json
from collections.abc import Mapping, Sequence
from functools import singledispatch
from pathlib import Path
from typing import Any

from bayesrisk.analysis.document import parameter_table
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.specimen_influence import listed_influence
from bayesrisk.analysis.tables import available_bands, reported_loads
from bayesrisk.output.atomic import staging, write_whole
from bayesrisk.output.blocks import Picture, Section
from bayesrisk.output.exports import export_curve, write_table
from bayesrisk.output.figures.catalogue import figure_of, main_picture
from bayesrisk.output.figures.files import image_of
from bayesrisk.output.outlines import whole_outline
from bayesrisk.output.report import write_report
from bayesrisk.output.saved import save_analysis
from bayesrisk.output.subjects import Subject
from bayesrisk.planning.performance import Performance
from bayesrisk.studies.families import FamilyStudy
from bayesrisk.studies.severities import SeverityStudy

_CURVES = ("curve.csv", "curve.xlsx", "curve.k")
_FIT_FIGURES = (
    "curve",
    "what-if",
    "influence",
    "pareto-k",
    "curvature",
    "loo-curves",
    "prior",
    "likelihood",
    "hazard",
    "probability",
    "predictive",
)


def write_folder(
    subject: Subject, document: Mapping[str, Any], folder: Path, figure_format: str, more: Sequence[Section] = ()
) -> Path:
    """Writes all of the files or, on any failure, none. Returns the report's path."""
    with staging(folder, _outdated(subject, folder)) as new:
        write_whole(new / "result.json", json.dumps(document, indent=2, allow_nan=False) + "\n")
        _write_results(subject, new)
        pictures = [main_picture(subject)]
        for section in whole_outline(subject, more).sections:
            pictures += [block for block in section.blocks if isinstance(block, Picture)]
        for picture in pictures:
            write_whole(new / f"{picture.kind}.{figure_format}", image_of(figure_of(subject, picture), figure_format))
        write_report(subject, new / "report.html", more)
    return folder / "report.html"


def _outdated(subject: Subject, folder: Path) -> list[str]:
    """What an earlier run of the same command may have written. None of it must pass for this run's."""
    if not (folder / "result.json").is_file():  # no run has been here, so a file of such a name is the user's
        return []
    if isinstance(subject, Analysis):
        return [*_CURVES, *(f"{kind}.{ending}" for kind in _FIT_FIGURES for ending in ("png", "svg", "pdf"))]
    if isinstance(subject, SeverityStudy):
        return ["loads.csv", *(path.name for path in folder.glob("fit-at-least-*.nc"))]
    return ["loads.csv"] if isinstance(subject, FamilyStudy) else []


@singledispatch
def _write_results(subject: Subject, folder: Path) -> None:
    raise TypeError(f"No files are registered for {type(subject).__name__}.")


@_write_results.register
def _write_fit(analysis: Analysis, folder: Path) -> None:
    save_analysis(analysis, folder / "fit.nc")
    write_table(parameter_table(analysis).reset_index(), folder / "parameters.csv")
    write_table(reported_loads(analysis), folder / "loads.csv")
    write_table(listed_influence(analysis), folder / "influence.csv")
    for name in _CURVES if available_bands(analysis) else ():
        export_curve(analysis, folder / name, loads=None, at=None, level=analysis.options.level)


@_write_results.register
def _write_families(study: FamilyStudy, folder: Path) -> None:
    write_table(study.ranking, folder / "families.csv")
    _write_loads(study, folder)


@_write_results.register
def _write_severities(study: SeverityStudy, folder: Path) -> None:
    for grade, analysis in study.analyses.items():
        save_analysis(analysis, folder / f"fit-at-least-{grade:g}.nc")
    _write_loads(study, folder)


@_write_results.register
def _write_simulation(performance: Performance, folder: Path) -> None:
    write_table(performance.table, folder / "simulation.csv")


def _write_loads(study: FamilyStudy | SeverityStudy, folder: Path) -> None:
    if any(available_bands(analysis) for analysis in study.analyses.values()):
        write_table(study.reported_loads(), folder / "loads.csv")
