"""Newton's method in θ, within what a model's constraints allow."""

from collections.abc import Callable

import numpy as np

from bayesrisk._types import Array
from bayesrisk.classical.newton import Objective, Peak, Subspace, maximise
from bayesrisk.model.derivatives import derivatives
from bayesrisk.model.specification import Model

# The likelihood, as a function of the free entries of a subspace of θ.
Likelihood = Callable[[Subspace], Objective]
Box = tuple[Array, Array]


def numpy_likelihood(model: Model) -> Likelihood:
    return lambda space: space.reduce(lambda theta: derivatives(model.curve, theta, model.rows).total())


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
