"""Whether a reading that was tried makes sense, judged by the observations that it gives."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from bayesrisk._types import Array
from bayesrisk._words import listed, number, rows_named
from bayesrisk.data.observations import Observations, loads_of, origin_of
from bayesrisk.data.roles.names import Hint, hints_of
from bayesrisk.data.roles.patterns import CLEAR_TREND, are_set_loads, stopped_at, trend

# The cautions that doubt how the rows were read.
_AGAINST_A_READING = (
    "all-exact",
    "maybe-event",
    "maybe-censored",
    "kind-unused",
    "count-unused",
    "entry-unused",
    "stray-value",
)


class Flaw(NamedTuple):
    """`said` completes "This is a guess, since …".

    A grave flaw puts the reading last. One that a single slip could cause is not grave, so that it changes no roles.
    """

    said: str
    is_grave: bool = True
    # Whether the outcomes' opposite coding would mend it.
    is_reversal: bool = False


def flaws_of(data: Observations, arguments: Mapping[str, Any], dropped: Array) -> Iterator[Flaw]:
    """`dropped` has the numbers of the rows that --drop-missing leaves out."""
    origin = origin_of(data)
    loads, injured = loads_of(data.lower, data.upper), np.isfinite(data.upper)
    if not injured.any():
        yield Flaw("it makes nobody injured")
    is_yes_no = not np.any(injured & np.isfinite(data.lower))
    if is_yes_no and trend(loads, injured * data.count, data.count * 1.0) < -CLEAR_TREND:
        yield Flaw("the share injured would fall as the load rises", is_reversal=True)
    if arguments.keys() & {"event", "censored"}:
        hints = hints_of(origin.load_name)
        if hints == {Hint.SETTING} and np.any(loads[~injured] < loads[injured].max(initial=-np.inf)):
            yield Flaw(f"{origin.load_name!r} is seldom raised until a specimen fails")
        if are_set_loads(loads, injured, data.count):
            if hints.isdisjoint((Hint.LIFE, Hint.STRENGTH, Hint.AGE)):
                yield Flaw("failures and survivors share a few loads, as if those were set")
        elif (end := stopped_at(loads, injured, data.count)) is not None:
            yield Flaw(f"it makes failures of all at {number(end)}, which looks like the test's end", is_reversal=True)
    if len(dropped):
        yield Flaw(f"it leaves out {rows_named(dropped)}", is_grave=len(dropped) > max(1, len(origin.table) / 10))
    is_impossible = (loads < 0) | ((data.upper == 0) & ~injured_controls(data))
    if not has_both_signs(data) and len(refused := np.unique(data.row[is_impossible])):
        yield Flaw(f"a fit would refuse {rows_named(refused)}, for a negative load or a failure at 0", len(refused) > 1)
    if codes := [each.code for each in origin.notices if each.is_caution and each.code in _AGAINST_A_READING]:
        yield Flaw(f"a fit would caution against it ({listed(dict.fromkeys(codes))})", is_grave=False)


def injured_controls(data: Observations) -> Array:
    """Which entries were found injured at a load of 0."""
    return (data.upper == 0) & np.isneginf(data.lower)


def has_both_signs(data: Observations) -> bool:
    loads = loads_of(data.lower, data.upper)
    return bool(np.any(loads < 0) and np.any(loads > 0))
