"""The likelihood, on the user's load axis and without binomial coefficients. NumPy and PyMC both use this one."""

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.data.observations import INTERVAL
from bayesrisk.model.curves import Collection, Curve, Effects, SingleCurve
from bayesrisk.model.curves.single import Local
from bayesrisk.model.operations import NUMPY, Operations
from bayesrisk.model.rows import Rows, Tests


def log_likelihood(curve: SingleCurve, local: Local, tests: Tests, xp: Operations = NUMPY) -> Tensor:
    """Of one specimen of each row."""
    thresholds = curve.observed(curve.of_families(local, tests.grade, xp), local, tests.entry, xp)
    return thresholds.log_chance(curve.bounds(local, tests, xp))


def pointwise(curve: Curve, theta: Array, rows: Rows, offsets: Array | None = None) -> Array:
    """The same at θ. `offsets` are those of `Effects`. Rows are taken kind by kind, which spares the other branches."""
    if isinstance(curve, Collection):

        def of_member(at: int, own: Array, effects: Effects) -> Array:
            own_offsets = None if effects.offsets is None else effects.offsets[..., curve.bears_on(at, rows)]
            return pointwise(curve.members[at], own, curve.rows_of(at, rows), own_offsets)

        return curve.pointwise(theta, Effects(offsets), rows, of_member)
    values, tests = np.empty((*theta.shape[:-1], len(rows))), rows.tests
    for kind in np.flatnonzero(np.bincount(tests.kind)).tolist():
        at = np.flatnonzero(tests.kind == kind)
        own = Tests(*(None if each is None else each[at] for each in tests))
        local = curve.local(theta, rows.x[at], None if offsets is None else offsets[..., at])
        values[..., at] = log_likelihood(
            curve, local, own._replace(kind=kind, start=own.start if kind == INTERVAL else None)
        )
    return values


def loglik(curve: Curve, theta: Array, rows: Rows) -> Array:
    """Of all specimens."""
    return pointwise(curve, theta, rows) @ rows.weight
