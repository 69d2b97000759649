"""The maximum-likelihood estimate of any model, or the reason that it has none."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk._words import listed, number
from bayesrisk.classical import search
from bayesrisk.classical.concave import Concave
from bayesrisk.classical.existence import FALLING, NO_CURVE, why_no_maximum
from bayesrisk.classical.newton import Peak, Subspace
from bayesrisk.model.constraints import Constraints
from bayesrisk.model.curve import THRESHOLD, jacobian
from bayesrisk.model.derivatives import derivatives
from bayesrisk.model.families import FAMILIES
from bayesrisk.model.rows import tested_loads
from bayesrisk.model.specification import Model

_UNSETTLED = NO_CURVE + "the likelihood keeps rising, or stays level, along a ridge. Try a simpler family."
_UNBOUNDED = "the likelihood grows without bound as the threshold nears the lowest exact load with a shape below 1"


@dataclass(frozen=True, eq=False)
class Estimate:
    """`covariance` is of θ, and is zero along what is fixed or rests on a constraint."""

    status: str
    reason: str | None = None
    theta: Array = field(default_factory=lambda: np.empty(0))
    loglik: float = np.nan
    covariance: Array = field(default_factory=lambda: np.empty((0, 0)))

    @property
    def exists(self) -> bool:
        return self.status != "none"


def fit_mle(model: Model, start: Array | None = None) -> Estimate:
    """`start`, the θ of a fit to nearly the same rows, only saves time."""
    found = find_peak(model, start)
    if isinstance(found, str):
        return Estimate("none", found)
    theta = found.point
    space, resting = _resting_on_constraints(model, theta)
    _, _, hessian = derivatives(model.curve, theta, model.rows).total()
    information = -space.basis.T @ hessian @ space.basis
    with np.errstate(all="ignore"):
        scale = 1 / np.sqrt(information.diagonal())
        scaled = information * scale * scale[:, None]
    if not np.isfinite(scaled).all() or np.linalg.eigvalsh(scaled).min(initial=1.0) < 1e-13:
        return Estimate("none", _UNSETTLED)
    covariance = (space.basis * scale) @ np.linalg.inv(scaled) @ (space.basis * scale).T
    if not resting:
        return Estimate("ok", None, theta, found.value, covariance)
    reason = f"The maximum lies on a boundary: {listed(resting)}."
    return Estimate("boundary", reason, theta, found.value, covariance)


def find_peak(model: Model, start: Array | None = None) -> Peak | str:
    """The maximum in θ, or the reason that there is none."""
    curve = model.curve
    if not len(model.rows):
        return NO_CURVE + "no specimen is left."
    if curve.is_mixture:
        return _mixture(model)
    if curve.families[0].standard is None:
        return _gamma(model, start)
    if curve.has_threshold and THRESHOLD not in model.constraints.fixed:
        return _threshold(model)
    return _concave(Concave(model, model.floor / curve.threshold_unit if curve.has_threshold else 0.0), start)


def numpy_likelihood(model: Model) -> search.Likelihood:
    return lambda space: space.reduce(lambda theta: derivatives(model.curve, theta, model.rows).total())


def _concave(problem: Concave, start: Array | None = None) -> Peak | str:
    if reason := why_no_maximum(problem):
        return reason
    peak = problem.solve(None if start is None else problem.coordinates(start))
    if peak.point[0] <= 1e-10:
        return FALLING
    return peak._replace(point=problem.theta(peak.point)) if peak.converged else _UNSETTLED


def _threshold(model: Model) -> Peak | str:
    unit = model.curve.threshold_unit
    if reason := why_no_maximum(Concave(model, model.floor / unit)):
        return reason
    if reason := _too_few_loads(model):
        return reason
    peak = search.search_threshold(model, profile_of(model), numpy_likelihood(model))
    remedy = "Give --min-shape 1 or --max-threshold, or use the two-parameter weibull."
    if peak is None:
        return f"{NO_CURVE}{_UNBOUNDED}, and it has no other maximum. {remedy}"
    if not np.isfinite(peak.point).all() or (
        _at_ceiling(model, peak.point) and model.constraints.fixed.get(1, model.constraints.upper[1]) == np.inf
    ):
        return (
            f"{NO_CURVE}the likelihood is highest in the limit of a curve that jumps from zero risk at the "
            f"threshold, with the shape tending to 0. {remedy}"
        )
    return why_no_maximum(Concave(model, peak.point[THRESHOLD])) or peak


def profile_of(model: Model) -> Callable[[float], Peak]:
    """The maximum in θ as a function of the outer parameter; each call starts from the last one's answer."""
    last = None

    def held(outer: float) -> Peak:
        nonlocal last
        problem = Concave(model, outer)
        peak = problem.solve(last)
        last = peak.point if peak.converged and peak.point[0] > 0 else None
        return peak._replace(point=problem.theta(peak.point))

    return held


def _gamma(model: Model, start: Array | None) -> Peak | str:
    curve = model.curve
    if 1 in model.constraints.fixed:
        return _concave(Concave(model, model.constraints.fixed[1] - curve.affine[1][1]), start)
    # A gamma curve becomes a step, or flat, for the same rows as a lognormal one does.
    slopes = {place: value for place, value in model.constraints.fixed.items() if place}
    like = Model(
        replace(curve, families=(FAMILIES["lognormal"],)),
        model.rows,
        replace(model.constraints, fixed=slopes),
    )
    rough = _concave(Concave(like))
    if isinstance(rough, str):
        return rough
    if start is None:
        start = profile_of(model)(min(rough.point[1], np.log(3 / curve.axis.spread))).point
    peak = search.climb(numpy_likelihood(model), search.free_space(model), start, search.box(model))
    return peak if peak.converged else _UNSETTLED


