"""How well a column fits each role."""

import re
from enum import IntEnum

import numpy as np

from bayesrisk._types import Array
from bayesrisk.data.outcomes import NO, SIGNS, TICKS, YES, Kind, kind_of, meanings_among, says_survived
from bayesrisk.data.roles.names import Hint, hints_of, is_plain_tally, words_in
from bayesrisk.data.roles.patterns import has_few_levels, lie_at_limits
from bayesrisk.data.roles.profile import Profile

OUTCOME_HINTS = (Hint.OUTCOME, Hint.INJURY, Hint.SURVIVED, Hint.CENSORING)
MEASURE_HINTS = (Hint.LOAD, Hint.LIFE, Hint.STRENGTH)
_DESCRIPTIVE_HINTS = (Hint.COVARIATE, Hint.SETTING, Hint.GROUP, Hint.LABEL)
_SURVIVAL_IN_A_REMARK = re.compile("runout|durchläufer|durchlaeufer|suspended|(?<!un)censored|didnotfail|nofailure")
_MOST_MODES = 12
# These may run 1, 2, 3 without numbering the rows.
_SCALES = (Hint.LOWER, Hint.UPPER, Hint.AGE)


class Evidence(IntEnum):
    NONE = 0
    WEAK = 1  # the values fit, and the name does not object
    STRONG = 2  # the name and the values agree, or the values leave no doubt


def is_descriptive(column: Profile) -> bool:
    """Whether its name makes it a covariate or a label, such as "sex" or "batch", whatever it holds."""
    return column.hints_at(*_DESCRIPTIVE_HINTS) and not column.hints_at(*OUTCOME_HINTS, Hint.GRADE, Hint.MODE)


def numbers_rows(column: Profile) -> bool:
    """Whether it is a running number, or an identifier made of digits."""
    if not column.is_whole or column.has_unit:
        return False
    if column.hints_at(Hint.LABEL):
        return True
    if column.hints_at(*MEASURE_HINTS, *OUTCOME_HINTS, Hint.COUNT, Hint.TOTAL, Hint.GRADE, *_SCALES):
        return False
    numbers = column.numbers
    is_running = len(numbers) > 2 and bool(np.all(np.diff(numbers) == 1))
    is_shuffled = len(numbers) > 4 and np.array_equal(np.sort(numbers), np.arange(1, len(numbers) + 1))
    is_numbered = column.hints_at(Hint.SPECIMEN) and "of" not in words_in(column.name)
    if column.hints_at(Hint.NUMBER) and len(numbers) > 3 and words_in(column.name) != ["n"]:
        is_numbered |= bool(np.all(np.diff(numbers) > 0))
    return is_running or is_shuffled or is_numbered


def looks_set(column: Profile) -> bool:
    """Whether it has a few levels that all repeat, as a setting has. Among counts, 1 would be the commonest."""
    values, times = np.unique(column.numbers, return_counts=True)
    if not has_few_levels(column.numbers) or times.min() < 3:
        return False
    return bool(values[0] != 1 or times[0] < 2 * times[1:].max())


def counts_specimens(column: Profile) -> Evidence:
    """Whether it says how many specimens each row stands for."""
    if not column.is_whole or column.has_unit or numbers_rows(column):
        return Evidence.NONE
    if column.hints_at(*MEASURE_HINTS, Hint.GRADE, Hint.SHARE, Hint.EXACT, Hint.RUNNING):
        return Evidence.NONE
    numbers = column.numbers
    if column.hints_at(Hint.INJURY, Hint.SURVIVED):
        return Evidence.NONE
    is_repeated = numbers.min() > 1 and 2 * len(set(numbers)) <= len(numbers)
    if words_in(column.name) == ["frequency"] and (is_repeated or looks_set(column)):
        return Evidence.NONE  # of a cyclic load
    if column.hints_at(Hint.COUNT):
        return Evidence.STRONG
    if column.hints_at(Hint.NUMBER) or (column.hints_at(Hint.TOTAL) and is_plain_tally(column.name)):
        return Evidence.STRONG if numbers.min() < 1000 and np.median(numbers) < 10_000 else Evidence.NONE
    if words_in(column.name) == ["weight"]:  # of the row, unless it is of the body
        return Evidence.WEAK if numbers.min() <= 1 else Evidence.NONE
    if column.hints - {Hint.TOTAL}:
        return Evidence.NONE
    # Counts of a life table are 1 in many rows and large in a few. Codes of groups run 1, 2, 3 and are even.
    values, times = np.unique(numbers, return_counts=True)
    is_code = len(values) == values[-1] and times[0] < 2 * times[1:].max(initial=0)
    is_skewed = values[0] == 1 and times[0] == times.max() and times[0] >= max(2, len(numbers) / 5)
    is_code |= bool(np.ptp(times) == 0)
    return Evidence.WEAK if is_skewed and values[-1] > 2 and not is_code else Evidence.NONE


