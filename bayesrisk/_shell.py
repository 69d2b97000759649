"""Commands as they are typed in sh, PowerShell and cmd.exe.

Double quotes are the only quoting that all three share, so one line serves them all unless a word holds a
character that stays special between double quotes, such as the backticks of a formula.
"""

import re
import shlex
from collections.abc import Callable, Mapping, Sequence
from typing import Any

# The flags that are given once for each of their values.
_REPEATED = ("where", "ignore", "prior", "fix")
# A comma makes a list in PowerShell, which also splits a word such as -1.5 at its point.
_BARE = re.compile(r"--?[\w-]*|[\w./][\w./:=+-]*")
_SPECIAL_IN_SH = re.compile(r'[$`"!]|\\\\|\\$')
_SPECIAL_IN_POWERSHELL = re.compile(r'[$`"“”„]')


def flags_of(arguments: Mapping[str, Any]) -> list[str]:
    """The command line's words for keyword arguments. One that is None or False has none."""
    words = []
    for name, value in arguments.items():
        flag = "--" + name.replace("_", "-")
        if value is None or value is False:
            continue
        if value is True:
            words.append(flag)
        elif isinstance(value, Mapping):
            words += [word for key, each in value.items() for word in (flag, f"{key}={_typed(each)}")]
        elif name in _REPEATED and not isinstance(value, str):
            words += [word for each in value for word in (flag, each)]
        else:
            words += [flag, _typed(value)]
    return words


def _typed(value: object) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(_typed, value))
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def command_lines(words: Sequence[str]) -> dict[str, str]:
    """The command by shell. Where one line serves all three, its key is empty."""
    shells: dict[str, Callable[[str], str]] = {"sh": _for_sh, "PowerShell": _for_powershell, "cmd.exe": _for_cmd}
    users: dict[str, list[str]] = {}
    for shell, quote in shells.items():
        line = " ".join(word if _BARE.fullmatch(word) else quote(word) for word in words)
        users.setdefault(line, []).append(shell)
    if len(users) == 1:
        return {"": next(iter(users))}
    return {" and ".join(names): line for line, names in users.items()}


def quoted(word: str) -> str:
    """One word, for a flag that a message advises."""
    return word if _BARE.fullmatch(word) else _for_sh(word)


def _for_sh(word: str) -> str:
    return shlex.quote(word) if _SPECIAL_IN_SH.search(word) else f'"{word}"'


def _for_powershell(word: str) -> str:
    if _SPECIAL_IN_POWERSHELL.search(word):
        return "'" + re.sub(r"(['‘’‚‛])", r"\1\1", word) + "'"
    return f'"{word}"'


def _for_cmd(word: str) -> str:
    """A Windows program takes "" as a quotation mark, and halves the backslashes before one."""
    doubled = re.sub(r'(\\+)(?="|$)', r"\1\1", word)
    return '"' + doubled.replace('"', '""') + '"'
