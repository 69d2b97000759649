"""Further columns of a table, such as covariates and groups, read as numbers or as categories."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from bayesrisk._types import Array
from bayesrisk.data.cells import is_missing, looks_numeric
from bayesrisk.data.faults import Checker
from bayesrisk.data.observations import Observations, dropped_notice, select


def read_variable(checker: Checker, name: str, categorical: bool) -> Array:
    """Floats, or text in an object array. A column of mostly numbers is numeric, and its text is a fault."""
    table = checker.table
    if not categorical and table.name(name) not in table.orders:
        sample = [cell for cell in table.cells(name)[:1000] if not is_missing(cell)]
        if 2 * sum(looks_numeric(cell) or str(cell).strip()[:1].isdigit() for cell in sample) >= len(sample):
            return checker.numbers(name)
    codes, words = pd.factorize(checker.names(name))
    spellings: dict[str, str] = {}
    for code, _ in Counter(codes.tolist()).most_common():  # "m" and "M" are one category
        spellings.setdefault(words[code].casefold(), words[code])
    return np.array([spellings[word.casefold()] for word in words], dtype=object)[codes]


def variables_of(
    data: Observations, names: Sequence[str], categorical: Collection[str] = ()
) -> tuple[Observations, dict[str, Array]]:
    """Each named column by entry, with the observations that remain under --drop-missing."""
    origin = data._origin
    owner = origin.merged_into
    positions = data.row - 1 if owner is None else np.flatnonzero(np.isin(owner, data.row))
    checker = Checker(origin.table, origin.drop_missing, positions)
    columns = {name: read_variable(checker, name, name in categorical) for name in names}
    if owner is not None:
        for name, values in columns.items():
            differs = (values != values[owner - 1]) & checker.sound & checker.sound[owner - 1]
            checker.reject(differs, name, "differs from the same subject's first row. Give a subject one value.")
    checker.finish()
    dropped = checker.dropped[data.row - 1]
    if dropped.any():
        data = select(data, ~dropped, dropped_notice(data.row[dropped]))
    return data, {name: values[data.row - 1] for name, values in columns.items()}
