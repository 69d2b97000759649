"""The quantity on which influence is measured: g of a load, or a parameter."""

from dataclasses import dataclass

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.draws import Draws
from bayesrisk.model.curves import Curve


@dataclass(frozen=True, eq=False)
class Target:
    curve: Curve
    x: Array
    risk: float
    parameter: str | None = None

    def __call__(self, theta: Array) -> Array:
        if self.parameter:
            return self.curve.named(theta)[self.parameter]
        return self.curve.at(theta, self.x).g_load(self.risk)[..., 0]

    def of_draws(self, draws: Draws) -> Array:
        return self(draws.theta) if self.parameter else draws.finite_g_load(self.x, np.array([self.risk]))[:, 0]
