"""Distributions of thresholds: a curve at given parameters and covariates.

Each says one thing, in `log_chance`: how likely a threshold is to lie within some bounds. The risk, the density and
the likelihood all follow from it. It is written against `xp`, so that it serves NumPy and PyTensor. Parameters may have
any leading axes; loads lie along the last.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array, Tensor
from bayesrisk.data.observations import EXACT, INJURED, INTERVAL, UNINJURED
from bayesrisk.model.axis import Axis
from bayesrisk.model.families import Family
from bayesrisk.model.numerics import invert_risk
from bayesrisk.model.operations import NUMPY, Operations, either, is_equal
from bayesrisk.model.standard import Standard


class Bounds(NamedTuple):
    """By `kind`, a threshold lies up to `load`, above it, exactly there, or from `start` up to it.

    `kind` may be one number for all. Without a `start`, none is an interval.
    """

    load: Tensor
    kind: Tensor
    start: Tensor = None

    @classmethod
    def of_kind(cls, kind: int, load: Array, start: Array) -> Self:
        """For rows that are all of one kind."""
        return cls(load, kind, start if kind == INTERVAL else None)


class Distribution(ABC):
    """`axis` is the one on which its loads are compared."""

    axis: Axis

    @abstractmethod
    def log_chance(self, bounds: Bounds) -> Tensor:
        """The logarithm of the probability; for an exact threshold, of the density per unit of load."""

    @abstractmethod
    def load(self, risk: Tensor) -> Array:
        """The load at a risk."""

    @abstractmethod
    def mean(self) -> Array:
        """Of the thresholds. It is infinite where the upper tail is too heavy, and NaN without a closed form."""

    @property
    def ceiling(self) -> Tensor:
        """The risk that the curve tends to. A higher one has no load, which is written as ∞."""
        return 1.0

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        """The thresholds of new specimens."""
        return self.load(rng.random(size))

    def draw_by_mode(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        """The same for each mode of failure, along a first axis. The lowest is the specimen's."""
        return self.draw(rng, size)[None]

    def log_risk(self, load: Tensor) -> Array:
        return self.log_chance(Bounds(load, INJURED))

    def log_survival(self, load: Tensor) -> Array:
        return self.log_chance(Bounds(load, UNINJURED))

    def log_density(self, load: Tensor) -> Array:
        return self.log_chance(Bounds(load, EXACT))

    def risk(self, load: Tensor) -> Array:
        return np.exp(np.minimum(self.log_risk(load), 0.0))

    def g_load(self, risk: Tensor) -> Array:
        """g of the load at a risk, on which Wald bands and influence are measured."""
        return self.axis.g(self.load(risk))

    def score(self, load: Tensor) -> Array:
        """The risk on the unbounded scale where its Wald limits are symmetric: by default the probit."""
        below, above = self.log_risk(load), self.log_survival(load)
        return np.where(below < above, 1, -1) * special.ndtri_exp(np.minimum(below, above))

    def risk_of_score(self, score: Tensor) -> Array:
        return special.ndtr(score)

    def score_of_risk(self, risk: Tensor) -> Array:
        return special.ndtri(risk)


