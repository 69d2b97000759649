"""The family as data, so that one compiled graph serves every location-scale family with the same g.

The graph then holds all standard distributions, and a number chooses among them. Each row costs about twice as much, so
a large table gets the graph of its own family instead.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.stack import pt
from bayesrisk.model.curves import Curve, ShiftedCurve
from bayesrisk.model.curves.location_scale import StandardCurve
from bayesrisk.model.families import FAMILIES, LocationScaleFamily
from bayesrisk.model.operations import Operations
from bayesrisk.model.specification import Model
from bayesrisk.model.standard import LargestExtreme, Logistic, Normal, SmallestExtreme, Standard

MOST_ROWS = 300
FAMILY_NUMBER = "family_number"

_SD = "family_sd"
_STANDARDS = (SmallestExtreme, LargestExtreme, Normal, Logistic)
_SMALLEST, _LARGEST, _NORMAL, _LOGISTIC = range(len(_STANDARDS))


def family_numbers(model: Model) -> dict[str, Array]:
    """Empty for a model that needs a graph of its own."""
    curve = model.curve
    if not isinstance(curve, StandardCurve) or isinstance(curve, ShiftedCurve) or len(model.rows) > MOST_ROWS:
        return {}
    if type(curve.standard) not in _STANDARDS:
        return {}
    return {FAMILY_NUMBER: np.array(float(_STANDARDS.index(type(curve.standard)))), _SD: np.array(curve.standard.sd)}


def with_representative_family(curve: Curve) -> Curve:
    """One that has every public name that the others on its axis have."""
    assert isinstance(curve, StandardCurve)
    return replace(curve, family=cast(LocationScaleFamily, FAMILIES["weibull" if curve.axis.log else "normal"]))


def with_family_as_data(curve: Curve, data: Mapping[str, Tensor]) -> Curve:
    assert isinstance(curve, StandardCurve)
    chosen = cast(Standard, _ChosenStandard(data[FAMILY_NUMBER], data[_SD]))
    return replace(curve, family=replace(curve.family, standard=chosen))


@dataclass(frozen=True)
class _ChosenStandard:
    """As much of a `Standard` as a graph asks for. Each one's upper tail is the lower tail of its mirror image."""

    number: Tensor
    sd: Tensor
    middle: float = 0.0

    def log_tail(self, z: Tensor, is_upper: Tensor, xp: Operations) -> Tensor:
        z = pt.where(is_upper, -z, z)
        is_smallest = pt.eq(self.number, pt.where(is_upper, _LARGEST, _SMALLEST))
        extreme = pt.where(is_smallest, SmallestExtreme().log_cdf(z, xp), LargestExtreme().log_cdf(z, xp))
        return self._chosen(extreme, Normal().log_cdf(z, xp), Logistic().log_cdf(z, xp))

    def log_pdf(self, z: Tensor, xp: Operations) -> Tensor:
        extreme = SmallestExtreme().log_pdf(pt.where(pt.eq(self.number, _LARGEST), -z, z), xp)
        return self._chosen(extreme, Normal().log_pdf(z, xp), Logistic().log_pdf(z, xp))

    def _chosen(self, extreme: Tensor, normal: Tensor, logistic: Tensor) -> Tensor:
        return pt.where(pt.eq(self.number, _NORMAL), normal, pt.where(pt.eq(self.number, _LOGISTIC), logistic, extreme))
