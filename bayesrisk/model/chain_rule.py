"""One component's log chance as a jet: with its derivatives in the curve's local parameters, row by row.

With ℓ the log chance of one finite bound, the gradient is ℓ′·dz and the Hessian ℓ″·dz·dzᵀ + ℓ′·d²z. The gamma's
incomplete function has no closed derivative in its shape, so its derivatives are fourth-order central differences.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bayesrisk._types import Array, Tensor
from bayesrisk.data.observations import UNINJURED
from bayesrisk.model.curves import Component, SingleCurve
from bayesrisk.model.curves.single import Local, load_factor
from bayesrisk.model.distribution import Bounds, OfFamily
from bayesrisk.model.ends import Ends, EndTerms
from bayesrisk.model.jets import Jet
from bayesrisk.model.parameters import indices
from bayesrisk.model.rows import Tests

_STEP = 2e-3
_NODES = np.array([-2, -1, 1, 2])
# Twelve times the weights of the changes at those nodes, for the first and the second derivative.
_FIRST = np.array([1, -8, 8, -1])
_SECOND = np.array([-1, 16, 16, -1])


@dataclass(frozen=True, eq=False)
class Differentiated:
    """Stands in the likelihood for `plain`, which is the `component` at one θ."""

    curve: SingleCurve
    component: Component
    plain: OfFamily
    local: Local
    tests: Tests

    def log_chance(self, bounds: Bounds) -> Jet:
        rows, size = len(bounds.load), len(self.local)
        kind, start = np.broadcast_to(bounds.kind, rows), bounds.load if bounds.start is None else bounds.start
        found = Jet(np.where(kind == UNINJURED, 0.0, -np.inf), np.zeros((rows, size)), np.zeros((rows, size, size)))
        fill = self._by_chain_rule if self.plain.family.has_sigma_as_factor else self._by_differences
        fill(found, Bounds(bounds.load, kind, start))
        return found

    def _by_chain_rule(self, found: Jet, bounds: Bounds) -> None:
        """Rows without an end keep the values that they have."""
        plain, log_sigma = self.plain, self.component.log_sigma
        ends = Ends(bounds, plain.axis, float(np.ravel(plain.floor)[0]))
        steepness = 1 / _of_rows(plain.factor, ends.row)
        z = (ends.y - _of_rows(plain.location, ends.row)) * steepness
        if plain.gap is not None:
            z[ends.low] -= (_of_rows(plain.gap, ends.row) * steepness)[ends.low]
        terms, slopes = ends.terms(plain.standard, z), np.zeros((len(z), len(self.local)))
        slopes[np.arange(len(z)), self._intercepts(ends)] = -steepness
        slopes[:, log_sigma] = -z
        by_load = self._by_load(ends)
        for at, (slope, _) in by_load.items():
            slopes[:, at] = slope * steepness / plain.axis.spread

        value, gradient = terms.value.copy(), terms.first[:, None] * slopes
        hessian = terms.second[:, None, None] * slopes[:, :, None] * slopes[:, None, :]
        # Differentiating any first derivative of z by log sigma changes its sign.
        hessian[:, log_sigma, :] -= gradient
        hessian[:, :, log_sigma] = hessian[:, log_sigma, :]
        # A density carries the factor dz/dload, which is 1/sigma, and on the logarithm 1/(sigma·excess).
        exact = ends.exact
        value[exact] += np.log(steepness[exact] / plain.axis.spread / (ends.excess[exact] if plain.axis.log else 1.0))
        gradient[exact, log_sigma] -= 1
        for at, (slope, bend) in by_load.items():
            hessian[:, at, at] += terms.first * bend * steepness / plain.axis.spread
            gradient[exact, at] -= slope[exact]
            hessian[exact, at, at] -= bend[exact]
        value[ends.low][z[ends.low] > z[ends.high]] = -np.inf  # a higher grade's intercept lies below a lower one's
        _join_ends(found, Jet(value, gradient, hessian), ends, terms, slopes)

    def _intercepts(self, ends: Ends) -> Array | int:
        """The entry of each end's intercept."""
        if self.tests.grade is None:
            return self.component.location.index
        return np.array(indices(self.curve.intercepts))[ends.groupings(self.tests.grade)]

    def _by_load(self, ends: Ends) -> dict[int, tuple[Array, Array]]:
        """For each parameter that changes g(load − onset): its first two derivatives at each end."""
        curve = self.curve
        if curve.onset:
            nearness = curve.onset_unit / ends.excess
            return {curve.onset.index: (-nearness, -(nearness**2))}
        if curve.balance:
            share, t = self.tests.second_share[ends.row], special.expit(self.local[curve.balance])
            # The derivatives of the load by the logit, each over the load itself.
            first = 2 * (2 * share - 1) * t * (1 - t) / load_factor(share, t)
            second = first * (1 - 2 * t)
            on_g = (first, second - first**2) if curve.axis.log else (ends.excess * first, ends.excess * second)
            return {curve.balance.index: on_g}
        return {}

    def _by_differences(self, found: Jet, bounds: Bounds) -> None:
        plain, spread = self.plain, self.plain.axis.spread
        sigma = spread * np.exp(plain.log_sigma).item()
        # The likelihood is narrow along the mean, so one direction moves the mean and the other holds it.
        moving_mean = _STEP * np.array([min(sigma, 1.0) / spread, 0.0])
        holding_mean = _STEP * np.array([2 / spread, 1.0])
        directions = np.array([moving_mean, holding_mean, moving_mean + holding_mean])
        moves = np.vstack([np.zeros(2), *(np.outer(_NODES, direction) for direction in directions)])
        values = np.empty((len(moves), len(bounds.load)))
        for kind in np.unique(bounds.kind).tolist():
            at = np.flatnonzero(bounds.kind == kind)
            moved = replace(
                plain, location=_of_rows(plain.location, at) + moves[:, :1], log_sigma=plain.log_sigma + moves[:, 1:]
            )
            values[:, at] = moved.log_chance(Bounds.of_kind(kind, bounds.load[at], bounds.start[at]))
        changes = np.where(np.isfinite(values[0]), values[1:] - values[0], 0.0).reshape(3, len(_NODES), -1)
        slopes, (moving, holding, joint) = _FIRST @ changes / 12, _SECOND @ changes / 12
        mixed, inverse = (joint - moving - holding) / 2, np.linalg.inv(directions[:2])

        own = slice(self.component.location.index, self.component.log_sigma.index + 1)
        found.value[:] = values[0]
        found.gradient[:, own] = slopes[:2].T @ inverse.T
        found.hessian[:, own, own] = inverse @ np.array([[moving, mixed], [mixed, holding]]).T @ inverse.T


def _of_rows(values: Tensor, rows: Array) -> Array:
    """From one value for all rows, or one for each."""
    return values[rows] if np.size(values) > 1 else np.full(len(rows), np.ravel(values)[0])


def _join_ends(found: Jet, by_end: Jet, ends: Ends, terms: EndTerms, slopes: Array) -> None:
    """Joins each interval's two ends, and puts the ends back in the order of the rows."""
    if terms.cross_low is not None and terms.cross_high is not None:
        cross = terms.cross_low[:, None] * slopes[ends.low] - terms.cross_high[:, None] * slopes[ends.high]
        by_end.gradient[ends.low] += by_end.gradient[ends.high]
        by_end.hessian[ends.low] += by_end.hessian[ends.high] - cross[:, :, None] * cross[:, None, :]
    kept = slice(0, ends.high.start)
    for name in ("value", "gradient", "hessian"):
        getattr(found, name)[ends.row[kept]] = getattr(by_end, name)[kept]
