"""The densities of the default and of Jeffreys' prior, for NumPy and PyTensor, and draws from the former.

The last axis of an array runs over the tested loads, or over the parts of a mixture.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import special

from bayesrisk._types import Array, Tensor
from bayesrisk.model.families import Family
from bayesrisk.model.operations import NUMPY, Operations
from bayesrisk.model.standard import Standard


def near_tests_logp(
    family: Family, xp: Operations, value: Tensor, places: Tensor, shares: Tensor, scale: Tensor, sigma: Tensor
) -> Tensor:
    """Of a location `value` under which the risk at a load picked by `shares` is Beta(½, ½).

    A load's standardised value is (place − value) / scale.
    """
    standard, _ = family.errors(sigma[..., None], xp)
    z = (places - value[..., None]) / scale[..., None]
    return _log_of_sum(_log_information(standard, z, xp) / 2, shares, xp) - xp.log(math.pi * scale)


def draw_near_tests(
    family: Family,
    places: Array,
    shares: Array,
    scale: Array,
    sigma: Array,
    *,
    rng: np.random.Generator,
    size: tuple[int, ...] | None,
) -> Array:
    size = size or np.shape(scale)
    standard, _ = family.errors(sigma)
    risk = np.sin(np.pi / 2 * rng.random(size)) ** 2  # Beta(½, ½)
    (place,) = _picked([places], shares, rng, size)
    return place - scale * standard.quantile(np.clip(risk, 1e-300, 1 - 1e-16))


def normal_mixture_logp(
    xp: Operations, value: Tensor, centres: Tensor, widths: Tensor, shares: Tensor, upper: Tensor = None
) -> Tensor:
    """Cut off at `upper`, if there is one."""
    z = (value[..., None] - centres) / widths
    density = _log_of_sum(-z * z / 2, shares / widths, xp) - math.log(2 * math.pi) / 2
    if upper is None:
        return density
    below = _log_of_sum(xp.log_ndtr((upper[..., None] - centres) / widths), shares, xp)
    return xp.where(value <= upper, density - below, -np.inf)


def draw_normal_mixture(
    centres: Array,
    widths: Array,
    shares: Array,
    upper: Array | None = None,
    *,
    rng: np.random.Generator,
    size: tuple[int, ...] | None,
) -> Array:
    size = size or ()
    below = special.log_ndtr((np.asarray(np.inf if upper is None else upper)[..., None] - centres) / widths)
    centre, width, own = _picked([centres, widths, below], special.softmax(np.log(shares) + below, axis=-1), rng, size)
    return centre + width * special.ndtri_exp(own + np.log1p(-rng.random(size)))


def jeffreys_logp(
    standard: Standard, z: Tensor, shares: Tensor, columns: Sequence[Tensor], log_sigma: Tensor, xp: Operations = NUMPY
) -> Tensor:
    """Half the log determinant of the information of yes/no tests, up to a constant.

    `columns` span the derivatives of sigma·z by the free parameters. The determinant is the product of their squared
    lengths, each after the earlier ones are taken out of it; unlike a matrix routine, that never turns negative.
    """
    information = _log_information(standard, z, xp) + xp.log(shares)
    largest = xp.held(information.max(axis=-1))
    weights = xp.exp(information - largest[..., None])
    found, left = len(columns) * (largest / 2 - log_sigma), list(columns)
    while left:
        column = left.pop(0)
        length = (weights * column * column).sum(axis=-1) + 1e-300
        found = found + xp.log(length) / 2
        left = [each - ((weights * each * column).sum(axis=-1) / length)[..., None] * column for each in left]
    return found


def _log_information(standard: Standard, z: Tensor, xp: Operations) -> Tensor:
    """Of one yes/no test about z: f² / (F·(1 − F))."""
    return 2 * standard.log_pdf(z, xp) - standard.log_tails(z, xp)


def _log_of_sum(logarithms: Tensor, weights: Tensor, xp: Operations) -> Tensor:
    largest = xp.held(logarithms.max(axis=-1))
    return largest + xp.log((weights * xp.exp(logarithms - largest[..., None])).sum(axis=-1))


def _picked(arrays: Sequence[Array], shares: Array, rng: np.random.Generator, size: tuple[int, ...]) -> list[Array]:
    """For each draw, the entries of the arrays at one place along their last axis."""
    passed = np.cumsum(shares, axis=-1)[..., :-1]
    chosen = (np.asarray(rng.random(size))[..., None] > passed).sum(axis=-1, keepdims=True)
    whole = (*size, np.shape(shares)[-1])
    return [np.take_along_axis(np.broadcast_to(each, whole), chosen, axis=-1)[..., 0] for each in arrays]
