"""The natural vector from variables of the public names, in a user's PyMC model or in its trace."""

from collections.abc import Mapping

from bayesrisk._types import Tensor
from bayesrisk.bayes.inference_data import variable_name
from bayesrisk.bayes.priors.placement import VECTORS
from bayesrisk.model.operations import Operations
from bayesrisk.model.parameters import Parameter
from bayesrisk.model.specification import Model


def entry_from(model: Model, parameter: Parameter, named: Mapping[str, Tensor], xp: Operations) -> Tensor:
    """None if no variable gives it. Any of its names will do, and a coefficient may be an entry of a vector."""
    parameters = model.curve.parameters
    if model.constraints.is_fixed(parameter):
        return model.constraints.fixed[parameter]
    for name in parameters.names_of(parameter):
        if variable_name(name) in named:
            quantity = parameters.quantities[name]
            return quantity.link.apply(named[variable_name(name)], xp) / quantity.power
    if (vector := VECTORS.get(parameter.role, "")) in named:
        return named[vector][..., parameters.with_role(parameter.role).index(parameter)]
    return None
