"""When two spellings are one category, and when they only look like one."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import combinations

from bayesrisk._errors import Notice
from bayesrisk._words import listed

_MOST_COMPARED = 300
_SHORTEST_MISSPELT = 4


def category_key(text: str) -> str:
    """The same for spellings that differ only in letter case or in Unicode form."""
    return unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text).casefold())


def _letters(text: str) -> str:
    """Without accents, spaces and punctuation. A closing sign, as in "A-", is kept."""
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    return re.sub(r"[\u0300-\u036f\s.,;:!?'\"*_()]|-(?!$)", "", decomposed)


def nearly_match(first: str, second: str) -> bool:
    """Whether two different categories differ by no more than punctuation, accents or one slip of the pen."""
    if re.findall(r"-?\d+", first) != re.findall(r"-?\d+", second):
        return False
    short, long = sorted((_letters(first), _letters(second)), key=len)
    if short == long:
        return True
    if len(long) < _SHORTEST_MISSPELT or not long.isalpha() or _differ_in_a_code(first, second):
        return False
    at = next((place for place, letter in enumerate(short) if letter != long[place]), len(short))
    if len(short) != len(long):
        return short == long[:at] + long[at + 1 :]
    swapped = short[:at] + short[at : at + 2][::-1] + short[at + 2 :]
    replaced = short[at + 1 :] == long[at + 1 :] and 0 < at < len(short) - 1
    return swapped == long or replaced


def _differ_in_a_code(first: str, second: str) -> bool:
    """As "type I" and "type II" do, or "LabA" and "LabAB"."""
    one, other = (set(re.findall(r"[A-Z]?[a-z]+|[A-Z]+", text)) for text in (first, second))
    return bool(one & other) and all(len(part) <= 3 for part in one ^ other)


def similar_pairs(categories: Sequence[str]) -> list[tuple[str, str]]:
    """The pairs that nearly match, and an initial beside the one word that it may stand for."""
    if len(categories) > _MOST_COMPARED:
        alike: dict[str, list[str]] = {}
        for category in categories:
            alike.setdefault(_letters(category), []).append(category)
        return [(same[0], same[1]) for same in alike.values() if len(same) > 1 and nearly_match(*same[:2])]
    pairs = [pair for pair in combinations(categories, 2) if nearly_match(*pair)]
    for initial in (category for category in categories if len(category) == 1 and category.isalpha()):
        words = [word for word in categories if len(word) > 3 and word.isalpha()]
        words = [word for word in words if word[0].casefold() == initial.casefold()]
        if len(words) == 1:
            pairs.append((initial, words[0]))
    return pairs


def similar_notices(column: str, pairs: Iterable[tuple[str, str]]) -> list[Notice]:
    """One caution for all the pairs of a column, or none."""
    named = [f"{first!r} beside {second!r}" for first, second in pairs]
    if not named:
        return []
    message = (
        f"Column {column!r} has {listed(named, 5)}, which were taken as different. "
        "If they mean the same, spell them alike."
    )
    return [Notice("similar-categories", message)]
