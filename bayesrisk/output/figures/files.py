"""A figure as the bytes of a file, or as an address inside a page."""

import base64
import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

_DPI, _DOTS = 160, 1120
_LARGEST_SVG = 150_000
# matplotlib's settings and its fonts are shared by all threads, as those of the local page's server.
DRAWING = threading.RLock()


@contextmanager
def _drawing() -> Iterator[None]:
    with DRAWING, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def image_of(figure: Figure, kind: str) -> bytes:
    """A small figure gets as many dots as a usual one, which is enough for print."""
    dpi = max(_DPI, _DOTS / figure.get_figwidth())
    buffer = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    # The usual level of compression takes about twice as long.
    quick: dict[str, Any] = {"pil_kwargs": {"compress_level": 3}} if kind == "png" else {}
    # Text stays text, so that it can be edited. In an SVG, the reader's fonts also have the glyphs that ours lack.
    with _drawing(), matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "bayesrisk", "pdf.fonttype": 42}):
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=undated, **quick)
    return buffer.getvalue()


class Drawing:
    """A finished figure. It is laid out once, and each format is made once."""

    def __init__(self, figure: Figure) -> None:
        self.figure = figure
        self._files: dict[str, bytes] = {}
        if engine := figure.get_layout_engine():  # left to `savefig`, this would draw the whole figure once more
            figure.set_dpi(_DPI)
            with _drawing():
                engine.execute(figure)
            figure.set_layout_engine(None)

    def file(self, kind: str) -> bytes:
        if kind not in self._files:
            self._files[kind] = image_of(self.figure, kind)
        return self._files[kind]

    def address(self) -> str:
        """As vectors, unless a cloud of points makes those large."""
        media, content = "svg+xml", self.file("svg")
        if len(content) > _LARGEST_SVG:
            media, content = "png", self.file("png")
        return f"data:image/{media};base64,{base64.b64encode(content).decode()}"
