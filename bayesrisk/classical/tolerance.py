"""Exact one-sided tolerance bounds: a load that a stated share of specimens withstands, with a stated confidence.

At 95% confidence, the bound for 10% risk is the B-basis of materials testing, and that for 1% the A-basis. Wald's
limit lies above them in small samples, which is the unsafe side.

- A complete sample of a location-scale family has Lawless's conditional bound (1975). It equals the posterior's
  under a flat prior on the location and log sigma, which is how it is computed. For the normal and the lognormal it is
  the bound from the noncentral t distribution.
- With a known Weibull shape k and r failures, scaleᵏ ≥ 2·Σ loadᵏ / χ²(confidence, 2r + 2) (Nelson 1985).
- With a known sigma and no failure, the bound is the curve under which all would survive with the chance
  1 − confidence. For the Weibull that is the last formula with r = 0.
- With a known sigma and all specimens taken to one load, it is the binomial bound of pass_fail.py.
"""

import math

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq

from bayesrisk.classical.concave import INTERCEPT, STEEPNESS, Concave
from bayesrisk.classical.estimate import Estimate
from bayesrisk.classical.pass_fail import Steepness, shown_load
from bayesrisk.model.specification import Model
from bayesrisk.model.standard import SmallestExtreme

MOST_ROWS = 5_000

# Nodes in standard deviations, crowded in the middle: of log sigma, and of the location given sigma.
_OUTER = np.linspace(-3.3, 3.3, 111)
_INNER = np.sinh(np.linspace(-4.2, 4.2, 169))


def tolerance_bound(model: Model, estimate: Estimate, risk: float, confidence: float) -> float | None:
    """None where no exact bound is known."""
    if not model.is_two_parameter:
        return None
    curve, rows, constraints = model.single, model.rows, model.constraints
    exact, survived = rows.lower == rows.upper, rows.upper == np.inf
    if constraints.is_fixed(curve.location) or constraints.is_bounded(curve.log_sigma):
        return None
    if constraints.is_fixed(curve.log_sigma) and rows.lower.max() > model.floor:
        log_sigma = constraints.fixed[curve.log_sigma]
        if curve.axis.log and isinstance(curve.family.paper, SmallestExtreme) and np.all(exact | survived):
            return _known_weibull_shape(model, math.exp(log_sigma), risk, confidence)
        if survived.any():
            return shown_load(Steepness.of(curve.family, log_sigma), rows, risk, confidence)
    if model.is_plain and exact.all() and estimate.exists and len(rows) <= MOST_ROWS:
        return _conditional(Concave(model), estimate, risk, confidence)
    return None


def _known_weibull_shape(model: Model, sigma: float, risk: float, confidence: float) -> float:
    rows = model.rows
    failures = rows.weight[rows.lower == rows.upper].sum()
    log_exposure = special.logsumexp(model.curve.axis.g(rows.lower) / sigma, b=rows.weight)
    log_hazard = math.log(special.chdtri(2 * failures + 2, 1 - confidence) / 2) - log_exposure
    return math.exp(sigma * (math.log(-math.log1p(-risk)) - log_hazard))


def _conditional(problem: Concave, estimate: Estimate, risk: float, confidence: float) -> float:
    """For each sigma, b = location/sigma has a log-concave density, and the load lies below y where b < τ·y − z."""
    curve, standard, y = problem.curve, problem.standard, problem.ends.y
    error = math.sqrt(estimate.covariance[curve.log_sigma, curve.log_sigma])
    steps = 3 * error * np.sinh(_OUTER) if error else np.zeros(1)
    slices, log_masses = [], []
    for step in steps[steps > -4]:
        steepness = math.exp(-estimate.theta[curve.log_sigma] - step)
        best = problem.solve(space=problem.space.holding(STEEPNESS, steepness))
        b = best.point[INTERCEPT] + _INNER / math.sqrt(max(-problem(best.point)[2][INTERCEPT, INTERCEPT], 1e-3))
        values = standard.log_pdf(steepness * y - b[:, None]) @ problem.weight
        below = CubicSpline(b, np.exp(values - values.max())).antiderivative()
        slices.append((steepness, b[0], b[-1], below))
        # d(location) = db/τ, and the nodes of log sigma spread out as a hyperbolic cosine.
        width = math.hypot(3 * error, step) or 1.0
        log_masses.append(values.max() + (problem.exact - 1) * math.log(steepness) + math.log(width * below(b[-1])))
    weights, z = special.softmax(log_masses), float(standard.quantile(risk))

    def excess(at: float) -> float:
        shares = [below(np.clip(tau * at - z, low, high)) / below(high) for tau, low, high, below in slices]
        return float(weights @ shares) - (1 - confidence)

    centre = float(curve.axis.standardise(curve.at(estimate.theta, np.empty(0)).load(risk))[0])
    reach = next(each for each in 4.0 ** np.arange(30) if excess(centre - each) < 0 < excess(centre + each))
    return float(curve.axis.restore(brentq(excess, centre - reach, centre + reach, xtol=1e-10)))
