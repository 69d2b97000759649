"""The logarithm of a gamma variable: a standard distribution with a shape of its own."""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from bayesrisk._types import Array, Tensor
from bayesrisk.model.operations import NUMPY, Operations
from bayesrisk.model.standard import Standard, Terms

# Double-exponential quadrature on (0, ∞), for integrands that decay exponentially.
_STEPS = np.arange(-3.3, 4.2, 0.15)
_NODES = np.exp(_STEPS - np.exp(-_STEPS))
_WEIGHTS = 0.15 * _NODES * (1 + np.exp(-_STEPS))
_DEGREE = 48


class LogGamma(Standard):
    """Its shape may be a number, an array or a tensor.

    SciPy's incomplete gamma function underflows in the tails, and PyTensor's has no quick gradient in the shape. In
    both cases the smaller tail is integrated, relative to the density at its end.
    """

    def __init__(self, shape: Tensor, xp: Operations = NUMPY) -> None:
        self.shape = shape
        self.middle = xp.log(shape + 1)
        self._log_gamma = xp.gammaln(shape)  # once, so that a graph holds it once

    def log_pdf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        return self.shape * z - xp.exp(xp.minimum(z, 690.0)) - self._log_gamma

    def log_cdf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        return self._from_scipy(special.gammainc, 0, z) if xp is NUMPY else self.integrated(z, xp)[0]

    def log_sf(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        return self._from_scipy(special.gammaincc, 1, z) if xp is NUMPY else self.integrated(z, xp)[1]

    def log_tails(self, z: Tensor, xp: Operations = NUMPY) -> Tensor:
        return super().log_tails(z) if xp is NUMPY else sum(self.integrated(z, xp))

    def pdf_terms(self, z: Array) -> Terms:
        load = np.exp(np.minimum(z, 690.0))
        return self.log_pdf(z), self.shape - load, -load

    def quantile(self, risk: Tensor) -> Tensor:
        small = (np.log(risk) + special.gammaln(self.shape + 1)) / self.shape
        with np.errstate(divide="ignore"):
            return np.where(small < -36, small, np.log(special.gammaincinv(self.shape, risk)))

    def log_moment(self, power: Tensor) -> Array:
        return special.gammaln(self.shape + power) - special.gammaln(self.shape)

    def _from_scipy(self, tail: np.ufunc, side: int, z: Array) -> Array:
        shape, z = np.broadcast_arrays(self.shape, z)
        with np.errstate(all="ignore"):
            value = np.array(np.log(tail(shape, np.exp(z))))
            if (far := ((value < -600) | (z < -600)) & np.isfinite(z)).any():
                value[far] = LogGamma(shape[far]).integrated(z[far], NUMPY)[side]
        return value

    def integrated(self, z: Tensor, xp: Operations) -> tuple[Tensor, Tensor]:
        """log F and log S, by quadrature of the smaller tail."""
        load, left = xp.exp(xp.minimum(z, 690.0)), z < self.middle
        k = self.shape + 0 * load
        width = 1 / xp.where(left, xp.maximum(k - load, 0.0) + k / xp.sqrt(1 + k), load - k + xp.sqrt(k))
        v, k, load = width[..., None] * _NODES, k[..., None], load[..., None]
        exponent = xp.where(left[..., None], -k * v - load * xp.expm1(-v), (k - 1) * xp.log(1 + v) - load * v)
        small = self.log_pdf(z, xp) + xp.log(width) + xp.log((xp.exp(exponent) * _WEIGHTS).sum(axis=-1))
        large = xp.log1mexp(xp.clip(small, -700.0, -1e-300))
        return xp.where(left, small, large), xp.where(left, large, small)


@cache
def quantile_series(risk: float) -> Array:
    """Chebyshev coefficients for `smooth_quantile` at one risk."""

    def scaled(t: Array) -> Array:
        sigma = (1 + t) / (1 - t)
        return (LogGamma(sigma**-2.0).quantile(risk) + 2 * np.log(sigma)) / (sigma + sigma**2)

    return chebyshev.chebinterpolate(scaled, _DEGREE)


def smooth_quantile(series: Tensor, sigma: Tensor, xp: Operations) -> Tensor:
    """A differentiable stand-in for the quantile at shape 1/sigma², by which a prior on a load is placed."""
    angle = xp.arccos((sigma - 1) / (sigma + 1))
    scaled = (series * xp.cos(angle[..., None] * np.arange(_DEGREE + 1.0))).sum(axis=-1)
    return scaled * (sigma + sigma**2) - 2 * xp.log(sigma)
