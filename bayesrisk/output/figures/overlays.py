"""Several curves in one figure: severities, what-if refits, covariate values, families."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from bayesrisk._errors import InputError
from bayesrisk._words import percent
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.classical.historical import NormalCurve
from bayesrisk.model.covariates import Point, describe_point
from bayesrisk.model.methods import Estimator
from bayesrisk.output.curves import (
    band_on_grid,
    drawn_bands,
    main_band,
    range_of_all,
    shown_loads,
    shown_range,
    top_risk,
)
from bayesrisk.output.figures import style
from bayesrisk.output.figures.curve import draw_steps
from bayesrisk.studies.by_value import ByValueStudy
from bayesrisk.studies.families import FamilyStudy
from bayesrisk.studies.severities import SeverityStudy


def _overlay(ax: Axes, curves: Mapping[str, tuple[Analysis, Point | None]]) -> Axes:
    """Each by its recommended method."""
    shown = range_of_all([shown_range(analysis, analysis.x_at(at)) for analysis, at in curves.values()])
    loads, used = shown.loads(201), set()
    first, top = next(iter(curves.values()))[0], max(top_risk(analysis) for analysis, _ in curves.values())
    style.risk_axes(ax, first, loads, shown.is_log, top)
    for number, (name, (analysis, at)) in enumerate(curves.items()):
        for band in [main] if (main := main_band(analysis)) else drawn_bands(analysis)[:1]:
            limits = band_on_grid(analysis, band, loads, analysis.x_at(at), analysis.options.level)
            style.draw_series(ax, loads, limits, name, number)
            used.add(f"{style.band_name(band)} {percent(analysis.options.level)}")
    point, *others = (analysis.point(at) for analysis, at in curves.values())
    shared = {name: value for name, value in point.items() if all(other.get(name) == value for other in others)}
    style.entitle(ax, shared, "; ".join(sorted(used)) or "no curve exists")
    style.legend_below(ax)
    return ax


def plot_severities(study: SeverityStudy | ByValueStudy, ax: Axes) -> Axes:
    return _overlay(ax, {name: (analysis, None) for name, analysis in study.by_name().items()})


def plot_by_value(study: ByValueStudy, ax: Axes) -> Axes:
    """With each value's own non-parametric steps, where no covariate moves them."""
    plot_severities(study, ax)
    for number, analysis in enumerate(study.analyses.values()):
        if not analysis.has_covariates:
            draw_steps(analysis, ax, colour=style.series_style(number)["color"])
    return ax


def plot_modes(analysis: Analysis, ax: Axes) -> Axes:
    """With the non-parametric steps of each, where no covariate moves them."""
    if not analysis.modes:
        raise InputError("This fit has no modes of failure. Fit it with --mode.")
    analyses = {"any mode": analysis, **{f"{mode} alone": own for mode, own in analysis.modes.items()}}
    _overlay(ax, {name: (own, None) for name, own in analyses.items()})
    for number, own in enumerate(analyses.values() if not analysis.has_covariates else ()):
        draw_steps(own, ax, colour=style.series_style(number)["color"])
    return ax


def plot_what_if(analysis: Analysis, ax: Axes, *, others: Mapping[str, Analysis], name: str = "all data") -> Axes:
    return _overlay(ax, {name: (analysis, None), **{key: (other, None) for key, other in others.items()}})


def plot_covariates(analysis: Analysis, ax: Axes, *, at: Sequence[Point] | Mapping[str, Any] | None = None) -> Axes:
    """`at` is a list of points, or one name with a list of values; by default the first covariate is varied."""
    setup = analysis.setup
    if not setup.at:
        raise InputError("This fit has no covariates to vary. Fit it with --covariates.")
    if at is None:
        name, levels = next(iter(setup.covariates.levels.items()))
        at = {
            name: levels[:7]
            if levels
            else np.unique(np.quantile(setup.variables[name], [0.1, 0.5, 0.9], method="nearest")).tolist()
        }
    points = (
        [{n: v} for n, values in at.items() for v in np.atleast_1d(values).tolist()] if isinstance(at, Mapping) else at
    )
    return _overlay(ax, {describe_point(point): (analysis, point) for point in points})


def plot_families(study: FamilyStudy, ax: Axes) -> Axes:
    best = study.analyses[study.best]
    loads = shown_loads(best)
    style.risk_axes(ax, best, loads, shown_range(best).is_log)
    if study.has_average:
        possible = loads[loads >= 0] if study.first.on_log_axis else loads
        average = study.averaged_risks(possible, None, best.options.level)
        label = f"average, credible {percent(best.options.level)}"
        ax.fill_between(
            average["load"],
            average["lower"],
            average["upper"],
            color=style.GREY,
            alpha=0.2,
            linewidth=0,
            label=label,
        )
    for number, name in enumerate(study.ranking["family"]):
        analysis = study.analyses[name]
        for estimator in analysis.estimators[:1]:
            label = name if estimator is Estimator.MLE else f"{name} (posterior)"
            ax.plot(
                loads,
                analysis.central_risk(estimator, loads),
                linewidth=1.3,
                label=label,
                **style.series_style(number),
            )
    if not best.has_covariates:
        draw_steps(best, ax)
        for (name, curve), marker in zip(study.older_curves().items(), "x+", strict=True):
            if isinstance(curve, NormalCurve):
                ax.plot(
                    loads,
                    curve.risk(loads),
                    color=style.INK,
                    linewidth=0.6,
                    marker=marker,
                    markevery=12,
                    markersize=4,
                    label=name,
                )
    style.entitle(ax, best.setup.at)
    style.legend_below(ax, 4)
    return ax
