"""Parts of the report, for the local page to show: the same figures, sections and styles."""

from collections.abc import Sequence
from typing import NamedTuple

from bayesrisk._words import percent
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.precision import load_link, supported_lines
from bayesrisk.analysis.specimen_influence import most_influential, reported_influence
from bayesrisk.analysis.tables import reported_loads
from bayesrisk.data.observations import describe_entry
from bayesrisk.output.blocks import Depth, Outline, Picture, Section
from bayesrisk.output.curves import shown_loads
from bayesrisk.output.figures import style
from bayesrisk.output.figures.catalogue import figure_of, main_picture
from bayesrisk.output.figures.curve import curves_of, draw_curves, specimen_places
from bayesrisk.output.figures.files import DRAWING, Drawing
from bayesrisk.output.figures.lettering import finish
from bayesrisk.output.outlines import outline_and_more, outline_of
from bayesrisk.output.outlines.loads import loads_grid
from bayesrisk.output.report import templates
from bayesrisk.output.subjects import Subject

_MOST_MARKS, _LISTED = 300, 5


class Specimen(NamedTuple):
    """A row that can be left out. `left` and `top` place its mark, in per cent of the figure."""

    row: int
    name: str
    left: float
    top: float


class CurveFigure(NamedTuple):
    address: str
    specimens: Sequence[Specimen]


def stylesheet() -> str:
    return templates().get_template("report.css").render()


def curve_figure(analysis: Analysis, other: Analysis | None = None, other_name: str = "") -> CurveFigure:
    """The main figure, perhaps with another fit's curve over it. Its bands are computed before the lock is taken."""
    curves, loads = curves_of(analysis), shown_loads(analysis)
    risks = other.central_risk(other.estimators[-1], loads) if other and other.estimators else None
    with DRAWING:
        analysis.runner.report("Drawing the curve")  # a job that was cancelled while it waited ends here
        ax = draw_curves(analysis, style.axes_for(style.detached_axes()), curves)
        if risks is not None:
            ax.plot(loads, risks, color="#009e73", linewidth=2.2, linestyle="-.", label=other_name)
            style.legend_below(ax, 4)
        address = Drawing(style.figure_around(finish(ax, analysis.words))).address()
        places = 100 * specimen_places(analysis, ax)
    specimens = [
        Specimen(int(analysis.data.row[entry]), _name(analysis, entry), round(left, 2), round(100 - bottom, 2))
        for entry, (left, bottom) in enumerate(places.tolist() if len(places) <= _MOST_MARKS else [])
    ]
    return CurveFigure(address, specimens)


def _name(analysis: Analysis, entry: int) -> str:
    data = analysis.data
    label = f" ({data.label[entry]})" if data.label is not None and data.label[entry] else ""
    specimens = data.count[data.row == data.row[entry]].sum()
    said = f"all its {specimens:,} specimens" if specimens > 1 else describe_entry(data, entry)
    return f"row {data.row[entry]}{label}, {said}"


def _render(outline: Outline, **parts: object) -> str:
    defaults = {"figure": None, "driving": (), "image": None, "more": (), "brief": Depth.BRIEF}
    return templates().get_template("fragment.html").render(outline=outline, **defaults | parts)


def first_look(analysis: Analysis, figure: CurveFigure) -> str:
    """The figure and the loads, before the checks have run. It has no grades, which those may withhold."""
    table = reported_loads(analysis)
    blocks = loads_grid(supported_lines(analysis, table, load_link(analysis)).assign(grade="")) if len(table) else []
    section = Section(
        f"Loads, with {percent(analysis.options.level)} limits", blocks or ["There is no classical curve."]
    )
    return _render(Outline("", "", [section]), figure=figure)


def fit_fragment(analysis: Analysis, figure: CurveFigure, more: Sequence[Section] = ()) -> str:
    top = most_influential(reported_influence(analysis), _LISTED)
    driving = [(int(analysis.data.row[entry]), _name(analysis, entry)) for entry in top.index]
    outline, more = outline_and_more(analysis, more, Depth.VERBOSE)
    return _render(outline, figure=figure, driving=driving, more=more)


def study_fragment(subject: Subject) -> str:
    def image(picture: Picture) -> str:
        with DRAWING:
            return Drawing(figure_of(subject, picture)).address()

    outline = outline_of(subject, depth=Depth.VERBOSE)
    return _render(outline, figure=CurveFigure(image(main_picture(subject)), ()), image=image)
