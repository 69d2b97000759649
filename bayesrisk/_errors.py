"""How the package refuses input, and how it warns."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""


class ReliabilityWarning(UserWarning):
    """A result was returned, but it should not be trusted as it stands."""


class Notice(NamedTuple):
    """One warning of a result: a stable code, and a message in plain words."""

    code: str
    message: str


def unknown(what: str, name: object, valid: Iterable[str], hint: str = "") -> InputError:
    """The error for a wrong name, with the nearest match and the valid names."""
    names = {v.casefold(): v for v in valid}
    nearest = get_close_matches(str(name).casefold(), names, n=1, cutoff=0.5)
    guess = f" Did you mean {names[nearest[0]]!r}?" if nearest else ""
    choices = f" Choose from: {', '.join(list(names.values())[:60])}." if names else ""
    return InputError(f"There is no {what} {name!r}.{guess}{choices} {hint}".strip())
