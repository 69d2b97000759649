"""A fit's tables: parameters, loads at risks, and risks at loads."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from bayesrisk._errors import Notice
from bayesrisk._types import Array
from bayesrisk.analysis.options import CREDIBLE
from bayesrisk.analysis.state import State, once
from bayesrisk.bayes.draws import Draws
from bayesrisk.model.rows import tested_loads

_BATCH = 500


def methods_of(state: State, bands: Sequence[str] | None = None) -> list[str]:
    """The bands that can be given, classical ones first. By default the posterior is among them."""
    if bands is None:
        bands = [*state.options.bands, *([CREDIBLE[0]] if state.priors else [])]
    classical = [band for band in bands if band not in CREDIBLE and state.estimate.exists]
    return classical + [band for band in CREDIBLE if band in bands]


def tested_range(state: State) -> tuple[float, float]:
    loads = tested_loads(state.model.rows)[0]
    return float(loads.min()), float(loads.max())


def is_extrapolated(state: State, loads: Array) -> Array:
    low, high = tested_range(state)
    return (loads < low) | (loads > high)


def _pointwise_level(state: State, method: str, x: Array, level: float) -> float:
    return level if method == "posterior" else state.posterior.draws.simultaneous_level(x, level)


def load_limits(state: State, method: str, risks: Array, x: Array, level: float) -> Array:
    """The estimate, the lower and the upper limit, as three rows."""
    if method in CREDIBLE:
        draws = state.posterior.draws
        return draws.summary(draws.load(x, risks), _pointwise_level(state, method, x, level))
    curve, theta = state.model.curve, state.estimate.theta
    return np.array(
        [curve.load(theta, curve.shift(theta, x), risks), *state.bands.load_limits(method, risks, x, level)]
    )


def risk_limits(state: State, method: str, loads: Array, x: Array, level: float) -> Array:
    """As `load_limits`. `x` is one row of covariates, or one for each load."""
    curve, parts = state.model.curve, []
    if x.ndim == 2 and method not in ("wald", "wald-simultaneous", "bootstrap", "posterior"):
        return np.hstack([risk_limits(state, method, loads[at : at + 1], x[at], level) for at in range(len(loads))])
    if method in CREDIBLE:
        level = _pointwise_level(state, method, x, level)
    for start in range(0, len(loads), _BATCH):
        some, own = loads[start : start + _BATCH], x if x.ndim == 1 else x[start : start + _BATCH]
        if method in CREDIBLE:
            parts.append(state.posterior.draws.summary(state.posterior.draws.risk(own, some), level))
        else:
            estimate = curve.risk(state.estimate.theta, curve.shift(state.estimate.theta, own), some)
            parts.append(np.array([estimate, *state.bands.risk_limits(method, some, own, level)]))
    return np.hstack(parts)


def long_table(name: str, values: Array, by_method: dict[str, Array]) -> pd.DataFrame:
    """One line for each value and method, from each method's estimates and limits."""
    numbers = np.array(list(by_method.values())).reshape(len(by_method), 3, len(values))
    return pd.DataFrame(
        {
            name: np.repeat(values, len(by_method)),
            "method": np.tile(np.array(list(by_method), dtype=object), len(values)),
            **{column: numbers[:, at].T.ravel() for at, column in enumerate(("estimate", "lower", "upper"))},
        }
    )


def relative_width(estimate: Array, lower: Array, upper: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.where(estimate > 0, (upper - lower) / estimate, np.nan)


def graded(state: State, table: pd.DataFrame) -> pd.DataFrame:
    estimate = table["estimate"].to_numpy()
    width = relative_width(estimate, table["lower"].to_numpy(), table["upper"].to_numpy())
    grades = pd.Series([state.options.grade(each) for each in width], dtype=object)
    return table.assign(width=width, grade=grades, extrapolated=is_extrapolated(state, estimate))


def load_table(state: State, risks: Array, x: Array, level: float, methods: Sequence[str]) -> pd.DataFrame:
    return graded(state, long_table("risk", risks, {m: load_limits(state, m, risks, x, level) for m in methods}))


def risk_table(state: State, loads: Array, x: Array, level: float, methods: Sequence[str]) -> pd.DataFrame:
    table = long_table("load", loads, {method: risk_limits(state, method, loads, x, level) for method in methods})
    return table.assign(extrapolated=is_extrapolated(state, table["load"].to_numpy()))


@once
def reported_loads(state: State) -> pd.DataFrame:
    return load_table(state, np.array(state.options.risks), state.setup.x_at(), state.options.level, methods_of(state))


def rate_table(state: State, loads: Array, x: Array, level: float, hazard: bool) -> pd.DataFrame:
    """The density, or the hazard, by the MLE (without limits) and by the posterior."""

    def rates(draws: Draws) -> Array:
        curve = draws.curve
        if hazard and draws.groups is None:  # in logarithms, as both parts underflow in the tail
            shift = curve.shift(draws.theta, x)
            density = curve.mixed(draws.theta, shift, lambda part: part.log_pdf(loads))
            return np.exp(np.minimum(density - curve.mixed(draws.theta, shift, lambda part: part.log_sf(loads)), 690))
        density = draws.evaluate(curve.density, x, loads)
        return density / np.maximum(draws.evaluate(curve.survival, x, loads), 1e-300) if hazard else density

    by_method = {}
    if state.estimate.exists:
        estimate = rates(Draws(state.model.curve, state.estimate.theta[None]))[0]
        by_method["mle"] = np.array([estimate, estimate * np.nan, estimate * np.nan])
    if state.priors:
        by_method["posterior"] = state.posterior.draws.summary(rates(state.posterior.draws), level)
    return long_table("load", loads, by_method)


def band_notices(state: State, methods: Sequence[str]) -> Iterator[Notice]:
    for method in methods:
        if method not in CREDIBLE and (why := state.bands.why_invalid(method)):
            yield Notice("band-not-valid", f"There are no {method} limits: {why}.")
