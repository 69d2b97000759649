"""What the search for the maximum likelihood must offer, for each kind of curve.

The global searches take the likelihood as an argument, so that the MLE and the MAP of PyMC's graph search alike.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import ClassVar, Generic, NamedTuple, TypeVar, cast

import numpy as np

from bayesrisk._types import Array
from bayesrisk.classical.concave import STEEPNESS, Concave
from bayesrisk.classical.estimate import FALLING, NO_ROWS, UNSETTLED, Estimate, NoMaximum
from bayesrisk.classical.existence import why_no_maximum
from bayesrisk.classical.newton import Objective, Peak, Subspace, maximise
from bayesrisk.classical.profile import Profile
from bayesrisk.model.curves import Curve
from bayesrisk.model.derivatives import derivatives
from bayesrisk.model.parameters import Quantity
from bayesrisk.model.rows import tested_loads
from bayesrisk.model.specification import Model

# The likelihood, as a function of the free entries of a subspace of θ.
Likelihood = Callable[[Subspace], Objective]
Box = tuple[Array, Array]

Kind = TypeVar("Kind", bound=Curve)


class Resting(NamedTuple):
    """A quantity whose estimate is not an ordinary maximum, and in words, what holds it."""

    quantity: Quantity
    where: str


class Search(ABC, Generic[Kind]):
    """The search in one model."""

    # Why this kind of curve has no profile limits, if it has none.
    why_no_profile: str | None = None
    # Whether the Wald limits of a risk are of use, so that figures may show them first.
    has_sound_wald_risks: ClassVar[bool] = True

    def __init__(self, model: Model) -> None:
        self.model = model
        self.curve = cast(Kind, model.curve)

    @abstractmethod
    def maximum(self, start: Array | None = None) -> Peak | NoMaximum:
        """The MLE as θ. `start`, the θ of a fit to nearly the same rows, only saves time."""

    def maximum_of(self, likelihood: Likelihood) -> Peak | None:
        """The same maximum of another implementation of the likelihood, without the help of NumPy's."""
        return climb(likelihood, free_space(self.model), self._neutral_start(), self.box(), steps=2000)

    def _neutral_start(self) -> Array:
        """A curve that rises across the tested loads."""
        return np.zeros(self.curve.size)

    def find_peak(self, start: Array | None = None) -> Peak | NoMaximum:
        """As `maximum`, also for a model that has no rows left."""
        return self.maximum(start) if len(self.model.rows) else NO_ROWS

    def hessian(self, theta: Array) -> Array:
        """Of the log-likelihood."""
        return derivatives(self.curve, theta, self.model.rows).total()[2]

    def highest_loglik(self, start: Array | None = None) -> float:
        """The least upper bound of the log-likelihood, for a likelihood ratio; NaN if it cannot be told."""
        peak = self.maximum(start)
        return np.nan if isinstance(peak, NoMaximum) else peak.value

    @abstractmethod
    def profile(self, estimate: Estimate, x: Array) -> Profile:
        """The profile likelihood at one point of the covariates."""

    @property
    def is_unbounded(self) -> bool:
        """Whether the likelihood grows without bound somewhere, so that the estimate is a local maximum."""
        return False

    def box(self) -> Box:
        """The bounds on θ."""
        return self.model.constraints.box(self.curve)

    def resting(self, theta: Array) -> Iterator[Resting]:
        """Those shapes of a maximum that rest on their bound."""
        for quantity in self.curve.parameters.quantities.values():
            parameter = quantity.parameter
            is_bounded = quantity.is_shape and self.model.constraints.is_bounded(parameter)
            if is_bounded and is_near(theta[parameter], self.box()[1][parameter]):
                yield Resting(quantity, "its bound")

    def numpy_likelihood(self, space: Subspace) -> Objective:
        return space.reduce(lambda theta: derivatives(self.curve, theta, self.model.rows).total())

    def too_few_loads(self) -> NoMaximum | None:
        """Censored rows show the risk at their loads and no more, so each load settles one parameter at most."""
        model = self.model
        if self.curve.terms or np.any(model.rows.lower == model.rows.upper):
            return None
        loads = len(np.unique(tested_loads(model.rows, model.floor)[0]))
        if loads >= model.free:
            return None
        return NoMaximum(
            f"there are too few distinct values: {loads} loads cannot settle {model.free} parameters. "
            "Test at more loads, or use a simpler family."
        )


def is_near(entry: float, others: Array | float) -> bool:
    """Whether an entry of θ equals any of the others, but for rounding."""
    return bool(np.any(np.abs(others - entry) < 1e-10 * (1 + abs(entry))))


def free_space(model: Model) -> Subspace:
    """The θ that respect the fixed parameters. Coefficients are taken first, as an intercept depends on them."""
    space, fixed = Subspace.whole(model.curve.size), model.constraints.fixed
    for parameter in sorted(fixed, key=lambda each: -each.index):
        matrix, offset = model.curve.affine
        size = abs(matrix[parameter, parameter])
        others = np.arange(len(offset)) != parameter.index
        space = space.restricted(matrix[parameter] / size, (fixed[parameter] - offset[parameter]) / size, others)
    return space


def climb(likelihood: Likelihood, space: Subspace, start: Array, box: Box, steps: int = 300) -> Peak:
    """The local maximum in θ that Newton's method reaches from `start`."""
    free, (lower, upper) = space.free, box
    peak = maximise(likelihood(space), start[free], lower[free], upper[free], 2 + np.abs(start).max(), steps)
    return peak._replace(point=space.point(peak.point))


def concave_maximum(problem: Concave, start: Array | None = None) -> Peak | NoMaximum:
    """In θ."""
    return why_no_maximum(problem) or solved(problem, start)


def solved(problem: Concave, start: Array | None) -> Peak | NoMaximum:
    """In θ, of a problem whose likelihood is known to fall in every direction."""
    peak = problem.solve(None if start is None else problem.coordinates(start))
    if peak.point[STEEPNESS] <= 1e-10:
        return FALLING
    return peak._replace(point=problem.theta(peak.point)) if peak.converged else UNSETTLED
