"""The number of failures to come among units that still run (Escobar and Meeker 1999).

Under one curve, each unit fails within the horizon with its own chance, 1 − S(age + horizon)/S(age). The limits are
those of the number that then fails, over many runs that each take another curve. So they hold both the doubt about the
curve and chance.

- The posterior's runs take its curves.
- The MLE's runs move the logits of all chances alike, so that the expected number has its Wald limits: those of the
  logit of the share that fails. Runs on the MLE alone would leave out the doubt about the curve.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special
from scipy.optimize import brentq

from bayesrisk import _limits
from bayesrisk._errors import InputError, Notice, note
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk._words import counted, listed, number, percent
from bayesrisk.analysis.document import reported_warnings
from bayesrisk.analysis.json_values import FORMAT, plain
from bayesrisk.analysis.notices import gravest_first
from bayesrisk.analysis.notices.advice import doubts_of, is_doubted
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.prediction import Cases
from bayesrisk.bayes.draws import Draws
from bayesrisk.classical.bands import Bands
from bayesrisk.model import combinations
from bayesrisk.model.combinations import Feature
from bayesrisk.model.curves import Curve, Effects
from bayesrisk.model.methods import Band, Estimator
from bayesrisk.model.parameters import Link
from bayesrisk.model.remaining import remaining
from bayesrisk.model.rows import Rows
from bayesrisk.studies.trust import inherited_warnings, with_distrust

# With the most runs, a tail of 2.5% is found to ± 0.08 points. Runs × distinct rows are kept near the work, if the
# fewest runs allow it.
_MOST_RUNS, _FEWEST_RUNS, _WORK = 40_000, 2_000, 20_000_000
_CELLS_AT_ONCE = 2_000_000
# A logit that has moved this far is that of a certainty.
_FURTHEST_SHIFT = 800.0


def running_units(rows: Rows) -> Rows:
    """The table's survivors. Each one's age is its lower bound."""
    units = rows.take(rows.upper == np.inf)
    if not len(units):
        raise InputError(
            "No specimen of the table has survived, so none is left to fail. For other units, save the fit and give "
            "their ages to `predict --forecast`."
        )
    return units


def units_of(cases: Cases) -> Rows:
    """Those of another fleet, whose loads are their ages."""
    return Rows(lower=cases.loads, upper=np.full(len(cases.loads), np.inf), weight=cases.weight, x=cases.x).merged()[0]


def runs_for(units: Rows) -> int:
    if len(units) > _limits.FORECAST_ROWS:
        raise InputError(
            f"A forecast takes up to {_limits.FORECAST_ROWS:,} distinct rows of units. Round their ages and "
            "covariates, so that equal rows merge."
        )
    return int(np.clip(_WORK // len(units), _FEWEST_RUNS, _MOST_RUNS))


def _batches(units: Rows, runs: int) -> Iterator[tuple[slice, Rows]]:
    size = max(1, _CELLS_AT_ONCE // runs)
    for start in range(0, len(units), size):
        yield slice(start, start + size), units.take(slice(start, start + size))


def _limits_of(failures: Array, level: float) -> Array:
    """Whole numbers that each leave out no more than their tail."""
    return np.quantile(failures, [(1 - level) / 2, (1 + level) / 2], method="inverted_cdf")


def posterior_forecast(draws: Draws, units: Rows, horizon: float, level: float, runs: int, seed: int) -> Array:
    """The expected number and its limits. A unit of a tested group has that group's effect."""
    rng = np.random.default_rng(seed)
    places = np.searchsorted(np.cumsum(draws.probabilities), (np.arange(runs) + 0.5) / runs)
    used, of_run = np.unique(np.minimum(places, len(draws.theta) - 1), return_inverse=True)
    curves = Draws(draws.curve, draws.theta[used], effects=None if draws.effects is None else draws.effects[used])
    failures, expected = np.zeros(runs), 0.0
    for _, some in _batches(units, runs):
        lives = remaining(curves.curve, curves.theta, some.x, some.lower, Effects(curves.offsets(some)))
        chances = lives.risk(np.full(len(some), horizon))[of_run]
        failures += rng.binomial(some.weight.astype(np.int64), chances).sum(axis=1)
        expected += chances.mean(axis=0) @ some.weight
    return np.array([expected, *_limits_of(failures, level)])


def _chances(curve: Curve, theta: Array, units: Rows, horizon: float) -> Array:
    return remaining(curve, theta, units.x, units.lower).risk(np.full(len(units), horizon))


def mle_forecast(bands: Bands, units: Rows, horizon: float, level: float, runs: int, seed: int) -> Array:
    """The expected number and its limits, which are NaN where `why_no_mle_limits` gives a reason."""
    chances, shares = _chances(bands.model.curve, bands.estimate.theta, units, horizon), units.weight / units.specimens
    found = np.array([chances @ units.weight, np.nan, np.nan])
    if why_no_mle_limits(bands) or not 0 < chances @ shares < 1:
        return found

    def share_failing(curve: Curve, theta: Array) -> Array:
        return (_chances(curve, theta, units, horizon) @ shares)[..., None]

    ends = bands.wald_limits(share_failing, Link.LOGIT, level)[1:, 0]
    if np.isnan(ends).any():
        return found
    logits = special.logit(np.clip(chances, 1e-300, 1 - 1e-16))
    down, up = (_shift_to(end, logits, shares) for end in ends)
    z = special.ndtri((np.arange(runs) + 0.5) / runs) / special.ndtri((1 + level) / 2)
    shifts, failures, rng = np.abs(z) * np.where(z < 0, down, up), np.zeros(runs), np.random.default_rng(seed)
    for place, some in _batches(units, runs):
        moved = special.expit(logits[place] + shifts[:, None])
        failures += rng.binomial(some.weight.astype(np.int64), moved).sum(axis=1)
    found[1:] = _limits_of(failures, level)
    return found


