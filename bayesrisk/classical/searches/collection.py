"""The search for a collection: each member has its own, and their maxima are put end to end."""

from collections.abc import Iterator, Sequence

import numpy as np

from bayesrisk._types import Array
from bayesrisk.classical.estimate import FALLING, Estimate, NoMaximum, member_estimates
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.profile import Profile
from bayesrisk.classical.searches.base import Resting, Search
from bayesrisk.classical.searches.ordinal import empty_grade
from bayesrisk.model.specification import Model


class CollectionSearch(Search):
    """By default, the members' likelihoods multiply."""

    def __init__(self, model: Model, searches: Sequence[Search]) -> None:
        super().__init__(model)
        self.searches = searches

    def joined(self, peaks: Sequence[Peak]) -> Peak:
        """From the maximum of each member."""
        theta = np.concatenate([peak.point for peak in peaks])
        return Peak(theta, sum(peak.value for peak in peaks), all(peak.converged for peak in peaks))

    def _without_member(self, at: int, cause: NoMaximum) -> NoMaximum:
        """Why there is no curve, given why one member has none."""
        return NoMaximum(f"for {self.model.curve.labels[at]}, {cause.cause}")

    def maximum(self, start: Array | None = None) -> Peak | NoMaximum:
        peaks = []
        for at, (search, own) in enumerate(zip(self.searches, self._starts(start), strict=True)):
            peak = search.find_peak(own)
            if isinstance(peak, NoMaximum):
                return self._without_member(at, peak)
            peaks.append(peak)
        return self.joined(peaks)

    def _starts(self, start: Array | None) -> list[Array | None]:
        return [None if start is None else start[part] for part in self.model.curve.parts]

    def _highest_of_members(self, start: Array | None) -> list[float]:
        return [search.highest_loglik(own) for search, own in zip(self.searches, self._starts(start), strict=True)]

    def highest_loglik(self, start: Array | None = None) -> float:
        return sum(self._highest_of_members(start))

    @property
    def is_unbounded(self) -> bool:
        return any(search.is_unbounded for search in self.searches)

    def resting(self, theta: Array) -> Iterator[Resting]:
        curve = self.model.curve
        for at, search in enumerate(self.searches):
            for quantity, where in search.resting(theta[curve.parts[at]]):
                yield Resting(curve.parameters.quantities[quantity.name + curve.suffix(at)], where)


class SequentialSearch(CollectionSearch):
    """A yes/no fit for each step."""

    def _without_member(self, at: int, cause: NoMaximum) -> NoMaximum:
        labels = self.model.curve.labels
        if empty := empty_grade(self.model.rows, labels):
            return empty
        if not at:
            return NoMaximum(f"for the step to grade {labels[at]}, {cause.cause}")
        among = f"among the specimens of grade {labels[at - 1]} or more"
        if cause is FALLING:
            return NoMaximum(
                f"{among}, the share of grade {labels[at]} or more does not rise with the load. Test more specimens "
                "at high loads, or use --joint ordinal."
            )
        return NoMaximum(f"{among}, with grade {labels[at]} or more as injured, {cause.cause}")

    def profile(self, estimate: Estimate, x: Array) -> Profile:
        """The lowest grouping's curve is the first step alone."""
        if len(self.model.curve.components) > 1:
            return super().profile(estimate, x)
        return self.searches[0].profile(member_estimates(self.model, estimate)[0], x)
