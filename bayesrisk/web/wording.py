"""Messages as HTML, with a button for each remedy. All else in them is escaped."""

import html
import json
import re

from bayesrisk._words import listed
from bayesrisk.api.bridge import SHAPES
from bayesrisk.web.remedies import CommandOnly, Part, Remedy, parts_of
from bayesrisk.web.roles import DESIGNS, ROLES
from bayesrisk.web.settings import Settings

# A paragraph or a warning of a result. Their text is escaped, so it holds no tag.
_TEXT = re.compile(r"(<(?:p|li)\b[^>]*>)([^<]+)")


def as_html(message: str, settings: Settings) -> str:
    """The command's list of table shapes is folded away."""
    pieces = [piece.strip("\n") for piece in message.split(SHAPES)]
    return _shapes().join("".join(map(_html_of, parts_of(piece, settings))) for piece in pieces)


def with_remedies(fragment: str, settings: Settings) -> str:
    """A result's HTML, with buttons in place of the flags in its text."""
    return _TEXT.sub(lambda found: found[1] + as_html(html.unescape(found[2]), settings), fragment)


def _html_of(part: Part) -> str:
    if isinstance(part, CommandOnly):
        return f"the command’s <code>{part}</code>"
    if not isinstance(part, Remedy):
        return html.escape(part)
    change = {
        "roles": list(part.roles.items()),
        "values": list(part.values.items()),
        "design": part.design,
        "view": part.view,
        "control": part.control,
    }
    attributes = f'class="{"remedy" if part.is_change else "pointer"}" data-remedy="{html.escape(json.dumps(change))}"'
    return f'<button type="button" {attributes}>{html.escape(part.label)}</button>'


def _shapes() -> str:
    lines = []
    for line in SHAPES.splitlines():
        flags, meaning = re.split(r"(?<= C|C\]| K) +(?=[a-z])", line, maxsplit=1)
        roles = [
            f"{'perhaps ' if optional else ''}“{ROLES['result' if name in DESIGNS.values() else name].title}”"
            for optional, name in re.findall(r"(\[?)--([a-z]+) C", flags)
        ]
        lines.append(html.escape(f"{listed(roles)}: {meaning.partition('; --')[0]}"))
    return f"<details><summary>Roles that go together</summary>{'<br>'.join(lines)}</details>"
