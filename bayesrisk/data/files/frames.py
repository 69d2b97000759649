"""Tables that are in memory already."""

from typing import Protocol, runtime_checkable

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk.data.cells import text_of
from bayesrisk.data.table import Table, check_cell_sizes, check_column_count, check_row_count, matching

_NAME = "the table"


@runtime_checkable
class Frame(Protocol):
    """A table of another library, such as polars or pyarrow."""

    def to_pandas(self) -> pd.DataFrame: ...


def from_frame(source: pd.DataFrame | Frame, decimal: str | None) -> Table:
    is_pandas = isinstance(source, pd.DataFrame)
    frame = source if isinstance(source, pd.DataFrame) else source.to_pandas()
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Cannot read a {type(source).__name__}. Give a whole DataFrame.")
    check_row_count(len(frame))
    check_column_count("The table", frame.shape[1])
    named = [(str(name), series) for name, series in frame.items()]
    for level, name in enumerate(frame.index.names):  # as a `groupby` leaves them
        if name is not None and not matching(str(name), [str(column) for column in frame.columns]):
            named.append((str(name), frame.index.get_level_values(level).to_series()))
    # In polars only an Enum has an order of its own, and it arrives as an ordered Categorical.
    orders = {
        name: [text_of(level) for level in series.cat.categories]
        for name, series in named
        if isinstance(series.dtype, pd.CategoricalDtype) and (is_pandas or series.cat.ordered)
    }
    columns = [_cells(series) for _, series in named]
    return Table(_NAME, [name for name, _ in named], columns, decimal=decimal, orders=orders)


def _cells(series: pd.Series) -> Array:
    if pd.api.types.is_numeric_dtype(series) and not pd.api.types.is_bool_dtype(series):
        return series.to_numpy(dtype=float, na_value=np.nan, copy=True)
    cells = series.astype(object).where(series.notna(), "").to_numpy(dtype=object, copy=True)
    try:
        distinct = pd.unique(cells)
    except TypeError:  # lists or dictionaries, which no role can use
        cells = distinct = np.array([str(cell) for cell in cells], dtype=object)
    check_cell_sizes("The table", distinct)
    return cells
