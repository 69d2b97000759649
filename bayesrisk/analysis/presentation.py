"""What all results share: they cannot be changed, they print, and they write a report."""

import os
from pathlib import Path
from typing import ClassVar


class Presentable:
    # Names the outline in output/ that says what this kind of result shows.
    _kind: ClassVar[str]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Results cannot be changed.")

    def __repr__(self) -> str:
        from bayesrisk.output.terminal import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from bayesrisk.output.report import as_html

        return as_html(self)

    def report(self, path: str | os.PathLike[str] = "report.html") -> Path:
        """Writes one HTML file that needs no network."""
        from bayesrisk.output.report import write_report

        return write_report(self, path)
