"""Profile limits of a survivor's remaining life. All of their loads are counted from the one that it has survived."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from bayesrisk._types import Array
from bayesrisk.classical.estimate import Estimate, member_estimates
from bayesrisk.classical.general_profile import GeneralProfile
from bayesrisk.classical.profile import FAR, Profile, furthest
from bayesrisk.classical.searches import search_of
from bayesrisk.classical.searches.averaged import AveragedProfile
from bayesrisk.classical.through_point import LOGITS
from bayesrisk.model.axis import Axis
from bayesrisk.model.combinations import Feature
from bayesrisk.model.curves import Average
from bayesrisk.model.distribution import Distribution, Mixture
from bayesrisk.model.remaining import remaining
from bayesrisk.model.specification import Model

# A limit beyond this logarithm of its ratio to the usual life is unbounded. So far out, a search may lose its way.
_FAR = 50.0
# A lower limit under this share of the estimated risk may be given as 0.
_NEGLIGIBLE = 1e-3


class RemainingProfile(GeneralProfile):
    """The general profile, in which a curve's score is that of the survivor's risk. Lives are searched on `axis`."""

    def __init__(self, model: Model, estimate: Estimate, x: Array, given: float, axis: Axis) -> None:
        super().__init__(model, search_of(model).box(), estimate, x)
        self.given, self.axis = given, axis
        self.fitted = remaining(model.curve, estimate.theta, x, given)
        self._furthest = furthest(axis, _far(model, axis))

    def risk_limit(self, load: float, side: int, critical: float) -> float:
        """Under a ceiling, the deviance levels off as the risk nears 0, and no search can follow it there."""
        if side < 0 and self.model.has(Feature.CEILING):
            negligible = _NEGLIGIBLE * float(self.fitted.risk(load)[0])
            if not negligible or self.deviance(load, negligible, self.estimate.theta)[0] < critical:
                return 0.0
        return super().risk_limit(load, side, critical)

    def _at(self, theta: Array) -> Distribution:
        return remaining(self.curve, theta, self.x, self.given)

    def _placed(self, thetas: Array, moving: Sequence[int], load: float, logits: Array) -> Array:
        return super()._placed(thetas, moving, self.given + load, logits)

    def _through(self, theta: Array, moving: Sequence[int], load: float, risk: float) -> Array:
        return self._crossing(theta, moving, load, risk, LOGITS)

    def _scans(self, load: float, risk: float, near: Array) -> Iterator[Array]:
        """Under a ceiling, a survivor's risk is also low if all that can fail have done so before its load."""
        yield from super()._scans(load, risk, near)
        if self.model.has(Feature.CEILING):
            yield np.vstack(
                [self._crossing(each, [0], load, risk, LOGITS[::-1]) for each in (self.estimate.theta, near)]
            )

    def _crossing(self, theta: Array, moving: Sequence[int], load: float, risk: float, logits: Array) -> Array:
        """For each steepness, the curve that first has the risk, as the members' own risks go through `logits`."""
        thetas, target = self._flattened(theta, moving), self.fitted.score_of_risk(risk)
        tried = self._placed(
            np.repeat(thetas, len(logits), axis=0), moving, load, np.tile(logits, len(thetas))[:, None]
        )
        scores = np.fmax.accumulate(np.clip(self._score(tried, load), -40, 40).reshape(len(thetas), -1), axis=1)
        return self._placed(thetas, moving, load, np.array([[np.interp(target, own, logits)] for own in scores]))


def remaining_profile(model: Model, estimate: Estimate, x: Array, given: float) -> Profile:
    """That of an average has the model-averaged tail areas of its families."""
    curve = model.curve
    fitted = remaining(curve, estimate.theta, x, given)
    axis = _axis_around(fitted)
    if not isinstance(curve, Average):
        return RemainingProfile(model, estimate, x, given, axis)
    pairs = zip(model.members, member_estimates(model, estimate), strict=True)
    profiles = [RemainingProfile(member, own, x, given, axis) for member, own in pairs]
    return AveragedProfile(
        replace(cast(Mixture, fitted), axis=axis),
        curve.weights(estimate.theta),
        profiles,
        min(_far(member, axis) for member in model.members),
    )


def _far(model: Model, axis: Axis) -> float:
    """How far lives are searched on `axis`. On a plain axis, that is as far as loads are."""
    own = model.curve.axis
    return _FAR if own.log else min(_FAR, math.log(FAR * own.spread) - axis.centre)


def _axis_around(fitted: Distribution) -> Axis:
    """The logarithm, centred on the life by which half have failed of those that ever do."""
    middle = float(fitted.load(np.maximum(fitted.ceiling, 1e-300) / 2)[0])
    return Axis(log=True, centre=math.log(middle) if 0 < middle < np.inf else 0.0)
