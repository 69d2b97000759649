"""The searches of the curves of one family, which a mixture's search builds on."""

from collections.abc import Callable

from bayesrisk.classical.searches.base import Search
from bayesrisk.classical.searches.gamma import GammaSearch
from bayesrisk.classical.searches.location_scale import LocationScaleSearch
from bayesrisk.classical.searches.shifted import ShiftedSearch
from bayesrisk.model.curves import Curve, GammaCurve, LocationScaleCurve, ShiftedCurve
from bayesrisk.model.specification import Model

SINGLE_SEARCHES: dict[type[Curve], Callable[[Model], Search]] = {
    LocationScaleCurve: LocationScaleSearch,
    ShiftedCurve: ShiftedSearch,
    GammaCurve: GammaSearch,
}
