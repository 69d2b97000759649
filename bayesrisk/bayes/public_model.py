"""The PyMC model that users get, with one observation for each specimen.

A collection's members are sampled apart. Here they stand in one model, each with its priors in a model of its own
name. An average has a discrete variable `family`, which says whose curve a draw is. Every family is fitted to all the
specimens, whichever is drawn, so the posterior of `family` is its prior: the weights that the fit found.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.blueprint import EARLIER, GROUP_EFFECTS, OWN, Blueprint, model_data, rows_data
from bayesrisk.bayes.inference_data import variable_name
from bayesrisk.bayes.joining import FAMILY, member_prefixes
from bayesrisk.bayes.observed import TENSOR, Outcomes, add_specimens, as_tests, draw_thresholds
from bayesrisk.bayes.priors.by_parts import place, prior_numbers
from bayesrisk.bayes.priors.placement import Placer, number_named
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.bayes.pymc_model import RiskModel, add_earlier_study, build_graph, dims_of, rows_among, rows_local
from bayesrisk.bayes.stack import pm, pt, without_c
from bayesrisk.bayes.variables import Variables
from bayesrisk.data.observations import INJURED, UNINJURED
from bayesrisk.model.combinations import Feature
from bayesrisk.model.curves import Collection
from bayesrisk.model.curves.single import Local
from bayesrisk.model.likelihood import log_likelihood
from bayesrisk.model.rows import Tests
from bayesrisk.model.setup import Setup
from bayesrisk.model.specification import Model

_MOST_SPECIMENS = 100_000


def by_specimen(setup: Setup) -> Model:
    """With a row for each specimen, in the table's order, so that ArviZ leaves out specimens.

    Past `_MOST_SPECIMENS`, a row is one of the table, weighted by its count.
    """
    count, rows = setup.data.count, setup.model.rows
    if count.sum() > _MOST_SPECIMENS:
        return setup.model.with_rows(replace(rows.take(setup.index), weight=count.astype(float)))
    return setup.model.with_rows(replace(rows.take(np.repeat(setup.index, count)), weight=np.ones(count.sum())))


def public_model(setup: Setup, priors: Priors, weights: Array | None = None) -> pm.Model:
    """`weights` are those of an average's families."""
    model = by_specimen(setup)
    if isinstance(model.curve, Collection):
        return _of_collection(model, model.curve.bare(), priors, weights, setup.groups)
    blueprint = Blueprint.of(model, priors, len(setup.groups), is_public=True)
    return build_graph(blueprint, model_data(model, priors, is_public=True), setup.groups).model


def _of_collection(
    model: Model, curve: Collection, priors: Priors, weights: Array | None, groups: Sequence[str]
) -> pm.Model:
    coords = {"term": curve.columns.terms, "sigma_term": curve.columns.sigma_terms, "group": groups}
    with without_c(), RiskModel(coords={name: each for name, each in coords.items() if each}, model=None) as built:
        data = {name: pm.Data(name, values, dims=dims_of(name)) for name, values in rows_data(model, priors).items()}
        members = [_member(curve, at, data, len(groups), *pair) for at, pair in enumerate(priors.with_models(model))]
        rows, family = rows_among(data, OWN), []
        if weights is not None:
            family = [pm.Categorical(FAMILY, pm.Data("family_weight", weights))]
        add_specimens(curve, rows, members, _JOINED[curve.feature], *family)
        if family:
            of_each = pt.stack([rows["count"] @ each for each in _of_members(curve, as_tests(rows), members)])
            pm.Potential("other_families", pt.where(pt.neq(family[0], np.arange(len(members))), of_each, 0.0).sum())
    return built


def _member(curve: Collection, at: int, data: dict[str, Tensor], groups: int, model: Model, priors: Priors) -> Local:
    """Adds its priors and its named parameters, and gives the rows' local parameters."""
    member, rows = curve.members[at], rows_among(data, OWN)
    with pm.Model(name=member_prefixes(curve)[at].removesuffix("::")):
        numbers = {name: pm.Data(name, value) for name, value in prior_numbers(model, priors).items()}
        variables = Variables(partial(number_named, numbers, "degrees"))
        placed = place(Placer(member, priors.each, numbers, variables, TENSOR))
        effects = placed.group_sd * pm.Normal(GROUP_EFFECTS, shape=groups, dims="group") if groups else None
        if priors.earlier is not None:
            add_earlier_study(member, priors.earlier.rows.groups, rows_among(data, EARLIER), placed)
    entries = dict(placed.local)
    for predictor, values in zip(member.predictors, placed.coefficients, strict=True):
        entries |= {each: values[order] for order, each in enumerate(member.parameters.named[predictor.coefficients])}
    for name, quantity in member.parameters.quantities.items():
        pm.Deterministic(variable_name(name + curve.suffix(at)), quantity.value(entries[quantity.parameter], TENSOR))
    local = rows_local(member, placed, rows)
    if effects is None:
        return local
    pm.Deterministic(variable_name(f"group_sd{curve.suffix(at)}"), placed.group_sd)
    pm.Deterministic(variable_name(f"group_effect{curve.suffix(at)}"), effects, dims="group")
    return member.moved(local, effects[rows["group_index"].astype("int64")])


def _of_members(curve: Collection, tests: Tests, members: Sequence[Local]) -> list[Tensor]:
    return [log_likelihood(each, local, tests, TENSOR) for each, local in zip(curve.members, members, strict=True)]


def _of_average(curve: Collection, tests: Tests, members: Sequence[Local], family: Tensor) -> Tensor:
    return sum(pt.where(pt.eq(family, at), own, 0.0) for at, own in enumerate(_of_members(curve, tests, members)))


def _draw_from_average(curve: Collection, tests: Tests, members: Sequence[Local], family: Array, *how: Any) -> Array:
    return np.choose(family, [draw_thresholds(*each, tests, *how) for each in zip(curve.members, members, strict=True)])


def _of_steps(curve: Collection, tests: Tests, members: Sequence[Local]) -> Tensor:
    total = 0.0
    for at, (step, local) in enumerate(zip(curve.members, members, strict=True)):
        own = Tests(tests.load, pt.where(tests.grade > at, INJURED, UNINJURED))
        total = total + pt.where(tests.grade >= at, log_likelihood(step, local, own, TENSOR), 0.0)
    return total


def _draw_from_steps(curve: Collection, tests: Tests, members: Sequence[Local], *how: Any) -> Array:
    passed = [draw_thresholds(*each, tests, *how) <= tests.load for each in zip(curve.members, members, strict=True)]
    return np.cumprod(passed, axis=0).sum(axis=0, dtype=float)


def _of_modes(curve: Collection, tests: Tests, members: Sequence[Local]) -> Tensor:
    total = 0.0
    for at, (mode, local) in enumerate(zip(curve.members, members, strict=True)):
        own = tests._replace(kind=pt.where(pt.eq(tests.mode // 2**at % 2, 1), tests.kind, UNINJURED))
        total = total + log_likelihood(mode, local, own, TENSOR)
    return total


def _draw_from_modes(curve: Collection, tests: Tests, members: Sequence[Local], *how: Any) -> Array:
    return np.min([draw_thresholds(*each, tests, *how) for each in zip(curve.members, members, strict=True)], axis=0)


_JOINED = {
    Feature.AVERAGE: Outcomes(_of_average, _draw_from_average),
    Feature.SEQUENTIAL: Outcomes(_of_steps, _draw_from_steps),
    Feature.MODES: Outcomes(_of_modes, _draw_from_modes),
}
