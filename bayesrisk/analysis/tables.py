"""A fit's tables: loads at risks, risks at loads, densities and hazards.

A confidence band stands around the MLE. A credible band stands around the posterior median, and has equal tails; its
simultaneous form is the pointwise band at the higher level at which the stated share of whole curves lies inside.
A band is graded by its relative width, (upper − lower)/estimate.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk.analysis.one_fit import Analysis, once
from bayesrisk.bayes.draws import Draws, in_batches
from bayesrisk.model.methods import Band, Estimator


def available_bands(analysis: Analysis, asked: Sequence[Band] | None = None) -> list[Band]:
    """The bands that can be given, classical ones first. By default the posterior's is among them."""
    if asked is None:
        asked = list(analysis.options.bands)
        if analysis.has_posterior:
            asked.append(Band.POSTERIOR)
    classical = [band for band in asked if not band.is_credible and analysis.has_mle]
    credible = [band for band in Band if band.is_credible and band in asked]
    return classical + credible


def has_bootstrap(analysis: Analysis) -> bool:
    """Whether resamples are made, even if too few of them have an MLE for a band."""
    return Band.BOOTSTRAP in available_bands(analysis) and not analysis.bands.why_unsuited(Band.BOOTSTRAP)


def _pointwise_level(analysis: Analysis, band: Band, x: Array, level: float) -> float:
    return level if band.is_pointwise else analysis.posterior.curves.simultaneous_level(x, level)


def load_limits(analysis: Analysis, band: Band, risks: Array, x: Array, level: float) -> Array:
    """The estimate, the lower and the upper limit, as three rows."""
    if band.is_credible:
        draws = analysis.posterior.curves
        return draws.summary(draws.load(x, risks), _pointwise_level(analysis, band, x, level))
    lower, upper = analysis.bands.load_limits(band, risks, x, level)
    return np.array([analysis.mle_load(risks, x), lower, upper])


def risk_limits(analysis: Analysis, band: Band, loads: Array, x: Array, level: float) -> Array:
    """As `load_limits`. `x` is one row of covariates, or one for each load."""
    if x.ndim == 2 and not band.takes_many_points:
        return np.hstack([risk_limits(analysis, band, loads[at : at + 1], x[at], level) for at in range(len(loads))])
    if band.is_credible:
        level = _pointwise_level(analysis, band, x, level)
    batches = []
    for _, some_x, some_loads in in_batches(x, loads):
        if band.is_credible:
            draws = analysis.posterior.curves
            batches.append(draws.summary(draws.risk(some_x, some_loads), level))
        else:
            lower, upper = analysis.bands.risk_limits(band, some_loads, some_x, level)
            batches.append(np.array([analysis.mle_risk(some_loads, some_x), lower, upper]))
    return np.hstack(batches)


def long_table(name: str, values: Array, by_method: Mapping[str, Array]) -> pd.DataFrame:
    """One line for each value and method, from each method's estimates and limits."""
    numbers = np.array(list(by_method.values())).reshape(len(by_method), 3, len(values))
    methods = np.array([str(method) for method in by_method], dtype=object)
    return pd.DataFrame(
        {
            name: np.repeat(values, len(methods)),
            "method": np.tile(methods, len(values)),
            **{column: numbers[:, at].T.ravel() for at, column in enumerate(("estimate", "lower", "upper"))},
        }
    )


def stacked(tables: Mapping[Any, pd.DataFrame], name: str) -> pd.DataFrame:
    """The tables under each other, with their keys in a first column of this name."""
    return pd.concat(tables, names=[name, None]).reset_index(level=0).reset_index(drop=True)


