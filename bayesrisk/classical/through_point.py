"""The best curve that has a given risk at a given load, in any model.

It is found by the method of multipliers (Hestenes 1969). With h the miss in the risk's score, Newton's method
maximises lnL + λ·h − μ·h²/2, and λ then moves by −μ·h. The likelihood need not be concave, and there may be several
ways to pass through the point: any one member of a collection may move, or all of them. Each way is tried, from the
best of a scan of curves that pass through the point. So is each ridge of ridges.py.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk.classical.climbing import HOPELESS, Box, BySteepness, free_space, numpy_likelihood
from bayesrisk.classical.estimate import Estimate
from bayesrisk.classical.newton import Objective, maximise, stencil
from bayesrisk.classical.ridges import Ridges, Slice
from bayesrisk.model.distribution import Distribution
from bayesrisk.model.likelihood import loglik
from bayesrisk.model.numerics import jacobian
from bayesrisk.model.parameters import Parameter, Role, indices
from bayesrisk.model.specification import Model

# What the scan adds to log sigma.
_FLATTENINGS = np.concatenate([np.arange(-2.0, 2.0, 0.25), np.arange(2.0, 12.0, 0.5)])
# The logits of a member's own risk that the scan can give it.
LOGITS = np.linspace(-70, 25, 191)
# Where in their ranges it tries the background and the ceiling.
_SHARES = np.array([0.02, 0.15, 0.5, 0.9])
# μ times the variance of the score. Each round of the multiplier shrinks the miss by this factor.
_STIFFNESS = 100.0
_ROUNDS = 8
# Of the differences that give the derivatives of the miss.
_STEP = 2e-5
# A slice's coefficient is not set free, if its best curve through the point is worse than another by this much in lnL.
_UNPROMISING = 1.0


class Found(NamedTuple):
    """A curve through a point."""

    loglik: float
    theta: Array


def highest(curves: Iterable[Found]) -> Found:
    return max(curves, key=lambda each: each.loglik)


class ThroughPoint:
    """At the covariates `x`. `box` has the bounds on θ."""

    def __init__(self, model: Model, box: Box, estimate: Estimate, x: Array) -> None:
        self.model, self.curve, self.estimate, self.x = model, model.curve, estimate, x
        self.fitted, self.axis = model.curve.at(estimate.theta, x), model.curve.axis
        self.space = free_space(model)
        self.ridges = Ridges(model, box, estimate)
        self.lower, self.upper = (bound[self.space.free] for bound in self.ridges.box)
        self._coordinates = BySteepness(model, self.space)
        self._likelihood = self._coordinates.objective(numpy_likelihood(model)(self.space))

    def _at(self, theta: Array) -> Distribution:
        return self.curve.at(theta, self.x)

    def _score(self, theta: Array, load: float) -> Array:
        return self._at(theta).score(load)[..., 0]

    def _variance(self, load: float, around: Estimate | Slice) -> float:
        """Of the score."""
        with np.errstate(all="ignore"):
            slope = jacobian(partial(self._score, load=load), around.theta)
            return float(np.clip(np.nan_to_num(slope @ around.covariance @ slope, nan=1.0), 1e-12, 1e6))

    def _thetas(self, free: Array) -> Array:
        return self.space.origin + free @ self.space.basis.T

    def deviance(
        self, load: float, risk: float, near: Array, ways: int | None = None, multiplier: float = 0.0
    ) -> tuple[float, Array]:
        """Of the best curve that has `risk` at `load`, and that curve. By default all ways are tried."""
        with np.errstate(all="ignore"):
            best = self._from_scans(load, risk, near, ways, multiplier)
            for ridge in [] if ways else self.ridges.above(best.loglik):
                best = self._from_ridge(load, risk, ridge, best)
        return max(2 * (self.estimate.loglik - best.loglik), 0.0), best.theta

    def _from_scans(self, load: float, risk: float, near: Array, ways: int | None, multiplier: float) -> Found:
        miss, starts, best = self._miss(load, risk), [], Found(-np.inf, near)
        stiffness = _STIFFNESS / min(self._variance(load, self.estimate), 1.0)
        for thetas in self._scans(load, risk, near):
            free = np.clip(thetas[:, self.space.free], self.lower, self.upper)
            heights = self._loglik(free) - stiffness * miss(free) ** 2 / 2
            heights[np.isnan(heights)] = -np.inf
            starts.append((heights.max(), self.space.point(free[heights.argmax()])))
        for height, start in sorted(starts, key=lambda each: -each[0])[:ways]:
            if height > best.loglik - HOPELESS:
                best = highest([best, self._constrained(load, risk, start, stiffness, multiplier)])
        return best

    def _from_ridge(self, load: float, risk: float, slices: Sequence[Slice], best: Found) -> Found:
        """Climbs from each slice that promises more than those beside it, unless `best` is the top of that hill.

        A promise may be empty, so an end of the ridge is tried too, if it still promises more than `best`.
        """
        promises = np.array([-np.inf, *(self._promise(load, risk, each) for each in slices), -np.inf])
        for at, each in enumerate(slices):
            before, promise, after = promises[at : at + 3]
            is_top = promise >= max(before, after, best.loglik - HOPELESS)
            is_known = self.ridges.are_neighbours(each.theta, best.theta) and best.loglik >= promise
            is_end = at in (0, len(slices) - 1)
            if (is_top and not is_known) or (is_end and promise > best.loglik):
                best = highest([best, self._from_slice(load, risk, each, best.loglik - _UNPROMISING)])
        return best

    def _promise(self, load: float, risk: float, start: Slice) -> float:
        """The lnL of the slice's best curve through the point, if it were quadratic in the score."""
        miss = self._miss(load, risk)(start.theta[self.space.free])
        return np.nan_to_num(start.loglik - miss**2 / self._variance(load, start) / 2, nan=-np.inf)

    def _from_slice(self, load: float, risk: float, start: Slice, least: float) -> Found:
        """Its coefficient is held at first, and set free if that gives a lnL above `least`."""
        stiffness = _STIFFNESS / min(self._variance(load, start), 1.0)
        held = self._constrained(load, risk, start.theta, stiffness, held=start.held)
        return highest([held, self._constrained(load, risk, held.theta, stiffness)]) if held.loglik > least else held

    def _miss(self, load: float, risk: float) -> Callable[[Array], Array]:
        """h, as a function of the free entries."""
        target = float(self.fitted.score_of_risk(risk))
        return lambda free: self._score(self._thetas(free), load) - target

    def _loglik(self, free: Array) -> Array:
        theta, rows = self._thetas(free), self.model.rows
        parts = np.array_split(theta, 1 + len(theta) * len(rows) // 2_000_000)
        return np.concatenate([loglik(self.curve, part, rows) for part in parts])

    def _differenced(self, function: Callable[[Array], Array], load: float) -> tuple[Objective, Box]:
        """A function of the free entries, with its derivatives in the climb's coordinates; and the box of those."""
        coordinates, steps = self._coordinates, np.full(len(self.lower), _STEP)
        steps[coordinates.steepnesses] /= max(1.0, abs(float(self.axis.standardise(load))))
        box = coordinates.bounds(self.lower, self.upper, flattest=3 * steps.min(initial=1.0))
        return stencil(lambda points: function(coordinates.outward(points)), steps), box

    def _constrained(
        self,
        load: float,
        risk: float,
        start: Array,
        stiffness: float,
        multiplier: float = 0.0,
        held: Parameter | None = None,
    ) -> Found:
        """The best curve through the point near `start`. A `held` coefficient of sigma stays as it is there."""
        miss = self._miss(load, risk)
        coordinates, (of_miss, (lower, upper)) = self._coordinates, self._differenced(miss, load)
        value, point, last_miss = -np.inf, coordinates.inward(start[self.space.free]), np.inf
        if held:
            lower[self.space.free == held.index] = upper[self.space.free == held.index] = start[held]

        def objective(point: Array) -> tuple[float, Array, Array]:
            (own, gradient, hessian), (h, slope, bend) = self._likelihood(point), of_miss(point)
            pull = multiplier - stiffness * h
            return (
                own + multiplier * h - stiffness * h * h / 2,
                gradient + pull * slope,
                hessian + pull * bend - stiffness * np.outer(slope, slope),
            )

        for _ in range(_ROUNDS):
            longest = 2 + np.abs(point).max(initial=0.0)
            point, value, _ = maximise(objective, point, lower, upper, longest, steps=40, least_gain=1e-6)
            h = miss(coordinates.outward(point)[None])[0]
            if not stiffness * h * h > 1e-6:
                break
            multiplier -= stiffness * h
            if abs(h) > last_miss / 4:  # where lnL is not concave, a curve may else settle beside the point
                stiffness *= _STIFFNESS
            last_miss = abs(h)
        return Found(value, self.space.point(coordinates.outward(point)))

    def _scans(self, load: float, risk: float, near: Array) -> Iterator[Array]:
        """For each way, curves of every steepness that pass through the point, as far as that way can."""
        members = range(len(self.curve.components))
        for moving in [[at] for at in members] + ([list(members)] if len(members) > 1 else []):
            yield np.vstack(
                [near, *(self._through(theta, moving, load, risk) for theta in (self.estimate.theta, near))]
            )

        for share in self.curve.parameters.with_role(Role.RESPONSE):
            if share.index in self.space.free:
                yield from self._by_share(share, load, risk)

    def _by_share(self, share: Parameter, load: float, risk: float) -> Iterator[Array]:
        """The background or the ceiling may move far; and the ceiling may by itself bring the curve to the point."""
        thetas, is_ceiling = np.tile(self.estimate.theta, (len(_SHARES), 1)), share == self.model.single.ceiling
        thetas[:, share] = special.logit(risk + (1 - risk) * _SHARES if is_ceiling else _SHARES / 2)
        yield np.vstack([self._through(theta, [0], load, risk) for theta in thetas])
        if is_ceiling and risk < (of_responding := self.model.single.first_at(thetas[0], self.x).risk(load)[0]):
            thetas[0, share] = special.logit(risk / of_responding)
            yield thetas[:1]

    def _flattened(self, theta: Array, moving: Sequence[int]) -> Array:
        """The coefficients either stay, or grow with sigma."""
        thetas, factors = np.tile(theta, (2, len(_FLATTENINGS), 1)), np.exp(_FLATTENINGS)[:, None]
        for at in moving:
            member, own = self.curve.members[at], thetas[..., self.curve.parts[at]]
            own[..., member.log_sigma] += _FLATTENINGS
            own[1][:, indices(member.coefficients)] *= factors
        return thetas[: 2 if self.curve.columns else 1].reshape(-1, len(theta))

    def _placed(self, thetas: Array, moving: Sequence[int], load: float, logits: Array) -> Array:
        """With the locations moved, so that these members' own risks at the load have the `logits`."""
        curve, moved = self.curve, thetas.copy()
        for at in moving:
            own = curve.members[at].first_at(thetas[:, curve.parts[at]], self.x)
            distance = curve.axis.standardise(load) - own.y(special.expit(logits))
            moved[:, curve.components[at].location] += distance[:, 0]
        return moved

    def _through(self, theta: Array, moving: Sequence[int], load: float, risk: float) -> Array:
        """The whole risk rises with these members' own, and in the same way under every steepness."""
        scores = self._score(self._placed(np.tile(theta, (len(LOGITS), 1)), moving, load, LOGITS[:, None]), load)
        logit = np.interp(self.fitted.score_of_risk(risk), np.fmax.accumulate(scores), LOGITS)
        return self._placed(self._flattened(theta, moving), moving, load, np.array(logit))
