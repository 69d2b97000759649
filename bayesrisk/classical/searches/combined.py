"""The search for a combined load. With the balance between its two parts held, the likelihood is a plain curve's."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import minimize_scalar

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.classical.climbing import Box, climb, free_space
from bayesrisk.classical.concave import Concave
from bayesrisk.classical.estimate import Estimate, NoMaximum
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.outer_profile import OuterProfile
from bayesrisk.classical.searches.base import Resting, Search
from bayesrisk.classical.searches.concave import concave_maximum
from bayesrisk.model.parameters import Parameter

# At this logit of the balance, one of the two loads has no part to speak of.
ALONE = 14.0
_NODES = np.concatenate([[-ALONE, -7.0], np.linspace(-4.5, 4.5, 31), [7.0, ALONE]])


class CombinedSearch(Search):
    @property
    def balance(self) -> Parameter:
        return self.model.curve.parameters["balance"]

    def box(self) -> Box:
        lower, upper = super().box()
        lower[self.balance] = -ALONE
        upper[self.balance] = ALONE
        return lower, upper

    def _highest_at(self, logit: float) -> float:
        return Concave(self.model, logit).solve().value

    def _best_balance(self) -> float:
        fixed = self.model.constraints.fixed.get(self.balance)
        if fixed is not None:
            return fixed
        best = int(np.argmax([self._highest_at(node) for node in _NODES]))
        if best in (0, len(_NODES) - 1):
            return float(_NODES[best])
        around = _NODES[[best - 1, best + 1]]
        return float(minimize_scalar(lambda logit: -self._highest_at(logit), bounds=around).x)

    def maximum(self, start: Array | None = None) -> Peak | NoMaximum:
        logit = self._best_balance()
        peak = concave_maximum(Concave(self.model, logit))
        if isinstance(peak, NoMaximum) and abs(logit) < ALONE:
            return NoMaximum(
                "at its best weight, the combined load separates the injured specimens from the others, or shows no "
                "rise in risk. Test more specimens, with other mixes of the two loads."
            )
        if isinstance(peak, NoMaximum) or abs(logit) == ALONE:
            return peak
        polished = climb(self.numpy_likelihood, free_space(self.model), peak.point, self.box(), steps=30)
        return polished if polished.converged else peak

    def starts(self) -> Iterator[Array]:
        for logit in (0.0, -2.0, 2.0):
            yield logit * np.eye(self.model.curve.size)[self.balance]

    def highest_loglik(self, start: Array | None = None) -> float:
        return self._highest_at(self._best_balance())

    def resting(self, theta: Array) -> Iterator[Resting]:
        yield from super().resting(theta)
        if abs(theta[self.balance]) >= ALONE:
            yield Resting(self.model.curve.parameters.quantities[self.balance.name], "where one load acts alone")

    def profile(self, estimate: Estimate, x: Array) -> "CombinedProfile":
        return CombinedProfile(Concave, self.model, estimate, self.balance, x)


class CombinedProfile(OuterProfile):
    @cached_property
    def nodes(self) -> Array:
        return np.unique(np.append(_NODES, self.best))
