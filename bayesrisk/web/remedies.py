"""A message's remedies as data: each flag, with its value, becomes the change of the page's controls that it means.

Every message of the package advises in one grammar, `--flag VALUE` with the value quoted as for a shell. So the flags
are read back here, and no message needs to know of the page. A word counts as the value only if the control can take
it: a column of the table, one of the choices, a number. Without one, the remedy only leads to the control.
"""

import re
import shlex
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from bayesrisk.api.bridge import matching
from bayesrisk.web.fields import Field
from bayesrisk.web.kinds import BOX, CELLS, CHOICE, PAIRS, Typed
from bayesrisk.web.roles import DESIGNS, OF_SEVERAL_COLUMNS, OUTCOMES, ROLES, columns_with
from bayesrisk.web.settings import VIEWS, Settings

_FLAG = re.compile(r"""(?<![\w'"-])--([a-z]+(?:-[a-z]+)*)(?![\w-])|`(compare)`""")
# In double quotation marks, in single ones, or bare and without the sentence's punctuation.
_WORD = re.compile(r""" ("[^"]*"|'[^']*'(?:"'"'[^']*')*|(?!--)[^\s"']*[^\s"'.,;:)])""")
_TERM = re.compile(r"(C\()?(`[^`]+`|\w+)(?(1)\))")
_DESIGN_OF = {argument: design for design, argument in DESIGNS.items()}
_DESIGN_TITLES = {"examined": "examined afterwards", "failed": "loaded until it failed"}


@dataclass(frozen=True)
class Remedy:
    """What a button says and changes. `control` is where it leads: a field's name, "design", or "role:COLUMN"."""

    label: str
    roles: dict[str, str] = field(default_factory=dict)
    values: dict[str, Typed] = field(default_factory=dict)
    design: str | None = None
    view: str | None = None
    control: str | None = None

    @property
    def is_change(self) -> bool:
        return self.control is None

    def joined(self, other: "Remedy") -> "Remedy":
        kept = {column: role for column, role in self.roles.items() if role != "unused"}
        return Remedy(
            f"{self.label}; {other.label}",
            self.roles | other.roles | kept,
            self.values | other.values,
            other.design or self.design,
            other.view or self.view,
        )


class CommandOnly(str):
    """A flag for which the page has no control."""


Part = str | Remedy


def parts_of(message: str, settings: Settings) -> list[Part]:
    """The message as text and remedies. Changes that stand side by side belong together, and make one remedy."""
    parts: list[Part] = []
    for part in _split(message, settings):
        before = parts[-2] if len(parts) > 1 and parts[-1] == " " else None
        if isinstance(part, Remedy) and isinstance(before, Remedy) and part.is_change and before.is_change:
            parts[-2:] = [before.joined(part)]
        else:
            parts.append(part)
    return parts


def _split(message: str, settings: Settings) -> Iterator[Part]:
    position = 0
    while flag := _FLAG.search(message, position):
        yield message[position : flag.start()]
        following = _WORD.match(message, flag.end())
        word = _unquoted(following[1]) if following else ""
        part, takes_word = _part((flag[1] or flag[2]).replace("-", "_"), word, settings)
        yield part
        position = following.end() if following and takes_word else flag.end()
    yield message[position:]


def _unquoted(word: str) -> str:
    if word.startswith("'"):
        return shlex.split(word)[0]
    return word[1:-1] if word.startswith('"') else word


def _part(argument: str, word: str, settings: Settings) -> tuple[Part, bool]:
    """What stands for the flag, and whether that includes the word after it."""
    if argument == "compare":
        return Remedy(VIEWS["families"], view="families"), False
    is_role = argument in ROLES or argument in _DESIGN_OF
    if is_role and (named := _columns_in(word, argument, settings)):
        return _giving_roles(argument, named, settings), True
    fields = [each for each in settings.every_field if each.keyword == argument]
    for each in fields:
        if each.key and word.startswith(f"{each.key}="):
            return _leading_to(each, each.label, settings), True
        if (value := _advised(each, word, settings)) is not None:
            return _setting(each, value, settings), each.ticked is not True or each.kind is not BOX
    if is_role:
        return _about_a_role(argument, settings), False
    is_of_another_key = "=" in word and all(each.key for each in fields)
    if not fields or is_of_another_key:
        return CommandOnly("--" + argument.replace("_", "-")), False
    nearest = next((each for each in fields if each in settings.offered), fields[0])
    return _leading_to(nearest, nearest.label, settings), False


