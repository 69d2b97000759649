"""The roles and settings that a new table starts from, and whether the user must confirm them first."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import bayesrisk as br
from bayesrisk.api.bridge import BETWEEN_DOUBTS, CLOSE_RIVAL, LIKELIEST
from bayesrisk.web.roles import DESIGNS, OF_SEVERAL_COLUMNS, ROLES
from bayesrisk.web.settings import Settings

# What a suggestion may fill in. Leaving rows out, the meaning of an empty cell and an open decimal mark are never
# filled in: without them the cells are marked, and the user chooses.
_FILLED_IN = ("injured_value", "kind_values", "at_least")
_BY_LOOKS = {"load": "load", "outcome": "result", "kind": "kind", "count": "count", "injured": "injured"}
_BY_LOOKS |= {"total": "total", "grade": "severity", "label": "label"}
_MOST_SHEETS = 20


class Start(NamedTuple):
    """`doubts` say why it is a guess. `notes` say what stood in the way of a suggestion."""

    roles: dict[str, str]
    design: str | None
    values: dict[str, str]
    doubts: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def start_for(settings: Settings) -> Start:
    """Of several sheets, the first that can be read is taken."""
    upload, file = settings.upload, settings.file
    if upload.arguments is not None:
        return _start_of(upload.arguments)
    is_sheet_open = "sheet" in file and "sheet" not in settings.typed
    found = {}
    for sheet in upload.sheets[:_MOST_SHEETS] if is_sheet_open else [file.get("sheet")]:
        own: dict[str, Any] = file | {"sheet": sheet}
        try:
            found[sheet] = br.suggest(upload.source(), **own)
        except br.InputError:  # reading the table says why
            continue
    if not found:
        return Start({}, None, {}, ("no reading could be suggested",))
    best = max(found, key=lambda sheet: _merit(found[sheet]))
    start = _suggested(found[best]) if found[best].suggestions else _by_looks(found[best])
    if is_sheet_open and sum(bool(each.suggestions) for each in found.values()) > 1:
        start = start._replace(doubts=(*start.doubts, "other sheets hold tables too"))
    return start._replace(values=start.values | {"sheet": str(best)}) if is_sheet_open else start


def _merit(suggestions: br.Suggestions) -> tuple[bool, bool]:
    has_outcomes = "outcome" in suggestions.roles.values() or any(
        each.counts["exact"] < each.counts["specimens"] for each in suggestions.suggestions
    )
    return has_outcomes, bool(suggestions.suggestions)


def _start_of(arguments: Mapping[str, Any]) -> Start:
    roles: dict[str, str] = {}
    for role in (name for name in arguments if name in ROLES):
        roles |= dict.fromkeys(arguments[role] if role in OF_SEVERAL_COLUMNS else [arguments[role]], role)
    design = next((name for name, argument in DESIGNS.items() if argument in arguments), None)
    if design:
        roles[arguments[DESIGNS[design]]] = "result"
    values = {name: arguments[name] for name in _FILLED_IN if name in arguments}
    return Start(roles, design, {name: f"{v:g}" if isinstance(v, float) else str(v) for name, v in values.items()})


def _suggested(found: br.Suggestions) -> Start:
    """Where the table allows both designs, neither is chosen; the answer then settles a doubt between those two."""
    first, *others = (_start_of(each.arguments) for each in found.suggestions)
    doubts = [] if found.suggestions[0].sure else found.suggestions[0].why.split(BETWEEN_DOUBTS)
    if first.design and any(other.design not in (None, first.design) for other in others):
        first = first._replace(design=None)
    if all((other.roles, other.values) == (first.roles, first.values) for other in others):
        doubts = [doubt for doubt in doubts if doubt != CLOSE_RIVAL]
    doubts = ["another reading fits nearly as well" if doubt == CLOSE_RIVAL else doubt for doubt in doubts]
    return first._replace(doubts=tuple(doubts), notes=_obstacles(found))


def _by_looks(found: br.Suggestions) -> Start:
    first_of_each = {_BY_LOOKS[role]: column for column, role in reversed(found.roles.items()) if role in _BY_LOOKS}
    roles = {column: role for role, column in first_of_each.items()}
    return Start(roles, None, {}, ("it rests only on how each column looks",), _obstacles(found))


def _obstacles(found: br.Suggestions) -> tuple[str, ...]:
    """Where a reading was suggested, its other notes are those that reading the table gives anyway."""
    return tuple(note for note in found.notes if not found.suggestions or note.startswith(LIKELIEST))
