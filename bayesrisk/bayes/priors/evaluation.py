"""The density of the priors of a curve without covariates or groups, in NumPy."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.priors.by_parts import place, prior_numbers
from bayesrisk.bayes.priors.densities import near_tests_logp, normal_mixture_logp
from bayesrisk.bayes.priors.placement import Placer
from bayesrisk.bayes.priors.prior import Form, Prior, Priors
from bayesrisk.model.families import Family
from bayesrisk.model.operations import NUMPY
from bayesrisk.model.parameters import Parameter
from bayesrisk.model.specification import Model

Coordinates = Mapping[Parameter, Array]


def prior_density(model: Model, priors: Priors) -> Callable[[Coordinates], tuple[Array, Array]]:
    """From the priors' coordinates to their log density, up to a constant, and to the natural vector.

    The coordinates must lie within their bounds, and no bound may depend on another parameter.
    """
    curve, numbers = model.single, prior_numbers(model, priors)

    def at(coordinates: Coordinates) -> tuple[Array, Array]:
        given = _Given(coordinates)
        local = place(Placer(curve, priors.each, numbers, given, NUMPY)).local
        return given.log_density, np.stack(np.broadcast_arrays(*(local[each] for each in curve.parameters)), axis=-1)

    return at


@dataclass
class _Given:
    """Supplies the given coordinates, and adds up their log densities."""

    coordinates: Coordinates
    log_density: Tensor = 0.0

    def _supplied(self, prior: Prior, centre: Tensor, width: Tensor, of_z: Callable[[Array], Tensor]) -> Array:
        coordinate = self.coordinates[prior.parameter]
        self.weigh(prior.name, of_z((coordinate - centre) / width) - np.log(width))
        return coordinate

    def coordinate(self, prior: Prior, centre: Tensor, width: Tensor, lower: Tensor, upper: Tensor) -> Array:
        def of_z(z: Array) -> Array:
            if prior.form.is_flat:
                return np.zeros_like(z)
            return -z * z / 2 if prior.degrees is None else -(prior.degrees + 1) / 2 * np.log1p(z * z / prior.degrees)

        return self._supplied(prior, centre, width, of_z)

    def near_tests(self, prior: Prior, centre: Tensor, width: Tensor, family: Family, *arguments: Array) -> Array:
        return self._supplied(prior, centre, width, lambda z: near_tests_logp(family, NUMPY, z, *arguments))

    def normal_mixture(self, prior: Prior, centre: Tensor, width: Tensor, *arguments: Array) -> Array:
        return self._supplied(prior, centre, width, lambda z: normal_mixture_logp(NUMPY, z, *arguments))

    def spherical(self, name: str, form: Form, size: int, degrees: Tensor, stretch: Tensor) -> Array:
        raise AssertionError("A curve without covariates has no coefficients.")

    def weigh(self, name: str, log_density: Array) -> None:
        self.log_density = self.log_density + log_density