def relative_width(estimate: Array, lower: Array, upper: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.where(estimate > 0, (upper - lower) / estimate, np.nan)


def graded(analysis: Analysis, table: pd.DataFrame) -> pd.DataFrame:
    estimate = table["estimate"].to_numpy()
    width = relative_width(estimate, table["lower"].to_numpy(), table["upper"].to_numpy())
    grades = pd.Series([analysis.options.grade(each) for each in width], dtype=object)
    return table.assign(width=width, grade=grades, extrapolated=analysis.is_extrapolated(estimate))


def loads_at_risks(analysis: Analysis, risks: Array, x: Array, level: float, bands: Sequence[Band]) -> pd.DataFrame:
    return graded(
        analysis, long_table("risk", risks, {band: load_limits(analysis, band, risks, x, level) for band in bands})
    )


def risks_at_loads(analysis: Analysis, loads: Array, x: Array, level: float, bands: Sequence[Band]) -> pd.DataFrame:
    table = long_table("load", loads, {band: risk_limits(analysis, band, loads, x, level) for band in bands})
    return table.assign(extrapolated=analysis.is_extrapolated(table["load"].to_numpy()))


def typical_group_loads(analysis: Analysis, risks: Array, x: Array, level: float) -> pd.DataFrame:
    """By the posterior, for a group whose effect is 0. A prior on a load is about this curve."""
    draws = _typical_group(analysis)
    return graded(analysis, long_table("risk", risks, {Band.POSTERIOR: draws.summary(draws.load(x, risks), level)}))


def typical_group_risks(analysis: Analysis, loads: Array, x: Array, level: float) -> pd.DataFrame:
    draws = _typical_group(analysis)
    table = long_table("load", loads, {Band.POSTERIOR: draws.summary(draws.risk(x, loads), level)})
    return table.assign(extrapolated=analysis.is_extrapolated(loads))


def _typical_group(analysis: Analysis) -> Draws:
    if not analysis.setup.groups:
        raise InputError("Only a fit with --group has a typical group. Leave out typical=True.")
    return analysis.posterior.curves.of_typical_group


def reported_typical_loads(analysis: Analysis) -> pd.DataFrame | None:
    if not (analysis.setup.groups and analysis.has_posterior):
        return None
    return typical_group_loads(analysis, np.array(analysis.options.risks), analysis.x_at(), analysis.options.level)


@once
def reported_loads(analysis: Analysis) -> pd.DataFrame:
    return loads_at_risks(
        analysis, np.array(analysis.options.risks), analysis.x_at(), analysis.options.level, available_bands(analysis)
    )


def reported_limits(analysis: Analysis, band: Band) -> Array:
    """The estimates, lower and upper limits of the reported loads, also by a band that was not asked for."""
    table, options = reported_loads(analysis), analysis.options
    own = table.loc[table["method"] == band, ["estimate", "lower", "upper"]].to_numpy().T
    return own if own.size else load_limits(analysis, band, np.array(options.risks), analysis.x_at(), options.level)


def wald_limits_fall(analysis: Analysis) -> bool:
    """Whether, with groups, a reported limit falls as the risk rises. No true load does so."""
    if not analysis.setup.groups or not analysis.has_mle:
        return False
    limits = reported_limits(analysis, Band.WALD)[1:, np.argsort(analysis.options.risks)]
    with np.errstate(invalid="ignore"):
        return bool(np.any(np.diff(limits) < 0))


def rate_table(analysis: Analysis, loads: Array, x: Array, level: float, hazard: bool) -> pd.DataFrame:
    """The density, or the hazard, by the MLE (without limits) and by the posterior."""

    def rates(draws: Draws) -> Array:
        thresholds = draws.at(x)
        log_rate = thresholds.log_density(loads)
        if hazard:  # in logarithms, as both parts underflow in the tail
            log_rate = log_rate - np.maximum(thresholds.log_survival(loads), -1e300)
        return np.exp(np.minimum(log_rate, 690))

    by_method: dict[str, Array] = {}
    if analysis.has_mle:
        estimate = rates(Draws(analysis.model.curve, analysis.estimate.theta[None]))[0]
        no_limit = np.full_like(estimate, np.nan)
        by_method[Estimator.MLE] = np.array([estimate, no_limit, no_limit])
    if analysis.has_posterior:
        by_method[Estimator.POSTERIOR] = analysis.posterior.curves.summary(rates(analysis.posterior.curves), level)
    return long_table("load", loads, by_method)
