"""One simulated test series: the experiment, and its analysis."""

from dataclasses import dataclass, replace

import numpy as np

from bayesrisk._parallel import Runner
from bayesrisk._types import Array
from bayesrisk.analysis.options import CREDIBLE, Options
from bayesrisk.bayes.checks import expected_narrowing
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.grid import grid_posterior, suits_grid
from bayesrisk.bayes.placement import draw_prior
from bayesrisk.bayes.priors import Priors, renewed
from bayesrisk.classical.bands import Bands
from bayesrisk.classical.mle import fit_mle
from bayesrisk.model.curve import Curve
from bayesrisk.model.design import Design, draw_thresholds
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Model, Specification, model_of

_STEERING_DRAWS = 4000


@dataclass(frozen=True, eq=False)
class Staircase:
    """Dixon's up-and-down design: down a step after an injury, else up. It never steps to `floor` or below."""

    start: float
    step: float
    floor: float

    def loads(self, thresholds: Array, rng: np.random.Generator) -> Array:
        loads = [self.start]
        for threshold in thresholds[:-1]:
            moved = loads[-1] + (-self.step if threshold <= loads[-1] else self.step)
            loads.append(
                round(moved / self.step, 9) * self.step if moved > self.floor + 1e-9 * self.step else loads[-1]
            )
        return np.array(loads)


@dataclass(frozen=True, eq=False)
class Steered:
    """Each test at the candidate load that `Fit.next_load` would choose, by importance weights on prior draws."""

    model: Model
    priors: Priors
    candidates: Array
    risk: float

    def loads(self, thresholds: Array, rng: np.random.Generator) -> Array:
        draws, x = (
            Draws(self.model.curve, draw_prior(self.model, self.priors, _STEERING_DRAWS, rng)),
            np.empty(0),
        )
        risks, target = draws.risk(x, self.candidates), draws.g_load(x, np.array([self.risk]))[:, 0]
        log_weights, loads = np.zeros(len(target)), []
        for threshold in thresholds:
            best = expected_narrowing(draws.weighted(log_weights), target, risks).argmax()
            loads.append(self.candidates[best])
            log_weights += np.log(np.maximum(risks[:, best] if threshold <= loads[-1] else 1 - risks[:, best], 1e-300))
        return np.array(loads)


@dataclass(frozen=True, eq=False)
class Plan:
    """`truth` holds one θ, or many to draw from; `x` is where loads are reported, as in the truth's curve.

    `designs` has one design for each sample size. `priors` holds the stated priors; None skips the posterior.
    """

    truth: Draws
    x: Array
    designs: dict[int, Design | Staircase | Steered]
    exact_share: float
    specification: Specification
    options: Options
    priors: Priors | None

    @property
    def methods(self) -> list[str]:
        bands = [band for band in self.options.bands if band not in CREDIBLE]
        return bands + (["posterior"] if self.priors else [])


def run_series(plan: Plan, task: tuple[int, int]) -> tuple[Array, Array, float, bool]:
    """The true loads; (method, estimate and limits, risk); G; and whether the sampler, if used, passed."""
    size, number = task
    rng, options, risks = (
        np.random.default_rng([plan.options.seed, size, number]),
        plan.options,
        np.array(plan.options.risks),
    )
    curve, theta = plan.truth.curve, plan.truth.theta[rng.integers(len(plan.truth.theta))]
    truth = curve.load(theta, curve.shift(theta, plan.x), risks)
    found = np.full((len(plan.methods), 3, len(risks)), np.nan)
    rows = _experiment(plan, size, theta, rng)
    model = analysed_model(plan.specification, curve, rows)
    if model.rows.ceiling <= model.floor:  # the truth gave an injury that the fitted family cannot
        return truth, found, np.nan, True
    x = model.curve.standardise(curve.unstandardise(plan.x))
    estimate, seed, passed = fit_mle(model), int(rng.integers(2**32)), True
    bands = Bands(model, estimate, options.resamples, seed, Runner(jobs=1, progress=False))
    for at, method in enumerate(plan.methods):
        if method == "posterior" and plan.priors:
            draws, passed = _posterior(model, renewed(plan.priors, model), options.draws, seed)
            found[at] = draws.summary(draws.load(x, risks), options.level)
        elif estimate.exists:
            found[at, 0] = model.curve.load(estimate.theta, model.curve.shift(estimate.theta, x), risks)
            found[at, 1:] = bands.load_limits(method, risks, x, options.level)
    return truth, found, float(np.exp(estimate.loglik / size)), passed


def analysed_model(specification: Specification, truth: Curve, rows: Rows) -> Model:
    """The model that `fit` would make of rows whose covariates are standardised as in `truth`."""
    return model_of(specification, replace(rows, x=truth.unstandardise(rows.x)), truth.terms)[0]


def _experiment(plan: Plan, size: int, theta: Array, rng: np.random.Generator) -> Rows:
    design, curve = plan.designs[size], plan.truth.curve
    if isinstance(design, Design):
        return design.draw(curve, theta, rng)
    thresholds = draw_thresholds(curve, theta, np.zeros(size), rng)
    loads = design.loads(thresholds, rng)
    return Design.at_loads(loads, plan.exact_share).observe(thresholds, rng)


def _posterior(model: Model, priors: Priors, draws: int, seed: int) -> tuple[Draws, bool]:
    if suits_grid(model, priors):
        return grid_posterior(model, priors), True
    from bayesrisk.bayes.sampler import sample

    posterior = sample(model, priors, draws, seed)
    return posterior.draws, not posterior.trouble
