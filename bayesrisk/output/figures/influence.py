"""Figures of influence. Flagged specimens are named."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from bayesrisk._errors import InputError, unknown
from bayesrisk._words import percent
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.posterior_questions import loo_curves
from bayesrisk.analysis.specimen_influence import influence_of, most_influential, reported_influence
from bayesrisk.model.covariates import Point
from bayesrisk.model.methods import Estimator
from bayesrisk.output.curves import curve_on_grid, shown_loads, shown_range, top_risk
from bayesrisk.output.figures import style

# The share of the largest effect under which a specimen has none to speak of.
_MATERIAL = 0.25
_MOST_NAMED = 6
_MOST_CURVES = 40
_MOST_POINTS = 3000


def _name(line: pd.Series) -> str:
    return line["label"] if isinstance(line["label"], str) and line["label"] else f"row {line['row']}"


def _is_flagged(table: pd.DataFrame) -> pd.Series:
    """For its effect. A flag on how that was measured, such as a high Pareto k, counts only if there is an effect."""
    shifts = table["loo_shift"].abs()
    has_effect = table["flags"].map(lambda flags: not {"dfbetas", "mle-vanishes"}.isdisjoint(flags))
    return has_effect.astype(bool) | (table["flags"].map(bool) & (shifts > _MATERIAL * shifts.max()))


def _flagged(table: pd.DataFrame) -> pd.DataFrame:
    return most_influential(table[_is_flagged(table)], _MOST_NAMED)


def _needs(analysis: Analysis, classical: bool = False, loo: bool = False) -> None:
    if classical and not analysis.classical_influence:
        raise InputError(f"This figure needs the MLE. {analysis.estimate.reason}")
    if loo and not analysis.loo:
        raise InputError("This figure needs leave-one-out. Fit with the posterior, on a table that is not too large.")


def _effect(analysis: Analysis, risk: float) -> str:
    quantity = style.literal(f"log {analysis.words.name}") if analysis.on_log_axis else style.load_name(analysis)
    return f"change in {quantity} at {percent(risk)} risk"


def plot_influence(analysis: Analysis, ax: Axes, *, risk: float | None = None, at: Point | None = None) -> Axes:
    """Deletion against the leave-one-out shift; without a posterior, against the empirical influence."""
    _needs(analysis, classical=True)
    target = analysis.target(risk, at)
    table = most_influential(influence_of(analysis, target), _MOST_POINTS)
    vanishes = np.isinf(table["deletion"])
    table["x"] = table["deletion"].fillna(table["one_step"]).where(~vanishes, table["empirical"])
    table["y"] = table["loo_shift" if analysis.loo else "empirical"]
    ax.axline((0, 0), slope=1, color=style.GREY, linewidth=0.8, linestyle=":", label="equal effect")
    ax.margins(0.12)
    flagged = _is_flagged(table)
    for chosen, marker, colour, label in (
        (~flagged, "o", style.BLUE, "specimen"),
        (flagged & ~vanishes, "s", style.RED, "flagged"),
        (vanishes, "X", style.INK, "no MLE without it (at its empirical influence)"),
    ):
        if chosen.any():
            ax.plot(table["x"][chosen], table["y"][chosen], marker, color=colour, alpha=0.85, label=label)
    style.name_points(ax, ((_name(line), line["x"], line["y"]) for _, line in _flagged(table).iterrows()))
    ax.set(xlabel="deletion", ylabel="leave-one-out shift" if analysis.loo else "empirical influence")
    style.entitle(ax, analysis.point(at), f"{_effect(analysis, target.risk)}: with minus without")
    style.legend_below(ax, 4)
    return ax


def _stems(ax: Axes, table: pd.DataFrame, column: str, named: pd.Series) -> None:
    table = table.loc[table[column].dropna().abs().nlargest(_MOST_POINTS).index]
    values = table[column].clip(upper=3.0)
    named = named[table.index]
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


def plot_pareto_k(analysis: Analysis, ax: Axes) -> Axes:
    _needs(analysis, loo=True)
    assert analysis.loo
    table = reported_influence(analysis)
    limit = analysis.loo.k_limit
    _stems(ax, table, "pareto_k", (table["pareto_k"] > limit) & _is_flagged(table))
    ax.axhline(limit, color=style.RED, linestyle="--", linewidth=1, label=f"limit, {limit:.2g}")
    ax.set_ylabel("Pareto k")
    style.legend_below(ax)
    return ax


def plot_curvature(analysis: Analysis, ax: Axes, *, column: str = "curvature_case") -> Axes:
    _needs(analysis, classical=True)
    assert analysis.classical_influence
    if column not in analysis.classical_influence.curvatures:
        raise unknown("curvature", column, analysis.classical_influence.curvatures)
    table = reported_influence(analysis)
    size = table[column].abs()
    _stems(ax, table, column, (size > 1.7 / np.sqrt(analysis.data.specimens)) & (size > size.max() / 4))
    ax.set_ylabel(style.literal(f"l_max ({column})"))
    ax.set_title(f"C_max = {analysis.classical_influence.curvatures[column].maximum:.3g}", fontsize=10)
    return ax


def plot_loo_curves(analysis: Analysis, ax: Axes, *, at: Point | None = None) -> Axes:
    """The fan of posterior curves, each without one specimen."""
    _needs(analysis, loo=True)
    x = analysis.x_at(at)
    table = most_influential(reported_influence(analysis), _MOST_CURVES)
    loads = shown_loads(analysis, 61, x)
    named = list(_flagged(table).index)
    style.risk_axes(ax, analysis, loads, shown_range(analysis, x).is_log, top_risk(analysis))
    curves = loo_curves(analysis, table.index.to_numpy(), loads, x, 0.5)["estimate"].to_numpy().reshape(len(table), -1)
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
    whole = curve_on_grid(analysis, Estimator.POSTERIOR, loads, at)
    ax.plot(loads, whole, color=style.BLUE, linewidth=2.4, label="all data")
    style.entitle(ax, analysis.point(at))
    style.legend_below(ax)
    return ax
