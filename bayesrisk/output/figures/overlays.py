"""Several curves in one figure: severities, what-if refits, covariate values, families."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk._words import percent
from bayesrisk.analysis.state import State
from bayesrisk.analysis.whatif import central_risk, shared_methods
from bayesrisk.model.covariates import Point, describe_point
from bayesrisk.output.curves import band_on_grid, drawn_methods, shown_loads, shown_range
from bayesrisk.output.figures import style
from bayesrisk.output.figures.curve import draw_steps
from bayesrisk.output.figures.style import Axes

if TYPE_CHECKING:
    from bayesrisk.analysis.comparison import Comparison
    from bayesrisk.analysis.result import Fit


def _overlay(ax: Axes, curves: Mapping[str, tuple[State, Point | None]]) -> Axes:
    """Each by its posterior if it has one, else by its MLE with its first band."""
    ranges = np.array([shown_range(state, state.setup.x_at(at)) for state, at in curves.values()])
    is_log, low, high = bool(ranges[:, 2].all()), ranges[:, 0].min(), ranges[:, 1].max()
    loads: Array = np.geomspace(low, high, 201) if is_log else np.linspace(low, high, 201)
    first, used = next(iter(curves.values()))[0], set()
    style.risk_axes(ax, first, loads, is_log)
    for number, (name, (state, at)) in enumerate(curves.items()):
        for method in ["posterior"] if state.priors else drawn_methods(state)[:1]:
            estimate, lower, upper = band_on_grid(state, method, loads, state.setup.x_at(at), state.options.level)
            line = ax.plot(loads, estimate, linewidth=2, label=style.literal(name), **style.series_style(number))[0]
            ax.fill_between(loads, lower, upper, color=line.get_color(), alpha=0.13, linewidth=0)
            used.add(f"{style.band_name(method)} {percent(state.options.level)}")
    ax.set_title("; ".join(sorted(used)) or "no curve exists", fontsize=10)
    style.legend_below(ax, 3 if max(map(len, curves)) < 25 else 2)
    return ax


def plot_fits(fits: Mapping[str, "Fit"], ax: Axes | None) -> Axes:
    return _overlay(style.axes_for(ax), {name: (fit._state, None) for name, fit in fits.items()})


def plot_what_if(state: State, ax: Axes, *, others: Mapping[str, "Fit"], name: str = "all data") -> Axes:
    return _overlay(ax, {name: (state, None), **{key: (fit._state, None) for key, fit in others.items()}})


def plot_covariates(state: State, ax: Axes, *, at: Sequence[Point] | Mapping[str, Any] | None = None) -> Axes:
    """`at` is a list of points, or one name with a list of values; by default the first covariate is varied."""
    setup = state.setup
    if not setup.at:
        raise InputError("This fit has no covariates to vary. Fit it with --covariates.")
    if at is None:
        name, levels = next(iter(setup.covariates.levels.items()))
        at = {
            name: levels[:7]
            if levels
            else np.unique(np.quantile(setup.variables[name], [0.1, 0.5, 0.9], method="nearest")).tolist()
        }
    points = (
        [{n: v} for n, values in at.items() for v in np.atleast_1d(values).tolist()] if isinstance(at, Mapping) else at
    )
    return _overlay(ax, {describe_point(point): (state, point) for point in points})


def plot_families(comparison: "Comparison", ax: Axes | None) -> Axes:
    ax, table = style.axes_for(ax), comparison.table
    best = comparison.fits[table["family"].iloc[0]]._state
    loads = shown_loads(best)
    style.risk_axes(ax, best, loads, shown_range(best)[2])
    if table["weight"].notna().all():
        average = comparison.risk_at(loads[loads >= 0] if comparison._first.model.curve.axis.log else loads)
        label = f"average, credible {percent(best.options.level)}"
        ax.fill_between(
            average["load"],
            average["lower"],
            average["upper"],
            color=style.GREY,
            alpha=0.2,
            linewidth=0,
            label=label,
        )
    for number, name in enumerate(table["family"]):
        state = comparison.fits[name]._state
        for method in shared_methods(state)[:1]:
            label = name + " (posterior)" * (method != "mle")
            ax.plot(
                loads,
                central_risk(state, method, loads),
                linewidth=1.3,
                label=label,
                **style.series_style(number),
            )
    if not best.model.curve.terms:
        draw_steps(best, ax)
        for (name, curve), marker in zip(comparison._older_curves.items(), "x+", strict=True):
            if not isinstance(curve, str):
                ax.plot(
                    loads,
                    curve.risk(loads),
                    color=style.INK,
                    linewidth=0.6,
                    marker=marker,
                    markevery=12,
                    markersize=4,
                    label=name,
                )
    style.legend_below(ax, 4)
    return ax
