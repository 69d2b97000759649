"""Profile limits of a survivor's remaining life. All of their loads are counted from the one that it has survived."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from bayesrisk._types import Array
from bayesrisk.classical.estimate import Estimate, member_estimates
from bayesrisk.classical.general_profile import GeneralProfile
from bayesrisk.classical.profile import FAR, Profile, furthest
from bayesrisk.classical.searches import search_of
from bayesrisk.classical.searches.averaged import AveragedProfile
from bayesrisk.model.axis import Axis
from bayesrisk.model.curves import Average
from bayesrisk.model.distribution import Distribution, Mixture
from bayesrisk.model.remaining import remaining
from bayesrisk.model.specification import Model


class RemainingProfile(GeneralProfile):
    """The general profile, in which a curve's score is that of the survivor's risk. Lives are searched on `axis`."""

    def __init__(self, model: Model, estimate: Estimate, x: Array, given: float, axis: Axis) -> None:
        super().__init__(model, search_of(model).box(), estimate, x)
        self.given, self.axis = given, axis
        self.fitted = remaining(model.curve, estimate.theta, x, given)
        plain_reach = math.log(FAR * model.curve.axis.spread) - axis.centre
        self._furthest = furthest(axis, FAR) if model.curve.axis.log else plain_reach

    def _score(self, theta: Array, load: float) -> Array:
        return remaining(self.curve, theta, self.x, self.given).score(load)[..., 0]

    def _placed(self, thetas: Array, moving: Sequence[int], load: float, logits: Array) -> Array:
        return super()._placed(thetas, moving, self.given + load, logits)


def remaining_profile(model: Model, estimate: Estimate, x: Array, given: float) -> Profile:
    """That of an average has the model-averaged tail areas of its families."""
    curve = model.curve
    fitted = remaining(curve, estimate.theta, x, given)
    axis = _axis_around(fitted)
    if not isinstance(curve, Average):
        return RemainingProfile(model, estimate, x, given, axis)
    pairs = zip(model.members, member_estimates(model, estimate), strict=True)
    profiles = [RemainingProfile(member, own, x, given, axis) for member, own in pairs]
    return AveragedProfile(replace(cast(Mixture, fitted), axis=axis), curve.weights(estimate.theta), profiles)


def _axis_around(fitted: Distribution) -> Axis:
    """The logarithm, centred on the life by which half have failed of those that ever do."""
    middle = float(fitted.load(np.maximum(fitted.ceiling, 1e-300) / 2)[0])
    return Axis(log=True, centre=math.log(middle) if 0 < middle < np.inf else 0.0)
