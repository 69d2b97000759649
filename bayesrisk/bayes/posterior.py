"""Posterior draws, with the checks on how they were sampled."""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.monte_carlo import Method, Precision, Refinement
from bayesrisk.model.specification import Model

CHAINS = 4
OBSERVED = "specimens"
INJURED = "injured"
RHAT_LIMIT = 1.01
ESS_LIMIT = 400


class Algorithm(StrEnum):
    """What made the draws. The values are those of `sampler` in the JSON."""

    NUTS = "nuts"
    ENSEMBLE = "ensemble"
    # The user's, of a model of their own.
    OWN = "own"


def array_statistics() -> Any:
    """ArviZ's functions on plain arrays, imported on use."""
    from arviz_stats.base import array_stats

    return array_stats


def untied(loglik: Array) -> Array:
    """A log-likelihood whose first axis is the draws, with its ties broken in the eleventh digit.

    ArviZ refuses to smooth a tail of equal weights. They arise where a specimen is certain under many
    curves, as one uninjured at load 0 is under all; where a chain is stuck; and under a flat prior.
    """
    jitter = 1e-11 * np.random.default_rng(0).random((len(loglik), *[1] * (loglik.ndim - 1)))
    return loglik - jitter * (1 + np.abs(loglik))


@dataclass(frozen=True, eq=False)
class Posterior:
    """Arrays have the axes (chain, draw, …). `groups` is as for `Draws.of`.

    `variables` are the PyMC model's free variables, and `mode` is a natural vector. `own_pointwise` is the
    log-likelihood of each row under a model of the user's own.
    """

    model: Model
    natural: Array
    groups: Array | None
    variables: Mapping[str, Array]
    log_prior: Array
    statistics: Mapping[str, Array]
    mode: Array
    target_accept: float
    refinement: Refinement | None = None
    algorithm: Algorithm = Algorithm.NUTS
    own_pointwise: Array | None = None
    # The draws in the sampler's own coordinates, while it is at work.
    positions: Array | None = None

    @property
    def is_own(self) -> bool:
        return self.algorithm is Algorithm.OWN

    @property
    def has_pointwise(self) -> bool:
        return not self.is_own or self.own_pointwise is not None

    def pointwise(self, rows: Array | slice = slice(None)) -> Array:
        """The log-likelihood of one specimen of each of these rows: (draw, row)."""
        if self.own_pointwise is None:
            return self.draws.pointwise(self.model.rows.take(rows))
        return self.own_pointwise.reshape(self.log_prior.size, -1)[:, rows]

    @cached_property
    def draws(self) -> Draws:
        """Those of the chains, which ArviZ and leave-one-out work on."""
        return Draws.of(self.model.curve, self.natural, self.groups)

    @cached_property
    def curves(self) -> Draws:
        """The sharpest form of the posterior that there is. Every reported limit comes from it."""
        if self.refinement is None:
            return self.draws
        return Draws.of(self.model.curve, self.refinement.natural, self.refinement.group_sd, self.refinement.weights)

    @property
    def method(self) -> Method:
        return Method.SAMPLING if self.refinement is None else self.refinement.method

    def precision(self, x: Array, risks: Array, level: float) -> Precision:
        """Of the credible limits of the loads at `risks`."""
        return Precision.of(self.curves, self.curves.g_load(x, risks), level, self.method)

    @cached_property
    def named(self) -> dict[str, Array]:
        """The chains' parameters under their public names."""
        return {name: values.reshape(self.log_prior.shape) for name, values in self.draws.named.items()}

    def is_fixed(self, name: str) -> bool:
        quantity = self.model.curve.parameters.quantities.get(name)
        return quantity is not None and self.model.constraints.is_fixed(quantity.parameter)

    @cached_property
    def checks(self) -> dict[str, tuple[float, float]]:
        """R-hat and bulk ESS of each free parameter. Both use ranks, so names for one entry share them."""
        stats, quantities = array_statistics(), self.model.curve.parameters.quantities
        found: dict[str, tuple[float, float]] = {}
        for name, draws in self.named.items():
            own = quantities.get(name)
            if own and own.is_alias and own.parameter.name in found:
                found[name] = found[own.parameter.name]
            elif not self.is_fixed(name):
                entries = self.natural[..., own.parameter] if own else draws
                with np.errstate(all="ignore"):
                    found[name] = float(stats.rhat(entries)), float(stats.ess(entries))
        return found | (self._checks_of_variables(found) if self.is_own else {})

    def _checks_of_variables(self, known: Container[str]) -> dict[str, tuple[float, float]]:
        """The worst entry of each further variable. The curve is no better than the rest of a user's model."""
        stats, found = array_statistics(), {}
        for name, draws in self.variables.items():
            entries = draws.reshape(*self.log_prior.shape, -1).astype(float)
            entries = entries[..., np.ptp(entries, axis=(0, 1)) > 0]
            if name not in known and entries.size:
                with np.errstate(all="ignore"):
                    rhat, ess = (check(entries, chain_axis=0, draw_axis=1) for check in (stats.rhat, stats.ess))
                found[name] = float(np.max(rhat)), float(np.min(ess))
        return found

    @property
    def divergences(self) -> int:
        return int(self.statistics["diverging"].sum())

    @property
    def worst_rhat(self) -> float:
        return float(np.nan_to_num([rhat for rhat, _ in self.checks.values()], nan=np.inf).max())

    @property
    def least_ess(self) -> float:
        return float(np.nan_to_num([ess for _, ess in self.checks.values()]).min())

    @property
    def trouble(self) -> float:
        """0 if the checks pass; else larger for a worse run."""
        enough = min(ESS_LIMIT, len(self.draws.theta) / 10)
        unmixed = 100 * (self.worst_rhat - 1) if self.worst_rhat >= RHAT_LIMIT else 0.0
        return self.divergences + 10 * unmixed + max(0.0, 1 - self.least_ess / enough)
