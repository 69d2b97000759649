"""The search for an ordinal model, whose likelihood is concave too, and the test of its common sigma."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk.classical.concave import INTERCEPT, LINEAR, STEEPNESS, Concave
from bayesrisk.classical.estimate import NoMaximum
from bayesrisk.classical.existence import escape, why_separated
from bayesrisk.classical.newton import Peak, Subspace, maximise
from bayesrisk.classical.searches.concave import ConcaveSearch, solved
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Model

_SEPARATED = NoMaximum(
    "the grades do not overlap in load: each one lies wholly above the one before, so the data cannot say how steep "
    "the curves are. Tests where one grade gives way to the next would help most."
)


def empty_grade(rows: Rows, labels: tuple[str, ...]) -> NoMaximum | None:
    """If nobody falls below, between or above some groupings."""
    assert rows.grade is not None
    empty = np.flatnonzero(np.bincount(rows.grade, minlength=len(labels) + 1) == 0)
    if not len(empty):
        return None
    grade = int(empty[0])
    if grade == 0:
        return NoMaximum(
            f"no specimen stayed below grade {labels[0]}, so the data cannot place that curve. Test at lower loads, "
            f"or leave {labels[0]} out of --at-least."
        )
    if rows.grade.max() < grade:
        return NoMaximum(
            f"no specimen reached grade {labels[grade - 1]}, so the data cannot place that curve. Test at higher "
            f"loads, or leave {labels[grade - 1]} out of --at-least."
        )
    return NoMaximum(
        f"no specimen has a grade of {labels[grade - 1]} or more but under {labels[grade]}, so the data cannot tell "
        "those two curves apart. Leave one of them out of --at-least."
    )


class OrdinalConcave(Concave):
    def with_slopes(self, u: Array, slopes: Array) -> tuple[float, Array, Array]:
        """The likelihood is 0 where the curves are out of order at some specimen's load."""
        if np.any(u @ slopes[:, self.ends.low] >= u @ slopes[:, self.ends.high]):
            return -np.inf, np.zeros(len(u)), np.zeros((len(u), len(u)))
        return super().with_slopes(u, slopes)

    def _safe_start(self, space: Subspace) -> Array:
        """Intercepts one unit apart, all moved alike until they meet any constraint on one of them."""
        others = len(self.curve.grades) - 1
        places = [INTERCEPT, *range(len(self.slopes) - others, len(self.slopes))]
        u = np.zeros(len(self.slopes))
        u[STEEPNESS] = min(1.0, 2 / np.abs(self.ends.y).max(initial=1.0))
        if STEEPNESS in space.free:
            u[STEEPNESS] /= max(1.0, np.abs(space.basis[LINEAR, STEEPNESS]).max())
        u[STEEPNESS] = max(u[STEEPNESS], self.lower[STEEPNESS])
        u[places] = np.arange(len(places))
        moved = (space.point(u[space.free]) - u)[places]
        u[places] += moved[np.abs(moved).argmax()]
        return u[space.free]


class OrdinalSearch(ConcaveSearch):
    problem = OrdinalConcave

    def maximum(self, start: Array | None = None) -> Peak | NoMaximum:
        if empty := empty_grade(self.model.rows, self.model.single.grades):
            return empty
        problem = self._problem
        direction = escape(problem, problem.space)
        if direction is not None:
            return NoMaximum(why_separated(problem, direction)) if self.model.curve.columns else _SEPARATED
        return solved(problem, start)

    def starts(self) -> Iterator[Array]:
        start = np.zeros(self.model.curve.size)
        for order, intercept in enumerate(self.model.single.intercepts):
            start[intercept] = order
        yield start


class CommonSigma(NamedTuple):
    """A likelihood-ratio test."""

    lr: float
    df: int
    p_value: float


def common_sigma_test(model: Model) -> CommonSigma | None:
    """Of an ordinal model against one in which each grouping has its own slope in g(load).

    It is the test of `clm(nominal = ~ g(load))` in R. None where sigma is fixed, or the ordinal model has no MLE.
    """
    assert model.rows.grade is not None
    if model.constraints.is_fixed(model.single.log_sigma) or isinstance(OrdinalSearch(model).maximum(), NoMaximum):
        return None
    problem = OrdinalConcave(model)
    common, ends, space = problem.solve(), problem.ends, problem.space
    further = len(model.single.grades) - 1
    slopes = np.vstack([problem.slopes, np.eye(further + 1)[1:, ends.groupings(model.rows.grade)] * ends.y])
    # The same constraints hold, and the further slopes are free.
    size = len(problem.slopes)
    basis = np.block(
        [[space.basis, np.zeros((size, further))], [np.zeros((further, len(space.free))), np.eye(further)]]
    )
    wider = Subspace(np.pad(space.origin, (0, further)), basis, np.append(space.free, size + np.arange(further)))
    start, bound = np.pad(common.point, (0, further))[wider.free], np.full(len(wider.free), np.inf)
    apart = maximise(wider.reduce(lambda u: problem.with_slopes(u, slopes)), start, -bound, bound)
    ratio = max(2 * (apart.value - common.value), 0.0)
    return CommonSigma(float(ratio), further, float(special.chdtrc(further, ratio)))
