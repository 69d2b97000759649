"""The main figure: the specimens, the risk curve, and its bands."""

from collections.abc import Callable, Sequence
from itertools import cycle, pairwise, product
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator
from matplotlib.transforms import Affine2D, Transform

from bayesrisk import _limits
from bayesrisk._arguments import Names, Numbers, shares_of
from bayesrisk._types import Array
from bayesrisk._words import percent
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.response import share_limits
from bayesrisk.analysis.tables import available_bands, typical_group_risks
from bayesrisk.classical.nonparametric import Steps, turnbull
from bayesrisk.data.observations import EXACT, INJURED, INTERVAL, UNINJURED, kinds_of, loads_of
from bayesrisk.model.combinations import Feature
from bayesrisk.model.covariates import Point, Points, describe_point
from bayesrisk.model.methods import Band, Estimator, bands_of
from bayesrisk.output.curves import (
    ShownRange,
    band_on_grid,
    default_bands,
    main_band,
    range_of_all,
    shown_range,
    top_risk,
)
from bayesrisk.output.figures import style
from bayesrisk.output.figures.lettering import finish

# Heights, as shares of the highest risk that the axis shows.
_FLOOR, _CEILING = -0.2, 1.15
_TOP = 1.055
_BOTTOM = -0.055
_TALLY = -0.155
_MARKS = {INJURED: ("injured", "v"), UNINJURED: ("uninjured", "^"), EXACT: ("exact", "D")}
_SLOTS = 400
_LOADS = 201


class _Layer(NamedTuple):
    """One band at one point of the covariates. `limits` has the estimate and the limits as three rows."""

    point: Point
    band: Band
    level: float
    limits: Array


class Curves(NamedTuple):
    """The costly numbers of the main figure. `top` is the highest risk that it shows."""

    points: Sequence[Point]
    shown: ShownRange
    top: float
    layers: list[_Layer]


def plot_curve(
    analysis: Analysis,
    ax: Axes,
    *,
    at: Points | None = None,
    level: Numbers | None = None,
    bands: Names | None = None,
) -> Axes:
    return draw_curves(analysis, ax, curves_of(analysis, at, level, bands))


def curves_of(
    analysis: Analysis, at: Points | None = None, level: Numbers | None = None, bands: Names | None = None
) -> Curves:
    """By default a classical band and the credible one, at each level.

    Several points get one band each, at the last level: the recommended one, or the last of `bands`.
    """
    setup = analysis.setup
    by_name = {describe_point(each): each for base in setup.points for each in setup.covariates.points(base, at)}
    points = list(by_name.values())
    ranges = [shown_range(analysis, analysis.x_at(point)) for point in points]
    levels = shares_of(analysis.options.level if level is None else level, "level")
    asked = None if bands is None else available_bands(analysis, bands_of(bands))
    if len(points) == 1:
        shown, drawn = ranges[0], default_bands(analysis) if asked is None else asked
    else:
        shown, levels = range_of_all(ranges), levels[-1:]
        drawn = list(filter(None, [main_band(analysis)])) if asked is None else asked[-1:]
    layers = [
        _Layer(point, band, share, band_on_grid(analysis, band, shown.loads(_LOADS), analysis.x_at(point), share))
        for share, band, point in product(levels, drawn, points)
    ]
    return Curves(points, shown, top_risk(analysis), layers)


def draw_curves(analysis: Analysis, ax: Axes, curves: Curves) -> Axes:
    loads = _draw_stage(analysis, ax, curves.shown, curves.top)
    if len(curves.points) == 1:
        _draw_one_point(analysis, ax, loads, curves)
    else:
        _draw_several_points(ax, loads, curves)
    style.legend_below(ax)
    return ax


def _draw_one_point(analysis: Analysis, ax: Axes, loads: Array, curves: Curves) -> None:
    (at,), dashes, estimates = curves.points, cycle(style.DASHES[1:]), {}
    for _, band, level, limits in curves.layers:
        estimates[Estimator.POSTERIOR if band.is_credible else Estimator.MLE] = limits[0]
        if not np.isnan(limits[1]).all():
            style.draw_band(ax, loads, limits, band, level, None if band.is_credible else next(dashes))
    if Estimator.POSTERIOR in estimates:
        ax.plot(loads, estimates[Estimator.POSTERIOR], color=style.BLUE, linewidth=2.6, label="posterior median")
        if analysis.setup.groups:
            typical = typical_group_risks(analysis, loads, analysis.x_at(at), 0.5)["estimate"]
            label = style.literal(f"typical {analysis.setup.specification.group}")
            ax.plot(loads, typical, color=style.BLUE, linewidth=1.2, linestyle=":", label=label)
    if Estimator.MLE in estimates:
        label = "MLE, plain model" if analysis.is_own else "MLE"
        ax.plot(loads, estimates[Estimator.MLE], color=style.RED, linewidth=1.3, label=label)
    if at:
        ax.set_title(style.literal(f"curve at {describe_point(at)}; all specimens shown"), fontsize=10)


