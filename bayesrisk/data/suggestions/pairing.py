"""Whether the numbers of a likely load and a likely outcome go together."""

from collections.abc import Sequence

import numpy as np

from bayesrisk._types import Array
from bayesrisk.data.observations import Observations, loads_of
from bayesrisk.data.outcomes import TICKS, meanings_among
from bayesrisk.data.roles.evidence import is_yes_no
from bayesrisk.data.roles.loads import NAMED, load_score
from bayesrisk.data.roles.names import Hint
from bayesrisk.data.roles.patterns import CLEAR_TREND, are_set_loads, has_few_levels, stopped_at, trend
from bayesrisk.data.roles.profile import Profile

# What such a pair adds to a candidate's score.
_FITTING = 0.75
# What entry loads add: enough to win a tie; and, where they explain who failed, to outweigh a rise along them.
_WITH_ENTRIES = 0.25
_FITTING_ENTRIES = 1.5


def fitting_bonus(load: Profile, injured: Array | None, others: Sequence[Profile], total: Array | None = None) -> float:
    """An outcome goes with a set load if it rises along it, and with a lifetime if its survivors stand at the end.

    Beside a lifetime a rise tells nothing, since a stress then raises the share that fails within the test. But a
    time that has no bearing on the outcome, as a pulse's duration has none, is no lifetime.
    """
    if load.values is None or injured is None:
        return 0.0
    if total is None and (lives := _measured_times(others)):
        rises = not load.hints_at(Hint.LIFE) and trend(load.values, injured) > 2 * CLEAR_TREND
        return _FITTING * (rises and not any(_favours_survivors(each, injured) for each in lives))
    if total is None and load.hints_at(Hint.LIFE) and not has_few_levels(load.numbers):
        return _FITTING * (stopped_at(load.values, injured == 0) is not None)
    return _FITTING * (trend(load.values, injured, total) > CLEAR_TREND)


def entry_bonus(data: Observations) -> float:
    """A failure cuts the watch short, so in a life test the failures lie closer to their entries than the survivors.

    This tells entry and exit from two measures of a load, along which the share injured would only rise.
    """
    assert data.entry is not None
    watched = loads_of(data.lower, data.upper) - np.maximum(data.entry, 0)
    is_cut_short = trend(watched, np.isfinite(data.upper) * data.count, 1.0 * data.count) < -CLEAR_TREND
    return _FITTING_ENTRIES if is_cut_short and np.any(data.lower == data.upper) else _WITH_ENTRIES


def are_lives(load: Profile, column: Profile) -> bool:
    """Whether the numbers look like those of tests run until failure, where the load's name does not say so.

    At set loads the injured lie higher. Among lifetimes the survivors lie as high, or pile up at the test's end.
    """
    injured = injured_rows(column)
    if load.values is None or injured is None or are_set_loads(load.values, injured > 0):
        return False
    if stopped_at(load.values, injured == 0) is not None:
        return True
    rise = trend(load.values, injured)
    return rise < CLEAR_TREND if load.hints_at(Hint.AGE) else rise < 0 and not load.hints_at(Hint.LOAD, Hint.SETTING)


def is_computed_from(load: Profile, injured: Profile, total: Profile) -> bool:
    """Whether the column is the share injured, or the number uninjured, and so no load."""
    assert load.values is not None and injured.values is not None and total.values is not None
    share = injured.values / np.maximum(total.values, 1)
    results = ((share, 0.005), (100 * share, 0.5), (total.values - injured.values, 0))
    return any(np.all(np.abs(load.values - result) <= rounding) for result, rounding in results)


def holds_lives(columns: Sequence[Profile]) -> bool:
    """Whether one of them is a time that was measured, not set."""
    return bool(_measured_times(columns))


def _measured_times(columns: Sequence[Profile]) -> list[Profile]:
    times = [column for column in columns if column.hints_at(Hint.LIFE) and load_score(column) >= NAMED]
    return [column for column in times if not has_few_levels(column.numbers)]


def _favours_survivors(time: Profile, injured: Array) -> bool:
    """If a stress decides who fails within a life test, the failures are the short lives."""
    assert time.values is not None
    return trend(time.values, injured) < -CLEAR_TREND


def injured_rows(column: Profile) -> Array | None:
    """1 where the column's words or its name say injured; None if they leave that open."""
    column = column.without_stray
    injured = [word for word, meaning in meanings_among(column.words).items() if meaning or word in TICKS]
    if not injured or set(column.words) == {"1", "2"}:
        return None
    return 1.0 * (column.rows_with(injured) != (is_yes_no(column) and column.hints_at(Hint.SURVIVED)))
