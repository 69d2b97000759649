"""The family as data, so that one compiled graph serves every location-scale family with the same g.

The graph then holds all standard distributions, and a number chooses among them. Each row costs about twice as much, so
a large table gets the graph of its own family instead. The slopes are written out, since differentiating through every
branch would double the graph and its compilation.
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
# The largest extreme value is taken as the mirror image of the first of these.
_OWN = SmallestExtreme(), Normal(), Logistic()


def with_family_as_data(curve: SingleCurve, data: Mapping[str, Tensor]) -> SingleCurve:
    chosen = cast(Standard, _ChosenStandard(data[FAMILY_NUMBER], data[FAMILY_SD]))
    return replace(curve, families=(replace(cast(LocationScaleFamily, curve.family), standard=chosen),))


@dataclass(frozen=True)
class _ChosenStandard:
    """As much of a `Standard` as a graph asks for."""

    number: Tensor
    sd: Tensor
    middle: float = 0.0

    def log_tail(self, z: Tensor, is_upper: Tensor, xp: Operations) -> Tensor:
        """An upper tail is the lower tail of the mirror image."""
        z = pt.where(is_upper, -z, z)
        own = self._chosen(*(each.log_cdf(z, xp) for each in _OWN))
        # The slope of log F is f/F. For the largest extreme value that would cancel, and it equals −log F.
        slope, largest = pt.exp(self._own_log_pdf(z, xp) - own), LargestExtreme().log_cdf(z, xp)
        is_largest = pt.eq(self.number, pt.where(is_upper, _SMALLEST, _LARGEST))
        return _with_slope(z, pt.where(is_largest, largest, own), pt.where(is_largest, -largest, slope), xp)

    def log_tails(self, z: Tensor, xp: Operations) -> Tensor:
        z = self._mirrored(z)
        below, above = (
            self._chosen(*(each.log_cdf(z, xp) for each in _OWN)),
            self._chosen(*(each.log_sf(z, xp) for each in _OWN)),
        )
        density = self._own_log_pdf(z, xp)
        hazard = pt.exp(density - above)
        return _with_slope(z, below + above, pt.exp(density - below) - self._chosen(-above, hazard, hazard), xp)

    def log_pdf(self, z: Tensor, xp: Operations) -> Tensor:
        z = self._mirrored(z)
        slope = self._chosen(1 + SmallestExtreme().log_sf(z, xp), -z, -pt.tanh(z / 2))
        return _with_slope(z, self._own_log_pdf(z, xp), slope, xp)

    def _own_log_pdf(self, z: Tensor, xp: Operations) -> Tensor:
        return self._chosen(*(each.log_pdf(z, xp) for each in _OWN))

    def _mirrored(self, z: Tensor) -> Tensor:
        return pt.where(pt.eq(self.number, _LARGEST), -z, z)

    def _chosen(self, extreme: Tensor, normal: Tensor, logistic: Tensor) -> Tensor:
        return pt.where(pt.eq(self.number, _NORMAL), normal, pt.where(pt.eq(self.number, _LOGISTIC), logistic, extreme))


def _with_slope(z: Tensor, value: Tensor, slope: Tensor, xp: Operations) -> Tensor:
    """`value`, with `slope` for its derivative by z."""
    return xp.held(value) + xp.held(slope) * (z - xp.held(z))
