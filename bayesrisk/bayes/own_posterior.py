"""A posterior from a trace of the user's own model. Nothing is known of its priors or of how it was sampled."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk._words import listed
from bayesrisk.bayes.joining import FAMILY
from bayesrisk.bayes.named_values import entry_from
from bayesrisk.bayes.posterior import OBSERVED, Algorithm, Posterior
from bayesrisk.bayes.priors.placement import VECTORS
from bayesrisk.model.combinations import Feature
from bayesrisk.model.operations import NUMPY
from bayesrisk.model.setup import Setup
from bayesrisk.model.specification import Model

_FEWEST_DRAWS = 100


def with_a_row_for_each_entry(setup: Setup) -> Setup:
    """Rows that are alike to us may differ in the user's model."""
    rows = replace(setup.model.rows.take(setup.index), weight=setup.data.count.astype(float))
    return replace(setup, model=setup.model.with_rows(rows), index=np.arange(len(rows)))


def posterior_of_trace(setup: Setup, trace: Any) -> Posterior:
    """`setup` has a row for each entry. `trace` is an InferenceData or a DataTree."""
    model, named = setup.model, _arrays(trace, "posterior")
    if not named:
        raise InputError("This takes a trace with the group `posterior`, such as `pm.sample` returns.")
    if model.has(Feature.MODES) or model.rows.grade is not None:
        raise InputError("A trace stands for one curve. Give it to the fit of one mode, or of one grouping.")
    shape = next(iter(named.values())).shape[:2]
    if np.prod(shape) < _FEWEST_DRAWS:
        raise InputError(f"The trace has {np.prod(shape)} draws, too few for limits. Sample at least {_FEWEST_DRAWS}.")
    _check_terms(model, trace, named)
    statistics = {name: each for name, each in _arrays(trace, "sample_stats").items() if each.shape == shape}
    return Posterior(
        model=model,
        natural=_natural(model, named, shape),
        groups=_groups(setup, named, shape),
        variables={name: each for name, each in named.items() if each.size <= _limits.POINTWISE_CELLS / 10},
        log_prior=np.full(shape, np.nan),
        statistics={"diverging": np.zeros(shape, dtype=bool)} | statistics,
        mode=np.full(model.curve.size, np.nan),
        target_accept=np.nan,
        algorithm=Algorithm.OWN,
        own_pointwise=_pointwise(setup, _arrays(trace, "log_likelihood"), shape),
    )


def _arrays(trace: Any, group: str) -> dict[str, Array]:
    """The numbers of one group, with the chains and the draws first. Empty if there is no such group."""
    try:
        variables = trace[group].data_vars
    except (KeyError, TypeError, AttributeError, IndexError):
        return {}
    drawn = {name: each for name, each in variables.items() if {"chain", "draw"} <= set(each.dims)}
    return {
        str(n): each.transpose("chain", "draw", ...).to_numpy()
        for n, each in drawn.items()
        if each.dtype.kind in "biuf"
    }


def _check_terms(model: Model, trace: Any, named: Mapping[str, Array]) -> None:
    """A vector of coefficients must be as long as ours, and any names of its entries must be in our order."""
    columns = model.curve.columns
    for vector, terms in zip(VECTORS.values(), (columns.terms, columns.sigma_terms), strict=True):
        if vector in named and terms:
            variable = trace["posterior"][vector]
            labels = [each for dim in variable.dims[2:] if dim in variable.coords for each in variable[dim].to_numpy()]
            is_shuffled = set(labels) == set(terms) and tuple(labels) != terms
            if named[vector].shape[2:] != (len(terms),) or is_shuffled:
                raise InputError(
                    f"The trace's `{vector}` must have an entry for each of {listed(terms)}, in that order."
                )


def _natural(model: Model, named: Mapping[str, Array], shape: tuple[int, ...]) -> Array:
    parameters = model.curve.parameters
    with np.errstate(all="ignore"):
        entries = {each: entry_from(model, each, named, NUMPY) for each in parameters.named}
    missing = [" or ".join(parameters.names_of(each)) for each, values in entries.items() if values is None]
    if missing := missing + [FAMILY] * (bool(parameters.unnamed) and FAMILY not in named):
        raise InputError(
            f"The trace lacks {listed(missing)}; it has {listed(named)}. Give the curve's parameters these names, as "
            "with `pm.Deterministic`."
        )
    natural = np.empty((*shape, model.curve.size))
    for parameter, values in entries.items():
        if np.ndim(values) > 2:
            raise InputError(
                f"The trace has several values of {parameter.name} in each draw. Give that name to the one value whose "
                "curve is to be reported."
            )
        if not np.isfinite(values).all():
            raise InputError(f"Some draws of {parameter.name} are missing, or outside its range. Check its prior.")
        for name in set(parameters.names_of(parameter)) & named.keys():
            if not np.allclose(named[name].T, parameters.quantities[name].value(np.asarray(values)).T, rtol=1e-4):
                raise InputError(
                    f"The trace's {name} contradicts the fit's {parameter.name}, of which it is a function here. If it "
                    "means something else, give it another name."
                )
        natural[..., parameter] = values
    for at, weight in enumerate(parameters.unnamed):
        natural[..., weight] = named[FAMILY] == at
    return natural


def _groups(setup: Setup, named: Mapping[str, Array], shape: tuple[int, ...]) -> Array | None:
    """A new group's curve needs only their sd."""
    curve, parts = setup.model.curve, []
    for at in range(len(curve.members) if setup.groups else 0):
        sd, effects = (named.get(name + curve.suffix(at)) for name in ("group_sd", "group_effect"))
        if sd is None or sd.shape != shape:
            raise InputError(
                f"The trace lacks group_sd{curve.suffix(at)}, the one sd of the groups' effects. Name it so."
            )
        own_shape = (*shape, len(setup.groups))
        parts += [sd[..., None], effects if effects is not None and effects.shape == own_shape else np.zeros(own_shape)]
    return np.concatenate(parts, axis=-1) if parts else None


def _pointwise(setup: Setup, logliks: Mapping[str, Array], shape: tuple[int, ...]) -> Array | None:
    """Of the first specimen of each entry."""
    if not logliks:
        return None
    count = setup.data.count
    values = logliks.get(OBSERVED, next(iter(logliks.values())) if len(logliks) == 1 else None)
    if values is None or values.shape != (*shape, count.sum()):
        raise InputError(
            f"The trace's log_likelihood needs `{OBSERVED}`, with a value for each of the {count.sum():,} "
            "lines of `fit.specimens`. Use `fit.add_likelihood()`, or leave that group out."
        )
    return values[..., np.cumsum(count) - count]