def _draw_several_points(ax: Axes, loads: Array, curves: Curves) -> None:
    points = curves.points
    varied = [name for name in points[0] if len({point[name] for point in points}) > 1]
    for place, layer in enumerate(curves.layers):
        style.draw_series(ax, loads, layer.limits, describe_point({name: layer.point[name] for name in varied}), place)
    if curves.layers:
        _, band, level, _ = curves.layers[0]
        shared = {name: value for name, value in points[0].items() if name not in varied}
        where = f", at {describe_point(shared)}" if shared else ""
        title = f"{style.band_name(band)} {percent(level)}{where}; all specimens shown"
        ax.set_title(style.literal(title), fontsize=10)


def specimen_places(analysis: Analysis, ax: Axes) -> Array:
    """Where each entry's mark lies in a curve's figure that is laid out: shares of its width and of its height."""
    data = analysis.data
    heights = np.where(np.isfinite(data.upper), _TOP, _BOTTOM)
    loads = np.maximum(loads_of(data.lower, data.upper), ax.get_xlim()[0])
    return (_stage(ax) - style.figure_around(ax).transFigure).transform(np.column_stack([loads, heights]))


def plot_stage(analysis: Analysis) -> tuple[Figure, dict[str, float]]:
    """The figure without its curves, for the report to draw on; and where its axes lie, in points."""
    ax = style.axes_for(style.detached_axes())
    loads = _draw_stage(analysis, ax, shown_range(analysis), top_risk(analysis))
    figure = style.figure_around(ax)
    style.legend_below(ax, 6)
    finish(ax, analysis.words)
    figure.set_size_inches(7.0, 4.3)
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    width, height = figure.get_size_inches() * 72
    (left, zero), (right, one) = ax.transData.transform([(loads[0], 0), (loads[-1], 1)]) * 72 / figure.dpi
    return figure, {
        "width": width,
        "height": height,
        "left": left,
        "right": right,
        "zero": height - zero,
        "one": height - one,
    }


def _stage(ax: Axes) -> Transform:
    """Loads across; and upwards, shares of the highest risk that the axis shows."""
    return Affine2D().scale(1, ax.get_ylim()[1] / _CEILING) + ax.transData


def _draw_stage(analysis: Analysis, ax: Axes, shown: ShownRange, top: float) -> Array:
    loads, is_log = shown.loads(_LOADS), shown.is_log
    style.risk_axes(ax, analysis, loads, is_log, top)
    ax.set_ylim(_FLOOR * top, _CEILING * top)
    low, high = analysis.tested_range
    spans = [span for span in ((loads[0], low), (high, loads[-1])) if span[0] < span[1]]
    for at, (start, stop) in enumerate(spans):
        ax.axvspan(start, stop, color="#f0f1f3", linewidth=0, zorder=0, label=None if at else "outside the data")
        ax.axvspan(start, stop, 0.2 / 1.35, 1.2 / 1.35, color="white", alpha=0.3, linewidth=0, zorder=2.4)
    _draw_specimens(analysis, ax, loads, is_log)
    _draw_tally(analysis, ax)
    if not analysis.has_covariates:
        draw_steps(analysis, ax)
    return loads


def draw_steps(
    analysis: Analysis, ax: Axes, to_height: Callable[[Array], Array] = np.asarray, colour: str = style.GREY
) -> None:
    """Where the data cannot place a step, the line crosses that stretch at a slant."""
    rows = analysis.model.rows
    low, high = analysis.tested_range
    if (not rows.is_binary or rows.entry is not None) and len(rows) > _limits.NONPARAMETRIC_STEPS:
        return
    steps, start, label = comparable_steps(analysis)
    if rows.entry is not None and np.isfinite(rows.entry).all():
        low = rows.entry.min()
    loads = np.column_stack([np.maximum(steps.lower, low), steps.upper]).ravel()
    risks = np.concatenate([[start, start], np.repeat(steps.risk, 2)])
    ax.plot([low, *loads, high], to_height(risks), color=colour, linewidth=0.9, label=label)


def comparable_steps(analysis: Analysis) -> tuple[Steps, float, str]:
    """The non-parametric curve of the risk that is reported, with the risk at which it starts and its label.

    Where all specimens entered late, only the fitted curve can say how many had failed by the first entry.
    """
    rows = analysis.model.rows
    steps, start, label = turnbull(rows), 0.0, "non-parametric"
    if analysis.model.has(Feature.BACKGROUND) and not (rows.entry is not None and np.isfinite(rows.entry).all()):
        for estimator in analysis.estimators[-1:]:
            band = Band.POSTERIOR if estimator is Estimator.POSTERIOR else Band.WALD
            background, label = share_limits(analysis, "background", band)[0], f"{label}, less background"
            steps = steps._replace(risk=np.maximum(steps.risk - background, 0.0) / (1 - background))
    if rows.entry is not None and np.isfinite(rows.entry).all():
        label = "non-parametric, from entry"
        for estimator in analysis.estimators[-1:]:
            start = float(analysis.central_risk(estimator, rows.entry.min(keepdims=True))[0])
    return steps._replace(risk=start + (1 - start) * steps.risk), start, label


