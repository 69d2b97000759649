"""Global searches, for the models whose likelihood may have several maxima.

They take the likelihood as an argument, so that the MLE and the MAP of PyMC's graph search alike.
"""

from collections.abc import Callable, Iterator
from itertools import product

import numpy as np

from bayesrisk._types import Array
from bayesrisk.classical.newton import Objective, Peak, Subspace, maximise
from bayesrisk.model.curve import THRESHOLD, WEIGHT
from bayesrisk.model.rows import tested_loads
from bayesrisk.model.specification import Model

# The likelihood, as a function of the free entries of a subspace of θ.
Likelihood = Callable[[Subspace], Objective]

_MOST_KINKS = 60
# How near the threshold may come to the lowest injuring load, as a share of its range.
_NEAREST = 1e-9


def free_space(model: Model) -> Subspace:
    """The θ that respect the fixed parameters."""
    space = Subspace.whole(model.curve.size)
    for place, value in sorted(model.constraints.fixed.items(), reverse=True):
        matrix, offset = model.curve.affine
        size = abs(matrix[place, place])
        space = space.restricted(matrix[place] / size, (value - offset[place]) / size, np.arange(len(offset)) != place)
    return space


def box(model: Model) -> tuple[Array, Array]:
    """The bounds on θ, with the threshold kept under the lowest injuring load."""
    lower, upper = model.constraints.box(model.curve)
    if model.curve.has_threshold and THRESHOLD not in model.constraints.fixed:
        ceiling = model.rows.ceiling / model.curve.threshold_unit
        upper[THRESHOLD] = min(upper[THRESHOLD], lower[THRESHOLD] + (1 - _NEAREST) * (ceiling - lower[THRESHOLD]))
    return lower, upper


def climb(likelihood: Likelihood, space: Subspace, start: Array, bounds: tuple[Array, Array], steps: int = 300) -> Peak:
    free = space.free
    peak = maximise(likelihood(space), start[free], bounds[0][free], bounds[1][free], 2 + np.abs(start).max(), steps)
    return peak._replace(point=space.point(peak.point))


def threshold_kinks(model: Model) -> Array:
    """The uninjured loads that the threshold may pass, where the profile has kinks, as entries of θ."""
    lower, upper = box(model)
    loads = np.unique(model.rows.lower) / model.curve.threshold_unit
    return loads[(loads > lower[THRESHOLD]) & (loads < upper[THRESHOLD])]


