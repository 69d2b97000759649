"""What a curve shows when it is applied to a population, or scored on new tests."""

from bayesrisk._words import percent
from bayesrisk.analysis.precision import supported_lines
from bayesrisk.model.parameters import Link
from bayesrisk.output.blocks import Depth, Outline, Section, grid_of
from bayesrisk.output.outlines.loads import curve_subtitle
from bayesrisk.studies.population import Population
from bayesrisk.studies.validation import ValidationStudy


def population_outline(population: Population, depth: Depth) -> Outline:
    lines = supported_lines(population.analysis, population.table, Link.LOGIT).to_dict("records")
    grid = grid_of(lines, {"method": "band", "estimate": "mean risk", "lower": "lower", "upper": "upper"}, digits=3)
    sections = [Section(f"Mean risk, with {percent(population.level)} limits", [grid])]
    return Outline(
        "Risk in a population", curve_subtitle(population.analysis), sections, population.notices(), population.answer()
    )


def validation_outline(study: ValidationStudy, depth: Depth) -> Outline:
    scores = {"method": "curve", "observed": "injured", "expected": "expected", "p_value": "p", "brier": "Brier"}
    scores |= {"logscore": "log score", "auroc": "AUROC", "gamma": "gamma"}
    classes = {"method": "curve", **{name: name for name in ("specimens", "predicted", "observed", "lower", "upper")}}
    sections = [
        Section("Scores", [grid_of(study.scores.to_dict("records"), scores, digits=3)]),
        Section(
            f"Shares injured by predicted risk, with {percent(study.level)} limits",
            [grid_of(study.calibration.to_dict("records"), classes, digits=2)],
            Depth.VERBOSE,
        ),
    ]
    return Outline("The curve on new tests", curve_subtitle(study.analysis), sections, study.notices(), study.answer())
