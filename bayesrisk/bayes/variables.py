"""The priors as PyMC variables. Each free variable, NAME_raw, is the z of its prior's coordinate."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from bayesrisk._errors import InputError
from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.blueprint import raw_name
from bayesrisk.bayes.observed import TENSOR
from bayesrisk.bayes.priors.densities import (
    draw_near_tests,
    draw_normal_mixture,
    near_tests_logp,
    normal_mixture_logp,
)
from bayesrisk.bayes.priors.drawing import draw_spherical
from bayesrisk.bayes.priors.prior import Form, Prior
from bayesrisk.bayes.stack import pm, pt
from bayesrisk.model.families import Family
from bayesrisk.model.parameters import Link, Parameter


@dataclass
class Variables:
    """Adds variables to the current model, and remembers how each is scaled, for the sampler's sake."""

    degrees_of: Callable[[Parameter], Tensor]
    # The lengths of those vectors whose lengths are data.
    sizes: Mapping[str, Tensor] = field(default_factory=dict)
    # The centre and the width of each variable that has no bound.
    scaling: dict[str, tuple[Tensor, Tensor]] = field(default_factory=dict)

    def coordinate(self, prior: Prior, centre: Tensor, width: Tensor, lower: Tensor, upper: Tensor) -> Tensor:
        name = raw_name(prior)
        if prior.form is Form.PYMC:
            return _expert_coordinate(prior, name, lower, upper)
        if prior.form is Form.UNIFORM:
            return lower + (upper - lower) * pm.Uniform(name, 0.0, 1.0)
        if prior.form is Form.ARCSINE:
            return pm.CustomDist(name, logp=_arcsine_logp, random=_arcsine_random, support_point=_zero)
        if prior.form.is_flat:
            if upper is not None:  # only sigma is ever flat and bounded
                return upper - width * pm.HalfFlat(name)
            self.scaling[name] = centre, width
            return centre + width * pm.Flat(name)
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

    def near_tests(self, prior: Prior, centre: Tensor, width: Tensor, family: Family, *arguments: Tensor) -> Tensor:
        self.scaling[raw_name(prior)] = centre, width
        return centre + width * pm.CustomDist(
            raw_name(prior),
            *arguments,
            logp=partial(near_tests_logp, family, TENSOR),
            random=partial(draw_near_tests, family),
            support_point=_middle_place,
            signature="(n),(n),(),()->()",
        )

    def normal_mixture(self, prior: Prior, centre: Tensor, width: Tensor, *arguments: Tensor) -> Tensor:
        """A fourth argument is an upper bound."""
        is_cut = len(arguments) > 3
        below_bound = pm.distributions.transforms.Interval(bounds_fn=lambda *inputs: (None, inputs[-1]))
        return centre + width * pm.CustomDist(
            raw_name(prior),
            *arguments,
            logp=partial(normal_mixture_logp, TENSOR),
            random=draw_normal_mixture,
            support_point=_below_bound if is_cut else _zero,
            signature="(n),(n),(n),()->()" if is_cut else "(n),(n),(n)->()",
            default_transform=below_bound if is_cut else None,
        )

    def weigh(self, name: str, log_density: Tensor) -> None:
        pm.Potential(name, log_density)

    def spherical(self, name: str, form: Form, size: int, degrees: Tensor, stretch: Tensor) -> Tensor:
        self.scaling[name], shape = (0.0, stretch), (self.sizes.get(name, size),)
        if form.is_flat:
            return stretch * pm.Flat(name, shape=shape)
        if degrees is None:
            return stretch * pm.Normal(name, shape=shape)
        # `pm.MvStudentT` would factorise an identity matrix at every step, and is slow to compile.
        return stretch * pm.CustomDist(
            name,
            pt.zeros(shape),
            degrees,
            logp=_spherical_logp,
            random=_spherical_random,
            support_point=_zero,
            signature="(n),()->(n)",
        )


def _zero(variable: Tensor, *_: Tensor) -> Tensor:
    return pt.zeros_like(variable)


def _below_bound(variable: Tensor, *arguments: Tensor) -> Tensor:
    return pt.zeros_like(variable) + pt.minimum(0.0, arguments[-1] - 1)


def _middle_place(variable: Tensor, size: Tensor, places: Tensor, shares: Tensor, *_: Tensor) -> Tensor:
    return pt.zeros_like(variable) + (places * shares).sum(axis=-1)


def _arcsine_logp(logit: Tensor) -> Tensor:
    return -(pt.softplus(logit) + pt.softplus(-logit)) / 2 - np.log(np.pi)


def _arcsine_random(rng: np.random.Generator, size: tuple[int, ...] | None) -> Array:
    return 2 * np.log(np.tan(np.pi / 2 * rng.random(size)))


def _spherical_logp(z: Tensor, zeros: Tensor, degrees: Tensor) -> Tensor:
    size = z.shape[-1]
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
