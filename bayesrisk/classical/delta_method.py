"""Standard errors and Wald limits by the delta method: the variance of f(θ) is ∇fᵀ·V·∇f.

With groups, the errors are cluster-robust, but never less than if the specimens were independent: a few
groups can agree closely by chance, and sharing a donor does not add information about a new one.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.classical.clustered import Clustered
from bayesrisk.classical.estimate import Estimate
from bayesrisk.model.numerics import jacobian
from bayesrisk.model.specification import Model


@dataclass(frozen=True, eq=False)
class DeltaMethod:
    """`slopes` always has a row for each quantity: its gradient by θ."""

    model: Model
    estimate: Estimate

    @cached_property
    def clustered(self) -> Clustered | None:
        return None if self.model.rows.group is None else Clustered(self.model, self.estimate)

    def slopes(self, function: Callable[[Array], Array]) -> Array:
        """Of a function that takes many θ at once."""
        return jacobian(function, self.estimate.theta)

    def _if_independent(self, slopes: Array) -> Array:
        with np.errstate(invalid="ignore"):
            return np.sqrt(np.maximum(np.einsum("qi,ij,qj->q", slopes, self.estimate.covariance, slopes), 0.0))

    def errors(self, slopes: Array) -> Array:
        plain = self._if_independent(slopes)
        return plain if self.clustered is None else np.maximum(plain, self.clustered.errors(slopes).errors)

    def half_widths(self, slopes: Array, level: float, dimensions: int = 1) -> Array:
        """Of limits that hold `dimensions` parameters at once: by χ², or with groups by F, which for one is t²."""
        plain = np.sqrt(special.chdtri(dimensions, 1 - level)) * self._if_independent(slopes)
        if self.clustered is None:
            return plain
        return np.maximum(plain, self.robust_half_widths(slopes, level, dimensions))

    def robust_half_widths(self, slopes: Array, level: float, dimensions: int = 1) -> Array:
        """By the groups alone, even where that is less than for independent specimens."""
        assert self.clustered is not None
        errors, degrees = self.clustered.errors(slopes)
        return np.sqrt(dimensions * special.fdtri(dimensions, degrees, level)) * errors

    def standard_errors(self, named: dict[str, Array]) -> dict[str, float]:
        """Of each named parameter; NaN for one that is fixed, rests on a constraint, or that one group settles."""
        curve, found = self.model.curve, {}
        by_entry = self.errors(curve.affine[0])
        for name, value in named.items():
            quantity = curve.parameters.quantities[name]
            error = 0.0 if self.model.constraints.is_fixed(quantity.parameter) else by_entry[quantity.parameter]
            found[name] = float(quantity.slope(float(value)) * error) if error > 0 else np.nan
        return found
