"""From the priors' coordinates to the natural vector.

Priors are on loads and shapes, while the likelihood takes an intercept and a sigma. The step between them is
written once, for NumPy draws and for the PyMC graph. It reads every number from the mapping that
`shared_numbers` fills, and never from a prior, so that one compiled graph serves any data and any priors of
the same structure. by_parts.py puts these steps in order.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from bayesrisk._types import Tensor
from bayesrisk.bayes.priors.prior import GROUP_SD, Form, Prior, Subject
from bayesrisk.model.curves import Component, SingleCurve
from bayesrisk.model.families import Family
from bayesrisk.model.operations import Operations
from bayesrisk.model.parameters import Parameter, Role
from bayesrisk.model.specification import Model

# The name of each vector of coefficients.
VECTORS = {Role.COEFFICIENT: "coef", Role.SIGMA_COEFFICIENT: "sigma_coef"}


class Supply(Protocol):
    """The source of randomness: NumPy's draws, or PyMC's variables."""

    def coordinate(self, prior: Prior, centre: Tensor, width: Tensor, lower: Tensor, upper: Tensor) -> Tensor:
        """A prior's coordinate, cut off at the lower and upper bound where they are not None."""

    def near_tests(self, prior: Prior, centre: Tensor, width: Tensor, family: Family, *arguments: Tensor) -> Tensor:
        """The coordinate whose z has the density `near_tests_logp`, with these further arguments."""

    def normal_mixture(self, prior: Prior, centre: Tensor, width: Tensor, *arguments: Tensor) -> Tensor:
        """The coordinate whose z has the density `normal_mixture_logp`, with these further arguments."""

    def spherical(self, name: str, form: Form, size: int, degrees: Tensor, stretch: Tensor) -> Tensor:
        """`stretch` × a standard vector, which is alike in all directions."""

    def weigh(self, name: str, log_density: Tensor) -> None:
        """Multiplies the prior by a further density."""


class Placed(NamedTuple):
    """The natural vector: its local entries, and each predictor's coefficients along a last axis.

    Besides, the groups' sd, and log sigma at the covariates of the prior on a load.
    """

    local: Mapping[Parameter, Tensor]
    coefficients: Sequence[Tensor]
    group_sd: Tensor
    log_sigma: Tensor = None


def joint_coefficients(priors: Sequence[Prior], role: Role = Role.COEFFICIENT) -> list[Prior]:
    """The coefficients' priors that share one vector of z: the Student or flat ones, or else the normal ones."""
    own = [prior for prior in priors if prior.parameter.role is role]
    return [p for p in own if p.form is Form.STUDENT or p.form.is_flat] or [p for p in own if p.form is Form.NORMAL]


def shared_numbers(model: Model, priors: Sequence[Prior]) -> dict[str, Tensor]:
    """The numbers that every curve needs."""
    curve, constraints = model.curve, model.constraints
    joint = [prior for role in VECTORS for prior in joint_coefficients(priors, role)]
    numbers: dict[str, Tensor] = {}
    for parameter in curve.parameters.local:
        if constraints.is_fixed(parameter):
            numbers[_key("fixed", parameter)] = constraints.fixed[parameter]
        elif parameter.role is Role.LOG_SIGMA and constraints.is_bounded(parameter):
            numbers[_key("highest", parameter)] = constraints.upper[parameter]
    for prior in priors:
        values: dict[str, Tensor] = {}
        if prior not in joint:
            values = {name: getattr(prior, name) for name in ("centre", "width", "per_sd", "degrees", "offset")}
        if prior.anchors:
            values |= {"loads": prior.anchors.loads, "shares": prior.anchors.shares}
            values["columns"] = prior.anchors.matrix if curve.columns.terms else None
        if prior.scatter:
            values |= {name: getattr(prior.scatter, name) for name in ("centres", "widths", "shares")}
        numbers |= {_key(field, prior.parameter): value for field, value in values.items() if value is not None}
    by_parameter = {prior.parameter: prior for prior in priors}
    for component in curve.components:
        for parameter in (component.location, component.log_sigma):
            own = by_parameter.get(parameter)
            if own and own.subject in (Subject.LOAD, Subject.GAP):
                numbers[_key("quantile", parameter)] = component.family.quantile_numbers(own.risk or 0.5)
            if own and own.point:
                for field, columns in (("point", curve.columns.of_location), ("sigma_point", curve.columns.of_sigma)):
                    if own.point[columns]:
                        numbers[_key(field, parameter)] = own.point[columns]
    for role in VECTORS:
        if curve.parameters.with_role(role):
            numbers |= _coefficient_numbers(model, role, joint_coefficients(priors, role))
    return numbers


