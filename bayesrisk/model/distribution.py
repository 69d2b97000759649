"""One family at given parameters, as a distribution of thresholds."""

from dataclasses import dataclass

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.model.axis import Axis
from bayesrisk.model.standard import Standard


@dataclass(frozen=True, eq=False)
class Distribution:
    """z = (y − location)/factor follows `standard`, where y is the standardised g(load − onset)."""

    axis: Axis
    standard: Standard
    location: Array
    factor: Tensor
    onset: Tensor = 0.0

    def z(self, load: Tensor) -> Array:
        return (self.axis.standardise(load - self.onset) - self.location) / self.factor

    def y(self, risk: Tensor) -> Array:
        """The standardised g(load − onset) at a risk."""
        return self.location + self.factor * self.standard.quantile(risk)

    def load(self, risk: Tensor) -> Array:
        return self.onset + self.axis.restore(self.y(risk))

    def mean(self) -> Array:
        """Of the thresholds. It is infinite where the upper tail is too heavy."""
        if not self.axis.log:
            return self.axis.restore(self.location + self.factor * self.standard.mean)
        spread = self.axis.spread
        return self.onset + self.axis.restore(self.location + self.standard.log_moment(spread * self.factor) / spread)

    def log_cdf(self, load: Tensor) -> Array:
        return self.standard.log_cdf(self.z(load))

    def log_sf(self, load: Tensor) -> Array:
        return self.standard.log_sf(self.z(load))

    def log_pdf(self, load: Tensor) -> Array:
        """Per unit of load, so it carries the factor dz/dload."""
        z = self.z(load)
        with np.errstate(invalid="ignore"):
            value = self.standard.log_pdf(z) - np.log(self.factor * self.axis.spread)
            if self.axis.log:
                value = value - self.axis.g(load - self.onset)
        return np.where(np.isfinite(z), value, -np.inf)