@dataclass(frozen=True, eq=False)
class OfFamily(Distribution):
    """z = (y − location)/factor follows `standard`, where y is the standardised g(load − onset).

    The location and log sigma are standardised too. For graded rows, the location at an interval's start lies `gap`
    higher than at its end.
    """

    family: Family
    axis: Axis
    location: Tensor
    log_sigma: Tensor
    onset: Tensor = None
    gap: Tensor = None
    xp: Operations = field(default_factory=lambda: NUMPY)

    @cached_property
    def _errors(self) -> tuple[Standard, Tensor]:
        return self.family.errors(self.axis.spread * self.xp.exp(self.log_sigma), self.xp)

    @property
    def standard(self) -> Standard:
        return self._errors[0]

    @cached_property
    def factor(self) -> Tensor:
        return self._errors[1] / self.axis.spread

    @property
    def floor(self) -> Tensor:
        """The onset, or 0."""
        return 0.0 if self.onset is None else self.onset

    def moved(self, offset: Tensor) -> Self:
        """With `offset` added to every g(threshold)."""
        return replace(self, location=self.location + offset / self.axis.spread)

    def log_chance(self, bounds: Bounds) -> Tensor:
        """In a graph every branch is computed for every row, from finite stand-ins, so that no gradient is NaN."""
        xp, g_load = self.xp, self.g(bounds.load)
        z, is_uninjured = self._z(g_load), is_equal(bounds.kind, UNINJURED, xp)

        def density() -> Tensor:
            return self.standard.log_pdf(z, xp) - xp.log(self._errors[1]) - (g_load if self.axis.log else 0.0)

        def probability() -> Tensor:
            if bounds.start is None:
                return self.standard.log_tail(z, is_uninjured, xp)
            # A specimen whose interval starts where there is no risk is simply injured.
            is_interval = is_equal(bounds.kind, INTERVAL, xp) & self._is_at_risk(bounds.start)
            low = self._z(self.g(bounds.start))
            if self.gap is not None:
                low = low - self.gap / self.factor
            return self._log_between(xp.where(is_interval, low, z), z, is_uninjured, is_interval)

        with np.errstate(invalid="ignore"):
            value = either(is_equal(bounds.kind, EXACT, xp), density, probability, xp)
        return either(self._is_at_risk(bounds.load), lambda: value, lambda: xp.where(is_uninjured, 0.0, -np.inf), xp)

    def _is_at_risk(self, load: Tensor) -> Tensor:
        return self.xp.greater(load, self.floor) if self.axis.log else np.True_

    def g(self, load: Tensor) -> Tensor:
        """g(load − onset). A load without risk gets the stand-in 0."""
        return self.xp.log(self.xp.where(load > self.floor, load - self.floor, 1.0)) if self.axis.log else load

    def _z(self, g_load: Tensor) -> Tensor:
        return ((g_load - self.axis.centre) / self.axis.spread - self.location) / self.factor

    def _log_between(self, low: Tensor, high: Tensor, is_uninjured: Tensor, is_interval: Tensor) -> Tensor:
        """That ε lies above `low`, between the two, or else below `high`.

        An interval is taken from the nearer tail, so that nothing cancels.
        """
        xp, standard = self.xp, self.standard
        is_upper = is_uninjured | (is_interval & (low > standard.middle))
        large = standard.log_tail(xp.where(is_upper, low, high), is_upper, xp)
        small = standard.log_tail(xp.where(is_upper, high, low), is_upper, xp)
        share = xp.log1mexp(xp.where(is_interval, xp.clip(small - large, -700.0, -1e-300), -1.0))
        return large + xp.where(is_interval, share, 0.0)

    def z(self, load: Tensor) -> Array:
        """It is −∞ where there is no risk."""
        return self._z(self.axis.g(load - self.floor))

    def y(self, risk: Tensor) -> Array:
        """The standardised g(load − onset) at a risk."""
        return self.location + self.factor * self.standard.quantile(risk)

    def load(self, risk: Tensor) -> Array:
        return self.floor + self.axis.restore(self.y(risk))

    def g_load(self, risk: Tensor) -> Array:
        """Where it can be, without the detour through the load, which may underflow."""
        return self.axis.centre + self.axis.spread * self.y(risk) if self.onset is None else super().g_load(risk)

    def mean(self) -> Array:
        if not self.axis.log:
            return self.axis.restore(self.location + self.factor * self.standard.mean)
        spread = self.axis.spread
        return self.floor + self.axis.restore(self.location + self.standard.log_moment(spread * self.factor) / spread)

    def risk(self, load: Tensor) -> Array:
        return self.standard.cdf(self.z(load))

    def score(self, load: Tensor) -> Array:
        """The family's own z, unless its distribution depends on sigma."""
        return self.z(load) if self.family.has_sigma_as_factor else super().score(load)

    def risk_of_score(self, score: Tensor) -> Array:
        return self.standard.cdf(score) if self.family.has_sigma_as_factor else super().risk_of_score(score)

    def score_of_risk(self, risk: Tensor) -> Array:
        return self.standard.quantile(risk) if self.family.has_sigma_as_factor else super().score_of_risk(risk)


@dataclass(frozen=True, eq=False)
class Mixture(Distribution):
    """risk = Σ shareₖ·Fₖ. The curves are mixed and the result is inverted; loads are never mixed."""

    axis: Axis
    log_shares: Sequence[Tensor]
    parts: Sequence[Distribution]
    xp: Operations = field(default_factory=lambda: NUMPY)

    def log_chance(self, bounds: Bounds) -> Tensor:
        pairs = zip(self.log_shares, self.parts, strict=True)
        return reduce(self.xp.logaddexp, [share + part.log_chance(bounds) for share, part in pairs])

    def load(self, risk: Tensor) -> Array:
        share = risk / self.ceiling
        return invert_risk(self.risk, risk, [part.load(share * part.ceiling) for part in self.parts])

    @property
    def ceiling(self) -> Tensor:
        return sum(np.exp(share) * part.ceiling for share, part in zip(self.log_shares, self.parts, strict=True))

    def mean(self) -> Array:
        pairs = zip(self.log_shares, self.parts, strict=True)
        return reduce(np.add, [np.exp(share) * np.where(share > -np.inf, part.mean(), 0.0) for share, part in pairs])

    def draw(self, rng: np.random.Generator, size: tuple[int, ...]) -> Array:
        """Each part takes over its share of the draws made so far."""
        thresholds, so_far = np.zeros(size), 0.0
        for log_share, part in zip(self.log_shares, self.parts, strict=True):
            own, so_far = part.draw(rng, size), so_far + np.exp(log_share)
            thresholds = np.where(rng.random(size) * so_far <= np.exp(log_share), own, thresholds)
        return thresholds


