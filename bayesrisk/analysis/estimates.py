"""A fit's parameters by each estimator, in the form in which they stand in its JSON.

Koch's G = exp(lnL / n) is the geometric mean of the probability that the curve gives to each specimen's result (Ran,
Koch and Mellander 1984). Its public key is "g"; in code it is `koch_g`, since g is the transform of the load.

The MAP is PyMC's mode under flat priors. It must equal the MLE, so it checks one likelihood against the other.
"""

import json
from collections.abc import Mapping
from typing import Any, TypedDict

import numpy as np
import pandas as pd

from bayesrisk.analysis.one_fit import Analysis, once, once_for_all_groupings
from bayesrisk.analysis.precision import MonteCarloSummary, monte_carlo_summary
from bayesrisk.analysis.prior_summary import PriorSummary, prior_summaries
from bayesrisk.classical.criteria import information_criteria
from bayesrisk.classical.delta_method import DeltaMethod
from bayesrisk.classical.mle import no_trend_loglik
from bayesrisk.classical.ratios import TermTest, parameter_limits, term_tests
from bayesrisk.model.parameters import Link


class MleSummary(TypedDict):
    status: str
    reason: str | None
    parameters: dict[str, dict[str, float]]
    loglik: float
    aic: float
    aicc: float
    g: float
    g_no_trend: float


class MapSummary(TypedDict):
    parameters: dict[str, dict[str, float]]
    loglik: float
    difference_from_mle: float


class PosteriorSummary(TypedDict):
    priors: dict[str, PriorSummary]
    parameters: dict[str, dict[str, float]]
    divergences: int
    passed: bool
    chains: int
    draws: int
    target_accept: float
    sampler: str
    monte_carlo: MonteCarloSummary


def mle_summary(analysis: Analysis) -> MleSummary:
    summary = mle_point_summary(analysis).copy()
    limits = profile_limits(analysis)
    summary["parameters"] = {name: each | limits[name] for name, each in summary["parameters"].items()}
    return summary


@once
def mle_point_summary(analysis: Analysis) -> MleSummary:
    """Without the parameters' limits, which cost many refits. An average has no AIC, as it is no one maximum."""
    model = analysis.model
    estimate = analysis.estimate
    parameters = {}
    if estimate.exists:
        named = model.curve.named(estimate.theta)
        errors = DeltaMethod(model, estimate).standard_errors(named)
        parameters = {name: {"estimate": float(value), "se": errors[name]} for name, value in named.items()}
    aic, aicc = information_criteria(model, np.nan if analysis.is_average else estimate.loglik)
    return MleSummary(
        status=estimate.status.value,
        reason=estimate.reason,
        parameters=parameters,
        loglik=float(estimate.loglik),
        aic=aic,
        aicc=aicc,
        g=koch_g(estimate.loglik, model.rows.specimens),
        g_no_trend=koch_g(no_trend_loglik(model), model.rows.specimens),
    )


@once_for_all_groupings
def profile_limits(analysis: Analysis) -> dict[str, dict[str, float]]:
    """Of each named parameter. They are NaN for one that is fixed, and where the likelihood ratio is not χ²."""
    if not analysis.has_mle:
        return {}
    by_entry, found = parameter_limits(analysis.model, analysis.estimate, analysis.options.level), {}
    for name, quantity in analysis.model.curve.parameters.quantities.items():
        with np.errstate(over="ignore"):
            ends = quantity.value(np.array(by_entry.get(quantity.parameter, (np.nan, np.nan)))).tolist()
        found[name] = dict(zip(("lower", "upper"), ends[::-1] if quantity.is_shape else ends, strict=True))
    return found


@once_for_all_groupings
def term_table(analysis: Analysis) -> pd.DataFrame:
    """A likelihood-ratio test of each covariate."""
    setup = analysis.setup
    tests = term_tests(analysis.model, analysis.estimate, setup.covariates.formula_terms(setup.variables))
    return pd.DataFrame(tests, columns=list(TermTest._fields))


def koch_g(loglik: float, specimens: float) -> float:
    with np.errstate(over="ignore"):
        return float(np.exp(loglik / specimens))


@once
def map_summary(analysis: Analysis) -> MapSummary:
    """The difference is the largest over the parameters, relative to each one's size.

    A parameter that is 0 but for rounding has no relative error, so its size counts as at least a
    thousandth of its unit in the data.
    """
    if analysis.saved_result is not None:
        return json.loads(analysis.saved_result)["map"]
    peak = analysis.flat_mode
    curve = analysis.model.curve
    if peak is None or not np.isfinite(peak.point).all():
        return {"parameters": {}, "loglik": np.nan, "difference_from_mle": np.nan}
    named = curve.named(peak.point)
    reference = curve.named(analysis.estimate.theta)
    differences = []
    for name, value in named.items():
        size = abs(reference[name])
        quantity = curve.parameters.quantities[name]
        if quantity.link is Link.IDENTITY:
            size = max(size, 1e-3 * curve.affine[0][quantity.parameter, quantity.parameter])
        if np.isfinite(size) and size > 0:
            differences.append(abs(value - reference[name]) / size)
    return {
        "parameters": {name: {"estimate": float(value)} for name, value in named.items()},
        "loglik": float(peak.value),
        "difference_from_mle": float(max(differences)),
    }


@once
def posterior_summary(analysis: Analysis) -> PosteriorSummary:
    posterior = analysis.posterior
    curve = analysis.model.curve
    modes = curve.named(curve.theta(posterior.mode))
    parameters = {}
    for name, draws in posterior.curves.named.items():
        estimate, lower, upper = posterior.curves.summary(draws[:, None], analysis.options.level)[:, 0]
        rhat, ess = posterior.checks.get(name, (np.nan, np.nan))
        mode = float(modes.get(name, np.nan))
        parameters[name] = {
            "estimate": estimate,
            "mode": mode,
            "lower": lower,
            "upper": upper,
            "rhat": rhat,
            "ess": ess,
        }
    return {
        "priors": {} if posterior.is_own else prior_summaries(analysis),
        "parameters": parameters,
        "divergences": posterior.divergences,
        "passed": not posterior.trouble,
        "chains": posterior.log_prior.shape[0],
        "draws": posterior.log_prior.shape[1],
        "target_accept": posterior.target_accept,
        "sampler": posterior.algorithm.value,
        "monte_carlo": monte_carlo_summary(analysis),
    }


def summary_table(
    mle: Mapping[str, Any], flat_mode: Mapping[str, Any] | None, posterior: Mapping[str, Any] | None
) -> pd.DataFrame:
    """The parameters of the three summaries side by side. Each one's estimates are headed by its name."""
    columns = {}
    for heading, summary, further_keys in (
        ("mle", mle, ["se"]),
        ("map", flat_mode, []),
        ("posterior", posterior, ["lower", "upper", "mode", "rhat", "ess"]),
    ):
        if summary is None:
            continue
        parameters = summary["parameters"]
        columns[heading] = {name: values["estimate"] for name, values in parameters.items()}
        for key in further_keys:
            columns[key] = {name: values[key] for name, values in parameters.items()}
    for key in ("lower", "upper"):  # a fit saved without them has none
        columns[f"profile_{key}"] = {name: values.get(key) for name, values in mle["parameters"].items()}
    names = list(dict.fromkeys(name for column in columns.values() for name in column))
    return pd.DataFrame(columns, index=pd.Index(names, name="parameter"), dtype=float)


def loo_summary(analysis: Analysis) -> dict[str, float] | None:
    loo = analysis.loo
    if loo is None:
        return None
    return {**loo.totals, "refitted": len(loo.refitted)}
