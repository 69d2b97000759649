"""A change of variables for the sampler, under which one step size suits the whole posterior.

Near a tested load the likelihood changes on the scale of sigma, which itself may vary a hundredfold. Within
a gap between the outcomes it is flat, and far from the data only the prior's wide tail is left. So the
location's coordinate and the coefficients' z are sampled as w in

    location     = anchor + gap·tanh(w) + sigma·sinh(bend·w)/bend
    coefficients = pivot + per_sigma·sigma·w

The Jacobian is added to the density, so the posterior is the same.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.priors.placement import joint_coefficients
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.bayes.pymc_model import Blueprint, Graph
from bayesrisk.bayes.sampling.crossing import crossing_of
from bayesrisk.bayes.stack import graph_replace, pt
from bayesrisk.bayes.variables import COEFFICIENTS, raw_name
from bayesrisk.model.curves import SingleCurve
from bayesrisk.model.specification import Model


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
        location = priors.on(SingleCurve.location)
        if location is None:
            return cls()
        crossing = crossing_of(priors.pooled(model))
        return cls(
            anchor=crossing.centre,
            gap=crossing.half_gap,
            per_sigma=1 / location.width,
            bend=0.5 if crossing.is_one_sided else 0.15,  # with one outcome, the posterior has the prior's long tail
            pivot=np.zeros(len(joint_coefficients(priors.each))),
        )

    def at_mode(self, model: Model, priors: Priors, mode: Mapping[str, Array]) -> "Warp":
        """With covariates, where the outcomes change depends on the coefficients. `mode` has the free variables."""
        location = priors.on(SingleCurve.location)
        if location is None or not model.curve.terms:
            return self
        anchor = location.centre + location.width * float(mode[raw_name(location)])
        return replace(self, anchor=anchor, gap=0.0, pivot=mode.get(COEFFICIENTS, self.pivot))

    @property
    def numbers(self) -> dict[str, Tensor]:
        return {name: getattr(self, name) for name in self.NAMES}


def apply_warp(graph: Graph, blueprint: Blueprint, values: dict[Tensor, Tensor]) -> Tensor:
    """Changes what `values` maps the model's own variables to, and returns the log Jacobian."""
    built, priors = graph.model, Priors(blueprint.priors)
    location, second = priors.on(SingleCurve.location), priors.on(SingleCurve.log_sigma)
    if location is None or raw_name(location) not in graph.scaling or (second and second.risk):
        return 0.0

    def in_values(tensor: Tensor) -> Tensor:
        return graph_replace(built.replace_rvs_by_values([pt.as_tensor(tensor)])[0], values, strict=False)

    sigma = in_values(built["sigma"])
    anchor, gap, per_sigma, bend = map(pt.dscalar, ("anchor", "gap", "per_sigma", "bend"))
    centre, width = map(in_values, graph.scaling[raw_name(location)])
    value = built.rvs_to_values[built[raw_name(location)]]
    w = values[value]
    values[value] = (anchor + gap * pt.tanh(w) + sigma * pt.sinh(bend * w) / bend - centre) / width
    jacobian = pt.log((gap * (1 - pt.tanh(w) ** 2) + sigma * pt.cosh(bend * w)) / width)
    if COEFFICIENTS not in graph.scaling or blueprint.groups:
        return jacobian
    value = built.rvs_to_values[built[COEFFICIENTS]]
    values[value] = value.type("pivot") + per_sigma * sigma * values[value]
    return jacobian + value.type.shape[0] * pt.log(per_sigma * sigma)
