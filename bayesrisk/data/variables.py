"""Further columns of a table, such as covariates and groups, read as numbers or as categories."""

from collections import Counter
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from bayesrisk._types import Array
from bayesrisk.data.categories import category_key, similar_notices, similar_pairs
from bayesrisk.data.cells import is_error, lacks_number, looks_numeric
from bayesrisk.data.faults import Checker
from bayesrisk.data.observations import Observations, dropped_notice, origin_of, select, with_origin
from bayesrisk.data.table import matching

# As a category, this names each row by its number, unless the table has such a column.
ROW = "row"


def read_variable(checker: Checker, name: str, categorical: bool) -> Array:
    """Floats, or text in an object array. A column of mostly numbers is numeric, and its text is a fault."""
    table = checker.table
    if not categorical and table.name(name) not in table.orders:
        sample = [
            cell
            for cell in table.cells(name)[checker.considered][:1000]
            if not lacks_number(cell) and not is_error(cell)
        ]
        if 2 * sum(looks_numeric(cell) or str(cell).strip()[:1].isdigit() for cell in sample) >= len(sample):
            return checker.numbers(name)
    codes, words = pd.factorize(checker.names(name))
    if table.was_saved:
        return words[codes]
    spellings: dict[str, str] = {}
    for code, _ in Counter(codes.tolist()).most_common():  # "m" and "M" are one category, spelt the commoner way
        spellings.setdefault(category_key(words[code]), words[code])
    return np.array([spellings[category_key(word)] for word in words], dtype=object)[codes]


def variables_of(
    data: Observations, names: Sequence[str], categorical: Collection[str] = ()
) -> tuple[Observations, dict[str, Array]]:
    """Each named column by entry, with the observations that remain under --drop-missing."""
    origin = origin_of(data)
    if ROW in categorical and not matching(ROW, origin.table.names):
        data, variables = variables_of(data, [name for name in names if name != ROW], set(categorical) - {ROW})
        return data, variables | {ROW: data.row.astype(str).astype(object)}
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
    variables = {name: values[data.row - 1] for name, values in columns.items()}
    return _with_notices_for(data, variables), variables


def _with_notices_for(data: Observations, variables: dict[str, Array]) -> Observations:
    """The columns are no longer unused, and their categories may be misspelt."""
    origin = origin_of(data)
    if origin.table.was_saved:
        return data
    lapsed = [origin.unused.get(origin.table.name(name)) for name in variables]
    notices = [notice for notice in origin.notices if notice not in lapsed]
    for name, values in variables.items():
        if values.dtype == object:
            similar = similar_notices(origin.table.name(name), similar_pairs(sorted(set(values))))
            notices += [notice for notice in similar if notice not in notices]
    return with_origin(data, origin._replace(notices=tuple(notices)))
