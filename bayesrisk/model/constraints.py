"""Fixed and bounded parameters."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrisk._errors import InputError, unknown
from bayesrisk._types import Array
from bayesrisk.model.curve import THRESHOLD, Curve


@dataclass(frozen=True, eq=False)
class Constraints:
    """Fixed entries of the natural vector, and bounds on the others."""

    fixed: Mapping[int, float]
    lower: Array
    upper: Array

    def box(self, curve: Curve) -> tuple[Array, Array]:
        """The bounds on θ. Only sigmas and the threshold have any, and each is one entry of θ."""
        matrix, offset = curve.affine
        return (self.lower - offset) / matrix.diagonal(), (self.upper - offset) / matrix.diagonal()


def natural_entry(curve: Curve, name: str, value: float, flag: str) -> tuple[int, float]:
    """Where a named parameter stands in the natural vector, and its value there."""
    if name not in curve.places:
        raise unknown(f"{curve.name} parameter", name, curve.places)
    place, kind = curve.places[name], name.partition("[")[0]
    if not math.isfinite(value) or (kind in ("sigma", "shape", "scale", "weight") and value <= 0):
        raise InputError(f"{flag} {name}={value:g} is not possible. Give a finite number, above 0 for a {kind}.")
    if kind == "weight":
        if value >= 1:
            raise InputError(f"{flag} weight={value:g} is not possible. Give a share between 0 and 1.")
        return place, float(special.logit(value))
    if kind == "shape":
        return place, -math.log(value) / curve.families[place // 2].shape_power
    return place, math.log(value) if kind in ("sigma", "scale") else value


def natural_entries(curve: Curve, values: Mapping[str, float], flag: str) -> dict[int, float]:
    """Stated parameters, and those that the family itself fixes, by their place in the natural vector."""
    entries = {2 * k + 1: math.log(f.fixed_sigma) for k, f in enumerate(curve.families) if f.fixed_sigma}
    for name, value in values.items():
        place, entry = natural_entry(curve, name, value, flag)
        if not math.isclose(entries.setdefault(place, entry), entry, abs_tol=1e-12):
            raise InputError(f"{flag} {name}={value:g} contradicts the family or another {flag}. Leave one out.")
    return entries


def theta_of(curve: Curve, values: Mapping[str, float]) -> Array:
    """The inverse of `Curve.named`. Shapes and scales, which repeat sigmas and intercepts, are not read."""
    names = [name for name in curve.places if not name.startswith(("shape", "scale"))]
    entries = dict(natural_entry(curve, name, values[name], "The parameter") for name in names)
    return curve.theta(np.array([entries[place] for place in range(curve.size)]))


def constraints_of(
    curve: Curve,
    fix: Mapping[str, float],
    min_shape: float | None = None,
    min_threshold: float | None = None,
    max_threshold: float | None = None,
) -> Constraints:
    fixed = natural_entries(curve, fix, "--fix")
    lower, upper = np.full(curve.size, -np.inf), np.full(curve.size, np.inf)
    if min_shape is not None:
        shapes = [name for name in curve.places if name.startswith("shape")]
        if not shapes:
            raise InputError(f"The {curve.name} family has no shape. Leave out --min-shape.")
        for name in shapes:
            place, upper[curve.places[name]] = natural_entry(curve, name, min_shape, "--min-shape")
    if curve.has_threshold:
        lower[THRESHOLD] = min_threshold or 0.0
        upper[THRESHOLD] = np.inf if max_threshold is None else max_threshold
        if not 0 <= lower[THRESHOLD] <= upper[THRESHOLD]:
            raise InputError("The threshold needs 0 ≤ --min-threshold ≤ --max-threshold. Mend one of them.")
        if lower[THRESHOLD] == upper[THRESHOLD]:
            fixed.setdefault(THRESHOLD, lower[THRESHOLD])
    elif min_threshold is not None or max_threshold is not None:
        raise InputError(f"The {curve.name} family has no threshold to bound. Add --family weibull3.")
    for place, entry in fixed.items():
        if not lower[place] <= entry <= upper[place]:
            name = next(name for name, at in curve.places.items() if at == place)
            raise InputError(f"The fixed {name} lies outside its bounds. Change --fix, or the bound.")
        lower[place], upper[place] = -np.inf, np.inf
    return Constraints(fixed, lower, upper)
