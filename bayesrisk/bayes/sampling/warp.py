"""A change of variables for the sampler, under which one step size suits the whole posterior.

Near a tested load the likelihood changes on the scale of sigma, which itself may vary a hundredfold. Within
a gap between the outcomes it is flat, and far from the data only the prior's wide tail is left. So the
location's coordinate and the coefficients' z are sampled as w in

    location     = anchor + gap·tanh(w) + sigma·sinh(bend·w)/bend
    coefficients = pivot + per_sigma·sigma·w

Where the prior is narrower than sigma, it takes over: each centre and scale is combined with the prior's own, as for
the product of two normal densities. With groups, sigma includes their sd.

A group's own rows may place it to within sigma/√n, which can be far less than the groups' sd. Its effect is
therefore sampled around that place, and combined with its own normal distribution in the same way. So the effect of a
group that says little stays sd·w, and that of a group that says much no longer ties w to the location and the sd.

The Jacobian is added to the density, so the posterior is the same. Here are the numbers; graph.py applies them.
"""

from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.priors.placement import joint_coefficients
from bayesrisk.bayes.priors.prior import Prior, Priors
from bayesrisk.model.curves import SingleCurve
from bayesrisk.model.parameters import Role
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Model


class Crossing(NamedTuple):
    """Where on g(load) the outcomes change. `half_gap` is half the stretch between separated outcomes, or 0."""

    centre: float
    half_gap: float = 0.0
    is_one_sided: bool = False


def crossing_of(model: Model) -> Crossing:
    """Covariates are ignored."""
    rows, axis = model.rows, model.curve.axis
    floor = max(model.floor, 0.0)
    lower, upper = axis.g(rows.lower - floor), axis.g(rows.upper - floor)
    upper[upper == -np.inf] = np.inf  # an injury without a load is one of the background
    highest, lowest = lower.max(), upper.min()
    if np.isinf(highest) or np.isinf(lowest):
        end = next((end for end in (highest, lowest) if np.isfinite(end)), axis.centre)
        return Crossing(float(end), is_one_sided=True)
    if highest <= lowest:
        return Crossing(float(highest + lowest) / 2, float(lowest - highest) / 2)
    # Only bounds where the outcomes overlap count, so that a far control cannot pull the centre away.
    inside = [(end >= lowest) & (end <= highest) for end in (lower, upper)]
    means = [np.average(end[own], weights=rows.weight[own]) for end, own in zip((lower, upper), inside, strict=True)]
    return Crossing(float(np.mean(means)))


class GroupPlaces(NamedTuple):
    """Where each group's own rows place it: the number of specimens that do so, and their means.

    `places` are on g, and `blurs` are the variances that the widths of intervals add. `columns` are the covariates,
    less those of the prior on a load.
    """

    specimens: Array
    places: Array
    blurs: Array
    columns: Array

    @classmethod
    def of(cls, model: Model, location: Prior, groups: int) -> "GroupPlaces":
        rows, curve = model.rows, model.single
        found = cls(np.zeros(groups), np.zeros(groups), np.zeros(groups), np.zeros((groups, len(curve.coefficients))))
        if curve.onset or curve.grades or curve.balance:  # a row's own g is then another than that of the prior's load
            return found
        x = (curve.columns.unstandardise(rows.x) - np.array(location.point or 0.0))[:, curve.columns.of_location]
        on_g = replace(rows, lower=curve.axis.g(rows.lower), upper=curve.axis.g(rows.upper), x=x)
        assert rows.group is not None
        for group in np.unique(rows.group):
            own = _placing(on_g.take(rows.group == group))
            if own.specimens:
                shares = own.weight / own.specimens
                found.specimens[group], found.places[group] = own.specimens, shares @ (own.lower + own.upper) / 2
                found.blurs[group], found.columns[group] = shares @ (own.upper - own.lower) ** 2 / 12, shares @ own.x
        return found


def _placing(rows: Rows) -> Rows:
    """Those with two finite bounds. Failing any, the highest load survived and the lowest to injure act as one."""
    bounded = rows.take(np.isfinite(rows.lower) & np.isfinite(rows.upper))
    highest, lowest = rows.lower.argmax(), rows.upper.argmin()
    ends = np.sort([rows.lower[highest], rows.upper[lowest]])
    if len(bounded) or not np.isfinite(ends).all() or not np.array_equal(rows.x[highest], rows.x[lowest]):
        return bounded
    return Rows(lower=ends[:1], upper=ends[1:], weight=np.ones(1), x=rows.x[[highest]])


@dataclass(frozen=True, eq=False)
class Warp:
    """The numbers of the change of variables."""

    OWN: ClassVar[tuple[str, ...]] = ("anchor", "gap", "per_sigma", "bend", "pivot")
    NAMES: ClassVar[tuple[str, ...]] = (*OWN, *GroupPlaces._fields)

    anchor: float = 0.0
    gap: float = 0.0
    per_sigma: float = 1.0
    bend: float = 0.15
    pivot: Array = field(default_factory=lambda: np.empty(0))
    groups: GroupPlaces | None = None

    @classmethod
    def of(cls, model: Model, priors: Priors, groups: int) -> "Warp":
        """From the rows alone."""
        location = location_prior(model.single, priors)
        if location is None:
            return cls()
        crossing, joint = crossing_of(priors.pooled(model)), joint_coefficients(priors.each)
        return cls(
            anchor=crossing.centre,
            gap=crossing.half_gap,
            per_sigma=_per_sigma(model, joint[0]) if joint else 1.0,
            bend=0.5 if crossing.is_one_sided else 0.15,  # with one outcome, the posterior has the prior's long tail
            pivot=np.zeros(len(joint)),
            groups=GroupPlaces.of(model, location, groups) if groups else None,
        )

    def at_mode(self, model: Model, priors: Priors, natural: Array, z: Array | None) -> "Warp":
        """With covariates, a background or a ceiling, the rows alone do not show where the curve rises.

        `z` is that of the coefficients at the mode.
        """
        curve, location = model.single, location_prior(model.single, priors)
        if location is None or not (location.point or curve.parameters.with_role(Role.RESPONSE)):
            return self
        fitted = curve.first_at(curve.theta(natural), curve.columns.standardise(np.array(location.point or ())))
        anchor, pivot = location.coordinate(fitted.load(location.risk))[0], self.pivot
        if z is not None:
            first, sigma = joint_coefficients(priors.each)[0], curve.axis.spread * np.exp(fitted.log_sigma[0])
            pivot = z * first.width_at(curve.family.sd(sigma)) / (first.per_sd or first.width)
        return replace(self, anchor=float(anchor), gap=0.0, pivot=pivot)

    @property
    def numbers(self) -> dict[str, Tensor]:
        return {name: getattr(self, name) for name in self.OWN} | (self.groups._asdict() if self.groups else {})


def location_prior(curve: SingleCurve, priors: Priors) -> Prior | None:
    """None for a mixture, which is not warped."""
    return None if curve.weight else priors.on(curve.location)


def _per_sigma(model: Model, prior: Prior) -> float:
    """One over what a unit of the coefficients' z adds to g(load), for one standard deviation of a column."""
    if prior.per_sd is not None:
        return 1.0
    return 1 / (prior.width * model.curve.columns.sd[model.curve.parameters.coefficients.index(prior.parameter)])
