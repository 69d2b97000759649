"""The search for a composite curve: each member has its own, and their maxima are put end to end."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TypeVar

from bayesrisk._types import Array
from bayesrisk.classical.estimate import NoMaximum
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.searches.base import Resting, Search
from bayesrisk.classical.searches.singles import SINGLE_SEARCHES
from bayesrisk.model.curves import CompositeCurve

Kind = TypeVar("Kind", bound=CompositeCurve)


class CompositeSearch(Search[Kind]):
    @cached_property
    def searches(self) -> list[Search]:
        return [SINGLE_SEARCHES[type(member.curve)](member) for member in self.model.members]

    @abstractmethod
    def joined(self, peaks: Sequence[Peak]) -> Peak:
        """From the maximum of each member."""

    @abstractmethod
    def _without_member(self, at: int, cause: NoMaximum) -> NoMaximum:
        """Why there is no curve, given why one member has none."""

    def maximum(self, start: Array | None = None) -> Peak | NoMaximum:
        peaks = []
        for at, (search, own) in enumerate(zip(self.searches, self._starts(start), strict=True)):
            peak = search.find_peak(own)
            if isinstance(peak, NoMaximum):
                return self._without_member(at, peak)
            peaks.append(peak)
        return self.joined(peaks)

    def _starts(self, start: Array | None) -> list[Array | None]:
        return [None if start is None else start[part] for part in self.curve.parts]

    def _highest_of_members(self, start: Array | None) -> list[float]:
        return [search.highest_loglik(own) for search, own in zip(self.searches, self._starts(start), strict=True)]

    @property
    def is_unbounded(self) -> bool:
        return any(search.is_unbounded for search in self.searches)

    def resting(self, theta: Array) -> Iterator[Resting]:
        for at, search in enumerate(self.searches):
            for quantity, where in search.resting(theta[self.curve.parts[at]]):
                yield Resting(self.curve.parameters.quantities[quantity.name + self.curve.suffix(at)], where)