def _coefficient_numbers(model: Model, role: Role, joint: Sequence[Prior]) -> dict[str, Tensor]:
    """coefficients = centre + root·z, and where the widths follow sd, centre + hypot(spread, sd)·root·z.

    A fixed one is its centre; one with a prior apart is added later.
    """
    coefficients, name = model.curve.parameters.with_role(role), VECTORS[role]
    centre = np.array([model.constraints.fixed.get(parameter, 0.0) for parameter in coefficients])
    numbers: dict[str, Tensor] = {f"centre[{name}]": centre}
    if not joint:
        return numbers
    mixing = np.eye(len(joint))
    if shared := [at for at, prior in enumerate(joint) if prior.mixing is not None]:
        # Some of the coefficients that shared z may since have got a prior apart. A square root of the
        # others' correlation needs only as many entries of z as there are left.
        mixing[np.ix_(shared, shared)] = np.linalg.qr(np.array([joint[at].mixing for at in shared]).T).R.T
    root = numbers[f"root[{name}]"] = np.zeros((len(coefficients), len(joint)))
    for prior, row in zip(joint, mixing, strict=True):
        centre[coefficients.index(prior.parameter)] = prior.centre
        root[coefficients.index(prior.parameter)] = (prior.per_sd or prior.width) * row
    first = joint[0]
    if first.per_sd is not None:
        numbers[f"spread[{name}]"] = first.width / first.per_sd
    if first.degrees is not None:
        numbers[f"degrees[{name}]"] = first.degrees
    return numbers


def number_named(numbers: Mapping[str, Tensor], field: str, parameter: Parameter) -> Tensor:
    """One of a parameter's numbers, such as its prior's "width"; None if it has no such number."""
    return numbers.get(_key(field, parameter))


def _key(field: str, parameter: Parameter) -> str:
    """PyMC allows no slash in a name."""
    return f"{field}[{parameter.name}]".replace("/", "÷")


