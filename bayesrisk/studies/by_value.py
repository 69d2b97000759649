"""A curve for each value of a column, and whether they differ.

Three likelihood ratios compare nested models: one curve for all; a location for each value; those with their own
coefficients too; and a whole curve for each.

- location: a location for each against one curve, with sigma and any coefficients in common.
- sigma: a whole curve for each against the same with one sigma.
- curve: a whole curve for each against one curve.

studies/load_ratios.py gives the ratios of the values' loads.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from bayesrisk._errors import Notice, note
from bayesrisk._lazy import cached_property
from bayesrisk._shell import quoted
from bayesrisk._types import Array
from bayesrisk._words import listed, number, percent
from bayesrisk.analysis.answer import limits_name
from bayesrisk.analysis.document import document_of, filed_loads, reported_warnings
from bayesrisk.analysis.json_values import FORMAT, plain
from bayesrisk.analysis.notices import gravest_first, said_once
from bayesrisk.analysis.one_fit import Analysis, sampler_failure
from bayesrisk.analysis.precision import supported_lines
from bayesrisk.analysis.ratios import RATIO_COLUMNS
from bayesrisk.analysis.tables import stacked
from bayesrisk.bayes.priors.stated import Statement
from bayesrisk.classical.searches import search_of
from bayesrisk.data.observations import loads_of
from bayesrisk.data.roles.names import Hint, hints_of
from bayesrisk.model.combinations import Feature
from bayesrisk.model.methods import Band
from bayesrisk.model.parameters import Link
from bayesrisk.model.setup import Setup
from bayesrisk.model.specification import Model
from bayesrisk.studies.load_ratios import Independent, Paired, Ratios, ValuesInOne

_TEST_LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class ByValueStudy:
    """`analyses` are by value; the first is the reference. `value_of` numbers the value of each entry of `pooled`.

    `stated` is what the user said of the prior. If the analyses have an earlier study, `without_earlier` lack it.
    """

    column: str
    analyses: Mapping[str, Analysis]
    pooled: Setup
    value_of: Array
    stated: Mapping[str, Statement]
    without_earlier: Sequence[Analysis]

    @property
    def first(self) -> Analysis:
        return next(iter(self.analyses.values()))

    def by_name(self) -> dict[str, Analysis]:
        return {f"{self.column} = {value}": analysis for value, analysis in self.analyses.items()}

    def reported_loads(self) -> pd.DataFrame:
        return stacked({value: filed_loads(analysis) for value, analysis in self.analyses.items()}, "value")

    @property
    def _why_no_tests(self) -> str | None:
        model = self.pooled.model
        if why := model.why_not(Feature.BY_TESTS):
            return why
        for name, analysis in self.by_name().items():
            if not analysis.has_mle and (analysis.data.counts["exact"] or not model.is_concave):
                return f"{name} has no maximum-likelihood curve"
        return None

    @property
    def _sigmas_without_evidence(self) -> int:
        """A value with one outcome, or with yes/no tests at one load, fits equally under any sigma."""
        if self.pooled.model.constraints.is_fixed(self.pooled.model.single.log_sigma):
            return 0
        count = 0
        for rows in (analysis.model.rows for analysis in self.analyses.values()):
            is_alike = np.isinf(rows.upper).all() or np.isinf(rows.lower).all()
            count += bool(is_alike or (rows.is_binary and not np.ptp(loads_of(rows.lower, rows.upper))))
        return count

    @cached_property
    def _compared(self) -> Ratios:
        """Values that share a group are paired."""
        analyses = list(self.without_earlier or self.analyses.values())
        if self.pooled.groups:
            groups = self.pooled.model.rows.take(self.pooled.index).group
            if pd.Series(self.value_of).groupby(groups).nunique().max() > 1:
                return Paired(analyses[0], self.pooled, self.value_of, self.stated)
        return Independent(analyses)

    @property
    def is_paired(self) -> bool:
        return isinstance(self._compared, Paired)

    @property
    def _is_split_on_outcome(self) -> bool:
        """Whether the column tells every specimen's outcome, or is named as its mode of failure."""
        injured = [np.isfinite(analysis.data.upper) for analysis in self.analyses.values()]
        tells = all(each.all() or not each.any() for each in injured) and len({each[0] for each in injured}) > 1
        return tells or Hint.MODE in hints_of(self.column)

    @cached_property
    def tests(self) -> pd.DataFrame:
        lines = []
        if self._why_no_tests is None:
            one = _highest([self.pooled.model])
            apart = _highest([analysis.model for analysis in self.analyses.values()])
            apart = apart[0], apart[1] - min(self._sigmas_without_evidence, len(self.analyses) - 1)
            located, one_sigma = (
                _highest([ValuesInOne(self.pooled, self.value_of, own).model]) for own in (False, True)
            )
            for name, larger, smaller in (
                ("location", located, one),
                ("sigma", apart, one_sigma),
                ("curve", apart, one),
            ):
                ratio, degrees = float(np.maximum(2 * (larger[0] - smaller[0]), 0.0)), larger[1] - smaller[1]
                if degrees > 0:
                    lines.append((name, ratio, degrees, float(special.chdtrc(degrees, ratio))))
        return pd.DataFrame(lines, columns=["test", "lr", "df", "p_value"])

    @cached_property
    def ratios(self) -> pd.DataFrame:
        """Each value's load over the first one's. NaN where a load may be negative."""
        (reference, first), lines = next(iter(self.analyses.items())), []
        for at, value in enumerate(self.analyses):
            for risk in first.options.risks if at else ():
                found = {Band.WALD: self._compared.wald(at, risk)}
                if first.has_posterior:
                    found[Band.POSTERIOR] = self._compared.credible(at, risk)
                lines += [(value, reference, risk, band.value, *ratio) for band, ratio in found.items() if ratio]
        return pd.DataFrame(lines, columns=RATIO_COLUMNS)

    @property
    def supported_ratios(self) -> pd.DataFrame:
        """With no more digits than the least precise posterior supports."""
        table = self.ratios
        for analysis in self.analyses.values():
            table = supported_lines(analysis, table, Link.LOG)
        return table

    def answer(self) -> str:
        said = []
        for test in self.tests[self.tests["test"] == "curve"].itertuples():
            verdict = "differ" if test.p_value < _TEST_LEVEL else "do not clearly differ"
            said.append(f"The curves of {listed(self.by_name())} {verdict} (p = {test.p_value:.2g}).")
        ratios, level = self.supported_ratios.dropna(subset="upper"), percent(self.first.options.level)
        if len(ratios):
            risk = ratios["risk"][(ratios["risk"] - 0.5).abs().idxmin()]
            for line in ratios[ratios["risk"] == risk].groupby("value", sort=False).tail(1).itertuples():
                kind = limits_name(Band(line.method))
                said.append(
                    f"At {percent(risk)} risk, the load of {line.value} is {number(line.estimate, 3)} times that of "
                    f"{line.reference} ({level} {kind} limits: {number(line.lower, 3)} to {number(line.upper, 3)})."
                )
            if self.is_paired:
                said.append(f"That ratio is paired by {self.pooled.specification.group}.")
        if said and any(notice.is_caution for notice in self._own_notices()):
            said.append("Do not rely on these numbers until the cautions are dealt with.")
        text = " ".join(said) or "The curves cannot be compared by a test or a ratio; the warnings say why."
        return self.first.words.reworded(text)

    def notices(self) -> list[Notice]:
        notices = said_once({name: reported_warnings(analysis) for name, analysis in self.by_name().items()})
        return gravest_first([*self._own_notices(), *notices])

    def _own_notices(self) -> Iterator[Notice]:
        if self._is_split_on_outcome:
            yield Notice(
                "split-on-outcome",
                f"Column {self.column!r} seems to be a result of the test. Each value's curve then lacks the specimens "
                "that survived or failed otherwise, and is wrong. For modes of failure, give --mode "
                f"{quoted(self.column)} in place of --by.",
            )
        compared = self._compared
        if isinstance(compared, Paired) and self.first.has_posterior and compared.posterior.trouble:
            message = sampler_failure(compared.first, compared.posterior)
            yield Notice("sampler-failed", f"For the paired ratios: {message}")
        if self.without_earlier:
            yield note(
                "ratios-dependent",
                "The earlier study enters every value's curve, and would pull their ratios towards 1. So the ratios "
                "come from this table alone, and are not those of the loads that are listed.",
            )
        if why := self._why_no_tests:
            yield note("no-tests", f"There are no likelihood-ratio tests: {why}.")

    def document(self) -> dict[str, Any]:
        method = Band.POSTERIOR if self.first.has_posterior else Band.WALD
        content = {
            "format": FORMAT,
            "column": self.column,
            "answer": {"method": method, "text": self.answer()},
            "paired": self.is_paired,
            "tests": self.tests,
            "ratios": self.ratios,
            "warnings": self.notices(),
        }
        return plain(content) | {"by": [{"value": value, **document_of(each)} for value, each in self.analyses.items()]}


def _highest(models: list[Model]) -> tuple[float, int]:
    """The log-likelihood of models that are fitted apart, and their number of parameters."""
    return sum(search_of(model).highest_loglik() for model in models), sum(model.free for model in models)
