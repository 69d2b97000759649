"""A curve for each severity grouping "grade ≥ K", as in section 4.1 of Ran, Koch and Mellander (1984).

Where each grouping is fitted apart, nothing keeps the curves in order, and a warning says where they cross. joint.py
fits one model instead.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import Notice
from bayesrisk._words import number
from bayesrisk.analysis.document import document_of, filed_loads, reported_warnings
from bayesrisk.analysis.json_values import FORMAT, plain
from bayesrisk.analysis.notices import gravest_first, said_once
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.tables import stacked
from bayesrisk.studies.joint import joint_summary
from bayesrisk.studies.what_if import shared_estimator

# A smaller excess of risk does not count as a crossing.
_SLIGHT = 1e-4


@dataclass(frozen=True, eq=False)
class SeverityStudy:
    """`analyses` are by K, rising. `column` is what the table calls the grade."""

    analyses: Mapping[float, Analysis]
    column: str

    @property
    def lowest(self) -> Analysis:
        return next(iter(self.analyses.values()))

    @property
    def is_joint(self) -> bool:
        return self.lowest.setup.specification.joint is not None

    def name(self, grade: float) -> str:
        return f"{self.column} ≥ {grade:g}"

    def by_name(self) -> dict[str, Analysis]:
        return {self.name(grade): analysis for grade, analysis in self.analyses.items()}

    def reported_loads(self) -> pd.DataFrame:
        return stacked({grade: filed_loads(analysis) for grade, analysis in self.analyses.items()}, "at_least")

    def notices(self) -> list[Notice]:
        if self.is_joint:
            return said_once({name: reported_warnings(analysis) for name, analysis in self.by_name().items()})
        notices = list(self._crossings())
        for name, analysis in self.by_name().items():
            notices += [each._replace(message=f"{name}: {each.message}") for each in reported_warnings(analysis)]
        return gravest_first(notices)

    def document(self) -> dict[str, Any]:
        fits = [{"at_least": grade, **document_of(analysis)} for grade, analysis in self.analyses.items()]
        joint = plain(joint_summary(self.lowest)) if self.is_joint else None
        return {"format": FORMAT, "joint": joint, "severities": fits, "warnings": plain(self.notices())}

    def _crossings(self) -> Iterator[Notice]:
        """A graver injury cannot be likelier than a milder one, but curves fitted apart may say so."""
        for (mild_name, mild), (grave_name, grave) in pairwise(self.by_name().items()):
            estimator = shared_estimator(mild, grave)
            if estimator is None:
                continue
            low, high = mild.tested_range
            loads = np.linspace(0 if mild.on_log_axis else low, high + (high - low), 1001)
            wrong = grave.central_risk(estimator, loads) > mild.central_risk(estimator, loads) + _SLIGHT
            if not wrong.any():
                continue
            where = "outside" if mild.is_extrapolated(loads[wrong]).all() else "within"
            start = number(loads[wrong][0], 3)
            stop = number(loads[wrong][-1], 3)
            span = f"above {start}" if wrong[-1] else f"from {start} to {stop}"
            message = (
                f"The curves cross, {where} the tested loads: {span}, {grave_name} is likelier than "
                f"{mild_name}, which cannot be. Give --joint sequential, whose curves cannot cross."
            )
            yield Notice("curves-cross", message)
