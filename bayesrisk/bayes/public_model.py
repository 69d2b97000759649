"""The PyMC model that users get, with one observation for each specimen.

A composite curve's members are sampled apart. Here they stand in one model, each with its priors in a model of its own
name. An average has a discrete variable `family`, which says whose curve a draw is. Every family is fitted to all the
specimens, whichever is drawn, so the posterior of `family` is its prior: the weights that the fit found.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.blueprint import EARLIER, OWN, Blueprint, model_data, rows_data
from bayesrisk.bayes.inference_data import variable_name
from bayesrisk.bayes.joining import FAMILY
from bayesrisk.bayes.observed import TENSOR, draw_thresholds, log_likelihood
from bayesrisk.bayes.posterior import OBSERVED
from bayesrisk.bayes.priors.kinds import prior_kind, prior_numbers
from bayesrisk.bayes.priors.placement import Placed, Placer, number_named
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.bayes.pymc_model import RiskModel, build_graph, dims_of, rows_among
from bayesrisk.bayes.stack import pm, pt, without_c
from bayesrisk.bayes.variables import Variables
from bayesrisk.data.observations import INJURED, UNINJURED
from bayesrisk.model.curves import AveragedCurve, CompositeCurve, SingleCurve
from bayesrisk.model.specification import Model, Setup

_MOST_SPECIMENS = 100_000


def public_model(setup: Setup, priors: Priors, weights: Array | None = None) -> pm.Model:
    """The specimens are in the table's order, so that ArviZ leaves out specimens.

    Past `_MOST_SPECIMENS`, an observation is a row of the table, weighted by its count. `weights` are those of an
    average's families.
    """
    count = setup.data.count
    if count.sum() <= _MOST_SPECIMENS:
        rows = replace(setup.model.rows.take(np.repeat(setup.index, count)), weight=np.ones(count.sum()))
    else:
        rows = replace(setup.model.rows.take(setup.index), weight=count.astype(float))
    model = setup.model.with_rows(rows)
    if isinstance(model.curve, CompositeCurve):
        return _composite_model(model, model.curve.bare(), priors, weights)
    blueprint = Blueprint.of(model, priors, len(setup.groups), is_public=True)
    return build_graph(blueprint, model_data(model, priors, is_public=True), setup.groups).model


def _composite_model(model: Model, curve: CompositeCurve, priors: Priors, weights: Array | None) -> pm.Model:
    with without_c(), RiskModel(coords={"term": curve.terms} if curve.terms else {}, model=None) as built:
        data = {name: pm.Data(name, values, dims=dims_of(name)) for name, values in rows_data(model, priors).items()}
        placed = [_member(curve, at, *pair) for at, pair in enumerate(priors.with_models(model))]
        rows = rows_among(data, OWN)
        if isinstance(curve, AveragedCurve):
            family = pm.Categorical(FAMILY, pm.Data("family_weight", weights))
            given = [rows["start"], rows["kind"], rows["count"], family, *_arguments(curve, placed, rows)]
            logp, random = partial(_of_average, curve), partial(_draw_from_average, curve)
            pm.CustomDist(OBSERVED, *given, logp=logp, random=random, observed=rows["load"], dims="specimen")
            is_other = pt.neq(family, np.arange(len(placed)))
            pm.Potential("other_families", pt.where(is_other, _of_each(curve, placed, rows), 0.0).sum())
            if old := rows_among(data, EARLIER):
                pm.Potential("earlier_study", _of_each(curve, placed, old).sum())
        else:
            given = [rows["load"], rows["count"], *_arguments(curve, placed, rows)]
            logp, random = partial(_of_steps, curve), partial(_draw_from_steps, curve)
            pm.CustomDist(OBSERVED, *given, logp=logp, random=random, observed=rows["grade"], dims="specimen")
    return built


def _member(curve: CompositeCurve, at: int, model: Model, priors: Priors) -> Placed:
    member = curve.members[at]
    with pm.Model(name=curve.labels[at]):
        numbers = {name: pm.Data(name, value) for name, value in prior_numbers(model, priors).items()}
        variables = Variables(partial(number_named, numbers, "degrees"))
        placed = prior_kind(member).place(Placer(member, priors.each, numbers, variables, TENSOR))
    entries = dict(placed.local)
    entries |= {each: placed.coefficients[order] for order, each in enumerate(member.parameters.coefficients)}
    for name, quantity in member.parameters.quantities.items():
        pm.Deterministic(variable_name(name + curve.suffix(at)), quantity.value(entries[quantity.parameter], TENSOR))
    return placed


def _arguments(curve: CompositeCurve, placed: Sequence[Placed], rows: Mapping[str, Tensor]) -> Iterator[Tensor]:
    """Each member's shift, and then its local parameters."""
    for member, own in zip(curve.members, placed, strict=True):
        yield (rows["covariates"] * own.coefficients).sum(axis=1) if curve.terms else 0.0
        yield from (own.local[parameter] for parameter in member.parameters.local)


def _by_member(
    curve: CompositeCurve, arguments: Sequence[Tensor]
) -> Iterator[tuple[int, SingleCurve, Sequence[Tensor]]]:
    """The inverse of `_arguments`."""
    start = 0
    for at, member in enumerate(curve.members):
        stop = start + 1 + len(member.parameters.local)
        yield at, member, arguments[start:stop]
        start = stop


def _of_each(curve: CompositeCurve, placed: Sequence[Placed], rows: Mapping[str, Tensor]) -> Tensor:
    """Each family's log-likelihood of all the rows."""
    given = [rows[name] for name in ("load", "start", "kind", "count")]
    members = _by_member(curve, list(_arguments(curve, placed, rows)))
    return pt.stack([log_likelihood(member, *given, *own).sum() for _, member, own in members])


def _of_average(
    curve: CompositeCurve, load: Tensor, start: Tensor, kind: Tensor, count: Tensor, family: Tensor, *arguments: Tensor
) -> Tensor:
    return sum(
        pt.where(pt.eq(family, at), log_likelihood(member, load, start, kind, count, *own), 0.0)
        for at, member, own in _by_member(curve, arguments)
    )


def _draw_from_average(
    curve: CompositeCurve,
    start: Array,
    kind: Array,
    count: Array,
    family: Array,
    *arguments: Array,
    rng: np.random.Generator,
    size: tuple[int, ...] | None,
) -> Array:
    by_family = [
        draw_thresholds(member, start, kind, count, *own, rng=rng, size=size)
        for _, member, own in _by_member(curve, arguments)
    ]
    return np.choose(family, by_family)


def _of_steps(curve: CompositeCurve, grade: Tensor, load: Tensor, count: Tensor, *arguments: Tensor) -> Tensor:
    total = 0.0
    for at, step, own in _by_member(curve, arguments):
        kind = pt.where(grade > at, INJURED, UNINJURED)
        total = total + pt.where(grade >= at, log_likelihood(step, load, load, kind, count, *own, intervals=False), 0.0)
    return total


def _draw_from_steps(
    curve: CompositeCurve,
    load: Array,
    count: Array,
    *arguments: Array,
    rng: np.random.Generator,
    size: tuple[int, ...] | None,
) -> Array:
    passed = [
        draw_thresholds(step, load, load, count, *own, rng=rng, size=size) <= load
        for _, step, own in _by_member(curve, arguments)
    ]
    return np.cumprod(passed, axis=0).sum(axis=0, dtype=float)
