"""Leave-one-out by ArviZ's Pareto-smoothed importance sampling, with refits where that fails."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from bayesrisk._lazy import cached_property
from bayesrisk._parallel import Runner
from bayesrisk._types import Array
from bayesrisk.bayes.draws import Draws, SortedColumns
from bayesrisk.bayes.inference_data import posterior_variables
from bayesrisk.bayes.posterior import Posterior, array_statistics, untied
from bayesrisk.bayes.priors.jeffreys import why_improper
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.influence.classical import Omitted, without
from bayesrisk.model.specification import Model

MOST_REFITS = 30


class Refit(NamedTuple):
    """The draws of a posterior without some specimens, and whether its sampler passed the checks."""

    natural: Array
    groups: Array | None
    passed: bool


def _resample(model: Model, priors: Priors, draws: int, seed: int, groups: int, omitted: Omitted) -> Refit:
    from bayesrisk.bayes.sampling.posteriors import sample

    own_seed = int(np.random.SeedSequence([seed, *(row + 1 for row, _ in omitted)]).generate_state(1)[0])
    posterior = sample(without(model, omitted), priors, draws, own_seed, groups, needs_chains=False)
    return Refit(posterior.natural, posterior.groups, not posterior.trouble)


@dataclass(frozen=True, eq=False)
class LeaveOneOut:
    """Arrays have one entry for each of the model's rows. `refits` is filled on demand, and is saved.

    Without `priors` the model is the user's, which cannot be refitted.
    """

    posterior: Posterior
    priors: Priors | None
    seed: int
    stated_limit: float | None
    max_refits: int | None
    runner: Runner
    refits: dict[Omitted, Refit]

    @property
    def k_limit(self) -> float:
        """ArviZ's limit for this number of draws, unless another was stated."""
        if self.stated_limit is not None:
            return self.stated_limit
        return float(min(1 - 1 / np.log10(self.posterior.log_prior.size), 0.7))

    @cached_property
    def _efficiency(self) -> float:
        """The mean relative ESS, which is what `arviz.loo` would use."""
        stats = array_statistics()
        with np.errstate(all="ignore"):
            sizes = [
                np.ravel(stats.ess(draws, chain_axis=0, draw_axis=1, method="mean", relative=True))
                for draws in posterior_variables(self.posterior).values()
            ]
        return float(np.clip(np.nanmean(np.concatenate(sizes)), 0.01, 2.0))

    def _smooth(self, loglik: Array) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            log_weights, k = array_statistics().psislw(loglik, self._efficiency, axis=-1)
        k = np.nan_to_num(k, nan=np.inf, posinf=np.inf)
        # A specimen under most draws' threshold has mostly equal weights. No Pareto tail fits those, and
        # where the rest are mild as well, none is needed.
        raw = -loglik - logsumexp(-loglik, axis=1, keepdims=True)
        is_even = logsumexp(2 * raw, axis=1) + np.log(loglik.shape[1]) < 0.1
        unneeded = (k > self.k_limit) & (np.abs(np.median(loglik, axis=1)) < 1e-9) & is_even
        return np.where(unneeded[:, None], raw, log_weights), np.where(unneeded, np.nan, k)

    @cached_property
    def _psis(self) -> tuple[Array, Array, Array, Array]:
        """Log weights, Pareto k, the elpd, and the log predictive density with all data."""
        draws, rows = self.posterior.draws, self.posterior.model.rows
        log_weights, (k, elpd, inside) = np.empty((len(rows), len(draws.theta))), np.empty((3, len(rows)))
        for start in range(0, len(rows), 500):
            part = slice(start, start + 500)
            loglik = np.ascontiguousarray(untied(self.posterior.pointwise(part)).T)
            log_weights[part], k[part] = self._smooth(loglik)
            elpd[part] = logsumexp(log_weights[part] + loglik, axis=1)
            inside[part] = logsumexp(loglik, axis=1) - np.log(len(draws.theta))
        return log_weights, k, elpd, inside

    @property
    def pareto_k(self) -> Array:
        return self._psis[1]

    def _refit_all(self, wanted: Sequence[Omitted]) -> list[Draws]:
        posterior, new = self.posterior, [omitted for omitted in wanted if omitted not in self.refits]
        if not wanted:
            return []
        assert self.priors is not None
        groups = 0 if posterior.groups is None else posterior.groups.shape[-1] // len(posterior.model.curve.members) - 1
        task = partial(_resample, posterior.model, self.priors, posterior.natural.shape[1], self.seed, groups)
        self.refits.update(zip(new, self.runner.map(task, new, "Leave-one-out refits", startup=60.0), strict=True))
        return [Draws.of(posterior.model.curve, *self.refits[omitted][:2]) for omitted in wanted]

    def _may_refit(self, omitted: Omitted) -> bool:
        is_left = self.posterior.model.rows.specimens > sum(specimens for _, specimens in omitted)
        if omitted in self.refits:
            return True
        may_sample = self.priors is not None and self.priors.can_be_sampled and is_left and self.max_refits != 0
        return may_sample and not self._is_improper(omitted)

    def _is_improper(self, omitted: Omitted) -> bool:
        return bool(self.priors and why_improper(without(self.posterior.model, omitted), self.priors))

    @cached_property
    def refitted(self) -> dict[int, Draws]:
        """The rows with the highest k over the limit, each with its own posterior."""
        worst = np.argsort(-self.pareto_k, kind="stable")[: MOST_REFITS if self.max_refits is None else self.max_refits]
        rows = [int(row) for row in worst if self.pareto_k[row] > self.k_limit and self._may_refit(((int(row), 1.0),))]
        return dict(zip(rows, self._refit_all([((row, 1.0),) for row in rows]), strict=True))

    @cached_property
    def elpd(self) -> Array:
        elpd = self._psis[2].copy()
        for row, draws in self.refitted.items():
            loglik = draws.pointwise(self.posterior.model.rows.take(slice(row, row + 1)))
            elpd[row] = logsumexp(loglik) - np.log(len(loglik))
        return elpd

    @property
    def totals(self) -> dict[str, float]:
        weight = self.posterior.model.rows.weight
        total = weight @ self.elpd
        spread = weight @ (self.elpd - total / weight.sum()) ** 2
        return {
            "elpd": float(total),
            "se": float(np.sqrt(spread)),
            "p": float(weight @ self._psis[3] - total),
        }

    def draws_without(self, row: int) -> Draws:
        return self.refitted.get(row) or self.posterior.draws.weighted(self._psis[0][row])

    def shifts(self, quantity: Callable[[Draws], Array]) -> Array:
        """The quantity's posterior mean with all data, minus that without one specimen of each row.

        All are NaN if a draw overflows, as the scale can where hardly anything but the prior bounds it.
        """
        values, log_weights = quantity(self.posterior.draws), self._psis[0]
        if not np.isfinite(values).all():
            return np.full(len(log_weights), np.nan)
        means = np.concatenate([np.exp(log_weights[at : at + 500]) @ values for at in range(0, len(log_weights), 500)])
        for row, draws in self.refitted.items():
            means[row] = quantity(draws).mean()
        return values.mean() - means

    def medians(self, quantity: Callable[[Draws], Array], rows: Sequence[int]) -> tuple[float, Array]:
        """The quantity's posterior median with all data, and without one specimen of each of these rows.

        A sentence about the reported load needs these. In a long tail, the mean moves many times as far.
        A median is NaN where no proper posterior is left, or where only a refit of the user's model could tell.
        """
        draws = self.posterior.draws
        column = SortedColumns(quantity(draws)[:, None])

        def median_without(row: int) -> float:
            if row in self.refitted:
                return float(np.median(quantity(self.refitted[row])))
            if self.pareto_k[row] > self.k_limit and (self.priors is None or self._is_improper(((row, 1.0),))):
                return np.nan
            return column.quantiles([0.5], np.exp(self._psis[0][row])).item()

        return column.quantiles([0.5], draws.probabilities).item(), np.array([median_without(row) for row in rows])

    def group(self, omitted: Omitted) -> tuple[Draws, float, bool]:
        """The posterior without several specimens, its Pareto k, and whether it was refitted."""
        index, specimens = np.array(omitted).T
        draws = self.posterior.draws
        loglik = untied(self.posterior.pointwise(index.astype(int)) @ specimens)
        log_weights, k = self._smooth(loglik[None])
        if k[0] > self.k_limit and self._may_refit(omitted):
            return self._refit_all([omitted])[0], float(k[0]), True
        return draws.weighted(log_weights[0]), float(k[0]), False
