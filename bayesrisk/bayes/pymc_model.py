"""The PyMC model: priors, named parameters, and the observed specimens.

The graph is built from a `Blueprint`, and every number in it is a `pm.Data`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.any_family import with_family_as_data
from bayesrisk.bayes.blueprint import (
    EARLIER,
    EARLIER_GROUP_EFFECTS,
    FAMILY_NUMBER,
    GROUP_COUNT,
    GROUP_EFFECTS,
    OWN,
    Blueprint,
    natural_sizes,
)
from bayesrisk.bayes.earlier_groups import discounted_groups
from bayesrisk.bayes.observed import OF_SINGLE, TENSOR, RowData, add_specimens, as_tests, local_of
from bayesrisk.bayes.priors.by_parts import place
from bayesrisk.bayes.priors.placement import VECTORS, Placed, Placer, number_named
from bayesrisk.bayes.stack import pm, pt, without_c
from bayesrisk.bayes.variables import Variables
from bayesrisk.model.curves import SingleCurve
from bayesrisk.model.curves.single import Local
from bayesrisk.model.likelihood import log_likelihood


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
        is_short = key not in self.named_vars and f"{OWN}{key}" in self.named_vars
        return super().__getitem__(f"{OWN}{key}" if is_short else key)

    def set_data(self, name: str, *arguments: Any, **options: Any) -> None:
        super().set_data(self[name].name, *arguments, **options)


@dataclass(frozen=True)
class Graph:
    """A model with the tensors that the sampler reads.

    `natural` is the local entries and then any vectors of coefficients; `groups` is their sd and effects, or empty.
    `scaling` has the centre and the width by which each unbounded free variable becomes its coordinate. `sigma` is
    that at the covariates of the prior on a load.
    """

    model: pm.Model
    natural: Sequence[Tensor]
    given: Sequence[Tensor]
    groups: Sequence[Tensor]
    scaling: Mapping[str, tuple[Tensor, Tensor]]
    sigma: Tensor


def build_graph(
    blueprint: Blueprint, values: Mapping[str, Array], group_names: Sequence[str] = (), bypass: bool = False
) -> Graph:
    """`values` only fills the `pm.Data`.

    With `bypass`, the likelihood sees kept × each parameter + its given value, which are further
    `pm.Data`. That lets one compiled graph serve the flat-prior mode as well.
    """
    curve = blueprint.curve
    coords = {
        "term": curve.columns.terms,
        "sigma_term": curve.columns.sigma_terms,
        "group": group_names or range(int(values.get(GROUP_COUNT, 0))),
    }
    with without_c(), RiskModel(coords={name: each for name, each in coords.items() if each}, model=None) as built:
        data = {name: pm.Data(name, values[name], dims=dims_of(name)) for name, _ in blueprint.data}
        if FAMILY_NUMBER in data:
            curve = with_family_as_data(curve, data)
        # In the graph that is compiled, the lengths of vectors follow from the data.
        sizes = {f"{name}_raw": data[f"root[{name}]"].shape[1] for name in VECTORS.values() if f"root[{name}]" in data}
        variables = Variables(partial(number_named, data, "degrees"), sizes if bypass else {})
        placed = place(Placer(curve, blueprint.every_prior, data, variables, TENSOR))
        name_parameters(curve, placed)
        natural = [*(placed.local[parameter] for parameter in curve.parameters.local), *placed.coefficients]

        kept, given, seen = 1.0, [], natural
        if bypass:
            kept = pm.Data("kept", 1.0)
            for at, (part, size) in enumerate(zip(natural, natural_sizes(curve), strict=True)):
                given.append(pm.Data(f"given_{at}", np.zeros(size) if part.ndim else 0.0))
            seen = [kept * part + value for part, value in zip(natural, given, strict=True)]

        rows, groups = rows_among(data, OWN), list[Tensor]()
        local = local_of(curve, seen[: len(placed.local)], seen[len(placed.local) :], rows)
        if blueprint.groups:
            groups = add_groups(placed, data[GROUP_COUNT].astype("int64") if bypass else len(group_names))
            local = curve.moved(local, kept * groups[1][rows["group_index"].astype("int64")])
        if not blueprint.intervals:
            del rows["start"]
        add_specimens(curve, rows, [local], OF_SINGLE)
        if earlier := rows_among(data, EARLIER):
            add_earlier_study(curve, blueprint.earlier_groups, earlier, placed)
    return Graph(
        built, natural, given, groups, variables.scaling, None if placed.log_sigma is None else pt.exp(placed.log_sigma)
    )


def rows_among(data: Mapping[str, Tensor], prefix: str) -> dict[str, Tensor]:
    return {name.removeprefix(prefix): each for name, each in data.items() if name.startswith(prefix)}


def add_groups(placed: Placed, count: Tensor) -> list[Tensor]:
    """Their sd, and their effects."""
    sd = pm.Deterministic("group_sd", placed.group_sd)
    return [
        sd,
        pm.Deterministic("group_effect", sd * pm.Normal(GROUP_EFFECTS, shape=(count,), dims="group"), dims="group"),
    ]


def rows_local(curve: SingleCurve, placed: Placed, rows: RowData) -> Local:
    return local_of(curve, [placed.local[each] for each in curve.parameters.local], placed.coefficients, rows)


def add_earlier_study(curve: SingleCurve, groups: int, rows: RowData, placed: Placed) -> None:
    """It is part of the prior, so it is a potential and not an observed variable. Its groups are others than ours."""
    local = rows_local(curve, placed, rows)

    def terms_at(effects: Tensor) -> Tensor:
        return rows["count"] * log_likelihood(curve, curve.moved(local, effects), as_tests(rows), TENSOR)

    if "share" in rows:
        (typical,) = curve.of_families(local, xp=TENSOR)

        def residual(load: Tensor) -> Tensor:
            return typical.g(load) - typical.location - typical.standard.middle

        sd = curve.family.sd(pt.exp(typical.log_sigma), TENSOR)
        total = discounted_groups(groups, rows, residual, terms_at, sd, placed.group_sd)
    elif groups:
        effects = placed.group_sd * pm.Normal(EARLIER_GROUP_EFFECTS, shape=groups)
        total = terms_at(effects[rows["group_index"].astype("int64")]).sum()
    else:
        total = terms_at(0.0).sum()
    pm.Potential("earlier_study", total)


def dims_of(name: str) -> tuple[str, ...] | None:
    if name in (f"{OWN}covariates", f"{OWN}sigma_covariates"):
        return "specimen", name.removeprefix(OWN).replace("covariates", "term")
    return ("specimen",) if name.startswith(OWN) else None


def name_parameters(curve: SingleCurve, placed: Placed) -> None:
    for name, quantity in curve.parameters.quantities.items():
        if quantity.parameter in placed.local:
            pm.Deterministic(name, quantity.value(placed.local[quantity.parameter], TENSOR))
    names = [name for role, name in VECTORS.items() if curve.parameters.with_role(role)]
    for name, values in zip(names, placed.coefficients, strict=True):
        pm.Deterministic(name, values, dims=name.replace("coef", "term"))