def is_called_count(column: Profile) -> bool:
    """Whether its name leaves no doubt that it counts specimens. "No." may as well number them."""
    if words_in(column.name) in (["no"], ["num"], ["number"]):
        return False
    return counts_specimens(column) is Evidence.STRONG and is_plain_tally(column.name)


def may_count(column: Profile) -> bool:
    """Whether nothing speaks against its being a count, should the other columns look like a frequency table."""
    is_other = is_descriptive(column) or column.hints_at(*MEASURE_HINTS, Hint.SHARE, Hint.RUNNING, Hint.GRADE)
    is_other |= column.hints_at(Hint.LOWER, Hint.UPPER, Hint.KIND) or column.has_unit or column.empty > 1
    if is_other or not column.is_whole or numbers_rows(column):
        return False
    return not column.hints or holds_outcomes(column) is not Evidence.STRONG


def counts_survivors(column: Profile) -> bool:
    is_named = column.hints_at(Hint.SURVIVED) and not column.hints_at(*MEASURE_HINTS, Hint.SHARE)
    return is_named and column.is_whole and not column.has_unit and column.numbers.max() > 2


def counts_failures(column: Profile) -> bool:
    is_named = column.hints_at(Hint.INJURY) and not column.hints_at(*MEASURE_HINTS, Hint.SHARE, Hint.RUNNING)
    return is_named and column.is_whole and not column.has_unit and column.numbers.max() > 2


def summarises_groups(column: Profile) -> bool:
    """Whether it holds shares injured or running totals, from which no specimens can be read."""
    if column.values is None or column.hints_at(*MEASURE_HINTS):
        return False
    is_share = column.hints_at(Hint.INJURY, Hint.SURVIVED, Hint.OUTCOME)
    is_share |= not {"prop", "proportion"}.isdisjoint(words_in(column.name))
    return column.hints_at(Hint.RUNNING) or (column.hints_at(Hint.SHARE) and is_share)


def holds_kinds(column: Profile) -> bool:
    """Whether it names kinds of censoring, beyond failed and survived. Left and right may be sides of a body."""
    if column.values is not None:
        return False
    kinds = {word: kind_of(word) for word in column.words}
    known = sum(column.words[word] for word, kind in kinds.items() if kind)
    if column.words and set(column.words) <= SIGNS | {"="} and not SIGNS.isdisjoint(column.words):
        return True
    if not kinds or known < 0.8 * column.words.total():
        return False
    is_named = column.hints_at(Hint.CENSORING, Hint.KIND, Hint.OUTCOME) or "event" in words_in(column.name)
    spelt_out = {word: kind for word, kind in kinds.items() if kind and len(word) > 2}
    spelt_out = {word: kind for word, kind in spelt_out.items() if word not in ("injured", "uninjured")}
    if any("censor" in word or "zensiert" in word for word in spelt_out if not says_survived(word)):
        return True
    sides = {word for word in spelt_out if word in ("left", "right", "links", "rechts")}
    if Kind.INTERVAL in spelt_out.values() or {"exact", "exakt"} & set(spelt_out):
        return len(kinds) > 1 or is_named
    if column.hints_at(Hint.COVARIATE, Hint.MODE) or (column.hints_at(Hint.INJURY) and not is_named):
        return False
    if sides and Kind.FAILURE in spelt_out.values():
        return True
    has_letters = not {"l", "i", "lc", "ic"}.isdisjoint(kinds) and len(kinds) > 2
    if column.hints_at(Hint.CENSORING) or "event" in words_in(column.name) or words_in(column.name) == ["kind"]:
        return bool(sides) or not {"l", "i", "lc", "ic"}.isdisjoint(kinds)
    return is_named and has_letters


def survivor_words(column: Profile) -> set[str]:
    """Its words that tell of a survivor by themselves, such as "runout", or S beside F."""
    if is_descriptive(column):
        return set()
    meanings = meanings_among(column.words)
    words = {word for word in column.words if _SURVIVAL_IN_A_REMARK.search(word)}
    # "Intact" and "running" may be conditions of a test, as beside "repaired" and "walking".
    if any(meanings.values()) or column.hints_at(*OUTCOME_HINTS, Hint.MODE, Hint.REMARK):
        words |= {word for word in column.words if says_survived(word)}
    if meanings.get("f") and None not in meanings.values():
        words |= {word for word, meaning in meanings.items() if meaning is False}
    return words


def below_limit_word(column: Profile) -> str | None:
    """Its word for a value below a limit, such as "ND" or "<LOD", if it has one other word or empty cells."""
    if column.values is not None or len(column.words) + bool(column.empty) != 2:
        return None
    unknown = [word for word, meaning in meanings_among(column.words).items() if meaning is None]
    return next((word for word in unknown if Hint.BELOW_LIMIT in hints_of(word)), None)