@dataclass(frozen=True, eq=False)
class Placer:
    """The steps from a prior's coordinate to a parameter."""

    curve: SingleCurve
    priors: Sequence[Prior]
    numbers: Mapping[str, Tensor]
    supply: Supply
    xp: Operations

    def prior(self, parameter: Parameter) -> Prior | None:
        return next((prior for prior in self.priors if prior.parameter == parameter), None)

    def number(self, field: str, parameter: Parameter) -> Tensor:
        return number_named(self.numbers, field, parameter)

    def coordinate(self, prior: Prior, sd: Tensor = None, lower: Tensor = None, upper: Tensor = None) -> Tensor:
        """`sd` is that of g(threshold), for a prior whose width depends on it."""
        centre, width = self._scaling(prior, sd)
        if prior.form is not Form.DISTANCES:
            return self.supply.coordinate(prior, centre, width, lower, upper)
        centres, widths, shares = (self.number(name, prior.parameter) for name in ("centres", "widths", "shares"))
        bound = [] if upper is None else [(upper - centre) / width]
        mixture = (centres - centre) / width, widths / width, shares
        return self.supply.normal_mixture(prior, centre, width, *mixture, *bound)

    def _scaling(self, prior: Prior, sd: Tensor) -> tuple[Tensor, Tensor]:
        """The centre and the width."""
        width = self.number("width", prior.parameter)
        if prior.per_sd is not None:
            width = self.xp.sqrt(width**2 + (self.number("per_sd", prior.parameter) * sd) ** 2)
        return self.number("centre", prior.parameter), width

    def g_load(
        self, component: Component, log_sigma: Tensor, coefficients: Tensor, group_sd: Tensor, lower: Tensor = None
    ) -> Tensor:
        """The coordinate of the prior on a component's location, given the other parameters."""
        xp, family, location = self.xp, component.family, component.location
        prior, sigma, sd = self.prior(location), xp.exp(log_sigma), self.sd(component, log_sigma)
        assert prior is not None
        if prior.form is not Form.TESTED:
            return self.coordinate(prior, sd, lower)
        # With groups, the risk is that of a specimen from any group: the curve is widened to the whole scatter.
        standard, factor = family.errors(sigma, xp)
        widening = 1.0 if group_sd is None else xp.sqrt(1 + (group_sd / sd) ** 2)
        # How far above a tested load, taken with all model columns 0, the coordinate lies when that load has ε = 0.
        above = family.deviation(self.number("quantile", location), sigma, xp) + standard.middle * (widening - 1)
        above = above + self.shift_at_point(location, coefficients)
        centre, width = self._scaling(prior, sd)
        places = (self.tested_loads(prior, coefficients) + (above - centre)[..., None]) / width[..., None]
        shares, scale = self.number("shares", location), factor * widening / width
        return self.supply.near_tests(prior, centre, width, family, places, shares, scale, sigma)

    def tested_loads(self, prior: Prior, coefficients: Tensor) -> Tensor:
        """The g(loads) of a prior's anchors, less what their covariates add."""
        loads = self.number("loads", prior.parameter)
        if coefficients is None:
            return loads
        return loads - (self.number("columns", prior.parameter) * coefficients[..., None, :]).sum(axis=-1)

    def entry(self, parameter: Parameter) -> Tensor:
        """Of a parameter that is fixed, or whose prior's coordinate is its own entry."""
        prior = self.prior(parameter)
        return self.number("fixed", parameter) if prior is None else self.coordinate(prior)

    def log_sigma(self, component: Component) -> Tensor:
        """From a prior on sigma, on the shape or on sd, or from its fixed value."""
        parameter, power = component.log_sigma, component.family.shape_power
        prior, highest = self.prior(parameter), self.number("highest", parameter)
        if prior is None:
            return self.number("fixed", parameter)
        if prior.subject is Subject.SHAPE:
            return -self.coordinate(prior, lower=None if highest is None else -power * highest) / power
        if prior.form is not Form.DISTANCES:
            return self.coordinate(prior, upper=highest)
        log_sd = self.coordinate(prior, upper=None if highest is None else self.xp.log(self.sd(component, highest)))
        return self.xp.log(component.family.sigma_for(self.xp.exp(log_sd), self.xp))

    def sd(self, component: Component, log_sigma: Tensor) -> Tensor:
        """Of g(threshold)."""
        return component.family.sd(self.xp.exp(log_sigma), self.xp)

    def coefficients(self, sd: Tensor, role: Role = Role.COEFFICIENT) -> Tensor:
        """None without such covariates."""
        parameters, name = self.curve.parameters.with_role(role), VECTORS[role]
        if not parameters:
            return None
        joint, found = joint_coefficients(self.priors, role), self.numbers[f"centre[{name}]"]
        if joint:
            spread, degrees = self.numbers.get(f"spread[{name}]"), self.numbers.get(f"degrees[{name}]")
            stretch = 1.0 if spread is None else self.xp.sqrt(spread**2 + sd**2)[..., None]
            z = self.supply.spherical(f"{name}_raw", joint[0].form, len(joint), degrees, stretch)
            found = found + (self.numbers[f"root[{name}]"] * z[..., None, :]).sum(axis=-1)
        for parameter, unit in zip(parameters, np.eye(len(parameters)), strict=True):
            if (prior := self.prior(parameter)) and prior not in joint:
                found = found + self.coordinate(prior)[..., None] * unit
        return found

    def shift_at_point(self, parameter: Parameter, coefficients: Tensor) -> Tensor:
        """What the covariates add to g(load) at the point of the prior on `parameter`."""
        return 0.0 if coefficients is None else (coefficients * self.number("point", parameter)).sum(axis=-1)

    def stretch_at_point(self, parameter: Parameter, sigma_coefficients: Tensor) -> Tensor:
        """What they add to log sigma there; nothing for a parameter that is fixed, which holds where all are 0."""
        point = self.number("sigma_point", parameter)
        return 0.0 if point is None else (sigma_coefficients * point).sum(axis=-1)

    def intercept(self, component: Component, g_load: Tensor, log_sigma: Tensor) -> Tensor:
        """The intercept under which, with all model columns 0, `g_load` has the risk of the location's prior."""
        quantile = self.number("quantile", component.location)
        return g_load - component.family.deviation(quantile, self.xp.exp(log_sigma), self.xp)

    def group_sd(self, sd: Tensor) -> Tensor:
        """None without groups."""
        prior = self.prior(GROUP_SD)
        return None if prior is None else prior.link.invert(self.coordinate(prior, sd), self.xp)
