"""The search for the maximum likelihood, by kind of curve."""

from collections.abc import Callable

from bayesrisk.classical.searches.averaged import AveragedSearch
from bayesrisk.classical.searches.base import Search
from bayesrisk.classical.searches.combined import CombinedSearch
from bayesrisk.classical.searches.mixture import MixtureSearch
from bayesrisk.classical.searches.ordinal import OrdinalSearch
from bayesrisk.classical.searches.sequential import SequentialSearch
from bayesrisk.classical.searches.singles import SINGLE_SEARCHES
from bayesrisk.model.curves import AveragedCurve, CombinedCurve, Curve, MixtureCurve, OrdinalCurve, SequentialCurve
from bayesrisk.model.specification import Model

_SEARCHES: dict[type[Curve], Callable[[Model], Search]] = {
    **SINGLE_SEARCHES,
    MixtureCurve: MixtureSearch,
    AveragedCurve: AveragedSearch,
    OrdinalCurve: OrdinalSearch,
    SequentialCurve: SequentialSearch,
    CombinedCurve: CombinedSearch,
}


def search_of(model: Model) -> Search:
    return _SEARCHES[type(model.curve)](model)
