"""Curves drawn from the priors, in NumPy."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrisk._errors import InputError
from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.priors.by_parts import place, prior_numbers
from bayesrisk.bayes.priors.densities import draw_near_tests, draw_normal_mixture
from bayesrisk.bayes.priors.placement import Placer
from bayesrisk.bayes.priors.prior import Form, Prior, Priors
from bayesrisk.model.families import Family
from bayesrisk.model.operations import NUMPY
from bayesrisk.model.specification import Model


def draw_prior(model: Model, priors: Priors, count: int, rng: np.random.Generator) -> Draws:
    """Without any earlier study's likelihood.

    With groups, each draw has their sd but no effects. A PyMC prior that was lost in saving is drawn as a normal.
    """
    if not priors.can_be_drawn:
        raise InputError("No curves can be drawn from Jeffreys' prior. Give --prior broad, or leave the default.")
    curve = model.curve
    if priors.members:
        members = [draw_prior(member, own, count, rng) for member, own in priors.with_models(model)]
        theta, sds = [each.theta for each in members], [each.group_sd for each in members if each.group_sd is not None]
        if families := len(curve.parameters.unnamed):
            theta.append(np.eye(families)[rng.integers(families, size=count)])
        return Draws(curve, np.hstack(theta), np.hstack(sds) if sds else None)
    placer = Placer(model.single.showing(0), priors.each, prior_numbers(model, priors), _Drawn(count, rng), NUMPY)
    with np.errstate(all="ignore"):
        placed = place(placer)
    natural = np.empty((count, curve.size))
    for parameter, entry in placed.local.items():
        natural[:, parameter] = entry
    for predictor, values in zip(curve.predictors, placed.coefficients, strict=True):
        natural[:, predictor.coefficients] = values
    return Draws.of(curve, natural, placed.group_sd)


@dataclass(frozen=True)
class _Drawn:
    count: int
    rng: np.random.Generator

    def coordinate(self, prior: Prior, centre: Tensor, width: Tensor, lower: Tensor, upper: Tensor) -> Array:
        lower = -np.inf if lower is None else lower
        upper = np.inf if upper is None else upper
        if prior.form is Form.UNIFORM:
            return lower + self.rng.random(self.count) * (upper - lower)
        if prior.form.is_half or prior.form is Form.ARCSINE:
            return width * prior.standard_quantile(self.rng.random(self.count))
        if prior.distribution is not None:
            return self._from_pool(prior, lower, upper)
        ends = (lower - centre) / width, (upper - centre) / width
        if prior.degrees is not None:
            first, last = (special.stdtr(prior.degrees, end) for end in ends)
            return centre + width * special.stdtrit(prior.degrees, first + self.rng.random(self.count) * (last - first))
        from scipy.stats import truncnorm

        return truncnorm.rvs(*ends, centre, width, size=self.count, random_state=self.rng)

    def _from_pool(self, prior: Prior, lower: Tensor, upper: Tensor) -> Array:
        """Each draw is picked from those of a larger pool that lie within its own bounds."""
        from bayesrisk.bayes.priors.expert import draw_expert

        pool = np.sort(prior.coordinate(draw_expert(prior.distribution, 4 * self.count, self.rng)))
        first, last = np.searchsorted(pool, lower), np.searchsorted(pool, upper)
        picks = (first + self.rng.random(self.count) * (last - first)).astype(int)
        return np.clip(pool[np.minimum(picks, len(pool) - 1)], lower, upper)

    def near_tests(self, prior: Prior, centre: Tensor, width: Tensor, family: Family, *arguments: Array) -> Array:
        return centre + width * draw_near_tests(family, *arguments, rng=self.rng, size=(self.count,))

    def normal_mixture(self, prior: Prior, centre: Tensor, width: Tensor, *arguments: Array) -> Array:
        return centre + width * draw_normal_mixture(*arguments, rng=self.rng, size=(self.count,))

    def spherical(self, name: str, form: Form, size: int, degrees: Tensor, stretch: Tensor) -> Array:
        return stretch * draw_spherical(degrees, (self.count, size), self.rng)

    def weigh(self, name: str, log_density: Array) -> None:
        raise AssertionError("`draw_prior` refuses a prior that has weights.")


def draw_spherical(degrees: Tensor, shape: tuple[int, ...], rng: np.random.Generator) -> Array:
    """Standard normal vectors along the last axis; with `degrees`, each is divided by one √(χ²/degrees)."""
    z = rng.standard_normal(shape)
    return z if degrees is None else z / np.sqrt(rng.chisquare(degrees, shape[:-1]) / degrees)[..., None]
