"""The ratio of two values' loads at a risk.

Fits of separate specimens are independent, so their errors add in squares, and their posteriors are paired in every
way. Values that share groups, such as the left and right bones of the same donors, err together. They are then fitted
as one model, in which each value has its own curve and a group's effect is the same for all.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.ratios import Ratio, ratio_of_draws
from bayesrisk.analysis.tables import load_limits
from bayesrisk.bayes.posterior import Posterior
from bayesrisk.bayes.priors.defaults import default_priors
from bayesrisk.bayes.priors.stated import Statement, with_stated
from bayesrisk.classical.delta_method import DeltaMethod
from bayesrisk.classical.mle import fit_mle
from bayesrisk.model.combinations import Feature
from bayesrisk.model.methods import Band
from bayesrisk.model.predictors import Columns
from bayesrisk.model.setup import Setup
from bayesrisk.model.specification import Model, model_of

_QUANTILES = (np.arange(500) + 0.5) / 500


class Ratios(Protocol):
    """Of the load of value number `at` over that of the first."""

    def wald(self, at: int, risk: float) -> Ratio | None: ...

    def credible(self, at: int, risk: float) -> Ratio: ...


def _of_logarithm(centre: float, half_width: float) -> Ratio:
    with np.errstate(over="ignore", invalid="ignore"):
        return Ratio(*np.exp([centre, centre - half_width, centre + half_width]))


@dataclass(frozen=True, eq=False)
class Independent:
    analyses: Sequence[Analysis]

    def wald(self, at: int, risk: float) -> Ratio | None:
        logarithms, half_widths = [], []
        for each in (self.analyses[at], self.analyses[0]):
            if not each.has_mle:
                return None
            load, lower, upper = load_limits(each, Band.WALD, np.array([risk]), each.x_at(), each.options.level)[:, 0]
            with np.errstate(all="ignore"):
                logarithms.append(np.log(load) if load < np.inf else np.nan)
                half_widths.append(np.log(upper / lower) / 2 if each.on_log_axis else (upper - lower) / 2 / load)
        return _of_logarithm(logarithms[0] - logarithms[1], np.hypot(*half_widths))

    def credible(self, at: int, risk: float) -> Ratio:
        own, reference = (
            each.posterior.curves.quantiles(each.posterior.curves.load(each.x_at(), np.array([risk])), _QUANTILES)
            for each in (self.analyses[at], self.analyses[0])
        )
        return ratio_of_draws(own, reference.T, self.analyses[0].options.level)


@dataclass(frozen=True, eq=False)
class ValuesInOne:
    """The pooled table as one model, with a column for each further value. `value_of` numbers each entry's value."""

    pooled: Setup
    value_of: Array
    own_coefficients: bool
    own_sigma: bool = False

    def _columns(self, x: Array, value: Array) -> tuple[Array, Array]:
        """Of the location and of log sigma. Own coefficients are those of a value's products with the free columns."""
        model = self.pooled.model
        columns, further = model.curve.columns, np.eye(self.value_of.max() + 1)[value, 1:]
        first, found = model.members[0], []
        for part, coefficients, is_own in (
            (columns.of_location, first.single.coefficients, True),
            (columns.of_sigma, first.single.sigma_coefficients, self.own_sigma),
        ):
            free = [self.own_coefficients and not first.constraints.is_fixed(each) for each in coefficients]
            products = [further * column[:, None] for column in x[:, part].T[free]]
            found.append(np.hstack([columns.unstandardise(x)[:, part], *([further, *products] if is_own else [])]))
        return found[0], found[1]

    def point(self, value: int) -> Array:
        """The model columns of one value at the fit's covariates, in the user's units."""
        return np.hstack(self._columns(self.pooled.x_at()[None], np.array([value])))[0]

    @cached_property
    def model(self) -> Model:
        pooled, old = self.pooled, self.pooled.model.curve.columns
        rows = replace(pooled.model.rows.take(pooled.index), weight=pooled.data.count.astype(float))
        parts = self._columns(rows.x, self.value_of)
        terms, sigma_terms = (
            (*names, *(f"column {at} of --by" for at in range(part.shape[1] - len(names))))
            for names, part in zip((old.terms, old.sigma_terms), parts, strict=True)
        )
        return model_of(pooled.specification, replace(rows, x=np.hstack(parts)), Columns(terms, sigma_terms))[0]


@dataclass(frozen=True, eq=False)
class Paired:
    """`first` is the reference's own analysis, for its settings. What is `stated` of the prior holds for that value."""

    first: Analysis
    pooled: Setup
    value_of: Array
    stated: Mapping[str, Statement]

    @cached_property
    def _joint(self) -> ValuesInOne:
        """Each value has its own sigma, where a sigma can have covariates."""
        model = self.pooled.model.members[0]
        sigma = model.single.log_sigma
        is_held = model.constraints.is_fixed(sigma) or model.constraints.is_bounded(sigma)
        is_free = not is_held and not self.pooled.model.why_not(Feature.SIGMA_COVARIATES)
        return ValuesInOne(self.pooled, self.value_of, own_coefficients=True, own_sigma=is_free)

    def _x(self, at: int) -> Array:
        return self._joint.model.curve.columns.standardise(self._joint.point(at))

    @cached_property
    def _delta(self) -> DeltaMethod:
        return DeltaMethod(self._joint.model, fit_mle(self._joint.model))

    def wald(self, at: int, risk: float) -> Ratio | None:
        """The errors are cluster-robust. Pairing makes them less than those of independent specimens, and may."""
        delta = self._delta
        if not delta.estimate.exists:
            return None

        def log_ratio(theta: Array) -> Array:
            own, reference = (delta.model.curve.at(theta, self._x(each)).load(np.array([risk])) for each in (at, 0))
            with np.errstate(all="ignore"):
                return np.log(own) - np.log(reference)

        half_width = delta.robust_half_widths(delta.slopes(log_ratio), self.first.options.level)[0]
        return _of_logarithm(log_ratio(delta.estimate.theta)[0], half_width)

    @cached_property
    def posterior(self) -> Posterior:
        from bayesrisk.bayes.sampling.posteriors import sample

        model, options = self._joint.model, self.first.options
        priors = default_priors(model, named=self.first.needed_priors.named)
        priors = with_stated(priors, model, self.stated, self._joint.point(0))
        self.first.runner.report("Sampling all values together")
        return sample(model, priors, options.draws, options.seed, len(self.pooled.groups))

    def credible(self, at: int, risk: float) -> Ratio:
        curves = self.posterior.curves
        own, reference = (curves.load(self._x(each), np.array([risk])) for each in (at, 0))
        return ratio_of_draws(own, reference, self.first.options.level, curves.weights)
