"""What each kind of result shows, as blocks of text and tables."""

from collections.abc import Sequence
from dataclasses import replace
from functools import singledispatch

from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.output.blocks import Depth, Outline, Section
from bayesrisk.output.outlines.by_value import by_value_outline
from bayesrisk.output.outlines.decisions import DECISION_OUTLINES
from bayesrisk.output.outlines.families import comparison_outline
from bayesrisk.output.outlines.fit import fit_outline
from bayesrisk.output.outlines.new_tables import population_outline, validation_outline
from bayesrisk.output.outlines.ranking import ranking_outline
from bayesrisk.output.outlines.severities import severities_outline
from bayesrisk.output.outlines.simulation import simulation_outline
from bayesrisk.output.subjects import Subject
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
    first, *others = [section for section in outline.down_to(depth) if section.blocks]
    return replace(outline.led_by(more), sections=[first, *(each for each in more if each.blocks), *others])
