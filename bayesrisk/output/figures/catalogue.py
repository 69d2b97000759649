"""The figures of a fit, by name."""

import inspect
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure

from bayesrisk._errors import InputError, unknown
from bayesrisk.output.figures import curve, diagnostics, influence, overlays, style
from bayesrisk.output.figures.style import Axes
from bayesrisk.output.outline import Picture

if TYPE_CHECKING:
    from bayesrisk.analysis.result import Fit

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


def plot_fit(fit: "Fit", ax: Axes | None, kind: str, options: Mapping[str, Any]) -> Axes:
    if kind not in KINDS:
        raise unknown("figure", kind, KINDS)
    signature = inspect.signature(KINDS[kind])
    try:
        signature.bind(fit._state, ax, **options)
    except TypeError as error:
        taken = ", ".join(list(signature.parameters)[2:]) or "no options"
        raise InputError(f"The {kind} figure takes {taken}: {error}.") from None
    return KINDS[kind](fit._state, style.axes_for(ax), **options)


def figure_of(result: Any, picture: Picture | None) -> Figure:
    """A figure of any result, for a file; None is its main one."""
    ax = style.detached_axes()
    return (result.plot(ax, picture.kind, **picture.options) if picture else result.plot(ax)).figure
