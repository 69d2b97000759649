"""The priors as PyMC variables. Each free variable, NAME_raw, is the z of its prior's coordinate."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from bayesrisk._errors import InputError
from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.blueprint import COEFFICIENTS, raw_name
from bayesrisk.bayes.observed import TENSOR
from bayesrisk.bayes.priors.drawing import draw_spherical
from bayesrisk.bayes.priors.prior import Form, Prior
from bayesrisk.bayes.stack import pm, pt
from bayesrisk.model.parameters import Link, Parameter


@dataclass
class Variables:
    """Adds variables to the current model, and remembers how each is scaled, for the sampler's sake."""

    degrees_of: Callable[[Parameter], Tensor]
    # The centre and the width of each variable that has no bound.
    scaling: dict[str, tuple[Tensor, Tensor]] = field(default_factory=dict)

    def coordinate(self, prior: Prior, centre: Tensor, width: Tensor, lower: Tensor, upper: Tensor) -> Tensor:
        name = raw_name(prior)
        if prior.form is Form.PYMC:
            return _expert_coordinate(prior, name, lower, upper)
        if prior.form is Form.UNIFORM:
            return lower + (upper - lower) * pm.Uniform(name, 0.0, 1.0)
        degrees = self.degrees_of(prior.parameter)
        if prior.form.is_half:
            return width * (pm.HalfNormal(name) if degrees is None else pm.HalfStudentT(name, nu=degrees, sigma=1.0))
        if lower is None and upper is None:
            self.scaling[name] = centre, width
            return centre + width * (pm.Normal(name) if degrees is None else pm.StudentT(name, nu=degrees))
        lower, upper = (None if bound is None else (bound - centre) / width for bound in (lower, upper))
        if degrees is None:
            return centre + width * pm.TruncatedNormal(name, mu=0.0, sigma=1.0, lower=lower, upper=upper)
        return centre + width * pm.Truncated(name, pm.StudentT.dist(nu=degrees), lower=lower, upper=upper)

    def spherical(self, size: int, degrees: Tensor, stretch: Tensor) -> Tensor:
        self.scaling[COEFFICIENTS] = 0.0, stretch
        if degrees is None:
            return stretch * pm.Normal(COEFFICIENTS, shape=size)
        # `pm.MvStudentT` would factorise an identity matrix at every step, and is slow to compile.
        return stretch * pm.CustomDist(
            COEFFICIENTS,
            np.zeros(size),
            degrees,
            logp=partial(_spherical_logp, size),
            random=_spherical_random,
            support_point=lambda variable, size, zeros, degrees: pt.zeros_like(variable),
            signature="(n),()->(n)",
        )


def _spherical_logp(size: int, z: Tensor, zeros: Tensor, degrees: Tensor) -> Tensor:
    power = (degrees + size) / 2
    constant = pt.gammaln(power) - pt.gammaln(degrees / 2) - size / 2 * pt.log(degrees * np.pi)
    return constant - power * pt.log1p((z * z).sum(axis=-1) / degrees)


def _spherical_random(zeros: Array, degrees: Array, rng: np.random.Generator, size: tuple[int, ...] | None) -> Array:
    return draw_spherical(degrees, (*(size or ()), zeros.shape[-1]), rng)


def _expert_coordinate(prior: Prior, name: str, lower: Tensor, upper: Tensor) -> Tensor:
    if prior.distribution is None:
        raise InputError(
            f"The prior on {prior.name} was a PyMC distribution, and a saved fit holds no code. "
            "To sample again, fit the data anew with that prior."
        )
    if lower is None and upper is None:
        value = pm.modelcontext(None).register_rv(prior.distribution.owner.clone().default_output(), name)
    else:
        lower, upper = (None if bound is None else prior.link.invert(bound, TENSOR) for bound in (lower, upper))
        if lower is None and prior.link is Link.LOG:
            lower = 0.0
        value = pm.Truncated(name, prior.distribution, lower=lower, upper=upper)
    return prior.link.apply(value, TENSOR)
