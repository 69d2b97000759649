"""A figure as the bytes of a file, or as an address inside a page."""

import base64
import io
import threading
import warnings
from typing import Any

import matplotlib
from matplotlib.figure import Figure

_LARGEST_SVG = 150_000
# matplotlib's settings and its fonts are shared by all threads, as those of the local page's server.
DRAWING = threading.RLock()


def image_of(figure: Figure, kind: str, dpi: int = 160) -> bytes:
    buffer = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    # The usual level of compression takes about twice as long.
    quick: dict[str, Any] = {"pil_kwargs": {"compress_level": 3}} if kind == "png" else {}
    # In an SVG, text stays text: it is smaller, and the reader's fonts have the glyphs that ours lack.
    with (
        DRAWING,
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "bayesrisk"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=undated, **quick)
    return buffer.getvalue()


class Drawing:
    """A finished figure. It is laid out with its first file, and each format is made once."""

    def __init__(self, figure: Figure) -> None:
        self.figure = figure
        self._files: dict[str, bytes] = {}

    def file(self, kind: str) -> bytes:
        if kind not in self._files:
            self._files[kind] = image_of(self.figure, kind)
            self.figure.set_layout_engine(None)
        return self._files[kind]

    def address(self) -> str:
        """As vectors, unless a cloud of points makes those large."""
        media, content = "svg+xml", self.file("svg")
        if len(content) > _LARGEST_SVG:
            media, content = "png", self.file("png")
        return f"data:image/{media};base64,{base64.b64encode(content).decode()}"