def threshold_nodes(model: Model) -> Array:
    """Where the threshold's profile is tried: evenly, at and between kinks, and ever nearer the ceiling."""
    low, high = (bound[THRESHOLD] for bound in box(model))
    kinks = threshold_kinks(model)
    kinks = kinks[:: -(-len(kinks) // _MOST_KINKS) or 1]
    edges = np.concatenate([[low], kinks, [high]])
    shares = np.concatenate([np.linspace(0, 1, 17)[1:-1], 1 - 10 ** -np.array([1.5, 2, 2.5, 3, 4, 5, 7])])
    smooth = np.concatenate([low + shares * (high - low), (edges[1:] + edges[:-1]) / 2])
    apart = np.abs(smooth[:, None] - edges).min(axis=1) > 1e-11 * (high - low)
    return np.unique(np.concatenate([edges, np.round(smooth[apart], 14)]))


def is_unbounded(model: Model) -> bool:
    """Whether the likelihood grows without bound as the threshold nears an exact load, at a shape below 1."""
    constraints, rows = model.constraints, model.rows
    if not model.curve.has_threshold or THRESHOLD in constraints.fixed:
        return False
    lowest_is_exact = np.any((rows.lower == rows.ceiling) & (rows.upper == rows.ceiling))
    shape_may_fall = constraints.fixed.get(1, constraints.upper[1]) > 0
    return bool(lowest_is_exact and shape_may_fall and constraints.upper[THRESHOLD] >= rows.ceiling)


def search_threshold(model: Model, held: Callable[[float], Peak], likelihood: Likelihood) -> Peak | None:
    """The best maximum over the threshold; `held` maximises the rest with the threshold held.

    Where the likelihood is unbounded, it is the best local maximum, and None if there is none.
    """
    from scipy.optimize import minimize_scalar

    nodes = threshold_nodes(model)
    peaks = [held(node) for node in nodes]
    values = np.array([peak.value for peak in peaks])
    tops = (values >= np.append(values[1:], -np.inf)) & (values > np.append(-np.inf, values[:-1]))
    if is_unbounded(model):
        tops[-1] = False
    best = None
    for at in sorted(np.flatnonzero(tops), key=lambda at: -values[at])[:4]:
        found = peaks[at]
        for a, b in ((at - 1, at), (at, at + 1)):
            if a < 0 or b == len(nodes):
                continue
            # The profile is smooth between two nodes; if it falls on leaving this one, nothing is there.
            if held(nodes[at] + 1e-4 * (nodes[a + b - at] - nodes[at])).value <= values[at]:
                continue
            tolerance = {"xatol": 1e-3 * (nodes[b] - nodes[a])}
            inner = held(minimize_scalar(lambda g: -held(g).value, bounds=nodes[[a, b]], options=tolerance).x)
            if np.isfinite(inner.point).all():
                lower, upper = box(model)
                lower[THRESHOLD], upper[THRESHOLD] = nodes[a], nodes[b]
                polished = climb(likelihood, free_space(model), inner.point, (lower, upper), steps=30)
                inner = polished if polished.converged and polished.value > inner.value - 1e-9 else inner
            found = inner if inner.value > found.value else found
        if best is None or found.value > best.value + 1e-10:
            best = found
    return best


def search_mixture(model: Model, likelihood: Likelihood) -> Peak | None:
    """The best maximum, from several starts, at which both components are real; None if there is none."""
    lower, upper = box(model)
    lower[[1, 3]], lower[WEIGHT], upper[WEIGHT] = np.log(1e-3), -12.0, 12.0
    upper[[1, 3]] = np.minimum(upper[[1, 3]], np.log(1e3))
    space, best = free_space(model), None
    for start in _mixture_starts(model):
        peak = climb(likelihood, space, start, (lower, upper), steps=80)
        if not peak.converged or (best is not None and peak.value <= best.value + 1e-7):
            continue
        inside = np.all((peak.point > lower)[space.free])
        curvature = -likelihood(space)(peak.point[space.free])[2]
        if inside and np.linalg.eigvalsh(curvature).min(initial=1.0) > 1e-3 and not _collapsed(model, peak.point):
            best = peak
    return best and best._replace(point=_in_order(model, best.point))


def _mixture_starts(model: Model) -> Iterator[Array]:
    curve = model.curve
    loads, weights = tested_loads(model.rows, model.floor)
    splits = [(w, w / 2, (1 + w) / 2, sd, sd) for w, sd in product((0.15, 0.35, 0.5, 0.65, 0.85), (0.2, 0.6))]
    splits += [(0.5, at, 0.5, 0.25, 1.5) for at in (0.25, 0.5, 0.75)]
    for (weight, *places, first_sd, second_sd), flip in product(splits, (False, True)):
        if flip and is_interchangeable(model):
            continue
        centres = np.quantile(loads, places, weights=weights, method="inverted_cdf")
        theta = np.zeros(curve.size)
        theta[WEIGHT] = np.log(weight / (1 - weight)) * (-1 if flip else 1)
        for k, centre, sd in zip((1, 0) if flip else (0, 1), centres, (first_sd, second_sd), strict=True):
            offset = curve.affine[1][2 * k + 1]
            theta[2 * k + 1] = model.constraints.fixed.get(2 * k + 1, offset + np.log(sd)) - offset
            part = curve.components(theta, 0.0)[k][1]
            theta[2 * k] = part.axis.standardise(centre) - (part.scale * part.standard.quantile(0.5))[0]
        yield theta


def _collapsed(model: Model, theta: Array) -> bool:
    """Whether a component rests on under three specimens, or is a spike on fewer than ten."""
    specimens = model.rows.specimens / (1 + np.exp(np.array([-1, 1]) * theta[WEIGHT]))
    narrow = int(theta[3] < theta[1])
    return bool(specimens.min() < 2.5 or (abs(theta[1] - theta[3]) > np.log(10) and specimens[narrow] < 10))


def is_interchangeable(model: Model) -> bool:
    first, second = model.curve.families
    own = {1, 3} if first.fixed_sigma else set()
    return first is second and not set(model.constraints.fixed) - own & set(range(5))


def _in_order(model: Model, theta: Array) -> Array:
    """Of two components that could swap names, the first is the one with the lower median."""
    first, second = (part.load(0.5)[0] for _, part in model.curve.components(theta, 0.0))
    if first <= second or not is_interchangeable(model):
        return theta
    return np.concatenate([theta[2:4], theta[:2], [-theta[WEIGHT]], theta[5:]])
