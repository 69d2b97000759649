"""The risk that a classical fit gives each specimen: with all data, and with that specimen left out.

A good load often separates a few specimens perfectly, and then there is no MLE, with or without one of them. Such a
fit is steadied by one made-up specimen for each parameter, spread evenly over the tests and both outcomes (as in Clogg
and others, 1991). Its curve is steep, but no step.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from bayesrisk._types import Array
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.classical.concave import LINEAR, STEEPNESS, Concave
from bayesrisk.classical.estimate import NoMaximum
from bayesrisk.classical.mle import find_peak
from bayesrisk.classical.trend import two_parameter_family
from bayesrisk.data.observations import loads_of
from bayesrisk.influence.one_step import newton_step
from bayesrisk.model.constraints import constraints_of
from bayesrisk.model.curves import Curve, SingleCurve
from bayesrisk.model.derivatives import derivatives
from bayesrisk.model.families import FAMILIES
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Model

# In a larger table, one Newton step stands for each refit.
MOST_REFITTED_ROWS = 1_000


class HeldOut(NamedTuple):
    """Logits of the risk, for each of the model's rows; and the number of fits that had to be steadied."""

    fitted: Array
    left_out: Array
    steadied: int


def risk_logits(curve: Curve, theta: Array, x: Array, loads: Array) -> Array:
    thresholds = curve.at(theta, x)
    return thresholds.log_risk(loads) - thresholds.log_survival(loads)


def held_out(analysis: Analysis) -> HeldOut:
    model, estimate = analysis.model, analysis.estimate
    rows = model.rows
    loads = loads_of(rows.lower, rows.upper)
    if not estimate.exists:
        fitted = _steadied(model, rows)
    else:
        fitted = risk_logits(model.curve, estimate.theta, rows.x, loads)
    if len(rows) > MOST_REFITTED_ROWS and estimate.exists:
        steps = np.nan_to_num(newton_step(derivatives(model.curve, estimate.theta, rows), estimate.covariance))
        own = [
            risk_logits(model.curve, estimate.theta - step, x, load)[0]
            for step, x, load in zip(steps, rows.x, loads, strict=True)
        ]
        return HeldOut(fitted, np.array(own), 0)
    task = partial(_left_out, model, estimate.theta if estimate.exists else None)
    logits, are_steadied = np.array(analysis.runner.map(task, range(len(rows)), "Refits")).T
    return HeldOut(fitted, logits, int(are_steadied.sum()) + (not estimate.exists))


def _left_out(model: Model, start: Array | None, row: int) -> tuple[float, bool]:
    own, others = model.rows.take(slice(row, row + 1)), model.with_rows(model.rows.less(row))
    peak = find_peak(others, start)
    if isinstance(peak, NoMaximum):
        return float(_steadied(others, own)[0]), True
    return float(risk_logits(model.curve, peak.point, own.x, loads_of(own.lower, own.upper))[0]), False


def _steadied(model: Model, asked: Rows) -> Array:
    """The logits at the `asked` rows. They are taken in the concave coordinates, where a flat curve is possible."""
    curve, rows = model.curve, model.rows
    tests = rows.take(loads_of(rows.lower, rows.upper) > model.floor)
    made_up = replace(tests, weight=tests.weight * (2 + len(curve.columns.terms)) / (2 * tests.specimens))
    for outcome in (True, False):
        rows = rows.joined(made_up.with_outcomes(np.full(len(tests), outcome)))
    if model.is_plain:
        problem = Concave(model.with_rows(rows))
    else:
        plain = SingleCurve((FAMILIES[two_parameter_family(model)],), (curve.axis,), curve.columns)
        problem = Concave(Model(plain, rows, constraints_of(plain, {})))
    u, y = problem.solve().point, curve.axis.standardise(loads_of(asked.lower, asked.upper))
    z = max(u[STEEPNESS], 1e-300) * y - np.column_stack([np.ones(len(asked)), asked.x]) @ u[LINEAR]
    return problem.standard.log_cdf(z) - problem.standard.log_sf(z)
