"""What every search for the maximum likelihood does: Newton's method from some starts, and the best sound maximum.

It takes the likelihood as an argument, so that the MLE and the MAP of PyMC's graph search alike.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bayesrisk._types import Array
from bayesrisk.classical.climbing import Box, Likelihood, climb, free_space, numpy_likelihood
from bayesrisk.classical.estimate import NO_ROWS, UNSETTLED, Estimate, NoMaximum
from bayesrisk.classical.general_profile import GeneralProfile
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.profile import Profile
from bayesrisk.model.combinations import Feature
from bayesrisk.model.derivatives import derivatives
from bayesrisk.model.parameters import EDGE, Quantity, Role, indices
from bayesrisk.model.rows import tested_loads
from bayesrisk.model.specification import Model


class Resting(NamedTuple):
    """A quantity whose estimate is not an ordinary maximum, and in words, what holds it."""

    quantity: Quantity
    where: str


class Search:
    """The search in one model."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.numpy_likelihood = numpy_likelihood(model)

    def find_peak(self, start: Array | None = None) -> Peak | NoMaximum:
        """The MLE as θ. `start`, the θ of a fit to nearly the same rows, only saves time."""
        return self.maximum(start) if len(self.model.rows) else NO_ROWS

    def maximum(self, start: Array | None = None) -> Peak | NoMaximum:
        """The same, of a model that has rows."""
        return self.maximum_of(self.numpy_likelihood) or UNSETTLED

    def maximum_of(self, likelihood: Likelihood) -> Peak | None:
        """The maximum of any implementation of the likelihood, without the help of the MLE."""
        best = None
        for start in self.starts():
            peak = self.climb(likelihood, start)
            if (best is None or peak.value > best.value + 1e-7) and self.is_sound(likelihood, peak):
                best = peak
        return best

    def starts(self) -> Iterator[Array]:
        """By default, a curve that rises across the tested loads."""
        yield np.zeros(self.model.curve.size)

    def climb(self, likelihood: Likelihood, start: Array) -> Peak:
        return climb(likelihood, free_space(self.model), start, self.box(), steps=2000)

    def is_sound(self, likelihood: Likelihood, peak: Peak) -> bool:
        """Whether a climb has ended at a maximum that may be reported."""
        return True

    def hessian(self, theta: Array) -> Array:
        """Of the log-likelihood."""
        return derivatives(self.model.curve, theta, self.model.rows).total()[2]

    def highest_loglik(self, start: Array | None = None) -> float:
        """The least upper bound of the log-likelihood, for a likelihood ratio; NaN if it cannot be told."""
        peak = self.maximum(start)
        return np.nan if isinstance(peak, NoMaximum) else peak.value

    def profile(self, estimate: Estimate, x: Array) -> Profile:
        """The profile likelihood at one point of the covariates."""
        return GeneralProfile(self.model, self.box(), estimate, x)

    @property
    def why_no_profile(self) -> str | None:
        """Why it gives no profile limits, where the table of combinations does not say so."""
        return None

    @property
    def is_unbounded(self) -> bool:
        """Whether the likelihood grows without bound somewhere, so that the estimate is a local maximum."""
        return False

    def box(self) -> Box:
        """The bounds on θ."""
        lower, upper = self.model.constraints.box(self.model.curve)
        shares = indices(self.model.curve.parameters.with_role(Role.RESPONSE))
        lower[shares], upper[shares] = -EDGE, EDGE
        return lower, upper

    def resting(self, theta: Array) -> Iterator[Resting]:
        """Those shapes and shares of a maximum that rest on their bound."""
        for quantity in self.model.curve.parameters.quantities.values():
            parameter = quantity.parameter
            is_bounded = quantity.is_shape and self.model.constraints.is_bounded(parameter)
            is_at_edge = parameter.role is Role.RESPONSE and abs(theta[parameter]) >= EDGE
            if is_at_edge or (is_bounded and is_near(theta[parameter], self.box()[1][parameter])):
                yield Resting(quantity, "its bound")

    def too_few_loads(self) -> NoMaximum | None:
        """Censored rows show the risk at their loads and no more, so each load settles one parameter at most."""
        model = self.model
        if model.curve.columns or np.any(model.rows.lower == model.rows.upper):
            return None
        entries = () if model.rows.entry is None else model.rows.entry[np.isfinite(model.rows.entry)]
        floor = -np.inf if model.has(Feature.BACKGROUND) else model.floor
        loads = len(np.union1d(tested_loads(model.rows, floor)[0], entries))
        if loads >= model.free:
            return None
        return NoMaximum(
            f"there are too few distinct values: {loads} loads cannot settle {model.free} parameters. "
            "Test at more loads, or use a simpler family."
        )


def is_near(entry: float, others: Array | float) -> bool:
    """Whether an entry of θ equals any of the others, but for rounding."""
    return bool(np.any(np.abs(others - entry) < 1e-10 * (1 + abs(entry))))
