"""Confidence bands, for the load at a risk and for the risk at a load.

Wald limits are the estimate ± √critical × its standard error by the delta method: on g for a load, and on
the curve's own score for a risk. The other methods have modules of their own. docs/bands.md compares them.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from bayesrisk._lazy import cached_property
from bayesrisk._parallel import Runner
from bayesrisk._types import Array
from bayesrisk._words import listed, percent
from bayesrisk.classical.bootstrap import resample
from bayesrisk.classical.cheng_iles import ChengIles
from bayesrisk.classical.climbing import free_space
from bayesrisk.classical.delta_method import DeltaMethod
from bayesrisk.classical.estimate import Estimate, Status
from bayesrisk.classical.profile import Profile
from bayesrisk.classical.searches import search_of
from bayesrisk.model.combinations import Feature
from bayesrisk.model.curves import Curve
from bayesrisk.model.methods import Band
from bayesrisk.model.parameters import Link, indices
from bayesrisk.model.specification import Model

Limits = tuple[Array, Array]


@dataclass(frozen=True, eq=False)
class Bands:
    """The bands of one estimate. A limit is infinite where unbounded, and NaN where the method fails."""

    model: Model
    estimate: Estimate
    resamples: int
    seed: int
    runner: Runner
    _profiles: dict[bytes, Profile] = field(default_factory=dict)

    @cached_property
    def delta(self) -> DeltaMethod:
        return DeltaMethod(self.model, self.estimate)

    @cached_property
    def _slope_of_log_sigma(self) -> Array:
        """A row for each component."""
        curve = self.model.curve
        return np.eye(curve.size)[[component.log_sigma.index for component in curve.components]]

    @property
    def error_of_log_sigma(self) -> float:
        """Of the component in which it is largest."""
        return float(self.delta.errors(self._slope_of_log_sigma).max())

    @cached_property
    def resampled(self) -> Array:
        """The θ of the resamples that have an MLE."""
        found = resample(self.model, self.estimate.theta, self.resamples, self.seed, self.runner)
        return found[~np.isnan(found).any(axis=1)]

    @property
    def share_without_mle(self) -> float:
        return (self.resamples - len(self.resampled)) / self.resamples

    def why_invalid(self, band: Band) -> str | None:
        """Why a method gives no limits, if it gives none."""
        why = self.why_unsuited(band)
        if not why and band is Band.BOOTSTRAP and self.share_without_mle > 0.5:
            return f"{percent(self.share_without_mle, 3)} of the resamples have no MLE"
        return why

    def why_unsuited(self, band: Band) -> str | None:
        """Why a method does not suit this model, if it does not."""
        model = self.model
        if self.estimate.status is Status.BOUNDARY and (band.is_wald or band is Band.CHENG_ILES):
            return "Wald theory fails at a boundary"
        if why := next(filter(None, map(model.why_not, band.features)), None):
            return why
        if band is Band.CHENG_ILES and model.constraints.fixed:
            return "it is derived for a location-scale family with nothing fixed; profile-simultaneous is not"
        return search_of(model).why_no_profile if band.is_profile else None

    def wald_bends_back(self, level: float) -> bool:
        """Whether the Wald limits of the steepness pass 0, so that those of the risk fall as the load rises."""
        return bool(self.delta.half_widths(self._slope_of_log_sigma, level).max() >= 1)

    def has_sound_wald_risks(self, level: float) -> bool:
        """Whether a figure may show the Wald band before the profile's. Near an onset, its limits soar."""
        return not self.model.has(Feature.ONSET) and not self.wald_bends_back(level)

    def degrees(self, band: Band) -> int:
        """A simultaneous band covers every parameter that shapes the curve at one point of the covariates."""
        if band.is_pointwise or not self.model.free:
            return 1
        curve = self.model.curve
        local = np.eye(curve.size)[indices(curve.parameters.local)]
        for predictor in curve.predictors:
            local[:, predictor.coefficients] = predictor.moved[:, None]
        return max(1, int(np.linalg.matrix_rank(local @ free_space(self.model).basis)))

    def critical(self, band: Band, level: float) -> float:
        """A quantile of χ²."""
        return float(special.chdtri(self.degrees(band), 1 - level))

    def _wald_half_widths(self, band: Band, function: Callable[[Array], Array], level: float) -> Array:
        return self.delta.half_widths(self.delta.slopes(function), level, self.degrees(band))

    def load_limits(self, band: Band, risks: Array, x: Array, level: float) -> Limits:
        curve = self.model.curve
        if self.why_invalid(band):
            return _missing(risks)
        critical = self.critical(band, level)
        if band is Band.BOOTSTRAP:
            return _percentiles(curve.at(self.resampled, x).load(risks), level)
        if band.is_profile:
            return _each(self._profile(x).load_limit, risks, critical)
        if band is Band.CHENG_ILES:
            return self._cheng_iles.load_limits(risks, x, critical)
        return self._wald_load_limits(band, risks, x, level)

    def _wald_load_limits(self, band: Band, risks: Array, x: Array, level: float) -> Limits:
        curve = self.model.curve
        centre = curve.at(self.estimate.theta, x).g_load(risks)
        half = self._wald_half_widths(band, lambda many: curve.at(many, x).g_load(risks), level)
        half[np.isinf(centre)] = np.nan  # a risk above the ceiling has no load to stand around
        return curve.axis.load(centre - half), curve.axis.load(centre + half)

    def risk_limits(self, band: Band, loads: Array, x: Array, level: float) -> Limits:
        """`x` is one row of covariates; for Wald and bootstrap bands it may also be one for each load."""
        curve = self.model.curve
        if self.why_invalid(band):
            return _missing(loads)
        critical = self.critical(band, level)
        if band is Band.BOOTSTRAP:
            return _percentiles(curve.at(self.resampled, x).risk(loads), level)
        if band.is_profile:
            return self._searched(self._profile(x).risk_limit, loads, critical)
        return self._score_limits(band, loads, x, level)

    def _searched(self, limit: Callable[[float, int, float], float], loads: Array, critical: float) -> Limits:
        """Where the likelihood is not concave, a whole band takes long enough to be watched, and shared among cores."""
        if self.model.is_concave:
            return _each(limit, loads, critical)
        tasks = [(float(load), side, critical) for side in (-1, 1) for load in loads]
        found = replace(self.runner, scheduler=None).map(lambda task: limit(*task), tasks, "Profile limits")
        lower, upper = np.reshape(found, (2, -1))
        return lower, upper

    def _score_limits(self, band: Band, loads: Array, x: Array, level: float) -> Limits:
        """Those of the risk that are symmetric on its score."""
        curve, theta, critical = self.model.curve, self.estimate.theta, self.critical(band, level)

        def score(many: Array) -> Array:
            return curve.at(many, x).score(loads)

        centre = score(theta)
        if band is Band.CHENG_ILES:
            half = np.sqrt(critical) * self._cheng_iles.error_of_z(centre, x, critical)
        else:
            half = self._wald_half_widths(band, score, level)
        half = np.where(np.isfinite(centre), half, 0.0)
        # Between the floor and the fitted onset the estimate is 0, and has no slope to spread.
        unknown = (centre == -np.inf) & (loads > self.model.floor)
        risk_of = curve.at(theta, x).risk_of_score
        return risk_of(centre - half), np.where(unknown, np.nan, risk_of(centre + half))

    def wald_limits(self, function: Callable[[Curve, Array], Array], link: Link, level: float) -> Array:
        """The estimate and limits, as three rows, of any `function` of a curve and θ. They are symmetric on `link`."""
        curve = self.model.curve
        with np.errstate(all="ignore"):
            centre = link.apply(function(curve, self.estimate.theta))
            half = self._wald_half_widths(Band.WALD, lambda many: link.apply(function(curve, many)), level)
            if self.why_invalid(Band.WALD):
                half = np.full_like(half, np.nan)
            return link.invert(np.array([centre, centre - half, centre + half]))

    def why_unbounded(self, band: Band, risks: Array, x: Array, level: float, limits: Limits) -> str | None:
        """Names the unbounded limits of loads, with the highest level at which each exists."""
        if band is Band.CHENG_ILES and np.isinf(limits[1]).any():
            highest = self._cheng_iles.highest_level(x)
            return f"both limits, at every risk (they exist up to a level of {_floored(highest)})"
        parts = []
        for side, name, values in zip((-1, 1), ("lower", "upper"), limits, strict=True):
            for risk in risks[np.isinf(values) & (risks < self.model.curve.at(self.estimate.theta, x).ceiling)]:
                parts.append(f"the {name} limit at {percent(risk)} risk")
                if band.is_profile:
                    highest = special.chdtr(self.degrees(band), max(self._profile(x).far_deviance(risk, side), 0.0))
                    parts[-1] += f" (it exists up to a level of {_floored(min(highest, level))})"
        return listed(parts) or None

    def _profile(self, x: Array) -> Profile:
        """Only that of the last point is kept."""
        if x.tobytes() not in self._profiles:
            self._profiles.clear()
            self._profiles[x.tobytes()] = search_of(self.model).profile(self.estimate, x)
        return self._profiles[x.tobytes()]

    @cached_property
    def _cheng_iles(self) -> ChengIles:
        return ChengIles(self.model.single, self.model.rows, self.estimate.theta)


def _missing(values: Array) -> Limits:
    return np.full(len(values), np.nan), np.full(len(values), np.nan)


def _percentiles(values: Array, level: float) -> Limits:
    lower, upper = np.quantile(values, [(1 - level) / 2, (1 + level) / 2], axis=0, method="inverted_cdf")
    return lower, upper


def _each(limit: Callable[[float, int, float], float], values: Array, critical: float) -> Limits:
    lower, upper = (np.array([limit(float(value), side, critical) for value in values]) for side in (-1, 1))
    return lower, upper


def _floored(level: float) -> str:
    return percent(np.floor(1000 * level) / 1000)
