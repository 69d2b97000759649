"""Text for a stream that lacks some characters, as redirected output does on Windows."""

import codecs
import unicodedata

# The name of the error handler, for `str.encode` and `TextIO.reconfigure`.
SPELLED_OUT = "bayesrisk-spelled-out"

_SPELLINGS = {
    "≥": ">=", "≤": "<=", "−": "-", "–": "-", "—": "-", "─": "-", "×": "x", "·": "*", "±": "+/-", "…": "...",
    "∞": "inf", "√": "sqrt", "χ": "chi", "Φ": "Phi", "²": "^2", "°": "deg", "µ": "u", "μ": "u", "Δ": "delta",
}  # fmt: skip


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """An accent is dropped. Any other character is written as its escape, so that no two names become the same."""
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    base = unicodedata.normalize("NFKD", character)[0]
    fallback = base if base.isascii() else character.encode("ascii", "backslashreplace").decode()
    return _SPELLINGS.get(character, fallback), error.start + 1


codecs.register_error(SPELLED_OUT, _spell_out)


def fitted_to(text: str, stream: object) -> str:
    """`text`, with what the stream's encoding lacks spelled out."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, SPELLED_OUT).decode(encoding)
