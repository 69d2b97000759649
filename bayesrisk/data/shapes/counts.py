"""The caution for an unused column that may say how many specimens each row stands for."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayesrisk._errors import Notice
from bayesrisk._shell import quoted
from bayesrisk._words import counted
from bayesrisk.data.faults import Checker
from bayesrisk.data.roles.evidence import (
    counts_failures,
    counts_specimens,
    counts_survivors,
    is_called_count,
    looks_set,
    may_count,
)
from bayesrisk.data.roles.names import Hint
from bayesrisk.data.roles.patterns import MOST_LEVELS, is_a_ladder, is_in_steps, rows_repeat
from bayesrisk.data.roles.profile import Profile
from bayesrisk.data.shapes.columns import SHAPING, Bounds, Columns, or_ignore

_MOST_CLASSES = 1000
_MOST = 0.6


def unused_count(
    checker: Checker, columns: Columns, profile: Profile, unused: Sequence[Profile], bounds: Bounds
) -> Notice | None:
    """A plain name such as "count" is enough. Under any other, the table must look as if it needed counts."""
    if not len(profile.numbers) or columns.subject:
        return None
    total = counted(float(profile.numbers.sum()), "specimen")
    if counts_survivors(profile) and not columns.named("outcome", "event", "censored", "kind", "severity"):
        message = (
            f"Column {profile.name!r} seems to count survivors, {total} in all, and was not used. "
            "If it does, the curve is wrong: give the survivors rows of their own."
        )
        return Notice("count-unused", message)
    if columns.count or np.all(profile.numbers == 1):
        return None
    profile = _without_load_name(profile)
    if not is_called_count(profile) and not (may_count(profile) and _is_frequency_table(bounds)):
        is_likely = counts_specimens(profile) or (bounds.is_all_exact and counts_failures(profile))
        is_likely = is_likely or _counts_survivors_too(profile, bounds)
        is_likely = is_likely or (may_count(profile) and not profile.hints and _has_few_large(profile))
        if not is_likely or _lists_specimens(checker, columns, profile, unused):
            return None
    message = (
        f"Column {profile.name!r} looks like a count, but each row was read as one specimen. "
        f"If the rows stand for {total}, the curve is wrong: add --count {quoted(profile.name)}. "
        f"{or_ignore(profile.name)}"
    )
    return Notice("count-unused", message)


def _without_load_name(profile: Profile) -> Profile:
    """Another column is the load, so a load's name, such as "size", says nothing here: the numbers decide.

    They speak for a second load of the test if they are one level, a few that were set, or a scale of 1, 2, 3.
    """
    levels = np.unique(profile.numbers)
    is_level = len(levels) == 1 or looks_set(profile) or len(levels) == levels[-1]
    if profile.hints - {Hint.GROUP, Hint.SPECIMEN} != {Hint.LOAD} or is_level:
        return profile
    return replace(profile, hints=frozenset())


def _counts_survivors_too(profile: Profile, bounds: Bounds) -> bool:
    """A "number of events" that is never 0, not even in the survivors' rows, counts each row's specimens."""
    is_named = counts_failures(profile) and profile.hints_at(Hint.NUMBER, Hint.COUNT)
    return bool(is_named and not profile.empty and profile.numbers.min() > 0 and np.isinf(bounds.upper).any())


def _has_few_large(profile: Profile) -> bool:
    """As where a few units fail at each inspection, and hundreds survive the last."""
    usual = np.median(profile.numbers)
    return bool(1 <= usual <= 10 and profile.numbers.max() >= 30 * usual)


def _is_frequency_table(bounds: Bounds) -> bool:
    """Whether the rows are classes: in even steps, or adjoining, or all unlike though most loads occur twice."""
    if not 3 <= len(bounds.lower) <= _MOST_CLASSES:
        return False
    if bounds.is_all_exact and is_a_ladder(bounds.lower):
        return True
    if np.mean((bounds.lower[1:] == bounds.upper[:-1]) & (bounds.lower[1:] < bounds.upper[1:])) >= _MOST:
        return True
    if len(set(zip(bounds.lower, bounds.upper, strict=True))) < len(bounds.lower):
        return False
    loads = np.concatenate([bounds.lower, bounds.upper[bounds.upper != bounds.lower]])
    times = np.unique(loads[np.isfinite(loads)], return_counts=True)[1]
    return bool(len(times) > 1 and np.mean(times > 1) >= _MOST)


def _lists_specimens(checker: Checker, columns: Columns, profile: Profile, unused: Sequence[Profile]) -> bool:
    """Whether each row is one specimen: they are named or measured singly, or rows repeat, or some would count 0."""
    others = [other for other in unused if other is not profile]
    if any(other.hints_at(Hint.SPECIMEN) and other.codes.max() + 1 == len(other.codes) for other in others):
        return True
    if any(other.hints_at(Hint.COVARIATE) and len(set(other.numbers)) > MOST_LEVELS for other in others):
        return True
    keys = [checker.table.distinct(name)[0][checker.considered] for name in columns.named(*SHAPING)]
    if looks_set(profile) and not is_in_steps(keys[0]):  # so many would not share each measured load
        return True
    if profile.hints:  # a name that speaks for a count lets the conditions of the tests tell the rows apart
        keys += [other.codes for other in others if is_in_steps(other.codes)]
    has_outcome = bool(columns.named("outcome", "event", "censored", "severity"))
    return rows_repeat(keys) or (has_outcome and np.sum(profile.numbers == 0) > 1 and not is_in_steps(keys[0]))
