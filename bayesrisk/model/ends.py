"""The likelihood as a function of each finite bound's standardised value z, with two derivatives."""

from typing import NamedTuple

import numpy as np

from bayesrisk._types import Array
from bayesrisk.model.curve import Axis
from bayesrisk.model.rows import Rows
from bayesrisk.model.standard import Standard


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

    A bound at or below the threshold parameter is no bound: such an uninjured row has no end at all.
    """

    def __init__(self, rows: Rows, axis: Axis, threshold: float = 0.0) -> None:
        low, high = rows.lower > (threshold if axis.log else -np.inf), rows.upper < np.inf
        exact = rows.lower == rows.upper
        injured, uninjured = (high & ~low).nonzero()[0], (low & ~high).nonzero()[0]
        measured, interval = (exact & low).nonzero()[0], (low & high & ~exact).nonzero()[0]
        self.row = np.concatenate([injured, uninjured, measured, interval, interval])
        a = len(injured)
        b = a + len(uninjured)
        c = b + len(measured)
        d = c + len(interval)
        self.injured, self.uninjured, self.exact = slice(0, a), slice(a, b), slice(b, c)
        self.low, self.high = slice(c, d), slice(d, len(self.row))
        self.excess = np.concatenate([rows.upper[injured], rows.lower[self.row[a:d]], rows.upper[interval]]) - threshold
        self.y = axis.standardise(self.excess)

    def terms(self, standard: Standard, z: Array) -> EndTerms:
        value, first, second = np.zeros((3, len(z)))
        for part, terms in (
            (self.injured, standard.cdf_terms),
            (self.uninjured, standard.sf_terms),
            (self.exact, standard.pdf_terms),
        ):
            if part.stop > part.start:
                value[part], first[part], second[part] = terms(z[part])
        low = self.low
        if low.stop == low.start:
            return EndTerms(value, first, second)
        count = low.stop - low.start
        both, right = z[low.start :], z[low] > standard.middle
        tail, slope, bend = np.where(np.concatenate([right, right]), standard.sf_terms(both), standard.cdf_terms(both))
        gap = np.abs(tail[:count] - tail[count:])
        ratio = 1 / np.expm1(np.minimum(gap, 700.0))  # the smaller tail over the interval's probability
        ratio[gap >= 700] = 0.0
        value[low] = np.maximum(tail[:count], tail[count:]) - np.log1p(ratio)
        share = np.where(right, 1 + ratio, -ratio)
        shares = np.concatenate([share, 1 - share])
        first[low.start :], second[low.start :] = shares * slope, shares * bend
        root = np.sqrt(ratio * (1 + ratio))
        return EndTerms(value, first, second, root * slope[:count], root * slope[count:])
