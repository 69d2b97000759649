"""The questions that analysts put to a posterior."""

from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk.analysis.state import State
from bayesrisk.analysis.tables import is_extrapolated, methods_of
from bayesrisk.bayes import checks


def predictive_risk(state: State, loads: Array, x: Array) -> Array:
    """`x` is one row of covariates, or one for each load."""
    draws = state.posterior.draws
    parts = (slice(start, start + 500) for start in range(0, len(loads), 500))
    return np.concatenate([draws.risk(x if x.ndim == 1 else x[part], loads[part]).mean(axis=0) for part in parts])


def exceedance(state: State, loads: Array, limit: float, x: Array) -> pd.DataFrame:
    draws = state.posterior.draws
    # The risk at a load passes the limit exactly when the load at that risk lies below it.
    critical = np.sort(draws.load(x, np.array([limit]))[:, 0])
    return pd.DataFrame(
        {"load": loads, "limit": limit, "probability": np.searchsorted(critical, loads) / len(critical)}
    )


def safe_loads(state: State, risk: float, credibility: float, x: Array) -> pd.DataFrame:
    """A one-sided limit at c is one end of a two-sided one at 2c − 1."""
    if credibility <= 0.5:
        raise InputError(f"--credibility is {credibility:g}. Give a share above 0.5, such as 0.95.")
    risks, found = np.array([risk]), {}
    for method in methods_of(state):
        if method == "posterior":
            draws = state.posterior.draws
            found[method] = draws.quantiles(draws.load(x, risks), [1 - credibility])[0, 0]
        elif method in ("wald", "profile", "bootstrap"):
            found[method] = state.bands.load_limits(method, risks, x, 2 * credibility - 1)[0][0]
    loads = np.array(list(found.values()))
    columns = {"method": list(found), "load": loads, "extrapolated": is_extrapolated(state, loads)}
    return pd.DataFrame({"risk": risk, "credibility": credibility, **columns})


def sensitivity_table(state: State, risks: Array, x: Array) -> pd.DataFrame:
    prior, likelihood = checks.sensitivity(state.posterior, state.posterior.draws.g_load(x, risks))
    verdicts = [checks.diagnose(*pair) for pair in zip(prior, likelihood, strict=True)]
    return pd.DataFrame({"risk": risks, "prior": prior, "likelihood": likelihood, "decided_by": verdicts})


def next_load(state: State, risk: float, x: Array, loads: Array | None) -> dict[str, Any]:
    draws = state.posterior.draws
    if loads is None:
        typical = np.median(draws.load(x, np.array([0.002, 0.998])), axis=0)
        spread = draws.quantiles(draws.load(x, np.array([risk])), [0.02, 0.98])[:, 0]
        ends = draws.curve.axis.g(np.array([min(typical[0], spread[0]), max(typical[1], spread[1])]))
        loads = draws.curve.axis.load(np.linspace(ends[0], ends[1], 201))
    target, risks = draws.g_load(x, np.array([risk]))[:, 0], draws.risk(x, loads)
    narrowing = 1 - np.sqrt(1 - np.minimum(checks.expected_narrowing(draws, target, risks), 1.0))
    best = int(narrowing.argmax())
    return {
        "risk": risk,
        "load": float(loads[best]),
        "chance_of_injury": float(risks[:, best].mean()),
        "narrowing": float(narrowing[best]),
        "candidates": pd.DataFrame({"load": loads, "chance_of_injury": risks.mean(axis=0), "narrowing": narrowing}),
    }


def loo_curves(state: State, entries: Array, loads: Array, x: Array, level: float) -> pd.DataFrame:
    """The posterior curve and band without one specimen of each of the entries."""
    whole, loo = state.posterior.draws, state.loo
    if loo is None:
        raise InputError("The table is too large for leave-one-out. Lower --draws, or round loads so that rows merge.")
    risks, parts = whole.risk(x, loads), []
    for entry in entries:
        draws = loo.draws_without(int(state.setup.index[entry]))
        own = risks if draws.theta is whole.theta else draws.risk(x, loads)
        estimate, lower, upper = draws.summary(own, level)
        limits = {
            "estimate": estimate,
            "lower": lower,
            "upper": upper,
            "shift": risks.mean(axis=0) - draws.mean(own),
        }
        parts.append(pd.DataFrame({"row": state.setup.data.row[entry], "load": loads, **limits}))
    return pd.concat(parts, ignore_index=True)
