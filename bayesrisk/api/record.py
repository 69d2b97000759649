"""`Record`: a read-only part of a result, which mirrors the JSON."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from bayesrisk._errors import Notice
from bayesrisk.analysis.json_values import plain


class Deferred(NamedTuple):
    """Stands in a record for a costly value, which is computed when it is asked for."""

    compute: Callable[[], Any]


class Record(Mapping[str, Any]):
    """A part of a result: a mapping that cannot be changed, whose keys are also attributes.

    The mappings within it are records too. `dict(record)` gives an ordinary dictionary.

    Examples
    --------
    >>> mle = br.fit(br.datasets.simulated_femurs(), bayes=False).mle
    >>> mle.parameters["shape"].estimate == mle["parameters"]["shape"]["estimate"]
    True
    """

    __slots__ = ("_items",)

    def __init__(self, items: Mapping[str, Any]) -> None:
        object.__setattr__(self, "_items", dict(items))

    def __getitem__(self, key: str) -> Any:
        value = self._items[key]
        if isinstance(value, dict):
            return Record(value)
        return value.compute() if isinstance(value, Deferred) else value

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._items:
            raise AttributeError(f"This result has no {name!r}.")
        return self[name]

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Results cannot be changed.")

    def __dir__(self) -> list[str]:
        return list(self._items)

    def __reduce__(self) -> tuple[type, tuple[dict[str, Any]]]:
        return Record, (dict(self),)

    def __repr__(self) -> str:
        return repr(dict(self))


def as_records(notices: Iterable[Notice]) -> tuple[Record, ...]:
    return tuple(Record(plain(notice)) for notice in notices)
