"""`Analysis`: everything that is computed for one fit, each part on first use.

The MLE and the posterior share one likelihood. Neither is computed until something asks for it, so that a classical
fit never imports PyMC. Tables, warnings and output put small questions to the analysis (has it an MLE, what is the
risk at this load), so that they need not know which kind of curve it holds.
"""

import json
import sys
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, TypeVar

import numpy as np

from bayesrisk import _defaults, _limits
from bayesrisk._arguments import share_of
from bayesrisk._errors import InputError, Notice, ReliabilityWarning, note
from bayesrisk._lazy import cached_property
from bayesrisk._parallel import Runner
from bayesrisk._types import Array
from bayesrisk._words import number, percent
from bayesrisk.analysis.options import Options
from bayesrisk.analysis.words import Words
from bayesrisk.bayes.joining import joined_posterior
from bayesrisk.bayes.posterior import CHAINS, ESS_LIMIT, RHAT_LIMIT, Posterior
from bayesrisk.bayes.priors.prior import Priors, Source
from bayesrisk.classical.averaged_bands import AveragedBands
from bayesrisk.classical.bands import Bands
from bayesrisk.classical.estimate import Estimate
from bayesrisk.classical.mle import fit_mle
from bayesrisk.classical.newton import Peak
from bayesrisk.data.observations import Observations, origin_of
from bayesrisk.influence.averaged import AveragedInfluence
from bayesrisk.influence.classical import ClassicalInfluence, Omitted
from bayesrisk.influence.loo import LeaveOneOut, Refit
from bayesrisk.influence.target import Target
from bayesrisk.model.combinations import Feature
from bayesrisk.model.covariates import Point, describe_point
from bayesrisk.model.methods import Estimator
from bayesrisk.model.rows import tested_loads
from bayesrisk.model.setup import Setup
from bayesrisk.model.specification import Model

T = TypeVar("T")

# The code of the note that says how the table was changed for a refit.
WHAT_IF = "what-if"

_NEAR_THE_CEILING = 0.7


