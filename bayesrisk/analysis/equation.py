"""The parameters with which the recommended curve is written as an equation.

The MLE is a curve of the family. The posterior median is taken load by load, so it is not quite one, and neither is the
curve of the parameters' own medians. The equation is the family's curve that comes nearest to it, above all at the
reported risks, and it is given with its largest difference in risk.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.optimize import least_squares

from bayesrisk._types import Array
from bayesrisk.analysis.document import reported_answer
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.classical.climbing import free_space
from bayesrisk.classical.searches import search_of
from bayesrisk.model.covariates import Point
from bayesrisk.model.methods import Band, Estimator

_RISKS = np.array([0.01, 0.025, 0.05, 0.1, 0.25, 0.4, 0.5, 0.6, 0.75, 0.9, 0.95, 0.99])
# How much more a reported risk counts than the others, and the pull towards the parameters' medians.
_REPORTED_WEIGHT = 30.0
_PULL = 0.02


class Equation(NamedTuple):
    """`difference` is the largest in risk from the estimator's own curve, from 1% to 99% of its ceiling.

    It was measured at the covariate values `points`.
    """

    estimator: Estimator
    theta: Array
    difference: float = 0.0
    points: Sequence[Point] = ()


def recommended_equation(analysis: Analysis, points: Sequence[Point] | None = None) -> Equation | None:
    """By default for the fit's own values of the covariates."""
    if reported_answer(analysis)["method"] == Band.POSTERIOR:
        return _posterior_equation(analysis, points or analysis.setup.points)
    return mle_equation(analysis)


def mle_equation(analysis: Analysis) -> Equation | None:
    return Equation(Estimator.MLE, analysis.estimate.theta) if analysis.has_mle else None


def _posterior_equation(analysis: Analysis, points: Sequence[Point]) -> Equation:
    """A background and the weights of families stay at their posterior medians and means.

    So do coefficients, unless there are several points to follow.
    """
    curve, draws = analysis.model.curve, analysis.posterior.curves
    start, space = draws.quantiles(draws.theta, [0.5])[0], free_space(analysis.model)
    for parameter in curve.parameters.unnamed:
        start[parameter] = draws.mean(draws.theta[:, parameter])
    backgrounds = [curve.lifted(at, each.background) for at, each in enumerate(curve.members) if each.background]
    for parameter in curve.parameters:
        if (parameter.role.is_coefficient and len(points) == 1) or parameter in (
            *curve.parameters.unnamed,
            *backgrounds,
        ):
            space = space.holding(parameter.index, start[parameter])
    risks = np.union1d(_RISKS * analysis.ceiling, analysis.reached_risks)
    each_x = [analysis.x_at(point) for point in points]
    loads = np.concatenate([draws.quantiles(draws.load(x, risks), [0.5])[0] for x in each_x])
    x, risks = np.repeat(each_x, len(risks), axis=0), np.tile(risks, len(points))
    weights = np.where(np.isin(risks, analysis.options.risks), _REPORTED_WEIGHT, 1.0) * (4 * risks * (1 - risks)) ** 0.5

    def risks_of(free: Array) -> Array:
        theta = space.point(free)
        return curve.at(theta, x).risk(loads)

    def residuals(free: Array) -> Array:
        misses = special.logit(np.clip(risks_of(free), 1e-12, 1 - 1e-12)) - special.logit(risks)
        return np.append(weights * misses, _PULL * (free - start[space.free]))

    best = start[space.free]
    if len(best):
        lower, upper = (bound[space.free] for bound in search_of(analysis.model).box())
        best = least_squares(residuals, np.clip(best, lower, upper), bounds=(lower, upper), max_nfev=40).x
    return Equation(Estimator.POSTERIOR, space.point(best), float(np.abs(risks_of(best) - risks).max()), points)
