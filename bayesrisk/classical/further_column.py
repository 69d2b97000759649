"""Whether thresholds depend on a column that a model leaves out: a likelihood-ratio test of adding it to the location.

The test takes logistic errors whatever the fit's family is. Their long tails keep one odd specimen from deciding, the
likelihood is concave, and its least upper bound serves where no maximum exists.
"""

from dataclasses import replace

import numpy as np
from scipy import linalg, special

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.classical.concave import INTERCEPT, STEEPNESS, Concave
from bayesrisk.classical.newton import Peak
from bayesrisk.classical.searches import search_of
from bayesrisk.model.predictors import Columns
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Specification, model_of


class FurtherColumns:
    """Tests on `rows`, whose own covariates stay in the model."""

    def __init__(self, rows: Rows, is_log: bool) -> None:
        self._rows = rows
        self._specification = Specification(family="loglogistic" if is_log else "logistic")
        self._own = _basis(rows.x)
        problem = self._problem(self._own)
        self._without = problem.solve()
        # A measured threshold brings the information 1/3 on a logistic location, and a censored one less.
        with np.errstate(all="ignore"):
            self._worth = min(-3 * problem(self._without.point)[2][INTERCEPT, INTERCEPT], rows.specimens)

    def p_value(self, columns: Array) -> float:
        """Of `columns` together, which have a line for each row. It is 1 if too few specimens are left to tell.

        With p coefficients of which q are tested, the statistic is multiplied by (n − p + q/2 − 1)/n. That is
        Bartlett's correction for normal regression; n is the number of measured thresholds that the rows are worth.
        """
        basis = _basis(np.column_stack([self._own, columns]))
        tested, coefficients = basis.shape[1] - self._own.shape[1], basis.shape[1] + 1
        if not (tested and self._worth > coefficients + 1):
            return 1.0
        problem = self._problem(basis)
        space = problem.space
        # The coefficients could meet so few failures exactly, and their density would then grow without bound.
        if 0 < len(problem.ends.y[problem.ends.exact]) <= coefficients + 1:
            space = space.holding(STEEPNESS, self._without.point[STEEPNESS])
        peak = problem.solve(space=space)
        gain = peak.value - self._without.value
        if self._rows.entry is not None:  # a column that goes with the entry loads would else seem to matter
            gain = search_of(problem.model).highest_loglik() - self._highest_with_entries
        statistic = 2 * gain * (1 - (coefficients - tested / 2 + 1) / self._worth)
        if not statistic > 0:
            return 1.0
        if self._is_shared_in_groups(columns):
            return _between_groups(problem, peak, statistic, tested)
        return float(special.chdtrc(tested, statistic))

    @cached_property
    def _highest_with_entries(self) -> float:
        return search_of(self._problem(self._own).model).highest_loglik()

    def _problem(self, x: Array) -> Concave:
        columns = Columns(tuple(f"x{at}" for at in range(x.shape[1])))
        return Concave(model_of(self._specification, replace(self._rows, x=x), columns)[0])

    def _is_shared_in_groups(self, columns: Array) -> bool:
        group = self._rows.group
        return group is not None and len(np.unique(np.column_stack([group, columns]), axis=0)) == len(np.unique(group))


def _basis(columns: Array) -> Array:
    """Independent centred columns that span the same."""
    centred = columns - columns.mean(axis=0)
    return linalg.orth(centred, rcond=1e-9) if centred.any() else centred[:, :0]


def _between_groups(problem: Concave, peak: Peak, statistic: float, tested: int) -> float:
    """A column that is the same within each group is judged against the scatter between groups, by an F test.

    The dispersion is the sum of the groups' squared scores over that of the specimens'.
    """
    rows, ends = problem.model.rows, problem.ends
    assert rows.group is not None
    groups = len(np.unique(rows.group))
    degrees = groups - tested - 1
    scores = np.bincount(ends.row, ends.terms(problem.standard, peak.point @ problem.slopes).first, len(rows))
    within = rows.weight @ scores**2
    if degrees < 1 or not within > 0:
        return 1.0
    dispersion = np.sum(np.bincount(rows.group, rows.weight * scores) ** 2) / within * groups / degrees
    return float(special.fdtrc(tested, degrees, statistic / tested / max(float(dispersion), 1.0)))
