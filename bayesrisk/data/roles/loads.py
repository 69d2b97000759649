"""Which columns may hold the load, or bounds on it."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise, permutations

import numpy as np

from bayesrisk.data.roles.evidence import (
    MEASURE_HINTS,
    OUTCOME_HINTS,
    Evidence,
    counts_specimens,
    holds_grades,
    holds_kinds,
    holds_outcomes,
    is_descriptive,
    numbers_rows,
)
from bayesrisk.data.roles.names import Hint, words_in
from bayesrisk.data.roles.patterns import are_crossed, has_few_levels, is_in_steps, is_restated, most_slips
from bayesrisk.data.roles.profile import Profile

# A load's score from its name alone. Below NAMED, the name does not say that the column is one.
NAMED = 3.0
_UNNAMED = 2.0
_MOST_PAIRED = 30


def load_score(column: Profile) -> float:
    """How likely the column is the load; 0 for a row number, a count or an outcome."""
    if not len(column.numbers) or numbers_rows(column) or counts_specimens(column) is Evidence.STRONG:
        return 0.0
    if column.has_marks and not (is_descriptive(column) or column.hints_at(Hint.UPPER, Hint.LOWER)):
        return NAMED + 3
    is_measure = column.hints_at(*MEASURE_HINTS)
    if holds_grades(column) is Evidence.STRONG or (holds_outcomes(column) and not is_measure):
        return 0.0
    if not is_measure and column.hints_at(*OUTCOME_HINTS, Hint.TOTAL, Hint.GROUP) and column.is_whole:
        return 0.0
    if not is_measure and (counts_specimens(column) or (holds_grades(column) and column.numbers.min() == 0)):
        return 0.0
    score, words = _UNNAMED, set(words_in(column.name))
    if is_measure:
        score = NAMED + 1
        if column.hints_at(Hint.LOWER, Hint.SHARE) and not column.has_unit:
            score -= 0.5
        if words & {"mean", "rate", "ratio", "frequency", "residual"} or "mittel" in column.name.casefold():
            score -= 1.5
        if column.hints_at(Hint.LOWER, Hint.UPPER):
            score -= 0.25
        if column.hints_at(Hint.ENTRY):
            score -= 1
        if column.hints_at(Hint.COVARIATE, Hint.SETTING) or words & {"size", "thickness"}:
            score -= 0.75
    elif column.hints_at(Hint.COVARIATE, Hint.SHARE, Hint.GROUP, Hint.LOWER, Hint.RUNNING):
        score = 0.5
    elif column.hints_at(Hint.SETTING):
        score = 1.5
    if column.has_unit:
        score += 0.25
    if len(set(column.numbers[:1000])) == 1:
        return min(score, 0.25)
    return score - 0.5 * max(column.empty - 1, 0) / (column.empty + len(column.numbers))


def likely_loads(columns: Sequence[Profile]) -> dict[Profile, float]:
    """The columns that may be the load, with their scores in the light of each other, the likeliest first."""
    scores = {column: score for column in columns if (score := load_score(column))}
    has_outcomes = any(map(_tells_of_outcomes, columns))
    rivals = [column for column in scores if scores[column] >= _UNNAMED][:_MOST_PAIRED]
    for column in rivals:
        others = [other for other in rivals if other is not column]
        scores[column] = _UNNAMED - 1.5 if _is_design(column, others, has_outcomes) else scores[column]
        scores[column] += _life_bonus(column, others)
    return dict(sorted(scores.items(), key=lambda pair: -pair[1]))


def with_survival_times(columns: Sequence[Profile]) -> list[Profile]:
    """A column called "survival" holds lifetimes if it can hold neither outcomes nor the survivors of groups."""
    return [
        replace(column, hints=frozenset([Hint.LIFE])) if _holds_survival_times(column, columns) else column
        for column in columns
    ]


def _holds_survival_times(column: Profile, columns: Sequence[Profile]) -> bool:
    """Survivors are counted beside a load, or beside the failures or a total; but never beside a row's own outcome."""
    if column.hints != {Hint.SURVIVED} or column.values is None or column.numbers.max(initial=0) <= 1:
        return False
    if has_few_levels(column.without_stray.numbers) or holds_outcomes(column):
        return False
    others = [other for other in columns if other is not column]
    loads = [other for other in others if load_score(other) >= NAMED]
    if any(holds_outcomes(other) is Evidence.STRONG for other in others):
        return not any(other.hints_at(Hint.LIFE, Hint.STRENGTH) for other in loads)
    return not loads and not any(
        other.hints_at(Hint.INJURY, Hint.TOTAL, Hint.NUMBER, Hint.COUNT) or is_restated(column.values, other.values)
        for other in others
        if other.values is not None and not numbers_rows(other)
    )


def rival_measures(load_hints: Collection[Hint], others: Sequence[Profile]) -> list[Profile]:
    """The columns that may hold what was measured at failure, in which case the supposed load was a setting.

    A strength is never set. A time may be, but its rivals must then be called a life or a strength.
    """
    if Hint.STRENGTH in load_hints:
        return []
    measured = [other for other in others if load_score(other) >= _UNNAMED and not has_few_levels(other.numbers)]
    if Hint.LIFE in load_hints:
        return [other for other in measured if other.hints_at(Hint.LIFE, Hint.STRENGTH)]
    return measured


