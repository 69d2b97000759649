"""Scores of predicted risks against yes/no outcomes.

- The Brier score is the mean of (outcome − risk)², and the log score the sum of the log of the chance that was given
  to each outcome. Both are proper: no other prediction does better on average than the true risk.
- AUROC is the chance that an injured specimen has a higher risk than an uninjured one, a tie counting half. Goodman and
  Kruskal's gamma is the same among pairs without a tie, stretched to run from −1 to 1. Both see only the order.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from bayesrisk._types import Array


class Difference(NamedTuple):
    """Between two scores on the same specimens."""

    value: float
    error: float


@dataclass(frozen=True, eq=False)
class Predictions:
    """For `count` specimens each: the logit of the predicted risk, and whether they were `injured`."""

    logit: Array
    injured: Array
    count: Array

    @property
    def risk(self) -> Array:
        return special.expit(self.logit)

    @property
    def squared_errors(self) -> Array:
        return (self.injured - self.risk) ** 2

    @property
    def log_chances(self) -> Array:
        return special.log_expit(np.where(self.injured, self.logit, -self.logit))

    @property
    def brier(self) -> float:
        return float(np.average(self.squared_errors, weights=self.count))

    @property
    def logscore(self) -> float:
        return float(self.count @ self.log_chances)

    def _against_others(self) -> tuple[Array, Array]:
        """For each entry, the shares of the other outcome's specimens that are in the right order with it, and tied."""
        level = np.unique(self.logit, return_inverse=True)[1]
        with np.errstate(invalid="ignore"):
            hurt, spared = (
                np.bincount(level, self.count * side) / (self.count @ side) for side in (self.injured, ~self.injured)
            )
        in_order = np.where(self.injured, (np.cumsum(spared) - spared)[level], (1 - np.cumsum(hurt))[level])
        return in_order, np.where(self.injured, spared[level], hurt[level])

    def _mean_of_injured(self, values: Array) -> float:
        weights = self.count * self.injured
        return float(weights @ values / weights.sum()) if weights.any() else np.nan

    @property
    def placements(self) -> Array:
        in_order, tied = self._against_others()
        return in_order + tied / 2

    @property
    def auroc(self) -> float:
        """NaN if all specimens have one outcome, as is gamma."""
        return self._mean_of_injured(self.placements)

    @property
    def gamma(self) -> float:
        in_order, tied = map(self._mean_of_injured, self._against_others())
        return (2 * in_order + tied - 1) / (1 - tied) if tied < 1 else np.nan


def mean_difference(differences: Array, count: Array) -> Difference:
    """The mean over specimens, with its standard error."""
    specimens = count.sum()
    with np.errstate(invalid="ignore", divide="ignore"):
        mean = count @ differences / specimens
        return Difference(float(mean), float(np.sqrt(count @ (differences - mean) ** 2 / (specimens - 1) / specimens)))


def auroc_difference(first: Predictions, second: Predictions) -> Difference:
    """With the error of DeLong, DeLong and Clarke-Pearson (1988)."""
    differences = first.placements - second.placements
    of_injured, of_others = (
        mean_difference(differences[side], first.count[side]) for side in (first.injured, ~first.injured)
    )
    return Difference(of_injured.value, float(np.hypot(of_injured.error, of_others.error)))
