"""The figures of each kind of result, by name."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any, assert_never

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bayesrisk._errors import InputError, unknown
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.output.blocks import Picture
from bayesrisk.output.figures import curve, diagnostics, influence, overlays, simulation, style
from bayesrisk.output.subjects import Subject
from bayesrisk.planning.performance import Performance
from bayesrisk.studies.families import FamilyStudy
from bayesrisk.studies.severities import SeverityStudy

KINDS: dict[str, Callable[..., Axes]] = {
    "curve": curve.plot_curve,
    "covariates": overlays.plot_covariates,
    "what-if": overlays.plot_what_if,
    "influence": influence.plot_influence,
    "pareto-k": influence.plot_pareto_k,
    "curvature": influence.plot_curvature,
    "loo-curves": influence.plot_loo_curves,
    "prior": diagnostics.plot_prior,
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
    return KINDS[kind](analysis, style.axes_for(ax), **options)


_MAIN_KINDS = {Analysis: "curve", FamilyStudy: "families", SeverityStudy: "severities", Performance: "coverage"}


def main_picture(subject: Subject) -> Picture:
    """The figure that heads the subject's report."""
    return Picture(_MAIN_KINDS[type(subject)], caption="")


def figure_of(subject: Subject, picture: Picture) -> Figure:
    """A figure for a file."""
    ax = style.detached_axes()
    match subject:
        case Analysis():
            plot_fit(subject, ax, picture.kind, picture.options)
        case FamilyStudy():
            overlays.plot_families(subject, ax)
        case SeverityStudy():
            overlays.plot_severities(subject, ax)
        case Performance():
            simulation.plot_simulation(subject, ax, picture.kind)
        case _:
            assert_never(subject)
    return style.figure_around(ax)
