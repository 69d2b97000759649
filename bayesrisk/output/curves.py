"""A fit's curves and bands on a grid of loads, for figures, exports and the report's read-out."""

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator

from bayesrisk._types import Array
from bayesrisk.analysis.state import State
from bayesrisk.analysis.tables import load_limits, methods_of, risk_limits, tested_range

_LOG_AXIS_FROM = 200.0


def shown_range(state: State, x: Array | None = None) -> tuple[float, float, bool]:
    """The loads worth showing, and whether they need a logarithmic axis."""
    low, high = tested_range(state)
    is_log, x = state.model.curve.axis.log, state.setup.x_at() if x is None else x
    width = high - low or abs(high) or 1.0
    first, last = low - 0.15 * width, high + 0.15 * width
    for method in methods_of(state, ["posterior"] if state.priors and not state.estimate.exists else ["wald"]):
        risks = np.array([min(0.02, *state.options.risks), max(0.6, *state.options.risks), 0.98])
        start, needed, stop = load_limits(state, method, risks, x, 0.5)[0]
        first, last = (
            min(first, max(start, low - width)),
            max(last, min(stop, high + width), min(needed, high + 10 * width)),
        )
    if not is_log:
        return first, last, False
    lowest = state.model.rows.upper.min(initial=high)
    if 0 < lowest < last / _LOG_AXIS_FROM:
        return min(lowest, low or lowest) / 2, last, True
    return (0.0 if first < 0.35 * last else first), last, False


def shown_loads(state: State, count: int = 201, x: Array | None = None) -> Array:
    low, high, is_log = shown_range(state, x)
    return np.geomspace(low, high, count) if is_log else np.linspace(low, high, count)


def drawn_methods(state: State) -> list[str]:
    """Every band that has limits, the one to show by default first.

    Where no classical one has any, it is the profile band, or the bare curve.
    """
    methods = methods_of(state)
    valid = [m for m in methods if m.startswith("posterior") or not state.bands.why_invalid(m)]
    if state.estimate.exists and all(method.startswith("posterior") for method in valid):
        return ["wald" if state.bands.why_invalid("profile") else "profile", *valid]
    # Near a threshold, the Wald limits of the risk soar.
    has_both = "wald" in valid and "profile" in valid
    if has_both and (state.model.curve.has_threshold or state.bands.wald_bends_back(state.options.level)):
        return ["profile", *(method for method in valid if method != "profile")]
    return valid


def band_on_grid(state: State, method: str, loads: Array, x: Array, level: float) -> Array:
    """As `risk_limits`, for rising loads. Limits that are costly are interpolated where they are smooth.

    Points are added wherever the interpolation misses the true limit by more than 0.0002.
    """
    is_costly = method.startswith("profile") or (method.startswith("posterior") and state.setup.groups)
    if not is_costly or len(loads) < 30:
        return risk_limits(state, method, loads, x, level)
    found = np.full((3, len(loads)), np.nan)
    known, wanted = np.zeros(len(loads), dtype=bool), np.unique(np.linspace(0, len(loads) - 1, 9).astype(int))
    while len(wanted):
        exact = risk_limits(state, method, loads[wanted], x, level)
        doubtful = ~(np.abs(exact - found[:, wanted]).max(axis=0) < 2e-4)
        if np.isnan(exact).any():
            return risk_limits(state, method, loads, x, level)
        found[:, wanted], known[wanted] = exact, True
        places = np.flatnonzero(known)
        probits = special.ndtri(np.clip(found[:, places], 1e-7, 1 - 1e-7))
        found[:, ~known] = special.ndtr(PchipInterpolator(loads[places], probits, axis=1)(loads[~known]))
        beside = np.isin(places, wanted[doubtful])
        middles = ((places[1:] + places[:-1]) // 2)[beside[1:] | beside[:-1]]
        wanted = middles[~known[middles]]
    return found
