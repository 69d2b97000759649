"""One simulated test series: thresholds are drawn from the truth, tested, and analysed as `fit` would.

Each series has its own random stream, from the seed, its size and its number. So the result does not depend on where
or in which order series run. A posterior of two parameters is integrated on a grid, which is faster than sampling.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bayesrisk._parallel import Runner
from bayesrisk._types import Array
from bayesrisk.analysis.estimates import koch_g
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.priors.defaults import renewed
from bayesrisk.bayes.priors.jeffreys import why_not_jeffreys
from bayesrisk.bayes.priors.prior import Named, Priors
from bayesrisk.bayes.sampling.integration import grid_posterior, suits_grid
from bayesrisk.classical.bands import Bands
from bayesrisk.classical.mle import fit_mle
from bayesrisk.model.design import Design
from bayesrisk.model.methods import Band
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Model
from bayesrisk.planning.plan import Plan, analysed_model


class SeriesKey(NamedTuple):
    specimens: int
    number: int


@dataclass(frozen=True, eq=False)
class SeriesResult:
    """`limits` has the axes (band; estimate, lower and upper; risk). It and `koch_g` are NaN without an answer."""

    true_loads: Array
    limits: Array
    koch_g: float = np.nan
    sampler_passed: bool = True


def run_series(plan: Plan, key: SeriesKey) -> SeriesResult:
    options = plan.options
    rng = np.random.default_rng([options.seed, key.specimens, key.number])
    risks = np.array(options.risks)
    curve = plan.truth.curve
    theta = plan.truth.theta[rng.integers(len(plan.truth.theta))]
    true_loads = curve.at(theta, plan.x).load(risks)
    limits = np.full((len(plan.bands), 3, len(risks)), np.nan)

    rows = _experiment(plan, key.specimens, theta, rng)
    model = analysed_model(plan.specification, curve, rows)
    if not model.is_possible:  # the truth gave an injury that the fitted family cannot
        return SeriesResult(true_loads, limits)

    x = model.curve.columns.standardise(curve.columns.unstandardise(plan.x))
    estimate = fit_mle(model)
    seed = int(rng.integers(2**32))
    passed = True
    classical = Bands(model, estimate, options.resamples, seed, Runner(jobs=1, progress=False))
    for at, band in enumerate(plan.bands):
        if band is Band.POSTERIOR and plan.priors is not None:
            if plan.priors.named is Named.JEFFREYS and why_not_jeffreys(plan.priors.pooled(model)):
                continue  # this series has no posterior, as another has no MLE
            draws, passed = _posterior(model, renewed(plan.priors, model), options.draws, seed)
            limits[at] = draws.summary(draws.load(x, risks), options.level)
        elif estimate.exists:
            limits[at, 0] = model.curve.at(estimate.theta, x).load(risks)
            limits[at, 1:] = classical.load_limits(band, risks, x, options.level)
    return SeriesResult(true_loads, limits, koch_g(estimate.loglik, key.specimens), passed)


def _experiment(plan: Plan, size: int, theta: Array, rng: np.random.Generator) -> Rows:
    design = plan.designs[size]
    curve = plan.truth.curve
    if isinstance(design, Design):
        return design.draw(curve, theta, rng)
    thresholds = curve.as_tested(theta, plan.x).draw_by_mode(rng, (size,))
    loads = design.loads(thresholds.min(axis=0), rng)
    return Design.at_loads(loads, plan.exact_share).record(thresholds, rng)


def _posterior(model: Model, priors: Priors, draws: int, seed: int) -> tuple[Draws, bool]:
    """With whether the sampler, if one was needed, passed its checks."""
    if suits_grid(model, priors):
        return grid_posterior(model, priors), True
    from bayesrisk.bayes.sampling.posteriors import sample

    posterior = sample(model, priors, draws, seed)
    return posterior.draws, not posterior.trouble
