"""A curve for each value of a column, and whether they differ.

Three likelihood ratios compare nested models: one curve for all; a location for each value; those with their own
coefficients too; and a whole curve for each.

- location: a location for each against one curve, with sigma and any coefficients in common.
- sigma: a whole curve for each against the same with one sigma.
- curve: a whole curve for each against one curve.

The values' posteriors are taken as independent, so the ratio of two loads is taken over all pairs of their quantiles.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from bayesrisk._errors import Notice, note
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk._words import listed, number, percent
from bayesrisk.analysis.document import document_of, reported_warnings
from bayesrisk.analysis.json_values import FORMAT, plain
from bayesrisk.analysis.notices import said_once
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.precision import supported_lines
from bayesrisk.analysis.tables import load_limits, reported_loads
from bayesrisk.bayes.draws import band_shares
from bayesrisk.classical.searches import search_of
from bayesrisk.data.observations import loads_of
from bayesrisk.model.combinations import Feature
from bayesrisk.model.methods import Band
from bayesrisk.model.parameters import Link
from bayesrisk.model.predictors import Columns
from bayesrisk.model.specification import Model, Setup, model_of

_QUANTILES = (np.arange(500) + 0.5) / 500
_TEST_LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class ByValueStudy:
    """`analyses` are by value; the first is the reference. `value_of` numbers the value of each entry of `pooled`."""

    column: str
    analyses: Mapping[str, Analysis]
    pooled: Setup
    value_of: Array

    @property
    def first(self) -> Analysis:
        return next(iter(self.analyses.values()))

    def by_name(self) -> dict[str, Analysis]:
        return {f"{self.column} = {value}": analysis for value, analysis in self.analyses.items()}

    def reported_loads(self) -> pd.DataFrame:
        return by_value({value: reported_loads(analysis) for value, analysis in self.analyses.items()})

    @property
    def _why_no_tests(self) -> str | None:
        model = self.pooled.model
        if why := model.why_not(Feature.BY_TESTS):
            return why
        for name, analysis in self.by_name().items():
            if not analysis.has_mle and (analysis.data.counts["exact"] or not model.is_concave):
                return f"{name} has no maximum-likelihood curve"
        return None

    def _with_values(self, own_coefficients: bool) -> Model:
        """The pooled model, with a column for each further value, and perhaps its products with the free ones."""
        model, curve = self.pooled.model, self.pooled.model.curve
        rows = replace(model.rows.take(self.pooled.index), weight=self.pooled.data.count.astype(float))
        x = curve.columns.unstandardise(rows.x)
        further = np.eye(len(self.analyses))[self.value_of, 1:]
        if own_coefficients:
            free = [not model.constraints.is_fixed(each) for each in curve.parameters.coefficients]
            further = np.hstack([further, *(further * column[:, None] for column in rows.x.T[free])])
        terms = (*curve.columns.terms, *(f"column {at} of --by" for at in range(further.shape[1])))
        return model_of(self.pooled.specification, replace(rows, x=np.hstack([x, further])), Columns(terms))[0]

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

    @property
    def _why_dependent(self) -> str | None:
        """Why the values' estimates err together, which the ratios' limits do not allow for."""
        if self.first.priors and self.first.priors.earlier:
            return "The earlier study enters every value's fit, and pulls their ratios towards 1"
        if self.pooled.groups:
            groups = self.pooled.model.rows.take(self.pooled.index).group
            if pd.Series(self.value_of).groupby(groups).nunique().max() > 1:
                group = self.pooled.specification.group
                return (
                    f"A {group} has specimens under several values, but the ratios' limits take the fits as independent"
                )
        return None

    @cached_property
    def tests(self) -> pd.DataFrame:
        lines = []
        if self._why_no_tests is None:
            one = _highest([self.pooled.model])
            apart = _highest([analysis.model for analysis in self.analyses.values()])
            apart = apart[0], apart[1] - min(self._sigmas_without_evidence, len(self.analyses) - 1)
            located, one_sigma = (_highest([self._with_values(own)]) for own in (False, True))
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
        (reference, first), *others = self.analyses.items()
        lines = []
        for value, analysis in others:
            for risk in first.options.risks:
                line = {"value": value, "reference": reference, "risk": risk}
                if analysis.has_mle and first.has_mle:
                    lines.append(line | {"method": Band.WALD.value} | _wald_ratio(analysis, first, risk))
                if first.has_posterior:
                    lines.append(line | {"method": Band.POSTERIOR.value} | _posterior_ratio(analysis, first, risk))
        columns = ["value", "reference", "risk", "method", "estimate", "lower", "upper", "probability_higher"]
        return pd.DataFrame(lines, columns=columns)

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
                kind = "credible" if line.method == Band.POSTERIOR else "Wald"
                said.append(
                    f"At {percent(risk)} risk, the load of {line.value} is {number(line.estimate, 3)} times that of "
                    f"{line.reference} ({level} {kind} limits: {number(line.lower, 3)} to {number(line.upper, 3)})."
                )
        if said and self._why_dependent:
            said.append("Do not rely on these limits: the fits are not independent.")
        return " ".join(said) or "The curves cannot be compared by a test or a ratio; the warnings say why."

    def notices(self) -> list[Notice]:
        notices = said_once({name: reported_warnings(analysis) for name, analysis in self.by_name().items()})
        if why := self._why_dependent:
            remedy = f"Fit one curve with {self.column} among the --covariates, and read its coefficient."
            if not self.pooled.groups:
                remedy = "Leave out --prior-from to compare the values."
            notices.insert(0, Notice("ratios-dependent", f"{why}. {remedy}"))
        if why := self._why_no_tests:
            notices.append(note("no-tests", f"There are no likelihood-ratio tests: {why}."))
        return notices

    def document(self) -> dict[str, Any]:
        method = Band.POSTERIOR if self.first.has_posterior else Band.WALD
        content = {
            "format": FORMAT,
            "column": self.column,
            "answer": {"method": method, "text": self.answer()},
            "tests": self.tests,
            "ratios": self.ratios,
            "warnings": self.notices(),
        }
        return plain(content) | {"by": [{"value": value, **document_of(each)} for value, each in self.analyses.items()]}


def by_value(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The values' tables under each other, with a first column `value`."""
    return pd.concat(tables, names=["value", None]).reset_index(level=0).reset_index(drop=True)


