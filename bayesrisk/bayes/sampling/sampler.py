"""Draws from the posterior, and sharper limits afterwards.

NUTS by nutpie is tried with ever stricter step sizes, or longer chains, until its checks pass. Before the last try,
or as soon as it diverges often, a small model gets the ensemble of ensemble.py, which must pass the same checks of
R-hat and ESS.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.bayes.blueprint import COEFFICIENTS
from bayesrisk.bayes.draws import band_shares, in_proportion
from bayesrisk.bayes.monte_carlo import TARGET, Method, Refinement
from bayesrisk.bayes.posterior import CHAINS, Algorithm, Posterior
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.bayes.sampling.compiled import Compiled
from bayesrisk.bayes.sampling.density import Chains, Density
from bayesrisk.bayes.sampling.ensemble import MOST_DIMENSIONS, walk
from bayesrisk.bayes.sampling.importance import MOST_VARIABLES, weighted_records
from bayesrisk.bayes.sampling.integration import MOST_PARAMETERS, integrated
from bayesrisk.classical.newton import Peak, by_differences, maximise
from bayesrisk.model.specification import Model


class _Attempt(NamedTuple):
    """NUTS's target acceptance rate, its tuning steps, and its steps for each draw that is kept."""

    target: float
    tune: int
    thinning: int = 1


_ATTEMPTS = (_Attempt(0.95, 500), _Attempt(0.99, 800), _Attempt(0.999, 1500))
# The attempt after which the ensemble is tried at the latest.
_BEFORE_THE_ENSEMBLE = 1
# So many divergences show a cliff, which no step size mends.
_CLIFF = 10
# Chains that mix slowly without diverging need to be longer, not more careful: by this factor, then by twice that.
_THINNING = 3
# Whitened coordinates need a depth of 2 to 4. The limit bounds the time that a hopeless posterior takes.
_DEEPEST = 7

# The budget for sharper limits: at most this many times the draws, and this many rows of a plain family in all.
_MOST_RUNS = 8
_MOST_WORK = 500
_WEIGHTED_POINTS = 16_000
# So many weighted points stand for one draw of the chains.
_POINTS_OF_A_DRAW = 2
# With groups, NUTS takes more steps, and a risk takes an integral for each draw.
_COST_OF_GROUPS = 5


class Reported(NamedTuple):
    """The loads whose limits are to be sharp."""

    x: Array
    risks: Array
    level: float


