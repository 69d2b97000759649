"""Everything that is computed for one fit, each part on first use."""

import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, TypeVar

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import InputError, ReliabilityWarning
from bayesrisk._parallel import Runner
from bayesrisk._words import number
from bayesrisk.analysis.options import Options, share_of
from bayesrisk.bayes.posterior import CHAINS, ESS_LIMIT, RHAT_LIMIT, Posterior
from bayesrisk.bayes.priors import Priors
from bayesrisk.classical.bands import Bands
from bayesrisk.classical.mle import Estimate, fit_mle
from bayesrisk.classical.newton import Peak
from bayesrisk.influence.classical import ClassicalInfluence, Omitted
from bayesrisk.influence.loo import LeaveOneOut, Refit
from bayesrisk.influence.target import Target
from bayesrisk.model.covariates import Point
from bayesrisk.model.specification import Model, Setup

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class State:
    """`priors` is None for a classical fit. A saved fit brings back `refits` and the two `saved_` fields."""

    setup: Setup
    options: Options
    priors: Priors | None
    runner: Runner
    refits: dict[Omitted, Refit] = field(default_factory=dict)
    saved_posterior: Posterior | None = None
    saved_result: str | None = None
    memo: dict[str, Any] = field(default_factory=dict, init=False)

    @property
    def model(self) -> Model:
        return self.setup.model

    @cached_property
    def estimate(self) -> Estimate:
        return fit_mle(self.model)

    @cached_property
    def bands(self) -> Bands:
        return Bands(self.model, self.estimate, self.options.resamples, self.options.seed, self.runner)

    @cached_property
    def flat_mode(self) -> Peak | None:
        """Where the likelihood has no maximum, a flat prior has no mode either."""
        if not self.estimate.exists:
            return None
        self._compile()
        from bayesrisk.bayes.flat_mode import find_flat_mode

        return find_flat_mode(self.model, self.needed_priors, len(self.setup.groups))

    def _compile(self) -> None:
        with self.runner.waiting("Preparing the model; the first of its kind is compiled, which takes longer"):
            from bayesrisk.bayes.compiled import Compiled

            Compiled.of(self.model, self.needed_priors, len(self.setup.groups))

    @property
    def needed_priors(self) -> Priors:
        if self.priors is None:
            raise InputError("This needs the posterior. Fit again without --no-bayes (bayes=True).")
        return self.priors

    @cached_property
    def posterior(self) -> Posterior:
        posterior, priors = self.saved_posterior, self.needed_priors
        if posterior is None:
            draws, seed, groups = self.options.draws, self.options.seed, len(self.setup.groups)
            if self.runner.progress and _work(self.model, draws) > _limits.POSTERIOR_WORK / 5:
                print("Sampling so many rows may take minutes; --no-bayes skips it.", file=sys.stderr)
            self._compile()
            from bayesrisk.bayes.sampler import sample

            posterior = sample(self.model, priors, draws, seed, groups, self.runner.shows_progress)
        if posterior.trouble:
            warnings.warn(sampler_failure(posterior), ReliabilityWarning, stacklevel=2)
        return posterior

    @cached_property
    def loo(self) -> LeaveOneOut | None:
        options = self.options
        if self.priors is None or len(self.model.rows) * CHAINS * options.draws > _limits.POINTWISE_CELLS:
            return None
        limits = options.k_limit, options.max_refits
        return LeaveOneOut(self.posterior, self.priors, options.seed, *limits, self.runner, self.refits)

    @cached_property
    def classical(self) -> ClassicalInfluence | None:
        if not self.estimate.exists:
            return None
        return ClassicalInfluence(self.setup, self.estimate, self.options.max_refits, self.runner)

    @property
    def dfbetas_limit(self) -> float:
        stated = self.options.dfbetas_limit
        return float(2 / np.sqrt(self.model.rows.specimens)) if stated is None else stated

    def target(self, risk: float | None = None, at: Point | None = None) -> Target:
        risk = self.options.influence_risk if risk is None else share_of(risk, "risk")
        return Target(self.model.curve, self.setup.x_at(at), risk)

    def level(self, level: float | None) -> float:
        return self.options.level if level is None else share_of(level, "level")


def once(build: Callable[[State], T]) -> Callable[[State], T]:
    """Remembers what a function of the state returns."""

    @wraps(build)
    def remembered(state: State) -> T:
        if build.__name__ not in state.memo:
            state.memo[build.__name__] = build(state)
        return state.memo[build.__name__]

    return remembered


def sampler_failure(posterior: Posterior) -> str:
    remedy = "Give --min-shape 1" if posterior.model.curve.has_threshold else "Raise --draws"
    return (
        f"Do not trust the posterior: even with a stricter step size, sampling gave {posterior.divergences} "
        f"divergences, R-hat {posterior.worst_rhat:.3f} and ESS {number(round(posterior.least_ess))} (wanted: 0, "
        f"under {RHAT_LIMIT}, and {ESS_LIMIT} or more). {remedy}, narrow a --prior, or use a simpler family."
    )


def _work(model: Model, draws: int) -> float:
    """The cost of sampling, in rows of a plain family at 1,000 draws."""
    cost = sum(1 if family.standard else 15 for family in model.curve.families) + len(model.curve.terms) / 10
    return len(model.rows) * cost * max(draws, 1000) / 1000


def check_posterior_cost(model: Model, draws: int) -> None:
    """Refuses, before anything starts, a posterior that would take very long or fill the memory."""
    curve, groups = model.curve, 0 if model.rows.group is None else model.rows.group.max() + 1
    is_slow = _work(model, draws) > _limits.POSTERIOR_WORK
    if is_slow or CHAINS * draws * (curve.size + groups) > _limits.POINTWISE_CELLS / 2:
        raise InputError(
            f"The posterior of {len(model.rows):,} distinct rows with {draws:,} draws a chain would be too costly. "
            "With so much data the classical bands serve as well: give --no-bayes. Or lower --draws, or round "
            "the loads and covariates so that equal rows merge."
        )
    if not model.free:
        raise InputError("Every parameter is fixed, so there is no posterior. Free one, or give --no-bayes.")
