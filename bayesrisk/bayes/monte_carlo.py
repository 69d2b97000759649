"""How far a credible limit could move if the posterior were computed again.

The curves are cut into batches that are all but independent: stretches of the chains, or interleaved parts
of a lattice. The share of each batch below a limit varies, which gives a standard error of the limit's
probability; the quantile function turns that into an error of the limit.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.draws import Draws, band_shares

# The largest error that is aimed at, as a share of the band's width on g.
TARGET = 0.02


class Method(StrEnum):
    """How the curves behind the limits were found. The values are those of the JSON."""

    INTEGRATION = "integration"
    SAMPLING = "sampling"

    @property
    def batches(self) -> int:
        return 8 if self is Method.INTEGRATION else 40


@dataclass(frozen=True, eq=False)
class Refinement:
    """Curves that give sharper limits than the chains alone. The arrays are as for `Draws.of`."""

    method: Method
    natural: Array
    group_sd: Array | None = None
    weights: Array | None = None


@dataclass(frozen=True, eq=False)
class Precision:
    """Limits on g, and their standard errors. Both have the axes (estimate, lower and upper; load)."""

    limits: Array
    errors: Array

    @classmethod
    def of(cls, draws: Draws, values: Array, level: float, method: Method) -> "Precision":
        """`values` is (draw, load)."""
        shares = np.array(band_shares(level))
        limits = draws.quantiles(values, shares)
        starts = np.arange(method.batches) * len(values) // method.batches
        weights, errors = draws.probabilities, np.empty_like(limits)
        for at, column in enumerate(values.T):
            excess = weights[:, None] * ((column[:, None] <= limits[:, at]) - shares)
            error_of_share = np.sqrt(method.batches * np.add.reduceat(excess, starts).var(axis=0, ddof=1))
            # The slope of the quantile function is taken over two errors either way, which steadies it.
            around = np.clip([shares - 2 * error_of_share, shares + 2 * error_of_share], 0, 1)
            low, high = draws.quantiles(column[:, None], around.ravel()).reshape(around.shape)
            with np.errstate(invalid="ignore"):  # a risk above the ceiling has no load
                errors[:, at] = (high - low) / 4
        return cls(limits, errors)

    @property
    def worst(self) -> float:
        """The largest error, as a share of its band's width."""
        _, lower, upper = self.limits
        with np.errstate(invalid="ignore"):
            return _largest_ratio(self.errors, upper - lower)

    @property
    def by_distance(self) -> float:
        """The largest error, as a share of `distances`."""
        return _largest_ratio(self.errors, distances(self.limits))


def distances(limits: Array) -> Array:
    """For each limit, its distance from the estimate; for the estimate, that of the nearer limit."""
    estimate, lower, upper = limits
    with np.errstate(invalid="ignore"):
        below, above = estimate - lower, upper - estimate
    return np.array([np.fmin(below, above), below, above])


def _largest_ratio(errors: Array, sizes: Array) -> float:
    with np.errstate(all="ignore"):
        return float(np.nan_to_num(errors / sizes, posinf=0.0).max())
