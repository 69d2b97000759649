"""The curve of a specimen that has survived a load, as after a proof test or some time in service."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import Notice, note
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk._words import listed, number, percent
from bayesrisk.analysis.answer import Answer, limits_name
from bayesrisk.analysis.document import document_of, reported_warnings
from bayesrisk.analysis.grades import with_verdicts
from bayesrisk.analysis.json_values import plain
from bayesrisk.analysis.notices import gravest_first
from bayesrisk.analysis.notices.advice import least_doubted, possible_bands
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.posterior_questions import two_sided_level
from bayesrisk.analysis.precision import load_link, supported
from bayesrisk.analysis.survivors import Survivors, missing_bands, why_no_limits
from bayesrisk.analysis.tables import available_bands, graded, long_table
from bayesrisk.model.covariates import Point, describe_point
from bayesrisk.model.methods import Band
from bayesrisk.model.parameters import Link
from bayesrisk.studies.trust import beyond_the_covariates, fits_doubts, inherited_warnings, with_distrust

# The keys of a fit's document that are about a new specimen, and would be misread beside a survivor's loads.
_OF_A_NEW_SPECIMEN = (
    "across_families", "mean_threshold", "typical_group_loads", "sensitivity", "prior_comparison",
    "limits_set_by_prior", "demonstrated", "modes", "curves", "ratios",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class SurvivorStudy:
    """Its loads are counted from 0, like the table's. `at` has all covariates."""

    analysis: Analysis
    given: float
    at: Point

    def _survivors(self, count: int) -> Survivors:
        return Survivors(self.analysis, self.analysis.x_at(self.at), np.full(count, self.given))

    def lives(self, band: Band, risks: Array, level: float) -> Array:
        """The estimates and limits of the remaining life, as three rows."""
        return self._survivors(len(risks)).life_limits(band, risks, level)

    def risks(self, band: Band, loads: Array, level: float) -> Array:
        return self._survivors(len(loads)).risk_limits(band, loads - self.given, level)

    def loads_table(self, risks: Array, level: float, bands: Sequence[Band]) -> pd.DataFrame:
        loads = {band.value: self.given + self.lives(band, risks, level) for band in bands}
        table = graded(self.analysis, long_table("risk", risks, loads))
        return table.assign(remaining=table["estimate"] - self.given)

    def risks_table(self, loads: Array, level: float, bands: Sequence[Band]) -> pd.DataFrame:
        table = long_table("load", loads, {band: self.risks(band, loads, level) for band in bands})
        if any(band.is_credible for band in bands):
            means = np.repeat(self._survivors(len(loads)).mean_risk(loads - self.given), len(bands))
            table["predictive"] = np.where([Band(method).is_credible for method in table["method"]], means, np.nan)
        return table.assign(extrapolated=self.analysis.is_extrapolated(table["load"].to_numpy()))

    def safe_loads(self, risk: float, credibility: float) -> pd.DataFrame:
        level = two_sided_level(credibility)
        bands = [band for band in available_bands(self.analysis) if band.is_pointwise]
        loads = self.given + np.array([self.lives(band, np.array([risk]), level)[1, 0] for band in bands])
        lines = {"method": [band.value for band in bands], "load": loads}
        return pd.DataFrame(
            {"risk": risk, "credibility": credibility, **lines, "extrapolated": self.analysis.is_extrapolated(loads)}
        )

    @cached_property
    def table(self) -> pd.DataFrame:
        """The loads at the fit's own risks."""
        options = self.analysis.options
        return self.loads_table(np.array(options.risks), options.level, available_bands(self.analysis))

    @property
    def judged_table(self) -> pd.DataFrame:
        """The same, with the columns `doubted` and `recommended`.

        A survivor's risks lie elsewhere on the curve than a new specimen's, so the family may matter at any.
        """
        table = with_verdicts(self.analysis, self.table, reported_warnings(self.analysis), any_family=())
        return table.assign(recommended=table["method"] == str(self.band))

    @cached_property
    def band(self) -> Band:
        """The first that no warning of the fit doubts. Without any, the Wald lines still have the estimate."""
        analysis = self.analysis
        possible = [band for band in possible_bands(analysis) if not why_no_limits(analysis, band)] or [Band.WALD]
        return least_doubted(possible, reported_warnings(analysis))

    @property
    def doubts(self) -> list[Notice]:
        return fits_doubts(self.analysis, self.band)

    def answer(self) -> str:
        analysis, band, words = self.analysis, self.band, self.analysis.words
        risks, level = np.array(analysis.options.risks), analysis.options.level
        loads = self.given + self.lives(band, risks, level)
        if band.is_credible:
            loads = supported(analysis, loads, load_link(analysis))
        parts: list[str] = []
        for risk, (load, lower, upper) in zip(risks, loads.T, strict=True):
            if load < np.inf:
                limits = _limits_in_words(lower, upper, "" if parts else _heading(band, level))
                more = words.difference(load - self.given, 3)
                parts.append(f"{percent(risk)} at {words.amount(load)}{limits}, which is {more} more")
        where = f", at {describe_point(self.at)}" if self.at else ""
        start = f"For a specimen that has survived {words.name} = {words.amount(self.given)}{where}, the {words.risk}"
        said = [f"{start} reaches {'; '.join(parts)}."] if parts else []
        if unreached := " or ".join(map(percent, risks[loads[0] == np.inf])):
            said.append(f"{'It' if parts else start} levels off, so by the estimate no load has a risk of {unreached}.")
        if analysis.data.counts["injured"]:  # in life data, wear is what the curve describes
            said.append("This takes it that what it survived did the specimen no harm.")
        return words.reworded(with_distrust(" ".join(said), self.doubts))

    def notices(self) -> list[Notice]:
        analysis = self.analysis
        own = [*missing_bands(analysis, available_bands(analysis)), *self._extrapolation()]
        notices = gravest_first(
            [*inherited_warnings(analysis, self.doubts), *beyond_the_covariates(analysis, self.at), *own]
        )
        return list(map(analysis.words.notice, notices))

    def _extrapolation(self) -> Iterator[Notice]:
        table, (low, high) = self.table, self.analysis.tested_range
        tested = f"the tested loads, {number(low)} to {number(high)}"
        if self.given > high:
            yield Notice(
                "extrapolated",
                f"What the specimen survived lies above {tested}, so all of these numbers rest on the family's "
                "upper tail. Compare families, or test further.",
            )
        elif risks := listed(percent(risk) for risk in table.loc[table["extrapolated"], "risk"].unique()):
            yield note(
                "extrapolated", f"At {risks} risk the curve is outside {tested}, and rests on the family's tail."
            )

    def document(self) -> dict[str, Any]:
        answer = {"method": self.band, "trusted": not self.doubts, "text": self.answer()}
        own: dict[str, Any] = {"answer": answer, "given": self.given, "at": self.at, "loads": self.judged_table}
        own |= {"warnings": self.notices()}
        whole = document_of(self.analysis)
        return whole | dict.fromkeys(whole.keys() & _OF_A_NEW_SPECIMEN) | plain(own)


