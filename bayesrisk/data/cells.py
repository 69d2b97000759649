"""What one cell says: nothing, or a number in some country's spelling."""

import math
import re
from collections.abc import Iterable
from typing import Any

_MISSING = frozenset(["", "na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "<na>", "-", "--", "–", "—", "."])
_SIGNS = str.maketrans("−–\u00a0\u202f\u2009’０１２３４５６７８９．，－＋", "--   '0123456789.,-+")
_INFINITE = re.compile(r"([+-]?)(inf|infinity|∞)", re.IGNORECASE)
_CENSORED = re.compile(r"\s*(>=?|≥|<=?|≤)\s*(.+)")
_SURVIVED = re.compile(r"(.*\d[^+]*)\+( ?[^\d\s+]*)")
# Minitab and JMP write these for a missing number. In a column of words they may be a mark.
_NO_NUMBER = frozenset("*•")
_WITH_UNIT = re.compile(r"(.*?\d) ?((?:[^\W\d_]|[%‰°])(?:[^\W\d_]|[%°/·*.-]){0,14}(?:\^?-?[123])?)")
_SHEET_ERROR = re.compile(r"#(ERROR\b.*|(DIV/0|VALUE|REF|NUM|NULL|SPILL|CALC|WERT|BEZUG|ZAHL)!|NAME\?)")
_PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")
_LONGEST_NUMBER = 100

# Stands in a workbook's cell whose value cannot be used. The reason follows it.
ERROR = "#ERROR"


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


def lacks_number(cell: Any) -> bool:
    """Whether a cell in a column of numbers is empty."""
    return not is_plain(cell) and (is_missing(cell) or text_of(cell) in _NO_NUMBER)


def is_error(cell: Any) -> bool:
    """Whether a cell holds a spreadsheet's error, or a formula without a value."""
    return isinstance(cell, str) and cell.startswith("#") and bool(_SHEET_ERROR.fullmatch(cell))


def split_mark(cell: Any) -> tuple[int, Any]:
    """The censoring mark of a cell (1 for ">4" and "4+", −1 for "<4", else 0), and the rest of it."""
    if not isinstance(cell, str) or len(cell) > _LONGEST_NUMBER:
        return 0, cell
    if marked := _CENSORED.fullmatch(cell):
        return (1 if marked[1][0] in ">≥" else -1), marked[2]
    if "+" in cell and (marked := _SURVIVED.fullmatch(cell.strip())):
        return 1, marked[1] + marked[2]
    return 0, cell


def split_unit(cell: Any) -> tuple[Any, str]:
    """A cell such as "2.1 kN" as its number and its unit. Any other cell has the unit ""."""
    if not isinstance(cell, str) or len(cell) > _LONGEST_NUMBER or cell[-2:].isdecimal():
        return cell, ""
    found = _WITH_UNIT.fullmatch(text_of(cell))
    if found and _is_number(found[1]) and not _is_number(cell):
        return found[1], found[2]
    return cell, ""


def to_number(cell: Any, decimal: str) -> float | None:
    """The number in a cell, written with the given decimal mark; None where there is none."""
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    if decimal == "." and is_plain(cell):
        return float(cell)
    text = text_of(cell).translate(_SIGNS).removeprefix("'")
    if _SPELLINGS[decimal].fullmatch(text):
        return float(re.sub(r"[, ']" if decimal == "." else r"[. ']", "", text).replace(",", "."))
    if infinite := _INFINITE.fullmatch(text):
        return float(f"{infinite[1]}inf")
    return None


def is_plain(cell: Any) -> bool:
    """Whether a cell is digits with at most a decimal point. Most are, and need none of the slower checks."""
    return isinstance(cell, str) and _PLAIN.fullmatch(cell) is not None


def _is_number(cell: Any) -> bool:
    return to_number(cell, ".") is not None or to_number(cell, ",") is not None


def looks_numeric(cell: Any) -> bool:
    """Whether a cell is a number in either spelling, perhaps with a censoring mark."""
    return is_plain(cell) or _is_number(split_mark(cell)[1])


def bare_number(cell: Any) -> Any:
    """A cell without its censoring mark and its unit."""
    return cell if is_plain(cell) else split_unit(split_mark(cell)[1])[0]


def holds_number(cell: Any) -> bool:
    """As `looks_numeric`, but a unit may follow."""
    return is_plain(cell) or _is_number(bare_number(cell))


def decimal_evidence(cells: Iterable[Any]) -> tuple[dict[str, str], dict[str, str]]:
    """Two maps from a mark to a sample cell: those that prove it decimal, and those that read both ways."""
    proven: dict[str, str] = {}
    doubtful: dict[str, str] = {}
    for cell in cells:
        if not isinstance(cell, str) or ("," not in cell and ("." not in cell or "." in proven)):
            continue
        rest = bare_number(cell)
        if "," not in rest and "." not in rest:
            continue
        point, comma = to_number(rest, "."), to_number(rest, ",")
        if point is not None and comma is not None:
            doubtful.setdefault("," if "," in cell else ".", cell)
        elif point is not None or comma is not None:
            proven.setdefault("." if comma is None else ",", cell)
    return proven, doubtful
