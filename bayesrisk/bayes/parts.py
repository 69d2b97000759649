"""Our priors and our likelihood, as parts of a PyMC model of the user's own."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from bayesrisk._errors import InputError
from bayesrisk._types import Tensor
from bayesrisk._words import listed
from bayesrisk.bayes.blueprint import EARLIER, model_data, row_data
from bayesrisk.bayes.named_values import entry_from
from bayesrisk.bayes.observed import OF_SINGLE, TENSOR, add_specimens
from bayesrisk.bayes.priors.by_parts import place
from bayesrisk.bayes.priors.placement import Placer, number_named
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.bayes.public_model import by_specimen
from bayesrisk.bayes.pymc_model import add_earlier_study, add_groups, name_parameters, rows_among
from bayesrisk.bayes.stack import pm, pt, without_c
from bayesrisk.bayes.variables import Variables
from bayesrisk.data.observations import INTERVAL
from bayesrisk.model.curves import SingleCurve
from bayesrisk.model.curves.single import Local
from bayesrisk.model.parameters import Parameter
from bayesrisk.model.setup import Setup
from bayesrisk.model.specification import Model


def _context(setup: Setup) -> tuple[pm.Model, Model, SingleCurve]:
    """The user's model, with our dimensions; and our model with a row for each specimen, and its bare curve."""
    context = pm.Model.get_context(error_if_none=False)
    if context is None:
        raise InputError("This adds to a PyMC model. Call it within `with pm.Model():`.")
    model = by_specimen(setup)
    if len(model.curve.members) > 1 or model.rows.grade is not None:
        raise InputError("The parts are those of one curve. Fit one family, mode or grouping; or extend `fit.model`.")
    columns = model.curve.columns
    coords = {"term": columns.terms, "sigma_term": columns.sigma_terms, "group": setup.groups}
    for name, values in {**coords, "specimen": range(len(model.rows))}.items():
        if len(values) and name not in context.coords:
            context.add_coord(name, list(values))
    return context, model, model.single.bare()


def add_priors(setup: Setup, priors: Priors) -> dict[str, Tensor]:
    """Gives the named parameters that it adds."""
    context, model, curve = _context(setup)
    data = {name: pt.as_tensor(value) for name, value in model_data(model, priors, is_public=True).items()}
    before = len(context.deterministics)
    with without_c():
        placed = place(Placer(curve, priors.each, data, Variables(partial(number_named, data, "degrees")), TENSOR))
        name_parameters(curve, placed)
        if setup.groups:
            add_groups(placed, len(setup.groups))
        if priors.earlier is not None:
            add_earlier_study(curve, priors.earlier.rows.groups, rows_among(data, EARLIER), placed)
    return {context.name_of(each.name): each for each in context.deterministics[before:]}


def add_likelihood(setup: Setup, load: Tensor, location: Tensor, sigma: Tensor) -> Tensor:
    """What is None comes from the table, or from the model's variables of the usual names."""
    context, model, curve = _context(setup)
    if curve.weight and (location is not None or sigma is not None):
        raise InputError("A mixture has two locations and two sigmas. Give them as variables, such as `sigma[1]`.")
    values = row_data(model.curve, model.rows)
    if not np.any(values["kind"] == INTERVAL):
        del values["start"]
    given = {"load": load, "location": location, "sigma": sigma}
    load, location, sigma = (_for_each(name, each, len(model.rows)) for name, each in given.items())
    rows = {name: pt.as_tensor(each) for name, each in values.items()}
    named = {context.name_of(name): each for name, each in context.named_vars.items()}
    replaced = {curve.location: location, curve.log_sigma: None if sigma is None else pt.log(sigma)}
    local = _local(model, rows, named, {parameter: each for parameter, each in replaced.items() if each is not None})
    with without_c():
        if load is None:
            return add_specimens(curve, rows, [local], OF_SINGLE)
        return add_specimens(curve, _at_loads(curve, rows, load), [local], OF_SINGLE, recorded=values["load"])


def _for_each(name: str, given: Tensor, specimens: int) -> Tensor:
    if given is None:
        return None
    tensor = pt.as_tensor(given if hasattr(given, "owner") else np.asarray(given, dtype=float))
    if tensor.ndim > 1 or (tensor.ndim and tensor.type.shape[0] not in (None, specimens)):
        raise InputError(
            f"`{name}` has the shape {tensor.type.shape}. Give one value, or one for each of the {specimens:,} lines "
            "of `fit.specimens`."
        )
    return tensor


def _local(
    model: Model, rows: Mapping[str, Tensor], named: Mapping[str, Tensor], replaced: Mapping[Parameter, Tensor]
) -> Local:
    """Each specimen's parameters. One that is `replaced` has its covariates and its group in it already."""
    curve, missing = model.single.bare(), list[str]()

    def entry(parameter: Parameter) -> Tensor:
        found = entry_from(model, parameter, named, TENSOR)
        if found is None:
            missing.append(" or ".join(curve.parameters.names_of(parameter)))
        return pt.as_tensor(0.0 if found is None else found)

    local = [replaced[each] if each in replaced else entry(each) for each in curve.parameters.local]
    for moved, own, columns in (
        (curve.location, curve.coefficients, "covariates"),
        (curve.log_sigma, curve.sigma_coefficients, "sigma_covariates"),
    ):
        if own and moved not in replaced:
            predictor = next(each for each in curve.predictors if each.moved[moved])
            local = predictor.added(local, (rows[columns] * pt.stack(list(map(entry, own)))).sum(axis=1))
    if "group_index" in rows and curve.location not in replaced:
        if "group_effect" in named:
            local = curve.moved(local, named["group_effect"][rows["group_index"].astype("int64")])
        else:
            missing.append("group_effect")
    if missing:
        raise InputError(
            f"The model has no variable named {listed(missing)}. Call `fit.add_priors()` first, or define them."
        )
    return local


def _at_loads(curve: SingleCurve, rows: Mapping[str, Tensor], load: Tensor) -> dict[str, Tensor]:
    """An interval moves as a whole, on g."""
    recorded, moved = rows["load"], {"load": load + pt.zeros_like(rows["load"])}
    if "start" in rows and curve.axis.log:
        moved["start"] = load * rows["start"] / pt.where(recorded > 0, recorded, 1.0)
    elif "start" in rows:
        moved["start"] = load + rows["start"] - recorded
    return {**rows, **moved}
