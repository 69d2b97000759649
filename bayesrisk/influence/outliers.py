"""A specimen that the others cannot explain, as when a load was mistyped.

The test is a likelihood ratio: how much better all data fit if that one specimen may have a location of its own. It
needs no MLE, since one wild test can make the risk seem to fall with load. The limit is χ²(1) at 1% over the number of
specimens. Few yes/no tests can hardly reach that, so less is asked of a test whose load lies far from all others.
"""

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk.classical.estimate import Estimate, NoMaximum
from bayesrisk.classical.searches import search_of
from bayesrisk.data.observations import loads_of
from bayesrisk.model.combinations import Feature
from bayesrisk.model.likelihood import pointwise
from bayesrisk.model.specification import Model

_LEVEL = 0.01
_FEWEST_SPECIMENS, _MOST_ROWS = 8, 20_000
_CANDIDATES = 2
# A load is far if the gap to the others is this share of their whole range on g; and the limit for such a test.
_FAR, _LIMIT_IF_FAR = 0.25, 4.0


def worst_outlier(model: Model, estimate: Estimate) -> int | None:
    """Its row in the model. Other kinds of curve have too many shapes for the test, and an average is judged by one."""
    model = model.members[0] if model.has(Feature.AVERAGE) else model
    rows = model.rows
    is_plain = model.is_concave and rows.group is None
    if not is_plain or rows.specimens < _FEWEST_SPECIMENS or not 2 < len(rows) <= _MOST_ROWS:
        return None
    start = estimate.theta[: model.curve.size] if estimate.exists else None
    whole, far = search_of(model).highest_loglik(start), _far_rows(model)
    limit = special.chdtri(1, _LEVEL / rows.specimens)
    excess = {
        row: 2 * (_apart(model, row, start) - whole) * _small_sample_factor(model, row)
        - (_LIMIT_IF_FAR if row in far else limit)
        for row in {*far, *_least_likely(model, start)}
    }
    worst = max(excess, key=excess.__getitem__, default=None)
    return worst if worst is not None and excess[worst] > 0 else None


def _far_rows(model: Model) -> list[int]:
    """A single yes/no survivor above all other loads, or injury below them."""
    rows = model.rows
    g = model.curve.axis.g(loads_of(rows.lower, rows.upper))
    order = np.flatnonzero(np.isfinite(g))[np.argsort(g[np.isfinite(g)])]
    found = []
    for rising, is_surprise in ((order, rows.upper == np.inf), (order[::-1], rows.lower == -np.inf)):
        last, others = int(rising[-1]), g[rising[:-1]]
        is_far = len(others) > 1 and abs(g[last] - others[-1]) > _FAR * np.ptp(others)
        if is_far and is_surprise[last] and rows.weight[last] == 1:
            found.append(last)
    return found


def _least_likely(model: Model, theta: Array | None) -> list[int]:
    """The rows that lie furthest out in either tail of the fitted curve."""
    if theta is None:
        return []
    rows = model.rows
    thresholds = model.curve.at(theta, rows.x)
    with np.errstate(all="ignore"):
        tail = np.fmin(thresholds.log_survival(rows.lower), thresholds.log_risk(rows.upper))
    return np.argsort(tail)[:_CANDIDATES].tolist()


def _apart(model: Model, row: int, start: Array | None) -> float:
    """The highest log-likelihood if one specimen of the row has its own location. A yes/no one is then certain."""
    search, own = search_of(model.with_rows(model.rows.less(row))), model.rows.take(slice(row, row + 1))
    if own.is_binary:
        return search.highest_loglik(start)
    peak = search.maximum(start)
    if isinstance(peak, NoMaximum):
        return -np.inf
    curve = model.single
    expected = curve.first_at(peak.point, own.x)
    to_its_threshold = curve.axis.standardise(own.upper) - expected.y(0.5)
    offsets = curve.axis.spread * (to_its_threshold + expected.factor * np.linspace(-4, 2, 31)[:, None, None])
    return peak.value + float(pointwise(curve, np.tile(peak.point, (len(offsets), 1)), own, offsets).max())


def _small_sample_factor(model: Model, row: int) -> float:
    """Bartlett's correction, as for a normal sample of the measured specimens."""
    rows = model.rows
    measured = rows.weight[np.isfinite(rows.lower) & np.isfinite(rows.upper)].sum()
    if rows.take(slice(row, row + 1)).is_binary:
        return 1.0
    return max(measured - model.free - 0.5, 0.5) / measured
