"""What all figures share. Colours are Okabe and Ito's; line styles and fills tell the same apart in grey."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from matplotlib.transforms import Bbox, BboxTransformFrom, ScaledTranslation

from bayesrisk._types import Array
from bayesrisk._words import number, percent
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.model.covariates import Point, describe_point
from bayesrisk.model.methods import Band

BLUE = "#0072b2"
RED = "#b34700"
GREY = "#7a828c"
AMBER = "#e69f00"
INK = "#1c2430"
COLOURS = (BLUE, "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", INK)
DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)))
MARKERS = ("o", "s", "^", "D", "v", "P")
SIZE = (7.0, 4.6)
# A letter's mean width, as a share of the size of its type.
LETTER = 0.53
_NARROW = 5.0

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


def size_of(analysis: Analysis | None) -> tuple[float, float]:
    return (analysis and analysis.options.figure_size) or SIZE


def axes_for(ax: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def detached_axes(size: tuple[float, float] = SIZE) -> Axes:
    """Axes that pyplot does not know of, so that no window opens and nothing needs closing."""
    return Figure(figsize=size, layout="constrained").add_subplot()


def figure_around(ax: Axes) -> Figure:
    """The figure of axes that `detached_axes` made."""
    assert isinstance(ax.figure, Figure)
    return ax.figure


def inches_of(ax: Axes) -> tuple[float, float]:
    """The room that the axes have with their labels: their share of the figure."""
    spec, box = ax.get_subplotspec(), ax.figure.bbox
    rows, columns = spec.get_gridspec().get_geometry() if spec else (1, 1)
    return box.width / ax.figure.dpi / columns, box.height / ax.figure.dpi / rows


def is_narrow(ax: Axes) -> bool:
    """As in a journal's column."""
    return inches_of(ax)[0] < _NARROW


def literal(text: object) -> str:
    """User text, kept from being read as mathematics."""
    return str(text).replace("$", r"\$")


def load_name(analysis: Analysis) -> str:
    return literal(analysis.words.label)


def band_name(band: Band) -> str:
    return _BAND_NAMES[band]


def series_style(place: int) -> dict[str, Any]:
    return {"color": COLOURS[place % len(COLOURS)], "linestyle": DASHES[place % len(DASHES)]}


def risk_axes(ax: Axes, analysis: Analysis, loads: Array, is_log: bool, top: float = 1.0) -> None:
    ax.set_xscale("log" if is_log else "linear")
    ax.set(
        xlim=(loads[0], loads[-1]),
        ylim=(-0.02 * top, 1.02 * top),
        xlabel=load_name(analysis),
        ylabel=literal(analysis.words.risk),
    )
    ax.set_yticks(np.linspace(0, top, 5), [percent(tick) for tick in np.linspace(0, top, 5)])
    if not is_log:
        ax.ticklabel_format(axis="x", useOffset=False, useMathText=True)
    ax.grid(axis="y", color="#e3e7ec", linewidth=0.7)
    ax.set_axisbelow(True)


def entitle(ax: Axes, point: Point, title: str = "") -> None:
    """A figure leaves its report, so its title says which values of the covariates it is for."""
    where = literal(f"at {describe_point(point)}") if point else ""
    ax.set_title(", ".join(filter(None, [title, where])), fontsize=10)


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


def draw_series(ax: Axes, loads: Array, limits: Array, name: str, place: int) -> None:
    """One of several curves. Its band has edges with the curve's own dashes, which tell them apart in grey."""
    own = series_style(place)
    ax.plot(loads, limits[0], linewidth=2, label=literal(name), **own)
    ax.fill_between(loads, limits[1], limits[2], color=own["color"], alpha=0.13, linewidth=0)
    ax.plot(loads, limits[1], loads, limits[2], linewidth=0.5, **own)


def legend_below(ax: Axes, columns: int = 4) -> None:
    """In as many columns as fit, up to `columns`."""
    if not (labels := ax.get_legend_handles_labels()[1]):
        return
    size = 6.8 if is_narrow(ax) else 8.5

    def inches(count: int) -> float:
        widest = [max(map(len, part), default=0) for part in np.array_split(labels, count)]
        return sum(LETTER * letters + 3.2 for letters in widest) * size / 72

    fitting = next((count for count in range(columns, 1, -1) if inches(count) < inches_of(ax)[0] - 0.3), 1)
    spacing = {"columnspacing": 1.0, "handlelength": 2.0, "handletextpad": 0.6, "labelspacing": 0.35}
    ax.legend(loc="upper center", ncols=fitting, frameon=False, fontsize=size, **spacing)
    place_legend(ax)


def place_legend(ax: Axes) -> None:
    """Under the labels of the horizontal axis, however many lines they have."""
    if legend := ax.get_legend():
        ticks = max((each.get_text().count("\n") for each in ax.get_xticklabels()), default=0)
        lines = 2 + ticks + ax.get_xlabel().count("\n")
        gap = 0.1 + lines * (0.125 if is_narrow(ax) else 0.175)
        legend.set_bbox_to_anchor((0.5, 0), ax.transAxes + ScaledTranslation(0, -gap, ax.figure.dpi_scale_trans))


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
    letter = np.array([_LETTER_WIDTH, _LETTER_HEIGHT]) * SIZE / inches_of(ax)
    for name, x, y in points:
        for across, up in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            corner = to_shares.transform((x, y)) + 1.2 * _MARKER_RADIUS * np.array([across, up])
            place = Bbox([corner, corner + letter * np.array([len(name) * across, up])])
            if place.xmin > 0 and not any(map(place.overlaps, taken)):
                taken.append(place)
                sides: dict[str, Any] = {"ha": "left" if across > 0 else "right", "va": "bottom" if up > 0 else "top"}
                offset = (4 * across, 4 * up)
                ax.annotate(literal(name), (x, y), offset, textcoords="offset points", fontsize=8.5, **sides)
                break
