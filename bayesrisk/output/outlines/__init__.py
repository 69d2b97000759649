"""What each kind of result shows, as blocks of text and tables."""

from collections.abc import Sequence
from dataclasses import replace
from functools import singledispatch

from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.output.blocks import LOAD, Block, Depth, Grid, Outline, Picture, Section, Verbatim
from bayesrisk.output.outlines.by_value import by_value_outline
from bayesrisk.output.outlines.decisions import DECISION_OUTLINES
from bayesrisk.output.outlines.families import comparison_outline
from bayesrisk.output.outlines.fit import fit_outline
from bayesrisk.output.outlines.methods_section import with_further_flags
from bayesrisk.output.outlines.new_tables import population_outline, validation_outline
from bayesrisk.output.outlines.ranking import ranking_outline
from bayesrisk.output.outlines.severities import severities_outline
from bayesrisk.output.outlines.simulation import simulation_outline
from bayesrisk.output.subjects import Subject, analysis_of
from bayesrisk.planning.performance import Performance
from bayesrisk.studies.by_value import ByValueStudy
from bayesrisk.studies.families import FamilyStudy
from bayesrisk.studies.metrics import MetricStudy
from bayesrisk.studies.population import Population
from bayesrisk.studies.severities import SeverityStudy
from bayesrisk.studies.validation import ValidationStudy


@singledispatch
def _outline_of(subject: Subject, depth: Depth) -> Outline:
    raise TypeError(f"No outline is registered for {type(subject).__name__}.")


_outline_of.register(Analysis, fit_outline)
_outline_of.register(FamilyStudy, comparison_outline)
_outline_of.register(SeverityStudy, severities_outline)
_outline_of.register(MetricStudy, ranking_outline)
_outline_of.register(ByValueStudy, by_value_outline)
_outline_of.register(Population, population_outline)
_outline_of.register(ValidationStudy, validation_outline)
_outline_of.register(Performance, simulation_outline)
for _kind, _outline in DECISION_OUTLINES.items():
    _outline_of.register(_kind, _outline)


def outline_of(subject: Subject, more: Sequence[Section] = (), depth: Depth = Depth.REPORT) -> Outline:
    """Without empty sections. `more` sections follow the headline.

    Short of the report, the sections that only it has are left out, and need not be computed.
    """
    outline = _outline_of(subject, depth)
    first, *others = [with_further_flags(section, more) for section in outline.down_to(depth) if section.blocks]
    sections = [first, *(each for each in more if each.blocks), *others]
    return _in_own_words(subject, replace(outline.led_by(more), sections=sections))


def outline_and_more(subject: Subject, more: Sequence[Section], depth: Depth) -> tuple[Outline, Sequence[Section]]:
    """For a screen, which places the `more` sections itself."""
    outline = _in_own_words(subject, outline_of(subject, depth=depth).led_by(more))
    return outline, _in_own_words(subject, Outline("", "", more)).sections


def _in_own_words(subject: Subject, outline: Outline) -> Outline:
    """With the load's unit in the headings of tables, and for life data its words."""
    if (analysis := analysis_of(subject)) is None:
        return outline
    words = analysis.words

    def heading(text: str) -> str:
        if isinstance(text, Verbatim):
            return text
        return {LOAD: words.heading, "mean": words.with_unit("mean")}.get(text) or words.reworded(text)

    def reworded(block: Block) -> Block:
        if isinstance(block, Grid):
            return replace(block, header=list(map(heading, block.header)))
        if isinstance(block, Picture):
            return replace(block, caption=words.reworded(block.caption))
        return words.reworded(block) if isinstance(block, str) else block

    sections = [
        replace(each, title=words.reworded(each.title), blocks=list(map(reworded, each.blocks)))
        for each in outline.sections
    ]
    title, subtitle, answer = map(words.reworded, (outline.title, outline.subtitle, outline.answer))
    return Outline(title, subtitle, sections, list(map(words.notice, outline.warnings)), answer)
