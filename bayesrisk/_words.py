"""Numbers and lists as they appear in sentences."""

import math
from collections.abc import Iterable


def number(value: float | None, digits: int = 4) -> str:
    """A number to `digits` significant digits, without an exponent in the everyday range."""
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "unbounded"
    if 10**digits - 0.5 <= abs(value) < 1e9:
        return f"{value:.0f}"
    return f"{value:.{digits}g}"


def percent(share: float, digits: int = 4) -> str:
    """With more digits where a share under 1 would else read as 100%."""
    while share < 1 and float(f"{100 * share:.{digits}g}") >= 100 and digits < 15:
        digits += 1
    return f"{100 * share:.{digits}g}%"


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[object], most: int = 10) -> str:
    """The items as "a, b and c", cut short after `most`."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def rows_named(rows: Iterable[int]) -> str:
    distinct = sorted({int(row) for row in rows})
    return f"{'row' if len(distinct) == 1 else 'rows'} {listed(distinct)}"
