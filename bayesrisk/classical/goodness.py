"""Tests of whether a fitted curve agrees with the data.

Yes/no tests in groups get Pearson's χ². One outcome where almost none is expected can make that huge, so it counts only
if the deviance, which such a cell hardly moves, is high too.

Measured failures get an Anderson–Darling statistic. Each specimen's threshold, as a risk under the curve, should be
uniform; a censored one is spread evenly over the risks that its bounds allow. The statistic's distribution comes from
running the same tests on the fitted curve and refitting. That stops as soon as the fit is seen to be ordinary (Besag
and Clifford 1991), so a good fit costs about twenty refits.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk.classical.estimate import Estimate, NoMaximum
from bayesrisk.classical.mle import find_peak
from bayesrisk.data.observations import loads_of
from bayesrisk.model.combinations import Feature
from bayesrisk.model.design import Design
from bayesrisk.model.specification import Model

# The level of both tests.
LEVEL = 0.03

_LEAST_MEAN_GROUP = 3.0
_DEVIANCE_LEVEL = 0.05
_MOST_SPECIMENS = 5_000
# The runs stop when so many have fitted worse than the data, or else at the number that settles the level.
_WORSE = 4
_RUNS = round(_WORSE / LEVEL)


class Misfit(NamedTuple):
    """Only Pearson's test has degrees of freedom."""

    test: str
    statistic: float
    df: int | None
    p_value: float


def pearson(model: Model, estimate: Estimate, index: Array, count: Array, groups: Array | None) -> Misfit | None:
    """Entry i is `count[i]` specimens of row `index[i]`. Without `groups`, a group is all tests under one condition."""
    curve, rows = model.curve, model.rows
    if count.sum() < _LEAST_MEAN_GROUP * len(rows) / 2:
        return None
    loads = loads_of(rows.lower, rows.upper)
    if groups is None:
        groups = np.unique(
            np.column_stack([loads, rows.x, loads if rows.entry is None else rows.entry]), axis=0, return_inverse=True
        )[1][index]
    group = np.unique(groups, return_inverse=True)[1]
    risks = curve.as_tested(estimate.theta, rows.x, rows.entry).risk(loads)[index]
    tested, injured, expected = (
        np.bincount(group, count * share)[:, None] for share in (1.0, np.isfinite(rows.upper)[index], risks)
    )
    observed, expected = np.hstack([injured, tested - injured]), np.hstack([expected, tested - expected])
    is_possible = expected.min(axis=1) > 0
    degrees = int(is_possible.sum()) - _parameters(model)
    if degrees < 1 or tested.mean() < _LEAST_MEAN_GROUP:
        return None
    observed, expected = observed[is_possible], expected[is_possible]
    statistic = float(((observed - expected) ** 2 / expected).sum())
    deviance = 2 * special.xlogy(observed, observed / expected).sum()
    by_deviance = special.chdtrc(degrees, deviance)
    p_value = special.chdtrc(degrees, statistic)
    return Misfit(
        "pearson", statistic, degrees, float(max(p_value, by_deviance) if by_deviance > _DEVIANCE_LEVEL else p_value)
    )


def _parameters(model: Model) -> int:
    """Those that were free to follow these outcomes: one member's, and of a joint model one grouping's."""
    free = max(member.free for member in model.members)
    return free if model.rows.grade is None else min(free, 2 + len(model.curve.columns))


def anderson_darling(model: Model, estimate: Estimate) -> Misfit | None:
    """None where refits would take long."""
    if model.has(Feature.ONSET) or model.has(Feature.MIXTURE) or model.rows.specimens > _MOST_SPECIMENS:
        return None
    observed, design, rng = _distance(model, estimate.theta), Design.of(model.rows), np.random.default_rng(0)
    worse = runs = 0
    for _ in range(2 * _RUNS):
        again = model.with_rows(design.draw(model.curve, estimate.theta, rng).merged()[0])
        peak = find_peak(again, estimate.theta) if again.is_possible else None
        if peak is not None and not isinstance(peak, NoMaximum):
            runs += 1
            worse += _distance(again, peak.point) >= observed - 1e-9
        if worse == _WORSE or runs == _RUNS:
            return Misfit(
                "anderson-darling", observed, None, worse / runs if worse == _WORSE else (worse + 1) / (runs + 1)
            )
    return None


def _distance(model: Model, theta: Array) -> float:
    """n·∫ (share of thresholds below the risk t − t)² / (t·(1 − t)) dt, by the midpoint rule in logit t."""
    curve, rows = model.curve, model.rows
    thresholds = curve.as_tested(theta, rows.x, rows.entry)
    with np.errstate(invalid="ignore", over="ignore"):
        low = np.where(np.isfinite(rows.lower), thresholds.risk(rows.lower), 0.0)
        high = np.where(np.isfinite(rows.upper), thresholds.risk(rows.upper), 1.0)
    reach = np.log(20 * rows.specimens)
    logits, step = np.linspace(-reach, reach, 120, retstep=True)
    risks = special.expit(logits)[:, None]
    below = np.clip((risks - low) / np.maximum(high - low, 1e-300), 0.0, 1.0) @ rows.weight / rows.specimens
    return float(rows.specimens * step * ((below - risks[:, 0]) ** 2).sum())
