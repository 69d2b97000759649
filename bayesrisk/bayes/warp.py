"""A change of variables for the sampler, under which one step size suits the whole posterior.

Near a tested load the likelihood changes on the scale of sigma, which itself may vary a hundredfold. Within
a gap between the outcomes it is flat, and far from the data only the prior's wide tail is left. So the
standardised location and coefficients are sampled as w in

    location     = anchor + gap·tanh(w) + sigma·sinh(bend·w)/bend
    coefficients = pivot + sigma·w
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.placement import informative_centre
from bayesrisk.bayes.priors import Priors
from bayesrisk.bayes.stack import graph_replace, pt
from bayesrisk.model.specification import Model


def warp_numbers(model: Model, priors: Priors, mode: Mapping[str, Array]) -> dict[str, Any]:
    """`mode` holds the free variables at the posterior's mode, or nothing if that is not yet known."""
    if (prior := priors.at(0)) is None:
        return {}
    anchor, gap, one_sided = informative_centre(model)
    coefficients = sum(each.place >= model.curve.local and each.kind == "normal" for each in priors.each)
    numbers = {
        "anchor": (anchor - prior.centre) / prior.width,
        "gap": gap / prior.width,
        "per_sigma": 1 / prior.width,
        "bend": 0.5 if one_sided else 0.15,  # with one outcome only, the posterior has the prior's long tail
        "pivot": mode.get("coef_raw", np.zeros(coefficients)),
    }
    if model.curve.terms and mode:  # where the outcomes change now depends on the coefficients
        return numbers | {"anchor": mode[f"{prior.name}_raw"], "gap": 0.0}
    return numbers


def apply_warp(built: Any, model: Model, priors: Priors, values: dict[Tensor, Tensor]) -> Tensor:
    """Changes what `values` maps the model's own variables to, and returns the log Jacobian."""
    location, scale = priors.at(0), priors.at(1)
    if location is None or location.kind == "pymc" or (scale and scale.risk) or model.curve.is_mixture:
        return 0.0
    rv = built[f"{location.name}_raw"]
    if built.rvs_to_transforms[rv] is not None:
        return 0.0
    sigma = graph_replace(built.replace_rvs_by_values([built["sigma"]])[0], values, strict=False)
    anchor, gap, per_sigma, bend = map(pt.dscalar, ("anchor", "gap", "per_sigma", "bend"))
    width, w = per_sigma * sigma, values[built.rvs_to_values[rv]]
    values[built.rvs_to_values[rv]] = anchor + gap * pt.tanh(w) + width * pt.sinh(bend * w) / bend
    jacobian = pt.log(gap * (1 - pt.tanh(w) ** 2) + width * pt.cosh(bend * w))
    if "coef_raw" not in built.named_vars or model.rows.group is not None:
        return jacobian
    value = built.rvs_to_values[built["coef_raw"]]
    values[value] = value.type("pivot") + width * values[value]
    return jacobian + value.type.shape[0] * pt.log(width)
