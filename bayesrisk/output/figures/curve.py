"""The main figure: the specimens, the risk curve, and its bands."""

from collections.abc import Callable
from itertools import cycle, pairwise

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from bayesrisk import _limits
from bayesrisk._types import Array
from bayesrisk.analysis.options import Names, Numbers, bands_of, shares_of
from bayesrisk.analysis.state import State
from bayesrisk.analysis.tables import methods_of, tested_range
from bayesrisk.classical.nonparametric import turnbull
from bayesrisk.data.observations import EXACT, INJURED, INTERVAL, UNINJURED, kinds_of, loads_of
from bayesrisk.model.covariates import Point, describe_point
from bayesrisk.output.curves import band_on_grid, drawn_methods, shown_loads, shown_range
from bayesrisk.output.figures import style
from bayesrisk.output.figures.style import Axes

_TOP, _BOTTOM, _TALLY = 1.055, -0.055, -0.155
_MARKS = {INJURED: ("injured", "v"), UNINJURED: ("uninjured", "^"), EXACT: ("exact", "D")}
_SLOTS = 400


def plot_curve(
    state: State,
    ax: Axes,
    *,
    at: Point | None = None,
    level: Numbers | None = None,
    bands: Names | None = None,
) -> Axes:
    """By default the first classical band and the credible one. Several levels are drawn over each other."""
    x, usual = state.setup.x_at(at), drawn_methods(state)
    loads = _draw_stage(state, ax, x)
    methods = list(dict.fromkeys([*usual[:1], *usual[-1:]] if state.priors else usual[:1]))
    methods = methods if bands is None else methods_of(state, bands_of(bands))
    dashes, estimates = cycle(style.DASHES[1:]), {}
    for each in shares_of(state.options.level if level is None else level, "level"):
        for method in methods:
            band, is_credible = band_on_grid(state, method, loads, x, each), method.startswith("posterior")
            estimates[is_credible] = band[0]
            if not np.isnan(band[1]).all():
                style.draw_band(ax, loads, band, method, each, None if is_credible else next(dashes))
    if True in estimates:
        ax.plot(loads, estimates[True], color=style.BLUE, linewidth=2.6, label="posterior median")
    if False in estimates:
        ax.plot(loads, estimates[False], color=style.RED, linewidth=1.3, label="MLE")
    if state.setup.at:
        point = describe_point(state.setup.covariates.point(state.setup.at, at))
        ax.set_title(style.literal(f"curve at {point}; all specimens shown"), fontsize=10)
    style.legend_below(ax, 4)
    return ax


def plot_stage(state: State) -> tuple[Figure, dict[str, float]]:
    """The figure without its curves, for the report to draw on; and where its axes lie, in points."""
    ax = style.axes_for(style.detached_axes())
    loads, figure = _draw_stage(state, ax, state.setup.x_at()), ax.figure
    style.legend_below(ax, 6)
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


def _draw_stage(state: State, ax: Axes, x: Array) -> Array:
    loads, is_log = shown_loads(state, x=x), shown_range(state, x)[2]
    style.risk_axes(ax, state, loads, is_log)
    ax.set_ylim(-0.2, 1.15)
    low, high = tested_range(state)
    spans = [span for span in ((loads[0], low), (high, loads[-1])) if span[0] < span[1]]
    for at, span in enumerate(spans):
        ax.axvspan(*span, color="#f0f1f3", linewidth=0, zorder=0, label=None if at else "not tested")
        ax.axvspan(*span, 0.2 / 1.35, 1.2 / 1.35, color="white", alpha=0.3, linewidth=0, zorder=2.4)
    _draw_specimens(state, ax, loads, is_log)
    _draw_tally(state, ax)
    if not state.model.curve.terms:
        draw_steps(state, ax)
    return loads


def draw_steps(state: State, ax: Axes, scale: Callable[[Array], Array] = np.asarray) -> None:
    """Where the data cannot place a step, the line crosses that stretch at a slant."""
    rows, (low, high) = state.model.rows, tested_range(state)
    if not rows.is_binary and len(rows) > _limits.NONPARAMETRIC_STEPS:
        return
    steps = turnbull(rows)
    loads = np.column_stack([np.maximum(steps.lower, low), steps.upper]).ravel()
    risks = np.concatenate([[0.0], np.repeat(steps.risk, 2)])
    ax.plot(
        [low, *loads, high],
        scale(np.append(0.0, risks)),
        color=style.GREY,
        linewidth=0.9,
        label="non-parametric",
    )


def _draw_specimens(state: State, ax: Axes, loads: Array, is_log: bool) -> None:
    """Specimens too near each other to be told apart share a mark, with their number beside it."""
    rows = state.model.rows
    kinds, places = kinds_of(rows.lower, rows.upper), loads_of(rows.lower, rows.upper)
    scale = (lambda load: np.log(np.maximum(load, loads[0]))) if is_log else np.asarray
    slots = np.round((scale(places) - scale(loads[0])) / (scale(loads[-1]) - scale(loads[0])) * _SLOTS).astype(int)
    table = pd.DataFrame({"kind": kinds, "slot": slots, "load": places, "count": rows.weight})
    for kind, (label, marker) in _MARKS.items():
        marks = table[table["kind"] == kind].groupby("slot").agg(load=("load", "mean"), count=("count", "sum"))
        if not len(marks):
            continue
        height, side = (_BOTTOM, -1) if kind == UNINJURED else (_TOP, 1)
        face = {INJURED: style.INK, UNINJURED: "white", EXACT: "#e69f00"}[kind]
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
        )
        written: list[int] = []
        for slot, (load, count) in marks[marks["count"] > 1].sort_values("count", ascending=False).iterrows():
            if all(abs(slot - other) > 2 + 3.2 * len(f"{count:.0f}") for other in written):
                written.append(slot)
                ax.text(load, height + side * 0.045, f"{count:.0f}", ha="center", va="center", fontsize=7)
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
        )
        if count > 1 and len(spans) <= 30:
            ax.annotate(
                f"{count:.0f}",
                (upper, height),
                xytext=(3, 0),
                textcoords="offset points",
                va="center",
                fontsize=7,
            )


def _draw_tally(state: State, ax: Axes) -> None:
    """The number of specimens in each load interval, in boxes under the curve, as in the 1984 paper."""
    (low, high), rows = ax.get_xlim(), state.model.rows
    locator = LogLocator(numticks=8) if ax.get_xscale() == "log" else MaxNLocator(7, steps=[1, 2, 2.5, 5, 10])
    ticks = locator.tick_values(low, high)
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
        )
        if count:
            middle = np.sqrt(left * right) if ax.get_xscale() == "log" else (left + right) / 2
            ax.text(
                middle,
                _TALLY - 0.012,
                f"n = {count:,.0f}",
                ha="center",
                va="center",
                fontsize=7.5,
                color="#56606e",
            )
