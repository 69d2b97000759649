"""The load to test next.

It is where one more yes/no test is expected to remove most of the posterior variance of g(load) at a risk. If it
removes the share v, the standard deviation narrows by 1 − √(1 − v).

That g(load) is first clipped to its central 95%. Else a few all but flat curves, whose loads lie decades away,
make up most of the variance, and the advice is to test out there for the slight chance of ruling them out.
"""

from typing import TypedDict

import numpy as np
import pandas as pd

from bayesrisk._types import Array
from bayesrisk._words import number
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.bayes.checks import expected_narrowing
from bayesrisk.bayes.draws import Draws

_CANDIDATES = 201
_ROUGH_DRAWS = 2001
# A test whose outcome is this certain is not proposed unasked.
_FOREGONE = 0.05


class NextLoad(TypedDict):
    risk: float
    load: float
    chance_of_injury: float
    narrowing: float
    extrapolated: bool
    caution: str | None
    candidates: pd.DataFrame


def next_load(analysis: Analysis, risk: float, x: Array, loads: Array | None) -> NextLoad:
    """The best of `loads`; by default of loads across the curve, and near those that were tested."""
    draws = analysis.posterior.curves
    if loads is None:
        loads = _candidates(analysis, draws, risk, x)
    analysis.check_reaches(risk)
    risks = draws.chance_of_injury(x, loads)
    chance = draws.mean(risks)
    removed = expected_narrowing(draws, draws.finite_g_load(x, np.array([risk]))[:, 0], risks)
    narrowing = 1 - np.sqrt(1 - np.minimum(removed, 1.0))
    best = int(narrowing.argmax())
    is_outside = bool(analysis.is_extrapolated(loads[best]))
    return NextLoad(
        risk=risk,
        load=float(loads[best]),
        chance_of_injury=float(chance[best]),
        narrowing=float(narrowing[best]),
        extrapolated=is_outside,
        caution=_caution(analysis, loads[best]) if is_outside else None,
        candidates=pd.DataFrame({"load": loads, "chance_of_injury": chance, "narrowing": narrowing}),
    )


def rough_next_load(analysis: Analysis, risk: float) -> float:
    """The same advice at little cost, and also for a classical fit, whose normal approximation stands in."""
    if analysis.has_posterior:
        draws = analysis.posterior.draws
        draws = draws.thinned(len(draws.theta) // _ROUGH_DRAWS + 1)
    else:
        estimate, rng = analysis.estimate, np.random.default_rng(0)
        theta = rng.multivariate_normal(estimate.theta, estimate.covariance, _ROUGH_DRAWS, check_valid="ignore")
        draws = Draws(analysis.model.curve, np.clip(theta, estimate.theta - 5, estimate.theta + 5))
    x = analysis.x_at()
    loads = _candidates(analysis, draws, risk, x)[::5]
    with np.errstate(all="ignore"):
        removed = expected_narrowing(
            draws, draws.finite_g_load(x, np.array([risk]))[:, 0], draws.chance_of_injury(x, loads)
        )
    return float(loads[np.nan_to_num(removed).argmax()])


def _candidates(analysis: Analysis, draws: Draws, risk: float, x: Array) -> Array:
    """Where the outcome is open, but no further from the tested loads than half of their own range on g.

    If the curve lies wholly beyond that, as at covariate values far from those tested, it is followed there.
    """
    axis = analysis.model.curve.axis
    ends = np.array([min(_FOREGONE, risk / 2), max(1 - _FOREGONE, (1 + risk) / 2)]) * analysis.ceiling
    low, high = draws.quantiles(draws.finite_g_load(x, ends), [0.5])[0]
    tested = axis.g(np.unique([analysis.model.rows.lower, analysis.model.rows.upper]))
    tested = tested[np.isfinite(tested)]
    if len(tested) > 1:
        margin = np.ptp(tested) / 2
        near = max(low, tested.min() - margin), min(high, tested.max() + margin)
        if near[0] < near[1]:
            low, high = near
    return axis.load(np.linspace(low, high, _CANDIDATES))


def _caution(analysis: Analysis, load: float) -> str:
    low, high = analysis.tested_range
    return (
        f"The advised load, {number(load, 3)}, lies outside those tested, {number(low)} to {number(high)}, so it rests "
        "on the family's tail and on the prior."
    )