def _mixture(model: Model) -> Peak | str:
    curve = model.curve
    singles = []
    for family, axis in zip(curve.families, curve.axes, strict=True):
        alone = replace(curve, families=(family,), axes=(axis,))
        unbounded = np.full(alone.size, np.inf)
        fixed = {1: np.log(family.fixed_sigma)} if family.fixed_sigma else {}
        single = find_peak(Model(alone, model.rows, Constraints(fixed, -unbounded, unbounded)))
        if isinstance(single, str):
            return single
        singles.append(single.value)
    if reason := _too_few_loads(model):
        return reason
    peak = search.search_mixture(model, numpy_likelihood(model))
    is_free = len(model.constraints.fixed) == sum(bool(family.fixed_sigma) for family in curve.families)
    if peak is None or (is_free and peak.value < max(singles)):
        return NO_CURVE + (
            "the data do not support two components. From every start, one of them vanished, merged with the "
            "other, or collapsed onto a few specimens. Use a single family."
        )
    return peak


def _too_few_loads(model: Model) -> str | None:
    if model.curve.terms or np.any(model.rows.lower == model.rows.upper):
        return None
    loads = len(np.unique(tested_loads(model.rows, model.floor)[0]))
    if loads >= model.free:
        return None
    return NO_CURVE + (
        f"there are too few distinct values: {loads} loads cannot settle {model.free} parameters. "
        "Test at more loads, or use a simpler family."
    )


def _at_ceiling(model: Model, theta: Array) -> bool:
    ceiling = model.rows.ceiling
    return bool(ceiling - theta[THRESHOLD] * model.curve.threshold_unit <= 2e-9 * (ceiling - model.floor))


def _resting_on_constraints(model: Model, theta: Array) -> tuple[Subspace, list[str]]:
    """The directions in which the maximum is an ordinary one, and in words, what holds it in the others."""
    curve, space, resting = model.curve, search.free_space(model), list[str]()
    if not np.isfinite(model.constraints.upper).any() and not curve.has_threshold:
        return space, resting
    lower, upper = search.box(model)
    named = curve.named(theta)
    for name, place in curve.places.items():
        if place not in space.free or not name.startswith(("shape", "threshold")):
            continue
        near = 1e-10 * (1 + abs(theta[place]))
        if name == "threshold" and _at_ceiling(model, theta):
            where = "the lowest load that injured"
        elif min(theta[place] - lower[place], upper[place] - theta[place]) < near:
            where = "its bound"
        elif name == "threshold" and np.any(np.abs(search.threshold_kinks(model) - theta[place]) < near):
            where = "an uninjured specimen's load, where the likelihood has a kink"
        else:
            continue
        space = space.holding(place, theta[place])
        resting.append(f"the {name} is {number(float(named[name]))}, {where}")
    return space, resting


def standard_errors(model: Model, named: dict[str, Array], covariance: Array) -> dict[str, float]:
    """Of each named parameter; NaN for one that is fixed or rests on a constraint."""
    curve = model.curve
    matrix = curve.affine[0]
    variance = np.einsum("ij,jk,ik->i", matrix, covariance, matrix)
    variance[list(model.constraints.fixed)] = 0.0
    errors = {}
    for name, value in named.items():
        place, kind = curve.places[name], name.partition("[")[0]
        slope = value if kind in ("sigma", "scale") else value * (1 - value) if kind == "weight" else 1.0
        if kind == "shape":
            slope = value * curve.families[place // 2].shape_power
        errors[name] = float(slope * np.sqrt(variance[place])) if variance[place] > 0 else np.nan
    return errors


def delta_errors(function: Callable[[Array], Array], theta: Array, covariance: Array) -> Array:
    """Standard errors of a function of θ, by the delta method."""
    slopes = jacobian(function, theta)
    with np.errstate(invalid="ignore"):
        return np.sqrt(np.maximum(np.einsum("...i,ij,...j->...", slopes, covariance, slopes), 0.0))


def robust_covariance(model: Model, estimate: Estimate) -> Array:
    """The sandwich estimate with groups as clusters, times G/(G − 1)."""
    rows = model.rows
    assert rows.group is not None
    sums = np.zeros((rows.group.max() + 1, model.curve.size))
    np.add.at(sums, rows.group, rows.weight[:, None] * derivatives(model.curve, estimate.theta, rows).scores)
    moves = sums @ estimate.covariance
    return moves.T @ moves * len(sums) / (len(sums) - 1)


def no_trend_loglik(model: Model) -> float:
    """The log-likelihood of one risk for all loads; NaN unless every row is injured or uninjured."""
    rows = model.rows
    if not rows.is_binary:
        return np.nan
    injured = rows.weight[np.isfinite(rows.upper)].sum()
    counts = np.array([injured, rows.specimens - injured])
    return float(special.xlogy(counts, counts / rows.specimens).sum())


def information_criteria(model: Model, loglik: float) -> tuple[float, float]:
    """AIC and AICc; the latter is NaN where the specimens are too few."""
    free, spare = model.free, model.rows.specimens - model.free - 1
    aic = 2 * free - 2 * loglik
    return aic, aic + 2 * free * (free + 1) / spare if spare > 0 else np.nan
