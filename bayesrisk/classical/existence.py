"""Decides, before optimising, whether a maximum-likelihood curve exists, and says why not.

A concave likelihood has one finite maximum unless some direction leaves every row at least as likely:
one that lowers no upper bound's z and raises no lower bound's. A linear programme finds such a direction.
The other failure is a maximum at steepness 0, where the risk does not rise with the load.
"""

import numpy as np

from bayesrisk._types import Array
from bayesrisk._words import listed, number
from bayesrisk.classical.concave import COEFFICIENTS, STEEPNESS, Concave
from bayesrisk.classical.estimate import FALLING, NoMaximum
from bayesrisk.classical.newton import Subspace

_BATCH = 2_000


def why_no_maximum(problem: Concave) -> NoMaximum | None:
    """None if there is a maximum."""
    model = problem.model
    rows, ends = model.rows, problem.ends
    is_plain = not model.curve.columns and len(problem.space.free) == 2
    survived = rows.lower[rows.lower > max(model.floor, problem.onset or -np.inf)]
    highest, lowest = survived.max(initial=-np.inf), rows.lowest_injury
    if is_plain and highest > lowest:
        if problem.lower[STEEPNESS] > 0 or ends.uninjured.stop < len(ends.y):
            return None
        weight, y = problem.weight, ends.y
        means = [weight[part] @ y[part] / weight[part].sum() for part in (ends.injured, ends.uninjured)]
        return FALLING if means[0] <= means[1] + 1e-12 else None
    direction = None if is_plain else escape(problem, problem.space)
    if not is_plain and direction is None:
        return None
    if lowest == np.inf:
        return NoMaximum(
            f"no specimen was injured, so the data only show that thresholds tend to lie above the loads "
            f"tested, up to {number(rows.lower.max())}. Tests at higher loads would help most."
        )
    if highest == -np.inf:
        return NoMaximum(
            "every specimen was injured, so the data only show that thresholds tend to lie below the loads "
            f"tested, down to {number(lowest)}. Tests at lower loads would help most."
        )
    if highest <= lowest and STEEPNESS in problem.space.free:
        return NoMaximum(_without_overlap(problem, highest, lowest))
    return NoMaximum(why_separated(problem, direction))


def _without_overlap(problem: Concave, highest: float, lowest: float) -> str:
    low, high, is_binary = number(highest), number(lowest), problem.model.rows.is_binary
    steep = "so the data cannot say how steep the curve is"
    if np.ptp(problem.ends.y) == 0 and not problem.exact:
        return f"all specimens were tested at one load, {low}, {steep}. Test at a second load, or --fix the shape."
    if problem.exact:
        return (
            f"there are too few distinct values: every measured threshold is {low} and no other row contradicts "
            f"a step there, {steep}. A second, different failure load would help most; or --fix the shape."
        )
    if not is_binary:
        place = low if highest == lowest else f"any load from {low} to {high}"
        return f"every row agrees with a single threshold at {place}, {steep}. Closer inspections would help most."
    if highest == lowest:
        return (
            f"every load below {low} left the specimen uninjured and every load above it injured it; outcomes "
            f"overlap only at {low} itself, {steep}. Tests just below and above {low} would help most."
        )
    return (
        f"every load up to {low} left the specimen uninjured and every load from {high} injured it, {steep}. "
        f"Tests between {low} and {high} would help most."
    )


def why_separated(problem: Concave, direction: Array | None) -> str:
    """In words, given a `direction` of escape that the loads alone do not explain."""
    terms = problem.curve.columns.terms
    flat = escape(problem, problem.space.holding(STEEPNESS, 1.0)) if STEEPNESS in problem.space.free else direction
    if flat is not None and (named := [t for t, d in zip(terms, flat[COEFFICIENTS], strict=False) if abs(d) > 1e-6]):
        return (
            f"{listed(named)} alone can separate the outcomes, as when a category has only one outcome, so "
            "a coefficient has no finite best value. Merge categories, or leave the covariate out."
        )
    if not terms:
        return "with the fixed parameters, a step curve fits every row, so the steepness has no best value."
    return (
        "once the covariates are allowed for, injured and uninjured specimens do not overlap in load, so the "
        "data cannot say how steep the curve is. Use fewer covariates, or test more specimens."
    )


def escape(problem: Concave, space: Subspace) -> Array | None:
    """A direction within `space` along which no row gets less likely, if there is one."""
    ends, basis = problem.ends, space.basis
    if not len(space.free):
        return None
    exact = problem.slopes[:, ends.exact].T @ basis
    if _null_direction(exact) is None:
        return None
    sign = np.ones(len(ends.y))
    sign[ends.uninjured] = sign[ends.low] = -1.0
    rising = np.vstack([(problem.slopes * sign).T @ basis, -exact, basis[[STEEPNESS]]])
    if (ridge := _null_direction(rising[:-1])) is not None:
        return basis @ ridge

    from scipy.optimize import linprog

    # A large table is solved on a batch of its rows, with those that the answer violates added in turn.
    used = np.zeros(len(rising), dtype=bool)
    used[:: max(1, len(rising) // _BATCH)] = used[-1] = True
    aim = rising.sum(axis=0)
    while True:
        answer = linprog(-aim / max(np.abs(aim).max(), 1.0), -rising[used], np.zeros(used.sum()), bounds=(-1, 1))
        change = rising @ answer.x
        if change.max() < 1e-6:
            return None
        violated = np.flatnonzero((change < -1e-7) & ~used)
        if not len(violated):
            return basis @ answer.x
        used[violated[np.argsort(change[violated])[:_BATCH]]] = True


def _null_direction(matrix: Array) -> Array | None:
    values, vectors = np.linalg.eigh(matrix.T @ matrix)
    return vectors[:, 0] if values[0] <= 1e-13 * max(values[-1], 1e-3) else None