def _draw_specimens(analysis: Analysis, ax: Axes, loads: Array, is_log: bool) -> None:
    """Specimens too near each other to be told apart share a mark, with their number beside it."""
    rows = analysis.model.rows
    kinds = kinds_of(rows.lower, rows.upper)
    places = loads_of(rows.lower, rows.upper)
    position = (lambda load: np.log(np.maximum(load, loads[0]))) if is_log else np.asarray
    slots = np.round(
        (position(places) - position(loads[0])) / (position(loads[-1]) - position(loads[0])) * _SLOTS
    ).astype(int)
    crowding = style.SIZE[0] / style.inches_of(ax)[0]
    table = pd.DataFrame({"kind": kinds, "slot": slots, "load": places, "count": rows.weight})
    for kind, (label, marker) in _MARKS.items():
        marks = table[table["kind"] == kind].groupby("slot").agg(load=("load", "mean"), count=("count", "sum"))
        if not len(marks):
            continue
        height, side = (_BOTTOM, -1) if kind == UNINJURED else (_TOP, 1)
        face = {INJURED: style.INK, UNINJURED: "white", EXACT: style.AMBER}[kind]
        ax.plot(
            marks["load"],
            np.full(len(marks), height),
            marker,
            color=style.INK,
            markerfacecolor=face,
            markersize=5,
            markeredgewidth=0.8,
            label=label,
            clip_on=False,
            transform=_stage(ax),
        )
        written: list[int] = []
        for slot, (load, count) in marks[marks["count"] > 1].sort_values("count", ascending=False).iterrows():
            if all(abs(slot - other) > (2 + 3.2 * len(f"{count:.0f}")) * crowding for other in written):
                written.append(slot)
                ax.text(
                    load,
                    height + side * 0.045,
                    f"{count:.0f}",
                    ha="center",
                    va="center",
                    fontsize=7,
                    transform=_stage(ax),
                )
    if rows.entry is not None:
        entries = np.unique(rows.entry[np.isfinite(rows.entry)])
        shown = entries[:: len(entries) // _SLOTS + 1]
        ax.plot(
            shown,
            np.full(len(shown), _BOTTOM / 3),
            "|",
            color=style.GREY,
            markersize=5,
            label="entry",
            transform=_stage(ax),
        )
    spans = rows.take(np.flatnonzero(kinds == INTERVAL)[:: len(rows) // 300 + 1])
    for at, (lower, upper, count) in enumerate(zip(spans.lower, spans.upper, spans.weight, strict=True)):
        height = 1.095 + 0.015 * (at % 4)
        ax.plot(
            [lower, upper],
            [height] * 2,
            "|-",
            color="#009e73",
            linewidth=1.2,
            markersize=4,
            label=None if at else "interval",
            transform=_stage(ax),
        )
        if count > 1 and len(spans) <= 30:
            ax.annotate(
                f"{count:.0f}",
                (upper, height),
                xycoords=_stage(ax),
                xytext=(3, 0),
                textcoords="offset points",
                va="center",
                fontsize=7,
            )


def _draw_tally(analysis: Analysis, ax: Axes) -> None:
    """The number of specimens in each load interval, in boxes under the curve, as in the 1984 paper."""
    low, high = ax.get_xlim()
    rows, boxes = analysis.model.rows, 4 if style.is_narrow(ax) else 7
    locator = (
        LogLocator(numticks=boxes + 1) if ax.get_xscale() == "log" else MaxNLocator(boxes, steps=[1, 2, 2.5, 5, 10])
    )
    ticks = np.asarray(locator.tick_values(low, high))
    edges = np.array([low, *ticks[(ticks > low) & (ticks < high)], high])
    counts = np.bincount(np.searchsorted(edges[1:-1], loads_of(rows.lower, rows.upper)), rows.weight, len(edges) - 1)
    for (left, right), count in zip(pairwise(edges), counts, strict=True):
        ax.fill_between(
            [left, right],
            _TALLY - 0.045,
            _TALLY + 0.025,
            facecolor="white",
            edgecolor="#b9c0c9",
            linewidth=0.6,
            transform=_stage(ax),
        )
        share = np.diff(ax.transLimits.transform(ax.transScale.transform([(left, 0), (right, 0)]))[:, 0]).item()
        if count:
            label = f"n = {count:,.0f}" if share * style.inches_of(ax)[0] > 0.6 else f"{count:,.0f}"
            middle = np.sqrt(left * right) if ax.get_xscale() == "log" else (left + right) / 2
            ax.text(
                middle,
                _TALLY - 0.012,
                label,
                ha="center",
                va="center",
                fontsize=7.5,
                color="#56606e",
                transform=_stage(ax),
            )
