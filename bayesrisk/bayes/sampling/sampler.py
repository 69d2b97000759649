"""NUTS by nutpie, tried again with a stricter step size until its checks pass; and sharper limits afterwards."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.monte_carlo import TARGET, Method, Refinement
from bayesrisk.bayes.posterior import CHAINS, Posterior
from bayesrisk.bayes.priors.kinds import prior_kind
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.bayes.sampling.compiled import Compiled
from bayesrisk.bayes.sampling.density import Density
from bayesrisk.bayes.sampling.integration import MOST_PARAMETERS, integrate
from bayesrisk.classical.newton import Peak, by_differences, maximise
from bayesrisk.model.specification import Model

# Each attempt's target acceptance rate and tuning steps.
_ATTEMPTS = ((0.95, 500), (0.985, 800), (0.995, 1000), (0.999, 1500))
# Whitened coordinates need a depth of 2 to 4. The limit bounds the time that a hopeless posterior takes.
_DEEPEST = 7

# The budget for sharper limits: at most this many times the draws, and this many rows of a plain family in all.
_MOST_RUNS = 8
_MOST_WORK = 500
# A curve for a new group takes an integral for each draw.
_COST_OF_GROUPS = 5


class Reported(NamedTuple):
    """The loads whose limits are to be sharp."""

    x: Array
    risks: Array
    level: float


def sample(model: Model, priors: Priors, draws: int, seed: int, groups: int = 0) -> Posterior:
    """The chains alone."""
    return Sampler.of(model, priors, groups).chains(draws, seed)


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
                compiled = replace(compiled, warp=compiled.warp.at_mode(model, priors, at_mode.variables))
            centre, root = _whitening(compiled.posterior(), prior_kind(model.curve).may_have_modes)
        return cls(compiled, centre, root, mode, progress)

    def chains(self, draws: int, seed: int, least_target: float = 0.0) -> Posterior:
        """The first attempt that passes its checks, or else the best one."""
        attempts: list[Posterior] = []
        for target, tune in (attempt for attempt in _ATTEMPTS if attempt[0] >= least_target):
            own_seed = int(np.random.SeedSequence([seed, len(attempts)]).generate_state(1)[0])
            attempts.append(self._run(draws, tune, target, own_seed))
            if not attempts[-1].trouble:
                break
        return min(attempts, key=lambda posterior: posterior.trouble)

    def _run(self, draws: int, tune: int, target: float, seed: int) -> Posterior:
        density, scatter = self.compiled.posterior(self.centre, self.root), 1.0 if self.root is None else 2.0
        chains = density.sample(
            lambda chain: np.random.default_rng(chain).uniform(-scatter, scatter, density.size),
            draws,
            tune=tune,
            chains=CHAINS,
            seed=seed,
            target_accept=target,
            maxdepth=_DEEPEST,
            progress_bar=self.progress,
        )
        records = density.at(chains.positions.reshape(-1, density.size)).records.reshape(CHAINS, draws, -1)
        log_prior, natural, groups, variables = self.compiled.split(records)
        statistics = {"tree_depth" if name == "depth" else name: each for name, each in chains.statistics.items()}
        return Posterior(self.compiled.model, natural, groups, variables, log_prior, statistics, self.mode, target)

    def refined(self, posterior: Posterior, reported: Reported, seed: int) -> Posterior:
        """With limits that repeat: by integration where that is possible, and else by more draws within the budget."""
        if self.compiled.size <= MOST_PARAMETERS:
            root = np.eye(self.compiled.size) if self.root is None else self.root
            integrated = replace(posterior, refinement=integrate(self.compiled, self.centre, root))
            if integrated.precision(*reported).worst < TARGET:
                return integrated
        if posterior.trouble:
            return posterior
        # An error falls with the root of the draws. The estimate of it is rough, so aim a fifth lower.
        needed = math.ceil((posterior.precision(*reported).worst / (0.8 * TARGET)) ** 2)
        runs = min(needed, self._affordable_runs)
        if runs <= 1:
            return posterior
        more = self.chains((runs - 1) * posterior.log_prior.shape[1], seed + 1, posterior.target_accept)
        if more.trouble:
            return posterior
        natural = np.concatenate([posterior.natural, more.natural], axis=1).reshape(-1, self.compiled.model.curve.size)
        group_sd = None
        if posterior.groups is not None and more.groups is not None:
            group_sd = np.concatenate([posterior.groups[..., 0], more.groups[..., 0]], axis=1).ravel()
        return replace(posterior, refinement=Refinement(Method.SAMPLING, natural, group_sd))

    @property
    def _affordable_runs(self) -> int:
        model = self.compiled.model
        work = len(model.rows) * sum(family.cost for family in model.curve.families)
        return min(_MOST_RUNS, _MOST_WORK // (work * _COST_OF_GROUPS if self.compiled.groups else work))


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
