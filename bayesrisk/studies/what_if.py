"""Refits on changed data, and the difference that they make: the largest gap in risk between two curves.

Leaving out named rows keeps the priors, so that the change is the rows' own effect. The other changes stand for
another experiment, so there the default priors follow the new loads.
"""

from dataclasses import replace
from typing import TypedDict

import numpy as np

from bayesrisk._errors import InputError, note
from bayesrisk._types import Array
from bayesrisk._words import rows_named
from bayesrisk.analysis.notices.conditions import pooled_conditions
from bayesrisk.analysis.one_fit import WHAT_IF, Analysis
from bayesrisk.bayes.priors.defaults import renewed
from bayesrisk.bayes.priors.jeffreys import why_improper
from bayesrisk.data.observations import Observations, origin_of, select, with_notice
from bayesrisk.data.units import check_same_unit
from bayesrisk.model.covariates import Point
from bayesrisk.model.methods import Estimator
from bayesrisk.model.setup import set_up
from bayesrisk.studies.load_limit import limited_to


def on_data(analysis: Analysis, data: Observations, keep_priors: bool = False) -> Analysis:
    """The same analysis, at the same covariate values. Default priors follow the new loads unless kept."""
    if analysis.is_own:
        raise InputError("Your own model cannot be refitted from here. Change the plain fit, and sample yours on that.")
    check_same_unit(origin_of(data).unit, analysis.load_name)
    if origin_of(data).table.was_saved:  # its unused columns are gone, and cannot be tested again
        for notice in pooled_conditions(analysis):
            data = with_notice(data, notice)
    setup = set_up(data, analysis.setup.repeated, analysis.setup.covariates)
    priors = analysis.priors if keep_priors or analysis.priors is None else renewed(analysis.priors, setup.model)
    if priors and (reason := why_improper(setup.model, priors)):
        raise InputError(f"Without these rows, Jeffreys' prior cannot be kept: {reason}. Use the default prior.")
    return Analysis(setup, analysis.options, priors, analysis.runner)


def without(analysis: Analysis, entries: Array) -> Analysis:
    data = analysis.data
    notice = note(WHAT_IF, f"Without {rows_named(data.row[entries])}.")
    return on_data(analysis, select(data, ~entries, notice), keep_priors=True)


def drop_above(analysis: Analysis, limit: float) -> Analysis:
    data, said = limited_to(analysis.data, limit)
    return on_data(analysis, with_notice(data, note(WHAT_IF, said)))


def scale_injured(analysis: Analysis, factor: float) -> Analysis:
    """The load that an interval's specimen survived stays as it is."""
    data = analysis.data
    if factor <= 0:
        raise InputError(f"--scale-injured is {factor:g}. Give a factor above 0, such as 1.4.")
    exact = data.lower == data.upper
    upper = data.upper * factor
    crossed = (~exact & (upper <= data.lower)) | (data.entry is not None and upper <= data.entry)
    if crossed.any():
        raise InputError(
            f"With that factor, {rows_named(data.row[crossed])} would be injured below a load survived. "
            "Use a larger one."
        )
    changed = replace(data, lower=np.where(exact, upper, data.lower), upper=upper)
    return on_data(
        analysis, with_notice(changed, note(WHAT_IF, f"With the injured specimens' loads times {factor:g}."))
    )


def shared_estimator(first: Analysis, second: Analysis) -> Estimator | None:
    """The MLE if both have one; else the posterior if both have that."""
    shared = [estimator for estimator in first.estimators if estimator in second.estimators]
    return shared[0] if shared else None


class Difference(TypedDict):
    largest: float
    signed: float
    load: float
    method: str
    over: tuple[float, float]


def difference(analysis: Analysis, other: Analysis, over: tuple[float, float] | None, at: Point | None) -> Difference:
    """The largest difference in risk, `other` minus `analysis`, by the MLE if both have one."""
    estimator = shared_estimator(analysis, other)
    if estimator is None:
        raise InputError("One of the two fits has no MLE, so there is no curve to compare. Fit with the posterior.")
    low, high = over or _shared_range(analysis, other)
    loads = np.linspace(low, high, 1001)
    if low > 0:
        loads = np.union1d(loads, np.geomspace(low, high, 501))
    point = analysis.point(at)
    shared = {name: value for name, value in point.items() if name in other.setup.at}
    gaps = other.central_risk(estimator, loads, shared) - analysis.central_risk(estimator, loads, point)
    worst = int(np.abs(gaps).argmax())
    return Difference(
        largest=float(abs(gaps[worst])),
        signed=float(gaps[worst]),
        load=float(loads[worst]),
        method=estimator.value,
        over=(float(low), float(high)),
    )


def _shared_range(first: Analysis, second: Analysis) -> tuple[float, float]:
    """The loads that both tested; if those span no range, all that either did."""
    lows, highs = zip(first.tested_range, second.tested_range, strict=True)
    if max(lows) < min(highs):
        return max(lows), min(highs)
    return min(lows), max(highs)