def _tells_of_outcomes(column: Profile) -> bool:
    is_tally = column.is_whole and column.hints_at(Hint.INJURY, Hint.SURVIVED, Hint.TOTAL, Hint.NUMBER)
    return bool(holds_outcomes(column) or holds_grades(column) or holds_kinds(column) or is_tally)


def _is_design(column: Profile, others: Sequence[Profile], has_outcomes: bool) -> bool:
    """Whether its few levels were set for the test, while another column holds what was varied or measured."""
    if column.values is None or not has_few_levels(column.values):
        return False
    if column.hints_at(Hint.LIFE) and any(are_crossed(column.values, other.codes) for other in others):
        return True
    measured = [other for other in others if len(set(other.numbers)) >= 2 * len(set(column.numbers))]
    if column.hints_at(Hint.LIFE) and any(other.hints_at(Hint.LIFE) for other in measured):
        return True
    return not has_outcomes and bool(measured)


def _life_bonus(load: Profile, others: Sequence[Profile]) -> float:
    """A measured time leads beside a stress that was set, and follows a force that was measured."""
    levels = [other for other in others if load_score(other) >= NAMED and not other.hints_at(Hint.LIFE)]
    if not levels or not load.hints_at(Hint.LIFE):
        return 0.0
    was_stopped = np.sum(load.numbers == load.numbers.max()) > 1
    return 0.3 if not has_few_levels(load.numbers) and (was_stopped or any(map(is_set_in_steps, levels))) else -0.3


def is_set_in_steps(load: Profile) -> bool:
    """As in a staircase or a fatigue test, where a few levels come again and again."""
    return is_in_steps(load.numbers)


def bound_pairs(columns: Sequence[Profile]) -> list[tuple[Profile, Profile, Evidence]]:
    """Pairs of a lower and an upper bound. The evidence is strong if they have open ends or equal values."""
    numeric = [column for column in columns if column.values is not None and not numbers_rows(column)]
    numeric = [column for column in numeric if counts_specimens(column) is not Evidence.STRONG]
    numeric.sort(key=lambda column: not column.hints_at(Hint.LOWER, Hint.UPPER))
    pairs = [(low, high, _as_bounds(low, high)) for low, high in permutations(numeric[:_MOST_PAIRED], 2)]
    return sorted((pair for pair in pairs if pair[2]), key=lambda pair: -pair[2])


def _as_bounds(low: Profile, high: Profile) -> Evidence:
    if low.values is None or high.values is None:
        return Evidence.NONE
    has_lower = np.isfinite(low.values)
    has_upper = np.isfinite(high.values) & (high.values != 0)
    both = has_lower & has_upper
    # Slips should show as errors of the bounds, not hide that they are bounds.
    is_named = _are_named_as_bounds(low, high)
    slips = max(1, most_slips(len(both)), 0.2 * both.sum()) if is_named else both.sum() > 2
    if np.sum(low.values[both] > high.values[both]) > slips:
        return Evidence.NONE
    if is_named and (has_lower.any() or has_upper.any()):
        is_censored = not both.all() or np.any(low.values == high.values) or np.any(low.values == 0)
        return Evidence.STRONG if is_censored or low.has_marks or high.has_marks else Evidence.WEAK
    if any(each.hints_at(Hint.COVARIATE, Hint.SETTING) or holds_outcomes(each) for each in (low, high)):
        return Evidence.NONE
    # Without the names: each has gaps, but no row lacks both, and rows with both show which is the lower.
    is_interlocked = not has_lower.all() and not has_upper.all() and np.all(has_lower | has_upper)
    is_ordered = np.sum(low.values[both] < high.values[both]) > np.sum(low.values[both] > high.values[both])
    return Evidence.WEAK if is_interlocked and is_ordered else Evidence.NONE


def ordered_neighbours(columns: Sequence[Profile]) -> list[tuple[Profile, Profile, Evidence]]:
    """Adjoining columns of which the first is never the larger: bounds, if a column of kinds has intervals."""
    return [
        (low, high, Evidence.WEAK)
        for low, high in pairwise(columns)
        if low.values is not None
        and high.values is not None
        and np.sum(low.values > high.values) <= (len(low.values) > 4)
        if not any(numbers_rows(each) or counts_specimens(each) for each in (low, high))
    ]


def _are_named_as_bounds(low: Profile, high: Profile) -> bool:
    low_words = words_in(low.name)
    high_words = words_in(high.name)
    if low_words[:-1] == high_words[:-1] and low_words[-1:] in ([], ["1"]) and high_words[-1:] == ["2"]:
        return low.hints_at(Hint.LIFE) or low_words[:-1] == ["t"]  # time1 and time2
    if high_words == [*low_words, "2"]:
        return low.hints_at(Hint.LIFE)
    if low.hints_at(Hint.SURVIVED) and high.hints_at(Hint.INJURY):  # the last load survived, the first that injured
        are_loads = low.hints_at(*MEASURE_HINTS) or low.has_unit or not (low.is_whole and high.is_whole)
        return are_loads or low.empty > 0 or high.empty > 0
    return low.hints_at(Hint.LOWER) and high.hints_at(Hint.UPPER) and not high.hints_at(Hint.LOWER)
