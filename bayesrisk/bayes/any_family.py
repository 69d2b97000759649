"""The family as data, so that one compiled graph serves every location-scale family with the same g.

The graph then holds all standard distributions, and a number chooses among them. Each row costs about twice as much, so
a large table gets the graph of its own family instead.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import cast

from bayesrisk._types import Tensor
from bayesrisk.bayes.blueprint import FAMILY_NUMBER, FAMILY_SD, STANDARDS
from bayesrisk.bayes.stack import pt
from bayesrisk.model.curves import SingleCurve
from bayesrisk.model.families import LocationScaleFamily
from bayesrisk.model.operations import Operations
from bayesrisk.model.standard import LargestExtreme, Logistic, Normal, SmallestExtreme, Standard

_SMALLEST, _LARGEST, _NORMAL, _LOGISTIC = map(STANDARDS.index, (SmallestExtreme, LargestExtreme, Normal, Logistic))


def with_family_as_data(curve: SingleCurve, data: Mapping[str, Tensor]) -> SingleCurve:
    chosen = cast(Standard, _ChosenStandard(data[FAMILY_NUMBER], data[FAMILY_SD]))
    return replace(curve, families=(replace(cast(LocationScaleFamily, curve.family), standard=chosen),))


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

    def log_tails(self, z: Tensor, xp: Operations) -> Tensor:
        """A mirror image has the same product of tails at −z."""
        extreme = SmallestExtreme().log_tails(pt.where(pt.eq(self.number, _LARGEST), -z, z), xp)
        return self._chosen(extreme, Normal().log_tails(z, xp), Logistic().log_tails(z, xp))

    def log_pdf(self, z: Tensor, xp: Operations) -> Tensor:
        extreme = SmallestExtreme().log_pdf(pt.where(pt.eq(self.number, _LARGEST), -z, z), xp)
        return self._chosen(extreme, Normal().log_pdf(z, xp), Logistic().log_pdf(z, xp))

    def _chosen(self, extreme: Tensor, normal: Tensor, logistic: Tensor) -> Tensor:
        return pt.where(pt.eq(self.number, _NORMAL), normal, pt.where(pt.eq(self.number, _LOGISTIC), logistic, extreme))
