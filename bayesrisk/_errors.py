"""How the package refuses input, and how it warns."""

from collections.abc import Iterable
from difflib import get_close_matches
from enum import StrEnum
from typing import NamedTuple


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class ReliabilityWarning(UserWarning):
    """A result was returned, but it should not be trusted as it stands."""


class Importance(StrEnum):
    """A caution is shown in full, and asks for an action. Notes are folded away."""

    CAUTION = "caution"
    NOTE = "note"


class Notice(NamedTuple):
    """One warning of a result: a stable code, a message in plain words, and how much it matters."""

    code: str
    message: str
    importance: Importance = Importance.CAUTION

    @property
    def is_caution(self) -> bool:
        return self.importance is Importance.CAUTION


def note(code: str, message: str, is_caution: bool = False) -> Notice:
    """A warning that asks for nothing, unless it `is_caution` in this case."""
    return Notice(code, message, Importance.CAUTION if is_caution else Importance.NOTE)


# The codes that count as notes in a saved fit that does not say how much each warning matters.
_USUAL_NOTES = {
    "band-not-valid", "bootstrap-no-mle", "extrapolated", "falling-hazard", "influence-cut", "influential",
    "limit-unbounded", "masking", "mle-vanishes", "pareto-k", "pointwise-too-large", "refits-limited", "wald-rough",
    "what-if", "zero-is-open",
}  # fmt: skip


def restored_notice(code: str, message: str, importance: str | None = None) -> Notice:
    """From a saved fit."""
    return (
        Notice(code, message, Importance(importance)) if importance else note(code, message, code not in _USUAL_NOTES)
    )


def unknown(what: str, name: object, valid: Iterable[str], hint: str = "") -> InputError:
    """The error for a wrong name, with the nearest match and the valid names."""
    names = {v.casefold(): v for v in valid}
    nearest = get_close_matches(str(name).casefold(), names, n=1, cutoff=0.5)
    guess = f" Did you mean {names[nearest[0]]!r}?" if nearest else ""
    choices = f" Choose from: {', '.join(list(names.values())[:60])}." if names else ""
    return InputError(f"There is no {what} {name!r}.{guess}{choices} {hint}".strip())
