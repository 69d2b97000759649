"""What each kind of result shows, as blocks of text and tables."""

from collections.abc import Sequence
from dataclasses import replace
from functools import singledispatch

from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.output.blocks import Outline, Picture, Section
from bayesrisk.output.outlines.fit import fit_outline
from bayesrisk.output.outlines.simulation import simulation_outline
from bayesrisk.output.outlines.studies import comparison_outline, severities_outline
from bayesrisk.output.subjects import Subject
from bayesrisk.planning.performance import Performance
from bayesrisk.studies.families import FamilyStudy
from bayesrisk.studies.severities import SeverityStudy


@singledispatch
def _outline_of(subject: Subject) -> Outline:
    raise TypeError(f"No outline is registered for {type(subject).__name__}.")


_outline_of.register(Analysis, fit_outline)
_outline_of.register(FamilyStudy, comparison_outline)
_outline_of.register(SeverityStudy, severities_outline)
_outline_of.register(Performance, simulation_outline)


def whole_outline(subject: Subject, more: Sequence[Section] = ()) -> Outline:
    """`more` sections follow the headline."""
    outline = _outline_of(subject)
    return replace(outline, sections=[outline.sections[0], *more, *outline.sections[1:]])


def brief_outline(subject: Subject) -> Outline:
    """Without the pictures, and the sections that only the report has."""
    outline = whole_outline(subject)
    sections = [
        Section(section.title, [block for block in section.blocks if not isinstance(block, Picture)])
        for section in outline.sections
        if section.in_brief
    ]
    return replace(outline, sections=sections)
