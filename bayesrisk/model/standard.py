"""Standard distributions: the ε in g(threshold − onset) = location + sigma·ε.

Every density here is log-concave, which the fitter and the existence check rely on. The logarithms stay
finite, with finite gradients, far into both tails.
"""

import math
from abc import ABC, abstractmethod

import numpy as np
from scipy import special

from bayesrisk._types import Array, Tensor
from bayesrisk.model.operations import NUMPY, Operations, either

# A function's value with its first and second derivatives.
Terms = tuple[Array, Array, Array]


class Standard(ABC):
    """A subclass gives the three logarithms, the density's slopes, the quantile and the moments; the rest follows."""

    mean: float = 0.0
    sd: float
    # Above this point an interval's probability is a difference of S, and below it of F.
    middle: Tensor = 0.0

    @abstractmethod
    def log_cdf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor: ...

    @abstractmethod
    def log_sf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor: ...

    @abstractmethod
    def log_pdf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor: ...

    @abstractmethod
    def pdf_terms(self, z: Array) -> Terms: ...

    @abstractmethod
    def quantile(self, risk: Tensor) -> Tensor: ...

    @abstractmethod
    def log_moment(self, power: Tensor) -> Array:
        """The logarithm of the mean of exp(power·ε), for a positive power. It may be infinite."""

    def cdf(self, z: Array) -> Array:
        """A subclass may give it without the detour through the logarithm, which is slower."""
        return np.exp(np.minimum(self.log_cdf(z), 0.0))

    def log_tail(self, z: Tensor, is_upper: Tensor, xp: Operations = NUMPY) -> Tensor:
        """log S where `is_upper`, and else log F."""
        return either(is_upper, lambda: self.log_sf(z, xp), lambda: self.log_cdf(z, xp), xp)

    def log_tails(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        """log F + log S."""
        return self.log_cdf(z, xp) + self.log_sf(z, xp)

    def cdf_terms(self, z: Array) -> Terms:
        value = self.log_cdf(z)
        density, slope, _ = self.pdf_terms(z)
        first = np.exp(density - value)
        return value, first, first * (slope - first)

    def sf_terms(self, z: Array) -> Terms:
        value = self.log_sf(z)
        density, slope, _ = self.pdf_terms(z)
        first = -np.exp(density - value)
        return value, first, first * (slope - first)


class SmallestExtreme(Standard):
    mean = -np.euler_gamma
    sd = math.pi / math.sqrt(6)

    def log_cdf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        # Below −36, log F equals z to machine precision; above 6.5 it is 0.
        return xp.log1mexp(-xp.exp(xp.clip(z, -36.0, 6.5))) + xp.minimum(z + 36.0, 0.0)

    def cdf(self, z: Array) -> Array:
        return -np.expm1(self.log_sf(z))

    def log_sf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        return -xp.exp(xp.minimum(z, 690.0))

    def log_pdf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        return z + self.log_sf(z, xp)

    def quantile(self, risk: Tensor) -> Tensor:
        return np.log(-np.log1p(-risk))

    def log_moment(self, power: Tensor) -> Array:
        return special.gammaln(1 + power)

    def cdf_terms(self, z: Array) -> Terms:
        inner = np.minimum(np.maximum(z, -36.0), 6.5)
        hazard = np.exp(inner)
        first = hazard / np.expm1(hazard)
        return np.log(-np.expm1(-hazard)) + np.minimum(z - inner, 0.0), first, first * (1 - hazard - first)

    def sf_terms(self, z: Array) -> Terms:
        value = self.log_sf(z)
        return value, value, value

    def pdf_terms(self, z: Array) -> Terms:
        value = self.log_sf(z)
        return z + value, 1 + value, value


class LargestExtreme(Standard):
    """The mirror image of the smallest extreme value distribution."""

    mean = np.euler_gamma
    sd = SmallestExtreme.sd
    _mirror = SmallestExtreme()

    def log_cdf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        return self._mirror.log_sf(-z, xp)

    def log_sf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        return self._mirror.log_cdf(-z, xp)

    def log_pdf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        return self._mirror.log_pdf(-z, xp)

    def quantile(self, risk: Tensor) -> Tensor:
        return -np.log(-np.log(risk))

    def log_moment(self, power: Tensor) -> Array:
        return np.where(power < 1, special.gammaln(1 - power), np.inf)

    def cdf_terms(self, z: Array) -> Terms:
        return _mirrored(self._mirror.sf_terms(-z))

    def sf_terms(self, z: Array) -> Terms:
        return _mirrored(self._mirror.cdf_terms(-z))

    def pdf_terms(self, z: Array) -> Terms:
        return _mirrored(self._mirror.pdf_terms(-z))


def _mirrored(terms: Terms) -> Terms:
    return terms[0], -terms[1], terms[2]


class Normal(Standard):
    sd = 1.0

    def log_cdf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        return xp.log_ndtr(z)

    def cdf(self, z: Array) -> Array:
        return special.ndtr(z)

    def log_sf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        return xp.log_ndtr(-z)

    def log_pdf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        return -0.5 * z * z - 0.5 * math.log(2 * math.pi)

    def pdf_terms(self, z: Array) -> Terms:
        return self.log_pdf(z), -z, np.full_like(z, -1.0)

    def quantile(self, risk: Tensor) -> Tensor:
        return special.ndtri(risk)

    def log_moment(self, power: Tensor) -> Array:
        return power**2 / 2


class Logistic(Standard):
    sd = math.pi / math.sqrt(3)

    def log_cdf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        return -xp.softplus(-z)

    def cdf(self, z: Array) -> Array:
        return special.expit(z)

    def log_sf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        return -xp.softplus(z)

    def log_pdf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        return -xp.softplus(z) - xp.softplus(-z)

    def pdf_terms(self, z: Array) -> Terms:
        value = self.log_pdf(z)
        return value, -np.tanh(z / 2), -2 * np.exp(value)

    def quantile(self, risk: Tensor) -> Tensor:
        return special.logit(risk)

    def log_moment(self, power: Tensor) -> Array:
        return np.where(power < 1, special.gammaln(1 + power) + special.gammaln(1 - power), np.inf)