@dataclass(frozen=True, eq=False)
class Analysis:
    """`priors` is None for a classical fit, and for a posterior of the user's own, which is a `saved_posterior`.

    A saved fit brings back `refits` and the `saved_` fields.

    A joint model has an analysis for each grouping. Those of the higher ones take what is costly from the `lowest`.
    So do those of the further values of `--at`.
    """

    setup: Setup
    options: Options
    priors: Priors | None
    runner: Runner
    refits: dict[Omitted, Refit] = field(default_factory=dict)
    saved_posterior: Posterior | None = None
    saved_result: str | None = None
    lowest: "Analysis | None" = None
    saved_modes: Sequence["Analysis"] = ()
    memo: dict[str, Any] = field(default_factory=dict, init=False)

    @property
    def model(self) -> Model:
        return self.setup.model

    @property
    def data(self) -> Observations:
        return self.setup.data

    @property
    def data_notices(self) -> tuple[Notice, ...]:
        """What was said about the table when it was read, or changed for a what-if."""
        return origin_of(self.data).notices

    @property
    def load_name(self) -> str:
        return origin_of(self.data).load_name

    @cached_property
    def words(self) -> Words:
        setup, options = self.setup, self.options
        categories = [level for levels in setup.covariates.levels.values() for level in levels or ()]
        names = (*setup.variables, *setup.specification.modes, *categories)
        return Words(self.load_name, options.load_name, options.unit, options.injury, names)

    @property
    def family(self) -> str:
        return self.model.curve.name

    @property
    def on_log_axis(self) -> bool:
        """Whether g(load) is a logarithm, so that the curve starts at 0."""
        return self.model.curve.axis.log

    @property
    def has_covariates(self) -> bool:
        return bool(self.model.curve.columns)

    @property
    def is_average(self) -> bool:
        return self.model.has(Feature.AVERAGE)

    @property
    def has_mle(self) -> bool:
        return self.estimate.exists

    @property
    def has_posterior(self) -> bool:
        """Whether one was asked for. This does not sample it."""
        return self.priors is not None or self.is_own

    @property
    def is_own(self) -> bool:
        """Whether the posterior is that of a model of the user's own."""
        return self.saved_posterior is not None and self.saved_posterior.is_own

    @property
    def estimators(self) -> list[Estimator]:
        """Those that give a curve, the MLE first."""
        found = []
        if self.has_mle:
            found.append(Estimator.MLE)
        if self.has_posterior:
            found.append(Estimator.POSTERIOR)
        return found

    @property
    def tested_range(self) -> tuple[float, float]:
        loads = tested_loads(self.model.rows)[0]
        return float(loads.min()), float(loads.max())

    def is_extrapolated(self, loads: Array) -> Array:
        low, high = self.tested_range
        return (loads < low) | ((loads > high) & (loads < np.inf))

    def point(self, at: Point | None = None) -> Point:
        """The covariate values at which the curve is reported, changed by `at`."""
        return self.setup.covariates.point(self.setup.at, at)

    def x_at(self, at: Point | None = None) -> Array:
        """That point as a row of standardised covariates, which is called `x` everywhere."""
        return self.setup.x_at(at)

    def mle_risk(self, loads: Array, x: Array) -> Array:
        return self.model.curve.at(self.estimate.theta, x).risk(loads)

    def mle_load(self, risks: Array, x: Array) -> Array:
        return self.model.curve.at(self.estimate.theta, x).load(risks)

    def central_risk(self, estimator: Estimator, loads: Array, at: Point | None = None) -> Array:
        """The curve without limits: the MLE's, or the posterior median."""
        x = self.x_at(at)
        if estimator is Estimator.POSTERIOR:
            return self.posterior.curves.quantiles(self.posterior.curves.risk(x, loads), [0.5])[0]
        return self.mle_risk(loads, x)

    @property
    def first_point(self) -> "Analysis":
        """The analysis at the first value of `--at`."""
        return self.lowest if self.lowest and self.setup.at != self.setup.points[0] else self

    @cached_property
    def points(self) -> dict[str, "Analysis"]:
        """An analysis for each value of `--at`, named by the values that differ. A further one has only itself."""
        points = self.setup.points if self.first_point is self else (self.setup.at,)
        varied = [name for name in points[0] if len({point[name] for point in points}) > 1]
        names = [describe_point({name: point[name] for name in varied}, digits=10) for point in points]
        return {name: self._at_point(at) if at else self for at, name in enumerate(names)}

    def _at_point(self, at: int) -> "Analysis":
        saved = self.saved_result and json.dumps(json.loads(self.saved_result)["curves"][at])
        return replace(self, setup=replace(self.setup, at=self.setup.points[at]), lowest=self, saved_result=saved)

    @cached_property
    def modes(self) -> dict[str, "Analysis"]:
        """The analysis of each mode of failure alone. Their posteriors are independent, and make up this one's."""
        labels = self.setup.specification.modes
        if self.lowest and labels:
            place = self.setup.points.index(self.setup.at)
            return {label: list(own.points.values())[place] for label, own in self.lowest.modes.items()}
        each = self.saved_modes or [self._of_mode(at, label) for at, label in enumerate(labels)]
        return dict(zip(labels, each, strict=True))

    def _of_mode(self, at: int, label: str) -> "Analysis":
        origin = origin_of(self.data)
        only = f"only failures by {label} count, and one by another mode ends a test without it"
        notices = (*origin.notices, note(WHAT_IF, f"{only[0].upper()}{only[1:]}."))
        setup = self.setup.of_mode(at, origin._replace(meaning=f"{origin.meaning}; {only}", notices=notices))
        options = replace(self.options, seed=self.options.seed + at)
        return Analysis(setup, options, self.priors and self.priors.members[at], self.runner)

    @cached_property
    def estimate(self) -> Estimate:
        return self.lowest.estimate if self.lowest else fit_mle(self.model)

    @cached_property
    def bands(self) -> Bands:
        kind = AveragedBands if self.is_average else Bands
        return kind(self.model, self.estimate, self.options.resamples, self.options.seed, self.runner)

    @cached_property
    def flat_mode(self) -> Peak | None:
        """Where the likelihood has no maximum, a flat prior has no mode either."""
        if not self.estimate.exists:
            return None
        if self.lowest:
            return self.lowest.flat_mode
        self._compile()
        from bayesrisk.bayes.sampling.flat_mode import find_flat_mode

        return find_flat_mode(self.model, self.needed_priors, len(self.setup.groups))

    def _compile(self) -> None:
        with self.runner.waiting("Preparing the model; the first of its kind is compiled, which takes longer"):
            from bayesrisk.bayes.sampling.posteriors import compile_all

            compile_all(self.model, self.needed_priors, len(self.setup.groups))

    @property
    def needed_priors(self) -> Priors:
        if self.is_own:
            raise InputError("This needs the priors or a refit, and the model is your own. Do it there, with PyMC.")
        if self.priors is None:
            raise InputError("This needs the posterior. Fit again without --no-bayes (bayes=True).")
        return self.priors

    @cached_property
    def posterior(self) -> Posterior:
        if self.lowest:
            return replace(self.lowest.posterior, model=self.model)
        posterior = self.saved_posterior
        if posterior is None and self.modes:
            members = [each.posterior for each in self.modes.values()]
            return joined_posterior(self.model, members, None, self.options.seed)
        if posterior is None:
            priors, draws = self.needed_priors, self.options.draws
            seed = self.options.seed
            groups = len(self.setup.groups)
            if self.runner.progress and _work(self.model, draws) > _limits.POSTERIOR_WORK / 5:
                print("Sampling so many rows may take minutes; --no-bayes skips it.", file=sys.stderr)
            self._compile()
            from bayesrisk.bayes.sampling.posteriors import Reported, sample

            reported = Reported(self.x_at(), np.array(self.options.risks), self.options.level)
            self.runner.report("Sampling the posterior")
            posterior = sample(self.model, priors, draws, seed, groups, reported, self.runner.shows_progress)
        if posterior.trouble:
            warnings.warn(sampler_failure(self, posterior), ReliabilityWarning, stacklevel=2)
        return posterior

    @cached_property
    def loo(self) -> LeaveOneOut | None:
        options = self.options
        is_too_large = len(self.model.rows) * CHAINS * options.draws > _limits.POINTWISE_CELLS
        if not self.has_posterior or is_too_large or not self.posterior.has_pointwise:
            return None
        return LeaveOneOut(
            self.posterior, self.priors, options.seed, options.k_limit, options.max_refits, self.runner, self.refits
        )

    @cached_property
    def classical_influence(self) -> ClassicalInfluence | None:
        if not self.estimate.exists:
            return None
        if self.lowest:
            return self.lowest.classical_influence
        kind = AveragedInfluence if self.is_average else ClassicalInfluence
        return kind(self.setup, self.estimate, self.options.max_refits, self.runner)

    @property
    def dfbetas_limit(self) -> float:
        """By default 2/√n, the cut-off of Belsley, Kuh and Welsch (1980)."""
        stated = self.options.dfbetas_limit
        return float(2 / np.sqrt(self.model.rows.specimens)) if stated is None else stated

    @cached_property
    def ceiling(self) -> float:
        """The highest risk that has a load by every estimator."""
        ceilings, x = [1.0], self.x_at()
        if self.model.has(Feature.CEILING) and self.has_mle:
            ceilings.append(self.model.curve.at(self.estimate.theta, x).ceiling[0])
        if self.model.has(Feature.CEILING) and self.has_posterior:
            curves = self.posterior.curves
            ceilings.append(curves.quantiles(curves.at(x).ceiling, [0.5]).item())
        return float(min(ceilings))

    @property
    def reached_risks(self) -> Array:
        """Those of the reported risks that lie under the ceiling."""
        return np.array([risk for risk in self.options.risks if risk < self.ceiling])

    @property
    def influence_risk(self) -> float:
        """The stated one; or, where the load at that is all but endless, about half the ceiling."""
        stated, ceiling = self.options.influence_risk, self.ceiling
        return stated if ceiling == 1 or stated < _NEAR_THE_CEILING * ceiling else float(f"{ceiling / 2:.1g}")

    def check_reaches(self, risk: float) -> None:
        if risk >= self.ceiling:
            raise InputError(f"The curve levels off at {percent(self.ceiling, 3)} risk. Give a risk under that.")

    def check_has_curve(self) -> None:
        if not self.estimators:
            raise InputError(f"This fit has no curve to apply. {self.estimate.reason} Fit again with the posterior.")

    def target(self, risk: float | None = None, at: Point | None = None) -> Target:
        risk = self.influence_risk if risk is None else share_of(risk, "risk")
        self.check_reaches(risk)
        return Target(self.model.curve, self.setup.x_at(at), risk)


