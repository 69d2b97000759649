"""Figures that check a fit: priors, likelihood, hazard, probability scale, predictions."""

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from bayesrisk._errors import InputError, unknown
from bayesrisk._types import Array
from bayesrisk._words import number, percent
from bayesrisk.analysis.estimates import map_summary
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.posterior_checks import predictive_table
from bayesrisk.analysis.prior_summary import prior_draws
from bayesrisk.analysis.tables import rate_table
from bayesrisk.bayes.draws import Draws
from bayesrisk.model.constraints import theta_of
from bayesrisk.model.covariates import Point
from bayesrisk.model.likelihood import loglik
from bayesrisk.model.methods import Band, Estimator
from bayesrisk.output.curves import band_on_grid, curve_on_grid, main_band, shown_loads, shown_range, top_risk
from bayesrisk.output.figures import style
from bayesrisk.output.figures.curve import comparable_steps, draw_steps


def plot_prior(analysis: Analysis, ax: Axes, *, parameter: str | None = None, at: Point | None = None) -> Axes:
    """The prior's band against the posterior's; or the two distributions of one parameter."""
    level = analysis.options.level
    prior = prior_draws(analysis)
    if parameter is not None:
        return _plot_parameter(analysis, ax, prior, parameter)
    x = analysis.x_at(at)
    loads = shown_loads(analysis, 101, x)
    style.risk_axes(ax, analysis, loads, shown_range(analysis, x).is_log, top_risk(analysis))
    risks = prior.risk(x, loads)
    ax.plot(loads, risks[:25].T, color="#c3c9d1", linewidth=0.5)[0].set_label("curves from the prior")
    lines = ax.plot(loads, prior.summary(risks, level)[1:].T, color=style.INK, linestyle="--", linewidth=1.1)
    lines[0].set_label(f"prior {percent(level)}")
    limits = band_on_grid(analysis, Band.POSTERIOR, loads, x, level)
    style.draw_band(ax, loads, limits, Band.POSTERIOR, level)
    ax.plot(loads, limits[0], color=style.BLUE, linewidth=2.4, label="posterior median")
    style.entitle(ax, analysis.point(at))
    style.legend_below(ax, 4)
    return ax


def _plot_parameter(analysis: Analysis, ax: Axes, prior: Draws, name: str) -> Axes:
    free = [each for each in prior.curve.parameters.quantities if not analysis.posterior.is_fixed(each)]
    if name not in free:
        raise unknown("free parameter", name, free)
    before = prior.curve.named(prior.theta)[name]
    after = analysis.posterior.named[name].ravel()
    low, high = np.sort([*np.quantile(before, [0.05, 0.95]), *np.quantile(after, [0.002, 0.998])])[[0, -1]]
    is_log = name.startswith(("sigma", "shape", "scale"))
    edges = np.geomspace(low, high, 50) if is_log else np.linspace(low, high, 50)
    ax.stairs(
        np.histogram(after, edges)[0] / len(after),
        edges,
        fill=True,
        color=style.BLUE,
        alpha=0.4,
        label="posterior",
    )
    ax.stairs(np.histogram(before, edges)[0] / len(before), edges, color=style.INK, linestyle="--", label="prior")
    ax.set(xscale="log" if is_log else "linear", xlabel=style.literal(name), ylabel="share of draws")
    style.plain_log_labels(ax.xaxis)
    style.legend_below(ax)
    return ax