def least_life_left(analysis: Analysis, table: pd.DataFrame, level: float) -> tuple[Answer, list[Notice]]:
    """A table of `predict_survivors` in a sentence, by the best of its bands; and the warnings that bear on it."""
    in_table = [Band(method) for method in table["method"].unique()]
    bands = [band for band in possible_bands(analysis) if band in in_table] or in_table
    band = least_doubted(bands, reported_warnings(analysis))
    lines, words, doubts = table[table["method"] == band], analysis.words, fits_doubts(analysis, band)
    line = lines.loc[lines["remaining"].idxmin()]
    limits = line[["remaining", "remaining_lower", "remaining_upper"]].to_numpy(float)
    life, lower, upper = supported(analysis, limits[:, None], Link.LOG)[:, 0] if band.is_credible else limits
    reaches = f"{words.risk} reaches {percent(line['remaining_risk'])}"
    if life == np.inf:
        said = f"The curve levels off, so by the estimate no survivor's {reaches}."
    else:
        row = f"row {line['row']}" + (f" ({line['label']})" if line.get("label") else "")
        who = f"Of {len(lines):,} survivors, none has less life left than {row}. It" if len(lines) > 1 else "This one"
        said = (
            f"{who} has survived {words.name} = {words.amount(line['given'])}, and its {reaches} within a further "
            f"{words.difference(life)}{_limits_in_words(lower, upper, _heading(band, level))}."
        )
    answer = Answer(method=band.value, trusted=not doubts, text=with_distrust(said, doubts))
    return answer, inherited_warnings(analysis, doubts)


def _heading(band: Band, level: float) -> str:
    return f"{percent(level)} {limits_name(band)} limits: "


def _limits_in_words(lower: float, upper: float, heading: str) -> str:
    """In brackets, to follow an estimate. It is empty where the method has no limits."""
    if np.isnan(lower):
        return ""
    span = f"{number(lower)} to {number(upper)}" if upper < np.inf else f"from {number(lower)} on"
    return f" ({heading}{span})"