def _highest(models: list[Model]) -> tuple[float, int]:
    """The log-likelihood of models that are fitted apart, and their number of parameters."""
    return sum(search_of(model).highest_loglik() for model in models), sum(model.free for model in models)


def _wald_ratio(analysis: Analysis, reference: Analysis, risk: float) -> dict[str, float]:
    """The two errors of the logarithms add in squares."""
    logarithms, half_widths = [], []
    for each in (analysis, reference):
        estimate, lower, upper = load_limits(each, Band.WALD, np.array([risk]), each.x_at(), each.options.level)[:, 0]
        with np.errstate(all="ignore"):
            logarithms.append(np.log(estimate))
            half_widths.append(np.log(upper / lower) / 2 if each.on_log_axis else (upper - lower) / 2 / estimate)
    with np.errstate(over="ignore"):
        limits = np.exp(logarithms[0] - logarithms[1] + np.hypot(*half_widths) * np.array([0, -1, 1]))
    return dict(zip(("estimate", "lower", "upper"), limits, strict=True))


def _posterior_ratio(analysis: Analysis, reference: Analysis, risk: float) -> dict[str, float]:
    own, other = (
        each.posterior.curves.quantiles(each.posterior.curves.load(each.x_at(), np.array([risk])), _QUANTILES)
        for each in (analysis, reference)
    )
    shares = band_shares(analysis.options.level)
    with np.errstate(all="ignore"):
        limits = np.quantile(own / other.T, shares, method="inverted_cdf")
    if max(np.mean(own <= 0), np.mean(other <= 0)) > min(shares) / 5:
        limits = np.full(3, np.nan)
    found = dict(zip(("estimate", "lower", "upper"), limits, strict=True))
    return found | {"probability_higher": float(np.mean(own > other.T))}
