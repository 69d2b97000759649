"""A figure as the bytes of a file, or as an address inside a page."""

import base64
import io
import warnings

import matplotlib
from matplotlib.figure import Figure

_LARGEST_SVG = 150_000


def image_of(figure: Figure, kind: str, dpi: int = 160) -> bytes:
    buffer = io.BytesIO()
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(kind)
    # In an SVG, text stays text: it is smaller, and the reader's fonts have the glyphs that ours lack.
    with (
        matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "bayesrisk"}),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=undated)
    return buffer.getvalue()


def data_address(figure: Figure) -> str:
    media = "svg+xml"
    content = image_of(figure, "svg")
    if len(content) > _LARGEST_SVG:
        media = "png"
        content = image_of(figure, "png", dpi=130)
    return f"data:image/{media};base64,{base64.b64encode(content).decode()}"