def word_at_limits(column: Profile, load_name: str, loads: Array | None) -> str | None:
    """As `below_limit_word`, for a mark of any spelling: its rows share a few low loads, and the others scatter."""
    if loads is None or column.values is not None or len(column.words) + bool(column.empty) != 2:
        return None
    if is_descriptive(column) or column.hints_at(*OUTCOME_HINTS) or Hint.LIFE in hints_of(load_name):
        return None
    unknown = [word for word, meaning in meanings_among(column.words).items() if meaning is None]
    return next((word for word in unknown if lie_at_limits(loads, column.rows_with([word]))), None)


def is_ticked(column: Profile) -> bool:
    """Whether some rows have a mark, and the others nothing."""
    return len(column.words) == 1 and column.empty > 0 and set(column.words) <= TICKS | YES | {"+"}


def is_yes_no(column: Profile) -> bool:
    """Whether its words mean something only through its name."""
    return set(column.words) <= YES | NO | TICKS and not meanings_among(column.words).get("f")


def holds_outcomes(column: Profile) -> Evidence:
    """Whether it says of each row's specimen that it was injured or not."""
    column = column.without_stray
    if not column.words or is_descriptive(column) or column.has_marks:
        return Evidence.NONE
    is_named = column.hints_at(*OUTCOME_HINTS)
    if len(column.words) == 1 and not column.empty and is_yes_no(column):  # only a name that says what makes it one
        is_named = column.hints_at(Hint.INJURY, Hint.SURVIVED, Hint.CENSORING)
    meanings = meanings_among(column.words)
    known = sum(column.words[word] for word, meaning in meanings.items() if meaning is not None)
    if column.values is not None:
        if not np.isin(column.numbers, (0, 1)).all():
            is_coded = len(column.words) <= 3 and column.is_whole and column.numbers.max() <= 2
            is_status = column.hints_at(Hint.OUTCOME, Hint.CENSORING) or set(column.numbers) == {1, 2}
            is_coded |= set(column.numbers) <= {1, 2, 3, 4}
            is_status &= not column.hints_at(Hint.GRADE)
            return Evidence.STRONG if is_named and is_coded and is_status else Evidence.NONE
        if not is_named and column.hints_at(Hint.COUNT, Hint.NUMBER, Hint.TOTAL, Hint.EXACT, Hint.SPECIMEN):
            return Evidence.NONE
        return Evidence.STRONG if is_named else Evidence.WEAK
    if is_ticked(column) or is_yes_no(column):
        if column.hints_at(Hint.EXACT):
            return Evidence.NONE
        return Evidence.STRONG if is_named else Evidence.WEAK
    if survivor_words(column) or known > 0.8 * column.words.total():
        return Evidence.STRONG
    if is_named and {True, False} <= set(meanings.values()):
        return Evidence.STRONG
    if len(column.words) <= _MOST_MODES and (is_named or column.hints_at(Hint.MODE)):
        return Evidence.WEAK
    return Evidence.NONE


def holds_grades(column: Profile) -> Evidence:
    """Whether it grades each specimen's injury, or counts its fractures."""
    if not column.is_whole or is_descriptive(column) or numbers_rows(column) or len(set(column.numbers)) < 2:
        return Evidence.NONE
    if column.hints_at(Hint.GRADE) and np.sort(column.numbers)[-2] <= 100:
        return Evidence.STRONG
    if column.without_stray.numbers.max() < 2 and column.numbers.max() > 2:  # outcomes, with slips
        return Evidence.NONE
    if column.hints_at(*MEASURE_HINTS, Hint.SHARE, Hint.SURVIVED) or column.has_unit or column.numbers.max() < 2:
        return Evidence.NONE
    if column.hints_at(Hint.INJURY, Hint.OUTCOME):
        return Evidence.WEAK if column.numbers.max() <= 100 and column.numbers.min() == 0 else Evidence.NONE
    is_small = column.numbers.max() <= 9 and len(set(column.numbers)) < len(column.numbers)
    return Evidence.WEAK if is_small and not column.hints and not counts_specimens(column) else Evidence.NONE


def may_hold_outcomes(column: Profile) -> Evidence:
    """Whether it would be rash to read every load as a failure beside this column."""
    outcomes = holds_outcomes(column)
    if outcomes is Evidence.STRONG or (outcomes and is_yes_no(column.without_stray) and not is_ticked(column)):
        return Evidence.STRONG
    if holds_grades(column):
        is_digits = column.numbers.max() <= 9 and len(set(column.numbers)) < len(column.numbers)
        return Evidence.STRONG if is_digits else Evidence.WEAK
    if column.values is not None:
        return Evidence.WEAK if summarises_groups(column) else Evidence.NONE
    if len(column.words) + bool(column.empty) < 2:
        return Evidence.NONE
    if column.hints_at(Hint.GRADE) or (is_ticked(column) and not column.hints):
        return Evidence.WEAK
    # Unknown words may all be modes of failure; but not "none", nor those in a column that is called an outcome.
    is_called_so = column.hints_at(Hint.OUTCOME, Hint.SURVIVED) or "none" in column.words or column.empty > 0
    return Evidence.WEAK if outcomes and is_called_so else Evidence.NONE
