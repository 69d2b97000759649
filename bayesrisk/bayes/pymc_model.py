"""The PyMC model: priors, named parameters, and the observed specimens.

The graph is built from a `Blueprint`, which holds no number. Every number is a `pm.Data`, so equal blueprints
give equal graphs, and a blueprint serves as the key of the compiled code.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.observed import TENSOR, add_specimens, log_likelihood, row_data
from bayesrisk.bayes.priors.kinds import prior_kind, prior_numbers
from bayesrisk.bayes.priors.placement import Placed, Placer, number_named
from bayesrisk.bayes.priors.prior import Prior, Priors
from bayesrisk.bayes.stack import pm, without_c
from bayesrisk.bayes.variables import Variables
from bayesrisk.model.curves import Curve, curve_of
from bayesrisk.model.families import Family
from bayesrisk.model.specification import Model, Setup

GROUP_EFFECTS = "group_effect_raw"
EARLIER_GROUP_EFFECTS = "earlier_group_effect_raw"

_MOST_SPECIMENS = 100_000
_OWN, _EARLIER = "specimen_", "earlier_"


class _KeptList(list):
    """`+=` makes a new list. PyMC 5's `sample_posterior_predictive` would else add to the observed variables."""

    def __iadd__(self, others: Any) -> Any:  # type: ignore[misc]
        return [*self, *(each for each in others if each not in self)]


class RiskModel(pm.Model):
    """The rows' data are named specimen_load and so on, which leaves `load` free for a variable of the user's.

    While the model has no such variable, the short name stands for the long one.
    """

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        if self.parent is None:
            self.observed_RVs = _KeptList()

    def __getitem__(self, key: str) -> Any:
        is_short = key not in self.named_vars and f"{_OWN}{key}" in self.named_vars
        return super().__getitem__(f"{_OWN}{key}" if is_short else key)

    def set_data(self, name: str, *arguments: Any, **options: Any) -> None:
        super().set_data(self[name].name, *arguments, **options)


@dataclass(frozen=True)
class Blueprint:
    """All that shapes the graph. `data` has the name and the number of dimensions of each `pm.Data`."""

    families: tuple[Family, ...]
    terms: tuple[str, ...]
    priors: tuple[Prior, ...]
    groups: int
    earlier_groups: int
    data: tuple[tuple[str, int], ...]

    @classmethod
    def of(cls, model: Model, priors: Priors, groups: int) -> "Blueprint":
        return cls(
            families=model.curve.families,
            terms=model.curve.terms,
            priors=tuple(prior.without_numbers() for prior in priors.each),
            groups=groups,
            earlier_groups=0 if priors.earlier is None else priors.earlier.rows.groups,
            data=tuple((name, value.ndim) for name, value in model_data(model, priors).items()),
        )

    @property
    def curve(self) -> Curve:
        return curve_of(self.families, terms=self.terms)


@dataclass(frozen=True)
class Graph:
    """A model with the tensors that the sampler reads.

    `natural` is the local entries and then any coefficients; `groups` is their sd and effects, or empty.
    `scaling` has the centre and the width by which each unbounded free variable becomes its coordinate.
    """

    model: pm.Model
    natural: Sequence[Tensor]
    given: Sequence[Tensor]
    groups: Sequence[Tensor]
    scaling: Mapping[str, tuple[Tensor, Tensor]]


def model_data(model: Model, priors: Priors) -> dict[str, Array]:
    """The value of each `pm.Data` of the model."""
    rows = {f"{_OWN}{name}": values for name, values in row_data(model.curve, model.rows).items()}
    if priors.earlier is not None:
        earlier = row_data(model.curve, priors.earlier.discounted(model.curve))
        rows |= {f"{_EARLIER}{name}": values for name, values in earlier.items()}
    return rows | prior_numbers(model, priors)


