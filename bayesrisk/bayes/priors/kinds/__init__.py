"""The priors, by kind of curve. A composite curve has those of its members."""

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.priors.kinds.base import PriorKind
from bayesrisk.bayes.priors.kinds.combined import CombinedPriors
from bayesrisk.bayes.priors.kinds.mixture import MixturePriors
from bayesrisk.bayes.priors.kinds.ordinal import OrdinalPriors
from bayesrisk.bayes.priors.kinds.shifted import ShiftedPriors
from bayesrisk.bayes.priors.kinds.single import LocationScalePriors, SinglePriors
from bayesrisk.bayes.priors.placement import shared_numbers
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.model.curves import (
    CombinedCurve,
    Curve,
    GammaCurve,
    LocationScaleCurve,
    MixtureCurve,
    OrdinalCurve,
    ShiftedCurve,
)
from bayesrisk.model.specification import Model

_KINDS: dict[type[Curve], PriorKind] = {
    LocationScaleCurve: LocationScalePriors(),
    ShiftedCurve: ShiftedPriors(),
    GammaCurve: SinglePriors(),
    MixtureCurve: MixturePriors(),
    OrdinalCurve: OrdinalPriors(),
    CombinedCurve: CombinedPriors(),
}


def prior_kind(curve: Curve) -> PriorKind:
    return _KINDS[type(curve)]


def prior_numbers(model: Model, priors: Priors) -> dict[str, Array]:
    """Every number that placing the priors needs, by name."""
    model = model.showing(0)
    numbers = shared_numbers(model, priors.each) | prior_kind(model.curve).numbers(model, priors)
    return {name: np.array(value, dtype=float, order="C") for name, value in numbers.items()}
