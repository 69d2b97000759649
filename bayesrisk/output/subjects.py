"""What output can be made of. To add a kind, give it an outline, a main figure and its files for --out."""

from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.planning.demonstration import DemonstrationPlan
from bayesrisk.planning.performance import Performance
from bayesrisk.planning.programme import RunningSeries
from bayesrisk.studies.by_value import ByValueStudy
from bayesrisk.studies.families import FamilyStudy
from bayesrisk.studies.forecast import FleetForecast
from bayesrisk.studies.metrics import MetricStudy
from bayesrisk.studies.population import Population
from bayesrisk.studies.severities import SeverityStudy
from bayesrisk.studies.survivor import SurvivorStudy
from bayesrisk.studies.validation import ValidationStudy

Decision = SurvivorStudy | FleetForecast | RunningSeries | DemonstrationPlan
AnsweringStudy = FamilyStudy | MetricStudy | ByValueStudy | Population | ValidationStudy | Decision
Subject = Analysis | SeverityStudy | Performance | AnsweringStudy


def analysis_of(subject: Subject) -> Analysis | None:
    """The one whose words and sizes the output has. A ranking has several loads, and a simulation none."""
    if isinstance(subject, FamilyStudy | ByValueStudy):
        return subject.first
    if isinstance(subject, Population | ValidationStudy | SurvivorStudy | FleetForecast | RunningSeries):
        return subject.analysis
    if isinstance(subject, SeverityStudy):
        return subject.lowest
    return subject if isinstance(subject, Analysis) else None
