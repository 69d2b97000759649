"""The Wald band of the averaged curve, by model-averaged tail areas (Turek and Fletcher 2012).

Each family's estimate and standard error leave a normal tail beyond any value. A limit is where the weighted tails add
up to the stated share, so it allows for the choice of family. The delta method on the averaged curve would not.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.classical.bands import Bands, Limits
from bayesrisk.classical.delta_method import DeltaMethod
from bayesrisk.classical.estimate import member_estimates
from bayesrisk.model.curves import Average, Curve
from bayesrisk.model.methods import Band
from bayesrisk.model.numerics import invert_risk
from bayesrisk.model.parameters import Link


class Scaled(NamedTuple):
    """A family's quantity as a function of θ, on the scale where it is about normal; and the ways there and back."""

    quantity: Callable[[Array], Array]
    to_scale: Callable[[Array], Array]
    from_scale: Callable[[Array], Array]


class AveragedBands(Bands):
    @cached_property
    def _members(self) -> list[DeltaMethod]:
        return list(map(DeltaMethod, self.model.members, member_estimates(self.model, self.estimate)))

    @property
    def _weights(self) -> Array:
        assert isinstance(self.model.curve, Average)
        return self.model.curve.weights(self.estimate.theta)

    @property
    def error_of_log_sigma(self) -> float:
        return float(self._weights @ self.delta.errors(self._slope_of_log_sigma))

    def _averaged_tails(self, scaled: Callable[[Curve], Scaled], estimate: Array, level: float) -> Limits:
        """Far in a tail, a family of little weight can carry the estimate past a limit. The limit then follows it."""
        z = special.ndtri((1 + level) / 2)
        tails, around = [], []
        for member, weight in zip(self._members, self._weights, strict=True):
            quantity, to_scale, from_scale = scaled(member.model.curve)
            centre = quantity(member.estimate.theta)
            # With groups, the tail is that normal one which has the family's own limits, by Student's t.
            error = member.half_widths(member.slopes(quantity), level) / z
            error = np.where(np.isfinite(centre), np.maximum(error, 1e-12), 1.0)
            tails.append((weight, to_scale, centre, error))
            around += [from_scale(centre - z * error), from_scale(centre + z * error)]

        def below(value: Array) -> Array:
            parts = [w * special.ndtr((to_scale(value) - centre) / error) for w, to_scale, centre, error in tails]
            return np.nansum(parts, axis=0)

        with np.errstate(all="ignore"):
            lower, upper = (invert_risk(below, special.ndtr(side * z), around) for side in (-1, 1))
        return np.minimum(lower, estimate), np.maximum(upper, estimate)

    def _wald_load_limits(self, band: Band, risks: Array, x: Array, level: float) -> Limits:
        def on_g(member: Curve) -> Scaled:
            return Scaled(lambda theta: member.at(theta, x).g_load(risks), member.axis.g, member.axis.load)

        curve, theta = self.model.curve, self.estimate.theta
        estimate = curve.at(theta, x).load(risks)
        lower, upper = np.where(np.isinf(estimate), np.nan, self._averaged_tails(on_g, estimate, level))
        return lower, upper

    def _score_limits(self, band: Band, loads: Array, x: Array, level: float) -> Limits:
        def on_score(member: Curve) -> Scaled:
            scale = member.at(np.zeros(member.size), x)
            return Scaled(lambda theta: member.at(theta, x).score(loads), scale.score_of_risk, scale.risk_of_score)

        curve, theta = self.model.curve, self.estimate.theta
        return self._averaged_tails(on_score, curve.at(theta, x).risk(loads), level)

    def wald_limits(self, function: Callable[[Curve, Array], Array], link: Link, level: float) -> Array:
        def on_link(member: Curve) -> Scaled:
            return Scaled(lambda theta: link.apply(function(member, theta)), link.apply, link.invert)

        estimate = function(self.model.curve, self.estimate.theta)
        if self.why_invalid(Band.WALD) or not np.isfinite(estimate).all():
            return np.array([estimate, *np.full((2, len(estimate)), np.nan)])
        with np.errstate(all="ignore"):
            return np.array([estimate, *self._averaged_tails(on_link, estimate, level)])
