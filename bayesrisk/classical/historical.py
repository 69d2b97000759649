"""The methods that the 1984 paper compares itself with: overlap range, grouped probit, and median ranks."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk.classical.estimate import NoMaximum
from bayesrisk.classical.mle import find_peak
from bayesrisk.data.observations import loads_of
from bayesrisk.model.likelihood import loglik
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Specification, model_of

_MOST_RANKS = 100_000


class NoCurve(NamedTuple):
    """Why a method gives no curve."""

    reason: str


class NormalCurve(NamedTuple):
    mean: float
    sd: float

    def risk(self, loads: Array) -> Array:
        return special.ndtr((loads - self.mean) / self.sd)

    def loglik(self, rows: Rows) -> float:
        model = model_of(Specification("normal"), rows.without_covariates())[0]
        return float(loglik(model.curve, model.curve.theta(np.array([self.mean, np.log(self.sd)])), model.rows))


def _rank(order: Array | float, specimens: float, share: float = 0.5) -> Array:
    """A quantile of the risk at the order-th lowest threshold."""
    return special.betaincinv(order, specimens - order + 1, share)


def _in_overlap(rows: Rows) -> float:
    loads = loads_of(rows.lower, rows.upper)
    return float(rows.weight[(loads >= rows.lowest_injury) & (loads <= rows.lower.max())].sum())


def mertz_weber(rows: Rows) -> NormalCurve | NoCurve:
    """A normal curve through the ends of the overlap range, at the first and last median rank; or why none."""
    lowest, highest = rows.lowest_injury, rows.lower.max()
    if not lowest < highest:
        return NoCurve("injured and uninjured loads do not overlap")
    z = -special.ndtri(_rank(1.0, _in_overlap(rows)))
    return NormalCurve(float(lowest + highest) / 2, float((highest - lowest) / (2 * z)))


def grouped_probit(rows: Rows) -> NormalCurve | NoCurve:
    """A normal curve fitted to about √n classes of equal size, each at its mean load; or why none."""
    if not rows.is_binary:
        return NoCurve("it takes only injured and uninjured rows")
    loads, classes = loads_of(rows.lower, rows.upper), int(np.clip(np.sqrt(rows.specimens), 3, 10))
    cuts = np.quantile(loads, np.arange(1, classes) / classes, weights=rows.weight, method="inverted_cdf")
    member = np.unique(np.searchsorted(cuts, loads), return_inverse=True)[1]
    mean = (np.bincount(member, rows.weight * loads) / np.bincount(member, rows.weight))[member]
    grouped = Rows.yes_no(mean, np.isfinite(rows.upper), rows.weight)
    model = model_of(Specification("normal"), grouped)[0]
    peak = find_peak(model)
    if isinstance(peak, NoMaximum):
        return NoCurve("the classes' shares of injuries do not settle a curve")
    centre, log_sd = model.curve.natural(peak.point)
    return NormalCurve(float(centre), float(np.exp(log_sd)))


def median_ranks(rows: Rows, level: float) -> pd.DataFrame:
    """Risks and limits from rank tables.

    Exact thresholds get Johnson's ranks, adjusted for survivors. Otherwise the specimens of the overlap
    range are ranked, and placed on the Mertz–Weber curve.
    """
    if rows.specimens > _MOST_RANKS:
        raise InputError(f"Median ranks list every specimen, up to {_MOST_RANKS:,}. Use the non-parametric curve.")
    exact = rows.lower == rows.upper
    if exact.any() and np.all(exact | (rows.upper == np.inf)):
        order = np.lexsort([~exact, rows.lower])
        each = np.repeat(order, rows.weight[order].astype(int))
        specimens, remaining = float(len(each)), np.arange(len(each), 0, -1)[exact[each]]
        ranks = (specimens + 1) * (1 - np.cumprod(remaining / (remaining + 1)))
        loads = rows.lower[each][exact[each]]
    elif isinstance(curve := mertz_weber(rows), NoCurve):
        raise InputError(f"There are no median ranks: {curve.reason}. Use the posterior's limits.")
    else:
        specimens = _in_overlap(rows)
        ranks = np.arange(1.0, specimens + 1)
        loads = curve.mean + curve.sd * special.ndtri(_rank(ranks, specimens))
    shares = {"estimate": 0.5, "lower": (1 - level) / 2, "upper": (1 + level) / 2}
    return pd.DataFrame({"load": loads, "rank": ranks, **{n: _rank(ranks, specimens, s) for n, s in shares.items()}})
