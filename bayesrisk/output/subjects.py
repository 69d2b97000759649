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
