"""Read-only results that mirror the JSON, and the conversion to strict JSON."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import Notice


class Record(Mapping[str, Any]):
    """A mapping whose keys are also attributes: `mle.parameters["shape"].estimate`."""

    __slots__ = ("_items",)

    def __init__(self, items: Mapping[str, Any]) -> None:
        nested = {key: Record(value) if isinstance(value, dict) else value for key, value in items.items()}
        object.__setattr__(self, "_items", nested)

    def __getitem__(self, key: str) -> Any:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._items:
            raise AttributeError(f"This result has no {name!r}.")
        return self._items[name]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Results cannot be changed.")

    def __dir__(self) -> list[str]:
        return list(self._items)

    def __reduce__(self) -> tuple[type, tuple[dict[str, Any]]]:
        return Record, (self._items,)

    def __repr__(self) -> str:
        return repr(self._items)


def as_records(notices: Iterable[Notice]) -> tuple[Record, ...]:
    return tuple(Record(notice._asdict()) for notice in notices)


def plain(value: Any) -> Any:
    """The value in JSON's own types. What does not exist, or is unbounded, becomes None."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Notice):
        return value._asdict()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, pd.DataFrame):
        columns = [plain(value[name].tolist()) for name in value.columns]
        return [dict(zip(value.columns, row, strict=True)) for row in zip(*columns, strict=True)]
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    return [plain(item) for item in value]
