"""The MAP under flat priors, found on PyMC's own graph and from a start of its own. It checks the MLE."""

from bayesrisk._types import Array
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.bayes.sampling.compiled import Compiled
from bayesrisk.classical.climbing import free_space
from bayesrisk.classical.newton import Objective, Peak, Subspace, by_differences
from bayesrisk.classical.searches import search_of
from bayesrisk.classical.searches.collection import CollectionSearch
from bayesrisk.model.specification import Model


def find_flat_mode(model: Model, priors: Priors, groups: int) -> Peak | None:
    """The mode in θ. Nothing here sees the MLE, nor the NumPy likelihood; the priors only name the graph."""
    search = search_of(model)
    if isinstance(search, CollectionSearch):
        peaks = [find_flat_mode(member, own, groups) for member, own in priors.with_models(model)]
        found = [peak for peak in peaks if peak is not None]
        return search.joined(found) if len(found) == len(peaks) else None
    whole, (matrix, offset) = free_space(model), model.curve.affine
    density = Compiled.of(model, priors, groups).likelihood(matrix @ whole.origin + offset, matrix @ whole.basis)

    def likelihood(space: Subspace) -> Objective:
        origin, slopes = space.origin[whole.free], space.basis[whole.free]

        def values_and_gradients(points: Array) -> tuple[Array, Array]:
            found = density.at(origin + points @ slopes.T)
            return found.values, found.gradients @ slopes

        return by_differences(values_and_gradients)

    return search.maximum_of(likelihood)
