"""The load A + weight·B, with limits on the weight and on the two critical values.

At one risk, the curve's contour in the plane of the two loads is the line A/A* + B/B* = 1. Its ends A* and B* are the
critical values, and weight = A*/B*. model/curves/single.py says how the curve holds the weight.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from bayesrisk._errors import InputError, Notice
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk._words import rows_named
from bayesrisk.analysis.estimates import loo_summary, map_summary, mle_summary, posterior_summary, profile_limits
from bayesrisk.analysis.notices import fit_notices
from bayesrisk.analysis.notices.posterior import map_against_mle
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.tables import available_bands, long_table
from bayesrisk.bayes.priors.defaults import renewed
from bayesrisk.classical.profile import ConcaveProfile
from bayesrisk.classical.searches.combined import ALONE, CombinedSearch
from bayesrisk.data.observations import loads_of, origin_of, with_origin
from bayesrisk.model.curves import Curve
from bayesrisk.model.methods import Band
from bayesrisk.model.parameters import Link, Parameter
from bayesrisk.model.setup import set_up

# Beyond this logit of the balance, a limit is that of one load alone.
_OPEN = ALONE - 1e-3


@dataclass(frozen=True, eq=False)
class CombinedLoad:
    """`parts` are the fits of A and of B alone, and `unit` is w₀, the ratio of their mean loads."""

    analysis: Analysis
    parts: tuple[Analysis, Analysis]
    unit: float

    @classmethod
    def of(cls, first: Analysis, second: Analysis) -> "CombinedLoad":
        data = first.data
        if not first.model.rows.is_binary:
            raise InputError(
                "--combine takes only injured and uninjured rows: at a failure, the combined load would depend on the "
                "weight that is sought. Leave out --exact, and give the failures as --outcome."
            )
        a, b = (loads_of(each.data.lower, each.data.upper) for each in (first, second))
        if np.any(faulty := (a < 0) | (b < 0)) or not (a.any() and b.any()):
            where = f" in {rows_named(data.row[faulty])}" if faulty.any() else ""
            raise InputError(f"--combine adds two magnitudes, but a load is negative or always 0{where}. Give sizes.")
        unit = float(data.count @ a / (data.count @ b))
        total = a + unit * b
        share = np.divide(unit * b, total, out=np.full(len(a), 0.5), where=total > 0)
        if np.ptp(share[total > 0]) < 1e-9:
            raise InputError("The loads of --combine are proportional, so no weight is better than another. Use one.")
        injured = np.isfinite(data.upper)
        summed = replace(data, lower=np.where(injured, -np.inf, total), upper=np.where(injured, total, np.inf))
        origin = origin_of(data)._replace(load_name=f"{first.load_name} + weight·{second.load_name}", notices=())
        setup = set_up(with_origin(summed, origin), first.setup.specification, first.setup.covariates, share)
        priors = None if first.priors is None else renewed(first.priors, setup.model)
        return cls(Analysis(setup, first.options, priors, first.runner), (first, second), unit)

    @property
    def _balance(self) -> Parameter:
        return self.analysis.model.curve.parameters["balance"]

    @property
    def names(self) -> list[str]:
        return [each.load_name for each in self.parts]

    @property
    def bands(self) -> list[Band]:
        return [band for band in available_bands(self.analysis) if band in (Band.WALD, Band.PROFILE, Band.POSTERIOR)]

    def _weight(self, logit: Array) -> Array:
        return np.where(np.abs(logit) < _OPEN, self.unit * np.exp(logit), np.where(logit > 0, np.inf, 0.0))

    def critical_values(self, curve: Curve, theta: Array, risks: Array) -> tuple[Array, Array]:
        """A* and B*, with the risks on the last axis."""
        combined = curve.at(theta, self.analysis.x_at()).load(risks)
        first, second = (combined * self._to_critical(part, theta[..., self._balance, None]) for part in (0, 1))
        return first, second

    def _to_critical(self, part: int, logit: Array | float) -> Array:
        """The factor from the combined load to one load's critical value."""
        factor = 1 / (2 * special.expit(logit) * self.unit) if part else 1 / (2 * special.expit(-logit))
        has_no_part = logit <= -_OPEN if part else logit >= _OPEN
        return np.where(has_no_part, np.inf, factor)

    @cached_property
    def weights(self) -> pd.DataFrame:
        analysis, level, lines = self.analysis, self.analysis.options.level, []
        for band in self.bands:
            if band is Band.POSTERIOR:
                draws = analysis.posterior.curves
                logits = draws.summary(draws.theta[:, [self._balance.index]], level)[:, 0]
            elif band is Band.WALD:
                logits = analysis.bands.wald_limits(
                    lambda _, theta: theta[..., [self._balance.index]], Link.IDENTITY, level
                )[:, 0]
            else:
                limits = profile_limits(analysis)[self._balance.name]
                logits = np.array(
                    [analysis.estimate.theta[self._balance], *special.logit([limits["lower"], limits["upper"]])]
                )
            lines.append((band.value, *np.where(np.isnan(logits), np.nan, self._weight(logits))))
        return pd.DataFrame(lines, columns=["method", "estimate", "lower", "upper"])

    @cached_property
    def critical(self) -> pd.DataFrame:
        risks, tables = np.array(self.analysis.options.risks), []
        for part, name in enumerate(self.names):
            by_band = {band.value: self._critical_limits(part, band, risks) for band in self.bands}
            tables.append(long_table("risk", risks, by_band).assign(metric=name))
        return pd.concat(tables, ignore_index=True)[["metric", "risk", "method", "estimate", "lower", "upper"]]

    def _critical_limits(self, part: int, band: Band, risks: Array) -> Array:
        analysis, level = self.analysis, self.analysis.options.level

        def values(curve: Curve, theta: Array) -> Array:
            return self.critical_values(curve, theta, risks)[part]

        if band is Band.POSTERIOR:
            draws = analysis.posterior.curves
            return draws.summary(values(draws.curve, draws.theta), level)
        if band is Band.WALD:
            return analysis.bands.wald_limits(values, Link.LOG if analysis.on_log_axis else Link.IDENTITY, level)
        profile = CombinedSearch(analysis.model).profile(analysis.estimate, analysis.x_at())
        critical = analysis.bands.critical(band, level)

        def limit(risk: float, side: int) -> float:
            def of_slice(own: ConcaveProfile, left: float) -> float:
                load = own.load_limit(risk, side, left)
                return float(load * self._to_critical(part, own.problem.outer)) if load else 0.0

            with np.errstate(invalid="ignore"):
                return profile.extreme(of_slice, side, critical)

        limits = [[limit(risk, side) for risk in risks] for side in (-1, 1)]
        return np.array([values(analysis.model.curve, analysis.estimate.theta), *limits])

    def against_each_alone(self) -> Sequence[dict[str, Any]]:
        """Likelihood-ratio tests. One load alone lies on the edge of the weights, which halves the p-value."""
        lines = []
        for alone in self.parts:
            ratio = np.maximum(2 * (self.analysis.estimate.loglik - alone.estimate.loglik), 0.0)
            p_value = special.chdtrc(1, ratio) / 2 if not ratio < 1e-4 else 1.0
            lines.append({"metric": alone.load_name, "lr": float(ratio), "df": 1, "p_value": float(p_value)})
        return lines

    def notices(self) -> list[Notice]:
        name = self.analysis.load_name
        own = [*fit_notices(self.analysis), *map_against_mle(self.analysis)]
        return [each._replace(message=f"{name}: {each.message}") for each in own]

    def summary(self) -> dict[str, Any]:
        analysis = self.analysis
        return {
            "metrics": self.names,
            "loglik": analysis.estimate.loglik,
            "weight": self.weights,
            "critical": self.critical,
            "against": self.against_each_alone(),
            "mle": mle_summary(analysis),
            "map": map_summary(analysis) if analysis.has_posterior else None,
            "posterior": posterior_summary(analysis) if analysis.has_posterior else None,
            "loo": loo_summary(analysis),
        }
