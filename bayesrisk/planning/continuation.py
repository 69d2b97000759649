"""How many more yes/no tests it takes until a band is narrow enough.

**By the posterior**, the series is continued many times. Each continuation takes one of its curves as the truth, tests
where `next_load` would, and weights the curves by each outcome, until the weighted band is narrow enough. The priors
stay as they are today. Once too few curves carry the weight, the rest follows from the width's fall as 1/√tests.

**By Wald's method**, the MLE is the truth. n tests at the load of the risk itself add n·I to the precision of that
load's g, where I is the information of one such test.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.tables import relative_width
from bayesrisk.bayes.draws import Draws, band_shares

SERIES = 200
MOST_TESTS = 300
_CURVES, _CANDIDATES = 4000, 31
# The effective number of curves from which a band is still read.
_FEWEST_CURVES = 50


@dataclass(frozen=True, eq=False)
class Continuations:
    """Equally weighted curves, in the order of their `loads` at the risk that is aimed at.

    `chances` is (curve, candidate): that of an injury in a test at each of the `candidates`, which are on g.
    `tested` has the lowest and the highest g that were tested so far.
    """

    loads: Array
    g_loads: Array
    repeats: Array
    candidates: Array
    chances: Array
    tested: tuple[float, float]
    level: float

    @classmethod
    def of(cls, analysis: Analysis, risk: float, x: Array) -> "Continuations":
        draws, repeats = _resampled(analysis.posterior.curves)
        loads, g_loads = draws.load(x, np.array([risk]))[:, 0], draws.finite_g_load(x, np.array([risk]))[:, 0]
        # Wherever the load may turn out to lie, some candidates are near it; and some near the curve's middle.
        shares = special.ndtr(np.linspace(-2.5, 2.5, _CANDIDATES))
        middles = draws.finite_g_load(x, np.array([analysis.ceiling / 2]))
        axis = draws.curve.axis
        tested = axis.g(np.unique([analysis.model.rows.lower, analysis.model.rows.upper]))
        tested = tested[np.isfinite(tested)]
        candidates = np.unique([*draws.quantiles(g_loads[:, None], shares), *draws.quantiles(middles, shares[::3])])
        with np.errstate(all="ignore"):
            chances = np.nan_to_num(draws.chance_of_injury(x, axis.load(candidates)))
        order = np.argsort(loads)
        ends = (tested.min(), tested.max()) if len(tested) else (0.0, 0.0)
        return cls(
            loads[order], g_loads[order], repeats[order], candidates, chances[order], ends, analysis.options.level
        )

    def tests_needed(self, target: float, specimens: float, rng: np.random.Generator) -> Array:
        """In each continuation. `specimens` have been tested so far. It is infinite where the band stays unbounded."""
        passed = np.cumsum(self.repeats)
        truths = np.searchsorted(passed, (np.arange(SERIES) + 0.5) / SERIES * passed[-1])
        weights = np.tile(self.repeats / passed[-1], (SERIES, 1))
        reach = np.tile(self.tested, (SERIES, 1))
        running, needed = np.arange(SERIES), np.zeros(SERIES)
        for done in range(1, MOST_TESTS + 1):
            chosen = self._next_tests(weights, reach)
            is_injured = rng.random(len(running)) < self.chances[truths[running], chosen]
            chances = self.chances.T[chosen]
            weights *= np.where(is_injured[:, None], chances, 1 - chances)
            weights /= weights.sum(axis=1, keepdims=True)
            loads = self.candidates[chosen]
            reach = np.column_stack([np.minimum(reach[:, 0], loads), np.maximum(reach[:, 1], loads)])

            widths = relative_width(*self.loads[_places(weights, band_shares(self.level))])
            widths = np.where(np.isnan(widths), np.inf, widths)
            is_spent = (1 / (weights**2 @ (1 / self.repeats)) < _FEWEST_CURVES) | (done == MOST_TESTS)
            is_over = (widths <= target) | is_spent
            shortfall = np.maximum(_spread(widths[is_over]) / _spread(target), 1.0)
            needed[running[is_over]] = np.ceil((specimens + done) * shortfall**2 - specimens)
            running, weights, reach = running[~is_over], weights[~is_over], reach[~is_over]
            if not len(running):
                break
        return needed

    def _next_tests(self, weights: Array, reach: Array) -> Array:
        """For each continuation, the candidate that `next_load` would choose: see `expected_narrowing`."""
        low, high = self.g_loads[_places(weights, [0.025, 0.975])]
        weighted = weights * np.clip(self.g_loads, low[:, None], high[:, None])
        chance = weights @ self.chances
        covariance = weighted @ self.chances - weighted.sum(axis=1, keepdims=True) * chance
        gain = covariance**2 / np.maximum(chance * (1 - chance), 1e-12)
        margin = np.diff(reach) / 2
        is_near = (self.candidates >= reach[:, :1] - margin) & (self.candidates <= reach[:, 1:] + margin)
        is_open = is_near & (np.minimum(chance, 1 - chance) > 0.01)
        return np.where(is_open | ~is_open.any(axis=1, keepdims=True), gain, -1.0).argmax(axis=1)


def _resampled(curves: Draws) -> tuple[Draws, Array]:
    """The distinct curves of a systematic sample, and how often each is in it."""
    places = np.searchsorted(np.cumsum(curves.probabilities), (np.arange(_CURVES) + 0.5) / _CURVES)
    used, repeats = np.unique(np.minimum(places, len(curves.theta) - 1), return_counts=True)
    sd = None if curves.group_sd is None else curves.group_sd[used]
    return Draws(curves.curve, curves.theta[used], sd, weights=repeats / _CURVES), repeats


def _places(weights: Array, shares: list[float]) -> Array:
    """Of the quantiles among the sorted curves: (share, continuation)."""
    passed = np.cumsum(weights, axis=1)
    return np.minimum([np.searchsorted(own, shares) for own in passed], weights.shape[1] - 1).T


def _spread(width: Array | float) -> Array:
    """Half the distance between the logarithms of limits that have this relative width, if they are symmetric."""
    return np.arcsinh(width / 2)


def wald_tests_needed(analysis: Analysis, risk: float, x: Array, limits: Array, target: float) -> float:
    """`limits` are today's Wald estimate and limits of the load. NaN where there are none."""
    curve, theta = analysis.model.curve, analysis.estimate.theta
    centre, lower, upper = curve.axis.g(limits)
    if not np.isfinite([centre, lower, upper]).all() or limits[0] <= 0:
        return np.nan
    wanted = _spread(target) if curve.axis.log else target * limits[0] / 2
    step = 1e-5 * curve.axis.spread
    below, chance, above = curve.as_tested(theta, x).risk(curve.axis.load(centre + step * np.array([-1, 0, 1])))
    information = ((above - below) / (2 * step)) ** 2 / (chance * (1 - chance))
    z = special.ndtri((1 + analysis.options.level) / 2)
    return float(np.ceil(max((z / wanted) ** 2 - (2 * z / (upper - lower)) ** 2, 0.0) / information))
