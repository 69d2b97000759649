"""NUTS by nutpie, tried again with a stricter step size until its checks pass."""

from dataclasses import replace

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.posterior import CHAINS, Posterior
from bayesrisk.bayes.priors.kinds import prior_kind
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.bayes.sampling.compiled import Compiled
from bayesrisk.bayes.sampling.density import Chains, Density
from bayesrisk.classical.newton import Peak, by_differences, maximise
from bayesrisk.model.specification import Model

# Each attempt's target acceptance rate and tuning steps.
_ATTEMPTS = ((0.95, 500), (0.985, 800), (0.995, 1000), (0.999, 1500))
# Whitened coordinates need a depth of 2 to 4. The limit bounds the time that a hopeless posterior takes.
_DEEPEST = 7


def sample(model: Model, priors: Priors, draws: int, seed: int, groups: int = 0, progress: bool = False) -> Posterior:
    """The first attempt that passes its checks, or else the best one."""
    compiled = Compiled.of(model, priors, groups)
    centre, root, mode = np.zeros(compiled.size), None, np.full(model.curve.size, np.nan)
    if not groups:  # with groups, the joint mode says little about the posterior
        without_jacobians = compiled.posterior(jacobians=False)
        if (peak := _climb(without_jacobians, centre)).converged:
            at_mode = compiled.split(without_jacobians.at(peak.point[None]).records[0])
            mode = at_mode.natural
            compiled = replace(compiled, warp=compiled.warp.at_mode(model, priors, at_mode.variables))
        centre, root = _whitening(compiled.posterior(), prior_kind(model.curve).may_have_modes)
    density = compiled.posterior(centre, root)

    attempts: list[Posterior] = []
    for target, tune in _ATTEMPTS:
        own_seed = int(np.random.SeedSequence([seed, len(attempts)]).generate_state(1)[0])
        chains = _run(density, 1.0 if root is None else 2.0, draws, tune, target, own_seed, progress)
        records = density.at(chains.positions.reshape(-1, density.size)).records.reshape(CHAINS, draws, -1)
        log_prior, natural, effects, variables = compiled.split(records)
        statistics = {"tree_depth" if name == "depth" else name: each for name, each in chains.statistics.items()}
        attempts.append(Posterior(model, natural, effects, variables, log_prior, statistics, mode, target))
        if not attempts[-1].trouble:
            break
    return min(attempts, key=lambda posterior: posterior.trouble)


def _climb(density: Density, start: Array) -> Peak:
    bound = np.full(density.size, np.inf)
    return maximise(by_differences(density.at), start, -bound, bound, longest=3.0)


def _whitening(density: Density, may_have_modes: bool) -> tuple[Array, Array | None]:
    """The mode, and a root of the covariance there. Without the root, chains start far apart."""
    origin = np.zeros(density.size)
    peak = _climb(density, origin)
    if not peak.converged or may_have_modes:
        return (peak.point if peak.converged else origin), None
    values, vectors = np.linalg.eigh(-by_differences(density.at)(peak.point)[2])
    return peak.point, vectors / np.sqrt(np.maximum(values, 0.1))


def _run(density: Density, scatter: float, draws: int, tune: int, target: float, seed: int, progress: bool) -> Chains:
    return density.sample(
        lambda chain: np.random.default_rng(chain).uniform(-scatter, scatter, density.size),
        draws,
        tune=tune,
        chains=CHAINS,
        seed=seed,
        target_accept=target,
        maxdepth=_DEEPEST,
        progress_bar=progress,
    )
