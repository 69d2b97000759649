"""Tests that are passed or failed: specimens are taken to a load, and no more than so many may fail.

If the risk at a safe load were as high as its limit, a known steepness would settle the risk at the test load, and the
number of failures would be binomial. A test shows the limit to hold with the confidence 1 − the chance of passing even
so. Where the steepness is known as a range, that chance is averaged over it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import special
from scipy.optimize import brentq

from bayesrisk._types import Array
from bayesrisk.model.axis import Axis
from bayesrisk.model.distribution import OfFamily
from bayesrisk.model.families import Family
from bayesrisk.model.rows import Rows

# In standard deviations of log sigma. With many specimens, the chance of passing is all but a step in it.
_NODES = np.linspace(-6, 6, 601)


class PassFail(NamedTuple):
    load: float
    specimens: float
    failures: float

    @classmethod
    def of(cls, rows: Rows) -> Self | None:
        """None unless all survivors reached one load, and each failure was found there or measured on the way."""
        is_survivor = rows.upper == np.inf
        ends, failed = np.unique(rows.lower[is_survivor]), rows.take(~is_survivor)
        if len(ends) != 1 or np.any(np.where(np.isfinite(failed.lower), failed.upper > ends, failed.upper != ends)):
            return None
        return cls(float(ends[0]), rows.specimens, failed.specimens)

    def chance_to_pass(self, risks: Array) -> Array:
        """Of no more failures than these, given the risk at the test's load."""
        return special.betainc(self.specimens - self.failures, self.failures + 1, 1 - risks)

    def highest_risk(self, confidence: float) -> float:
        """At the test's own load, whatever the curve: the limit of Clopper and Pearson."""
        return float(special.betaincinv(self.failures + 1, self.specimens - self.failures, confidence))


@dataclass(frozen=True, eq=False)
class Steepness:
    """The values that log sigma may have, in the user's units, with their probabilities."""

    family: Family
    log_sigmas: Array
    weights: Array

    @classmethod
    def of(cls, family: Family, *log_sigmas: float) -> Self:
        return cls(family, np.array(log_sigmas), np.full(len(log_sigmas), 1 / len(log_sigmas)))

    @classmethod
    def normal(cls, family: Family, centre: float, width: float, highest: float = np.inf) -> Self:
        """A normal distribution, cut off above `highest`."""
        z = _NODES - max(0.0, _NODES[0] + 3 - (highest - centre) / width)
        z = z[centre + width * z <= highest]
        return cls(family, centre + width * z, special.softmax(-(z**2) / 2))

    @property
    def axis(self) -> Axis:
        return Axis(self.family.log_axis)

    def curves_through(self, g_load: float, risk: float) -> OfFamily:
        """One for each value, which has `risk` at the load whose g is given."""
        at_zero = OfFamily(self.family, self.axis, 0.0, self.log_sigmas[:, None])
        return at_zero.moved(g_load - at_zero.y(risk))

    def chances_to_pass(self, test: PassFail, g_load: float, risk: float) -> Array:
        """Under each of `curves_through`."""
        return test.chance_to_pass(self.curves_through(g_load, risk).risk(np.array([test.load]))[:, 0])


def shown_load(steepness: Steepness, rows: Rows, risk: float, confidence: float) -> float | None:
    """The highest load at which the rows show the risk to be under `risk`.

    None unless they are a pass–fail test, or survivors alone.
    """
    test = PassFail.of(rows)
    if test is None and np.isfinite(rows.upper).any():
        return None

    def excess(g_load: float) -> float:
        if test:
            chances = steepness.chances_to_pass(test, g_load, risk)
        else:
            chances = np.exp(steepness.curves_through(g_load, risk).log_survival(rows.lower) @ rows.weight)
        return float(steepness.weights @ chances) - (1 - confidence)

    highest = float(steepness.axis.g(rows.lower.max()))
    found = crossing(excess, highest, float(np.exp(steepness.weights @ steepness.log_sigmas)))
    return None if found is None else float(steepness.axis.load(found))


def crossing(function: Callable[[float], float], centre: float, unit: float, tolerance: float = 1e-12) -> float | None:
    """Where a monotone function passes 0, if it does within 256 units of `centre`."""
    at_centre = function(centre) if np.isfinite(centre) else np.nan
    for reach in unit * 4.0 ** np.arange(5) if np.isfinite(at_centre) else ():
        for end in (centre - reach, centre + reach):
            if at_centre * function(end) <= 0:
                return float(brentq(function, *sorted([centre, end]), xtol=tolerance * unit))
    return None
