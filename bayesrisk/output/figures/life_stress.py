"""The life–stress plot: the loads at the reported risks against one covariate, with the specimens."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, NullLocator, ScalarFormatter

from bayesrisk._errors import InputError
from bayesrisk._words import percent
from bayesrisk.analysis.answer import limits_name
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.tables import load_limits
from bayesrisk.data.observations import INJURED, UNINJURED, kinds_of, loads_of
from bayesrisk.model.covariates import describe_point
from bayesrisk.output.curves import main_band, shown_range, stress_of
from bayesrisk.output.figures import style

_VALUES = 13
_MOST_MARKS = 2_000


def plot_life_stress(analysis: Analysis, ax: Axes, *, covariate: str | None = None) -> Axes:
    """The band is that of the lowest risk. Under `arrhenius` or `log`, the axis makes the lines straight."""
    setup, options = analysis.setup, analysis.options
    name, band = covariate or stress_of(analysis) or "", main_band(analysis)
    if name not in setup.at or isinstance(setup.at[name], str) or band is None:
        raise InputError(
            "The life-stress figure needs a curve with a covariate that is a number. Fit with --covariates."
        )
    reported = [float(point[name]) for point in setup.points]
    known = np.append(setup.variables[name], reported)
    values = np.linspace(known.min(), known.max(), _VALUES)
    risks = np.sort(analysis.reached_risks)
    limits = np.array(
        [load_limits(analysis, band, risks, analysis.x_at({name: each}), options.level) for each in values]
    )
    _set_scales(analysis, ax, name)
    for at, risk in enumerate(risks):
        dash = style.DASHES[at % len(style.DASHES)]
        ax.plot(values, limits[:, 0, at], color=style.INK, linestyle=dash, linewidth=1.4, label=f"{percent(risk)} risk")
        if not at:
            label = f"its {percent(options.level)} {limits_name(band)} band"
            ax.fill_between(values, *limits[:, 1:, 0].T, color=style.BLUE, alpha=0.2, linewidth=0, label=label)
    _draw_specimens(analysis, ax, name)
    for value in reported:
        ax.axvline(value, color=style.GREY, linewidth=0.6, linestyle=":")
    ax.set(xlabel=style.literal(name), ylabel=style.load_name(analysis))
    if others := {key: value for key, value in setup.at.items() if key != name}:
        ax.set_title(style.literal(f"lines at {describe_point(others)}; all specimens shown"), fontsize=10)
    style.plain_log_labels(ax.yaxis)
    style.legend_below(ax)
    return ax


def _set_scales(analysis: Analysis, ax: Axes, name: str) -> None:
    terms = [term.replace("`", "") for term in analysis.model.curve.columns.terms]
    ax.set_yscale(
        "log" if analysis.on_log_axis and (analysis.words.is_life or shown_range(analysis).is_log) else "linear"
    )
    if f"arrhenius({name})" in terms:
        ax.set_xscale("function", functions=(lambda t: -1 / (t + 273.15), lambda x: -1 / np.minimum(x, -1e-9) - 273.15))
    elif any(f"{log}({name})" in terms for log in ("log", "log10", "log2")):
        ax.set_xscale("log")
        ax.xaxis.set(major_locator=MaxNLocator(6), major_formatter=ScalarFormatter(), minor_locator=NullLocator())


def _draw_specimens(analysis: Analysis, ax: Axes, name: str) -> None:
    """A triangle points to where the threshold lies."""
    data = analysis.data
    loads, kinds = loads_of(data.lower, data.upper), kinds_of(data.lower, data.upper)
    is_shown = (loads > analysis.model.floor) & (np.arange(len(data)) % (len(data) // _MOST_MARKS + 1) == 0)
    for chosen, marker, face, label in (
        (kinds == INJURED, "v", style.INK, "injured"),
        (kinds == UNINJURED, "^", "white", "uninjured"),
        (~np.isin(kinds, (INJURED, UNINJURED)), "D", style.AMBER, "measured"),
    ):
        if (chosen := chosen & is_shown).any():
            places = analysis.setup.variables[name][chosen], loads[chosen]
            ax.plot(*places, marker, label=label, color=style.INK, markerfacecolor=face, markeredgewidth=0.8, ms=5)
