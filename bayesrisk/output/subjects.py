"""What output can be made of. To add a kind, give it an outline, a main figure and its files for --out."""

from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.planning.performance import Performance
from bayesrisk.studies.families import FamilyStudy
from bayesrisk.studies.severities import SeverityStudy

Subject = Analysis | FamilyStudy | SeverityStudy | Performance
