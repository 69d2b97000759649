"""The mean risk over a weighted table of people or exposures.

The risk is averaged within each curve, and the limits come from how that mean varies between curves. The mean of the
rows' own limits would be wrong, and the risk of the average person is not the average risk. Wald limits are symmetric
on the logit of the mean.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import Notice
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk._words import counted, percent
from bayesrisk.analysis.answer import limits_name
from bayesrisk.analysis.json_values import FORMAT, plain
from bayesrisk.analysis.notices.limits import invalid_bands
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.prediction import Cases
from bayesrisk.analysis.tables import available_bands
from bayesrisk.bayes.draws import Draws, in_batches
from bayesrisk.model.curves import Curve
from bayesrisk.model.methods import Band
from bayesrisk.model.parameters import Link
from bayesrisk.studies.trust import fits_doubts, inherited_warnings, with_distrust

# Curves × distinct rows. Beyond this the posterior's curves are thinned, but to no fewer than so many.
_MOST_WORK, _FEWEST_CURVES = 100_000_000, 1_000


@dataclass(frozen=True, eq=False)
class Population:
    """`cases.weight` is in any unit: only the shares count."""

    analysis: Analysis
    cases: Cases
    level: float

    @cached_property
    def _distinct(self) -> tuple[Array, Array, Array]:
        """Covariates, loads, and shares."""
        x, loads, back = self.cases.distinct
        return x, loads, np.bincount(back, self.cases.weight) / self.cases.weight.sum()

    def _mean(self, draws: Draws) -> Array:
        x, loads, shares = self._distinct
        total = np.zeros(len(draws.theta))
        for some, some_x, some_loads in in_batches(x, loads):
            total += draws.risk(some_x, some_loads) @ shares[some]
        return total

    @cached_property
    def table(self) -> pd.DataFrame:
        """`predictive` is the posterior mean: the share of the population that is expected to be injured."""
        analysis, lines = self.analysis, []

        def mean(curve: Curve, theta: Array) -> Array:
            return self._mean(Draws(curve, np.atleast_2d(theta))).reshape(*theta.shape[:-1], 1)

        if analysis.has_mle:
            lines.append((Band.WALD.value, *analysis.bands.wald_limits(mean, Link.LOGIT, self.level)[:, 0], np.nan))
        if analysis.has_posterior:
            draws = self._curves()
            means = self._mean(draws)
            lines.append((Band.POSTERIOR.value, *draws.summary(means[:, None], self.level)[:, 0], draws.mean(means)))
        return pd.DataFrame(lines, columns=["method", "estimate", "lower", "upper", "predictive"])

    def _curves(self) -> Draws:
        posterior, rows = self.analysis.posterior, len(self._distinct[1])
        if len(posterior.curves.theta) * rows <= _MOST_WORK:
            return posterior.curves
        draws = posterior.draws
        return draws.thinned(max(1, len(draws.theta) // max(_MOST_WORK // rows, _FEWEST_CURVES)))

    @cached_property
    def doubts(self) -> list[Notice]:
        """The fit's warnings that keep the answer from being trusted."""
        return fits_doubts(self.analysis, Band(self.table["method"].iloc[-1]))

    def answer(self) -> str:
        return with_distrust(self._sentence(), self.doubts)

    def _sentence(self) -> str:
        line = self.table.iloc[-1]
        kind = limits_name(Band(line["method"]))
        said = f"Over {counted(len(self.cases.rows), 'row')}, the mean risk is {percent(line['estimate'], 2)}"
        if np.isnan(line["lower"]):
            return f"{said}, without limits."
        limits = f"{percent(line['lower'], 2)} to {percent(line['upper'], 2)}"
        return f"{said} ({percent(self.level)} {kind} limits: {limits}). They allow for the curve, not for the weights."

    def notices(self) -> list[Notice]:
        wald = available_bands(self.analysis, [Band.WALD])
        inherited = inherited_warnings(self.analysis, self.doubts)
        return [*inherited, *self.cases.notices, *invalid_bands(self.analysis, wald)]

    def document(self) -> dict[str, Any]:
        cases = self.cases
        return plain(
            {
                "format": FORMAT,
                "family": self.analysis.family,
                "answer": {"method": self.table["method"].iloc[-1], "trusted": not self.doubts, "text": self.answer()},
                "level": self.level,
                "rows": len(cases.rows),
                "share_extrapolated": cases.weight @ cases.is_outside / cases.weight.sum(),
                "mean_risk": self.table,
                "warnings": self.notices(),
            }
        )
