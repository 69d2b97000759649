"""Figures of a simulation."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from bayesrisk._words import percent
from bayesrisk.analysis.options import GRADES
from bayesrisk.model.methods import Band
from bayesrisk.output.figures import style
from bayesrisk.planning.performance import Performance


def plot_simulation(performance: Performance, ax: Axes, kind: str) -> Axes:
    if kind == "g":
        for number, size in enumerate(performance.sizes):
            values = performance.koch_g_values(size)
            label = f"{size} specimens; {np.isnan(values).mean():.0%} without MLE"
            known = np.sort(values[np.isfinite(values)])
            ax.step(
                known,
                np.arange(1, len(known) + 1) / len(values),
                where="post",
                label=label,
                **style.series_style(number),
            )
        ax.set(xlabel="G", ylabel="share of all series with G up to this", ylim=(0, 1.02))
    else:
        _draw_measure(performance, ax, kind)
    style.legend_below(ax, 2 if kind == "g" else 4)
    return ax


def _draw_measure(performance: Performance, ax: Axes, kind: str) -> None:
    """Sample sizes run along the axis, within each risk."""
    table = performance.table
    options = performance.plan.options
    bands = performance.plan.bands
    sizes = performance.sizes
    for block, risk in enumerate(options.risks):
        places = block * (len(sizes) + 0.6) + np.arange(len(sizes))
        for number, band in enumerate(bands):
            lines = table[(table["risk"] == risk) & (table["method"] == band.value)]
            values = lines[kind].replace(np.inf, np.nan)
            errors = 2 * lines["coverage_error"] if kind == "coverage" else None
            ax.errorbar(
                places + 0.12 * (number - (len(bands) - 1) / 2),
                values,
                errors,
                marker=style.MARKERS[number % 6],
                linewidth=1,
                label=None if block else band.value,
                **style.series_style(0 if band is Band.POSTERIOR else number + 1),
            )
        ax.text(places.mean(), 1.01, f"{percent(risk)} risk", ha="center", transform=ax.get_xaxis_transform())
    ticks = [block * (len(sizes) + 0.6) + at for block in range(len(options.risks)) for at in range(len(sizes))]
    ax.set_xticks(ticks, [str(size) for size in sizes] * len(options.risks))
    ax.set(xlabel="specimens", xlim=(-0.7, ticks[-1] + 0.7))
    if kind == "coverage":
        ax.axhline(options.level, color=style.GREY, linestyle=":", label="stated level")
        ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        ax.set_ylabel("coverage, of series with an answer (± 2 SE)")
        return
    for limit, grade in zip(options.grade_limits, GRADES, strict=False):
        ax.axhline(limit, color=style.GREY, linestyle=":", linewidth=0.8)
        ax.text(
            1.0,
            limit,
            grade,
            ha="right",
            va="top",
            fontsize=8,
            color=style.GREY,
            transform=ax.get_yaxis_transform(),
        )
    ax.set(
        ylabel="median (upper − lower) / estimate",
        ylim=(0, min(ax.get_ylim()[1], 3 * options.grade_limits[-1])),
    )