def _shift_to(share: float, logits: Array, shares: Array) -> float:
    """What must be added to every logit, for this share of the units to be expected to fail."""

    def excess(shift: float) -> float:
        return float(special.expit(logits + shift) @ shares) - share

    if excess(_FURTHEST_SHIFT) <= 0:
        return _FURTHEST_SHIFT
    return brentq(excess, -_FURTHEST_SHIFT, _FURTHEST_SHIFT)


def why_no_mle_limits(bands: Bands) -> str | None:
    return bands.model.why_not(Feature.FORECAST_LIMITS) or bands.why_invalid(Band.WALD)


@dataclass(frozen=True, eq=False)
class FleetForecast:
    """`about_the_fleet` are the notices on another fleet's table; it is None for the fit's own survivors."""

    analysis: Analysis
    units: Rows
    horizons: Array
    level: float
    about_the_fleet: Sequence[Notice] | None = None

    def __post_init__(self) -> None:
        more = [] if self.about_the_fleet is None else [Feature.OTHER_FLEET]
        combinations.check(self.analysis.model.features, Feature.FORECAST, *more)

    def lines(self, horizons: Array, runs: int) -> pd.DataFrame:
        analysis, lines = self.analysis, []
        for horizon in horizons.tolist():
            for estimator in analysis.estimators:
                asked = self.units, horizon, self.level, runs, analysis.options.seed
                if estimator is Estimator.MLE:
                    numbers = mle_forecast(analysis.bands, *asked)
                else:  # only the chains hold the groups' effects
                    posterior = analysis.posterior
                    numbers = posterior_forecast(posterior.draws if analysis.setup.groups else posterior.curves, *asked)
                lines.append((horizon, estimator.value, *numbers))
        return pd.DataFrame(lines, columns=["horizon", "method", "expected", "lower", "upper"])

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.lines(self.horizons, runs_for(self.units))

    @cached_property
    def _judging(self) -> list[Notice]:
        """That Wald's limits of loads are rough is no ground: the forecast's keep their level from two failures on."""
        return [notice for notice in reported_warnings(self.analysis) if notice.code != "wald-rough"]

    @property
    def _band(self) -> Band:
        """The one behind the recommended lines: the posterior's, unless a warning doubts it and not Wald's."""
        analysis, notices = self.analysis, self._judging
        has_wald = analysis.has_mle and not why_no_mle_limits(analysis.bands) and not is_doubted(Band.WALD, notices)
        if analysis.has_posterior and not (has_wald and is_doubted(Band.POSTERIOR, notices)):
            return Band.POSTERIOR
        return Band.WALD

    @property
    def method(self) -> Estimator:
        return Estimator.POSTERIOR if self._band.is_credible else Estimator.MLE

    @property
    def doubts(self) -> list[Notice]:
        return doubts_of(self._band, self._judging)

    def sentence(self) -> str:
        parts: list[str] = []
        for line in self.table[self.table["method"] == self.method].itertuples():
            name = "" if parts else f"{percent(self.level)} prediction limits: "
            span = "" if np.isnan(line.lower) else f" ({name}{line.lower:,.0f} to {line.upper:,.0f})"
            expected = number(line.expected, 2 if line.expected < 10 else 3)
            further = self.analysis.words.difference(line.horizon)
            parts.append(f"{expected}{'' if parts else ' to fail'} within a further {further}{span}")
        whose = "posterior" if self.method is Estimator.POSTERIOR else "MLE"
        units = counted(self.units.specimens, "survivor")
        return f"Of {units}, if all stay in use, the {whose} expects {listed(parts, len(parts))}."

    def answer(self) -> str:
        return with_distrust(self.sentence(), self.doubts)

    def own_notices(self) -> Iterator[Notice]:
        """Those that the fit does not have already."""
        analysis, units = self.analysis, self.units
        yield from self.about_the_fleet or ()
        if analysis.has_mle and (why := why_no_mle_limits(analysis.bands)):
            yield note("band-not-valid", f"The MLE's forecast has no limits: {why}.", not analysis.has_posterior)
        highest, horizon = analysis.tested_range[1], self.horizons.max()
        if beyond := units.weight @ (units.lower + horizon > highest):
            yield note(
                "extrapolated",
                f"Within {number(horizon)} more, {counted(beyond, 'survivor')} would go beyond the tested loads, "
                f"which end at {number(highest)}. There the forecast rests on the family's tail, and foresees no new "
                "way to fail.",
            )
        if analysis.data.counts["injured"] and self.about_the_fleet is None:
            yield note(
                "forecast-of-tests",
                "The table holds yes/no tests. Its forecast is of the uninjured specimens, if each were tested again "
                "at its own load plus the horizon, and the first test had done it no harm.",
            )

    def notices(self) -> list[Notice]:
        own = map(self.analysis.words.notice, self.own_notices())
        return gravest_first([*inherited_warnings(self.analysis, self.doubts), *own])

    def document(self) -> dict[str, Any]:
        analysis = self.analysis
        return plain(
            {
                "format": FORMAT,
                "family": analysis.family,
                "answer": {"method": self.method, "trusted": not self.doubts, "text": self.answer()},
                "level": self.level,
                "survivors": int(self.units.specimens),
                "forecast": self.table,
                "warnings": self.notices(),
            }
        )
