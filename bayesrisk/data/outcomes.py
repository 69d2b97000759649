"""The words that laboratories use for an outcome."""

import re
from typing import Any

from bayesrisk.data.cells import text_of, to_number

_YES = frozenset(
    """yes y true t ja oui si sí wahr vrai go positive pos event injury injured injuries fracture fractured
    fractures fx fail fails failed failure broken broke break rupture ruptured damage damaged crack cracked
    dead death died killed fire fired""".split()
)
_NO = frozenset(
    """no n false f nein non nej falsch faux nogo negative neg intact ok pass passed survived survivor
    survival alive censored cens runout suspended suspension""".split()
)
_NEGATION = re.compile(r"(no|not|non|un|without|didnot)(.+)")

# Words from tests run until failure, where a failure's load is the threshold itself.
LIFETIME_WORDS = frozenset(["censored", "cens", "runout", "suspended", "suspension"])


def word_of(cell: Any) -> str:
    """A cell in the form in which outcomes are compared: "1.0" is "1", and "Run-Out" is "runout"."""
    for decimal in ".,":
        value = to_number(cell, decimal)
        if value is not None and not re.fullmatch(r"[1-9]\d{0,2},\d{3}", text_of(cell)):
            return f"{value:.15g}"
    return re.sub(r"[\s_-]", "", text_of(cell).casefold())


def meaning_of(cell: Any) -> bool | None:
    """Whether a cell says that the specimen was injured; None for a word that is not known."""
    word = word_of(cell)
    if word == "1" or word in _YES:
        return True
    if word == "0" or word in _NO:
        return False
    negated = _NEGATION.fullmatch(word)
    return False if negated and len(negated[2]) > 1 and negated[2] in _YES else None