@dataclass(frozen=True, eq=False)
class Sampler:
    """A position is whitened: the warped variables are centre + root·position.

    Without a root, chains start far apart. `mode` is the natural vector at the posterior's mode, or NaN.
    """

    compiled: Compiled
    centre: Array
    root: Array | None
    mode: Array
    progress: bool = False

    @classmethod
    def of(cls, model: Model, priors: Priors, groups: int, progress: bool = False) -> "Sampler":
        compiled = Compiled.of(model, priors, groups)
        centre, root, mode = np.zeros(compiled.size), None, np.full(model.curve.size, np.nan)
        if not groups:  # with groups, the joint mode says little about the posterior
            without_jacobians = compiled.posterior(jacobians=False)
            if (peak := _climb(without_jacobians)).converged:
                at_mode = compiled.split(without_jacobians.at(peak.point[None]).records[0])
                mode = at_mode.natural
                compiled = replace(
                    compiled, warp=compiled.warp.at_mode(model, priors, mode, at_mode.variables.get(COEFFICIENTS))
                )
            centre, root = _whitening(compiled.posterior(), model.single.weight is not None)
        return cls(compiled, centre, root, mode, progress)

    @cached_property
    def _density(self) -> Density:
        return self.compiled.posterior(self.centre, self.root)

    def _log_density(self, positions: Array) -> Array:
        values = self._density.at(positions).values
        return np.where(np.isfinite(values), values, -np.inf)

    def chains(self, draws: int, seed: int) -> Posterior:
        """The first attempt that passes its checks, or else the best one."""
        attempts: list[Posterior] = []
        for number, attempt in enumerate(_ATTEMPTS):
            if attempts and not attempts[-1].divergences and attempts[-1].algorithm is Algorithm.NUTS:
                attempt = _Attempt(attempts[-1].target_accept, attempt.tune, _THINNING * number)
            chains = self._nuts(draws, attempt, own_seed(seed, number))
            attempts.append(self._posterior(chains, attempt.target))
            if _needs_the_ensemble(attempts[-1], number):
                attempts += self._walked(chains, attempt.target, own_seed(seed, number))
            if not attempts[-1].trouble:
                break
        return min(attempts, key=lambda posterior: posterior.trouble)

    def _nuts(self, draws: int, attempt: _Attempt, seed: int) -> Chains:
        scatter = self.compiled.start_reach if self.root is None else 2.0
        chains = self._density.sample(
            lambda chain: np.random.default_rng(chain).uniform(-scatter, scatter, self._density.size),
            draws * attempt.thinning,
            tune=attempt.tune,
            chains=CHAINS,
            seed=seed,
            target_accept=attempt.target,
            maxdepth=_DEEPEST,
            progress_bar=self.progress,
        )
        return chains.thinned(attempt.thinning)

    def _walked(self, chains: Chains, target: float, seed: int) -> list[Posterior]:
        """The ensemble's posterior, or nothing if it cannot be used or does not mix."""
        _, draws, size = chains.positions.shape
        if size > MOST_DIMENSIONS or draws < 10 * size:
            return []
        positions = walk(self._log_density, chains.positions, np.random.default_rng(seed))
        if positions is None:
            return []
        walked = Chains(positions, {"diverging": np.zeros((CHAINS, draws), dtype=bool)})
        return [replace(self._posterior(walked, target), algorithm=Algorithm.ENSEMBLE)]

    def _posterior(self, chains: Chains, target: float) -> Posterior:
        records = self._density.at(chains.positions.reshape(-1, self._density.size)).records
        statistics = {"tree_depth" if name == "depth" else name: each for name, each in chains.statistics.items()}
        return replace(self._of_records(records, statistics, target), positions=chains.positions)

    def _of_records(self, records: Array, statistics: Mapping[str, Array], target: float) -> Posterior:
        """The records lie chain after chain."""
        log_prior, natural, groups, variables = self.compiled.split(records.reshape(CHAINS, -1, records.shape[-1]))
        return Posterior(self.compiled.model, natural, groups, variables, log_prior, statistics, self.mode, target)

    @property
    def can_integrate(self) -> bool:
        return self.compiled.size <= MOST_PARAMETERS

    def integrated(self) -> Refinement:
        root = np.eye(self.compiled.size) if self.root is None else np.linalg.cholesky(self.root @ self.root.T)
        return self._refinement(*integrated(self.compiled.posterior(self.centre, root)))

    def _refinement(self, records: Array, weights: Array) -> Refinement:
        _, natural, groups, _ = self.compiled.split(records)
        return Refinement(Method.INTEGRATION, natural, None if groups is None else groups[:, 0], weights)

    def weighted(self, count: int, seed: int, positions: Array | None = None) -> tuple[Array, Array] | None:
        """Records and their weights, by importance sampling. None where that does not suit the posterior.

        It needs a single mode. With groups none is sought, but the warp gives every entry about unit size.
        """
        has_one_mode = self.compiled.model.single.weight is None if self.compiled.groups else self.root is not None
        if self.compiled.size > MOST_VARIABLES or not has_one_mode:
            return None
        return weighted_records(self._density, count, own_seed(seed, len(_ATTEMPTS) + 1), positions)

    def unchained(self, draws: int, seed: int) -> Posterior | None:
        """As many draws as the chains would give, picked from weighted points in a fraction of their time."""
        found = self.weighted(_POINTS_OF_A_DRAW * CHAINS * draws, seed)
        if found is None:
            return None
        records, weights = found
        picked = records[in_proportion(weights, CHAINS * draws, np.random.default_rng(seed))]
        posterior = self._of_records(picked, {"diverging": np.zeros((CHAINS, draws), dtype=bool)}, np.nan)
        return replace(posterior, refinement=self._refinement(records, weights))

    def refined(self, posterior: Posterior, reported: Reported, seed: int) -> Posterior:
        """With limits that repeat: by integration where that is possible, and else by more draws within the budget."""
        if self.can_integrate:
            sharper = replace(posterior, refinement=self.integrated())
            precision = sharper.precision(*reported)
            if precision.worst < TARGET and (posterior.trouble or _agree(posterior, precision.limits, reported)):
                return sharper
        if posterior.trouble or self._affordable_runs <= 1:
            return posterior
        # An error falls with the root of the draws. The estimate of it is rough, so aim a little lower.
        error = posterior.precision(*reported).worst
        runs = int(np.clip(math.ceil((error / (0.9 * TARGET)) ** 2), 1, self._affordable_runs))
        for sharper in () if self.can_integrate else self._by_weights(posterior, runs, seed):
            precision = sharper.precision(*reported)
            if not _agree(posterior, precision.limits, reported):
                break
            if precision.worst < max(TARGET, error / math.sqrt(runs)):
                return sharper
        return self._with_more_runs(posterior, runs - 1, seed) if posterior.algorithm is Algorithm.NUTS else posterior

    def _by_weights(self, posterior: Posterior, runs: int, seed: int) -> Iterator[Posterior]:
        """With the usual number of weighted points; and then with as many as stand for the `runs`, if that is more."""
        assert posterior.positions is not None
        positions = posterior.positions.reshape(-1, self.compiled.size)
        for count in sorted({_WEIGHTED_POINTS, max(_WEIGHTED_POINTS, _POINTS_OF_A_DRAW * runs * len(positions))}):
            if (found := self.weighted(count, seed, positions)) is None:
                return
            yield replace(posterior, refinement=self._refinement(*found))

    def _with_more_runs(self, posterior: Posterior, more: int, seed: int) -> Posterior:
        attempt = next(each for each in _ATTEMPTS if each.target == posterior.target_accept)
        runs = [posterior]
        if more > 0:
            # The further runs are stretches of the same chains, which saves tuning each. They are checked one by one.
            chains = self._nuts(more * posterior.log_prior.shape[1], attempt, own_seed(seed, len(_ATTEMPTS)))
            further = [self._posterior(stretch, attempt.target) for stretch in chains.stretches(more)]
            runs += [run for run in further if not run.trouble]
        if len(runs) == 1:
            return posterior
        natural = np.concatenate([run.natural.reshape(-1, run.model.curve.size) for run in runs])
        sds = [run.groups[..., 0].ravel() for run in runs if run.groups is not None]
        return replace(posterior, refinement=Refinement(Method.SAMPLING, natural, np.concatenate(sds) if sds else None))

    @property
    def _affordable_runs(self) -> int:
        model = self.compiled.model
        work = len(model.rows) * sum(family.cost for family in model.curve.families)
        return min(_MOST_RUNS, _MOST_WORK // (work * _COST_OF_GROUPS if self.compiled.groups else work))


def _needs_the_ensemble(posterior: Posterior, number: int) -> bool:
    if not posterior.trouble or number > _BEFORE_THE_ENSEMBLE:
        return False
    return number == _BEFORE_THE_ENSEMBLE or posterior.divergences >= _CLIFF


def _agree(posterior: Posterior, limits: Array, reported: Reported) -> bool:
    """Whether the chains confirm integrated limits, within five of their own standard errors.

    A grid that had missed part of the posterior would not show it in its own error.
    """
    shares = np.array(band_shares(reported.level))[:, None]
    below = np.mean(posterior.draws.g_load(reported.x, reported.risks)[:, None, :] <= limits, axis=0)
    effective = min(posterior.least_ess, len(posterior.draws.theta) / 4)  # tails mix more slowly than the bulk
    return bool(np.all(np.abs(below - shares) < 5 * np.sqrt(shares * (1 - shares) / effective)))


def own_seed(seed: int, number: int) -> int:
    return int(np.random.SeedSequence([seed, number]).generate_state(1)[0])


def _climb(density: Density) -> Peak:
    bound = np.full(density.size, np.inf)
    return maximise(by_differences(density.at), np.zeros(density.size), -bound, bound, longest=3.0)


def _whitening(density: Density, may_have_modes: bool) -> tuple[Array, Array | None]:
    """The mode, and a root of the covariance there."""
    peak = _climb(density)
    if not peak.converged or may_have_modes:
        return (peak.point if peak.converged else np.zeros(density.size)), None
    values, vectors = np.linalg.eigh(-by_differences(density.at)(peak.point)[2])
    return peak.point, vectors / np.sqrt(np.maximum(values, 0.1))
