"""The PyMC model: priors, named parameters, and the observed specimens."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayesrisk._errors import InputError
from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.observed import TENSOR, observe, row_data
from bayesrisk.bayes.placement import local_entries, settings
from bayesrisk.bayes.priors import GROUP_SD, STUDENT_DEGREES, Prior, Priors
from bayesrisk.bayes.stack import pm, pt, without_c
from bayesrisk.model.curve import THRESHOLD, WEIGHT, Curve
from bayesrisk.model.specification import Model, Setup

_MOST_SPECIMENS = 100_000


@dataclass(frozen=True)
class Graph:
    """A model with the tensors that the sampler reads: the natural vector, and the groups' sd and effects."""

    model: Any
    natural: Sequence[Tensor]
    given: Sequence[Tensor]
    groups: Sequence[Tensor]


def model_data(model: Model, priors: Priors) -> dict[str, Array]:
    """The value of each `pm.Data` of the model."""
    return row_data(model.curve, model.rows) | settings(model, priors)


def build_graph(model: Model, priors: Priors, groups: Sequence[str] = (), bypass: bool = False) -> Graph:
    """Each free variable, NAME_raw, is standardised: prior centre + prior width × it gives the coordinate.

    With `bypass`, the likelihood sees kept × each parameter + its given value, which are further
    `pm.Data`. That lets one compiled graph serve the flat-prior mode as well.
    """
    curve, coords = model.curve, {"term": model.curve.terms, "group": groups}
    with (
        without_c(),
        pm.Model(coords={name: each for name, each in coords.items() if each}, model=None) as built,
    ):
        data = _add_data(model_data(model, priors))

        def supply(prior: Prior, lower: Tensor, upper: Tensor) -> Tensor:
            return _coordinate(prior, [data.get(f"{name}_{prior.place}") for name in ("centre", "width")], lower, upper)

        coef = _coefficients(curve, priors, [data["centre_coef"], data["width_coef"]]) if curve.terms else None
        entries = local_entries(model, priors, data, supply, coef, TENSOR)
        natural: list[Tensor] = [*entries, coef] if curve.terms else entries
        _name_parameters(model, entries, coef)
        kept, given, extra = 1.0, [], []
        if bypass:
            kept = pm.Data("kept", 1.0)
            given = [
                pm.Data(f"given_{at}", np.zeros([len(curve.terms)] * part.ndim)) for at, part in enumerate(natural)
            ]
            passed = [kept * part + value for part, value in zip(natural, given, strict=True)]
            entries, coef = passed[: curve.local], passed[-1]
        shift = (data["covariates"] * coef).sum(axis=1) if curve.terms else 0.0
        if prior := priors.at(GROUP_SD):
            sd = supply(prior, None, None)
            sd = pm.Deterministic("group_sd", pt.exp(sd) if prior.link == "log" else sd)
            effect = pm.Deterministic(
                "group_effect",
                sd * pm.Normal("group_effect_raw", shape=len(groups), dims="group"),
                dims="group",
            )
            shift, extra = (
                shift + kept * effect[data["group_index"].astype("int64")],
                [sd, effect],
            )
        observe(curve, data, entries, shift)
    return Graph(built, natural, given, extra)


def public_model(setup: Setup, priors: Priors) -> Any:
    """With one observation for each specimen, in the table's order, so that ArviZ leaves out specimens.

    Past `_MOST_SPECIMENS`, an observation is a row of the table, weighted by its count.
    """
    count = setup.data.count
    if count.sum() <= _MOST_SPECIMENS:
        rows = replace(setup.model.rows.take(np.repeat(setup.index, count)), weight=np.ones(count.sum()))
    else:
        rows = replace(setup.model.rows.take(setup.index), weight=count.astype(float))
    return build_graph(setup.model.with_rows(rows), priors, setup.groups).model


def _add_data(values: Mapping[str, Array]) -> dict[str, Tensor]:
    by_specimen = ("load", "start", "kind", "count", "group_index")
    dims = {**dict.fromkeys(by_specimen, "specimen"), "covariates": ("specimen", "term")}
    return {name: pm.Data(name, value, dims=dims.get(name)) for name, value in values.items()}


def _coordinate(prior: Prior, numbers: Tensor, lower: Tensor, upper: Tensor) -> Tensor:
    name = f"{prior.name}_raw".replace("/", "÷")
    if prior.kind == "pymc":
        return _expert_coordinate(prior, name, lower, upper)
    if prior.kind == "uniform":
        return lower + (upper - lower) * pm.Uniform(name, 0.0, 1.0)
    centre, width = numbers[0], numbers[1]
    if prior.kind == "student":
        return centre + width * pm.StudentT(name, nu=STUDENT_DEGREES)
    if prior.kind == "halfnormal":
        return width * pm.HalfNormal(name)
    if lower is None and upper is None:
        return centre + width * pm.Normal(name)
    lower, upper = (None if bound is None else (bound - centre) / width for bound in (lower, upper))
    return centre + width * pm.TruncatedNormal(name, mu=0.0, sigma=1.0, lower=lower, upper=upper)


def _expert_coordinate(prior: Prior, name: str, lower: Tensor, upper: Tensor) -> Tensor:
    if prior.distribution is None:
        raise InputError(
            f"The prior on {prior.name} was a PyMC distribution, and a saved fit holds no code. "
            "To sample again, fit the data anew with that prior."
        )
    if lower is None and upper is None:
        value = pm.modelcontext(None).register_rv(prior.distribution.owner.clone().default_output(), name)
    else:
        lower, upper = (pt.exp(b) if b is not None and prior.link == "log" else b for b in (lower, upper))
        lower = 0.0 if lower is None and prior.link == "log" else lower
        value = pm.Truncated(name, prior.distribution, lower=lower, upper=upper)
    return {"log": pt.log, "logit": pm.math.logit, "identity": pt.as_tensor}[prior.link](value)


def _coefficients(curve: Curve, priors: Priors, numbers: Tensor) -> Tensor:
    own = {j: prior for j in range(len(curve.terms)) if (prior := priors.at(curve.local + j))}
    normal = np.array([j for j, prior in own.items() if prior.kind == "normal"], dtype=int)
    coef = numbers[0]
    if len(normal) == len(curve.terms):
        return coef + numbers[1] * pm.Normal("coef_raw", shape=len(normal))
    if len(normal):
        coef = pt.inc_subtensor(coef[normal], numbers[1][normal] * pm.Normal("coef_raw", shape=len(normal)))
    for j in set(own) - set(normal):
        coef = pt.set_subtensor(coef[j], _coordinate(own[j], None, None, None))
    return coef


def _name_parameters(model: Model, entries: Sequence[Tensor], coef: Tensor) -> None:
    curve = model.curve
    for k, (family, suffix) in enumerate(zip(curve.families, curve.suffixes, strict=True)):
        pm.Deterministic(f"intercept{suffix}", entries[2 * k])
        pm.Deterministic(f"sigma{suffix}", pt.exp(entries[2 * k + 1]))
        if family.shape_power:
            pm.Deterministic(f"shape{suffix}", pt.exp(-family.shape_power * entries[2 * k + 1]))
        if family.log_axis:
            pm.Deterministic(f"scale{suffix}", pt.exp(entries[2 * k]))
    if curve.terms:
        pm.Deterministic("coef", coef, dims="term")
    if curve.has_threshold:
        pm.Deterministic("threshold", entries[THRESHOLD])
    if curve.is_mixture:
        pm.Deterministic("weight", pt.sigmoid(entries[WEIGHT]))
