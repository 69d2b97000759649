"""The likelihood as a function of each finite bound's standardised value z, with two derivatives.

The concave solver and derivatives.py build on it. Tests hold it against the likelihood itself.
"""

from typing import NamedTuple

import numpy as np

from bayesrisk._types import Array
from bayesrisk.data.observations import EXACT, INJURED, INTERVAL, UNINJURED
from bayesrisk.model.axis import Axis
from bayesrisk.model.distribution import Bounds
from bayesrisk.model.standard import Standard

_ORDER = INJURED, UNINJURED, EXACT, INTERVAL


class EndTerms(NamedTuple):
    """By end: the log-likelihood (an interval's stands at its lower end) and its two derivatives in z.

    An interval adds −c·cᵀ to the second derivatives, with c = `cross_low`·dz(low) − `cross_high`·dz(high).
    """

    value: Array
    first: Array
    second: Array
    cross_low: Array | None = None
    cross_high: Array | None = None


class Ends:
    """The finite bounds of rows, in the order injured, uninjured, exact, intervals' lower, intervals' upper.

    A bound at or below the onset is no bound, so a row whose load lies there has no end at all.
    """

    def __init__(self, bounds: Bounds, axis: Axis, onset: float = 0.0) -> None:
        load, kind, start = bounds
        if axis.log:
            kind = np.where(load > onset, np.where((kind == INTERVAL) & (start <= onset), INJURED, kind), -1)
        injured, uninjured, exact, interval = ((kind == each).nonzero()[0] for each in _ORDER)
        self.row = np.concatenate([injured, uninjured, exact, interval, interval])
        self.injured = slice(0, len(injured))
        self.uninjured = _after(self.injured, len(uninjured))
        self.exact = _after(self.uninjured, len(exact))
        self.low = _after(self.exact, len(interval))
        self.high = _after(self.low, len(interval))
        loads = load[self.row]
        loads[self.low] = start[interval]
        self.axis = axis
        self.excess = loads - onset
        self.y = axis.standardise(self.excess)

    def groupings(self, grade: Array) -> Array:
        """Of graded rows: for each end, whose intercept it has."""
        grouping = grade[self.row]
        grouping[self.injured] -= 1
        grouping[self.high] -= 1
        return grouping

    def terms(self, standard: Standard, z: Array) -> EndTerms:
        value, first, second = np.zeros((3, len(z)))
        for part, terms in (
            (self.injured, standard.cdf_terms),
            (self.uninjured, standard.sf_terms),
            (self.exact, standard.pdf_terms),
        ):
            if part.stop > part.start:
                value[part], first[part], second[part] = terms(z[part])
        count = self.low.stop - self.low.start
        if not count:
            return EndTerms(value, first, second)

        # An interval's probability is the difference of two tails, taken on the side where they are small.
        both = slice(self.low.start, self.high.stop)
        right = z[self.low] > standard.middle
        tail, slope, bend = np.where(np.tile(right, 2), standard.sf_terms(z[both]), standard.cdf_terms(z[both]))
        gap = np.abs(tail[:count] - tail[count:])
        ratio = 1 / np.expm1(np.minimum(gap, 700.0))  # the smaller tail over the interval's probability
        ratio[gap >= 700] = 0.0
        value[self.low] = np.maximum(tail[:count], tail[count:]) - np.log1p(ratio)
        low_share = np.where(right, 1 + ratio, -ratio)
        shares = np.concatenate([low_share, 1 - low_share])
        first[both] = shares * slope
        second[both] = shares * bend
        root = np.sqrt(ratio * (1 + ratio))
        return EndTerms(value, first, second, root * slope[:count], root * slope[count:])


def _after(part: slice, length: int) -> slice:
    return slice(part.stop, part.stop + length)
