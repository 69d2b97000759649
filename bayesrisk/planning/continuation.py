"""How many more yes/no tests it takes until a band is narrow enough.

**By the posterior**, the series is continued many times. Each continuation takes one of its curves as the truth, tests
where `next_load` would, and weights the curves by each outcome, until the weighted band is narrow enough. The priors
stay as they are today. Once too few curves carry the weight, or the tests are many, the rest is counted as by Wald.

**By Wald's method**, n tests at the load of the risk itself add n·I to the precision of that load's g, where I is the
information of one such test under the truth. The classical number takes the MLE for that.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.tables import relative_width
from bayesrisk.bayes.draws import Draws, band_shares

SERIES = 200
MOST_TESTS = 150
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

    def tests_needed(self, target: float, rng: np.random.Generator) -> Array:
        """In each continuation. It is infinite where the band stays unbounded."""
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

            places = _places(weights, band_shares(self.level))
            is_narrow = relative_width(*self.loads[places]) <= target
            is_spent = (1 / (weights**2 @ (1 / self.repeats)) < _FEWEST_CURVES) | (done == MOST_TESTS)
            is_cut, is_over = is_spent & ~is_narrow, is_spent | is_narrow
            needed[running[is_over]] = done
            needed[running[is_cut]] += self._rest(truths[running[is_cut]], places[:, is_cut], target)
            running, weights, reach = running[~is_over], weights[~is_over], reach[~is_over]
            if not len(running):
                break
        return needed

    def _rest(self, truths: Array, places: Array, target: float) -> Array:
        """The tests that continuations still need, whose estimates and limits are the curves at these places."""
        above = np.clip(np.searchsorted(self.candidates, self.g_loads[truths]), 1, len(self.candidates) - 1)
        around = np.array([above - 1, above])
        information = _information(self.candidates[around], self.chances[truths, around])
        _, lower, upper = self.g_loads[places]
        width = relative_width(*self.loads[places])
        with np.errstate(all="ignore"):
            wanted = (upper - lower) / 2 * _spread(target) / _spread(width)
            tests = _tests_between((upper - lower) / 2, wanted, information, self.level)
        return np.where(np.isnan(tests), np.inf, tests)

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
    around = centre + 1e-5 * curve.axis.spread * np.array([-1, 1])
    information = _information(around, curve.as_tested(theta, x).risk(curve.axis.load(around)))
    return float(_tests_between((upper - lower) / 2, wanted, information, analysis.options.level))


def _information(g_loads: Array, chances: Array) -> Array:
    """Of one yes/no test on a shift of the curve along g, from the chances of injury at two loads around it."""
    slope, chance = (chances[1] - chances[0]) / (g_loads[1] - g_loads[0]), chances.mean(axis=0)
    return slope**2 / np.maximum(chance * (1 - chance), 1e-300)


def _tests_between(half_width: Array, wanted: Array | float, information: Array, level: float) -> Array:
    """That narrow a normal band from one half-width on g to another."""
    z = special.ndtri((1 + level) / 2)
    return np.ceil(np.maximum((z / wanted) ** 2 - (z / half_width) ** 2, 0.0) / information)
