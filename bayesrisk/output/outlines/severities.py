"""What severity groupings show, fitted apart or as one model."""

from collections.abc import Mapping

from bayesrisk._words import percent
from bayesrisk.analysis.answer import loads_sentence, recommended_band
from bayesrisk.analysis.document import reported_warnings, shown_document
from bayesrisk.analysis.notices.advice import distrust, doubts_of
from bayesrisk.analysis.notices.joint import common_sigma
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.tables import stacked
from bayesrisk.output.blocks import Block, Depth, Outline, Picture, Section, grid_of
from bayesrisk.output.outlines import estimates, posterior, specimens
from bayesrisk.output.outlines.loads import loads_grid, shown_loads_table, subtitle_of
from bayesrisk.output.outlines.methods_section import REPRODUCTION, methods_paragraph, reproduction
from bayesrisk.output.outlines.paper_table import paper_blocks
from bayesrisk.studies.severities import SeverityStudy


def severities_outline(study: SeverityStudy, depth: Depth) -> Outline:
    analyses, lowest = study.by_name(), study.lowest
    loads = stacked({grade: shown_loads_table(analysis) for grade, analysis in study.analyses.items()}, "at_least")
    sections = [
        Section(
            f"Loads, with {percent(lowest.options.level)} limits",
            loads_grid(loads, {"at_least": f"{study.column} ≥"}) if len(loads) else ["No grouping has a curve."],
        ),
        Section("One steepness for all grades?", _common_sigma(lowest) if study.is_joint else []),
        Section("How the rows were read", [repr(each.data) for each in analyses.values()]),
    ]
    if depth > Depth.BRIEF:
        sections += _joint_details(study) if study.is_joint else details_of_each(analyses)
        sections.append(Section("A table for a paper", paper_blocks(analyses), Depth.REPORT))
        command = reproduction(lowest, shown_document(lowest), at_least=list(study.analyses))
        sections.append(Section(REPRODUCTION, command, Depth.REPORT))
    title = f"Risk curves of {lowest.words.name}, by severity"
    return Outline(
        title, f"{lowest.model.curve.title}; {subtitle_of(lowest)}", sections, study.notices(), answers_of(analyses)
    )


def answers_of(analyses: Mapping[str, Analysis]) -> str:
    """The first sentence of each one's answer, which has its loads; and whether those can be relied on."""
    return "\n".join(f"{name}: {_loads_and_trust(each)}" for name, each in analyses.items())


def _loads_and_trust(analysis: Analysis) -> str:
    notices = reported_warnings(analysis)
    band = recommended_band(analysis, notices)
    doubts = [] if band is None else doubts_of(band, notices)
    return f"{loads_sentence(analysis, notices)} {distrust(doubts, 'its cautions')}".rstrip()


def equations_of(analyses: Mapping[str, Analysis]) -> list[Block]:
    blocks: list[Block] = []
    for name, analysis in analyses.items():
        if own := estimates.equation_blocks(analysis, with_mle=False):
            blocks += [f"{name}. {own[0]}", *own[1:]]
    return blocks


def details_of_each(analyses: Mapping[str, Analysis]) -> list[Section]:
    """Of curves that were fitted apart."""
    results = {name: shown_document(analysis) for name, analysis in analyses.items()}
    lines = [
        {"name": name, "injured": each["data"]["specimens"] - each["data"]["uninjured"], **each["mle"]}
        | {key: value["estimate"] for key, value in each["mle"]["parameters"].items()}
        for name, each in results.items()
    ]
    first = next(iter(analyses.values()))
    parameters = {} if first.is_average else {name: name for name in first.model.curve.parameters.quantities}
    columns = {"name": "", "status": "MLE", "injured": "injured", **parameters, "loglik": "lnL", "g": "G"}
    methods = [f"{name}. {methods_paragraph(analyses[name], each)}" for name, each in results.items()]
    return [
        Section("The recommended curves", equations_of(analyses), Depth.VERBOSE),
        Section("Parameters", [grid_of(lines, columns, labels=2)], Depth.VERBOSE),
        Section("Methods", methods, Depth.REPORT),
    ]


def _common_sigma(lowest: Analysis) -> list[Block]:
    test = common_sigma(lowest)
    if test is None:
        return []
    return [
        f"Against a steepness for each, the likelihood ratio is {test.lr:.2f} on {test.df} degree"
        f"{'s' if test.df > 1 else ''} of freedom (p = {test.p_value:.2g})."
    ]


def _joint_details(study: SeverityStudy) -> list[Section]:
    lowest, result = study.lowest, shown_document(study.lowest)
    grades = [Picture("grades", "The chance of each grade at a load.")] if lowest.estimators else []
    details = {
        "The recommended curves": equations_of(study.by_name()),
        "Parameters": estimates.parameter_blocks(lowest, result),
        "Tests of the covariates": estimates.term_blocks(lowest),
    }
    for name, analysis in study.by_name().items():
        blocks = specimens.influence_blocks(analysis, shown_document(analysis))
        details[f"Influence on {name}"] = [block for block in blocks if not isinstance(block, Picture)]
    details |= {"Priors": posterior.priors_blocks(result), "Sampler": posterior.sampler_blocks(result)}
    return [
        Section("Each grade", grades, Depth.REPORT),
        *(Section(title, blocks, Depth.VERBOSE) for title, blocks in details.items()),
        Section("Methods", [methods_paragraph(lowest, result)], Depth.REPORT),
    ]
