"""The classical average: each family's MLE, with the weights exp(−AICc/2) (Burnham and Anderson 2002).

Its profile limits are the model-averaged tail areas of Fletcher and Turek (2011). A family whose signed root of the
deviance is rₖ leaves the tail Φ(rₖ) below a load, and a limit is where the weighted tails add up to the stated share.
So the limits widen where the families disagree. classical/averaged_bands.py does the same with Wald's tails.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np
from scipy import special
from scipy.optimize import brentq

from bayesrisk._types import Array
from bayesrisk.classical.criteria import information_criteria
from bayesrisk.classical.estimate import Estimate, NoMaximum, member_estimates
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.profile import FAR, MemberProfile, Profile, furthest, reach
from bayesrisk.classical.searches.collection import CollectionSearch
from bayesrisk.model.combinations import Feature
from bayesrisk.model.curves import Average
from bayesrisk.model.distribution import Distribution
from bayesrisk.model.likelihood import loglik

# A family with less weight moves no limit.
_NEGLIGIBLE = 1e-7
# The probits of the risks 1e-30 and 1 − 1e-15.
_LOWEST, _HIGHEST = -11.46, 7.94


def akaike_weights(criteria: Array) -> Array:
    """From each family's AIC or AICc."""
    return special.softmax(-criteria / 2)


class AveragedSearch(CollectionSearch):
    @property
    def why_no_profile(self) -> str | None:
        return "they are averaged over location-scale families only" if self.model.has(Feature.GAMMA) else None

    def _criteria(self, logliks: Sequence[float]) -> Array:
        """AICc, or AIC where the specimens are too few for some family to have one."""
        pairs = zip(self.model.members, logliks, strict=True)
        aic, aicc = np.array([information_criteria(member, value) for member, value in pairs]).T
        return aic if np.isnan(aicc).any() else aicc

    def joined(self, peaks: Sequence[Peak]) -> Peak:
        weights = akaike_weights(self._criteria([peak.value for peak in peaks]))
        theta = np.concatenate([*(peak.point for peak in peaks), weights])
        return Peak(
            theta, float(loglik(self.model.curve, theta, self.model.rows)), all(peak.converged for peak in peaks)
        )

    def _without_member(self, at: int, cause: NoMaximum) -> NoMaximum:
        member = self.model.members[at]
        return cause if member.is_plain and not at else NoMaximum(f"for the {member.curve.title} family, {cause.cause}")

    def highest_loglik(self, start: Array | None = None) -> float:
        """Of the mean of the families' highest likelihoods, in which each counts as in the average."""
        logliks = np.array(self._highest_of_members(start))
        return float(special.logsumexp(logliks, b=akaike_weights(2.0 * np.array([m.free for m in self.model.members]))))

    def profile(self, estimate: Estimate, x: Array) -> Profile:
        curve = cast(Average, self.model.curve)
        weights, estimates = curve.weights(estimate.theta), member_estimates(self.model, estimate)
        counted = np.flatnonzero(weights > _NEGLIGIBLE).tolist()
        profiles = [cast(MemberProfile, self.searches[at].profile(estimates[at], x)) for at in counted]
        return AveragedProfile(curve.at(estimate.theta, x), weights[counted], profiles)


class AveragedProfile:
    def __init__(
        self, fitted: Distribution, weights: Array, profiles: Sequence[MemberProfile], far: float = FAR
    ) -> None:
        self.fitted, self.weights, self.profiles = fitted, weights, profiles
        self.heaviest = profiles[int(weights.argmax())]
        self._furthest = furthest(fitted.axis, far)

    def _outward_root(self, load: float, risk: float, side: int) -> float:
        """The probit of the weighted tails, which grows as the load moves to that `side` of the curve."""
        roots = side * np.array([profile.signed_root(load, risk) for profile in self.profiles])
        return -float(special.ndtri(min(self.weights @ special.ndtr(-roots), 1.0)))

    def load_limit(self, risk: float, side: int, critical: float) -> float:
        axis = self.fitted.axis
        y = float(axis.standardise(self.fitted.load(risk))[0])
        if y == np.inf and side < 0:  # above the ceiling, the search for a lower limit starts from the plateau
            y = float(axis.standardise(self.fitted.load(0.9999 * self.fitted.ceiling))[0])
            if self._outward_root(axis.restore(y), risk, side) >= np.sqrt(critical):
                return self._lowest_beyond(y, risk, critical)
        if not abs(y) < self._furthest:
            return side * np.inf

        def root(at: float) -> float:
            return self._outward_root(axis.restore(at), risk, side)

        unit = side * min(self.heaviest.error_of_y(y), 3.0)
        limit = reach(root, y, unit, critical, self._furthest - side * y, root(y))
        return limit if np.isinf(limit) else float(axis.restore(limit))

    def _lowest_beyond(self, y: float, risk: float, critical: float) -> float:
        """The first load above y at which the risk is not excluded, if there is one."""
        axis, target = self.fitted.axis, np.sqrt(critical)

        def excess(at: float) -> float:
            return self._outward_root(axis.restore(at), risk, -1) - target

        return float(axis.restore(brentq(excess, y, self._furthest))) if excess(self._furthest) < 0 else np.inf

    def risk_limit(self, load: float, side: int, critical: float) -> float:
        axis = self.fitted.axis
        if axis.log and load <= 0:
            return 0.0
        start = float(np.clip(self.fitted.score(load)[0], _LOWEST, _HIGHEST))

        def root(score: float) -> float:
            return self._outward_root(load, special.ndtr(score), -side)

        unit = side * min(self.heaviest.error_of_z(float(axis.standardise(load))), 2.0)
        room = _HIGHEST - start if side > 0 else start - _LOWEST
        return float(special.ndtr(reach(root, start, unit, critical, room, root(start))))

    def far_deviance(self, risk: float, side: int) -> float:
        return max(self._outward_root(self.fitted.axis.restore(side * self._furthest), risk, side), 0.0) ** 2
