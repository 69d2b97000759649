"""Figures of a survivor's curve, a forecast, a running series and a demonstration plan."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter
from scipy import special

from bayesrisk._words import counted, number, percent
from bayesrisk.analysis.survivors import why_no_limits
from bayesrisk.data.observations import loads_of
from bayesrisk.model.methods import Band, Estimator
from bayesrisk.output.figures import style
from bayesrisk.planning.demonstration import DemonstrationPlan, rounded_up
from bayesrisk.planning.programme import RunningSeries
from bayesrisk.studies.forecast import FleetForecast, runs_for
from bayesrisk.studies.survivor import SurvivorStudy

# A survivor's curve is drawn at so many loads, and its profile limits, which are costly, at every few of them.
_LOADS, _PROFILED_EVERY = 61, 4
# A forecast is drawn at so many horizons, if each can afford this many runs; and else at those that were asked for.
_HORIZONS, _RUNS = 24, 10_000


def plot_survivor(study: SurvivorStudy, ax: Axes) -> Axes:
    analysis, level = study.analysis, study.analysis.options.level
    risks = max(analysis.options.risks) * np.linspace(0, 1, 13)[1:] ** 2  # some may lie above a ceiling
    lives = study.lives(Band.POSTERIOR if analysis.has_posterior else Band.WALD, risks, level)[0]
    longest = lives.max(where=np.isfinite(lives), initial=0.0) or np.ptp(analysis.tested_range) or 1.0
    loads = study.given + 1.25 * longest * np.linspace(0, 1, _LOADS) ** 1.5
    first = max(study.given - 0.4 * longest, analysis.model.floor)
    whole = np.linspace(first, loads[-1], _LOADS)
    style.risk_axes(ax, analysis, whole, is_log=False)
    new = analysis.central_risk(analysis.estimators[-1], whole, study.at)
    ax.plot(whole, new, color=style.GREY, linestyle=":", label="a new specimen")
    if analysis.has_posterior:
        limits = study.risks(Band.POSTERIOR, loads, level)
        ax.plot(loads, limits[0], color=style.BLUE, linewidth=2, label="survivor, posterior")
        style.draw_band(ax, loads, limits, Band.POSTERIOR, level)
    if analysis.has_mle:
        limits = study.risks(Band.WALD, loads, level)
        ax.plot(loads, limits[0], color=style.RED, linewidth=1.4, label="survivor, MLE")
        if not analysis.is_average and not why_no_limits(analysis, Band.PROFILE):  # an average's take too long
            some = loads[::_PROFILED_EVERY]
            style.draw_band(ax, some, study.risks(Band.PROFILE, some, level), Band.PROFILE, level)
        elif not why_no_limits(analysis, Band.WALD):
            style.draw_band(ax, loads, limits, Band.WALD, level)
    if (highest := analysis.tested_range[1]) < loads[-1]:
        ax.axvspan(max(highest, first), loads[-1], color=style.GREY, alpha=0.1, linewidth=0, label="outside the data")
    ax.axvline(study.given, color=style.INK, linewidth=0.8)
    style.entitle(ax, study.at, style.literal(f"after surviving {analysis.words.amount(study.given)}"))
    style.legend_below(ax)
    return ax


def plot_forecast(forecast: FleetForecast, ax: Axes) -> Axes:
    table = forecast.table
    if runs_for(forecast.units) >= 4 * _RUNS:
        between = np.linspace(0, forecast.horizons.max(), _HORIZONS + 1)[1:]
        others = forecast.lines(np.setdiff1d(between, forecast.horizons), _RUNS)
        table = table.merge(others, how="outer").sort_values("horizon")
    limits = f"{percent(forecast.level)} prediction limits"
    for method, part in table.sort_values("horizon").groupby("method"):
        horizons, expected, lower, upper = (
            np.append(0.0, part[name]) for name in ("horizon", "expected", "lower", "upper")
        )
        asked = np.flatnonzero(np.isin(horizons, forecast.horizons)).tolist()
        if method == Estimator.POSTERIOR:
            ax.plot(
                horizons, expected, "-o", color=style.BLUE, linewidth=2, markevery=asked, label="posterior, expected"
            )
            ax.fill_between(horizons, lower, upper, color=style.BLUE, alpha=0.2, linewidth=0, label=f"its {limits}")
            continue
        ax.plot(
            horizons,
            expected,
            "-s",
            color=style.RED,
            linewidth=1.2,
            markersize=4,
            zorder=3,
            markevery=asked,
            label="MLE, expected",
        )
        if np.isfinite(upper[1:]).any():
            lines = ax.plot(horizons, lower, horizons, upper, color=style.RED, linestyle="--", linewidth=1.1)
            lines[0].set_label(f"its {limits}")
    ax.set(xlabel=f"further {style.load_name(forecast.analysis)}", xlim=(0, 1.02 * forecast.horizons.max()))
    ax.set_ylabel(f"failures among {counted(forecast.units.specimens, 'survivor')}")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    style.legend_below(ax, 2)
    return ax


def plot_programme(series: RunningSeries, ax: Axes) -> Axes:
    analysis, data, table = series.analysis, series.analysis.data, series.history
    for method, part in table.groupby("method"):
        limits = part[["estimate", "lower", "upper"]].replace([-np.inf, np.inf], np.nan).to_numpy().T
        style.draw_band(ax, part["specimens"], limits, Band(method), analysis.options.level)
        if method != Band.POSTERIOR:  # a stage may be the only one with an MLE
            ax.plot(part["specimens"], limits[1:].T, "_", color=style.RED, markersize=9)
    credible = table[table["method"] == Band.POSTERIOR]
    ax.plot(credible["specimens"], credible["estimate"], ".-", color=style.BLUE, linewidth=2, label="posterior median")

    order = np.argsort(data.row, kind="stable")
    places, loads = np.cumsum(data.count[order]), loads_of(data.lower, data.upper)[order]
    is_injured = np.isfinite(data.upper[order])
    marks: dict[str, Any] = {"color": style.INK, "markersize": 5, "linestyle": "none"}
    ax.plot(places[is_injured], loads[is_injured], marker="v", label="injured", **marks)
    ax.plot(places[~is_injured], loads[~is_injured], marker="^", markerfacecolor="white", label="uninjured", **marks)

    # The target, as today's band shrunk or stretched to it.
    estimate, lower, upper = credible.iloc[-1][["estimate", "lower", "upper"]]
    below = (estimate - lower) / (upper - lower) if np.isfinite(upper) else 0.5
    arms = series.target_width * estimate * np.array([[below], [1 - below]])
    beside = data.specimens + max(0.7, 0.04 * data.specimens)
    ax.errorbar([beside], [estimate], arms, fmt="none", color=style.COLOURS[2], capsize=4, label="target width")

    shown = np.array([*loads, estimate, lower, upper, estimate - arms[0, 0], estimate + arms[1, 0]], dtype=float)
    shown = shown[np.isfinite(shown) & ((shown > 0) | (not analysis.on_log_axis))]
    axis = analysis.model.curve.axis
    low, high = axis.g(shown.min()), axis.g(shown.max())
    ax.set_yscale("log" if analysis.on_log_axis else "linear")
    ax.set(
        xlabel="specimens tested, in the table's order",
        ylim=axis.load(np.array([low, high]) + 0.4 * (high - low) * np.array([-1, 1])),
    )
    ax.set_ylabel(f"{style.load_name(analysis)} at {percent(series.risk)} risk")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    style.entitle(ax, series.at)
    style.plain_log_labels(ax.yaxis)
    style.legend_below(ax)
    return ax


def plot_demonstration(plan: DemonstrationPlan, ax: Axes) -> Axes:
    """The operating characteristic of each plan."""
    aim = plan.aim
    risks = special.expit(special.logit(aim.safe_risk) + np.linspace(-6, 1.2, 121))
    for place, (method, test) in enumerate(sorted(plan.tests.items(), key=lambda each: each[0] is not plan.method)):
        label = f"{method}: {test.specimens:,.0f} to {rounded_up(test.load)}"
        chances = [plan.chance_to_pass(test, risk) for risk in risks]
        ax.plot(risks, chances, linewidth=1.3 if place else 2.2, label=label, **style.series_style(place))
    ax.plot([aim.safe_risk], [1 - aim.level], "o", color=style.INK, label="the limit, and 1 − level")
    ax.set(xscale="log", xlim=(risks[0], risks[-1]), ylim=(-0.02, 1.02), ylabel="chance of passing")
    ax.set_xlabel(f"true risk at {number(aim.safe_load, 6)}")
    ax.xaxis.set_major_formatter(lambda risk, _: percent(risk, 2))
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.grid(color="#e3e7ec", linewidth=0.7)
    style.legend_below(ax, 2)
    return ax


FIGURES: dict[type, dict[str, Callable[[Any, Axes], Axes]]] = {
    SurvivorStudy: {"survivor": plot_survivor},
    FleetForecast: {"forecast": plot_forecast},
    RunningSeries: {"programme": plot_programme},
    DemonstrationPlan: {"demonstration": plot_demonstration},
}
