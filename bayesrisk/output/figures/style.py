"""What all figures share. Colours are Okabe and Ito's; line styles and fills tell the same apart in grey."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, PercentFormatter
from matplotlib.transforms import Bbox, BboxTransformFrom

from bayesrisk._types import Array
from bayesrisk._words import number, percent
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.model.methods import Band

BLUE = "#0072b2"
RED = "#b34700"
GREY = "#7a828c"
INK = "#1c2430"
COLOURS = (BLUE, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", INK)
DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)))
MARKERS = ("o", "s", "^", "D", "v", "P")
SIZE = (7.0, 4.6)

_BAND_NAMES = {
    Band.WALD: "MLE, Wald",
    Band.WALD_SIMULTANEOUS: "MLE, Wald, simultaneous",
    Band.CHENG_ILES: "MLE, Cheng–Iles",
    Band.PROFILE: "MLE, profile",
    Band.PROFILE_SIMULTANEOUS: "MLE, profile, simultaneous",
    Band.BOOTSTRAP: "MLE, bootstrap",
    Band.POSTERIOR: "posterior, credible",
    Band.POSTERIOR_SIMULTANEOUS: "posterior, credible, simultaneous",
}

# As shares of the axes.
_MARKER_RADIUS, _LETTER_WIDTH, _LETTER_HEIGHT = 0.009, 0.012, 0.035


def axes_for(ax: Axes | None) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=SIZE, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def detached_axes() -> Axes:
    """Axes that pyplot does not know of, so that no window opens and nothing needs closing."""
    return Figure(figsize=SIZE, layout="constrained").add_subplot()


def figure_around(ax: Axes) -> Figure:
    """The figure of axes that `detached_axes` made."""
    assert isinstance(ax.figure, Figure)
    return ax.figure


def literal(text: object) -> str:
    """User text, kept from being read as mathematics."""
    return str(text).replace("$", r"\$")


def load_name(analysis: Analysis) -> str:
    return literal(analysis.load_name)


def band_name(band: Band) -> str:
    return _BAND_NAMES[band]


def series_style(place: int) -> dict[str, Any]:
    return {"color": COLOURS[place % len(COLOURS)], "linestyle": DASHES[place % len(DASHES)]}


def risk_axes(ax: Axes, analysis: Analysis, loads: Array, is_log: bool) -> None:
    ax.set_xscale("log" if is_log else "linear")
    ax.set(xlim=(loads[0], loads[-1]), ylim=(-0.02, 1.02), xlabel=load_name(analysis), ylabel="risk")
    ax.set_yticks([0, 0.25, 0.5, 0.75, 1])
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.grid(axis="y", color="#e3e7ec", linewidth=0.7)
    ax.set_axisbelow(True)


def plain_log_labels(axis: Axis) -> None:
    """Ordinary numbers on a logarithmic axis that spans few decades."""
    low, high = axis.get_view_interval()
    if axis.get_scale() == "log" and high < 1e4 * low:
        steps = (1, 1.5, 2, 3, 4, 5, 7) if high < 15 * low else (1, 2, 5)
        axis.set_major_locator(LogLocator(subs=steps) if high > 2.5 * low else MaxNLocator(6))
        axis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
        axis.set_minor_formatter(NullFormatter())


def draw_band(ax: Axes, loads: Array, limits: Array, band: Band, level: float, dash: object = "--") -> None:
    """A credible band is filled, and a confidence band outlined."""
    label = f"{band_name(band)} {percent(level)}"
    if band.is_credible:
        ax.fill_between(
            loads, limits[1], limits[2], color=BLUE, alpha=0.2 if level > 0.7 else 0.35, linewidth=0, label=label
        )
    else:
        ax.plot(loads, limits[1], loads, limits[2], color=RED, linestyle=dash, linewidth=1.1)[0].set_label(label)


def legend_below(ax: Axes, columns: int = 3) -> None:
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=columns, frameon=False, fontsize=8.5)


def name_points(ax: Axes, points: Iterable[tuple[str, float, float]]) -> None:
    """A name goes to the first side of its point where it covers no marker, stem or earlier name; or is left out."""
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    to_shares = BboxTransformFrom(Bbox.from_extents(left, bottom, right, top))
    markers = [point for line in ax.lines if line.get_marker() != "None" for point in np.asarray(line.get_xydata())]
    stems = [stem.vertices for each in ax.collections for stem in each.get_paths()]
    taken = [
        *(Bbox([point, point]).transformed(to_shares).padded(_MARKER_RADIUS) for point in markers),
        *(Bbox(stem).transformed(to_shares) for stem in stems),
    ]
    for name, x, y in points:
        for across, up in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            corner = to_shares.transform((x, y)) + 1.2 * _MARKER_RADIUS * np.array([across, up])
            place = Bbox([corner, corner + np.array([_LETTER_WIDTH * len(name) * across, _LETTER_HEIGHT * up])])
            if place.xmin > 0 and not any(map(place.overlaps, taken)):
                taken.append(place)
                sides: dict[str, Any] = {"ha": "left" if across > 0 else "right", "va": "bottom" if up > 0 else "top"}
                offset = (4 * across, 4 * up)
                ax.annotate(literal(name), (x, y), offset, textcoords="offset points", fontsize=8.5, **sides)
                break
