"""The tables that were dropped on the page. They are held in memory, and never written to disk."""

import re
import secrets
import threading
from dataclasses import dataclass, field
from typing import Any

import bayesrisk as br
from bayesrisk import _limits
from bayesrisk.api.bridge import USUAL_READING, NamedBytes, preview, visible_sheets
from bayesrisk.web.roles import choices_of, suggested_choices
from bayesrisk.web.settings import Settings

EXAMPLES = {
    "simulated_femurs": "Twelve femurs (simulated)",
    "leg_injury": "Leg injuries of 725 drivers",
    "motorettes": "Lives of 40 motorettes",
    "simulated_impacts": "48 impacts with three loads (simulated)",
}

_EXAMPLE_ROLES = {
    "motorettes": [("temp", "covariate")],
    "simulated_impacts": [("age", "covariate"), ("force_kN", "metric"), ("speed_m_s", "metric")],
}
_MOST_KEPT = 200


@dataclass(frozen=True, eq=False)
class Upload:
    """`name` is only ever shown. An example comes with the `choices` that read it."""

    name: str
    content: bytes
    choices: dict[str, Any] | None = None
    key: str = field(default_factory=lambda: secrets.token_hex(16))

    @classmethod
    def named(cls, name: str, content: bytes) -> "Upload":
        last = re.split(r"[/\\]", name)[-1]
        return cls("".join(letter for letter in last if letter.isprintable())[-120:].strip() or "table.csv", content)

    @classmethod
    def example(cls, name: str) -> "Upload":
        if name not in EXAMPLES:
            raise br.InputError("There is no such example. Choose one from the list.")
        table = getattr(br.datasets, name)()
        choices = choices_of(table.attrs[USUAL_READING])
        choices["roles"] += _EXAMPLE_ROLES.get(name, [])
        return cls(f"{name}.csv", table.to_csv(index=False).encode(), choices)

    def source(self) -> NamedBytes:
        return NamedBytes(self.content, self.name)

    def suggestion(self, settings: Settings) -> dict[str, Any]:
        """The sheets, and the choices to start from. Of several sheets, the first that can be read is taken."""
        sheets, file = visible_sheets(self.name, self.content), dict(settings.file)
        if self.choices is not None:
            return {"sheets": sheets, "file": file, "notes": [], **self.choices}
        tried = [file] if "sheet" in file or len(sheets) < 2 else [file | {"sheet": title} for title in sheets[:20]]
        found, refusal = [], None
        for each in tried:
            try:
                found.append((each, br.suggest(self.source(), **each)))
            except br.InputError as error:
                refusal = refusal or error
        if not found:
            return {"sheets": sheets, "file": file, "notes": [str(refusal)], "roles": [], "design": None, "details": {}}
        file, suggestions = max(found, key=lambda pair: _merit(pair[1]))
        notes = suggestions.notes if suggestions.suggestions else []
        return {"sheets": sheets, "file": file, "notes": notes, **suggested_choices(suggestions)}

    def shown(self, settings: Settings) -> dict[str, Any]:
        """The table with how it is read. What the page has yet to be told is a `question`, and no `error`."""
        try:
            reading, question = settings.reading, None
        except br.InputError as error:
            reading, question = None, str(error)
        return {**preview(self.name, self.content, settings.file, reading, settings.variables), "question": question}


def _merit(suggestions: br.Suggestions) -> tuple[bool, bool]:
    has_outcomes = "outcome" in suggestions.roles.values() or any(
        each.counts["exact"] < each.counts["specimens"] for each in suggestions.suggestions
    )
    return has_outcomes, bool(suggestions.suggestions)


class Uploads:
    """The one that was used longest ago makes room."""

    def __init__(self) -> None:
        self._by_key: dict[str, Upload] = {}
        self._lock = threading.Lock()

    def add(self, upload: Upload) -> None:
        with self._lock:
            self._by_key[upload.key] = upload
            while len(self._by_key) > _MOST_KEPT or self._size > _limits.KEPT_UPLOAD_BYTES:
                del self._by_key[next(iter(self._by_key))]

    @property
    def _size(self) -> int:
        return sum(len(each.content) for each in self._by_key.values())

    def get(self, key: object) -> Upload:
        with self._lock:
            if not isinstance(key, str) or key not in self._by_key:
                raise br.InputError("The server no longer holds this table. Drop the file on the page again.")
            upload = self._by_key[key] = self._by_key.pop(key)
            return upload