def public_model(setup: Setup, priors: Priors) -> pm.Model:
    """With one observation for each specimen, in the table's order, so that ArviZ leaves out specimens.

    Past `_MOST_SPECIMENS`, an observation is a row of the table, weighted by its count.
    """
    count = setup.data.count
    if count.sum() <= _MOST_SPECIMENS:
        rows = replace(setup.model.rows.take(np.repeat(setup.index, count)), weight=np.ones(count.sum()))
    else:
        rows = replace(setup.model.rows.take(setup.index), weight=count.astype(float))
    model = setup.model.with_rows(rows)
    return build_graph(Blueprint.of(model, priors, len(setup.groups)), model_data(model, priors), setup.groups).model


def build_graph(
    blueprint: Blueprint, values: Mapping[str, Array], group_names: Sequence[str] = (), bypass: bool = False
) -> Graph:
    """`values` only fills the `pm.Data`.

    With `bypass`, the likelihood sees kept × each parameter + its given value, which are further
    `pm.Data`. That lets one compiled graph serve the flat-prior mode as well.
    """
    curve = blueprint.curve
    coords = {"term": curve.terms, "group": group_names or range(blueprint.groups)}
    with without_c(), RiskModel(coords={name: each for name, each in coords.items() if each}, model=None) as built:
        data = {name: pm.Data(name, values[name], dims=_dims(name)) for name, _ in blueprint.data}
        variables = Variables(partial(number_named, data, "degrees"))
        placed = prior_kind(curve).place(Placer(curve, blueprint.priors, data, variables, TENSOR))
        _name_parameters(curve, placed)
        natural = [placed.local[parameter] for parameter in curve.parameters.local]
        if curve.terms:
            natural.append(placed.coefficients)

        kept, given, seen = 1.0, [], natural
        if bypass:
            kept = pm.Data("kept", 1.0)
            for at, part in enumerate(natural):
                given.append(pm.Data(f"given_{at}", np.zeros(len(curve.terms)) if part.ndim else 0.0))
            seen = [kept * part + value for part, value in zip(natural, given, strict=True)]

        rows = _rows(data, _OWN)
        shift = (rows["covariates"] * seen[-1]).sum(axis=1) if curve.terms else 0.0
        groups = []
        if blueprint.groups:
            sd = pm.Deterministic("group_sd", placed.group_sd)
            raw = pm.Normal(GROUP_EFFECTS, shape=blueprint.groups, dims="group")
            effects = pm.Deterministic("group_effect", sd * raw, dims="group")
            shift = shift + kept * effects[rows["group_index"].astype("int64")]
            groups = [sd, effects]
        add_specimens(curve, rows, shift, seen[curve.parameters.local_part])
        if earlier := _rows(data, _EARLIER):
            _add_earlier_study(blueprint, earlier, placed)
    return Graph(built, natural, given, groups, variables.scaling)


def _rows(data: Mapping[str, Tensor], prefix: str) -> dict[str, Tensor]:
    return {name.removeprefix(prefix): each for name, each in data.items() if name.startswith(prefix)}


def _add_earlier_study(blueprint: Blueprint, rows: Mapping[str, Tensor], placed: Placed) -> None:
    """It is part of the prior, so it is a potential and not an observed variable. Its groups are others than ours."""
    curve = blueprint.curve
    shift = (rows["covariates"] * placed.coefficients).sum(axis=1) if curve.terms else 0.0
    if blueprint.earlier_groups:
        effects = placed.group_sd * pm.Normal(EARLIER_GROUP_EFFECTS, shape=blueprint.earlier_groups)
        shift = shift + effects[rows["group_index"].astype("int64")]
    local = [placed.local[parameter] for parameter in curve.parameters.local]
    terms = log_likelihood(curve, rows["load"], rows["start"], rows["kind"], rows["count"], shift, *local)
    pm.Potential("earlier_study", terms.sum())


def _dims(name: str) -> tuple[str, ...] | None:
    if name == f"{_OWN}covariates":
        return "specimen", "term"
    return ("specimen",) if name.startswith(_OWN) else None


def _name_parameters(curve: Curve, placed: Placed) -> None:
    for name, quantity in curve.parameters.quantities.items():
        if quantity.parameter in placed.local:
            pm.Deterministic(name, quantity.value(placed.local[quantity.parameter], TENSOR))
    if curve.terms:
        pm.Deterministic("coef", placed.coefficients, dims="term")
