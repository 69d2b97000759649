"""The parts of a fit's result, as they stand in its JSON."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError
from bayesrisk.analysis.answers import sensitivity_table
from bayesrisk.analysis.state import State, once
from bayesrisk.bayes.checks import predictive_check, predictive_runs
from bayesrisk.bayes.posterior import CHAINS
from bayesrisk.bayes.priors import Prior
from bayesrisk.classical.mle import information_criteria, no_trend_loglik, standard_errors
from bayesrisk.influence.masking import GROUP_COLUMNS, masked_groups
from bayesrisk.influence.table import influence_table
from bayesrisk.influence.target import Target
from bayesrisk.model.covariates import describe_point


@once
def mle_part(state: State) -> dict[str, Any]:
    model, estimate, specimens = state.model, state.estimate, state.model.rows.specimens
    parameters = {}
    if estimate.exists:
        named = model.curve.named(estimate.theta)
        errors = standard_errors(model, named, state.bands.covariance)
        parameters = {name: {"estimate": float(value), "se": errors[name]} for name, value in named.items()}
    aic, aicc = information_criteria(model, estimate.loglik)
    with np.errstate(over="ignore"):
        g, g_no_trend = np.exp(np.array([estimate.loglik, no_trend_loglik(model)]) / specimens).tolist()
    criteria = {"loglik": float(estimate.loglik), "aic": aic, "aicc": aicc, "g": g, "g_no_trend": g_no_trend}
    return {"status": estimate.status, "reason": estimate.reason, "parameters": parameters, **criteria}


@once
def map_part(state: State) -> dict[str, Any]:
    """The difference is the largest over the parameters, relative to each one's size.

    A parameter that is 0 but for rounding has no relative error, so its size counts as at least a
    thousandth of its scale in the data.
    """
    if state.saved_result is not None:
        return json.loads(state.saved_result)["map"]
    peak, curve = state.flat_mode, state.model.curve
    if peak is None or not np.isfinite(peak.point).all():
        return {"parameters": {}, "loglik": np.nan, "difference_from_mle": np.nan}
    named, reference = curve.named(peak.point), curve.named(state.estimate.theta)
    least = {
        name: 1e-3 * curve.affine[0][place, place] * name.startswith(("intercept", "coef", "threshold"))
        for name, place in curve.places.items()
    }
    finite = [name for name in named if np.isfinite(reference[name]) and max(abs(reference[name]), least[name])]
    return {
        "parameters": {name: {"estimate": float(value)} for name, value in named.items()},
        "loglik": float(peak.value),
        "difference_from_mle": float(
            max(abs(named[n] - reference[n]) / max(abs(reference[n]), least[n]) for n in finite)
        ),
    }


def prior_part(state: State, prior: Prior) -> dict[str, Any]:
    curve, setup = state.model.curve, state.setup
    where = None
    if prior.risk and curve.terms:
        is_at = np.allclose(prior.point, setup.covariates.row(setup.at))
        where = describe_point(setup.at if is_at else dict(zip(curve.terms, prior.point, strict=True)))
    is_cut = (
        (prior.place == 1 and bool(prior.risk))
        or (prior.name == "threshold" and prior.kind != "uniform")
        or (prior.name.startswith(("shape", "sigma")) and state.model.constraints.upper[prior.place] < np.inf)
    )
    lower, upper = prior.central_range
    text = prior.text + (", cut off at its bounds" if is_cut else "")
    return {"source": prior.source, "distribution": text, "lower": lower, "upper": upper, "at": where}


@once
def posterior_part(state: State) -> dict[str, Any]:
    posterior, curve = state.posterior, state.model.curve
    modes, parameters = curve.named(curve.theta(posterior.mode)), {}
    for name, draws in posterior.named.items():
        estimate, lower, upper = posterior.draws.summary(draws.reshape(-1, 1), state.options.level)[:, 0]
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
        "priors": {prior.name: prior_part(state, prior) for prior in state.needed_priors.each},
        "parameters": parameters,
        "divergences": posterior.divergences,
        "passed": not posterior.trouble,
        "chains": CHAINS,
        "draws": state.options.draws,
        "target_accept": posterior.target_accept,
    }


def summary_table(mle: Any, mode: Any, posterior: Any) -> pd.DataFrame:
    """The three parts' parameters side by side; a part may be None."""
    columns = {
        name if key == "estimate" else key: {parameter: values[key] for parameter, values in part["parameters"].items()}
        for name, part, keys in (
            ("mle", mle, ["se"]),
            ("map", mode, []),
            ("posterior", posterior, ["lower", "upper", "mode", "rhat", "ess"]),
        )
        if part
        for key in ["estimate", *keys]
    }
    names = list(dict.fromkeys(name for column in columns.values() for name in column))
    return pd.DataFrame(columns, index=pd.Index(names, name="parameter"), dtype=float)


@once
def sensitivity_part(state: State) -> pd.DataFrame:
    return sensitivity_table(state, np.array(state.options.risks), state.setup.x_at())


@once
def predictive_part(state: State) -> pd.DataFrame:
    if not predictive_runs(state.model.rows):
        raise InputError("The table has too many measured specimens for a predictive check. Check a sample of it.")
    return predictive_check(state.posterior.draws, state.model.rows, state.options.level, state.options.seed)


def influence_of(state: State, target: Target) -> pd.DataFrame:
    return influence_table(state.setup, state.classical, state.loo, target, state.dfbetas_limit)


@once
def influence_part(state: State) -> pd.DataFrame:
    return influence_of(state, state.target())


def parameter_influence(state: State) -> dict[str, pd.DataFrame]:
    """The measures that depend on the target, for each free parameter."""
    fixed, target = state.model.constraints.fixed, state.target()
    names = [name for name, place in state.model.curve.places.items() if place not in fixed]
    columns = ["deletion", "one_step", "empirical", "dfbetas", "loo_shift"]
    return {name: influence_of(state, replace(target, parameter=name))[columns] for name in names}


def masking_of(state: State, target: Target) -> pd.DataFrame:
    groups = masked_groups(state.classical, state.loo, target, state.dfbetas_limit) if state.classical else []
    return pd.DataFrame(groups, columns=list(GROUP_COLUMNS))


@once
def masking_part(state: State) -> pd.DataFrame:
    return masking_of(state, state.target())


def most_influential(table: pd.DataFrame, count: int) -> pd.DataFrame:
    """The lines that either kind of measure ranks highest."""
    ranks = table[["rank_classical", "rank_bayes"]]
    order = np.lexsort([ranks["rank_classical"].to_numpy(), ranks.min(axis=1).to_numpy()])
    return table.iloc[order[:count]].dropna(subset=ranks.columns, how="all")
