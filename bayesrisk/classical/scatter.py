"""Likelihood-ratio tests of whether one sigma serves all values of the covariates.

One test lets log sigma be linear in the location's columns. Where a few conditions each have several measured failures,
another gives each its own sigma. The ratio is multiplied by (n − p − 1)/n, for n failures and p free parameters, since
in so small samples it is larger than χ².
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk.classical.estimate import Estimate, Status, member_estimates
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.searches import search_of
from bayesrisk.model.combinations import Feature
from bayesrisk.model.constraints import constraints_of
from bayesrisk.model.specification import Model

# With fewer measured failures, a condition's sigma could shrink to 0.
_LEAST_FAILURES = 3
_MOST_COLUMNS, _MOST_ROWS = 8, 2_000


class ScatterTest(NamedTuple):
    lr: float
    df: int
    p_value: float
    by_condition: bool


def scatter_tests(whole: Model, estimate: Estimate) -> list[ScatterTest]:
    """An average is judged by its first family. There are none for yes/no tests, which say too little of sigma."""
    if estimate.status is not Status.OK or len(whole.rows) > _MOST_ROWS or whole.has(Feature.MODES):
        return []
    model = whole.members[0]
    curve, rows = model.single, model.rows
    is_held = model.constraints.is_fixed(curve.log_sigma) or model.constraints.is_bounded(curve.log_sigma)
    if is_held or model.has(Feature.SIGMA_COVARIATES) or model.why_not(Feature.SIGMA_COVARIATES):
        return []
    if model.why_not(Feature.PROFILE):
        return []
    failures = rows.weight * (np.isfinite(rows.lower) & np.isfinite(rows.upper))
    measured = rows.x[failures > 0]
    condition = np.unique(rows.x, axis=0, return_inverse=True)[1]
    of_condition = np.bincount(condition, failures)
    shown = np.flatnonzero(of_condition >= _LEAST_FAILURES)
    tests, own = [], member_estimates(whole, estimate)[0]
    linear = [at for at, column in enumerate(measured.T) if _is_shared(column, failures[failures > 0])]
    if linear and np.linalg.matrix_rank(measured[:, linear] - measured[0, linear]) == len(linear):
        tests.append(_test(model, own, rows.x[:, linear], failures.sum(), by_condition=False))
    if len(shown) > len(linear) + 1:
        tests.append(_test(model, own, 1.0 * (condition[:, None] == shown[1:]), failures.sum(), by_condition=True))
    return [test for test in tests if test]


def _is_shared(column: Array, failures: Array) -> bool:
    """Whether enough of the failures have another value than the commonest."""
    by_value = np.bincount(np.unique(column, return_inverse=True)[1], failures)
    return bool(failures.sum() - by_value.max(initial=0.0) >= _LEAST_FAILURES)


def _test(model: Model, estimate: Estimate, x: Array, failures: float, by_condition: bool) -> ScatterTest | None:
    curve, degrees = model.single, x.shape[1]
    correction = (failures - model.free - degrees - 1) / failures
    if degrees > _MOST_COLUMNS or correction <= 0:
        return None
    old = curve.columns
    columns = replace(
        old,
        sigma_terms=tuple(map(str, range(degrees))),
        centre=np.append(old.centre, np.zeros(degrees)),
        sd=np.append(old.sd, np.ones(degrees)),
    )
    wider = replace(curve, columns=columns)
    constraints = constraints_of(wider, {}).holding(model.constraints.fixed)
    larger = Model(wider, replace(model.rows, x=np.hstack([model.rows.x, x])), constraints)
    peak = search_of(larger).maximum(np.append(estimate.theta, np.zeros(degrees)))
    if not isinstance(peak, Peak):
        return None
    ratio = max(2 * (peak.value - estimate.loglik), 0.0)
    return ScatterTest(ratio, degrees, float(special.chdtrc(degrees, ratio * correction)), by_condition)
