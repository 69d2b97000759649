"""The search for a sequential model: a yes/no fit for each step.

A grouping's risk is a product of steps, so a curve through a given risk p may share log p among them in any way. Its
profile deviance is the least, over those shares, of the sum of the steps' own.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import special
from scipy.optimize import minimize

from bayesrisk._types import Array
from bayesrisk.classical.concave import INTERCEPT, LINEAR, STEEPNESS, Concave
from bayesrisk.classical.estimate import FALLING, Estimate, NoMaximum
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.profile import FAR, ConcaveProfile, Profile, reach
from bayesrisk.classical.searches.composite import CompositeSearch
from bayesrisk.classical.searches.ordinal import empty_grade
from bayesrisk.model.curves import SequentialCurve

# The probits of the risks 1e-30 and 1 − 1e-12.
_LOWEST, _HIGHEST = -11.46, 7.03
# No step's share of log p falls below exp(−this) times another's.
_LOGIT_REACH = 30.0
# A search that ended at a higher deviance is no good start for the next.
_NEAR_THE_LIMITS = 50.0

# By the step that was made to lower the risk, or None: the logits of the shares, and each step's curve.
_Ended = dict[int | None, tuple[Array, list[Array]]]


class SequentialSearch(CompositeSearch[SequentialCurve]):
    def joined(self, peaks: Sequence[Peak]) -> Peak:
        theta = np.concatenate([peak.point for peak in peaks])
        return Peak(theta, sum(peak.value for peak in peaks), all(peak.converged for peak in peaks))

    def _without_member(self, at: int, cause: NoMaximum) -> NoMaximum:
        labels = self.curve.labels
        if empty := empty_grade(self.model.rows, labels):
            return empty
        if not at:
            return NoMaximum(f"for the step to grade {labels[at]}, {cause.cause}")
        among = f"among the specimens of grade {labels[at - 1]} or more"
        if cause is FALLING:
            return NoMaximum(
                f"{among}, the share of grade {labels[at]} or more does not rise with the load. Test more specimens "
                "at high loads, or use --joint ordinal."
            )
        return NoMaximum(f"{among}, with grade {labels[at]} or more as injured, {cause.cause}")

    def highest_loglik(self, start: Array | None = None) -> float:
        return sum(self._highest_of_members(start))

    def profile(self, estimate: Estimate, x: Array) -> Profile:
        steps = []
        for model, part in list(zip(self.model.members, self.curve.parts, strict=True))[: self.curve.shown + 1]:
            problem = Concave(model)
            steps.append(ConcaveProfile(problem, x, problem.coordinates(estimate.theta[part])))
        return ProductProfile(self.curve, estimate.theta, x, steps) if len(steps) > 1 else steps[0]


class ProductProfile:
    """The steps share their axis and their family."""

    def __init__(self, curve: SequentialCurve, theta: Array, x: Array, steps: Sequence[ConcaveProfile]) -> None:
        self.curve, self.theta, self.shift, self.steps = curve, theta, curve.shift(theta, x), steps
        self.standard = steps[0].problem.standard

    def _shared(self, logits: Array, y: float, log_risk: float, near: list[Array]) -> tuple[float, Array]:
        """The deviance if the steps share `log_risk` as softmax(logits), and its gradient."""
        shares = special.softmax(logits)
        z = self.standard.quantile(np.clip(np.exp(shares * log_risk), 1e-300, 1 - 1e-15))
        total, by_z = 0.0, np.empty(len(z))
        for at, step in enumerate(self.steps):
            deviance, near[at] = step.deviance(y, z[at], near[at])
            total += min(deviance, 1e6)
            by_z[at] = 2 * step.problem(near[at])[1][INTERCEPT]  # z falls by as much as the intercept rises
        by_share = np.nan_to_num(by_z * log_risk / self.standard.cdf_terms(z)[1], posinf=0.0, neginf=0.0)
        return total, shares * (by_share - shares @ by_share)

    def _root(self, y: float, risk: float, ended: _Ended) -> float:
        """To lower the risk, one step may do it all, and each is tried. To raise it, the problem is convex.

        Each search starts where it `ended` for the previous point on the way to the same limit.
        """
        fitted_z = [step.peak.point[STEEPNESS] * y - step.columns @ step.peak.point[LINEAR] for step in self.steps]
        fitted, log_risk = np.minimum(self.standard.log_cdf(np.array(fitted_z)), -1e-12), np.log(risk)
        starts: dict[int | None, Array] = {None: fitted}
        if log_risk < fitted.sum():
            starts = dict(enumerate(fitted + (log_risk - fitted.sum()) * np.eye(len(fitted))))
        least = np.inf
        for leading, start in starts.items():
            logits, near = ended.get(leading) or (np.log(start / start.sum()), [step.peak.point for step in self.steps])
            logits = np.maximum(logits, -_LOGIT_REACH / 4)
            bounds = [(-_LOGIT_REACH, 0.0)] * len(logits)
            options = {"ftol": 1e-9, "gtol": 1e-5, "maxiter": 40}
            deviance = partial(self._shared, y=y, log_risk=log_risk, near=near)
            with np.errstate(all="ignore"):
                found = minimize(deviance, logits, method="L-BFGS-B", jac=True, bounds=bounds, options=options)
            least = min(least, found.fun)
            if found.fun < _NEAR_THE_LIMITS:
                ended[leading] = found.x, near
        return float(np.sqrt(max(least, 0.0)))

    def load_limit(self, risk: float, side: int, critical: float) -> float:
        axis, last = self.curve.axis, self.steps[-1]
        y = float(np.clip(axis.standardise(self.curve.load(self.theta, self.shift, risk))[0], -FAR, FAR))
        if self.far_deviance(risk, side) < critical:
            return side * np.inf
        unit = side * min(last.error_of_z(y) / last.peak.point[STEEPNESS], 0.5)
        limit = reach(partial(self._root, risk=risk, ended={}), y, unit, critical, FAR + abs(y))
        return limit if np.isinf(limit) else float(axis.restore(limit))

    def risk_limit(self, load: float, side: int, critical: float) -> float:
        y = float(self.curve.axis.standardise(load))
        if y == -np.inf:
            return 0.0
        start = float(np.clip(self.curve.risk_score(self.theta, self.shift, load)[0], _LOWEST, _HIGHEST))
        room = _HIGHEST - start if side > 0 else start - _LOWEST
        unit = side * min(self.steps[-1].error_of_z(y), 0.5)
        ended: _Ended = {}
        score = reach(lambda at: self._root(y, special.ndtr(at), ended), start, unit, critical, room)
        return float(special.ndtr(score))

    def far_deviance(self, risk: float, side: int) -> float:
        """Far above the tests, one flat step is enough to hold the risk down. Far below, all must be flat."""
        if side > 0:
            return min(step.far_deviance(risk, side) for step in self.steps)
        return self._root(-FAR, risk, {}) ** 2