def _columns_in(word: str, argument: str, settings: Settings) -> dict[str, bool]:
    """The columns that the word names, if it names nothing else; and whether a formula takes each as categories."""
    columns = settings.preview["columns"]
    if word in columns:
        return {word: False}
    named = {}
    if argument.endswith("covariates"):
        for term in map(_TERM.fullmatch, word.split(" + ")):
            if term is None or len(places := matching(term[2].strip("`"), columns)) != 1:
                return {}
            named[columns[places[0]]] = bool(term[1])
    elif argument in OF_SEVERAL_COLUMNS and set(word.split(",")) <= set(columns):
        named = dict.fromkeys(word.split(","), False)
    return named


def _giving_roles(argument: str, named: dict[str, bool], settings: Settings) -> Remedy:
    """A column that has a role keeps it if there is one for both. A column that had the new role loses it."""
    design = _DESIGN_OF.get(argument)
    given = "result" if design else argument
    roles = {}
    if given not in OF_SEVERAL_COLUMNS:
        rivals = columns_with(settings.roles, *(OUTCOMES if given in OUTCOMES else [given]))
        roles = dict.fromkeys(rivals, "unused")
    for column, is_categorical in named.items():
        own = settings.roles.get(column, "unused")
        both = {*ROLES[own].gives, given}
        fitting = (role for role in (own, *ROLES) if set(ROLES[role].gives) == both)
        roles[column] = "categories" if is_categorical else next(fitting, given)
    new = [column for column in named if roles[column] != settings.roles.get(column)]
    label = ", ".join(f"{column} as “{ROLES[roles[column]].title}”" for column in new or named)
    if design:
        label += f", {_DESIGN_TITLES[design]}"
    if not new and design in (None, settings.design):
        return Remedy(label, control=f"role:{next(iter(named))}")
    return Remedy(label, roles=roles, design=design)


def _about_a_role(argument: str, settings: Settings) -> Remedy:
    """A flag without its column."""
    design = _DESIGN_OF.get(argument)
    given = "result" if design else argument
    columns = columns_with(settings.roles, given)
    if design and columns:
        label = f"“{_DESIGN_TITLES[design]}”"
        return Remedy(label, control="design") if design == settings.design else Remedy(label, design=design)
    return Remedy(f"the role “{ROLES[given].title}”", control=f"role:{columns[0] if columns else ''}")


def _advised(field: Field, word: str, settings: Settings) -> Typed | None:
    """What the control would show if it took the word, or None if it cannot."""
    if field.kind is BOX:
        return True if field.ticked in (True, word) else None
    if field.key or not word:
        return None
    if field.kind is CHOICE:
        return word if word in field.options else None
    if field.kind.advised is None or not re.fullmatch(field.kind.advised, word):
        return None
    if field.kind is CELLS:
        cells = {cell for row in settings.preview["rows"] for cell in row["cells"]}
        return word if word in cells or cells >= set(word.split(",")) else None
    return word


def _setting(field: Field, value: Typed, settings: Settings) -> Part:
    label = field.label if field.kind is BOX else f"{field.label}: {field.options.get(str(value), value)}"
    shown = settings.value(field)
    if field.kind is PAIRS and shown:
        value = shown if value in str(shown).replace("; ", ";").split(";") else f"{shown}; {value}"
    view = _view_with(field, settings)
    if value == shown and view is None:
        return _leading_to(field, label, settings)
    return Remedy(label, values={field.name: value}, view=view)


def _leading_to(field: Field, label: str, settings: Settings) -> Part:
    """Only its name, while the control is nowhere to be seen."""
    view = _view_with(field, settings)
    name = f"“{label}”"
    return Remedy(name, view=view, control=field.name) if view or field in settings.offered else name


def _view_with(field: Field, settings: Settings) -> str | None:
    """The view of one curve, if only that has the control."""
    if settings.view == "curve" or field in settings.offered:
        return None
    return "curve" if field.name in {each.name for each in replace(settings, asked_view="curve").offered} else None
