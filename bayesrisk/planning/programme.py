"""A test series that is still running: whether its band is narrow enough to stop, or how many more tests it takes."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError, Notice, note
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk._words import counted, number, percent
from bayesrisk.analysis.json_values import FORMAT, plain
from bayesrisk.analysis.notices import gravest_first
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.prediction import lasting_warnings
from bayesrisk.analysis.tables import load_limits, relative_width
from bayesrisk.model.covariates import Point, describe_point
from bayesrisk.model.methods import Band
from bayesrisk.planning.continuation import Continuations, wald_tests_needed
from bayesrisk.planning.history import history
from bayesrisk.studies.trust import beyond_the_covariates, fits_doubts

# Of the continuations, this share needs a number of tests within the range that is given.
_RANGE = 0.8


@dataclass(frozen=True, eq=False)
class RunningSeries:
    """Its aim is a band of the load at `risk` whose (upper − lower)/estimate is at most `target_width`.

    `at` has the values of the covariates that `x` stands for.
    """

    analysis: Analysis
    risk: float
    x: Array
    target_width: float
    at: Point = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.analysis.check_reaches(self.risk)
        if not self.limits[0] > 0:
            raise InputError(
                f"The load at {percent(self.risk)} risk is estimated at 0 or less, so its band has no relative width. "
                "Aim at a higher risk, or use a family that starts at 0."
            )

    def _limits(self, band: Band) -> Array:
        return load_limits(self.analysis, band, np.array([self.risk]), self.x, self.analysis.options.level)[:, 0]

    @property
    def _classical_bands(self) -> list[Band]:
        analysis = self.analysis
        return [band for band in (Band.WALD, Band.PROFILE) if analysis.has_mle and not analysis.bands.why_invalid(band)]

    @cached_property
    def limits(self) -> Array:
        """The posterior's estimate of the load, and its limits."""
        return self._limits(Band.POSTERIOR)

    @property
    def width(self) -> float:
        return float(relative_width(*self.limits))

    @property
    def is_narrow_enough(self) -> bool:
        return self.width <= self.target_width

    @property
    def can_stop(self) -> bool:
        return self.is_narrow_enough and not fits_doubts(self.analysis, Band.POSTERIOR)

    @cached_property
    def needed(self) -> Array:
        """The median number of further tests, and the ends of their range."""
        if self.is_narrow_enough:
            return np.zeros(3)
        analysis = self.analysis
        series = Continuations.of(analysis, self.risk, self.x)
        tests = series.tests_needed(self.target_width, np.random.default_rng(analysis.options.seed))
        return np.quantile(tests, [0.5, (1 - _RANGE) / 2, (1 + _RANGE) / 2], method="inverted_cdf")

    @cached_property
    def table(self) -> pd.DataFrame:
        lines = []
        for band in [*self._classical_bands, Band.POSTERIOR]:
            limits, needed = self._limits(band), np.full(3, np.nan)
            if band is Band.POSTERIOR:
                needed = self.needed
            elif band is Band.WALD:
                needed[0] = wald_tests_needed(self.analysis, self.risk, self.x, limits, self.target_width)
            lines.append((band.value, *limits, float(relative_width(*limits)), *needed))
        columns = ["method", "estimate", "lower", "upper", "width", "remaining", "remaining_lower", "remaining_upper"]
        return pd.DataFrame(lines, columns=columns)

    @cached_property
    def history(self) -> pd.DataFrame:
        return history(self.analysis, self.risk, self.x, next(reversed(self._classical_bands), None))

    def answer(self) -> str:
        where = f" for {describe_point(self.at)}" if self.at else ""
        about = f"the credible band{where} at {percent(self.risk)} risk has a relative width of {number(self.width, 3)}"
        target = f"the target of {number(self.target_width)}"
        if self.can_stop:
            return f"You can stop: {about}, within {target}."
        if self.is_narrow_enough:
            return f"Do not stop before the fit's cautions are dealt with, though {about}, within {target}."
        median, fewest, most = self.needed
        if median == np.inf:
            return f"Go on: {about}, and further tests are unlikely to bring it to {target}."
        span = f"{fewest:,.0f} to {most:,.0f}" if most < np.inf else f"{fewest:,.0f} or more"
        return (
            f"Go on: {about}. To reach {target} takes about {counted(median, 'more yes/no test')} at the advised "
            f"loads ({span}, in {percent(_RANGE)} of the ways that the series may go)."
        )

    def own_notices(self) -> Iterator[Notice]:
        """Those that the fit does not have already."""
        if not self.is_narrow_enough and not self.analysis.model.rows.is_binary:
            yield note(
                "remaining-yes-no",
                "The further tests are counted as yes/no tests. Tests that measure thresholds, as some in the table "
                "do, would need fewer: plan those with `simulate --from`.",
            )

    def notices(self) -> list[Notice]:
        analysis = self.analysis
        return gravest_first(
            [*lasting_warnings(analysis), *beyond_the_covariates(analysis, self.at), *self.own_notices()]
        )

    def summary(self) -> dict[str, Any]:
        """The keys that a fit's document gains."""
        programme = {"risk": self.risk, "target_width": self.target_width, "stop": self.can_stop, "bands": self.table}
        median = self.needed[0]
        return plain({"remaining": int(median) if median < np.inf else None, "programme": programme})

    def document(self) -> dict[str, Any]:
        answer = {"method": Band.POSTERIOR, "text": self.answer()}
        head = {
            "format": FORMAT,
            "family": self.analysis.family,
            "answer": answer,
            "level": self.analysis.options.level,
        }
        return plain(head | self.summary() | {"warnings": self.notices()})
