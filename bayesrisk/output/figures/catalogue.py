"""The figures of each kind of result, by name."""

import inspect
import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bayesrisk._errors import InputError, ReliabilityWarning, unknown
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.output.blocks import Picture
from bayesrisk.output.figures import (
    curve,
    decisions,
    diagnostics,
    influence,
    overlays,
    priors,
    simulation,
    studies,
    style,
)
from bayesrisk.output.figures.lettering import finish, font_note, unprintable
from bayesrisk.output.figures.life_stress import plot_life_stress
from bayesrisk.output.subjects import Subject, analysis_of
from bayesrisk.planning.performance import Performance
from bayesrisk.studies.by_value import ByValueStudy
from bayesrisk.studies.families import FamilyStudy
from bayesrisk.studies.metrics import MetricStudy
from bayesrisk.studies.population import Population
from bayesrisk.studies.severities import SeverityStudy
from bayesrisk.studies.validation import ValidationStudy

KINDS: dict[str, Callable[..., Axes]] = {
    "curve": curve.plot_curve,
    "covariates": overlays.plot_covariates,
    "what-if": overlays.plot_what_if,
    "life-stress": plot_life_stress,
    "modes": overlays.plot_modes,
    "influence": influence.plot_influence,
    "pareto-k": influence.plot_pareto_k,
    "curvature": influence.plot_curvature,
    "loo-curves": influence.plot_loo_curves,
    "prior": diagnostics.plot_prior,
    "priors": priors.plot_priors,
    "likelihood": diagnostics.plot_likelihood,
    "hazard": diagnostics.plot_hazard,
    "density": diagnostics.plot_density,
    "probability": diagnostics.plot_probability,
    "predictive": diagnostics.plot_predictive,
}


def plot_fit(analysis: Analysis, ax: Axes | None, kind: str, options: Mapping[str, Any]) -> Axes:
    if kind not in KINDS:
        raise unknown("figure", kind, KINDS)
    signature = inspect.signature(KINDS[kind])
    try:
        signature.bind(analysis, ax, **options)
    except TypeError as error:
        taken = ", ".join(list(signature.parameters)[2:]) or "no options"
        raise InputError(f"The {kind} figure takes {taken}: {error}.") from None
    return finish(KINDS[kind](analysis, style.axes_for(ax, style.size_of(analysis)), **options), analysis.words)


# The figures of the other results, the main one first.
_OF_STUDIES: dict[type, dict[str, Callable[[Any, Axes], Axes]]] = {
    FamilyStudy: {"families": overlays.plot_families},
    SeverityStudy: {"severities": overlays.plot_severities, "grades": studies.plot_grades},
    ByValueStudy: {"by": overlays.plot_by_value},
    MetricStudy: {"ranking": studies.plot_ranking, "contours": studies.plot_contours},
    Population: {"population": studies.plot_population},
    ValidationStudy: {"calibration": studies.plot_calibration},
    Performance: {kind: partial(simulation.plot_simulation, kind=kind) for kind in ("coverage", "width", "g")},
    **decisions.FIGURES,
}


def plot_study(subject: Subject, ax: Axes | None, kind: str | None = None) -> Axes:
    kinds = _OF_STUDIES[type(subject)]
    if kind is not None and kind not in kinds:
        raise unknown("figure", kind, kinds)
    analysis = analysis_of(subject)
    ax = kinds[kind or next(iter(kinds))](subject, style.axes_for(ax, style.size_of(analysis)))
    return finish(ax, analysis.words if analysis else None)


def with_font_note(ax: Axes) -> Axes:
    """For a figure that is handed to the user, who gets one warning in place of matplotlib's for each character."""
    if characters := unprintable(ax):
        warnings.warn(font_note(characters), ReliabilityWarning, stacklevel=3)
        warnings.filterwarnings("ignore", rf"Glyph ({'|'.join(str(ord(each)) for each in characters)}) ")
    return ax


def main_picture(subject: Subject) -> Picture:
    """The figure that heads the subject's report."""
    return Picture(next(iter(_OF_STUDIES.get(type(subject), KINDS))), caption="")


def figure_of(subject: Subject, picture: Picture) -> Figure:
    """A figure for a file."""
    ax = style.detached_axes(style.size_of(analysis_of(subject)))
    if "of" in picture.options:  # a further question about the subject has a figure of its own
        plot_study(picture.options["of"], ax, picture.kind)
    elif isinstance(subject, Analysis):
        plot_fit(subject, ax, picture.kind, picture.options)
    else:
        plot_study(subject, ax, picture.kind)
    return style.figure_around(ax)
