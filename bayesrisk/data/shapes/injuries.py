"""Who was injured, from a column of outcomes in any coding."""

from dataclasses import dataclass

import numpy as np

from bayesrisk._errors import InputError, Notice
from bayesrisk._shell import quoted
from bayesrisk._types import Array
from bayesrisk._words import listed
from bayesrisk.data.categories import nearly_match, similar_notices
from bayesrisk.data.cells import is_error, is_missing, text_of
from bayesrisk.data.faults import Checker
from bayesrisk.data.outcomes import NO, TICKS, YES, meaning_of, meanings_among, word_of
from bayesrisk.data.roles.names import Hint, hints_of, words_in
from bayesrisk.data.shapes.columns import Columns

_MOST_COMPARED = 1000
_KIND_WORDS = ("left", "right", "interval", "exact", "leftcensored", "intervalcensored")


@dataclass(frozen=True, kw_only=True)
class _Words:
    """A column of outcomes. An empty cell has the word None."""

    column: str
    codes: Array  # for each row, its place in `words`
    words: list[str | None]
    spellings: dict[str, str]  # of every word in the column
    chosen: set[str]  # the words of the rows that are read


def lacks_outcome(cell: object) -> bool:
    """The word "None" is as common for no injury as for a missing value: it is left to the user."""
    return is_missing(cell) and word_of(cell) != "none"


def read_injuries(checker: Checker, columns: Columns) -> tuple[Array, list[Notice]]:
    """True where the specimen was injured, by whichever of `outcome`, `event` and `censored` is given."""
    _check_otherwise(columns)
    column = checker.table.name(columns.named("outcome", "event", "censored")[0])
    errors = checker.reject_errors(column)
    found = _words_of(checker, column)
    notices = []
    if columns.injured_value is None:
        meanings = _usual_meanings(found, columns)
    else:
        stated = _stated_words(found, columns.injured_value)
        meanings = _stated_meanings(found, stated, columns)
        notices += _near_misses(found, stated, meanings)
    injured = np.array([word is not None and meanings[word] is True for word in found.words], dtype=bool)[found.codes]
    unknown = np.array([word is not None and meanings[word] is None for word in found.words], dtype=bool)[found.codes]
    checker.reject(unknown & ~errors, column, _unknown_remedy(found, columns))
    empty = np.array([word is None for word in found.words], dtype=bool)[found.codes] & ~errors
    if columns.otherwise is None:
        _require_outcomes(checker, found, columns, empty, meanings)
    elif columns.otherwise == "injured":
        injured |= empty
    return injured, notices + _maybe_reversed(found, columns, meanings)


def _check_otherwise(columns: Columns) -> None:
    allowed = "injured" if columns.censored and columns.injured_value is None else "uninjured"
    if columns.otherwise not in (None, allowed):
        raise InputError(
            f"--otherwise is {columns.otherwise!r}. With these flags it can only be {allowed!r}: "
            "it says what the cells without a mark mean."
        )


def _words_of(checker: Checker, column: str) -> _Words:
    codes, cells = checker.table.distinct(column)
    words = [None if lacks_outcome(cell) or is_error(cell) else word_of(cell) for cell in cells]
    spellings = {word: text_of(cell) for word, cell in zip(words, cells, strict=True) if word is not None}
    chosen = {word for code in np.unique(codes[checker.considered]) if (word := words[code]) is not None}
    return _Words(column=column, codes=codes, words=words, spellings=spellings, chosen=chosen)


def _usual_meanings(found: _Words, columns: Columns) -> dict[str, bool | None]:
    if any("2" in words and words <= {"1", "2"} for words in (found.chosen, set(found.spellings))):
        raise InputError(
            f"Column {found.column!r} is coded 1/2, and either may mean injured. "
            "Say which does with --injured-value 1 or --injured-value 2."
        )
    meanings = meanings_among(found.spellings)
    for word in _answers(found):
        if word in TICKS and len(found.chosen & TICKS) == 1:
            meanings[word] = True
        if columns.censored and meanings[word] is not None:
            meanings[word] = not meanings[word]
    return meanings


def _answers(found: _Words) -> list[str]:
    """The words for yes and no, whose meaning comes from the column's name. F is one beside T, but not beside S."""
    usual = meanings_among(found.spellings)
    return [word for word in sorted(usual) if _is_yes(word) or (word in NO and usual[word] is False)]


def _is_yes(word: str) -> bool:
    return word in YES or word in TICKS


def _stated_words(found: _Words, injured_value: str) -> set[str]:
    """Commas part several values, unless the column holds the very text."""
    if word_of(injured_value) in found.spellings and meaning_of(injured_value) is None and "," in injured_value:
        parts = {word_of(value) for value in injured_value.split(",")}
        if not parts <= set(found.spellings):
            return {word_of(injured_value)}
    return {word_of(value) for value in injured_value.split(",")}


