"""What a fit shows: the answer, the bands side by side, and then the detail."""

import pandas as pd

from bayesrisk._words import percent
from bayesrisk.analysis.document import Document, reported_answer, reported_warnings, shown_document
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.precision import supported_lines
from bayesrisk.analysis.ratios import ratios_of_points
from bayesrisk.analysis.tables import reported_typical_loads
from bayesrisk.model.covariates import describe_point
from bayesrisk.model.parameters import Link
from bayesrisk.output.blocks import Block, Depth, Outline, Picture, Section
from bayesrisk.output.curves import stress_of
from bayesrisk.output.outlines import estimates, posterior, specimens
from bayesrisk.output.outlines.loads import by_point, loads_grid, ratios_grid, shown_loads_table, subtitle_of
from bayesrisk.output.outlines.methods_section import REPRODUCTION, methods_paragraph, reproduction
from bayesrisk.output.outlines.paper_table import paper_blocks

_COMPARISON = "Loads under other priors"
# The sections that are about the first value of --at alone.
_AT_ONE_POINT = (
    _COMPARISON,
    "Mean threshold",
    "Loads averaged over families",
    "Influence",
    "Sensitivity to the priors",
)


def fit_outline(analysis: Analysis, depth: Depth) -> Outline:
    sections = [
        Section(f"Loads, with {percent(analysis.options.level)} limits", _loads(analysis)),
        Section(f"Loads over those at {next(iter(analysis.points))}", _ratios(analysis)),
        Section("Loads of each mode alone", _modes(analysis)),
        Section("Weights of the families", estimates.weight_blocks(analysis)),
        Section(_COMPARISON, posterior.comparison_blocks(analysis) if analysis.options.compare_priors else []),
        Section("How the rows were read", [repr(analysis.data)]),
    ]
    if depth > Depth.BRIEF:
        sections += _details(analysis, shown_document(analysis), depth)
    words = analysis.words
    title = f"{analysis.model.curve.title} risk curve of {words.name}{f', for {words.injury}' if words.injury else ''}"
    title += ", by your own model" * analysis.is_own
    answer = reported_answer(analysis)["text"]
    return Outline(title[0].upper() + title[1:], subtitle_of(analysis), sections, reported_warnings(analysis), answer)


def _details(analysis: Analysis, result: Document, depth: Depth) -> list[Section]:
    group = analysis.setup.specification.group
    details = {
        "The recommended curve": estimates.equation_blocks(analysis, with_mle=depth is Depth.REPORT),
        f"Loads for a typical {group}": _typical_group(analysis),
        "Parameters": estimates.parameter_blocks(analysis, result),
        "Tests of the covariates": estimates.term_blocks(analysis),
        "Mean threshold": estimates.mean_blocks(analysis),
        "Loads averaged over families": estimates.across_blocks(analysis),
        "Influence": specimens.influence_blocks(analysis, result),
        "Priors": posterior.priors_blocks(result),
        "Sampler": posterior.sampler_blocks(result),
    }
    of_the_report: dict[str, list[Block]] = {
        _COMPARISON: [] if analysis.options.compare_priors else posterior.comparison_blocks(analysis),
        "Sensitivity to the priors": posterior.sensitivity_blocks(analysis, result),
        "Checks of the curve": _checks(analysis, result),
        "A table for a paper": paper_blocks(analysis.points),
        "Methods": [methods_paragraph(analysis, result)],
        REPRODUCTION: reproduction(analysis, result),
        "The specimens": specimens.specimens_blocks(analysis),
    }
    where = f", at {describe_point(analysis.setup.at)}" * analysis.setup.is_one_of_several
    return [
        Section(title + where * (title in _AT_ONE_POINT), blocks, own_depth)
        for own_depth, sections in ((Depth.VERBOSE, details), (Depth.REPORT, of_the_report))
        for title, blocks in sections.items()
    ]


def _loads(analysis: Analysis) -> list[Block]:
    table = by_point(analysis, shown_loads_table)
    whose = ["The posterior is your own model's; the other bands are the plain model's."] * analysis.is_own
    return [*loads_grid(table), *whose] if len(table) else ["There are none."]


def _ratios(analysis: Analysis) -> list[Block]:
    if not analysis.setup.is_one_of_several or not len(table := ratios_of_points(analysis)):
        return []
    return [ratios_grid(supported_lines(analysis, table, Link.LOG), "at")]


def _modes(analysis: Analysis) -> list[Block]:
    """By the one method that is recommended for each. The JSON has the others."""
    tables = []
    for mode, own in analysis.modes.items():
        table = by_point(own, shown_loads_table)
        tables.append(table[table["recommended"]].assign(mode=mode))
    if not any(map(len, tables)):
        return []
    table = pd.concat(filter(len, tables)).sort_values("risk", kind="stable")
    return [
        *loads_grid(table, {"mode": "mode"}),
        "These hold if the other modes were removed, and if the modes are independent, which no table can show.",
        Picture("modes", "The risk of each mode alone, and of any."),
    ]


def _typical_group(analysis: Analysis) -> list[Block]:
    if reported_typical_loads(analysis) is None:
        return []
    group = analysis.setup.specification.group
    return [
        *loads_grid(by_point(analysis, lambda own: shown_loads_table(own, reported_typical_loads(own)))),
        f"This is the curve within a {group} of average strength, and the one that a prior on a load is about. The "
        f"curve above is for a new {group} of unknown strength, so it is flatter; use that one to set a limit.",
    ]


def _checks(analysis: Analysis, result: Document) -> list[Block]:
    blocks: list[Block] = []
    if result["predictive_check"]:
        blocks.append(Picture("predictive", "Injuries observed, and those predicted for the same tests."))
    if analysis.estimators:
        blocks.append(Picture("hazard", "The hazard: how quickly specimens that have withstood a load give way."))
        if stress_of(analysis):
            blocks.append(Picture("life-stress", "The loads at the reported risks, against a covariate."))
        if not analysis.has_covariates:
            blocks.append(Picture("probability", "The non-parametric estimate on the family's probability scale."))
    return blocks