@dataclass(frozen=True, eq=False)
class Response(Distribution):
    """risk = background + (1 − background)·ceiling·F, with F that of the specimens which are `responding` to the load.

    So the background's thresholds are −∞, and those of the specimens that never fail are ∞. The two shares are given
    by their logits, or are None.
    """

    axis: Axis
    responding: Distribution
    logit_background: Tensor = None
    logit_ceiling: Tensor = None
    xp: Operations = field(default_factory=lambda: NUMPY)

    @cached_property
    def _log_shares(self) -> tuple[Tensor, Tensor, Tensor]:
        """Of the specimens that are injured anyway, that respond, and that are never injured."""
        softplus, background, ceiling = self.xp.softplus, self.logit_background, self.logit_ceiling
        anyway, others = (-np.inf, 0.0) if background is None else (-softplus(-background), -softplus(background))
        if ceiling is None:
            return anyway, others, -np.inf
        return anyway, -softplus(-ceiling) + others, -softplus(ceiling) + others

    def log_chance(self, bounds: Bounds) -> Tensor:
        xp, (anyway, responds, never) = self.xp, self._log_shares
        is_injured, is_uninjured = (is_equal(bounds.kind, kind, xp) for kind in (INJURED, UNINJURED))
        regardless = xp.where(is_injured, anyway, xp.where(is_uninjured, never, -np.inf))
        return xp.logaddexp(responds + self.responding.log_chance(bounds), regardless)

    @property
    def ceiling(self) -> Tensor:
        return -np.expm1(self._log_shares[2])

    def risk(self, load: Tensor) -> Array:
        anyway, responds, _ = self._log_shares
        return np.exp(anyway) + np.exp(responds) * self.responding.risk(load)

    def _inverted(self, risk: Tensor, inverse: Callable[[Array], Array]) -> Array:
        anyway, responds, _ = self._log_shares
        own = (risk - np.exp(anyway)) / np.exp(responds)
        found = inverse(np.where((own > 0) & (own < 1), own, 0.5))
        return np.where(own >= 1, np.inf, np.where(own > 0, found, -np.inf))

    def load(self, risk: Tensor) -> Array:
        return self._inverted(risk, self.responding.load)

    def g_load(self, risk: Tensor) -> Array:
        return self._inverted(risk, self.responding.g_load)

    def mean(self) -> Array:
        return self.responding.mean() * np.nan


@dataclass(frozen=True, eq=False)
class Survivors(Distribution):
    """The thresholds of specimens that have survived the load `entry`. It is −∞ for those that need not have."""

    axis: Axis
    everyone: Distribution
    entry: Tensor
    xp: Operations = field(default_factory=lambda: NUMPY)

    def log_chance(self, bounds: Bounds) -> Tensor:
        xp, (load, kind, start) = self.xp, bounds
        is_late, is_injured = xp.greater(self.entry, -np.inf), is_equal(kind, INJURED, xp)
        entry = xp.where(is_late, self.entry, load)  # a finite stand-in
        if is_injured is not np.False_ or start is not None:  # the threshold lies above the entry load
            start = entry if start is None else xp.where(is_injured | (self.entry > start), entry, start)
            kind = xp.where(is_late & is_injured, INTERVAL, kind)
        of_entering = xp.where(is_late, self.everyone.log_chance(Bounds(entry, UNINJURED)), 0.0)
        value = self.everyone.log_chance(Bounds(xp.where(self.entry > load, entry, load), kind, start)) - of_entering
        # Under a curve that all but nobody survives so far, the difference would be rounding error.
        return xp.where(xp.greater(of_entering, -1e12), value, -np.inf)

    def load(self, risk: Tensor) -> Array:
        is_late = np.isfinite(self.entry)
        before = np.where(is_late, self.everyone.log_survival(np.where(is_late, self.entry, 0.0)), 0.0)
        return np.maximum(self.everyone.load(-np.expm1(before + np.log1p(-risk))), self.entry)

    def mean(self) -> Array:
        return self.everyone.mean() * np.nan
