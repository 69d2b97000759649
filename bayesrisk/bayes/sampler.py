"""NUTS by nutpie, tried again with a stricter step size until its checks pass."""

from dataclasses import replace

import numpy as np
from pyarrow import record_batch

from bayesrisk._types import Array
from bayesrisk.bayes.compiled import Compiled
from bayesrisk.bayes.native import Density
from bayesrisk.bayes.posterior import CHAINS, Posterior
from bayesrisk.bayes.priors import Priors
from bayesrisk.bayes.stack import nutpie
from bayesrisk.classical.newton import Peak, by_differences, maximise
from bayesrisk.model.specification import Model

# Each attempt's target acceptance rate and tuning steps.
_ATTEMPTS = ((0.95, 500), (0.985, 800), (0.995, 1000), (0.999, 1500))
# Whitened coordinates need a depth of 2 to 4. The limit bounds the time that a hopeless posterior takes.
_DEEPEST = 7
_STATISTICS = {"diverging": "diverging", "energy": "energy", "step_size": "step_size", "depth": "tree_depth"}


def sample(model: Model, priors: Priors, draws: int, seed: int, groups: int = 0, progress: bool = False) -> Posterior:
    """The first attempt that passes its checks, or else the best one."""
    compiled = Compiled.of(model, priors, groups)
    centre, root, mode = np.zeros(compiled.size), None, np.full(model.curve.size, np.nan)
    if not groups:  # with groups, the joint mode says little about the posterior
        without_jacobians = compiled.posterior(jacobians=False)
        if (peak := _climb(without_jacobians, centre)).converged:
            _, mode, _, variables = compiled.split(without_jacobians.at(peak.point[None])[2][0])
            compiled = replace(compiled, mode=variables)
        centre, root = _whitening(compiled.posterior(), model.curve.is_mixture)
    density = compiled.posterior(centre, root)

    attempts: list[Posterior] = []
    for target, tune in _ATTEMPTS:
        own_seed = int(np.random.SeedSequence([seed, len(attempts)]).generate_state(1)[0])
        records, statistics = _run(density, 1.0 if root is None else 2.0, draws, tune, target, own_seed, progress)
        log_prior, natural, effects, variables = compiled.split(records)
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


def _run(
    density: Density, scatter: float, draws: int, tune: int, target: float, seed: int, progress: bool
) -> tuple[Array, dict[str, Array]]:
    model = density.for_nutpie(lambda chain: np.random.default_rng(chain).uniform(-scatter, scatter, density.size))
    # A blocking call would swallow Ctrl-C, and return the draws so far as if they were all.
    running = nutpie.sample(
        model,
        draws=draws,
        tune=tune,
        chains=CHAINS,
        seed=seed,
        target_accept=target,
        maxdepth=_DEEPEST,
        progress_bar=progress,
        blocking=False,
        return_raw_trace=True,
    )
    try:
        positions, details = ([record_batch(chain) for chain in part] for part in running.wait().get_arrow_trace())
    except KeyboardInterrupt:
        running.cancel()
        raise
    statistics = {
        name: np.array([chain[own].to_numpy(zero_copy_only=False)[-draws:] for chain in details])
        for own, name in _STATISTICS.items()
    }
    points = [chain["point"].flatten().to_numpy().reshape(-1, density.size)[-draws:] for chain in positions]
    return density.at(np.concatenate(points))[2].reshape(CHAINS, draws, -1), statistics
