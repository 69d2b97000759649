"""Fixed and bounded parameters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bayesrisk._errors import InputError, unknown
from bayesrisk._types import Array
from bayesrisk.model.curves import Curve
from bayesrisk.model.parameters import Link, Parameter, Role


@dataclass(frozen=True, eq=False)
class Constraints:
    """Fixed entries of the natural vector, and bounds on the others.

    `floor` is the load at and below which the risk is certainly 0.
    """

    fixed: Mapping[Parameter, float]
    lower: Array
    upper: Array
    floor: float

    def is_fixed(self, parameter: Parameter) -> bool:
        return parameter in self.fixed

    def is_bounded(self, parameter: Parameter) -> bool:
        """Whether a free parameter has an upper bound."""
        return bool(self.upper[parameter] < np.inf)

    def highest(self, parameter: Parameter) -> float:
        """The largest natural value that the parameter can have."""
        return self.fixed.get(parameter, self.upper[parameter])

    def holding(self, values: Mapping[Parameter, float]) -> "Constraints":
        """With further entries of the natural vector fixed."""
        lower, upper, floor = self.lower.copy(), self.upper.copy(), self.floor
        for parameter, value in values.items():
            lower[parameter] = -np.inf
            upper[parameter] = np.inf
            if parameter.role is Role.ONSET:
                floor = value
        return Constraints({**self.fixed, **values}, lower, upper, floor)

    def box(self, curve: Curve) -> tuple[Array, Array]:
        """The bounds on θ. Only sigmas and the onset have any, and each is one entry of θ."""
        matrix, offset = curve.affine
        return (self.lower - offset) / matrix.diagonal(), (self.upper - offset) / matrix.diagonal()


def natural_entry(curve: Curve, name: str, value: float, flag: str) -> tuple[Parameter, float]:
    """The parameter that a public name sets, and its value in the natural vector."""
    quantities = curve.parameters.quantities
    if name not in quantities:
        raise unknown(f"{curve.name} parameter", name, quantities)
    quantity = quantities[name]
    if not math.isfinite(value) or not quantity.link.allows(value):
        remedy = {
            Link.IDENTITY: "a finite number",
            Link.LOG: f"a finite number, above 0 for a {name.partition('[')[0]}",
            Link.LOGIT: "a share between 0 and 1",
        }[quantity.link]
        raise InputError(f"{flag} {name}={value:g} is not possible. Give {remedy}.")
    return quantity.parameter, quantity.entry(value)


def natural_entries(curve: Curve, values: Mapping[str, float], flag: str) -> dict[Parameter, float]:
    """Stated parameters, and those that the family itself fixes."""
    entries = {
        component.log_sigma: math.log(component.family.fixed_sigma)
        for component in curve.components
        if component.family.fixed_sigma
    }
    for name, value in values.items():
        parameter, entry = natural_entry(curve, name, value, flag)
        if not math.isclose(entries.setdefault(parameter, entry), entry, abs_tol=1e-12):
            raise InputError(f"{flag} {name}={value:g} contradicts the family or another {flag}. Leave one out.")
    return entries


def theta_of(curve: Curve, values: Mapping[str, float]) -> Array:
    """The inverse of `Curve.named`. Shapes and scales, which repeat sigmas and intercepts, are not read."""
    entries = [natural_entry(curve, each.name, values[each.name], "The parameter")[1] for each in curve.parameters]
    return curve.theta(np.array(entries))


def constraints_of(
    curve: Curve,
    fix: Mapping[str, float],
    min_shape: float | None = None,
    min_threshold: float | None = None,
    max_threshold: float | None = None,
) -> Constraints:
    """From the flags of the same names."""
    fixed = natural_entries(curve, fix, "--fix")
    lower, upper = np.full(curve.size, -np.inf), np.full(curve.size, np.inf)
    floor = 0.0 if curve.axis.log else -np.inf
    if min_shape is not None:
        shapes = [name for name, quantity in curve.parameters.quantities.items() if quantity.is_shape]
        if not shapes:
            raise InputError(f"The {curve.name} family has no shape. Leave out --min-shape.")
        for name in shapes:
            log_sigma, highest = natural_entry(curve, name, min_shape, "--min-shape")
            upper[log_sigma] = highest

    onsets = curve.parameters.with_role(Role.ONSET)
    if not onsets and (min_threshold is not None or max_threshold is not None):
        raise InputError(f"The {curve.name} family has no threshold to bound. Add --family weibull3.")
    for onset in onsets:
        lower[onset] = min_threshold or 0.0
        upper[onset] = np.inf if max_threshold is None else max_threshold
        if not 0 <= lower[onset] <= upper[onset]:
            raise InputError("The threshold needs 0 ≤ --min-threshold ≤ --max-threshold. Mend one of them.")
        if lower[onset] == upper[onset]:
            fixed.setdefault(onset, lower[onset])
        floor = fixed.get(onset, lower[onset])

    for parameter, entry in fixed.items():
        if not lower[parameter] <= entry <= upper[parameter]:
            raise InputError(f"The fixed {parameter.name} lies outside its bounds. Change --fix, or the bound.")
        lower[parameter] = -np.inf
        upper[parameter] = np.inf
    return Constraints(fixed, lower, upper, floor)


def joined_constraints(curve: Curve, members: Sequence[Constraints]) -> Constraints:
    """Of a whole curve, from those of its members."""
    if len(members) == 1:
        return members[0]
    lower, upper = np.full(curve.size, -np.inf), np.full(curve.size, np.inf)
    fixed: dict[Parameter, float] = {}
    for at, own in enumerate(members):
        lower[curve.parts[at]] = own.lower
        upper[curve.parts[at]] = own.upper
        fixed |= {curve.lifted(at, parameter): value for parameter, value in own.fixed.items()}
    return Constraints(fixed, lower, upper, min(own.floor for own in members))


def member_constraints(curve: Curve, at: int, whole: Constraints) -> Constraints:
    """The inverse of `joined_constraints`. A member takes no bounds on an onset, so its floor is its axis's own."""
    member, part = curve.members[at], curve.parts[at]
    lifted = {parameter: curve.lifted(at, parameter) for parameter in member.parameters}
    fixed = {parameter: whole.fixed[own] for parameter, own in lifted.items() if own in whole.fixed}
    return Constraints({}, whole.lower[part], whole.upper[part], 0.0 if member.axis.log else -np.inf).holding(fixed)
