"""The tables that were dropped on the page. They are held in memory, and never written to disk."""

import re
import secrets
import threading
from dataclasses import dataclass, field
from typing import Any

import bayesrisk as br
from bayesrisk import _limits
from bayesrisk._lazy import cached_property
from bayesrisk.api.bridge import USUAL_READING, NamedBytes, is_workbook, visible_sheets

EXAMPLES = {
    "simulated_femurs": "Twelve femurs (simulated)",
    "leg_injury": "Leg injuries of 725 drivers",
    "motorettes": "Lives of 40 motorettes",
    "simulated_impacts": "48 impacts with three loads (simulated)",
}

_EXAMPLE_COLUMNS = {
    "motorettes": {"covariates": ["temp"]},
    "simulated_impacts": {"covariates": ["age"], "metrics": ["force_kN", "speed_m_s"]},
}
_MOST_KEPT = 1000


@dataclass(frozen=True, eq=False)
class Upload:
    """`name` is only ever shown. An example comes with the `arguments` that read it."""

    name: str
    content: bytes
    arguments: dict[str, Any] | None = None
    is_mended: bool = False
    key: str = field(default_factory=lambda: secrets.token_hex(16))

    @classmethod
    def named(cls, name: str, content: bytes) -> "Upload":
        last = re.split(r"[/\\]", name)[-1]
        shown = "".join(letter for letter in last if letter.isprintable())[-120:].strip()
        return cls(shown if shown.strip(".") else "table.csv", content)

    @classmethod
    def example(cls, name: str) -> "Upload":
        if name not in EXAMPLES:
            raise br.InputError("There is no such example. Choose one from the list.")
        table = getattr(br.datasets, name)()
        arguments = _EXAMPLE_COLUMNS.get(name, {}) | table.attrs[USUAL_READING]
        return cls(f"{name}.csv", table.to_csv(index=False).encode(), arguments)

    def source(self) -> NamedBytes:
        return NamedBytes(self.content, self.name)

    @cached_property
    def sheets(self) -> list[str]:
        """A damaged workbook has none, and reading it says why."""
        try:
            return visible_sheets(self.name, self.content)
        except br.InputError:
            return []

    @cached_property
    def has_encoding(self) -> bool:
        is_plain = self.content.isascii() and b"\x00" not in self.content
        return not (is_plain or self.is_mended or is_workbook(self.content))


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
