"""The non-parametric maximum-likelihood curve (Turnbull), which assumes only that risk rises with load."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from bayesrisk._types import Array
from bayesrisk.data.observations import loads_of
from bayesrisk.model.rows import Rows


class Steps(NamedTuple):
    """The curve rises to `risk` somewhere in (lower, upper]; the data cannot say where."""

    lower: Array
    upper: Array
    risk: Array
    loglik: float


def turnbull(rows: Rows) -> Steps:
    """Covariates are ignored. If every specimen has an entry load, it is the curve of those that survive the lowest."""
    if rows.entry is not None:
        return _with_entries(rows, rows.entry)
    exact = rows.lower == rows.upper
    ends = np.unique(np.concatenate([rows.lower, rows.upper]))
    # Position 2k is the load ends[k] itself, and 2k + 1 the open stretch above it.
    left, right = 2 * np.searchsorted(ends, rows.lower) + ~exact, 2 * np.searchsorted(ends, rows.upper)
    starts, stops = np.unique(left), np.unique(right)
    # Mass can lie only where some row starts and the next thing to happen is that some row stops.
    stop = stops[np.searchsorted(stops, starts)]
    innermost = np.append(starts[1:] > stop[:-1], True)
    starts, stop = starts[innermost], stop[innermost]
    first, after = np.searchsorted(starts, left), np.searchsorted(stop, right, side="right")

    if rows.is_binary:
        total = np.concatenate([[0.0], _pooled(rows, ends[stop[:-1] // 2]), [1.0]])
    elif np.all(exact | (rows.upper == np.inf)):
        total = _product_limit(first, exact, rows.weight, len(stop))
    else:
        total = _iterated(first, after, rows.weight, len(stop))
    rises = (np.diff(total) > 1e-9) & np.isfinite(ends[stop // 2])
    loglik = float(rows.weight @ np.log(total[after] - total[first]))
    return Steps(ends[starts // 2][rises], ends[stop // 2][rises], total[1:][rises], loglik)


def _pooled(rows: Rows, at: Array) -> Array:
    """Pool adjacent violators."""
    loads, level = np.unique(loads_of(rows.lower, rows.upper), return_inverse=True)
    tested = np.bincount(level, rows.weight)
    shares = np.bincount(level, rows.weight * np.isfinite(rows.upper)) / tested
    return isotonic_regression(shares, weights=tested).x[np.searchsorted(loads, at)]


def _product_limit(first: Array, exact: Array, weight: Array, steps: int) -> Array:
    """Kaplan–Meier."""
    failed, survived = (np.bincount(first, weight * kind, steps) for kind in (exact, ~exact))
    at_risk = np.cumsum(failed[::-1])[::-1] + np.cumsum(survived[::-1])[::-1] - survived
    return np.concatenate([[0.0], 1 - np.cumprod(1 - failed[:-1] / at_risk[:-1]), [1.0]])


def _iterated(first: Array, after: Array, weight: Array, steps: int) -> Array:
    """Self-consistency steps, each followed by an iterative-convex-minorant step if that gains."""

    def tally(values: Array, sign: int) -> Array:
        return np.bincount(after, values, steps + 1) + sign * np.bincount(first, values, steps + 1)

    def loglik(total: Array) -> float:
        return weight @ np.log(np.maximum(total[after] - total[first], 1e-300))

    total = np.linspace(0, 1, steps + 1)
    for _ in range(5000 if steps > 1 else 0):
        pull = -np.cumsum(tally(weight / (total[after] - total[first]), -1))[:-1] / weight.sum()
        if pull.max() < 1 + 1e-9:  # no step would gain from more mass
            break
        total = np.concatenate([[0.0], np.cumsum(np.diff(total) * pull)])
        chance = total[after] - total[first]
        slope, bend = tally(weight / chance, -1)[1:-1], tally(weight / chance**2, 1)[1:-1]
        aim = np.concatenate([[0.0], isotonic_regression(total[1:-1] + slope / bend, weights=bend).x.clip(0, 1), [1.0]])
        trials = (total + share * (aim - total) for share in (1.0, 0.5, 0.25, 0.1))
        total = next((trial for trial in trials if loglik(trial) >= loglik(total)), total)
    return total


def _with_entries(rows: Rows, entry: Array) -> Steps:
    """The hazard at each load by which some specimen had failed, among those that had entered and not yet failed.

    A failure between bounds is shared out over those loads, and that is repeated until it settles. With exact
    failures alone, the first pass gives the product-limit estimate.
    """
    exact, failed = rows.lower == rows.upper, np.isfinite(rows.upper)
    loads, lower = np.unique(rows.upper[failed]), np.maximum(rows.lower, entry)
    entered, after = (np.searchsorted(loads, each, side="right") for each in (entry, rows.upper))
    first = np.searchsorted(loads, lower, side="right") - exact

    def tally(places: Array, weight: Array) -> Array:
        return np.bincount(places, weight, len(loads) + 1)[:-1]

    present = np.cumsum(tally(entered, rows.weight) - tally(first, rows.weight * ~failed))
    # One pair for each failure and each load at which it may have happened.
    spans = np.where(failed, after - first, 0)
    row = np.repeat(np.arange(len(rows)), spans)
    place = np.arange(len(row)) - np.repeat(np.cumsum(spans) - spans - first, spans)
    hazard, chance = np.full(len(loads), 1 / (len(loads) + 1)), np.ones(len(rows))
    for _ in range(5000):
        log_survival = np.append(0.0, np.cumsum(np.log1p(-np.minimum(hazard, 1 - 1e-12))))
        mass = hazard[place] * np.exp(log_survival[place] - log_survival[first[row]])
        chance[failed] = np.bincount(row, mass, len(rows))[failed]
        failures = tally(place, rows.weight[row] * mass / chance[row])
        before, hazard = hazard, failures / np.maximum(present - np.cumsum(failures) + failures, 1e-300)
        if np.abs(hazard - before).max(initial=0.0) < 1e-7:
            break
    loglik = float(rows.weight @ (np.log(chance) + log_survival[first] - log_survival[entered]))
    bounds = np.unique(np.concatenate([[-np.inf], lower, loads]))
    starts = np.where(np.isin(loads, rows.upper[exact]), loads, bounds[np.searchsorted(bounds, loads) - 1])
    rises = hazard > 1e-4 / rows.specimens
    return Steps(starts[rises], loads[rises], (1 - np.cumprod(1 - np.minimum(hazard, 1.0)))[rises], loglik)
