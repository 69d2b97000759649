"""The loads under each prior, side by side."""

import numpy as np
from matplotlib.axes import Axes

from bayesrisk._words import percent
from bayesrisk.analysis.document import reported_prior_comparison
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.prior_comparison import PROFILE, comparison_table
from bayesrisk.output.figures import style

# The axis reaches this share of the fit's own bands beyond them. A limit further out ends in an arrow.
_MARGIN = 0.5
_COLOURS = (style.BLUE, *style.COLOURS[2:])


def plot_priors(analysis: Analysis, ax: Axes) -> Axes:
    """A bar from the lower to the upper limit for each prior and risk, the fit's own first."""
    options, axis = analysis.options, analysis.model.curve.axis
    table = reported_prior_comparison(analysis)
    if table is None:
        table = comparison_table(analysis, np.array(options.risks), analysis.x_at(), options.level)
    table = table.dropna(subset="estimate")
    names, risks = list(table["prior"].unique()), list(table["risk"].unique())
    limits = np.clip(axis.g(table[["lower", "upper"]].to_numpy()), *axis.g(np.array(_widest(analysis))))
    own = limits[table["prior"] == names[0]]
    margin = _MARGIN * np.ptp(own)
    ends = np.clip([limits.min(), limits.max()], own.min() - margin, own.max() + margin)
    left, right = axis.load(ends + np.array([-0.03, 0.03]) * np.ptp(ends))
    for place, name in enumerate(names):
        lines = table[table["prior"] == name]
        heights = np.arange(len(risks)) + 0.7 * ((place + 0.5) / len(names) - 0.5)
        colour, dash = (style.RED, "--") if name == PROFILE else (_COLOURS[place], "-")
        lower, upper = np.clip(lines[["lower", "upper"]].to_numpy().T, left, right)
        ax.hlines(heights, lower, upper, colors=colour, linestyle=dash, linewidth=1.6)
        ax.plot(lines["estimate"], heights, style.MARKERS[place], color=colour, label=name, markersize=5.5)
        for edge, is_beyond, arrow in ((left, lines["lower"] < left, "<"), (right, lines["upper"] > right, ">")):
            ax.plot(np.full(is_beyond.sum(), edge), heights[is_beyond], arrow, color=colour, clip_on=False)
    ax.set_xscale("log" if axis.log else "linear")
    ax.set(xlim=(left, right), ylim=(len(risks) - 0.5, -0.5), ylabel="risk")
    ax.set_xlabel(f"{style.load_name(analysis)}, with {percent(options.level)} limits")
    ax.set_yticks(range(len(risks)), [percent(risk) for risk in risks])
    ax.grid(axis="x", color="#e3e7ec", linewidth=0.7)
    ax.set_axisbelow(True)
    style.entitle(ax, analysis.setup.at)
    style.plain_log_labels(ax.xaxis)
    style.legend_below(ax, len(names))
    return ax


def _widest(analysis: Analysis) -> tuple[float, float]:
    """The most that a figure can span."""
    return (1e-100, 1e100) if analysis.on_log_axis else (-1e100, 1e100)
