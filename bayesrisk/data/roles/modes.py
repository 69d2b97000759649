"""Which columns name each failure's mode."""

from collections.abc import Iterator

import numpy as np

from bayesrisk.data.observations import Observations, origin_of
from bayesrisk.data.roles.conditions import judged_entries
from bayesrisk.data.roles.evidence import holds_kinds, is_descriptive
from bayesrisk.data.roles.names import Hint
from bayesrisk.data.roles.patterns import MOST_LEVELS
from bayesrisk.data.roles.profile import profiles_of


def mode_columns(data: Observations) -> Iterator[tuple[str, list[str]]]:
    """Each with its modes: a few words that only failures have, while the survivors have none or share another.

    The column of outcomes may be one, if several of its values mean injured. Yes/no tests have none, since they do
    not show at which load one mode forestalled the others.
    """
    origin, entries = origin_of(data), judged_entries(data)
    failed = np.isfinite(data.upper[entries])
    if not np.isfinite(data.lower[entries][failed]).any():
        return
    outcomes = {origin.arguments.get("event")} if "injured_value" in origin.arguments else set()
    for column in profiles_of(origin.table, data.row[entries] - 1, origin.explained - outcomes):
        if len(column.words) > MOST_LEVELS + 1 or holds_kinds(column) or column.hints_at(Hint.REMARK, Hint.GRADE):
            continue
        modes = [word for word in column.words if np.any(column.rows_with([word]) & failed)]
        others = column.words.keys() - set(modes)
        if len(modes) < 2 or len(others) > 1 or np.any(column.rows_with(modes) & ~failed):
            continue
        is_named = column.hints_at(Hint.MODE) or column.name in outcomes
        is_shown = column.values is None and not failed.all() and 2 * len(modes) <= failed.sum()
        # All survivors may also share a condition, such as the best material.
        if is_named or (is_shown and not (others and is_descriptive(column))):
            yield column.name, [column.spellings[word] for word in modes]
