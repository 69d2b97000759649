"""What output can be made of. To add a kind, give it an outline, a main figure and its files for --out."""

from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.planning.performance import Performance
from bayesrisk.studies.by_value import ByValueStudy
from bayesrisk.studies.families import FamilyStudy
from bayesrisk.studies.metrics import MetricStudy
from bayesrisk.studies.population import Population
from bayesrisk.studies.severities import SeverityStudy
from bayesrisk.studies.validation import ValidationStudy

AnsweringStudy = MetricStudy | ByValueStudy | Population | ValidationStudy
Subject = Analysis | FamilyStudy | SeverityStudy | Performance | AnsweringStudy


def analysis_of(subject: Subject) -> Analysis | None:
    """The one whose words and sizes the output has. A ranking has several loads, and a simulation none."""
    if isinstance(subject, FamilyStudy | ByValueStudy):
        return subject.first
    if isinstance(subject, Population | ValidationStudy):
        return subject.analysis
    if isinstance(subject, SeverityStudy):
        return subject.lowest
    return subject if isinstance(subject, Analysis) else None
