"""The axis g(load) on which a family is location-scale: the logarithm, or the load itself."""

import math
from dataclasses import dataclass

import numpy as np

from bayesrisk._types import Tensor
from bayesrisk.model.rows import Rows, tested_loads


@dataclass(frozen=True)
class Axis:
    """With the mean and the standard deviation of the tested g(loads), which keep θ near unit size."""

    log: bool
    centre: float = 0.0
    spread: float = 1.0

    @classmethod
    def of(cls, rows: Rows, log: bool, floor: float = 0.0) -> "Axis":
        """A logarithmic axis is that of load − `floor`."""
        loads, weight = tested_loads(rows, floor if log else -np.inf)
        if not len(loads):
            return cls(log)
        values = np.log(loads - floor) if log else loads
        total = weight.sum()
        centre = float(weight @ values / total)
        spread = math.sqrt(weight @ (values - centre) ** 2 / max(total - 1, 1))
        if spread <= 1e-12 * abs(centre):  # one load has no spread: take half of that load
            spread = 0.5 if log else 0.5 * abs(centre) or 1.0
        return cls(log, centre, spread)

    def g(self, load: Tensor) -> Tensor:
        """The logarithm is −∞ at and below 0."""
        if not self.log:
            return load
        with np.errstate(divide="ignore"):
            return np.log(np.maximum(load, 0.0))

    def load(self, value: Tensor) -> Tensor:
        """The inverse of g."""
        with np.errstate(over="ignore"):
            return np.exp(value) if self.log else value

    def standardise(self, load: Tensor) -> Tensor:
        """y = (g(load) − centre) / spread."""
        return (self.g(load) - self.centre) / self.spread

    def restore(self, y: Tensor) -> Tensor:
        """The inverse of `standardise`."""
        return self.load(self.centre + self.spread * y)
