"""A fit's curves and bands on a grid of loads, for figures, exports and the report's read-out."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.interpolate import PchipInterpolator

from bayesrisk._types import Array
from bayesrisk.analysis.answer import recommended_band
from bayesrisk.analysis.document import reported_doubts
from bayesrisk.analysis.notices.advice import is_doubted
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.response import share_limits
from bayesrisk.analysis.tables import available_bands, load_limits, risk_limits
from bayesrisk.bayes.draws import band_shares
from bayesrisk.model.covariates import Point
from bayesrisk.model.methods import Band, Estimator

_LOG_AXIS_FROM = 200.0
# The error of an interpolated risk. A quantile of weighted curves is jagged, so one load that is checked may agree by
# chance; where its numbers are read out, it is checked more closely.
_TOLERANCE, _JAGGED_TOLERANCE = 2e-4, 5e-5


class ShownRange(NamedTuple):
    """The loads worth showing, and whether they need a logarithmic axis."""

    low: float
    high: float
    is_log: bool
    # Where it would start on a logarithmic axis; 0 if it cannot have one.
    lowest: float = 0.0

    def loads(self, count: int) -> Array:
        if self.is_log:
            return np.geomspace(self.low, self.high, count)
        return np.linspace(self.low, self.high, count)


def shown_range(analysis: Analysis, x: Array | None = None) -> ShownRange:
    """The tested loads with a margin, widened within reason to where the curve rises."""
    low, high = analysis.tested_range
    if x is None:
        x = analysis.x_at()
    width = high - low or abs(high) or 1.0
    first = low - 0.15 * width
    last = high + 0.15 * width
    wanted = Band.POSTERIOR if analysis.has_posterior and not analysis.has_mle else Band.WALD
    for band in available_bands(analysis, [wanted]):
        risks = np.array([min(0.02, *analysis.options.risks), max(0.6, *analysis.options.risks), 0.98])
        risks = np.minimum(risks, np.array([0.02, 0.9, 0.98]) * analysis.ceiling) if analysis.ceiling < 1 else risks
        start, needed, stop = load_limits(analysis, band, risks, x, 0.5)[0]
        first = min(first, max(start, low - width))
        last = max(last, min(stop, high + width), min(needed, high + 10 * width))
    if not analysis.on_log_axis:
        return ShownRange(first, last, is_log=False)
    injuries = analysis.model.rows.upper
    lowest = injuries.min(initial=high, where=injuries > 0)
    on_log_axis = min(lowest, low or lowest) / 2
    if 0 < lowest < last / _LOG_AXIS_FROM:
        return ShownRange(on_log_axis, last, True, on_log_axis)
    return ShownRange(0.0 if first < 0.35 * last else first, last, False, on_log_axis)


def range_of_all(ranges: Sequence[ShownRange]) -> ShownRange:
    """For several curves. Those that lie far apart need a logarithmic axis."""
    highs = [each.high for each in ranges]
    is_log = any(each.is_log for each in ranges) or max(highs) > 5 * min(highs)
    is_log = is_log and all(each.lowest > 0 for each in ranges)
    low = min(each.lowest if is_log else each.low for each in ranges)
    return ShownRange(low, max(highs), is_log, low)


def shown_loads(analysis: Analysis, count: int = 201, x: Array | None = None) -> Array:
    return shown_range(analysis, x).loads(count)


def drawn_bands(analysis: Analysis) -> list[Band]:
    """Every band that has limits, the one to show by default first.

    Where no classical one has any, it is the profile band, or the bare curve.
    """
    valid = [band for band in available_bands(analysis) if band.is_credible or not analysis.bands.why_invalid(band)]
    if analysis.has_mle and all(band.is_credible for band in valid):
        return [Band.WALD if analysis.bands.why_invalid(Band.PROFILE) else Band.PROFILE, *valid]
    if Band.WALD in valid and Band.PROFILE in valid and not _is_wald_drawn(analysis):
        return [Band.PROFILE, *(band for band in valid if band is not Band.PROFILE)]
    return valid


def _is_wald_drawn(analysis: Analysis) -> bool:
    """Only beside a recommended posterior, and while nothing doubts it."""
    is_sound = analysis.bands.has_sound_wald_risks(analysis.options.level)
    return is_sound and main_band(analysis) is Band.POSTERIOR and not is_doubted(Band.WALD, reported_doubts(analysis))


def main_band(analysis: Analysis) -> Band | None:
    """The recommended one."""
    return recommended_band(analysis, reported_doubts(analysis))


def default_bands(analysis: Analysis) -> list[Band]:
    """Those of the main figure: a classical one, and the credible one."""
    usual = drawn_bands(analysis)
    return [usual[0], usual[-1]] if analysis.has_posterior and len(usual) > 1 else usual[:1]


def stress_of(analysis: Analysis) -> str | None:
    """The covariate of the life–stress plot: a number, and if possible one that has several values in `--at`."""
    setup = analysis.setup
    numbers = [name for name, levels in setup.covariates.levels.items() if levels is None]
    return max(numbers, key=lambda name: len({point[name] for point in setup.points}), default=None)


def top_risk(analysis: Analysis) -> float:
    """Where the axis of risk ends: at 1, or somewhat above a low ceiling and its limits."""
    if analysis.ceiling == 1 or (band := main_band(analysis)) is None:
        return 1.0
    highest = np.nanmax(share_limits(analysis, "ceiling", band))
    return next(top for top in (0.004, 0.02, 0.04, 0.08, 0.2, 0.4, 1.0) if top > 1.1 * highest or top == 1)


def band_on_grid(analysis: Analysis, band: Band, loads: Array, x: Array, level: float) -> Array:
    """As `risk_limits`, for rising loads. Limits that are costly are interpolated where they are smooth."""
    if not (band.is_profile or band.is_credible):
        return risk_limits(analysis, band, loads, x, level)
    return _interpolated(lambda some: risk_limits(analysis, band, some, x, level), loads)


def band_at_levels(analysis: Analysis, band: Band, loads: Array, x: Array, levels: Sequence[float]) -> Array:
    """A `band_on_grid` for each level. One sorting of the posterior's curves serves all levels."""
    if band is not Band.POSTERIOR:
        return np.array([band_on_grid(analysis, band, loads, x, level) for level in levels])
    curves, shares = analysis.posterior.curves, np.ravel([band_shares(level) for level in levels])
    found = _interpolated(lambda some: curves.quantiles(curves.risk(x, some), shares), loads, _JAGGED_TOLERANCE)
    return found.reshape(len(levels), 3, len(loads))


