"""The distributions that a collection's members make together. They are for NumPy, and one kind of bounds at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.data.observations import EXACT, INJURED, UNINJURED
from bayesrisk.model.axis import Axis
from bayesrisk.model.distribution import Bounds, Distribution, Mixture
from bayesrisk.model.numerics import invert_risk
from bayesrisk.model.operations import log1mexp
from bayesrisk.model.standard import SmallestExtreme


class Rivals(Mixture):
    """Weighted families, of which one is true of all specimens of a series."""

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        return self.parts[rng.choice(len(self.parts), p=np.exp(np.ravel(self.log_shares)))].draw(rng, size)


@dataclass(frozen=True, eq=False)
class OwnFamily(Distribution):
    """Many draws, each of one family. `parts` has each family's draws, and its distribution at those."""

    axis: Axis
    parts: Sequence[tuple[Array, Distribution]]

    @staticmethod
    def gathered(answers: Sequence[tuple[Array, Array]]) -> Array:
        """In the order of the draws."""
        found = np.empty((sum(len(draws) for draws, _ in answers), answers[0][1].shape[-1]))
        for draws, answer in answers:
            found[draws] = answer
        return found

    def _asked(self, question: Callable[[Distribution], Array]) -> Array:
        return self.gathered([(draws, question(part)) for draws, part in self.parts])

    def log_chance(self, bounds: Bounds) -> Array:
        return self._asked(lambda part: part.log_chance(bounds))

    def risk(self, load: Tensor) -> Array:
        return self._asked(lambda part: part.risk(load))

    def load(self, risk: Tensor) -> Array:
        return self._asked(lambda part: part.load(risk))

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        return self.gathered([(draws, part.draw(rng, (len(draws), *size[1:]))) for draws, part in self.parts])

    @property
    def ceiling(self) -> Array:
        return self.gathered([(draws, np.ones((len(draws), 1)) * part.ceiling) for draws, part in self.parts])

    def mean(self) -> Array:
        return self._asked(lambda part: part.mean())


@dataclass(frozen=True, eq=False)
class AllOf(Distribution):
    """The load by which several independent thresholds have all been passed: risk = Π Fₖ."""

    axis: Axis
    parts: Sequence[Distribution]

    def log_chance(self, bounds: Bounds) -> Array:
        log_risks = [part.log_risk(bounds.load) for part in self.parts]
        log_risk = np.sum(log_risks, axis=0)
        if bounds.kind == INJURED:
            return log_risk
        if bounds.kind == UNINJURED:
            return log1mexp(np.minimum(log_risk, -1e-300))
        assert bounds.kind == EXACT
        # By the product rule, the density is the risk times the sum of each part's density over its own risk.
        with np.errstate(invalid="ignore"):
            ratios = [part.log_density(bounds.load) - own for part, own in zip(self.parts, log_risks, strict=True)]
            return np.where(log_risk == -np.inf, log_risk, log_risk + np.logaddexp.reduce(ratios, axis=0))

    def load(self, risk: Tensor) -> Array:
        """Every part must have reached the risk, and it is enough if each has reached its root."""
        shares = risk, risk ** (1 / len(self.parts))
        around = [np.max([part.load(share) for part in self.parts], axis=0) for share in shares]
        return invert_risk(self.risk, risk, around)

    def mean(self) -> Array:
        return self.parts[0].mean() * np.nan


@dataclass(frozen=True, eq=False)
class FirstOf(Distribution):
    """The lowest of several independent thresholds: survival = Π Sₖ."""

    axis: Axis
    parts: Sequence[Distribution]

    def log_chance(self, bounds: Bounds) -> Array:
        log_survivals = [part.log_survival(bounds.load) for part in self.parts]
        log_survival = np.sum(log_survivals, axis=0)
        if bounds.kind == UNINJURED:
            return log_survival
        if bounds.kind == INJURED:
            return log1mexp(np.minimum(log_survival, 0.0))
        assert bounds.kind == EXACT
        # The hazards add.
        with np.errstate(invalid="ignore"):
            pairs = zip(self.parts, log_survivals, strict=True)
            hazards = [part.log_density(bounds.load) - own for part, own in pairs]
            return np.where(log_survival == -np.inf, -np.inf, log_survival + np.logaddexp.reduce(hazards, axis=0))

    def load(self, risk: Tensor) -> Array:
        """It is enough if one part has reached the risk, and one must have reached an equal share of it."""
        shares = risk, risk / len(self.parts)
        around = [np.min([part.load(share) for part in self.parts], axis=0) for share in shares]
        return invert_risk(self.risk, risk, around)

    def mean(self) -> Array:
        return self.parts[0].mean() * np.nan

    def score(self, load: Tensor) -> Array:
        """The logarithm of the cumulative hazard, which is a sum over the parts."""
        with np.errstate(divide="ignore"):
            return np.log(-self.log_survival(load))

    def risk_of_score(self, score: Tensor) -> Array:
        return SmallestExtreme().cdf(score)

    def score_of_risk(self, risk: Tensor) -> Array:
        return SmallestExtreme().quantile(risk)

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        return self.draw_by_mode(rng, size).min(axis=0)

    def draw_by_mode(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        return np.array([part.draw(rng, size) for part in self.parts])
