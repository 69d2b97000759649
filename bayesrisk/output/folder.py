"""The files that --out writes."""

import json
import re
import sys
from collections.abc import Mapping, Sequence
from functools import singledispatch
from pathlib import Path
from typing import Any

from bayesrisk.analysis.document import filed_loads, parameter_table
from bayesrisk.analysis.grades import without_flattery
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.ratios import ratios_of_points
from bayesrisk.analysis.specimen_influence import listed_influence
from bayesrisk.analysis.tables import available_bands, stacked
from bayesrisk.output.atomic import staging, write_whole
from bayesrisk.output.blocks import Section
from bayesrisk.output.exports import export_curve, write_table
from bayesrisk.output.outlines.loads import by_point
from bayesrisk.output.outlines.paper_table import latex_of, paper_table
from bayesrisk.output.report import Report
from bayesrisk.output.saved import save_analysis, save_joint
from bayesrisk.output.subjects import Subject
from bayesrisk.planning.demonstration import DemonstrationPlan
from bayesrisk.planning.performance import Performance
from bayesrisk.studies.by_value import ByValueStudy
from bayesrisk.studies.families import FamilyStudy
from bayesrisk.studies.forecast import FleetForecast
from bayesrisk.studies.metrics import MetricStudy
from bayesrisk.studies.population import Population
from bayesrisk.studies.severities import SeverityStudy
from bayesrisk.studies.survivor import SurvivorStudy
from bayesrisk.studies.validation import ValidationStudy

_ENDINGS = ("png", "svg", "pdf")
_CURVES = ("curve.csv", "curve.xlsx", "curve.k")
_FIT_FIGURES = (
    "curve",
    "what-if",
    "modes",
    "life-stress",
    "influence",
    "pareto-k",
    "curvature",
    "loo-curves",
    "prior",
    "priors",
    "likelihood",
    "hazard",
    "probability",
    "predictive",
    "survivor",
    "forecast",
    "programme",
)


def write_folder(
    subject: Subject, document: Mapping[str, Any], folder: Path, figure_format: str, more: Sequence[Section] = ()
) -> Path:
    """Writes all of the files or, on any failure, none. Returns the report's path."""
    with staging(folder, _outdated(subject, folder)) as new:
        write_whole(new / "result.json", json.dumps(document, indent=2, allow_nan=False) + "\n")
        _write_results(subject, new)
        report = Report(subject, more)
        for picture in report.pictures:
            for ending in figure_format.split(","):
                write_whole(new / f"{picture.kind}.{ending}", report.file_of(picture, ending))
        write_whole(new / "report.html", report.page())
    if figure_format != "svg" and (said := report.font_note):
        print(f"Note: {said}", file=sys.stderr)
    return folder / "report.html"


def _outdated(subject: Subject, folder: Path) -> list[str]:
    """What an earlier run of the same command may have written. None of it must pass for this run's."""
    if not (folder / "result.json").is_file():  # no run has been here, so a file of such a name is the user's
        return []
    if isinstance(subject, Analysis | SurvivorStudy):
        tables = "parameters.csv", "influence.csv", "modes.csv", "ratios.csv", "table.tex"
        return [*_CURVES, *tables, *(f"{kind}.{ending}" for kind in _FIT_FIGURES for ending in _ENDINGS)]
    if isinstance(subject, SeverityStudy):
        joint = (
            ["fit.nc", *(f"grades.{ending}" for ending in _ENDINGS)] if any(folder.glob("fit-at-least-*.nc")) else []
        )
        return ["loads.csv", "table.tex", *joint, *(path.name for path in folder.glob("fit-at-least-*.nc"))]
    if isinstance(subject, ByValueStudy):
        return ["loads.csv", "table.tex", *(path.name for path in folder.glob("fit-by-*.nc"))]
    if isinstance(subject, MetricStudy):
        return ["critical.csv", *(f"contours.{ending}" for ending in _ENDINGS)]
    return ["loads.csv"] if isinstance(subject, FamilyStudy) else []


@singledispatch
def _write_results(subject: Subject, folder: Path) -> None:
    raise TypeError(f"No files are registered for {type(subject).__name__}.")


@_write_results.register
def _write_fit(analysis: Analysis, folder: Path) -> None:
    save_analysis(analysis, folder / "fit.nc")
    write_table(parameter_table(analysis).reset_index(), folder / "parameters.csv")
    write_table(by_point(analysis, filed_loads), folder / "loads.csv")
    _write_paper_table(analysis.points, folder)
    if analysis.setup.is_one_of_several:
        write_table(ratios_of_points(analysis), folder / "ratios.csv")
    write_table(listed_influence(analysis), folder / "influence.csv")
    if analysis.modes:
        loads = stacked({mode: by_point(own, filed_loads) for mode, own in analysis.modes.items()}, "mode")
        write_table(loads, folder / "modes.csv")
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
    if study.is_joint:
        save_joint(study, folder / "fit.nc")
    _write_paper_table(study.by_name(), folder)
    _write_loads(study, folder)


@_write_results.register
def _write_by_value(study: ByValueStudy, folder: Path) -> None:
    """A file's number is that of its value in the result, and keeps apart values that are spelt alike."""
    for number, (value, analysis) in enumerate(study.analyses.items(), 1):
        save_analysis(analysis, folder / f"fit-by-{number}-{re.sub(r'[^A-Za-z0-9.]+', '_', value)[:40]}.nc")
    _write_paper_table(study.by_name(), folder)
    write_table(study.tests, folder / "by-tests.csv")
    write_table(study.ratios, folder / "by-ratios.csv")
    _write_loads(study, folder)


@_write_results.register
def _write_ranking(study: MetricStudy, folder: Path) -> None:
    write_table(study.ranking, folder / "ranking.csv")
    if study.combined:
        write_table(study.combined.critical, folder / "critical.csv")


@_write_results.register
def _write_population(population: Population, folder: Path) -> None:
    write_table(population.table, folder / "mean-risk.csv")


@_write_results.register
def _write_validation(study: ValidationStudy, folder: Path) -> None:
    write_table(study.scores, folder / "scores.csv")
    write_table(study.calibration, folder / "calibration.csv")


@_write_results.register
def _write_simulation(performance: Performance, folder: Path) -> None:
    write_table(performance.table, folder / "simulation.csv")


@_write_results.register
def _write_survivor(study: SurvivorStudy, folder: Path) -> None:
    """The saved fit is that of a new specimen, as ever."""
    save_analysis(study.analysis, folder / "fit.nc")
    write_table(without_flattery(study.judged_table).assign(given=study.given), folder / "loads.csv")


@_write_results.register
def _write_forecast(forecast: FleetForecast, folder: Path) -> None:
    write_table(forecast.table, folder / "forecast.csv")


@_write_results.register
def _write_demonstration(plan: DemonstrationPlan, folder: Path) -> None:
    write_table(plan.table, folder / "plans.csv")


def _write_paper_table(analyses: Mapping[str, Analysis], folder: Path) -> None:
    if any(each.estimators for each in analyses.values()):
        write_whole(folder / "table.tex", latex_of(paper_table(analyses)))


def _write_loads(study: FamilyStudy | SeverityStudy | ByValueStudy, folder: Path) -> None:
    if any(available_bands(analysis) for analysis in study.analyses.values()):
        write_table(without_flattery(study.reported_loads()), folder / "loads.csv")