def plot_likelihood(analysis: Analysis, ax: Axes) -> Axes:
    """Over the median and sigma, at the covariates' means; any other parameter is held at its estimate."""
    model = analysis.model
    curve = model.curve.members[0]
    if len(model.curve.families) > 1 or model.rows.grade is not None or not analysis.estimators:
        raise InputError("The likelihood figure needs a single family, with an MLE or a posterior.")
    x = np.zeros(len(curve.columns))

    def place(theta: Array) -> tuple[Array, Array]:
        return curve.first_at(theta, x).g_load(0.5)[..., 0], theta[..., curve.log_sigma]

    cloud = analysis.posterior.draws.theta if analysis.has_posterior else np.empty((0, curve.size))
    centre = analysis.estimate.theta if analysis.has_mle else np.median(cloud, axis=0)
    around = cloud
    if analysis.has_mle:
        rough = np.random.default_rng(0).multivariate_normal(
            centre, 2 * analysis.estimate.covariance, 2000, check_valid="ignore"
        )
        around = np.vstack([cloud, np.clip(rough, centre - 5, centre + 5)])
    spans = [np.nanquantile(values, [0.004, 0.996]) + np.array([-1e-3, 1e-3]) for values in place(around)]
    points = 70 if len(model.rows) < 5000 else 21
    medians, sigmas = np.meshgrid(*(np.linspace(low, high, points) for low, high in spans))
    theta = np.tile(centre, (points, points, 1))
    theta[..., curve.log_sigma] = sigmas
    theta[..., curve.location] += (medians - place(theta)[0]) / curve.axis.spread
    chunks = np.array_split(theta.reshape(-1, curve.size), points if len(model.rows) < 5000 else points**2)
    values = np.concatenate([loglik(curve, chunk, model.rows) for chunk in chunks]).reshape(points, points)

    def shown(median: Array, log_sigma: Array) -> tuple[Array, Array]:
        return curve.axis.load(median), curve.axis.spread * np.exp(log_sigma)

    if len(cloud):
        ax.plot(
            *shown(*place(cloud[:: max(1, len(cloud) // 600)])),
            ".",
            color=style.BLUE,
            alpha=0.3,
            markersize=3,
            label="posterior draws",
        )
    levels = {float(special.chdtri(2, 1 - share)): percent(share) for share in (0.5, 0.9, 0.95, 0.99)}
    top = analysis.estimate.loglik if analysis.has_mle else np.nanmax(values)
    lines = ax.contour(
        *shown(medians, sigmas),
        np.minimum(2 * (top - values), 30),
        list(levels),
        colors=style.RED,
        linewidths=0.9,
    )
    ax.clabel(lines, fmt=levels, fontsize=8)
    if analysis.has_mle:
        ax.plot(*shown(*place(centre)), "+", color=style.RED, markersize=13, markeredgewidth=2, label="MLE")
    if analysis.priors and analysis.has_mle:
        ax.plot(
            *shown(*place(_map_theta(analysis))),
            "o",
            color=style.INK,
            fillstyle="none",
            markersize=11,
            label="MAP, flat priors",
        )
    (left, right), heights = shown(*spans)
    ax.set(
        xscale="log" if curve.axis.log and right > 8 * left else "linear",
        yscale="log",
        xlim=(left, right),
        ylim=heights,
    )
    where = " at the covariates' means" if analysis.has_covariates else ""
    ax.set(xlabel=f"median {style.load_name(analysis)}{where}", ylabel="sigma")
    style.plain_log_labels(ax.xaxis)
    style.plain_log_labels(ax.yaxis)
    style.legend_below(ax)
    return ax


def _map_theta(analysis: Analysis) -> Array:
    curve = analysis.model.curve
    values = {name: each["estimate"] for name, each in map_summary(analysis)["parameters"].items()}
    return theta_of(curve, values) if values else np.full(curve.size, np.nan)


def plot_hazard(analysis: Analysis, ax: Axes, *, at: Point | None = None) -> Axes:
    return _plot_rate(analysis, ax, at, hazard=True)


def plot_density(analysis: Analysis, ax: Axes, *, at: Point | None = None) -> Axes:
    return _plot_rate(analysis, ax, at, hazard=False)


def _plot_rate(analysis: Analysis, ax: Axes, at: Point | None, hazard: bool) -> Axes:
    x = analysis.x_at(at)
    level = analysis.options.level
    loads = shown_loads(analysis, 121, x)[1:]
    table = rate_table(analysis, loads, x, level, hazard)
    for method, part in table.groupby("method"):
        if method == Estimator.POSTERIOR:
            style.draw_band(ax, loads, part[["estimate", "lower", "upper"]].to_numpy().T, Band.POSTERIOR, level)
            ax.plot(loads, part["estimate"], color=style.BLUE, linewidth=2.4, label="posterior median")
        else:
            ax.plot(loads, part["estimate"], color=style.RED, linewidth=1.3, linestyle="--", label="MLE")
    if len(table):  # beyond 95% risk the hazard soars, and concerns hardly any specimen
        risks = np.column_stack([curve_on_grid(analysis, estimator, loads, at) for estimator in analysis.estimators])
        reached = risks.ravel() < 0.95
        ax.set_ylim(0, 1.6 * table["estimate"][reached | (not hazard)].max() if reached.any() else None)
    name, unit = style.load_name(analysis), analysis.words.unit or f"unit of {analysis.words.name}"
    ax.set(xscale="log" if shown_range(analysis, x).is_log else "linear", xlim=loads[[0, -1]], xlabel=name)
    ax.set_ylabel(style.literal(f"{'hazard' if hazard else 'density'}, per {unit}"))
    style.entitle(ax, analysis.point(at))
    style.legend_below(ax)
    return ax


def plot_probability(analysis: Analysis, ax: Axes) -> Axes:
    """On these scales a two-parameter curve is a straight line. The steps ignore covariates."""
    curve = analysis.model.curve
    steps = comparable_steps(analysis)[0]
    standard = curve.families[0].paper
    ticks = np.array([0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99])

    def paper(risks: Array) -> Array:
        return standard.quantile(np.clip(risks, 1e-9, 1 - 1e-9))

    inner = np.flatnonzero((steps.risk > 0) & (steps.risk < 1 - 1e-9))[:: len(steps.risk) // 500 + 1]
    draw_steps(analysis, ax, paper)
    ax.plot(steps.upper[inner], paper(steps.risk[inner]), "o", color=style.INK, markersize=4)
    loads = shown_loads(analysis, 121)
    loads = loads[loads > analysis.model.floor]
    risks = []
    for estimator in analysis.estimators:
        risks.append(analysis.central_risk(estimator, loads))  # these scales would show an interpolation's error
        if estimator is Estimator.MLE:
            ax.plot(loads, paper(risks[-1]), color=style.RED, linestyle="--", label="MLE")
        else:
            ax.plot(loads, paper(risks[-1]), color=style.BLUE, label="posterior median")
    if band := main_band(analysis):
        level = analysis.options.level
        style.draw_band(ax, loads, paper(band_on_grid(analysis, band, loads, analysis.x_at(), level)), band, level, ":")
    seen = np.concatenate([*(loads[(each > 0.0007) & (each < 0.995)] for each in risks), steps.upper[inner]])
    seen = seen[seen > analysis.model.floor]  # controls
    ax.set(xscale="log" if curve.axis.log else "linear", xlabel=style.load_name(analysis))
    ax.set_ylabel(style.literal(analysis.words.risk))
    if len(seen) and np.ptp(seen):
        ends = curve.axis.g(np.array([seen.min(), seen.max()]))
        ax.set_xlim(curve.axis.load(ends + 0.05 * np.ptp(ends) * np.array([-1, 1])))
    ax.set_yticks(paper(ticks), [percent(tick) for tick in ticks])
    ax.set_ylim(*paper(np.array([steps.risk[inner].min(initial=0.0007), 0.995])))
    ax.grid(color="#e3e7ec", linewidth=0.7)
    style.plain_log_labels(ax.xaxis)
    style.legend_below(ax)
    return ax


def plot_predictive(analysis: Analysis, ax: Axes) -> Axes:
    table = predictive_table(analysis)
    places = np.arange(len(table))
    label = f"predicted {percent(analysis.options.level)}"
    ax.bar(
        places,
        table["upper"] - table["lower"],
        0.5,
        table["lower"],
        color=style.BLUE,
        alpha=0.25,
        label=label,
    )
    ax.hlines(
        table["predicted"],
        places - 0.25,
        places + 0.25,
        color=style.BLUE,
        linewidth=2,
        label="predicted mean",
    )
    ax.plot(places, table["observed"], "o", color=style.INK, label="observed", clip_on=False)
    spans = zip(table["from"], table["to"], table["specimens"], strict=True)
    dash = "–\n" if style.is_narrow(ax) else "–"
    ax.set_xticks(places, [f"{number(a, 3)}{dash}{number(b, 3)}\nn = {n:,}" for a, b, n in spans], fontsize=8)
    ax.set(
        xlabel=style.load_name(analysis),
        ylabel="injured specimens",
        ylim=(0, 1.1 * max(table["upper"].max(), table["observed"].max(), 1)),
    )
    ax.locator_params(axis="y", integer=True)
    style.legend_below(ax)
    return ax
