"""The classical measures of influence, for one specimen of each of the model's rows.

They are those of Weissfeld and Schneider (1990). Deletion refits without the specimen. The likelihood
displacement is twice the fall of the whole log-likelihood at that refit, and dfbetas is the deletion in
standard errors.
"""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from bayesrisk._lazy import cached_property
from bayesrisk._parallel import Runner
from bayesrisk._types import Array
from bayesrisk.classical.estimate import Estimate, NoMaximum
from bayesrisk.classical.mle import find_peak
from bayesrisk.influence import glm, one_step
from bayesrisk.influence.curvature import Curvature, curvatures
from bayesrisk.influence.target import Target
from bayesrisk.model.derivatives import Derivatives, derivatives
from bayesrisk.model.likelihood import loglik
from bayesrisk.model.numerics import jacobian
from bayesrisk.model.setup import Setup
from bayesrisk.model.specification import Model

MEASURES = ("deletion", "one_step", "one_step_glm", "empirical", "dfbetas", "displacement")

# Refits × rows, by default. Among more rows one weighs little, so that the one-step values are all but exact.
_REFIT_WORK = 40_000

# Rows of the model, and how many specimens of each.
Omitted = tuple[tuple[int, float], ...]


def without(model: Model, omitted: Omitted) -> Model:
    index, specimens = np.array(omitted).T
    return model.with_rows(model.rows.less(index.astype(int), specimens))


class Deletion(NamedTuple):
    """θ without some specimens, and the likelihood displacement; both are NaN where the MLE vanishes.

    For several deletions, each has a further first axis.
    """

    theta: Array
    displacement: Array

    @property
    def vanishes(self) -> Array:
        return np.isnan(self.displacement)


def refit(model: Model, estimate: Estimate, omitted: Omitted) -> Deletion:
    peak = find_peak(without(model, omitted), estimate.theta)
    if isinstance(peak, NoMaximum):
        return Deletion(np.full(len(estimate.theta), np.nan), np.array(np.nan))
    return Deletion(peak.point, np.maximum(0.0, 2 * (estimate.loglik - loglik(model.curve, peak.point, model.rows))))


@dataclass(frozen=True, eq=False)
class ClassicalInfluence:
    setup: Setup
    estimate: Estimate
    max_refits: int | None
    runner: Runner

    @cached_property
    def _local(self) -> Derivatives:
        return derivatives(self.setup.model.curve, self.estimate.theta, self.setup.model.rows)

    @cached_property
    def _empirical_steps(self) -> Array:
        return one_step.empirical(self._local, self.estimate.covariance)

    @cached_property
    def _newton_steps(self) -> Array:
        return one_step.newton_step(self._local, self.estimate.covariance)

    @cached_property
    def _rough_displacement(self) -> Array:
        steps = self._newton_steps
        return np.abs(np.einsum("ij,ij->i", steps @ self._local.total()[2], steps))

    @cached_property
    def curvatures(self) -> dict[str, Curvature]:
        return curvatures(self.setup, self.estimate.theta, self._local, self.estimate.covariance)

    @cached_property
    def _refits(self) -> dict[int, Deletion]:
        return {}

    @property
    def refit_budget(self) -> int:
        model = self.setup.model
        if self.max_refits is not None:
            return self.max_refits
        members = model.members
        is_quick = all(member.is_concave for member in members)
        work = len(model.rows) * (1 + len(model.curve.columns) / 10) * (len(members) if is_quick else 1)
        return max(int(_REFIT_WORK / work), 10 if is_quick else 5)

    def refitted(self, rows: Array) -> Deletion:
        """`refit` for one specimen of each of the rows."""
        model = self.setup.model
        new = [int(row) for row in rows if row not in self._refits]
        found = self.runner.map(partial(refit, model, self.estimate), [((row, 1.0),) for row in new], "Refits")
        self._refits.update(zip(new, found, strict=True))
        thetas = np.reshape([self._refits[row].theta for row in rows], (len(rows), model.curve.size))
        return Deletion(thetas, np.array([self._refits[row].displacement for row in rows]))

    @cached_property
    def _known_glm_steps(self) -> dict[int, Array]:
        return {}

    def _glm_steps(self, rows: Array) -> Array:
        model, known = self.setup.model, self._known_glm_steps
        new = np.array([row for row in rows.tolist() if row not in known], dtype=int)
        known.update(zip(new.tolist(), glm.glm_step(model, self.estimate.theta, new), strict=True))
        return np.reshape([known[row] for row in rows.tolist()], (len(rows), model.curve.size))

    def error(self, target: Target) -> float:
        slope = jacobian(target, self.estimate.theta)
        return float(np.sqrt(slope @ self.estimate.covariance @ slope)) or np.nan

    def measures(self, target: Target) -> dict[str, Array]:
        """Where the MLE vanishes without a specimen, its deletion, dfbetas and displacement are infinite.

        Rows that were not refitted have no deletion, and the other two come from the one-step estimate.
        """
        model, theta = self.setup.model, self.estimate.theta
        slope = jacobian(target, theta)
        found = {name: np.full(len(model.rows), np.nan) for name in MEASURES}
        found["empirical"] = self._empirical_steps @ slope
        found["one_step"] = self._newton_steps @ slope
        found["displacement"] = self._rough_displacement.copy()

        # Half of the budget goes by the effect on the target, half by the effect on the whole fit.
        ranks = [
            np.argsort(np.argsort(-np.nan_to_num(np.abs(found[n]), nan=np.inf))) for n in ("one_step", "displacement")
        ]
        chosen = np.sort(np.argsort(np.minimum(*ranks), kind="stable")[: self.refit_budget])
        refits = self.refitted(chosen)
        vanishes = refits.vanishes
        found["deletion"][chosen[~vanishes]] = target(theta) - target(refits.theta[~vanishes])
        found["deletion"][np.isinf(found["deletion"])] = np.nan  # without the specimen, the ceiling is under the risk
        found["deletion"][chosen[vanishes]] = np.copysign(np.inf, found["empirical"][chosen[vanishes]])
        found["displacement"][chosen] = np.where(vanishes, np.inf, refits.displacement)
        if glm.is_defined(model):
            found["one_step_glm"][chosen] = self._glm_steps(chosen) @ slope
        effect = np.where(np.isnan(found["deletion"]), found["one_step"], found["deletion"])
        found["dfbetas"] = effect / self.error(target)
        return found
