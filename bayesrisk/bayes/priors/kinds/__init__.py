"""The priors, by kind of curve."""

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.priors.kinds.base import PriorKind
from bayesrisk.bayes.priors.kinds.mixture import MixturePriors
from bayesrisk.bayes.priors.kinds.shifted import ShiftedPriors
from bayesrisk.bayes.priors.kinds.single import LocationScalePriors, SinglePriors
from bayesrisk.bayes.priors.placement import shared_numbers
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.model.curves import Curve, GammaCurve, LocationScaleCurve, MixtureCurve, ShiftedCurve
from bayesrisk.model.specification import Model

_KINDS: dict[type[Curve], PriorKind] = {
    LocationScaleCurve: LocationScalePriors(),
    ShiftedCurve: ShiftedPriors(),
    GammaCurve: SinglePriors(),
    MixtureCurve: MixturePriors(),
}


def prior_kind(curve: Curve) -> PriorKind:
    return _KINDS[type(curve)]


def prior_numbers(model: Model, priors: Priors) -> dict[str, Array]:
    """Every number that placing the priors needs, by name."""
    numbers = shared_numbers(model, priors.each) | prior_kind(model.curve).numbers(model, priors)
    return {name: np.array(value, dtype=float, order="C") for name, value in numbers.items()}
