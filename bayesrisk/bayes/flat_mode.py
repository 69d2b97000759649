"""The MAP under flat priors, found on PyMC's own graph and from a start of its own."""

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.compiled import Compiled
from bayesrisk.bayes.priors import Priors
from bayesrisk.classical import search
from bayesrisk.classical.newton import Objective, Peak, Subspace, by_differences
from bayesrisk.model.curve import THRESHOLD
from bayesrisk.model.specification import Model


def find_flat_mode(model: Model, priors: Priors, groups: int) -> Peak | None:
    """The mode in θ. Nothing here sees the MLE, nor the NumPy likelihood; the priors only name the graph."""
    curve, whole = model.curve, search.free_space(model)
    matrix, offset = curve.affine
    density = Compiled.of(model, priors, groups).likelihood(matrix @ whole.origin + offset, matrix @ whole.basis)

    def likelihood(space: Subspace) -> Objective:
        origin, slopes = space.origin[whole.free], space.basis[whole.free]

        def values_and_gradients(points: Array) -> tuple[Array, Array]:
            values, gradients, _ = density.at(origin + points @ slopes.T)
            return values, gradients @ slopes

        return by_differences(values_and_gradients)

    if curve.is_mixture:
        return search.search_mixture(model, likelihood)
    space, bounds = search.free_space(model), search.box(model)
    start = np.zeros(curve.size)  # the centre and the spread of the tested loads
    if curve.families[0].standard is None:
        start[0] = 2 * np.log(curve.axis.spread) / curve.axis.spread
    if THRESHOLD not in space.free or not curve.has_threshold:
        return search.climb(likelihood, space, start, bounds, steps=2000)

    last = start

    def held(threshold: float) -> Peak:
        nonlocal last
        peak = search.climb(likelihood, space.holding(THRESHOLD, threshold), last, bounds, steps=50)
        if not peak.converged:
            peak = search.climb(likelihood, space.holding(THRESHOLD, threshold), start, bounds)
        last = peak.point if peak.converged and abs(peak.point[1]) < 6 else start
        return peak

    return search.search_threshold(model, held, likelihood)