def _stated_meanings(found: _Words, stated: set[str], columns: Columns) -> dict[str, bool | None]:
    others = found.chosen - stated
    if stated.isdisjoint(found.spellings) and not all(meaning_of(word) is False for word in others):
        raise InputError(
            f"--injured-value {columns.injured_value} does not occur in column {found.column!r}, "
            f"which holds {listed(sorted(found.spellings.values()))}. Give one of these."
        )
    meanings: dict[str, bool | None] = {}
    for word, usual in meanings_among(found.spellings).items():
        if word in stated:
            meanings[word] = True
        # One other value is the uninjured one. Among several, a slip of the pen could hide.
        elif columns.otherwise or len(others) == 1 or usual is False or (usual is None and word in NO):
            meanings[word] = False
        else:
            meanings[word] = None
    return meanings


def _near_misses(found: _Words, stated: set[str], meanings: dict[str, bool | None]) -> list[Notice]:
    """Values that count as uninjured, though they look like an injured one."""
    others = [word for word in sorted(found.chosen) if meanings[word] is False and meaning_of(word) is not False]
    pairs = [
        (found.spellings[other], found.spellings.get(word, word))
        for other in others[:_MOST_COMPARED]
        for word in sorted(stated)
        if nearly_match(found.spellings[other], found.spellings.get(word, word))
    ]
    return similar_notices(found.column, pairs)


def _unknown_remedy(found: _Words, columns: Columns) -> str:
    if not found.chosen.isdisjoint(_KIND_WORDS):
        return f"is not an outcome that is known. For kinds of censoring, give --kind {quoted(found.column)} instead."
    if columns.injured_value is None and {"0", "1"} < found.chosen and all(map(str.isdecimal, found.chosen)):
        return (
            "is neither 0 nor 1. Mend it, or empty the cell if it stands for unknown. "
            "For grades use --severity, and for kinds of censoring --kind with --kind-values."
        )
    if columns.injured_value is None:
        return "is not an outcome that is known. Use 1/0 or yes/no, or name the injured one with --injured-value."
    return (
        f"is neither {columns.injured_value!r} nor a word for uninjured. Mend it, or list it too if it means "
        "injured, with a comma between. If every other value means uninjured, add --otherwise uninjured."
    )


def _require_outcomes(
    checker: Checker, found: _Words, columns: Columns, empty: Array, meanings: dict[str, bool | None]
) -> None:
    """Where only one outcome is ever written, the empty cells are the other: dropping them would drop it whole."""
    other = "injured" if columns.censored and columns.injured_value is None else "uninjured"
    has_other = any(meanings[word] is (other == "injured") for word in found.chosen)
    if has_other or not found.chosen:
        remedy = (
            f"has no value, which may mean {other} or unknown. Fill it in, or give --otherwise {other}, "
            "or leave such rows out with --drop-missing."
        )
        checker.require(empty, found.column, remedy)
        return
    remedy = f"may mean {other}, since no row is written so. If it does, add --otherwise {other}."
    if found.chosen <= TICKS:
        checker.reject(empty, found.column, remedy)
    else:
        checker.require(empty, found.column, f"{remedy} Beware that --drop-missing would leave one outcome only.")


def _maybe_reversed(found: _Words, columns: Columns, meanings: dict[str, bool | None]) -> list[Notice]:
    """A yes or a no whose reading goes against the column's name. Programs differ in this, so it is never flipped."""
    hints = hints_of(found.column)
    answers = [word for word in _answers(found) if meanings[word] is not None]
    if not answers:
        return []
    said = max(answers, key=_is_yes)
    yes_is_injured = meanings[said] == _is_yes(said)
    read, other = ("injured", "survived") if meanings[said] else ("survived", "failed")
    doubt = (
        f"Column {found.column!r} was read with {found.spellings[said]} = {read}, but its name suggests {other}. "
        "If so, the curve is wrong: use"
    )
    if Hint.CENSORING in hints and "left" in words_in(found.column):
        message = f"Column {found.column!r} marks left-censored rows, which this flag cannot say. Use --kind,"
        return [Notice("maybe-censored", f"{message} and say what the codes mean, as in --kind-values 1=left,0=exact.")]
    if Hint.SURVIVED in hints and yes_is_injured:
        remedy = f"--censored {quoted(found.column)}"
        if columns.outcome:
            opposite = [found.spellings[word] for word in sorted(found.spellings) if meanings[word] is False]
            remedy = f"--injured-value {quoted(opposite[0])}" if opposite else remedy
        return [Notice("maybe-censored", f"{doubt} {remedy}.")]
    if columns.censored and Hint.INJURY in hints and Hint.SURVIVED not in hints and not yes_is_injured:
        return [Notice("maybe-censored", f"{doubt} --event.")]
    return []


def read_exact_marks(checker: Checker, column: str) -> Array:
    """True where a row is marked as exact; an empty cell is no mark."""
    codes, cells = checker.table.distinct(column)
    extra = {"exact": True, "left": False, "right": False} | dict.fromkeys(TICKS, True)
    meanings = [False if is_missing(cell) else extra.get(word_of(cell), meaning_of(cell)) for cell in cells]
    unknown = np.array([meaning is None for meaning in meanings], dtype=bool)
    checker.reject(unknown[codes], column, "is not a yes or a no. Use 1/0 or yes/no.")
    return np.array([bool(meaning) for meaning in meanings], dtype=bool)[codes]
