"""Turns the arguments of `simulate` into a plan, or refuses them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk._words import listed
from bayesrisk.analysis.options import Numbers, number_of, numbers_of, range_of, whole_number
from bayesrisk.analysis.series import Staircase, Steered
from bayesrisk.analysis.state import State
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.priors import Priors, renewed
from bayesrisk.model.constraints import natural_entries
from bayesrisk.model.curve import Axis, Curve
from bayesrisk.model.design import Design
from bayesrisk.model.families import components_of
from bayesrisk.model.specification import Model

DESIGNS = ("fixed", "staircase", "next-load")


def stated_truth(family: str, truth: Mapping[str, Any]) -> Draws:
    """The curve with the stated parameters; a single family's `median` may stand for its location."""
    families, values = components_of(family), {n: number_of(v, f"--truth {n}") for n, v in truth.items()}
    curve = Curve(families, tuple(Axis(each.log_axis, 0.0, 1.0) for each in families), (), np.empty(0), np.empty(0))
    median = None if curve.is_mixture else values.pop("median", None)
    entries = natural_entries(curve, values, "--truth")
    if median is not None and (0 in entries or (curve.axis.log and median <= values.get("threshold", 0.0))):
        raise InputError(
            "--truth median must be a possible load, and replaces the scale or intercept. Give one of them."
        )
    entries = entries if median is None else entries | {0: 0.0}
    if missing := [place for place in range(curve.size) if place not in entries]:
        names = listed(" or ".join(name for name, at in curve.places.items() if at == place) for place in missing)
        raise InputError(
            f"The truth lacks {names}. Give it as --truth shape=4 --truth scale=5, or take a fit with --from."
        )
    theta = np.array([entries[place] for place in range(curve.size)])
    if median is not None:
        part = curve.components(theta, 0.0)[0][1]
        theta[0] = (part.z(median) * part.scale - part.scale * part.standard.quantile(0.5))[0]
    return Draws(curve, theta[None])


def fitted_truth(state: State, posterior: bool) -> Draws:
    if state.setup.groups:
        raise InputError("Simulated specimens are independent. Use a fit without --group.")
    if posterior:
        return state.posterior.draws
    if not state.estimate.exists:
        raise InputError("That fit has no MLE to take as the truth. Give --from-posterior.")
    return Draws(state.model.curve, state.estimate.theta[None])


def at_one_point(truth: Draws, x: Array) -> Draws:
    """The curves at given covariates, as curves without any."""
    curve = truth.curve
    local = truth.theta[:, : curve.local] + curve.shift(truth.theta, x) * curve.moved_by_covariates
    return Draws(replace(curve, terms=(), x_centre=np.empty(0), x_scale=np.empty(0)), local)


def planned_loads(loads: Numbers | None) -> tuple[Array, bool]:
    """The loads, and whether they are the ends of a range."""
    if loads is None:
        return np.empty(0), False
    if (isinstance(loads, str) and ".." in loads) or (isinstance(loads, tuple) and len(loads) == 2):
        return np.array(range_of(loads, "--loads")), True
    return numbers_of(loads, "--loads"), False


def sizes_of(specimens: Numbers | None, usual: int | None) -> list[int]:
    if specimens is None and not usual:
        raise InputError("Say how many specimens a series has, as --specimens 20, or --specimens 10,20,40.")
    sizes = numbers_of(usual or 0 if specimens is None else specimens, "--specimens")
    return sorted({whole_number(size, "--specimens", 1, _limits.SIMULATED_SPECIMENS) for size in sizes.tolist()})


def fixed_design(loads: Array, is_range: bool, size: int, exact_share: float) -> Design:
    if is_range:
        return Design.at_loads(np.linspace(loads[0], loads[1], size), exact_share)
    return Design.at_loads(loads, exact_share).resized(size)


def adaptive_design(
    name: str,
    loads: Array,
    start: float | None,
    step: float | None,
    model: Model,
    priors: Priors,
    risk: float,
) -> Staircase | Steered:
    """`model` knows the planned `loads`, if there are any."""
    has_range = len(loads) > 0 and np.ptp(loads) > 0
    if name == "next-load":
        if not has_range:
            raise InputError("--design next-load chooses within a range. Give it, as --loads 2.5..6.5.")
        return Steered(model, renewed(priors, model), np.linspace(loads.min(), loads.max(), 41), risk)
    if (start is None or step is None) and not has_range:
        raise InputError("A staircase needs --start and --step, or a range in --loads to take them from.")
    start = (loads.min() + loads.max()) / 2 if start is None else start
    step = np.ptp(loads) / 4 if step is None else step
    if not step > 0 or not start > model.floor:
        raise InputError(
            f"A staircase cannot start at {start:g} with steps of {step:g}. Give a positive --start and --step."
        )
    return Staircase(float(start), float(step), model.floor)
