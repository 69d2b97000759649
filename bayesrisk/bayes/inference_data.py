"""The posterior as ArviZ's DataTree."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from bayesrisk import _limits
from bayesrisk._types import Array
from bayesrisk.bayes.posterior import INJURED, OBSERVED, Posterior, untied
from bayesrisk.bayes.priors.placement import VECTORS
from bayesrisk.data.observations import loads_of
from bayesrisk.model.parameters import indices


def variable_name(name: str) -> str:
    """Neither PyMC nor netCDF allows a slash."""
    return name.replace("/", "÷")


def posterior_variables(posterior: Posterior) -> dict[str, Array]:
    """Under the PyMC model's names. Fixed parameters are left out, as they have no R-hat."""
    curve = posterior.model.curve
    # A single curve's coefficients are one variable for each predictor.
    vector = curve.parameters.coefficients if len(curve.members) == 1 else ()
    variables = {
        variable_name(name): values
        for name, values in posterior.named.items()
        if name not in {each.name for each in vector} and not posterior.is_fixed(name)
    }
    for role, name in VECTORS.items():
        if own := [each for each in vector if each.role is role]:
            variables[name] = posterior.natural[..., indices(own)]
    if posterior.groups is not None:
        for at, groups in enumerate(np.split(posterior.groups, len(curve.members), axis=-1)):
            variables[variable_name(f"group_effect{curve.suffix(at)}")] = groups[..., 1:]
    return variables | {variable_name(name): values for name, values in posterior.variables.items()}


def holds_pointwise(posterior: Posterior) -> bool:
    cells = posterior.model.rows.specimens * posterior.log_prior.size
    return posterior.has_pointwise and cells <= _limits.POINTWISE_CELLS


def to_datatree(posterior: Posterior, index: Array, count: Array, groups: Sequence[str]) -> Any:
    """Entry i of the table is row `index[i]` of the model, `count[i]` times; each specimen gets a column."""
    import arviz_base

    rows, shape = posterior.model.rows, posterior.log_prior.shape
    content = {
        "posterior": posterior_variables(posterior),
        "sample_stats": dict(posterior.statistics),
    }
    if not posterior.is_own:
        content["log_prior"] = {"log_prior": posterior.log_prior}
    if holds_pointwise(posterior):
        each = np.repeat(index, count)
        content["log_likelihood"] = {OBSERVED: untied(posterior.pointwise())[:, each].reshape(*shape, -1)}
        content["observed_data"] = {
            OBSERVED: loads_of(rows.lower, rows.upper)[each],
            INJURED: np.isfinite(rows.upper)[each].astype(np.int8),
        }
    columns = posterior.model.curve.columns
    coords = {"term": list(columns.terms), "sigma_term": list(columns.sigma_terms), "group": list(groups)}
    dims = {
        OBSERVED: ["specimen"],
        INJURED: ["specimen"],
        **{name: [dim] for name, dim in (("coef", "term"), ("sigma_coef", "sigma_term")) if coords[dim]},
        **{name: ["group"] for name in content["posterior"] if groups and re.search(r"(^|::)group_effect", name)},
    }
    return arviz_base.from_dict(content, dims=dims, coords={name: values for name, values in coords.items() if values})
