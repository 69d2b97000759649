"""A fitted curve, scored on new yes/no tests that it has not seen.

The posterior predicts with its mean risk. Calibration is tested in the large: the injuries observed against those
expected, by a normal approximation whose variance holds both the specimens' own chance and the doubt about the curve.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from bayesrisk._errors import Notice
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk._words import counted
from bayesrisk.analysis.json_values import FORMAT, plain
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.posterior_questions import predictive_risk
from bayesrisk.analysis.prediction import Cases, lasting_warnings
from bayesrisk.bayes.draws import in_batches
from bayesrisk.model.methods import Estimator
from bayesrisk.studies.held_out import risk_logits
from bayesrisk.studies.scores import Predictions

_LEVEL = 0.01
_MOST_BINS = 8


@dataclass(frozen=True, eq=False)
class ValidationStudy:
    """`cases` has a row for each entry of the new tests, whose `weight` is its number of specimens."""

    analysis: Analysis
    cases: Cases
    injured: Array
    level: float

    @cached_property
    def predictions(self) -> dict[Estimator, Predictions]:
        analysis, (x, loads, back), found = self.analysis, self.cases.distinct, {}
        for estimator in analysis.estimators:
            if estimator is Estimator.MLE:
                logits = risk_logits(analysis.model.curve, analysis.estimate.theta, x, loads)
            else:
                logits = special.logit(predictive_risk(analysis, loads, x))
            found[estimator] = Predictions(logits[back], self.injured, self.cases.weight)
        return found

    def _variance(self, estimator: Estimator) -> float:
        """Of the number of injuries."""
        analysis, (x, loads, back) = self.analysis, self.cases.distinct
        count = np.bincount(back, self.cases.weight)
        if estimator is Estimator.MLE:
            curve, delta, risks = analysis.model.curve, analysis.bands.delta, analysis.mle_risk(loads, x)
            slopes = delta.slopes(lambda many: curve.at(many, x).risk(loads) @ count[:, None])
            return float(count @ (risks * (1 - risks)) + np.nan_to_num(delta.errors(slopes)[0]) ** 2)
        draws = analysis.posterior.draws
        expected, chance = np.zeros((2, len(draws.theta)))
        for some, some_x, some_loads in in_batches(x, loads):
            risks = draws.risk(some_x, some_loads)
            expected += risks @ count[some]
            chance += (risks * (1 - risks)) @ count[some]
        return float(chance.mean() + expected.var())

    @cached_property
    def scores(self) -> pd.DataFrame:
        """`brier_no_trend` is the score of one risk at all loads: the new tests' own share of injuries."""
        count, lines = self.cases.weight, []
        observed = float(count @ self.injured)
        share = observed / count.sum()
        for estimator, each in self.predictions.items():
            expected = float(count @ each.risk)
            excess = max(abs(observed - expected) - 0.5, 0.0) / np.sqrt(max(self._variance(estimator), 1e-300))
            lines.append(
                {
                    "method": estimator.value,
                    "specimens": int(count.sum()),
                    "observed": int(observed),
                    "expected": expected,
                    "p_value": float(2 * special.ndtr(-excess)),
                    "brier": each.brier,
                    "brier_no_trend": share * (1 - share),
                    "logscore": each.logscore,
                    "auroc": each.auroc,
                    "gamma": each.gamma,
                }
            )
        return pd.DataFrame(lines)

    @cached_property
    def calibration(self) -> pd.DataFrame:
        """Classes of about equal size by predicted risk, with Clopper and Pearson's limits on the share injured."""
        count, tables, tail = self.cases.weight, [], (1 - self.level) / 2
        classes = int(np.clip(np.sqrt(count.sum()), 1, _MOST_BINS))
        for estimator, each in self.predictions.items():
            cuts = np.quantile(each.risk, np.arange(1, classes) / classes, weights=count, method="inverted_cdf")
            member = np.unique(np.searchsorted(cuts, each.risk), return_inverse=True)[1]
            tested, injured, expected = (np.bincount(member, count * part) for part in (1.0, self.injured, each.risk))
            limits = {
                "lower": np.where(injured > 0, special.betaincinv(injured, tested - injured + 1, tail), 0.0),
                "upper": np.where(injured < tested, special.betaincinv(injured + 1, tested - injured, 1 - tail), 1.0),
            }
            shares = {"specimens": tested.astype(int), "predicted": expected / tested, "observed": injured / tested}
            tables.append(pd.DataFrame({"method": estimator.value, **shares, **limits}))
        return pd.concat(tables, ignore_index=True)

    def answer(self) -> str:
        line = self.scores.iloc[-1]
        verdict = "more than chance allows" if line["p_value"] < _LEVEL else "within chance"
        return (
            f"Of {counted(line['specimens'], 'new specimen')}, {line['observed']:,} were injured, and the curve "
            f"expected {line['expected']:,.1f}: the difference is {verdict} (p = {line['p_value']:.2g}). Its Brier "
            f"score is {line['brier']:.3f}, against {line['brier_no_trend']:.3f} for one risk at all loads; lower is "
            "better."
        )

    def notices(self) -> list[Notice]:
        notices, line = [*lasting_warnings(self.analysis), *self.cases.notices], self.scores.iloc[-1]
        if line["p_value"] < _LEVEL:
            side = "low" if line["observed"] > line["expected"] else "high"
            message = (
                f"The curve's risks are too {side} for the new tests. Check their units and specimens, or fit anew."
            )
            notices.insert(0, Notice("poor-fit", message))
        return notices

    def document(self) -> dict[str, Any]:
        return plain(
            {
                "format": FORMAT,
                "family": self.analysis.family,
                "answer": {"method": self.scores["method"].iloc[-1], "text": self.answer()},
                "level": self.level,
                "scores": self.scores,
                "calibration": self.calibration,
                "warnings": self.notices(),
            }
        )
