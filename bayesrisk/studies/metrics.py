"""Candidate loads, ranked by how well each predicts who was injured.

The ranking is by the Brier score of each specimen under the curve fitted without it. That score is about one outcome,
injured or not, whichever load predicts it. The likelihood is too while all rows are yes/no. An exact row's likelihood
is a density of its own load, in that load's unit, so there lnL and ArviZ's leave-one-out cannot compare loads.

One load wins only if it beats every other by more than the error of their paired difference allows. Else they tie.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from bayesrisk._errors import Notice, note
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk._words import listed
from bayesrisk.analysis.json_values import FORMAT, plain, versions
from bayesrisk.analysis.notices import fit_notices, gravest_first, said_once
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.studies.combined_load import CombinedLoad
from bayesrisk.studies.held_out import HeldOut, held_out
from bayesrisk.studies.scores import Difference, Predictions, auroc_difference, mean_difference

# The two-sided level at which the best load must beat each other one. Left-out scores share their fits, so their
# paired error is too small; this level keeps wrong winners under one series in ten.
_LEVEL = 0.02
# A candidate that is all but useless is what a ranking is there to find.
_EXPECTED = ("weak-trend", "falling-hazard", "no-mle")


@dataclass(frozen=True, eq=False)
class MetricStudy:
    """`analyses` are by column, and hold the same entries in the same order."""

    analyses: Mapping[str, Analysis]
    combined: CombinedLoad | None = None

    @property
    def first(self) -> Analysis:
        """Stands for what all of them share."""
        return next(iter(self.analyses.values()))

    @property
    def has_exact_rows(self) -> bool:
        return not self.first.model.rows.is_binary

    @cached_property
    def _held_out(self) -> dict[str, HeldOut]:
        return {name: held_out(analysis) for name, analysis in self.analyses.items()}

    def _predictions(self, name: str, logits: Array) -> Predictions:
        analysis = self.analyses[name]
        return Predictions(logits[analysis.setup.index], np.isfinite(analysis.data.upper), analysis.data.count)

    def _elpd(self, analysis: Analysis) -> Array:
        """Of each entry's one specimen; NaN where it cannot rank."""
        loo = None if self.has_exact_rows else analysis.loo
        return np.full(len(analysis.data), np.nan) if loo is None else loo.elpd[analysis.setup.index]

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """Each difference is how far a load is behind the one with the best left-out Brier score."""
        fitted = {name: self._predictions(name, each.fitted) for name, each in self._held_out.items()}
        left_out = {name: self._predictions(name, each.left_out) for name, each in self._held_out.items()}
        elpds = {name: self._elpd(analysis) for name, analysis in self.analyses.items()}
        order = sorted(self.analyses, key=lambda name: left_out[name].brier)
        best, count, lines = order[0], self.first.data.count, []
        for name in order:
            analysis, own = self.analyses[name], left_out[name]
            differences = {
                "brier": mean_difference(own.squared_errors - left_out[best].squared_errors, count),
                "logscore": _total(left_out[best].log_chances, own.log_chances, count),
                "auroc": auroc_difference(fitted[best], fitted[name]),
                "elpd": _total(elpds[best], elpds[name], count),
            }
            line = {
                "metric": name,
                "status": analysis.estimate.status.value,
                "loglik": np.nan if self.has_exact_rows else analysis.estimate.loglik,
                "brier": fitted[name].brier,
                "auroc": fitted[name].auroc,
                "gamma": fitted[name].gamma,
                "loo_brier": own.brier,
                "loo_logscore": own.logscore,
                "elpd": float(count @ elpds[name]),
            }
            for score, (value, error) in differences.items():
                line |= {f"{score}_difference": value, f"{score}_difference_se": error}
            lines.append(line | {"steadied_fits": self._held_out[name].steadied})
        table = pd.DataFrame(lines)
        limit = special.stdtrit(max(count.sum() - 1, 1), 1 - _LEVEL / 2) * table["brier_difference_se"]
        return table.assign(tied=~(table["brier_difference"] > limit))

    @property
    def tied(self) -> list[str]:
        """The best load, and those that it does not clearly beat."""
        return self.ranking.loc[self.ranking["tied"], "metric"].tolist()

    @property
    def winner(self) -> str | None:
        return self.tied[0] if len(self.tied) == 1 else None

    def answer(self) -> str:
        best, second = self.ranking.iloc[0], self.ranking.iloc[1]
        margin = (
            f"Its left-out Brier score is {best['loo_brier']:.3f}, and that of {second['metric']} is worse by "
            f"{second['brier_difference']:.3f} ± {second['brier_difference_se']:.3f}."
        )
        if self.winner:
            said = f"{self.winner} predicts injury best. {margin}"
        else:
            said = f"No load is clearly the best: {listed(self.tied)} tie. {best['metric']} is slightly ahead. {margin}"
        if self.has_exact_rows:
            said += (
                "\nSome loads at failure were measured, so each likelihood is of another variable, and neither lnL nor "
                "ArviZ's leave-one-out can rank them. The scores count such a specimen as injured at that load."
            )
        return said

    def notices(self) -> list[Notice]:
        by_name = {name: fit_notices(analysis) for name, analysis in self.analyses.items()}
        for name, own in by_name.items():
            if name != self.ranking["metric"].iloc[0]:
                own[:] = [note(each.code, each.message) if each.code in _EXPECTED else each for each in own]
        notices = said_once(by_name)
        if self.winner is None:
            message = f"The data cannot tell these loads apart: {listed(self.tied, 12)}."
            notices.insert(0, Notice("metrics-tie", f"{message} Choose on physical grounds, or test more specimens."))
        return gravest_first([*notices, *(self.combined.notices() if self.combined else [])])

    def document(self) -> dict[str, Any]:
        first = self.first
        return plain(
            {
                "format": FORMAT,
                "family": first.family,
                "answer": {"method": "loo_brier", "text": self.answer()},
                "data": first.data.counts,
                "covariates": first.setup.specification.covariates,
                "at": first.setup.at,
                "level": first.options.level,
                "seed": first.options.seed if first.has_posterior else None,
                "metrics": self.ranking,
                "winner": self.winner,
                "combined": self.combined.summary() if self.combined else None,
                "warnings": self.notices(),
                "versions": versions(first.has_posterior),
            }
        )


def _total(better: Array, worse: Array, count: Array) -> Difference:
    """For a score that is a sum over specimens."""
    with np.errstate(invalid="ignore"):
        mean, error = mean_difference(better - worse, count)
    return Difference(mean * count.sum(), error * count.sum())
