"""Refits on changed data, and the difference that they make."""

from dataclasses import replace
from typing import Any

import numpy as np

from bayesrisk._errors import InputError, Notice
from bayesrisk._types import Array
from bayesrisk._words import counted, number, rows_named
from bayesrisk.analysis.state import State
from bayesrisk.analysis.tables import tested_range
from bayesrisk.bayes.priors import renewed
from bayesrisk.data.observations import Observations, loads_of, select, with_notice
from bayesrisk.model.covariates import Point
from bayesrisk.model.specification import set_up

WHAT_IF = "what-if"


def on_data(state: State, data: Observations, keep_priors: bool = False) -> State:
    """The same analysis, at the same covariate values. Default priors follow the new loads unless kept."""
    setup = set_up(data, replace(state.setup.specification, at=state.setup.at), state.setup.covariates)
    priors = state.priors if keep_priors or state.priors is None else renewed(state.priors, setup.model)
    return State(setup, state.options, priors, state.runner)


def without(state: State, entries: Array) -> State:
    data = state.setup.data
    notice = Notice(WHAT_IF, f"Without {rows_named(data.row[entries])}.")
    return on_data(state, select(data, ~entries, notice), keep_priors=True)


def drop_above(state: State, limit: float) -> State:
    data = state.setup.data
    above = loads_of(data.lower, data.upper) > limit
    notice = Notice(
        WHAT_IF, f"Without the {counted(data.count[above].sum(), 'specimen')} loaded above {number(limit)}."
    )
    return on_data(state, select(data, ~above, notice))


def scale_injured(state: State, factor: float) -> State:
    """The load that an interval's specimen survived stays as it is."""
    data = state.setup.data
    if factor <= 0:
        raise InputError(f"--scale-injured is {factor:g}. Give a factor above 0, such as 1.4.")
    exact, upper = data.lower == data.upper, data.upper * factor
    if np.any(crossed := ~exact & (upper <= data.lower)):
        raise InputError(
            f"With that factor, {rows_named(data.row[crossed])} would be injured below a load survived. "
            "Use a larger one."
        )
    changed = replace(data, lower=np.where(exact, upper, data.lower), upper=upper)
    return on_data(state, with_notice(changed, Notice(WHAT_IF, f"With the injured specimens' loads times {factor:g}.")))


def central_risk(state: State, method: str, loads: Array, at: Point | None = None) -> Array:
    """The curve by "mle" or by "posterior"."""
    curve, x = state.model.curve, state.setup.x_at(at)
    if method == "posterior":
        return np.median(state.posterior.draws.risk(x, loads), axis=0)
    return curve.risk(state.estimate.theta, curve.shift(state.estimate.theta, x), loads)


def shared_methods(*states: State) -> list[str]:
    able = {"mle": all(state.estimate.exists for state in states), "posterior": all(s.priors for s in states)}
    return [method for method, is_able in able.items() if is_able]


def difference(state: State, other: State, over: tuple[float, float] | None, at: Point | None) -> dict[str, Any]:
    """The largest difference in risk, `other` minus `state`, by the MLE if both have one."""
    methods = shared_methods(state, other)
    if not methods:
        raise InputError("One of the two fits has no MLE, so there is no curve to compare. Fit with the posterior.")
    if over is None:
        ranges = np.array([tested_range(state), tested_range(other)])
        over = ranges[:, 0].max(), ranges[:, 1].min()
        over = over if over[0] <= over[1] else (ranges.min(), ranges.max())
    loads = np.linspace(*over, 1001)
    if over[0] > 0:
        loads = np.union1d(loads, np.geomspace(*over, 501))
    point = state.setup.covariates.point(state.setup.at, at)
    shared = {name: value for name, value in point.items() if name in other.setup.at}
    gaps = central_risk(other, methods[0], loads, shared) - central_risk(state, methods[0], loads, point)
    worst = int(np.abs(gaps).argmax())
    return {
        "largest": float(abs(gaps[worst])),
        "signed": float(gaps[worst]),
        "load": float(loads[worst]),
        "method": methods[0],
        "over": (float(over[0]), float(over[1])),
    }
