"""Runs a plan, and says how each band did over the simulated series.

Coverage is the share of the answered series whose limits held the truth, with the binomial standard error
√(p (1 − p)/n). Bias and width are medians, since a small series can give an estimate or a limit of any size.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import Notice, unknown
from bayesrisk._lazy import cached_property
from bayesrisk._parallel import Interrupted, Runner
from bayesrisk._types import Array
from bayesrisk.analysis.json_values import FORMAT, plain, versions
from bayesrisk.analysis.options import GRADES
from bayesrisk.analysis.tables import relative_width
from bayesrisk.planning.experiment import SeriesKey, SeriesResult, run_series
from bayesrisk.planning.plan import Plan

_QUANTILES = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
_ACCEPTABLE = GRADES[:-1]


@dataclass(frozen=True, eq=False)
class Performance:
    """The `results` of the series that finished, out of the number `planned`."""

    plan: Plan
    results: Mapping[SeriesKey, SeriesResult]
    planned: int

    @property
    def interrupted(self) -> bool:
        return len(self.results) < self.planned

    @property
    def sizes(self) -> list[int]:
        return sorted({key.specimens for key in self.results})

    def series_table(self) -> pd.DataFrame:
        """A line for each series, band and risk."""
        methods = [band.value for band in self.plan.bands]
        risks = self.plan.options.risks
        lines_each = len(methods) * len(risks)
        true_loads = np.array([result.true_loads for result in self.results.values()])
        limits = np.array([result.limits for result in self.results.values()])
        return pd.DataFrame(
            {
                "specimens": np.repeat([key.specimens for key in self.results], lines_each),
                "series": np.repeat([key.number + 1 for key in self.results], lines_each),
                "method": np.tile(np.repeat(methods, len(risks)), len(self.results)),
                "risk": np.tile(risks, len(self.results) * len(methods)),
                "truth": np.repeat(true_loads, len(methods), axis=0).ravel(),
                **{name: limits[:, :, at].ravel() for at, name in enumerate(("estimate", "lower", "upper"))},
            }
        )

    @cached_property
    def table(self) -> pd.DataFrame:
        """A line for each size, band and risk."""
        lines = []
        for (size, method, risk), runs in self.series_table().groupby(["specimens", "method", "risk"], sort=False):
            lines.append({"specimens": size, "method": method, "risk": risk, **self._measures(runs)})
        return pd.DataFrame(lines).sort_values("specimens", kind="stable", ignore_index=True)

    def koch_g_values(self, size: int) -> Array:
        """Of each series of this size; NaN where it has no MLE."""
        return np.array([result.koch_g for key, result in self.results.items() if key.specimens == size])

    def koch_g_table(self) -> pd.DataFrame:
        lines = []
        for size in self.sizes:
            values = self.koch_g_values(size)
            known = values[~np.isnan(values)]
            line = {"specimens": size, "series": len(values), "no_mle": 1 - len(known) / len(values)}
            for name, share in _QUANTILES.items():
                line[name] = np.quantile(known, share) if len(known) else np.nan
            lines.append(line)
        return pd.DataFrame(lines)

    def notices(self) -> list[Notice]:
        notices = []
        if self.interrupted:
            message = f"Interrupted: this is the result of {len(self.results):,} of {self.planned:,} series."
            notices.append(Notice("interrupted", message))
        failed = sum(not result.sampler_passed for result in self.results.values())
        if failed:
            message = f"The sampler failed its checks in {failed:,} series; they are counted."
            notices.append(Notice("sampler-failed", message))
        return notices

    def specimens_needed(self, risk: float, grade: str, method: str) -> int | None:
        """The smallest simulated size from which the median band has `grade` or better."""
        for what, name, valid in (
            ("grade", grade, _ACCEPTABLE),
            ("simulated method", method, [band.value for band in self.plan.bands]),
            ("simulated risk", str(risk), [str(each) for each in self.plan.options.risks]),
        ):
            if name not in valid:
                raise unknown(what, name, valid)
        lines = self.table[(self.table["method"] == method) & (self.table["risk"] == risk)]
        good_enough = GRADES[: GRADES.index(grade) + 1]
        failing = lines.loc[~lines["grade"].isin(good_enough), "specimens"]
        enough = lines.loc[lines["specimens"] > max(failing, default=0), "specimens"]
        return int(enough.min()) if len(enough) else None

    def document(self) -> dict[str, Any]:
        plan = self.plan
        truth = {name: np.median(values) for name, values in plan.truth.curve.named(plan.truth.theta).items()}
        needed = []
        for band in plan.bands:
            for risk in plan.options.risks:
                sizes = {grade: self.specimens_needed(risk, grade, band.value) for grade in _ACCEPTABLE}
                needed.append({"method": band, "risk": risk, **sizes})
        return plain(
            {
                "format": FORMAT,
                "family": plan.specification.family,
                "truth": {
                    "family": plan.truth.curve.name,
                    "parameters": truth,
                    "posterior": len(plan.truth.theta) > 1,
                },
                "level": plan.options.level,
                "seed": plan.options.seed,
                "series": len(self.results),
                "interrupted": self.interrupted,
                "results": self.table,
                "g": self.koch_g_table(),
                "specimens_needed": needed,
                "warnings": self.notices(),
                "versions": versions(bayes=False),
            }
        )

    def _measures(self, runs: pd.DataFrame) -> dict[str, Any]:
        truth, estimate, lower, upper = (runs[name].to_numpy() for name in ("truth", "estimate", "lower", "upper"))
        answered = ~np.isnan([estimate, lower, upper]).any(axis=0)
        covered = (lower <= truth) & (truth <= upper)
        count, has_load = int(answered.sum()), answered & np.isfinite(truth)
        coverage = covered.sum() / count if count else np.nan
        # A series without an answer counts as one with an infinitely wide band.
        widths = np.nan_to_num(relative_width(estimate, lower, upper), nan=np.inf, posinf=np.inf)
        width = float(np.quantile(widths, 0.5, method="inverted_cdf"))
        return {
            "series": len(runs),
            "answered": count / len(runs),
            "bounded": float(np.mean(np.isfinite(lower) & np.isfinite(upper))),
            "coverage": coverage,
            "coverage_error": np.sqrt(coverage * (1 - coverage) / max(count, 1)),
            "coverage_overall": float(covered.mean()),
            "bias": float(np.median((estimate[has_load] - truth[has_load]) / np.abs(truth[has_load])))
            if has_load.any()
            else np.nan,
            "width": width,
            "grade": self.plan.options.grade(width),
        }


def run_plan(plan: Plan, series: int, runner: Runner) -> Performance:
    """Sizes take turns, so that after Ctrl-C each has about as many series as the others."""
    keys = [SeriesKey(size, number) for number in range(series) for size in plan.designs]
    try:
        finished = dict(enumerate(runner.map(partial(run_series, plan), keys, "Series")))
    except Interrupted as stop:
        if not stop.finished:
            raise
        finished = stop.finished
    return Performance(plan, {keys[at]: finished[at] for at in sorted(finished)}, len(keys))
