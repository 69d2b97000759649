"""Finds a table's header among its first rows, and joins a header of several lines."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, zip_longest
from typing import Any

from bayesrisk._types import Array
from bayesrisk.data.cells import holds_number, is_error, is_missing, lacks_number, looks_numeric, split_unit
from bayesrisk.data.outcomes import meaning_of
from bayesrisk.data.roles.names import has_unit, hints_of, names_a_thing
from bayesrisk.data.table import matching, plain_name

Row = Sequence[Any] | Array

_MOST_LINES_BELOW = 3
_RULE = re.compile(r":?[-=_]{3,}:?")
_UNIT = re.compile(
    r"[\[(].*[\])]|-|%|°[CF]?|(in )?[kMGmµμ]?(N|Pa|Nm|J|V|m|s|g)|h|hrs?|hours|years?|yrs?|km/h|m/s|lbf?|[pk]si|cycles"
    r"|N/mm[2²]|m[gl]/(kg|[lL])|bar|min|days|Jahre|Tage|Zyklen"
)
_MINITAB_COLUMN = re.compile(r"C\d+(-[TD])?")


def filled(row: Row) -> int:
    return sum(bool(str(cell).strip()) for cell in row)


def width_of(row: Row) -> int:
    return max((place + 1 for place, cell in enumerate(row) if str(cell).strip()), default=0)


def numbers_in(row: Row) -> int:
    return sum(looks_numeric(cell) for cell in row)


def names_in(row: Row) -> list[str]:
    return [f"{cell:g}" if isinstance(cell, float) else " ".join(str(cell).split()) for cell in row]


def found(row: Row, wanted: Sequence[str]) -> int:
    """How many of the wanted names a row holds."""
    if not wanted:
        return 0
    names = list(dict.fromkeys(names_in(row)))
    letters = plain_name(" ".join(names))  # rules out most rows of a wide table at once
    return sum(plain_name(want) in letters and bool(matching(want, names)) for want in wanted)


def header_position(rows: Sequence[Row], wanted: Sequence[str]) -> int:
    """The row with most of the wanted names; without any, the one that looks most like a header."""
    hits = [found(row, wanted) for row in rows]
    if not any(hits):
        return _likely_header(rows)
    usual = Counter(filled(row) for row in rows).most_common(1)[0][0]
    best = [at for at, hit in enumerate(hits) if hit == max(hits)]
    return max(best, key=lambda at: (filled(rows[at]) >= usual, not numbers_in(rows[at]), -at))


def _likely_header(rows: Sequence[Row]) -> int:
    """A full row of text, shortly above the longest run of rows with numbers."""
    is_data = _as_tests(rows)
    runs = [list(run) for has_numbers, run in groupby(range(len(rows)), is_data.__getitem__) if has_numbers]
    body = max(runs, key=lambda run: sum(filled(rows[at]) for at in run), default=range(len(rows)))
    usual = Counter(filled(rows[at]) for at in body).most_common(1)[0][0]
    width = Counter(width_of(rows[at]) for at in body).most_common(1)[0][0]
    widest = max(width_of(rows[at]) for at in body)

    def rank(at: int) -> tuple[bool, ...]:
        row = rows[at]
        names = [name for name in names_in(row) if name]
        # R and pandas leave the name of their row numbers empty.
        is_full = len(names) >= usual or (len(names) == usual - 1 and not str(row[0]).strip())
        is_above = at <= body[0]
        return (
            is_above and is_full and width_of(row) >= width,
            is_above and not is_data[at],
            not all(_MINITAB_COLUMN.fullmatch(name) for name in names),
            width_of(row) >= widest,
            not any(is_data[at + 1 : body[0]]) and not names[0].endswith(":"),
        )

    tests = [rows[at] for at in body][:20]

    def rank_among_equals(at: int) -> tuple[bool, int]:
        """A title may be as wide as the table. But a line that is no test follows it, and it names no columns."""
        names = names_in(rows[at])
        between = rows[at + 1 + lines_below(names, rows[at + 1 :]) : body[0]]
        return all(len(_unlike(row, tests)) < 2 for row in between), _known_names(rows[at], tests)

    ranks = [rank(at) for at in range(len(rows))]
    highest = max(ranks)
    equals = [at for at, own in enumerate(ranks) if own == highest]
    best = max(equals, key=rank_among_equals) if equals[-1] < body[0] else equals[0]
    return next(at for at, row in enumerate(rows) if names_in(row) == names_in(rows[best]))


def _as_tests(rows: Sequence[Row]) -> list[bool]:
    """Those with a number; and one between two others whose only number was spoilt, as by "lost"."""
    shapes = [[holds_number(cell) for cell in row[: width_of(row)]] for row in rows]
    is_test = [any(shape) for shape in shapes]
    for at in range(1, len(rows) - 1):
        if not is_test[at] and is_test[at - 1] and shapes[at - 1] == shapes[at + 1]:
            beside = [rows[at - 1], *rows[at + 1 : at + 20]]
            is_test[at] = len(_unlike(rows[at], beside)) < 2 and not _known_names(rows[at], beside)
    return is_test


def _unlike(row: Row, tests: Sequence[Row]) -> list[str]:
    """Its cells that do not fit the `tests`: text among numbers, or a new word among a few that repeat."""
    found = []
    for cell, *others in zip_longest(row, *tests, fillvalue=""):
        is_numeric = 2 * sum(map(holds_number, others)) > filled(others)
        is_coded = 2 * len(set(others)) <= len(others) and cell not in others
        if (is_numeric or is_coded) and not holds_number(cell) and not lacks_number(cell):
            found.append(str(cell))
    return found


def _known_names(row: Row, tests: Sequence[Row]) -> int:
    """How many of those cells are usual names of columns, or have a unit."""
    names = [name for name in _unlike(row, tests) if meaning_of(name) is None]
    return sum(has_unit(name) or (bool(hints_of(name)) and not names_a_thing(name)) for name in names)


def is_a_test(row: Row, body: Sequence[Row]) -> bool:
    """Whether a row that stands where the header would is like those below: it has numbers wherever they have.

    If one of those is mistyped, a word that comes again in its column still shows it.
    """
    if not body:
        return numbers_in(row) == filled(row)
    cells = [(row[at] if at < len(row) else "", below) for at, below in _numeric_columns(body[:20]).items()]
    alike = [
        holds_number(cell) and split_unit(cell)[1] in {split_unit(each)[1] for each in below} for cell, below in cells
    ]
    words = {(at, cell) for at, cell in enumerate(row) if not holds_number(cell) and not lacks_number(cell)}
    recurs = any(not words.isdisjoint(enumerate(below)) for below in body[:20])
    is_whole = all(is_alike or lacks_number(cell) for is_alike, (cell, _) in zip(alike, cells, strict=True))
    return any(alike) and (is_whole or recurs)


def may_number_columns(row: Row) -> bool:
    """As 0, 1, 2 does, which pandas writes for columns without names."""
    names = [name for name in names_in(row) if name]
    return len(names) > 1 and any(names == [str(at + first) for at in range(len(names))] for first in (0, 1))


def _numeric_columns(rows: Sequence[Row]) -> dict[int, Sequence[Any]]:
    """The cells of each column that holds mostly numbers, by its place."""
    columns = enumerate(zip_longest(*rows, fillvalue=""))
    return {at: cells for at, cells in columns if 2 * sum(map(holds_number, cells)) > filled(cells)}


def _is_units(row: Row) -> bool:
    cells = [str(cell).strip() for cell in row if str(cell).strip()]
    return all(_UNIT.fullmatch(cell) or _RULE.fullmatch(cell) for cell in cells) and not any(
        meaning_of(cell) is not None or looks_numeric(cell.strip("[]()")) for cell in cells if cell != "-"
    )


def lines_below(header: list[str], body: Sequence[Row]) -> int:
    """How many of the rows under the header still belong to it.

    Such a row has no number and no outcome. So that a test with a remark in place of its load is not lost, it
    also needs a sign of being a header: a unit, or a name for a column that lacks one of its own.
    """
    numeric = set(_numeric_columns(body[_MOST_LINES_BELOW:][:20] or body[-1:]))
    lines: list[list[str]] = []
    for row in body[:_MOST_LINES_BELOW]:
        names = names_in(row)
        if not _is_units(row) and not _may_continue_header(names, numeric):
            break
        lines.append(names)
    above_numbers = [(at, name) for names in lines for at, name in enumerate(names) if name and at in numeric]
    shows_unit = any(_UNIT.fullmatch(name) for _, name in above_numbers) or any(map(_is_units, lines))
    names_a_column = any(at >= len(header) or not header[at] for at, _ in above_numbers)
    repeats_a_name = any(at < len(header) and header.count(header[at]) > 1 for at, _ in above_numbers)
    return len(lines) if shows_unit or names_a_column or repeats_a_name else 0


def _may_continue_header(names: list[str], numeric: set[int]) -> bool:
    if any(holds_number(name.strip("[]()")) or is_error(name) for name in names):
        return False
    if any(meaning_of(name) is not None for at, name in enumerate(names) if at not in numeric):
        return False
    return any(not lacks_number(name) for at, name in enumerate(names) if at in numeric)


def joined_names(above: Row, header: list[str], below: Sequence[Row]) -> tuple[list[str], list[str]]:
    """Each column's name, and that name followed by the lines below it.

    The name is the header's own, unless that is empty or stands twice. A column with no name at all takes the one
    `above` it, as under a cell that is merged over two lines.
    """
    stacks = zip_longest(header, *map(names_in, below), fillvalue="")
    full = [
        " ".join([own, *(p for p in rest if not is_missing(p) and not _RULE.fullmatch(p))]) for own, *rest in stacks
    ]
    full = [name.strip() for name in full]
    times = Counter(header)
    names = [own if own and times[own] == 1 else whole for own, whole in zip_longest(header, full, fillvalue="")]
    if filled(above) > 1 and not numbers_in(above):
        for at, name in enumerate(names_in(above)[: len(names)]):
            if not names[at] and not matching(name, names):
                names[at] = full[at] = name
    return names, full
