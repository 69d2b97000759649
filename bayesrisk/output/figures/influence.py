"""Figures of influence. Flagged specimens are named."""

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from bayesrisk._errors import InputError, unknown
from bayesrisk._words import percent
from bayesrisk.analysis import parts
from bayesrisk.analysis.answers import loo_curves
from bayesrisk.analysis.state import State
from bayesrisk.analysis.whatif import central_risk
from bayesrisk.model.covariates import Point
from bayesrisk.output.curves import shown_loads, shown_range
from bayesrisk.output.figures import style
from bayesrisk.output.figures.style import Axes

_MOST_NAMED = 6
_MOST_CURVES = 40
_MOST_POINTS = 3000


def _name(line: pd.Series) -> str:
    return line["label"] if isinstance(line["label"], str) and line["label"] else f"row {line['row']}"


def _flagged(table: pd.DataFrame) -> pd.DataFrame:
    return parts.most_influential(table[table["flags"].map(bool)], _MOST_NAMED)


def _needs(state: State, classical: bool = False, loo: bool = False) -> None:
    if classical and not state.classical:
        raise InputError(f"This figure needs the MLE. {state.estimate.reason}")
    if loo and not state.loo:
        raise InputError("This figure needs leave-one-out. Fit with the posterior, on a table that is not too large.")


def _effect(state: State, risk: float) -> str:
    return f"change in {'log ' * state.model.curve.axis.log}{style.load_name(state)} at {percent(risk)} risk"


def plot_influence(state: State, ax: Axes, *, risk: float | None = None, at: Point | None = None) -> Axes:
    """Deletion against the leave-one-out shift; without a posterior, against the empirical influence."""
    _needs(state, classical=True)
    target = state.target(risk, at)
    table = parts.most_influential(parts.influence_of(state, target), _MOST_POINTS)
    vanishes = np.isinf(table["deletion"])
    table["x"] = table["deletion"].fillna(table["one_step"]).where(~vanishes, table["empirical"])
    table["y"] = table["loo_shift" if state.loo else "empirical"]
    ax.axline((0, 0), slope=1, color=style.GREY, linewidth=0.8, linestyle=":", label="equal effect")
    ax.margins(0.12)
    flagged = table["flags"].map(bool)
    for chosen, marker, colour, label in (
        (~flagged, "o", style.BLUE, "specimen"),
        (flagged & ~vanishes, "s", style.RED, "flagged"),
        (vanishes, "X", style.INK, "no MLE without it (at its empirical influence)"),
    ):
        if chosen.any():
            ax.plot(table["x"][chosen], table["y"][chosen], marker, color=colour, alpha=0.85, label=label)
    style.name_points(ax, ((_name(line), line["x"], line["y"]) for _, line in _flagged(table).iterrows()))
    ax.set(xlabel="deletion", ylabel="leave-one-out shift" if state.loo else "empirical influence")
    ax.set_title(f"{_effect(state, target.risk)}: with minus without", fontsize=10)
    style.legend_below(ax, 4)
    return ax


def _stems(ax: Axes, table: pd.DataFrame, column: str, named: pd.Series) -> None:
    table = table.loc[table[column].dropna().abs().nlargest(_MOST_POINTS).index]
    values, named = table[column].clip(upper=3.0), named[table.index]
    ax.margins(0.08, 0.12)
    ax.vlines(table["row"], 0, values, color=style.GREY, linewidth=0.8)
    ax.plot(table["row"][~named], values[~named], "o", color=style.BLUE, markersize=4)
    ax.plot(table["row"][named], values[named], "s", color=style.RED, markersize=5)
    style.name_points(
        ax, ((_name(line), line["row"], values[at]) for at, line in table[named].head(_MOST_NAMED).iterrows())
    )
    ax.axhline(0, color=style.INK, linewidth=0.6)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlabel("row")


def plot_pareto_k(state: State, ax: Axes) -> Axes:
    _needs(state, loo=True)
    assert state.loo
    table, limit = parts.influence_part(state), state.loo.k_limit
    _stems(ax, table, "pareto_k", table["pareto_k"] > limit)
    ax.axhline(limit, color=style.RED, linestyle="--", linewidth=1, label=f"limit, {limit:.2g}")
    ax.set_ylabel("Pareto k")
    style.legend_below(ax)
    return ax


def plot_curvature(state: State, ax: Axes, *, column: str = "curvature_case") -> Axes:
    _needs(state, classical=True)
    assert state.classical
    if column not in state.classical.curvatures:
        raise unknown("curvature", column, state.classical.curvatures)
    table = parts.influence_part(state)
    size = table[column].abs()
    _stems(ax, table, column, (size > 1.7 / np.sqrt(state.setup.data.specimens)) & (size > size.max() / 4))
    ax.set_ylabel(style.literal(f"l_max ({column})"))
    ax.set_title(f"C_max = {state.classical.curvatures[column].maximum:.3g}", fontsize=10)
    return ax


def plot_loo_curves(state: State, ax: Axes, *, at: Point | None = None) -> Axes:
    """The fan of posterior curves, each without one specimen."""
    _needs(state, loo=True)
    x, table = state.setup.x_at(at), parts.most_influential(parts.influence_part(state), _MOST_CURVES)
    loads, named = shown_loads(state, 61, x), list(_flagged(table).index)
    style.risk_axes(ax, state, loads, shown_range(state, x)[2])
    curves = loo_curves(state, table.index.to_numpy(), loads, x, 0.5)["estimate"].to_numpy().reshape(len(table), -1)
    others = [risks for entry, risks in zip(table.index, curves, strict=True) if entry not in named]
    for number, risks in enumerate(others):
        ax.plot(loads, risks, color="#aab2bc", linewidth=0.7, label=None if number else "without another specimen")
    for number, entry in enumerate(named, 1):
        label = style.literal(f"without {_name(table.loc[entry])}")
        ax.plot(
            loads,
            curves[table.index.get_loc(entry)],
            linewidth=1.4,
            label=label,
            **style.series_style(number),
        )
    ax.plot(loads, central_risk(state, "posterior", loads, at), color=style.BLUE, linewidth=2.4, label="all data")
    style.legend_below(ax)
    return ax
