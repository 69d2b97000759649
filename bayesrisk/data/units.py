"""A unit that is typed in a table's cells, against the unit of a curve that the table is to meet."""

import re

from bayesrisk._errors import InputError
from bayesrisk.data.roles.names import has_unit


def singular(unit: str) -> str:
    """The same for "day" and "days", but not for "m" and "ms"."""
    return unit.removesuffix("s") if len(unit) > 2 else unit


def check_same_unit(unit: str | None, load_name: str) -> None:
    """Refuses loads typed in `unit` for a curve whose load's name states another."""
    if unit is None or not has_unit(load_name):
        return
    parts = [*re.findall(r"[\[(]\s*(.*?)\s*[\])]", load_name), *re.split(r"[\s_,]+", load_name)]
    if singular(unit).casefold() not in {singular(part).casefold() for part in parts}:
        raise InputError(
            f"The loads are typed in {unit}, but the curve is of {load_name}. "
            "Convert them to the curve's unit; if it is the same one, write the numbers alone."
        )
