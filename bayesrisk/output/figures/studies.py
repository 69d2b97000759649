"""Figures of the studies: grades, candidate loads, a combined load, a population, and new tests."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from bayesrisk._errors import InputError
from bayesrisk._words import percent
from bayesrisk.analysis.posterior_questions import predictive_risk
from bayesrisk.data.observations import loads_of
from bayesrisk.model.covariates import describe_point
from bayesrisk.model.methods import Band, Estimator
from bayesrisk.output.curves import shown_range
from bayesrisk.output.figures import style
from bayesrisk.studies.joint import grade_probabilities
from bayesrisk.studies.metrics import MetricStudy
from bayesrisk.studies.population import Population
from bayesrisk.studies.severities import SeverityStudy
from bayesrisk.studies.validation import ValidationStudy

_COLOURS = {Estimator.MLE: style.RED, Estimator.POSTERIOR: style.BLUE}
_NAMES = {Estimator.MLE: "MLE", Estimator.POSTERIOR: "posterior"}


def plot_grades(study: SeverityStudy, ax: Axes) -> Axes:
    lowest = study.lowest
    if not study.is_joint or not lowest.estimators:
        raise InputError("The chance of each grade needs a joint model that has a curve. Give joint='sequential'.")
    shown = shown_range(lowest)._replace(high=max(shown_range(each).high for each in study.analyses.values()))
    loads, level = shown.loads(81), lowest.options.level
    band = Band.POSTERIOR if lowest.has_posterior else Band.WALD
    table = grade_probabilities(lowest, loads, lowest.x_at(), level)
    style.risk_axes(ax, lowest, loads, shown.is_log)
    for number, (grade, part) in enumerate(table[table["method"] == band].groupby("grade", sort=False)):
        label = style.literal(f"{study.column} {grade}")
        line = ax.plot(loads, part["estimate"], linewidth=2, label=label, **style.series_style(number))[0]
        ax.fill_between(loads, part["lower"], part["upper"], color=line.get_color(), alpha=0.13, linewidth=0)
    ax.set_ylabel("chance of the grade")
    ax.set_title(f"{style.band_name(band)} {percent(level)}", fontsize=10)
    style.legend_below(ax, 4)
    return ax


def plot_ranking(study: MetricStudy, ax: Axes) -> Axes:
    table = study.ranking
    places = np.arange(len(table))
    ax.axvline(table["loo_brier"].iloc[0], color=style.GREY, linestyle=":", linewidth=1)
    for chosen, colour, label in (
        (table["tied"], style.BLUE, "the best, or tied with it"),
        (~table["tied"], style.RED, "clearly worse"),
    ):
        if chosen.any():
            errors = 2 * table["brier_difference_se"][chosen]
            marker = "o" if colour == style.BLUE else "s"
            ax.errorbar(table["loo_brier"][chosen], places[chosen], xerr=errors, fmt=marker, color=colour, label=label)
    ax.plot(table["brier"], places + 0.12, "x", color=style.GREY, label="with all specimens")
    ax.set_yticks(places, map(style.literal, table["metric"]))
    ax.set(ylim=(len(table) - 0.4, -0.6), xlabel="left-out Brier score, ± 2 errors of the difference from the best")
    style.legend_below(ax)
    return ax


def plot_contours(study: MetricStudy, ax: Axes) -> Axes:
    """The band is that of the middle risk, taken along rays from the origin."""
    combined = study.combined
    if combined is None or not combined.bands:
        raise InputError("The contours need a combined load that has a curve. Give combine='A,B'.")
    analysis = combined.analysis
    a, b = (loads_of(part.data.lower, part.data.upper) for part in combined.parts)
    injured, risks = np.isfinite(analysis.data.upper), np.sort(analysis.options.risks)
    ax.plot(a[injured], b[injured], "v", color=style.INK, markersize=5, label="injured")
    ax.plot(a[~injured], b[~injured], "^", color=style.INK, markerfacecolor="white", markersize=5, label="uninjured")
    angles = np.linspace(1e-4, np.pi / 2 - 1e-4, 61)
    along_a, along_b = a.max() * np.cos(angles), b.max() * np.sin(angles)

    def reach(theta: np.ndarray, risk: float) -> np.ndarray:
        first, second = combined.critical_values(analysis.model.curve, theta, np.array([risk]))
        return np.clip(1 / (along_a / first + along_b / second), 0.0, 1e3)

    for number, risk in enumerate(risks):
        dash = style.DASHES[(len(risks) - 1 - number) % len(style.DASHES)]
        for estimator in analysis.estimators:
            if estimator is Estimator.MLE:
                radius = reach(analysis.estimate.theta, risk)
            else:
                draws = analysis.posterior.draws
                radius, lower, upper = draws.summary(reach(draws.theta, risk), analysis.options.level)
                if number == len(risks) // 2:
                    outline = np.append(lower, upper[::-1])
                    label = f"credible {percent(analysis.options.level)}, at {percent(risk)}"
                    ax.fill(
                        outline * np.append(along_a, along_a[::-1]),
                        outline * np.append(along_b, along_b[::-1]),
                        color=style.BLUE,
                        alpha=0.15,
                        linewidth=0,
                        label=label,
                    )
            label = f"{percent(risk)}, {_NAMES[estimator]}"
            ax.plot(
                radius * along_a,
                radius * along_b,
                color=_COLOURS[estimator],
                linestyle=dash,
                linewidth=1.4,
                label=label,
            )
    first_name, second_name = map(style.literal, combined.names)
    ax.set(xlim=(0, 1.1 * a.max()), ylim=(0, 1.1 * b.max()), xlabel=first_name, ylabel=second_name)
    if analysis.setup.at:
        ax.set_title(
            style.literal(f"contours at {describe_point(analysis.setup.at)}; all specimens shown"), fontsize=10
        )
    style.legend_below(ax, 3)
    return ax


def plot_population(population: Population, ax: Axes) -> Axes:
    """The rows in the order of their risk, each as wide as its weight, so that the area under them is the mean."""
    analysis, cases = population.analysis, population.cases
    x, loads, back = cases.distinct
    shares = np.bincount(back, cases.weight) / cases.weight.sum()
    if len(loads) > 2000:  # the picture is the same with so many, drawn by weight
        chosen = np.random.default_rng(0).choice(len(loads), 2000, p=shares)
        x, loads, shares = x if x.ndim == 1 else x[chosen], loads[chosen], np.full(2000, 1 / 2000)
    for estimator, line in zip(analysis.estimators, population.table.itertuples(), strict=True):
        colour, is_mle = _COLOURS[estimator], estimator is Estimator.MLE
        risks = analysis.mle_risk(loads, x) if is_mle else predictive_risk(analysis, loads, x)
        order = np.argsort(risks)
        label = "each row, MLE" if is_mle else "each row, posterior mean"
        ax.stairs(
            risks[order],
            np.append(0.0, shares[order].cumsum()),
            baseline=None,
            color=colour,
            linewidth=1.6,
            label=label,
        )
        label = f"mean risk, {style.band_name(Band(line.method))} {percent(population.level)}"
        errors = np.nan_to_num([[line.estimate - line.lower], [line.upper - line.estimate]])
        ax.errorbar(
            1.04 if is_mle else 1.08,
            line.estimate,
            errors,
            fmt="s" if is_mle else "o",
            color=colour,
            capsize=3,
            label=label,
        )
    ax.set(xlim=(0, 1.12), ylim=(0, None), xlabel="share of the population, from the lowest risk", ylabel="risk")
    ax.set_xticks([0, 0.25, 0.5, 0.75, 1])
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    style.legend_below(ax, 2)
    return ax


def plot_calibration(study: ValidationStudy, ax: Axes) -> Axes:
    ax.plot([0, 1], [0, 1], color=style.GREY, linestyle=":", linewidth=1, label="as predicted")
    for method, part in study.calibration.groupby("method", sort=False):
        estimator = Estimator(method)
        errors = [part["observed"] - part["lower"], part["upper"] - part["observed"]]
        marker, label = (
            "s" if estimator is Estimator.MLE else "o",
            f"{_NAMES[estimator]}, {percent(study.level)} limits",
        )
        ax.errorbar(
            part["predicted"], part["observed"], errors, fmt=marker, color=_COLOURS[estimator], linewidth=1, label=label
        )
    ax.set(xlim=(-0.03, 1.03), ylim=(-0.03, 1.03), xlabel="predicted risk", ylabel="share injured")
    ax.xaxis.set_major_formatter(PercentFormatter(1))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    style.legend_below(ax)
    return ax
