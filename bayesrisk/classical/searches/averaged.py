"""The classical average: each family's MLE, with the weights exp(−AICc/2) (Burnham and Anderson 2002).

Its profile limits are the model-averaged tail areas of Fletcher and Turek (2011). A family whose signed root of the
deviance is rₖ leaves the tail Φ(rₖ) below a load, and a limit is where the weighted tails add up to the stated share.
So the limits widen where the families disagree. classical/averaged_bands.py does the same with Wald's tails.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk.classical.concave import STEEPNESS, Concave
from bayesrisk.classical.criteria import information_criteria
from bayesrisk.classical.estimate import Estimate, NoMaximum
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.profile import FAR, ConcaveProfile, Profile, reach
from bayesrisk.classical.searches.composite import CompositeSearch
from bayesrisk.model.curves import AveragedCurve, LocationScaleCurve
from bayesrisk.model.curves.averaged import akaike_weights
from bayesrisk.model.curves.likelihood import loglik
from bayesrisk.model.specification import Model

# A family with less weight moves no limit.
_NEGLIGIBLE = 1e-7
# The probits of the risks 1e-30 and 1 − 1e-15.
_LOWEST, _HIGHEST = -11.46, 7.94
# No load is searched for whose logarithm is further out, since it would overflow.
_FURTHEST_LOGARITHM = 600.0


class AveragedSearch(CompositeSearch[AveragedCurve]):
    def __init__(self, model: Model) -> None:
        super().__init__(model)
        if not all(isinstance(member, LocationScaleCurve) for member in self.curve.members):
            self.why_no_profile = "they are averaged over location-scale families only"

    def _criteria(self, logliks: Sequence[float]) -> Array:
        """AICc, or AIC where the specimens are too few for some family to have one."""
        pairs = zip(self.model.members, logliks, strict=True)
        aic, aicc = np.array([information_criteria(member, value) for member, value in pairs]).T
        return aic if np.isnan(aicc).any() else aicc

    def joined(self, peaks: Sequence[Peak]) -> Peak:
        weights = akaike_weights(self._criteria([peak.value for peak in peaks]))
        theta = np.concatenate([*(peak.point for peak in peaks), weights])
        return Peak(theta, float(loglik(self.curve, theta, self.model.rows)), all(peak.converged for peak in peaks))

    def _without_member(self, at: int, cause: NoMaximum) -> NoMaximum:
        if isinstance(self.curve.members[at], LocationScaleCurve) and not at:
            return cause
        return NoMaximum(f"for the {self.curve.members[at].title} family, {cause.cause}")

    def highest_loglik(self, start: Array | None = None) -> float:
        """Of the mean of the families' highest likelihoods, in which each counts as in the average."""
        logliks = np.array(self._highest_of_members(start))
        return float(special.logsumexp(logliks, b=akaike_weights(2.0 * np.array([m.free for m in self.model.members]))))

    def profile(self, estimate: Estimate, x: Array) -> Profile:
        return AveragedProfile(self.model, estimate, x)


class AveragedProfile:
    def __init__(self, model: Model, estimate: Estimate, x: Array) -> None:
        assert isinstance(model.curve, AveragedCurve)
        self.curve, self.theta = model.curve, estimate.theta
        self.shift = self.curve.shift(self.theta, x)
        weights = self.curve.weights(self.theta)
        self.weights, self.profiles = weights[weights > _NEGLIGIBLE], []
        for at in np.flatnonzero(weights > _NEGLIGIBLE):
            problem = Concave(model.members[at])
            self.profiles.append(ConcaveProfile(problem, x, problem.coordinates(self.theta[self.curve.parts[at]])))
        self.heaviest = self.profiles[int(self.weights.argmax())]

    def _outward_root(self, load: float, risk: float, side: int) -> float:
        """The probit of the weighted tails, which grows as the load moves to that `side` of the curve."""
        roots = side * np.array([profile.signed_root(load, risk) for profile in self.profiles])
        return -float(special.ndtri(min(self.weights @ special.ndtr(-roots), 1.0)))

    @property
    def _furthest(self) -> float:
        axis = self.curve.axis
        return min(FAR, (_FURTHEST_LOGARITHM - abs(axis.centre)) / axis.spread) if axis.log else FAR

    def load_limit(self, risk: float, side: int, critical: float) -> float:
        axis = self.curve.axis
        y = float(axis.standardise(self.curve.load(self.theta, self.shift, risk))[0])
        if not abs(y) < self._furthest:
            return side * np.inf

        def root(at: float) -> float:
            return self._outward_root(axis.restore(at), risk, side)

        unit = side * min(self.heaviest.error_of_z(y) / self.heaviest.peak.point[STEEPNESS], 3.0)
        limit = reach(root, y, unit, critical, self._furthest - side * y, root(y))
        return limit if np.isinf(limit) else float(axis.restore(limit))

    def risk_limit(self, load: float, side: int, critical: float) -> float:
        axis = self.curve.axis
        if axis.log and load <= 0:
            return 0.0
        start = float(np.clip(self.curve.risk_score(self.theta, self.shift, load)[0], _LOWEST, _HIGHEST))

        def root(score: float) -> float:
            return self._outward_root(load, special.ndtr(score), -side)

        unit = side * min(self.heaviest.error_of_z(float(axis.standardise(load))), 2.0)
        room = _HIGHEST - start if side > 0 else start - _LOWEST
        return float(special.ndtr(reach(root, start, unit, critical, room, root(start))))

    def far_deviance(self, risk: float, side: int) -> float:
        return max(self._outward_root(self.curve.axis.restore(side * self._furthest), risk, side), 0.0) ** 2
