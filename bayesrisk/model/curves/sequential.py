"""The sequential, or continuation-ratio, model of severities (Tutz 1991).

A specimen that has reached one grouping goes on to the next with the chance Fⱼ(load). Each step is a yes/no curve of
its own, among those that reached the step before, so the likelihood is a product over the steps, and

    P(grade ≥ Kₖ) = F₁·F₂·…·Fₖ.

The curves cannot cross, and each has its own steepness.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.model.curves.base import Component
from bayesrisk.model.curves.composite import CompositeCurve
from bayesrisk.model.curves.likelihood import pointwise
from bayesrisk.model.curves.single import SingleCurve
from bayesrisk.model.distribution import Distribution
from bayesrisk.model.families import Family
from bayesrisk.model.operations import log1mexp
from bayesrisk.model.rows import Rows

_MOST_ITERATIONS = 100


@dataclass(frozen=True, eq=False, kw_only=True)
class SequentialCurve(CompositeCurve):
    """The labels are the groupings' K. Risks and loads are those of grouping number `shown`."""

    shown: int = 0

    def showing(self, grouping: int) -> Self:
        return replace(self, shown=grouping)

    @property
    def name(self) -> str:
        return self.members[0].name

    @property
    def title(self) -> str:
        return f"sequential {self.members[0].title}"

    @property
    def components(self) -> tuple[Component, ...]:
        """The steps up to the grouping that is shown."""
        return super().components[: self.shown + 1]

    @property
    def families(self) -> tuple[Family, ...]:
        return tuple(member.family for member in self.members)

    def bears_on(self, at: int, rows: Rows) -> Array:
        assert rows.grade is not None
        return rows.grade >= at

    def rows_of(self, at: int, rows: Rows) -> Rows:
        reached = rows.take(self.bears_on(at, rows))
        assert reached.grade is not None
        return replace(reached.with_outcomes(reached.grade > at), grade=None)

    def _steps(self, theta: Array, shift: Tensor) -> list[tuple[SingleCurve, Array, Tensor]]:
        return list(self.each(theta, shift))[: self.shown + 1]

    def log_risk(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        return np.sum([step.log_risk(own, moved, load) for step, own, moved in self._steps(theta, shift)], axis=0)

    def log_survival(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        return log1mexp(np.minimum(self.log_risk(theta, shift, load), -1e-300))

    def log_density(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        """By the product rule: the risk times the sum of each step's density over its own risk."""
        log_risk = self.log_risk(theta, shift, load)
        with np.errstate(invalid="ignore"):
            ratios = [
                step.log_density(own, moved, load) - step.log_risk(own, moved, load)
                for step, own, moved in self._steps(theta, shift)
            ]
            return np.where(log_risk == -np.inf, log_risk, log_risk + np.logaddexp.reduce(ratios, axis=0))

    def load(self, theta: Array, shift: Tensor, risk: Tensor) -> Array:
        """Every step must reach the risk, so the search starts where the last one does."""
        steps = [step.distribution(own, moved) for step, own, moved in self._steps(theta, shift)]
        y = np.max([step.y(risk) for step in steps], axis=0)
        return self.axis.restore(y if len(steps) == 1 else _where_the_product_reaches(steps, risk, y))

    def mean(self, theta: Array, shift: Tensor) -> Array:
        """A product of curves has no closed mean."""
        first, own, moved = self._steps(theta, shift)[0]
        return first.mean(own, moved) * (np.nan if self.shown else 1.0)

    def risk_score(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        """The first grouping is a plain curve, and keeps that curve's Wald limits."""
        if self.shown:
            return super().risk_score(theta, shift, load)
        first, own, moved = self._steps(theta, shift)[0]
        return first.risk_score(own, moved, load)

    def risk_of_score(self, score: Array) -> Array:
        return super().risk_of_score(score) if self.shown else self.members[0].risk_of_score(score)


@pointwise.register
def _pointwise(curve: SequentialCurve, theta: Array, rows: Rows, offset: Tensor = None) -> Array:
    values = np.zeros((*theta.shape[:-1], len(rows)))
    for at, (step, own, _) in enumerate(curve.each(theta, 0.0)):
        values[..., curve.bears_on(at, rows)] += pointwise(step, own, curve.rows_of(at, rows))
    return values


def _where_the_product_reaches(steps: list[Distribution], risk: Tensor, start: Array) -> Array:
    """The log of the product is concave in y, so from below, Newton's method rises to the root and never passes it."""
    y, log_risk = start.flatten(), np.broadcast_to(np.log(risk), start.shape).ravel()
    locations = np.array([np.broadcast_to(step.location, start.shape).ravel() for step in steps])
    factors = np.array([np.broadcast_to(step.factor, start.shape).ravel() for step in steps])
    open_ = np.flatnonzero(np.isfinite(y))
    for _ in range(_MOST_ITERATIONS):
        with np.errstate(all="ignore"):
            values, slopes, _ = steps[0].standard.cdf_terms((y[open_] - locations[:, open_]) / factors[:, open_])
            move = (log_risk[open_] - values.sum(axis=0)) / np.nansum(slopes / factors[:, open_], axis=0)
        y[open_] += np.where(np.isfinite(move), move, 0.0)
        open_ = open_[move > 1e-9 * factors[:, open_].min(axis=0) + 1e-14 * np.abs(y[open_])]
        if not len(open_):
            break
    return y.reshape(start.shape)
