"""The simultaneous band of Cheng and Iles, for a location-scale curve.

It is the envelope of the curves in a joint confidence region for location and sigma. With σ²·L their
covariance by the expected information, q the critical value and z the standard quantile, let

    a = 1 − q·L₂₂,   c = L₁₂ + z·L₂₂,   v = L₁₁ + 2·z·L₁₂ + z²·L₂₂.

The limits of g(load) are its estimate + σ·(q·c ± √(q²c² + a·q·v))/a, and those of z at a load are z ± √(q·v).
They exist only for a > 0.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.model.curves import SingleCurve
from bayesrisk.model.derivatives import derivatives
from bayesrisk.model.design import Design
from bayesrisk.model.numerics import jacobian
from bayesrisk.model.rows import Rows

_BATCH = 1_000


@dataclass(frozen=True, eq=False)
class ChengIles:
    """`theta` is the MLE of `rows`, and `x` is always one point of the covariates."""

    curve: SingleCurve
    rows: Rows
    theta: Array

    @cached_property
    def _expected_covariance(self) -> Array:
        design, information = Design.of(self.rows), np.zeros((self.curve.size, self.curve.size))
        for start in range(0, len(design.count), _BATCH):
            rows = design.take(slice(start, start + _BATCH)).possible_rows(self.curve, self.theta)
            scores = derivatives(self.curve, self.theta, rows).scores
            information += (scores.T * rows.weight) @ scores
        return np.linalg.inv(information)

    def _relative_covariance(self, x: Array) -> tuple[float, float, float]:
        """L₁₁, L₁₂ and L₂₂."""
        curve = self.curve

        def location_and_sigma(many: Array) -> Array:
            location = curve.first_at(many, x).location[:, 0]
            return np.column_stack([location, np.exp(many[:, curve.log_sigma])])

        slopes = jacobian(location_and_sigma, self.theta)
        matrix = slopes @ self._expected_covariance @ slopes.T / np.exp(2 * self.theta[curve.log_sigma])
        return matrix[0, 0], matrix[0, 1], matrix[1, 1]

    def load_limits(self, risks: Array, x: Array, q: float) -> tuple[Array, Array]:
        curve, (l11, l12, l22) = self.curve, self._relative_covariance(x)
        a = 1 - q * l22
        if a <= 0:
            return np.full(len(risks), -np.inf), np.full(len(risks), np.inf)
        z, sigma = curve.family.paper.quantile(risks), curve.named(self.theta)["sigma"]
        c = l12 + z * l22
        v = l11 + 2 * z * l12 + z**2 * l22
        centre = curve.at(self.theta, x).g_load(risks) + sigma * q * c / a
        half = sigma * np.sqrt((q * c) ** 2 + a * q * v) / a
        return curve.axis.load(centre - half), curve.axis.load(centre + half)

    def error_of_z(self, z: Array, x: Array, q: float) -> Array:
        """√v, or infinity where the band does not exist."""
        l11, l12, l22 = self._relative_covariance(x)
        if q * l22 >= 1:
            return np.full(len(z), np.inf)
        with np.errstate(invalid="ignore"):
            return np.sqrt(l11 + 2 * z * l12 + z**2 * l22)

    def highest_level(self, x: Array) -> float:
        """Above this level, a ≤ 0."""
        return float(special.chdtr(2, 1 / self._relative_covariance(x)[2]))
