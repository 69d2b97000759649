"""What one cell says: nothing, or a number in some country's spelling."""

import math
import re
from collections.abc import Iterable
from typing import Any

_MISSING = frozenset(["", "na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "<na>", "-", "--", "–", "—", "."])
_SIGNS = str.maketrans("−–\u00a0\u202f\u2009’０１２３４５６７８９．，－＋", "--   '0123456789.,-+")
_INFINITE = re.compile(r"([+-]?)(inf|infinity|∞)", re.IGNORECASE)
_CENSORED = re.compile(r"\s*(>=?|≥|<=?|≤)\s*(.+)")


def _spelling(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}(?P<gap>[{thousands} '])\d{{3}}((?P=gap)\d{{3}})*)"
    return re.compile(rf"[+-]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][+-]?\d+)?", re.ASCII)


_SPELLINGS = {".": _spelling(".", ","), ",": _spelling(",", ".")}


def text_of(cell: Any) -> str:
    """A cell as text, without padding, invisible marks or a spreadsheet's text guards."""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:.15g}"
    text = " ".join(str(cell).replace("\u200b", "").replace("\ufeff", "").split())
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def is_missing(cell: Any) -> bool:
    return text_of(cell).casefold() in _MISSING


def split_mark(cell: Any) -> tuple[int, Any]:
    """The censoring mark of a cell (1 for ">", −1 for "<", else 0), and the rest of it."""
    if isinstance(cell, str) and (marked := _CENSORED.fullmatch(cell)):
        return (1 if marked[1][0] in ">≥" else -1), marked[2]
    return 0, cell


def to_number(cell: Any, decimal: str) -> float | None:
    """The number in a cell, written with the given decimal mark; None where there is none."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    text = text_of(cell).translate(_SIGNS).removeprefix("'")
    if _SPELLINGS[decimal].fullmatch(text):
        return float(re.sub(r"[, ']" if decimal == "." else r"[. ']", "", text).replace(",", "."))
    if infinite := _INFINITE.fullmatch(text):
        return float(f"{infinite[1]}inf")
    return None


def looks_numeric(cell: Any) -> bool:
    rest = split_mark(cell)[1]
    return to_number(rest, ".") is not None or to_number(rest, ",") is not None


def decimal_evidence(cells: Iterable[Any]) -> tuple[dict[str, str], dict[str, str]]:
    """Two maps from a mark to a sample cell: those that prove it decimal, and those that read both ways."""
    proven: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    for cell in cells:
        if not isinstance(cell, str) or ("," not in cell and ("." not in cell or "." in proven)):
            continue
        rest = split_mark(cell)[1]
        point, comma = to_number(rest, "."), to_number(rest, ",")
        if point is not None and comma is not None:
            doubtful.setdefault("," if "," in cell else ".", cell)
        elif point is not None or comma is not None:
            proven.setdefault("." if comma is None else ",", cell)
    return proven, doubtful
