"""Limits for specimens that have survived a load: of their remaining life, and of their risk within some more.

Survival changes what is asked of each curve, and not how much each curve counts. So a band is that of the conditional
curve, given the table alone. Wald limits are symmetric on the logarithm of the remaining life, and on the logit of the
risk; so no limit of a load lies below the one that was survived.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayesrisk._errors import Notice, note
from bayesrisk._types import Array
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.bayes.draws import Draws, in_batches
from bayesrisk.classical.profile import Profile
from bayesrisk.classical.remaining_profile import remaining_profile
from bayesrisk.model import combinations
from bayesrisk.model.combinations import Feature
from bayesrisk.model.curves import Curve, Effects
from bayesrisk.model.distribution import Distribution
from bayesrisk.model.methods import Band
from bayesrisk.model.parameters import Link
from bayesrisk.model.remaining import remaining


@dataclass(frozen=True, eq=False)
class _OfSurvivors(Draws):
    """Curves whose loads are counted from `given`."""

    given: Array | float = 0.0

    def at(self, x: Array) -> Distribution:
        return remaining(self.curve, self.theta, x, self.given, Effects(sd=self.group_sd))


def survivors_curves(draws: Draws, given: Array | float) -> Draws:
    return _OfSurvivors(draws.curve, draws.theta, draws.group_sd, weights=draws.weights, given=given)


def why_no_limits(analysis: Analysis, band: Band) -> str | None:
    """Why a method gives a survivor no limits, if it gives none."""
    if band.is_credible:
        return None
    features = {*analysis.model.features, Feature.GIVEN}
    methods = [*band.features, *([Feature.GIVEN_PROFILE] if band.is_profile else [])]
    reasons = (combinations.why_not(features, method) for method in methods)
    return analysis.bands.why_invalid(band) or next(filter(None, reasons), None)


def missing_bands(analysis: Analysis, bands: Sequence[Band]) -> Iterator[Notice]:
    for band in bands:
        if why := why_no_limits(analysis, band):
            is_unusual = band not in (Band.WALD, Band.PROFILE)
            yield note("band-not-valid", f"There are no {band} limits: {why}.", is_caution=is_unusual)


@dataclass(frozen=True, eq=False)
class Survivors:
    """Each has survived its load in `given`. `x` is one row of covariates, or one for each.

    Results have three rows, which are the estimate and the limits, and a column for each survivor.
    """

    analysis: Analysis
    x: Array
    given: Array

    def life_limits(self, band: Band, risks: Array, level: float) -> Array:
        """Of the further load at which each has its risk."""
        return self.limits(band, _LIFE, risks, level)

    def risk_limits(self, band: Band, further: Array, level: float) -> Array:
        """Of each one's risk within its further load. Without any, that is certainly 0."""
        found, is_beyond = np.zeros((3, len(further))), further > 0
        found[:, is_beyond] = self._take(is_beyond).limits(band, _RISK, further[is_beyond], level)
        return found

    def mean_risk(self, further: Array) -> Array:
        """The posterior's."""
        curves = self.analysis.posterior.curves
        batches = in_batches(self.x, further)
        return np.hstack([curves.mean(survivors_curves(curves, self.given[at]).risk(x, own)) for at, x, own in batches])

    def _take(self, index: Array | slice) -> "Survivors":
        return replace(self, x=self.x if self.x.ndim == 1 else self.x[index], given=self.given[index])

    def _point(self, at: int) -> tuple[Array, float]:
        return self.x if self.x.ndim == 1 else self.x[at], float(self.given[at])

    def limits(self, band: Band, question: "_Question", values: Array, level: float) -> Array:
        found = np.empty((3, len(values)))
        method = Survivors._credible if band.is_credible else Survivors._classical
        for some, _, own in in_batches(self.x, values):
            found[:, some] = method(self._take(some), band, question, own, level)
        return found

    def _credible(self, band: Band, question: "_Question", values: Array, level: float) -> Array:
        curves = self.analysis.posterior.curves
        answers = question.of(survivors_curves(curves, self.given).at(self.x), values)
        if band.is_pointwise:
            return curves.summary(answers, level)
        points = map(self._point, range(len(values)))
        levels = [survivors_curves(curves, given).simultaneous_level(x, level) for x, given in points]
        return np.hstack([curves.summary(own[:, None], each) for own, each in zip(answers.T, levels, strict=True)])

    def _classical(self, band: Band, question: "_Question", values: Array, level: float) -> Array:
        analysis = self.analysis
        model, bands = analysis.model, analysis.bands
        found = np.full((3, len(values)), np.nan)
        found[0] = self.answer(question, values, model.curve, analysis.estimate.theta)
        if why_no_limits(analysis, band):
            return found
        if band is Band.BOOTSTRAP:
            answers = self.answer(question, values, model.curve, bands.resampled)
            found[1:] = np.quantile(answers, [(1 - level) / 2, (1 + level) / 2], axis=0, method="inverted_cdf")
        elif band.is_profile:
            for at, value in enumerate(values.tolist()):
                limit = question.limit_by(remaining_profile(model, analysis.estimate, *self._point(at)))
                found[1:, at] = [max(limit(value, side, bands.critical(band, level)), 0.0) for side in (-1, 1)]
        else:
            with np.errstate(divide="ignore"):
                has_slope = np.isfinite(question.link.apply(found[0]))
            if has_slope.any():
                some, own = self._take(has_slope), values[has_slope]
                limits = bands.wald_limits(lambda *curve: some.answer(question, own, *curve), question.link, level)
                found[1:, has_slope] = limits[1:]
        return found

    def answer(self, question: "_Question", values: Array, curve: Curve, theta: Array) -> Array:
        return question.of(remaining(curve, theta, self.x, self.given), values)


@dataclass(frozen=True)
class _Question:
    """How a distribution answers it, how a profile limits it, and the scale of its Wald limits."""

    of: Callable[[Distribution, Array], Array]
    limit_by: Callable[[Profile], Callable[[float, int, float], float]]
    link: Link


_LIFE = _Question(lambda lives, risks: lives.load(risks), lambda profile: profile.load_limit, Link.LOG)
_RISK = _Question(lambda lives, further: lives.risk(further), lambda profile: profile.risk_limit, Link.LOGIT)
