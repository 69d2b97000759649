"""What a comparison of families shows."""

from typing import Any

from bayesrisk._words import listed, percent
from bayesrisk.analysis.answer import limits_name
from bayesrisk.analysis.grades import DOUBTED, without_flattery
from bayesrisk.analysis.precision import load_link, supported_lines
from bayesrisk.output.blocks import Block, Depth, Outline, Section, grid_of
from bayesrisk.output.outlines.loads import loads_grid, subtitle_of
from bayesrisk.output.outlines.methods_section import REPRODUCTION, reproduction
from bayesrisk.studies.families import FamilyStudy

_TWO_DECIMALS = ("loglik", "aic", "aicc", "elpd", "elpd_difference", "difference_se", "weight")


def comparison_outline(study: FamilyStudy, depth: Depth) -> Outline:
    result = study.document()
    analysis = study.first
    families = [
        line | {k: None if line[k] is None else f"{line[k]:.2f}" for k in _TWO_DECIMALS} for line in result["families"]
    ]
    columns = {"family": "family", "status": "MLE", "loglik": "lnL", "g": "G", "aic": "AIC", "aicc": "AICc"}
    by_loo = {
        "family": "family",
        "elpd": "elpd",
        "elpd_difference": "behind the best",
        "difference_se": "SE",
        "weight": "weight",
    }
    loads = without_flattery(study.reported_loads())
    for name, each in study.analyses.items():  # the average gets the digits of the least precise family
        loads = supported_lines(each, loads, load_link(each), loads["family"].isin([name, "average"]).to_numpy())
    remarks = _left_out_of_average(study)
    if (loads["grade"] == DOUBTED).any():
        remarks.append("For all of a family's warnings, fit it alone.")
    limits = "limits"
    if len(bands := set(study.bands.values())) == 1:  # the title names it, in place of a column
        limits, loads = f"{limits_name(bands.pop())} limits", loads.drop(columns="method")
    sections = [
        Section("Families, by AIC", [grid_of(families, columns, labels=2, digits=3)]),
        Section("Older and non-parametric curves", _older(result["older"], analysis.has_covariates)),
        Section(
            "Families, by leave-one-out",
            [grid_of(sorted(families, key=lambda line: -float(line["elpd"])), by_loo)] if families[0]["elpd"] else [],
        ),
        Section(
            f"Loads, with {percent(result['level'])} {limits}",
            [*loads_grid(loads, {"family": "family"}), *remarks] if len(loads) else [],
        ),
        Section("How the rows were read", [repr(analysis.data)]),
        Section(
            REPRODUCTION,
            reproduction(
                analysis, result, "compare", family=None, families=list(study.analyses) if study.are_named else None
            ),
            Depth.REPORT,
        ),
    ]
    title = f"Families of risk curves of {analysis.words.name}"
    return Outline(title, subtitle_of(analysis), sections, study.notices(), study.answer())


def _older(methods: list[dict[str, Any]], has_covariates: bool) -> list[Block]:
    lines = [line | {"loglik": None if line["loglik"] is None else f"{line['loglik']:.2f}"} for line in methods]
    columns = {"method": "method", "reason": "none, because", "loglik": "lnL", "g": "G", "mean": "mean", "sd": "sd"}
    grid = grid_of(lines, columns, labels=2, digits=3)
    return [grid, "These leave the covariates out."] if has_covariates else [grid]


def _left_out_of_average(study: FamilyStudy) -> list[Block]:
    left_out = [name for name in study.analyses if name not in study.averaged]
    if not study.has_average or not left_out:
        return []
    return [f"The average leaves out {listed(left_out)}, which give a risk below a load of 0."]
