"""An earlier study's rows, as part of a prior."""

from dataclasses import dataclass, replace

from bayesrisk._types import Array
from bayesrisk.model.curves import Curve
from bayesrisk.model.rows import Rows


@dataclass(frozen=True, eq=False)
class EarlierStudy:
    """Each row's likelihood is raised to its `share`.

    The covariates of `rows` are model columns in the user's units, and its groups are numbered among themselves.
    """

    rows: Rows
    share: Array

    def discounted(self, curve: Curve) -> Rows:
        """The rows as `curve` takes them, each weighted by its share."""
        return replace(self.rows, weight=self.rows.weight * self.share, x=curve.standardise(self.rows.x))
