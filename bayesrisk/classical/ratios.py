"""Likelihood ratios with some parameters held: the profile limits of a parameter, and the test of a covariate.

A parameter's limits are where the best fit with that parameter held has fallen by half a quantile of χ²(1) (Ran, Koch
and Mellander 1984, section 3.4). They are the same for a parameter and for any function of it, such as sigma and the
shape.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from bayesrisk.classical.estimate import Estimate, member_estimates
from bayesrisk.classical.profile import reach
from bayesrisk.classical.ridges import rooms
from bayesrisk.classical.searches import search_of
from bayesrisk.model.combinations import Feature
from bayesrisk.model.covariates import FormulaTerm
from bayesrisk.model.parameters import Parameter, Role
from bayesrisk.model.specification import Model

# How far a limit is searched for: a logarithm or logit by this much, and a location by this many of its errors.
_LOG_ROOM, _ERRORS_ROOM = 25.0, 1e6
# In so large a table the deviance is all but quadratic, and one refit corrects the Wald limit.
_QUADRATIC_ROWS = 20_000


def has_likelihood_ratios(model: Model) -> bool:
    """Whether they follow χ². They do not for specimens in groups, nor for a mixture or an unbounded likelihood."""
    return not model.why_not(Feature.PROFILE) and not search_of(model).is_unbounded


def parameter_limits(model: Model, estimate: Estimate, level: float) -> dict[Parameter, tuple[float, float]]:
    """Of each free entry of the natural vector. An unbounded limit is infinite, and one that failed is NaN."""
    if not has_likelihood_ratios(model):
        return {}
    critical, curve, found = float(special.chdtri(1, 1 - level)), model.curve, {}
    for at, (member, own) in enumerate(zip(model.members, member_estimates(model, estimate), strict=True)):
        for parameter in member.curve.parameters:
            if not member.constraints.is_fixed(parameter):
                lower, upper = (_limit(member, own, parameter, side, critical) for side in (-1, 1))
                found[curve.lifted(at, parameter)] = lower, upper
    return found


class _RefitFailedError(Exception):
    pass


def _limit(model: Model, estimate: Estimate, parameter: Parameter, side: int, critical: float) -> float:
    matrix, offset = model.curve.affine
    slope = matrix[parameter]
    centre = float(slope @ estimate.theta + offset[parameter])
    along = estimate.covariance @ slope
    variance = float(slope @ along)
    error = np.sqrt(variance) if variance > 0 else 0.1 * slope[parameter]  # on a boundary there is none

    def root(value: float) -> float:
        # The other parameters start where a quadratic likelihood would have them, while that is near.
        is_near = variance > 0 and abs(value - centre) < 3 * error < 3 * slope[parameter]
        start = estimate.theta + (along * (value - centre) / variance if is_near else 0.0)
        held = search_of(model.holding({parameter: value})).highest_loglik(start)
        if np.isnan(held):
            raise _RefitFailedError
        return float(np.sqrt(max(2 * (estimate.loglik - held), 0.0)))

    lowest, highest = search_of(model).box()
    bound = slope[parameter] * (highest if side > 0 else lowest)[parameter] + offset[parameter]
    is_logarithm = parameter.role in (Role.LOG_SIGMA, Role.WEIGHT)
    room = min(abs(bound - centre), _LOG_ROOM if is_logarithm else _ERRORS_ROOM * error)
    if parameter.role is Role.SIGMA_COEFFICIENT:
        room = rooms(model)[parameter] * slope[parameter]
    if parameter.role is Role.RESPONSE:  # from the end of its range, the limit lies far off on the logit
        is_logarithm, room, error = True, abs(bound - centre), error if variance > 0 else 1.0
    try:
        if len(model.rows) > _QUADRATIC_ROWS and np.sqrt(critical) * error < room:
            wald = side * np.sqrt(critical) * error
            ratio = root(centre + wald) / np.sqrt(critical)
            if abs(ratio - 1) < 0.01:
                return centre + wald / ratio
        limit = reach(root, centre, side * (min(error, 1.0) if is_logarithm else error), critical, room)
    except _RefitFailedError:
        return np.nan
    return float(bound) if np.isinf(limit) else limit


class TermTest(NamedTuple):
    term: str
    lr: float
    df: int
    p_value: float


def term_tests(model: Model, estimate: Estimate, terms: Sequence[FormulaTerm]) -> list[TermTest]:
    """Each term is tested beside all others that do not contain it, so a main effect without its interactions.

    A term whose coefficients are all fixed has no test.
    """
    is_valid, found = estimate.exists and has_likelihood_ratios(model), []
    for term in terms:
        own = _coefficients(model, term.columns)
        if not own:
            continue
        degrees = len(own) // (len(model.members) if model.has(Feature.AVERAGE) else 1)  # rival families count once
        ratio = np.nan
        if is_valid:
            wider = [column for other in terms if other.factors > term.factors for column in other.columns]
            with_term = model.holding(dict.fromkeys(_coefficients(model, wider), 0.0))
            without = with_term.holding(dict.fromkeys(own, 0.0))
            larger, smaller = (search_of(each).highest_loglik(estimate.theta) for each in (with_term, without))
            ratio = float(np.maximum(2 * (larger - smaller), 0.0))
        found.append(TermTest(term.name, ratio, degrees, float(special.chdtrc(degrees, ratio))))
    return found


def _coefficients(model: Model, columns: Sequence[int]) -> list[Parameter]:
    """The free ones of these model columns, in every member."""
    curve = model.curve
    chosen = [each for at, each in enumerate(curve.parameters.coefficients) if at % len(curve.columns) in columns]
    return [each for each in chosen if not model.constraints.is_fixed(each)]