def curve_on_grid(analysis: Analysis, estimator: Estimator, loads: Array, at: Point | None = None) -> Array:
    """As `Analysis.central_risk`, for rising loads."""
    if estimator is Estimator.MLE:
        return analysis.central_risk(estimator, loads, at)
    return _interpolated(lambda some: analysis.central_risk(estimator, some, at)[None], loads)[0]


def _interpolated(risks_at: Callable[[Array], Array], loads: Array, tolerance: float = _TOLERANCE) -> Array:
    """`risks_at(loads)`, which is (curve, load), from as few loads as will do.

    The curves are interpolated as probits. Loads are added wherever that misses the true risk by over `tolerance`.
    """
    if len(loads) < 30:
        return risks_at(loads)
    wanted = np.unique(np.linspace(0, len(loads) - 1, 9).astype(int))
    exact = risks_at(loads[wanted])
    found, known = np.full((len(exact), len(loads)), np.nan), np.zeros(len(loads), dtype=bool)
    while not np.isnan(exact).any():
        doubtful = ~(np.abs(exact - found[:, wanted]).max(axis=0) < tolerance)
        found[:, wanted] = exact
        known[wanted] = True
        places = np.flatnonzero(known)
        probits = special.ndtri(np.clip(found[:, places], 1e-7, 1 - 1e-7))
        found[:, ~known] = special.ndtr(PchipInterpolator(loads[places], probits, axis=1)(loads[~known]))
        beside = np.isin(places, wanted[doubtful])
        middles = ((places[1:] + places[:-1]) // 2)[beside[1:] | beside[:-1]]
        wanted = middles[~known[middles]]
        if not len(wanted):
            return found
        exact = risks_at(loads[wanted])
    return risks_at(loads)
