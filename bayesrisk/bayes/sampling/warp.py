"""A change of variables for the sampler, under which one step size suits the whole posterior.

Near a tested load the likelihood changes on the scale of sigma, which itself may vary a hundredfold. Within
a gap between the outcomes it is flat, and far from the data only the prior's wide tail is left. So the
location's coordinate and the coefficients' z are sampled as w in

    location     = anchor + gap·tanh(w) + sigma·sinh(bend·w)/bend
    coefficients = pivot + per_sigma·sigma·w

Where the prior is narrower than sigma, it takes over: each centre and scale is combined with the prior's own, as for
the product of two normal densities. With groups, sigma includes their sd.

The Jacobian is added to the density, so the posterior is the same.
"""

from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.priors.placement import joint_coefficients
from bayesrisk.bayes.priors.prior import Prior, Priors
from bayesrisk.bayes.pymc_model import Blueprint, Graph
from bayesrisk.bayes.sampling.crossing import crossing_of
from bayesrisk.bayes.stack import graph_replace, pt
from bayesrisk.bayes.variables import COEFFICIENTS, raw_name
from bayesrisk.model.curves import Curve, SingleCurve
from bayesrisk.model.specification import Model

# A prior's tails are heavy, and the data narrow the posterior to less than sigma, so the prior takes over late.
_PRIOR_REACH = 2.0


@dataclass(frozen=True, eq=False)
class Warp:
    """The numbers of the change of variables."""

    NAMES: ClassVar[tuple[str, ...]] = ("anchor", "gap", "per_sigma", "bend", "pivot")

    anchor: float = 0.0
    gap: float = 0.0
    per_sigma: float = 1.0
    bend: float = 0.15
    pivot: Array = field(default_factory=lambda: np.empty(0))

    @classmethod
    def of(cls, model: Model, priors: Priors) -> "Warp":
        """From the rows alone."""
        location = _location_prior(model.curve, priors)
        if location is None:
            return cls()
        crossing, joint = crossing_of(priors.pooled(model)), joint_coefficients(priors.each)
        return cls(
            anchor=crossing.centre,
            gap=crossing.half_gap,
            per_sigma=_per_sigma(model, joint[0]) if joint else 1.0,
            bend=0.5 if crossing.is_one_sided else 0.15,  # with one outcome, the posterior has the prior's long tail
            pivot=np.zeros(len(joint)),
        )

    def at_mode(self, model: Model, priors: Priors, natural: Array, z: Array | None) -> "Warp":
        """With covariates, where the outcomes change depends on the coefficients. `z` is theirs at the mode."""
        curve, location = model.curve, _location_prior(model.curve, priors)
        if location is None or not location.point or not isinstance(curve, SingleCurve):
            return self
        theta, x = curve.theta(natural), curve.standardise(np.array(location.point))
        anchor = location.coordinate(curve.load(theta, curve.shift(theta, x), location.risk))[0]
        pivot = self.pivot
        if z is not None:
            first = joint_coefficients(priors.each)[0]
            pivot = z * first.width_at(curve.family.sd(np.exp(natural[curve.log_sigma]))) / first.width
        return replace(self, anchor=float(anchor), gap=0.0, pivot=pivot)

    @property
    def numbers(self) -> dict[str, Tensor]:
        return {name: getattr(self, name) for name in self.NAMES}


def _location_prior(curve: Curve, priors: Priors) -> Prior | None:
    """None for a mixture, which is not warped."""
    return priors.on(curve.location) if isinstance(curve, SingleCurve) else None


def _per_sigma(model: Model, prior: Prior) -> float:
    """One over what a unit of the coefficients' z adds to g(load), for one standard deviation of a column."""
    if prior.per_sd is not None:
        return prior.per_sd / prior.width
    return 1 / (prior.width * model.curve.x_sd[model.curve.parameters.coefficients.index(prior.parameter)])


def apply_warp(graph: Graph, blueprint: Blueprint, values: dict[Tensor, Tensor]) -> Tensor:
    """Changes what `values` maps the model's own variables to, and returns the log Jacobian."""
    built, priors = graph.model, Priors(blueprint.priors)
    location, second = _location_prior(blueprint.curve, priors), priors.on(SingleCurve.log_sigma)
    if location is None or raw_name(location) not in graph.scaling or (second and second.risk):
        return 0.0

    def in_values(tensor: Tensor) -> Tensor:
        return graph_replace(built.replace_rvs_by_values([pt.as_tensor(tensor)])[0], values, strict=False)

    sigma = in_values(built["sigma"])
    if blueprint.groups:
        sigma = pt.sqrt(sigma**2 + in_values(built["group_sd"]) ** 2)
    anchor, gap, per_sigma, bend = map(pt.dscalar, ("anchor", "gap", "per_sigma", "bend"))

    # Everything is in units of the prior's width, where the prior has the centre 0 and the width 1.
    centre, width = map(in_values, graph.scaling[raw_name(location)])
    middle, scale = _with_prior((anchor - centre) / width, sigma / width)
    _, gap = _with_prior(0.0, gap / width)
    value = built.rvs_to_values[built[raw_name(location)]]
    w = values[value]
    values[value] = middle + gap * pt.tanh(w) + scale * pt.sinh(bend * w) / bend
    jacobian = pt.log(gap * (1 - pt.tanh(w) ** 2) + scale * pt.cosh(bend * w))
    if COEFFICIENTS not in graph.scaling:
        return jacobian
    value, stretch = built.rvs_to_values[built[COEFFICIENTS]], in_values(graph.scaling[COEFFICIENTS][1]).sum()
    middle, scale = _with_prior(value.type("pivot") / stretch, per_sigma * sigma / stretch)
    values[value] = middle + scale * values[value]
    return jacobian + value.type.shape[0] * pt.log(scale)


def _with_prior(centre: Tensor, scale: Tensor) -> tuple[Tensor, Tensor]:
    """Of the product with a normal density that has the centre 0, and the width `_PRIOR_REACH`."""
    share = 1 / (1 + (scale / _PRIOR_REACH) ** 2)
    return centre * share, scale * pt.sqrt(share)
