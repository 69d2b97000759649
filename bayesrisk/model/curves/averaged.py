"""The curve averaged over families: risk = Σ weightₖ·Fₖ(load).

The curves are averaged and the result is inverted; loads are never averaged. Unlike a mixture's components, the
members are rival accounts of all specimens, and each is fitted to all of them.

θ ends with the weights. In the classical estimate they are Akaike weights. In a posterior draw one of them is 1, for
the family that the draw belongs to, and the other members' entries are not read.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrisk._types import Array, Tensor
from bayesrisk._words import listed
from bayesrisk.model.curves.composite import CompositeCurve
from bayesrisk.model.curves.likelihood import pointwise
from bayesrisk.model.curves.single import SingleCurve
from bayesrisk.model.families import AVERAGE
from bayesrisk.model.numerics import invert_risk
from bayesrisk.model.parameters import Parameter, Role
from bayesrisk.model.rows import Rows

# A member's answer, from its θ and its shift.
Question = Callable[[SingleCurve, Array, Tensor], Array]


@dataclass(frozen=True, eq=False, kw_only=True)
class AveragedCurve(CompositeCurve):
    """The labels are the families' names."""

    @property
    def name(self) -> str:
        return AVERAGE

    @property
    def title(self) -> str:
        return "family-averaged"

    @property
    def member_titles(self) -> str:
        return listed((member.title for member in self.members), most=len(self.members))

    @property
    def weight_part(self) -> slice:
        return slice(self.parts[-1].stop, self.parts[-1].stop + len(self.members))

    @property
    def _unnamed(self) -> list[Parameter]:
        start = self.weight_part.start
        return [Parameter(f"weight{self.suffix(at)}", Role.WEIGHT, start + at) for at in range(len(self.members))]

    def weights(self, theta: Array) -> Array:
        """With the members on the last axis."""
        weights = np.maximum(theta[..., self.weight_part], 0.0)
        return weights / weights.sum(axis=-1, keepdims=True)

    def bears_on(self, at: int, rows: Rows) -> Array:
        return np.ones(len(rows), dtype=bool)

    def rows_of(self, at: int, rows: Rows) -> Rows:
        return rows

    def _are_draws(self, theta: Array) -> bool:
        """Whether each of many θ belongs to one family."""
        return theta.ndim == 2 and bool(np.all(theta[:, self.weight_part].max(axis=1) == 1))

    def _of_own_family(self, theta: Array, shift: Tensor, question: Question) -> Array:
        family = theta[:, self.weight_part].argmax(axis=1)
        found = None
        for at, (member, own_theta, own_shift) in enumerate(self.each(theta, shift)):
            chosen = np.flatnonzero(family == at)
            answer = question(member, own_theta[chosen], own_shift[chosen] if np.ndim(own_shift) == 2 else own_shift)
            if found is None:
                found = np.empty((len(theta), *answer.shape[1:]))
            found[chosen] = answer
        assert found is not None
        return found

    def log_average(self, theta: Array, shift: Tensor, logarithm: Question) -> Array:
        """The logarithm of a probability or density, from that of each member."""
        if self._are_draws(theta):
            return self._of_own_family(theta, shift, logarithm)
        weights = np.moveaxis(self.weights(theta), -1, 0)[..., None]
        values = np.array(np.broadcast_arrays(*(logarithm(*own) for own in self.each(theta, shift))))
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.logaddexp.reduce(np.where(weights > 0, np.log(weights) + values, -np.inf), axis=0)

    def log_risk(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        return self.log_average(theta, shift, lambda member, own, moved: member.log_risk(own, moved, load))

    def log_survival(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        return self.log_average(theta, shift, lambda member, own, moved: member.log_survival(own, moved, load))

    def log_density(self, theta: Array, shift: Tensor, load: Tensor) -> Array:
        return self.log_average(theta, shift, lambda member, own, moved: member.log_density(own, moved, load))

    def load(self, theta: Array, shift: Tensor, risk: Tensor) -> Array:
        if self._are_draws(theta):
            return self._of_own_family(theta, shift, lambda member, own, moved: member.load(own, moved, risk))
        around = [member.load(own, moved, risk) for member, own, moved in self.each(theta, shift)]
        return invert_risk(lambda load: self.risk(theta, shift, load), risk, around)

    def mean(self, theta: Array, shift: Tensor) -> Array:
        if self._are_draws(theta):
            return self._of_own_family(theta, shift, SingleCurve.mean)
        weights = np.moveaxis(self.weights(theta), -1, 0)[..., None]
        means = np.array([member.mean(own, moved) for member, own, moved in self.each(theta, shift)])
        return (weights * np.where(weights > 0, means, 0.0)).sum(axis=0)

    def draw_thresholds(self, theta: Array, shift: Array, rng: np.random.Generator) -> Array:
        """One family is true of all specimens of a series."""
        chosen = rng.choice(len(self.members), p=self.weights(theta))
        member, own, moved = list(self.each(theta, shift))[chosen]
        return member.draw_thresholds(own, moved, rng)


@pointwise.register
def _pointwise(curve: AveragedCurve, theta: Array, rows: Rows, offset: Tensor = None) -> Array:
    return curve.log_average(theta, 0.0, lambda member, own, _: pointwise(member, own, rows))


def akaike_weights(criteria: Array) -> Array:
    """From each family's AIC or AICc."""
    return special.softmax(-criteria / 2)
