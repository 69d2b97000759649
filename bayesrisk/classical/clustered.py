"""Cluster-robust errors, for specimens that share a donor or a laboratory."""

import numpy as np

from bayesrisk._types import Array
from bayesrisk.classical.estimate import Estimate
from bayesrisk.model.derivatives import derivatives
from bayesrisk.model.specification import Model


def robust_covariance(model: Model, estimate: Estimate) -> Array:
    """The sandwich estimate with groups as clusters, times G/(G − 1)."""
    rows = model.rows
    assert rows.group is not None
    sums = np.zeros((rows.groups, model.curve.size))
    np.add.at(sums, rows.group, rows.weight[:, None] * derivatives(model.curve, estimate.theta, rows).scores)
    moves = sums @ estimate.covariance
    return moves.T @ moves * len(sums) / (len(sums) - 1)
