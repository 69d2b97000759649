"""Confidence bands, for the load at a risk and for the risk at a load."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import special

from bayesrisk._parallel import Runner
from bayesrisk._types import Array
from bayesrisk._words import listed, percent
from bayesrisk.classical.bootstrap import resample
from bayesrisk.classical.mle import Estimate, delta_errors, robust_covariance
from bayesrisk.classical.profile import Profile
from bayesrisk.classical.search import free_space
from bayesrisk.model.curve import jacobian
from bayesrisk.model.derivatives import derivatives
from bayesrisk.model.design import Design
from bayesrisk.model.specification import Model

BANDS = ("wald", "wald-simultaneous", "cheng-iles", "profile", "profile-simultaneous", "bootstrap")

Limits = tuple[Array, Array]


@dataclass(frozen=True, eq=False)
class Bands:
    """The bands of one estimate. A limit is infinite where unbounded, and NaN where the method fails."""

    model: Model
    estimate: Estimate
    resamples: int = 1000
    seed: int = 0
    runner: Runner = field(default_factory=Runner)
    _profiles: dict[bytes, Profile] = field(default_factory=dict)

    @cached_property
    def covariance(self) -> Array:
        if self.model.rows.group is None:
            return self.estimate.covariance
        return robust_covariance(self.model, self.estimate)

    @cached_property
    def resampled(self) -> Array:
        return resample(self.model, self.estimate.theta, self.resamples, self.seed, self.runner)

    @property
    def share_without_mle(self) -> float:
        return float(np.isnan(self.resampled[:, 0]).mean())

    def why_invalid(self, method: str) -> str | None:
        """Why a method gives no limits for this model, if it gives none."""
        curve, is_wald = self.model.curve, method.startswith("wald")
        if self.model.rows.group is not None and not is_wald:
            return "it treats specimens as independent, and --group says that they are not. Use wald"
        if self.estimate.status == "boundary" and (is_wald or method == "cheng-iles"):
            return "Wald theory fails at a boundary. Use the profile or the credible limits"
        if method == "cheng-iles" and not (curve.is_location_scale and not self.model.constraints.fixed):
            return "it is derived for a location-scale family with nothing fixed. Use profile-simultaneous"
        if method.startswith("profile") and curve.is_mixture:
            return "a mixture's likelihood ratio does not follow χ². Use bootstrap or the credible limits"
        if method == "bootstrap" and self.share_without_mle > 0.5:
            return f"{percent(self.share_without_mle, 3)} of the resamples have no MLE. Use the credible limits"
        return None

    def wald_bends_back(self, level: float) -> bool:
        """Whether the Wald limits of the steepness pass 0, so that those of the risk fall as the load rises."""
        return bool(self.critical("wald", level) * self.covariance[1, 1] >= 1)

    def degrees(self, method: str) -> int:
        """A simultaneous band covers every parameter that shapes the curve at one point of the covariates."""
        if not method.endswith(("simultaneous", "iles")):
            return 1
        curve = self.model.curve
        local = np.column_stack([np.eye(curve.local), np.outer(curve.moved_by_covariates, np.ones(len(curve.terms)))])
        return max(1, int(np.linalg.matrix_rank(local @ free_space(self.model).basis))) if self.model.free else 1

    def critical(self, method: str, level: float) -> float:
        degrees, group = self.degrees(method), self.model.rows.group
        if group is None:
            return float(special.chdtri(degrees, 1 - level))
        return float(degrees * special.fdtri(degrees, group.max(), level))  # few clusters: t in place of z

    def load_limits(self, method: str, risks: Array, x: Array, level: float) -> Limits:
        curve, theta = self.model.curve, self.estimate.theta
        if self.why_invalid(method):
            return _missing(risks)
        critical = self.critical(method, level)
        if method == "bootstrap":
            return self._percentiles(lambda many: curve.load(many, curve.shift(many, x), risks), level)
        if method.startswith("profile"):
            return _each(self._profile(x).load_limit, risks, critical)
        centre = curve.g_load(theta, x, risks)
        if method == "cheng-iles":
            (l11, l12), (_, l22) = self._relative_covariance(x)
            z, room = curve.components(theta, 0.0)[0][1].standard.quantile(risks), 1 - critical * l22
            if room <= 0:
                return np.full(len(risks), -np.inf), np.full(len(risks), np.inf)
            lean, sigma = critical * (l12 + z * l22), curve.named(theta)["sigma"]
            half = sigma * np.sqrt(lean**2 + room * critical * (l11 + 2 * z * l12 + z**2 * l22)) / room
            centre = centre + sigma * lean / room
        else:
            half = np.sqrt(critical) * delta_errors(lambda t: curve.g_load(t, x, risks), theta, self.covariance)
        return curve.axis.load(centre - half), curve.axis.load(centre + half)

    def risk_limits(self, method: str, loads: Array, x: Array, level: float) -> Limits:
        """`x` is one row of covariates; for Wald and bootstrap bands it may also be one for each load."""
        curve, theta = self.model.curve, self.estimate.theta
        if self.why_invalid(method):
            return _missing(loads)
        critical = self.critical(method, level)
        if method == "bootstrap":
            return self._percentiles(lambda many: curve.risk(many, curve.shift(many, x), loads), level)
        if method.startswith("profile"):
            return _each(self._profile(x).risk_limit, loads, critical)
        link, risk_of = self._link(loads, x)
        centre = link(theta)
        if method == "cheng-iles":
            (l11, l12), (_, l22) = self._relative_covariance(x)
            with np.errstate(invalid="ignore"):
                error = np.sqrt(l11 + 2 * centre * l12 + centre**2 * l22) if critical * l22 < 1 else np.inf
        else:
            error = delta_errors(link, theta, self.covariance)
        half = np.where(np.isfinite(centre), np.sqrt(critical) * error, 0.0)
        # Between the floor and the fitted threshold the estimate is 0, and has no slope to spread.
        unknown = (centre == -np.inf) & (loads > self.model.floor)
        return risk_of(centre - half), np.where(unknown, np.nan, risk_of(centre + half))

    def why_unbounded(self, method: str, risks: Array, x: Array, level: float, limits: Limits) -> str | None:
        """Names the unbounded limits of loads, with the highest level at which each exists."""
        if method == "cheng-iles" and np.isinf(limits[1]).any():
            highest = special.chdtr(2, 1 / self._relative_covariance(x)[1, 1])
            return f"both limits, at every risk (they exist up to a level of {_floored(highest)})"
        parts = []
        for side, name, values in zip((-1, 1), ("lower", "upper"), limits, strict=True):
            for risk in risks[np.isinf(values)]:
                parts.append(f"the {name} limit at {percent(risk)} risk")
                if method.startswith("profile"):
                    highest = special.chdtr(self.degrees(method), max(self._profile(x).far_drop(risk, side), 0.0))
                    parts[-1] += f" (it exists up to a level of {_floored(min(highest, level))})"
        return listed(parts) or None

    def _profile(self, x: Array) -> Profile:
        if x.tobytes() not in self._profiles:
            self._profiles.clear()
            self._profiles[x.tobytes()] = Profile(self.model, self.estimate, x)
        return self._profiles[x.tobytes()]

    def _link(self, loads: Array, x: Array) -> tuple[Callable[[Array], Array], Callable[[Array], Array]]:
        """The scale on which risk limits are symmetric: the family's own z, or else the probit."""
        curve = self.model.curve
        standard = curve.families[0].standard
        if standard is not None and not curve.is_mixture:
            return (
                lambda theta: curve.components(theta, curve.shift(theta, x))[0][1].z(loads),
                lambda z: np.exp(standard.log_cdf(z)),
            )

        def probit(theta: Array) -> Array:
            below = curve.mixed(theta, curve.shift(theta, x), lambda part: part.log_cdf(loads))
            above = curve.mixed(theta, curve.shift(theta, x), lambda part: part.log_sf(loads))
            return np.where(below < above, 1, -1) * special.ndtri_exp(np.minimum(below, above))

        return probit, special.ndtr

    def _percentiles(self, function: Callable[[Array], Array], level: float) -> Limits:
        values = function(self.resampled[~np.isnan(self.resampled[:, 0])])
        lower, upper = np.quantile(values, [(1 - level) / 2, (1 + level) / 2], axis=0, method="inverted_cdf")
        return lower, upper

    @cached_property
    def _expected_covariance(self) -> Array:
        curve, theta = self.model.curve, self.estimate.theta
        design, information = Design.of(self.model.rows), np.zeros((curve.size, curve.size))
        for start in range(0, len(design.count), 1_000):
            rows = design.take(slice(start, start + 1_000)).possible_rows(curve, theta)
            scores = derivatives(curve, theta, rows).scores
            information += (scores.T * rows.weight) @ scores
        return np.linalg.inv(information)

    def _relative_covariance(self, x: Array) -> Array:
        """Cheng and Iles's L: the covariance of location and sigma over sigma², by expected information."""
        curve, theta = self.model.curve, self.estimate.theta
        slopes = jacobian(lambda t: np.column_stack([t[:, 0] + curve.shift(t, x)[:, 0], np.exp(t[:, 1])]), theta)
        return slopes @ self._expected_covariance @ slopes.T / np.exp(2 * theta[1])


def _missing(values: Array) -> Limits:
    return np.full(len(values), np.nan), np.full(len(values), np.nan)


def _each(limit: Callable[[float, int, float], float], values: Array, critical: float) -> Limits:
    lower, upper = (np.array([limit(float(value), side, critical) for value in values]) for side in (-1, 1))
    return lower, upper


def _floored(level: float) -> str:
    return percent(np.floor(1000 * level) / 1000)
