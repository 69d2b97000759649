"""`Simulation`: how each band did over the simulated series."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import Notice, unknown
from bayesrisk._types import Array
from bayesrisk.analysis.document import FORMAT, versions
from bayesrisk.analysis.options import GRADES
from bayesrisk.analysis.presentation import Presentable
from bayesrisk.analysis.record import Record, as_records, plain
from bayesrisk.analysis.series import Plan
from bayesrisk.analysis.tables import relative_width

Results = Mapping[tuple[int, int], tuple[Array, Array, float, bool]]


class Simulation(Presentable):
    """The result of `bayesrisk.simulate`."""

    _kind = "simulation"

    def __init__(self, plan: Plan, results: Results, planned: int) -> None:
        self._plan: Plan
        self._results: Results
        self._planned: int
        vars(self).update(_plan=plan, _results=results, _planned=planned)

    @property
    def interrupted(self) -> bool:
        return len(self._results) < self._planned

    @property
    def series(self) -> pd.DataFrame:
        """Every series' own result: specimens, series, method, risk, truth, estimate, lower, upper."""
        methods, risks = self._plan.methods, self._plan.options.risks
        truth, found = (np.array([result[at] for result in self._results.values()]) for at in (0, 1))
        specimens, number = np.repeat(list(self._results), len(methods) * len(risks), axis=0).T
        return pd.DataFrame(
            {
                "specimens": specimens,
                "series": number + 1,
                "method": np.tile(np.repeat(methods, len(risks)), len(truth)),
                "risk": np.tile(risks, len(truth) * len(methods)),
                "truth": np.repeat(truth, len(methods), axis=0).ravel(),
                **{name: found[:, :, at].ravel() for at, name in enumerate(("estimate", "lower", "upper"))},
            }
        )

    @property
    def table(self) -> pd.DataFrame:
        """A line for each sample size, method and risk. docs/planning.md defines the columns."""
        return self._table.copy()

    @property
    def g(self) -> pd.DataFrame:
        """For each sample size, the share of series without an MLE, and the quantiles of G in the others."""
        lines = []
        for size in sorted({size for size, _ in self._results}):
            values = np.array([result[2] for (own, _), result in self._results.items() if own == size])
            known = values[~np.isnan(values)]
            shares = {"q05": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "q95": 0.95}
            quantiles = {name: np.quantile(known, share) if len(known) else np.nan for name, share in shares.items()}
            lines.append(
                {
                    "specimens": size,
                    "series": len(values),
                    "no_mle": 1 - len(known) / len(values),
                    **quantiles,
                }
            )
        return pd.DataFrame(lines)

    @property
    def warnings(self) -> tuple[Record, ...]:
        notices = []
        if self.interrupted:
            message = f"Interrupted: this is the result of {len(self._results):,} of {self._planned:,} series."
            notices.append(Notice("interrupted", message))
        if failed := sum(not result[3] for result in self._results.values()):
            notices.append(
                Notice("sampler-failed", f"The sampler failed its checks in {failed:,} series; they are counted.")
            )
        return as_records(notices)

    def specimens_needed(self, risk: float = 0.25, grade: str = "fair", method: str | None = None) -> int | None:
        """The smallest simulated size from which the median band has `grade` or better; None if none has."""
        method, table = method or self._plan.methods[-1], self._table
        for what, name, valid in (
            ("grade", grade, GRADES[:3]),
            ("simulated method", method, self._plan.methods),
            ("simulated risk", str(risk), [str(each) for each in self._plan.options.risks]),
        ):
            if name not in valid:
                raise unknown(what, name, valid)
        lines = table[(table["method"] == method) & (table["risk"] == risk)]
        failing = lines.loc[~lines["grade"].isin(GRADES[: GRADES.index(grade) + 1]), "specimens"]
        enough = lines.loc[lines["specimens"] > max(failing, default=0), "specimens"]
        return int(enough.min()) if len(enough) else None

    def to_dict(self) -> dict[str, Any]:
        plan = self._plan
        truth = {name: np.median(values) for name, values in plan.truth.curve.named(plan.truth.theta).items()}
        needed = [
            {
                "method": method,
                "risk": risk,
                **{g: self.specimens_needed(risk, g, method) for g in GRADES[:3]},
            }
            for method in plan.methods
            for risk in plan.options.risks
        ]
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
                "series": len(self._results),
                "interrupted": self.interrupted,
                "results": self._table,
                "g": self.g,
                "specimens_needed": needed,
                "warnings": self.warnings,
                "versions": versions(bayes=False),
            }
        )

    def plot(self, ax: Any = None, kind: str = "coverage") -> Any:
        """Draws "coverage", "width" or "g"."""
        from bayesrisk.output.figures.planning import plot_simulation

        return plot_simulation(self, ax, kind)

    @cached_property
    def _table(self) -> pd.DataFrame:
        groups = self.series.groupby(["specimens", "method", "risk"], sort=False)
        lines = [{"specimens": s, "method": m, "risk": r, **self._score(runs)} for (s, m, r), runs in groups]
        return pd.DataFrame(lines).sort_values("specimens", kind="stable", ignore_index=True)

    def _score(self, runs: pd.DataFrame) -> dict[str, Any]:
        truth, estimate, lower, upper = (runs[name].to_numpy() for name in ("truth", "estimate", "lower", "upper"))
        answered, covered = (
            ~np.isnan([estimate, lower, upper]).any(axis=0),
            (lower <= truth) & (truth <= upper),
        )
        count = int(answered.sum())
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
            "bias": float(np.median(((estimate - truth) / np.abs(truth))[answered])) if count else np.nan,
            "width": width,
            "grade": self._plan.options.grade(width),
        }
