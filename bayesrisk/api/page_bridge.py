"""What the local page may use beyond the public names and bridge.py. It is private."""

from collections.abc import Sequence

from bayesrisk.api.fit_result import Fit
from bayesrisk.api.result import Result, subject_of
from bayesrisk.data.files.sources import NamedBytes
from bayesrisk.data.files.workbooks import visible_sheets
from bayesrisk.data.preview import preview
from bayesrisk.data.reader import USUAL_READING
from bayesrisk.model.families import AVERAGE, FAMILIES
from bayesrisk.model.formula import formula_of
from bayesrisk.output import fragments
from bayesrisk.output.blocks import Section
from bayesrisk.output.figures.files import DRAWING
from bayesrisk.output.fragments import CurveFigure, stylesheet

__all__ = [
    "DRAWING",
    "FAMILY_TITLES",
    "USUAL_READING",
    "CurveFigure",
    "NamedBytes",
    "covariate_choices",
    "curve_figure",
    "first_look",
    "fit_fragment",
    "formula_of",
    "preview",
    "study_fragment",
    "stylesheet",
    "visible_sheets",
]

FAMILY_TITLES = {name: family.title for name, family in FAMILIES.items()} | {AVERAGE: "average of four families"}


def covariate_choices(fit: Fit) -> list[dict[str, object]]:
    """Each covariate's `name`, its categories as `levels` (None for a number), and the `value` that is reported."""
    setup = subject_of(fit).setup
    return [
        {"name": name, "levels": levels, "value": setup.at[name]} for name, levels in setup.covariates.levels.items()
    ]


def curve_figure(fit: Fit, other: Fit | None = None, other_name: str = "") -> CurveFigure:
    return fragments.curve_figure(subject_of(fit), None if other is None else subject_of(other), other_name)


def first_look(fit: Fit, figure: CurveFigure) -> str:
    return fragments.first_look(subject_of(fit), figure)


def fit_fragment(fit: Fit, figure: CurveFigure, more: Sequence[Section] = ()) -> str:
    return fragments.fit_fragment(subject_of(fit), figure, more)


def study_fragment(result: Result) -> str:
    return fragments.study_fragment(subject_of(result))
