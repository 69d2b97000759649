"""The kinds of curve. Each owns its parameters, its distribution and its likelihood's derivatives."""

from collections.abc import Sequence

import numpy as np

from bayesrisk._types import Array
from bayesrisk.model.axis import Axis
from bayesrisk.model.curves.averaged import AveragedCurve
from bayesrisk.model.curves.base import Curve
from bayesrisk.model.curves.combined import CombinedCurve
from bayesrisk.model.curves.composite import CompositeCurve
from bayesrisk.model.curves.gamma import GammaCurve
from bayesrisk.model.curves.location_scale import LocationScaleCurve
from bayesrisk.model.curves.mixture import MixtureCurve
from bayesrisk.model.curves.ordinal import OrdinalCurve
from bayesrisk.model.curves.sequential import SequentialCurve
from bayesrisk.model.curves.shifted import ShiftedCurve
from bayesrisk.model.curves.single import SingleCurve
from bayesrisk.model.families import Family, GammaFamily, LocationScaleFamily, ShiftedFamily

__all__ = [
    "AveragedCurve",
    "CombinedCurve",
    "CompositeCurve",
    "Curve",
    "GammaCurve",
    "LocationScaleCurve",
    "MixtureCurve",
    "OrdinalCurve",
    "SequentialCurve",
    "ShiftedCurve",
    "SingleCurve",
    "curve_of",
    "single_of",
]

_KINDS: dict[type[Family], type[SingleCurve]] = {
    LocationScaleFamily: LocationScaleCurve,
    ShiftedFamily: ShiftedCurve,
    GammaFamily: GammaCurve,
}


def curve_of(
    families: Sequence[Family],
    axes: Sequence[Axis] | None = None,
    terms: Sequence[str] = (),
    x_centre: Array | None = None,
    x_sd: Array | None = None,
) -> Curve:
    """The curve of one family, or the mixture of two. By default nothing is standardised: θ is the natural vector."""
    axes = axes or [Axis(family.log_axis) for family in families]
    x_centre = np.zeros(len(terms)) if x_centre is None else x_centre
    x_sd = np.ones(len(terms)) if x_sd is None else x_sd
    singles = [single_of(family, axis, terms, x_centre, x_sd) for family, axis in zip(families, axes, strict=True)]
    return singles[0] if len(singles) == 1 else MixtureCurve.of(*singles)


def single_of(family: Family, axis: Axis, terms: Sequence[str], x_centre: Array, x_sd: Array) -> SingleCurve:
    return _KINDS[type(family)](terms=tuple(terms), x_centre=x_centre, x_sd=x_sd, family=family, own_axis=axis)
