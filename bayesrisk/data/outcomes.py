"""The words that laboratories use for an outcome, and for a kind of censoring."""

import re
import unicodedata
from collections.abc import Collection
from enum import Enum
from typing import Any

from bayesrisk.data.cells import text_of, to_number

# These answer the question in the column's name. All other words say by themselves what happened.
YES = frozenset("1 yes y true t ja j oui si sí wahr vrai".split())
NO = frozenset("0 no n false f nein non nej falsch faux".split())
TICKS = frozenset("x × ✓ ✔ ✗ ✘ √ ☑ ☒".split())
SIGNS = frozenset("< ≤ <= > ≥ >=".split())

# Words from tests run until failure, where a failure's load is the threshold itself.
LIFETIME_WORDS = frozenset(
    """censored cens censor rightcensored runout runouts suspended suspension suspensions susp running
    stillrunning zensiert rechtszensiert suspendiert""".split()
)
_FAILURES = frozenset(
    """event fracture fractured fractures fx fail fails failed failure failures broken broke break rupture ruptured
    crack cracked burst dead death died killed bruch gebrochen ausfall ausgefallen versagt versagen riss anriss
    gerissen defekt fraktur tot gestorben""".split()
)
_INJURED = _FAILURES | frozenset(
    """go positive pos injury injured injuries damage damaged fire fired hit cp completepenetration penetration
    penetrated perforation perforated detected uncensored notcensored nok notok verletzt verletzung schaden
    beschädigt treffer durchschuss nio n.i.o. n.i.o""".split()
)
SURVIVORS = LIFETIME_WORDS | frozenset(
    "intact survived survivor survival alive durchläufer durchlaeufer durchlaufer intakt überlebt lebend".split()
)
_UNINJURED = SURVIVORS | frozenset(
    "nogo negative neg ok pass passed miss missed pp partialpenetration dl io i.o. i.o bestanden".split()
)
_NEGATIONS = ("no", "not", "non", "un", "without", "didnot", "kein", "keine", "ohne", "nicht")

# Codes that mean something only beside each other: the injured one, then the uninjured ones.
_CODES = (
    ("f", {"s", "c", "p", "r", "ro", "nf"}),
    ("b", {"dl", "nb"}),
    ("complete", {"partial"}),
)


class Kind(Enum):
    """Where a row's threshold lies. A `FAILURE` is exact at one load, and an interval between two."""

    LEFT = "left"
    RIGHT = "right"
    INTERVAL = "interval"
    EXACT = "exact"
    FAILURE = "failure"


_KINDS = {
    Kind.LEFT: "< ≤ <= left leftcensored leftcensoring l lc links linkszensiert injured".split(),
    Kind.RIGHT: "> ≥ >= right rightcensoring r rc s c rechts uninjured".split(),
    Kind.INTERVAL: "interval intervalcensored intervalcensoring i ic intervall intervallzensiert".split(),
    Kind.EXACT: "= exact exactfailure e uncensored notcensored none observed complete exakt unzensiert".split(),
    Kind.FAILURE: ["f", *_FAILURES],
}
_KIND_OF_WORD = {word: kind for kind, words in _KINDS.items() for word in words}


def word_of(cell: Any) -> str:
    """A cell in the form in which outcomes are compared: "1.0" is "1", and "Run-Out" is "runout"."""
    for decimal in ".,":
        value = to_number(cell, decimal)
        if value is not None and not re.fullmatch(r"[1-9]\d{0,2},\d{3}", text_of(cell)):
            return f"{value:.15g}"
    return re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", text_of(cell)).casefold())


def meaning_of(cell: Any) -> bool | None:
    """Whether a cell says that the specimen was injured; None for a word that is not known."""
    word = word_of(cell)
    if word in YES or word in _INJURED:
        return True
    if word in NO or word in _UNINJURED or _is_negated(word):
        return False
    return None


def _is_negated(word: str) -> bool:
    return any(word.startswith(start) and word[len(start) :] in _INJURED for start in _NEGATIONS)


def says_survived(word: str) -> bool:
    """Whether a word tells of an uninjured specimen in whatever column it stands, as "no" and "ok" do not."""
    return word in SURVIVORS or _is_negated(word)


def meanings_among(words: Collection[str]) -> dict[str, bool | None]:
    """The meaning of each of a column's distinct words. F is false beside T, and failed beside S."""
    meanings = {word: meaning_of(word) for word in words}
    if "f" in meanings and "t" not in meanings:
        meanings["f"] = True if any(map(says_survived, words)) else None
    for injured, uninjured in _CODES:
        if injured in meanings and not uninjured.isdisjoint(words) and "t" not in meanings:
            meanings |= {word: word == injured for word in words if word == injured or word in uninjured}
    return meanings


def kind_of(word: str) -> Kind | None:
    """The kind of censoring that a word names. Numbers name none, since every program codes them in its own way."""
    return Kind.RIGHT if says_survived(word) else _KIND_OF_WORD.get(word)
