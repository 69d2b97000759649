"""An earlier study's rows, as part of a prior."""

from dataclasses import dataclass, replace

import numpy as np

from bayesrisk._types import Array
from bayesrisk.model.curves import Curve
from bayesrisk.model.rows import Rows


@dataclass(frozen=True, eq=False)
class EarlierStudy:
    """Each row's likelihood is raised to its `share`. With groups, each group's is, and its rows have one share.

    The covariates of `rows` are model columns in the user's units, and its groups are numbered among themselves.
    """

    rows: Rows
    share: Array

    def discounted(self, curve: Curve) -> Rows:
        """The rows as `curve` takes them, each weighted by its share."""
        return replace(self.rows, weight=self.rows.weight * self.share, x=curve.columns.standardise(self.rows.x))

    @property
    def has_discounted_groups(self) -> bool:
        """Whether its groups' effects must be integrated out before the discount applies."""
        return self.rows.group is not None and bool(np.any(self.share < 1))

    def edges(self) -> tuple[Array, Array]:
        """Weights of the rows whose lower, and whose upper, bounds mark where each group's outcomes change.

        They are its measured rows, or else its highest survivors and its lowest injuries. Each group's sum to 1 or 0.
        """
        rows, group = self.rows, self.rows.group
        assert group is not None
        is_measured = np.isfinite(rows.lower) & np.isfinite(rows.upper) & (rows.lower != 0)
        has_measured, found = np.bincount(group, is_measured)[group] > 0, []
        for bounds in (rows.lower, -rows.upper):
            innermost = np.full(rows.groups, -np.inf)
            np.maximum.at(innermost, group, bounds)
            weights = rows.weight * np.where(
                has_measured, is_measured, np.isfinite(bounds) & (bounds == innermost[group])
            )
            found.append(weights / np.maximum(np.bincount(group, weights)[group], 1e-300))
        return found[0], found[1]
