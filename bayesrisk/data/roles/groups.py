"""Columns that count the outcomes of a group of specimens."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from bayesrisk.data.roles.evidence import MEASURE_HINTS, Evidence, counts_specimens, is_descriptive, numbers_rows
from bayesrisk.data.roles.names import Hint, is_plain_tally, words_in
from bayesrisk.data.roles.patterns import CLEAR_TREND, are_crossed, most_slips, trend
from bayesrisk.data.roles.profile import Profile

_MOST_PAIRED = 30
_GRADE_WORDS = "none uninjured keine minor mild slight leicht moderate mittel serious severe schwer critical fatal"


def _tallies(columns: Sequence[Profile]) -> list[Profile]:
    """The columns that may count something."""
    whole = [column for column in columns if column.is_whole and not column.has_unit]
    whole = [column for column in whole if _is_size(column) or not column.hints_at(*MEASURE_HINTS, Hint.SHARE)]
    return sorted(whole, key=lambda column: not column.hints)[:_MOST_PAIRED]


def _is_size(column: Profile) -> bool:
    return words_in(column.name) in (["size"], ["group", "size"], ["sample", "size"], ["batch", "size"])


def _is_total(column: Profile) -> bool:
    if column.hints_at(Hint.TOTAL) or _is_size(column) or words_in(column.name) == ["m"]:
        return not column.hints_at(Hint.INJURY, Hint.SURVIVED) or words_in(column.name) == ["tot"]
    return counts_specimens(column) is Evidence.STRONG or words_in(column.name) == ["tot"]


def injured_and_total(load: Profile, columns: Sequence[Profile]) -> list[tuple[Profile, Profile, Evidence]]:
    """Pairs of the number injured and the number tested, the likeliest first."""
    pairs = [(injured, total, _as_group(load, injured, total)) for injured, total in permutations(_tallies(columns), 2)]
    return sorted((pair for pair in pairs if pair[2]), key=lambda pair: (-pair[2], not pair[0].hints_at(Hint.INJURY)))


def _as_group(load: Profile, injured: Profile, total: Profile) -> Evidence:
    if injured.hints_at(Hint.RUNNING) or total.hints_at(Hint.RUNNING):  # the same specimens, row after row
        return Evidence.NONE
    if injured.values is None or total.values is None or injured.hints_at(Hint.SURVIVED, Hint.GRADE):
        return Evidence.NONE
    # A column of 0 and 1 beside a count is each row's outcome, unless the count is called a total.
    least = 1 if total.hints_at(Hint.TOTAL) and is_plain_tally(total.name) else 2
    if injured.numbers.max() < least or total.numbers.max() < 2 or np.sum(total.numbers < 1) > 1:
        return Evidence.NONE
    is_planned = total.hints_at(Hint.TOTAL) or np.ptp(total.numbers) <= total.numbers.max() / 2
    if injured.without_stray.numbers.max() < 2 and not is_planned:  # outcomes with one slip, beside their counts
        return Evidence.NONE
    assert load.values is not None
    is_crossed = are_crossed(injured.values, load.values)
    is_crossed |= not injured.hints and are_crossed(injured.values, total.values)
    if is_crossed or _has_a_row_for_each_outcome(load, injured, total):
        return Evidence.NONE  # it was laid out, not counted
    is_named = injured.hints_at(Hint.INJURY, Hint.OUTCOME) or words_in(injured.name) in (["r"], ["k"], ["x"])
    exceeding = np.sum(injured.values > total.values)
    if is_named and _is_total(total) and exceeding <= max(1, most_slips(len(total.values))):  # to show as errors
        return Evidence.STRONG
    if exceeding > 1 or any(is_descriptive(each) or numbers_rows(each) for each in (injured, total)):
        return Evidence.NONE
    rises = trend(load.values, np.minimum(injured.values, total.values), total.values) > 2 * CLEAR_TREND
    if rises and _is_total(total) and not injured.hints_at(Hint.TOTAL) and len(set(injured.numbers)) > 2:
        return Evidence.STRONG
    if exceeding and not rises:
        return Evidence.NONE
    may_be_total = _is_total(total) or (not total.hints and np.ptp(total.numbers) <= total.numbers.max() / 2)
    may_be_total |= is_named and rises and not total.hints - {Hint.LOWER}  # as "inspected" has
    return Evidence.WEAK if may_be_total and (is_named or not injured.hints) else Evidence.NONE


def _has_a_row_for_each_outcome(load: Profile, outcome: Profile, count: Profile) -> bool:
    """As a frequency table has: loads come once with 0 and once with 1, and the counts are no planned size."""
    if outcome.numbers.max() > 1 or np.ptp(count.numbers) <= count.numbers.max() / 2:
        return False
    rows = set(zip(load.codes, outcome.codes, strict=True))
    return len(rows) == len(load.codes) > len(set(load.codes))


def injured_and_uninjured(load: Profile, columns: Sequence[Profile]) -> list[tuple[Profile, Profile]]:
    """Pairs such as "dead" and "alive", by their names or else by their numbers."""
    pairs = list(permutations(_tallies(columns), 2))
    named = [
        (injured, uninjured)
        for injured, uninjured in pairs
        if injured.hints_at(Hint.INJURY) and not injured.hints_at(Hint.SURVIVED) and uninjured.hints_at(Hint.SURVIVED)
        if max(injured.numbers.max(), uninjured.numbers.max()) > 1
    ]
    return named or [pair for pair in pairs if _split_equal_groups(load, *pair)]


def _split_equal_groups(load: Profile, injured: Profile, uninjured: Profile) -> bool:
    """Whether they have the same sum in each row, of which the first takes more as the load rises."""
    if injured.hints or uninjured.hints:
        return False
    assert load.values is not None and injured.values is not None and uninjured.values is not None
    total = injured.values + uninjured.values
    are_groups = np.ptp(total) == 0 and total[0] not in (1, 100)  # else outcomes, or percentages
    return bool(are_groups) and trend(load.values, injured.values, total) > 2 * CLEAR_TREND


def grade_columns(columns: Sequence[Profile]) -> list[Profile]:
    """A count column for each grade from 0, such as "AIS 0", "AIS 1", "AIS 2", or "none", "minor", "severe"."""
    whole = [column for column in columns if column.is_whole]
    series: dict[tuple[str, ...], dict[int, Profile]] = {}
    for column in whole:
        *stem, last = words_in(column.name) or [""]
        if last.isdecimal():
            series.setdefault(tuple(stem), {})[int(last)] = column
    for stem_words, members in series.items():
        is_named = not stem_words or members.get(0, whole[0]).hints_at(Hint.GRADE, Hint.INJURY, Hint.NUMBER)
        if sorted(members) == list(range(len(members))) and len(members) > 1 and (is_named or stem_words == ("g",)):
            return [members[grade] for grade in range(len(members))]
    order = _GRADE_WORDS.split()
    worded = sorted((c for c in whole if c.name.casefold() in order), key=lambda c: order.index(c.name.casefold()))
    return worded if len(worded) > 2 and order.index(worded[0].name.casefold()) < 3 else []
