"""Which tests bear on the curve, so that the default priors can ignore the rest.

A control far below the other loads, or a proof load far above, leaves the likelihood as it is. It must leave the
priors so too. The core of a table runs from the lowest load that injured to the highest that was survived. A bound
at the distance d outside it has the relevance (1 − (d/reach)⁴)², and none beyond the reach. The reach is 7 standard
deviations of the relevant bounds themselves, and is grown from the inside, so that far rows cannot widen it however
many they are. With covariates, distances are taken from the loads' trend in them.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bayesrisk._types import Array

_REACH = 7.0
_GROWTH_STEPS = 4
# This many bounds nearest to the core always count, since the core may be tiny by chance.
_SEED_BOUNDS = 5.0
_TREND_ROUNDS = 3
# The share of the trend's spread that is taken to remain around it, where the covariates all but settle the loads.
TREND_SHARE = 0.1
# The weight by which a row without relevance still settles a column that no other row does.
_TRACE = 1e-9


@dataclass(frozen=True, eq=False)
class Bounds:
    """The arrays have the axes (lower and upper; row). `values` is on g, and 0 at an open end.

    Differences under `noise` are rounding errors.
    """

    values: Array
    is_finite: Array
    count: Array
    noise: float

    @property
    def core_ends(self) -> tuple[float, float]:
        """The highest load that a specimen survived, and the lowest that injured one."""
        (lower, upper), (has_lower, has_upper) = self.values, self.is_finite
        return lower[has_lower].max(initial=-np.inf), upper[has_upper].min(initial=np.inf)

    def less(self, trend: Array) -> "Bounds":
        return replace(self, values=self.values - trend)

    def weights(self, relevance: Array, saturation: float = 1.0) -> Array:
        """Each bound's weight in a mean. The N specimens of one outcome weigh N/(N + saturation) together.

        So a thousand survivors cannot swamp four failures. A bracketed specimen's two bounds share its weight.
        """
        of_lower, of_upper = relevance
        injured = self.count * of_upper
        uninjured = self.count * of_lower * (1 - of_upper)
        injured = injured / (injured.sum() + saturation)
        uninjured = uninjured / (uninjured.sum() + saturation)
        shared = injured * of_lower / 2
        return np.array([uninjured + shared, injured - shared])


def mean_and_sd(values: Array, weights: Array) -> tuple[float, float]:
    total = weights.sum()
    mean = float(np.vdot(weights, values) / total)
    return mean, math.sqrt(np.vdot(weights, np.square(values - mean)) / total)


def relevance_of(bounds: Bounds, least_spread: float = 0.0) -> Array:
    """Of each bound, from 0 to 1."""
    ends = [end for end in bounds.core_ends if math.isfinite(end)]
    lower, upper = bounds.values
    distance = np.array([min(ends) - lower, upper - max(ends)])
    distance = np.where(bounds.is_finite, np.where(distance > bounds.noise, distance, 0.0), np.inf)

    order = np.argsort(distance[bounds.is_finite])
    nearest = distance[bounds.is_finite][order]
    if nearest[-1] == 0:
        return bounds.is_finite.astype(float)
    passed = np.cumsum(np.array([bounds.count, bounds.count])[bounds.is_finite][order])
    seed = nearest[min(int(np.searchsorted(passed, _SEED_BOUNDS - 1e-9)), len(passed) - 1)]
    if seed == 0 and max(np.ptp(bounds.values[distance == 0]), least_spread) <= bounds.noise:
        seed = nearest[nearest > 0][0]  # a core of one load has no spread to measure distances in

    def faded(reach: float) -> Array:
        return np.square(1 - np.square(np.square(np.minimum(distance, reach) / reach)))

    reach = least_reach = max(3 * seed, bounds.noise)
    for _ in range(_GROWTH_STEPS):
        _, sd = mean_and_sd(bounds.values, bounds.weights(faded(reach)))
        reach = max(least_reach, _REACH * math.hypot(sd, least_spread))
    return faded(reach)


class Trend(NamedTuple):
    """The weighted least-squares trend of g(load) in the covariates.

    `fitted` is its value in each row, less that at `point`, the covariates' mean; `spread` is its standard deviation.
    (x − point)·`root` has uncorrelated columns of unit variance.
    """

    fitted: Array
    spread: float
    point: Array
    root: Array


def trend_and_relevance(bounds: Bounds, x: Array) -> tuple[Trend, Array]:
    """Each depends on the other, so they are found in turn."""
    relevance = relevance_of(bounds)
    if not x.shape[1]:
        return Trend(np.zeros(len(x)), 0.0, np.empty(0), np.empty((0, 0))), relevance
    trace, unseen = _TRACE * bounds.weights(bounds.is_finite.astype(float)), _unseen_directions(x)

    def trend_by(weights: Array) -> Trend:
        weights = (weights + trace) / (weights + trace).sum()
        by_row = weights.sum(axis=0)
        point = by_row @ x
        root = np.linalg.inv(np.linalg.qr(np.vstack([np.sqrt(by_row)[:, None] * (x - point), unseen])).R)
        columns = (x - point) @ root
        slopes = (weights * (bounds.values - np.vdot(weights, bounds.values))).sum(axis=0) @ columns
        return Trend(columns @ slopes, float(np.linalg.norm(slopes)), point, root)

    # The first trend is one that far rows cannot pull: it ignores counts, steps towards least absolute deviations,
    # and is led by the exact and bracketed rows, which cannot be far from the curve.
    singly = replace(bounds, count=np.minimum(bounds.count, 1.0))
    weights = start = singly.weights(relevance) * (0.01 + relevance.prod(axis=0))
    for _ in range(_TREND_ROUNDS):
        residuals = bounds.values - trend_by(weights).fitted
        mean, sd = mean_and_sd(residuals, weights + trace)
        weights = start / np.hypot(1.0, (residuals - mean) / max(0.5 * sd, 1e3 * bounds.noise))
    for _ in range(_TREND_ROUNDS):
        trend = trend_by(weights)
        relevance = relevance_of(bounds.less(trend.fitted), TREND_SHARE * trend.spread)
        weights = bounds.weights(relevance)
    return trend_by(weights), relevance


def _unseen_directions(x: Array) -> Array:
    """Unit rows along which x does not vary, as in a refit that has lost a category. Each gets unit variance."""
    centred = x - x.mean(axis=0)
    values, vectors = np.linalg.eigh(centred.T @ centred)
    return vectors.T[values <= 1e-14 * max(values[-1], 1.0)]
