"""The search for the maximum likelihood. The general one serves any model; the others know more of some part."""

from bayesrisk.classical.searches.averaged import AveragedSearch
from bayesrisk.classical.searches.base import Search
from bayesrisk.classical.searches.collection import CollectionSearch, SequentialSearch
from bayesrisk.classical.searches.combined import CombinedSearch
from bayesrisk.classical.searches.concave import ConcaveSearch
from bayesrisk.classical.searches.gamma import GammaSearch
from bayesrisk.classical.searches.general import GeneralSearch
from bayesrisk.classical.searches.mixture import MixtureSearch
from bayesrisk.classical.searches.ordinal import OrdinalSearch
from bayesrisk.classical.searches.shifted import ShiftedSearch
from bayesrisk.model.combinations import Feature
from bayesrisk.model.specification import Model

_OF_COLLECTIONS: dict[Feature, type[CollectionSearch]] = {
    Feature.AVERAGE: AveragedSearch,
    Feature.SEQUENTIAL: SequentialSearch,
    Feature.MODES: CollectionSearch,
}
# Each serves a plain model with this one further part.
_OF_PARTS: dict[Feature, type[Search]] = {
    Feature.ONSET: ShiftedSearch,
    Feature.GAMMA: GammaSearch,
    Feature.ORDINAL: OrdinalSearch,
    Feature.COMBINED: CombinedSearch,
}


def search_of(model: Model) -> Search:
    if model.is_plain:
        return ConcaveSearch(model)
    for feature, of_collection in _OF_COLLECTIONS.items():
        if model.has(feature):
            return of_collection(model, [search_of(member) for member in model.members])
    if model.has(Feature.MIXTURE):
        return MixtureSearch(model, search_of)
    beyond_plain = model.features - {Feature.COVARIATES, Feature.GROUP}
    return next((kind for feature, kind in _OF_PARTS.items() if beyond_plain == {feature}), GeneralSearch)(model)