def once(build: Callable[[Analysis], T]) -> Callable[[Analysis], T]:
    """Remembers what a function of the analysis returns."""

    @wraps(build)
    def remembered(analysis: Analysis) -> T:
        if build.__name__ not in analysis.memo:
            analysis.memo[build.__name__] = build(analysis)
        return analysis.memo[build.__name__]

    return remembered


def once_for_all_groupings(build: Callable[[Analysis], T]) -> Callable[[Analysis], T]:
    """As `once`, for what is the same in every grouping of a joint model, and at every value of `--at`."""
    remembered = once(build)
    return wraps(build)(lambda analysis: remembered(analysis.lowest or analysis))


def sampler_failure(analysis: Analysis, posterior: Posterior) -> str:
    """It offers only remedies that have not been tried."""
    least_ess = number(round(posterior.least_ess))
    found = f"{posterior.divergences} divergences, R-hat {posterior.worst_rhat:.3f} and ESS {least_ess}"
    wanted = f"(wanted: 0, under {RHAT_LIMIT}, and {ESS_LIMIT} or more)"
    if posterior.is_own:
        worst = max(posterior.checks, key=lambda name: np.nan_to_num(posterior.checks[name][0], nan=np.inf))
        return (
            f"Do not trust the posterior: your trace has {found} {wanted}; {worst} mixes worst. Sample two chains or "
            "more, for longer or with a higher target_accept."
        )
    specification, remedies = analysis.setup.specification, []
    model = analysis.model
    is_shape_free = not model.constraints.is_fixed(model.curve.components[0].log_sigma)
    if model.has(Feature.ONSET) and is_shape_free and specification.min_shape is None:
        remedies.append("give --min-shape 1")
    if not posterior.divergences and analysis.options.draws == _defaults.DRAWS:
        remedies.append("raise --draws")
    if all(prior.source is not Source.STATED for prior in analysis.needed_priors.every):
        remedies.append("state what is known with --prior")
    remedies.append("use a simpler model")
    return (
        f"Do not trust the posterior: even with a stricter step size, sampling gave {found} {wanted}. "
        f"To mend it, {', or '.join(remedies)}."
    )


def _work(model: Model, draws: int) -> float:
    """The cost of sampling, in rows of a plain family at 1,000 draws."""
    cost = sum(family.cost for family in model.curve.families) + len(model.curve.columns) / 10
    return len(model.rows) * cost * max(draws, 1000) / 1000


def check_posterior_cost(model: Model, draws: int) -> None:
    """Refuses, before anything starts, a posterior that would take very long or fill the memory."""
    curve = model.curve
    groups = model.rows.groups
    is_slow = _work(model, draws) > _limits.POSTERIOR_WORK
    if is_slow or CHAINS * draws * (curve.size + groups) > _limits.POINTWISE_CELLS / 2:
        raise InputError(
            f"The posterior of {len(model.rows):,} distinct rows with {draws:,} draws a chain would be too costly. "
            "With so much data the classical bands serve as well: give --no-bayes. Or lower --draws, or round "
            "the loads and covariates so that equal rows merge."
        )
    if not model.free:
        raise InputError("Every parameter is fixed, so there is no posterior. Free one, or give --no-bayes.")
