"""What the curves of each value of a column show."""

from bayesrisk._words import percent
from bayesrisk.analysis.document import shown_document
from bayesrisk.analysis.tables import stacked
from bayesrisk.model.covariates import describe_point
from bayesrisk.output.blocks import Depth, Outline, Section, grid_of
from bayesrisk.output.outlines.loads import loads_grid, ratios_grid, shown_loads_table
from bayesrisk.output.outlines.methods_section import REPRODUCTION, reproduction
from bayesrisk.output.outlines.paper_table import paper_blocks
from bayesrisk.output.outlines.severities import answers_of, details_of_each
from bayesrisk.studies.by_value import ByValueStudy

_TESTS = {"location": "one location, given one sigma", "sigma": "one sigma", "curve": "one curve"}


def by_value_outline(study: ByValueStudy, depth: Depth) -> Outline:
    first, level = study.first, percent(study.first.options.level)
    loads = stacked({value: shown_loads_table(analysis) for value, analysis in study.analyses.items()}, "value")
    tests = [line | {"test": _TESTS[line["test"]]} for line in study.tests.to_dict("records")]
    ratios = study.supported_ratios
    of_tests = {"test": "", "lr": "likelihood ratio", "df": "df", "p_value": "p"}
    reference = next(iter(study.analyses))
    sections = [
        Section(
            "Tests of what they have in common", [grid_of(tests, of_tests, digits=3)] if tests else ["There are none."]
        ),
        Section(
            f"Loads over those of {reference}, with {level} limits",
            [ratios_grid(ratios, study.column)] if len(ratios) else [],
        ),
        Section(
            f"Loads, with {level} limits",
            loads_grid(loads, {"value": study.column}) if len(loads) else [],
            Depth.VERBOSE,
        ),
        Section("How the rows were read", [repr(study.pooled.data)]),
    ]
    if depth > Depth.BRIEF:
        command = reproduction(first, shown_document(first), by=study.column)
        sections.append(Section("A table for a paper", paper_blocks(study.by_name()), Depth.REPORT))
        sections += [*details_of_each(study.by_name()), Section(REPRODUCTION, command, Depth.REPORT)]
    sizes = ", ".join(f"{analysis.data.specimens:,} of {value}" for value, analysis in study.analyses.items())
    where = f"; at {describe_point(first.setup.at)}" if first.setup.at else ""
    answer = f"{study.answer()}\n{answers_of(study.analyses)}"
    title = f"Risk curves of {first.words.name}, by {study.column}"
    return Outline(title, f"{first.model.curve.title}; {sizes}{where}", sections, study.notices(), answer)
