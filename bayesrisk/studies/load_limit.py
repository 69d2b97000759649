"""The table that the same tests would have given, had none gone above a limit.

Rows may be left out for their load only where that load was chosen before the outcome, as in a yes/no test. An exact
failure load is the outcome itself: leaving such rows out would truncate the sample, and make the specimens look
weak. A test that runs until failure would have stopped at the limit, so its specimen becomes a survivor there.
"""

from dataclasses import replace

import numpy as np

from bayesrisk._types import Array
from bayesrisk._words import counted, number
from bayesrisk.data.observations import (
    EXACT,
    INJURED,
    INTERVAL,
    UNINJURED,
    Observations,
    kinds_of,
    loads_of,
    origin_of,
    select,
)


def limited_to(data: Observations, limit: float) -> tuple[Observations, str]:
    """The changed observations, and what was done in words."""
    kinds = kinds_of(data.lower, data.upper)
    stop = _last_inspection(data, kinds, limit)
    above = loads_of(data.lower, data.upper) > limit
    count = np.where(above & (kinds == INJURED), 0, data.count)
    survivors = above & (kinds == UNINJURED)
    count[survivors] = _share_of(data.count[survivors], _watched_share(data, kinds, above))

    if data.entry is not None:  # those that had to survive more would not have entered
        count[data.entry >= stop] = 0
    stopped = above & (count > 0)
    lower = np.where(stopped, np.minimum(data.lower, stop), data.lower)
    if data.entry is not None:
        lower = np.where(stopped, np.maximum(lower, data.entry), lower)
    changed = replace(data, lower=lower, upper=np.where(stopped, np.inf, data.upper), count=count)
    said = []
    if dropped := int(data.count.sum() - count.sum()):
        which = "of the yes/no tests" if data.entry is None else "that entered, or had a yes/no test,"
        said.append(f"Without {counted(dropped, 'specimen')} {which} above {number(limit)}.")
    if stopped.any():
        where = number(stop) if stop == limit else f"{number(stop)}, the last inspection before it"
        said.append(
            f"With tests stopped at {number(limit)}: {counted(count[stopped].sum(), 'specimen')} survived {where}."
        )
    if np.any(lower[stopped] < stop):
        said.append("An interval that spans the limit counts as a survivor of its own lower end.")
    return select(changed, count > 0), " ".join(said) or f"No specimen was loaded above {number(limit)}."


def _last_inspection(data: Observations, kinds: Array, limit: float) -> float:
    """If all specimens were inspected at the same loads, nothing is known between the last of them and the limit."""
    spanning = (kinds == INTERVAL) & (data.lower < limit) & (data.upper > limit)
    if not spanning.any() or np.any(kinds == EXACT):
        return limit
    last, following = data.lower[spanning].min(), data.upper[spanning].max()
    bounds = np.concatenate([data.lower, data.upper])
    return limit if np.any((bounds > last) & (bounds < following)) else float(last)


def _watched_share(data: Observations, kinds: Array, above: Array) -> float:
    """The share of the survivors above the limit whose failure would have been measured.

    The others are yes/no tests, and go with the injured ones. Keeping them all would favour the survivors.
    """
    measured = data.count[(kinds == EXACT) | (kinds == INTERVAL)].sum()
    injured = data.count[kinds == INJURED].sum()
    if not measured:
        is_life_test = not injured and not {"event", "censored"}.isdisjoint(origin_of(data).arguments)
        return float(is_life_test)
    return float(measured / (measured + injured)) if np.any(above & (kinds == INJURED)) else 1.0


def _share_of(counts: Array, share: float) -> Array:
    """Whole numbers whose running total follows that share of the counts'."""
    return np.diff(np.round(share * np.cumsum(counts)), prepend=0)
