"""Patterns in a table's numbers that show how the tests were run, whatever the columns are called.

A value that is NaN takes no part. Where a function takes `counts`, they are each row's specimens.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bayesrisk._types import Array

# The one-sided 5% point of the normal distribution. A `trend` beyond it is taken as real.
CLEAR_TREND = 1.645
MOST_LEVELS = 12
# A machine stops a little late, so run-outs may differ by this share of the loads' range.
_OVERRUN = 0.001


def most_slips(rows: int) -> int:
    """Slips are rare: they spoil two rows at most, or a tenth of a larger table, and never half of it."""
    return min(max(2, rows // 10), (rows - 1) // 2)


def _tally(values: Array, counts: Array | None = None) -> tuple[Array, Array]:
    """The distinct values in rising order, and how many specimens have each."""
    known = np.isfinite(values)
    levels, codes = np.unique(values[known], return_inverse=True)
    return levels, np.bincount(codes, None if counts is None else counts[known], len(levels))


def ranks_of(values: Array) -> Array:
    return pd.Series(values).rank().to_numpy()


def is_in_steps(values: Array, counts: Array | None = None) -> bool:
    """Whether the same levels come again and again, as they do if someone set them."""
    times = _tally(values, counts)[1]
    return bool(1 < len(times) <= times.sum() / 2 and np.mean(times > 1) >= 0.5)


def has_few_levels(values: Array) -> bool:
    """As `is_in_steps`, and so few that the rounding of a measurement does not explain it."""
    return is_in_steps(values) and len(_tally(values)[0]) <= MOST_LEVELS


def is_a_ladder(values: Array) -> bool:
    """Whether five or more rise by equal steps or by equal factors, as classes and doses do, and measurements never."""
    if len(values) < 5 or not np.all(np.diff(values) > 0):
        return False
    scales = [values, np.log(values)] if values[0] > 0 else [values]
    return any(np.allclose(np.diff(each), each[1] - each[0], atol=0) for each in scales)


def are_set_loads(loads: Array, injured: Array, counts: Array | None = None) -> bool:
    """Whether injured and uninjured specimens share a few levels, as in a staircase.

    Measured failures would differ from each other, and their survivors would stand at the test's end.
    """
    survived = _tally(loads[~injured])[0]
    if len(_tally(loads)[0]) > MOST_LEVELS or not is_in_steps(loads, counts) or not len(survived):
        return False
    return bool(np.isin(survived, loads[injured]).any() and survived[0] < loads[injured].max())


def trend(loads: Array, injured: Array, total: Array | None = None) -> float:
    """How clearly the share injured rises with the load: Cochran and Armitage's z, on the loads' ranks."""
    total = np.ones(len(loads)) if total is None else total
    known = np.isfinite(loads) & np.isfinite(injured) & np.isfinite(total) & (total > 0)
    if not known.any():
        return 0.0
    ranks, injured, total = ranks_of(loads[known]), injured[known], total[known]
    ranks = ranks - total @ ranks / total.sum()
    share = injured.sum() / total.sum()
    variance = share * (1 - share) * (total @ ranks**2)
    return float(injured @ ranks / np.sqrt(variance)) if variance > 1e-9 else 0.0


def stopped_at(loads: Array, chosen: Array, counts: Array | None = None) -> float | None:
    """The load at which the `chosen` rows pile up above all others, as run-outs do at a test's end.

    Two make a pile if no other loads are equal. A larger pile may have one mistyped load above it, or loads
    that differ by an overrun.
    """
    known = loads[np.isfinite(loads)]
    if chosen.all() or not len(known):
        return None
    is_last = loads >= known.max() - _OVERRUN * np.ptp(known)
    if is_last.sum() > 2 and chosen[is_last].all():
        loads = np.where(is_last, loads[is_last].min(), loads)
    levels, times = _tally(loads[chosen], None if counts is None else counts[chosen])
    other_levels, other_times = _tally(loads[~chosen], None if counts is None else counts[~chosen])
    if not len(levels) or times.max() < 2:
        return None
    place = np.flatnonzero(times > 1)[-1]
    end, pile = levels[place], times[place]
    beyond = times[place + 1 :].sum() + other_times[other_levels >= end].sum()
    is_largest = pile > other_times.max(initial=0) and pile >= times.max() and (pile > 2 or np.sum(times > 1) == 1)
    return float(end) if is_largest and beyond <= (pile > 3) else None


def outlast(loads: Array, chosen: Array, counts: Array | None = None) -> bool:
    """Whether the `chosen` rows lie above the others, as survivors do: clearly on the whole, or without exception.

    A lone run-out among a few tests can show only the second.
    """
    if chosen.all() or not chosen.any():
        return False
    total = np.ones(len(loads)) if counts is None else 1.0 * counts
    are_last = np.fmin.reduce(loads[chosen]) > np.fmax.reduce(loads[~chosen])
    return bool(are_last) or trend(loads, chosen * total, total) > CLEAR_TREND


def lie_at_limits(loads: Array, chosen: Array) -> bool:
    """Whether the `chosen` rows share a few low loads while the others scatter, as below a limit of detection."""
    if chosen.all() or chosen.sum() < 2 or not np.fmin.reduce(loads[chosen]) <= np.fmin.reduce(loads[~chosen]):
        return False
    limits, measured = _tally(loads[chosen])[0], _tally(loads[~chosen])[0]
    are_shared = len(limits) / chosen.sum() <= 0.7 * len(measured) / np.sum(~chosen)
    are_few = are_shared and 2 * len(limits) < len(measured) and not has_few_levels(loads[~chosen])
    return bool(are_few) and trend(loads, ~chosen * 1.0) > CLEAR_TREND


def chance_of_keeping_below(values: Array, loads: Array) -> float:
    """The share of all pairings in which no value exceeds its load. A row in which one does is left out.

    The k-th lowest load, from 0, can take any value up to its own, less the k that lower loads have taken.
    """
    kept = values <= loads
    taken = np.arange(kept.sum())
    choices = np.searchsorted(np.sort(values[kept]), np.sort(loads[kept]), side="right") - taken
    return float(np.exp(np.log(choices / (len(taken) - taken)).sum()))


def decides(first: Array, second: Array) -> bool:
    """Whether rows that agree in the `first` always agree in the `second`."""
    pairs = pd.DataFrame({"first": first, "second": second}).dropna().drop_duplicates()
    return not pairs["first"].duplicated().any()


def is_restated(first: Array, second: Array) -> bool:
    """Whether one only puts the other on another scale: they have the same order, or the opposite one."""
    known = np.isfinite(first) & np.isfinite(second)
    one, other = ranks_of(first[known]), ranks_of(second[known])
    return bool(known.any() and (np.array_equal(one, other) or np.array_equal(one, len(one) + 1 - other)))


def are_crossed(first: Array, second: Array) -> bool:
    """Whether each level of one meets each level of the other equally often, as only a design makes them."""
    pairs = pd.DataFrame({"first": first, "second": second}).dropna()
    sizes, times = pairs.nunique(), pairs.value_counts()
    return bool(sizes.min() > 1 and len(times) == sizes.prod() and times.nunique() == 1)


def rows_repeat(columns: Sequence[Array]) -> bool:
    """Whether a quarter of the rows repeat another in all these columns. A table with counts would have merged them."""
    return bool(pd.DataFrame(dict(enumerate(columns))).duplicated().mean() >= 0.25)
