"""What the default priors take from a table: where the relevant tests lie, and what kind of tests they are.

Everything is on g. Moving or stretching g moves or stretches the centre and the spread alike, and changes nothing
else, so narrow tests of a steep curve are treated like wide tests of a flat one.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk.bayes.priors.relevance import TREND_SHARE, Bounds, Trend, mean_and_sd, trend_and_relevance

# For the centre and the gaps, an outcome's weight grows with its specimens up to about this many.
_NEARLY_PLAIN = 15.0
# The mean of (4F(1 − F))⁴ over 0 < F < 1.
_MEAN_TAPER = 128 / 315
# Shares of measured injuries are raised to this power, so that only life data come near 1.
_LIFE_POWER = 6
# Far tests begin to look like a design's outer levels, and then fully do, at these numbers on a side for one near
# test. They cease to, as the near tests' trend rises through these scores.
_MANY_FAR, _CLEAR_TREND = (0.6, 1.0), (1.25, 2.5)
# Far loads begin to scatter like the near ones, and then fully do, at these ratios of their spreads.
_LIKE_SCATTER = (0.15, 0.5)


@dataclass(frozen=True, eq=False)
class Tested:
    """Counts, means and spreads are of the relevant bounds. From `clumped` to `enclosed`, all run from 0 to 1."""

    centre: float
    # Of what the covariates leave of g(load); 0 for one load.
    spread: float
    trend: Trend
    injured: float
    uninjured: float
    # The specimens that are too far away to count.
    set_aside: float
    # The score statistic for a risk that rises with load; infinite with measured injuries.
    slope_score: float
    # 0 for evenly spaced loads, and towards 1 for many specimens on few levels.
    clumped: float = 1.0
    # The share of injuries that are exact or bracketed, to the power `_LIFE_POWER`.
    measured: float = 0.0
    # The same, but a bracket counts only as far as it is narrow.
    sharp: float = 0.0
    # As `measured` for the brackets alone, less `sharp`: inspections that show little of the steepness.
    coarse: float = 0.0
    # As `measured`, if no survivor went beyond the highest failure; else 0.
    closed: float = 0.0
    # Towards 1 where the relevant tests show no trend, and those set aside look like a design's other levels.
    enclosed: float = 0.0
    # The logarithms of two other spreads over `spread`, or 0 where they are not larger: that with both outcomes
    # weighing alike, and that of all tests, the far ones included.
    lopsided: float = 0.0
    outer: float = 0.0

    @classmethod
    def of(cls, lower: Array, upper: Array, count: Array, x: Array) -> "Tested":
        """Open ends are infinite, and some bound is finite."""
        ends = np.array([lower, upper])
        is_finite = np.isfinite(ends)
        origin, noise = ends[is_finite][0], 1e-11 * max(np.abs(ends[is_finite]).max(), 1e-100)
        bounds = Bounds(np.where(is_finite, ends - origin, 0.0), is_finite, count, noise)
        trend, relevance = trend_and_relevance(bounds, x)
        bounds = bounds.less(trend.fitted)

        of_lower, of_upper = relevance
        injured, uninjured = float(count @ of_upper), float(count @ (of_lower * (1 - of_upper)))
        specimens, bracketed = injured + uninjured, count * of_lower * of_upper
        measured = (bracketed.sum() / max(injured, 1.0)) ** _LIFE_POWER
        weights = bounds.weights(relevance, _NEARLY_PLAIN)

        # In yes/no tests the spread is that of the loads. In life data it is the distance from the failures to the
        # end of the test, which shows when both outcomes weigh alike.
        degrees = max(specimens - 1, 1.0)
        balanced = mean_and_sd(bounds.values, bounds.weights(relevance))[1] * math.sqrt((degrees + 1) / degrees)
        middle, inner, clumped = _inner_loads(bounds, weights, specimens)
        centre = (1 - measured) * middle + measured * mean_and_sd(bounds.values, weights)[0]
        spread = (1 - measured) * max(inner, 0.23 * balanced) + measured * balanced
        spread *= math.sqrt(degrees / max(degrees - x.shape[1], 1.0))
        spread = math.hypot(spread, TREND_SHARE * trend.spread)

        slope_score = math.inf if bracketed.sum() >= 0.5 else _slope_score(bounds, relevance * count)
        indices: dict[str, float] = {}
        if spread <= 1e3 * noise:
            spread, trend = 0.0, trend._replace(spread=0.0)
        else:
            sharp, closed = _sharp_and_closed(bounds, relevance, spread, injured)
            indices = {"clumped": clumped, "measured": measured, "sharp": sharp, "closed": closed * measured}
            inspected = (bracketed @ (upper > lower) / max(injured, 1.0)) ** _LIFE_POWER
            indices["coarse"] = max(inspected - sharp, 0.0)
            far = (is_finite - relevance) ** 4 * count  # a near test that has only begun to fade is none of these
            among_levels = _among_levels(bounds, far, specimens, spread)
            indices["enclosed"] = among_levels * (1 - ramp(slope_score, _CLEAR_TREND))
            indices["lopsided"] = math.log(max(balanced / spread, 1.0))
            indices["outer"] = math.log(max(mean_and_sd(bounds.values, is_finite * count)[1] / spread, 1.0))
        return cls(
            centre=float(origin + centre),
            spread=spread,
            trend=trend,
            injured=injured,
            uninjured=uninjured,
            set_aside=float(count[is_finite.any(axis=0)].sum() - specimens),
            slope_score=slope_score,
            **indices,
        )


def ramp(value: float, ends: tuple[float, float]) -> float:
    """Rises smoothly from 0 to 1 between the two ends."""
    t = float(np.interp(value, ends, (0.0, 1.0)))
    return t * t * (3 - 2 * t)


def _inner_loads(bounds: Bounds, weights: Array, specimens: float) -> tuple[float, float, float]:
    """A centre and a spread that discount the outer loads, and how clumped the loads are.

    With F the share of the weight below a load, the loads count in the centre by (4F(1 − F))², and the gaps between
    them in the spread by (4F(1 − F))⁴. For evenly spaced loads the results are their mean and their standard deviation,
    while the logarithm of one load near 0 hardly moves them.
    """
    values, weights = bounds.values[weights > 0], weights[weights > 0]
    order = np.argsort(values)
    gaps = np.diff(values[order])
    gaps[gaps <= bounds.noise] = 0.0
    below = np.minimum(np.cumsum(weights[order])[:-1] / weights.sum(), 1.0)
    centre = float(values.min() + gaps @ (1 - special.betainc(3, 3, below)))  # the integral of that weight
    taper = (4 * below * (1 - below)) ** 4 / _MEAN_TAPER
    span = float(taper @ gaps)
    if span == 0:
        return centre, 0.0, 1.0
    levels = (taper @ np.sqrt(gaps)) ** 2 / span  # the number of evenly spaced loads that would give these gaps
    return centre, span / math.sqrt(12), max(1 - levels / specimens, 0.0)


def _sharp_and_closed(bounds: Bounds, relevance: Array, spread: float, injured: float) -> tuple[float, float]:
    """Both are 0 where all injuries lie on one point with no survivor beyond, since sigma could then vanish."""
    is_bracketed = relevance.prod(axis=0)
    if not is_bracketed.any():
        return 0.0, 0.0
    (lower, upper), (highest_survived, lowest_injuring) = bounds.values, bounds.core_ends
    overlap = min(max(highest_survived - lowest_injuring, 0.0) / spread, 1.0)
    narrowness = 1 / (1 + ((upper - lower) / spread) ** 2)
    sharp = ((bounds.count * is_bracketed) @ narrowness / max(injured, 1.0)) ** _LIFE_POWER
    closed = np.max(is_bracketed * np.exp(-np.abs(highest_survived - lower) / (0.03 * spread)))
    return float(overlap * sharp), float(overlap * closed)


def _among_levels(bounds: Bounds, far: Array, specimens: float, spread: float) -> float:
    """Towards 1 with many far tests on one side, whose loads scatter as the near ones do.

    Such scatter suggests that the near loads' spread is only scatter about a level too. `far` counts the specimens that
    are set aside: first the survivors below, then the injured above.
    """
    sides = [
        ramp(side.sum() / specimens, _MANY_FAR) * ramp(mean_and_sd(loads, side)[1] / spread, _LIKE_SCATTER)
        for loads, side in zip(bounds.values, far, strict=True)
        if side.any()
    ]
    return max(sides, default=0.0)


def _slope_score(bounds: Bounds, counts: Array) -> float:
    """The Cochran–Armitage statistic: √n times the correlation of g(load) and the outcome."""
    uninjured, injured = counts.sum(axis=1)
    mean, sd = mean_and_sd(bounds.values, counts)
    if min(uninjured, injured) == 0 or sd <= 1e3 * bounds.noise:
        return 0.0
    (_, by_injury), (_, upper) = counts, bounds.values
    return float(by_injury @ (upper - mean)) / (sd * math.sqrt(injured * uninjured / (injured + uninjured)))
