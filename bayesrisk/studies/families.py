"""Families side by side, with the older methods and a curve averaged over families.

Families are ranked by AIC, and by leave-one-out where there is a posterior. Few specimens seldom tell them apart, so
ties are said: an AIC within 2 of the best, or, where no family has an MLE, an elpd within 4 or two standard errors.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from bayesrisk import _defaults
from bayesrisk._errors import InputError, Notice, note
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk._words import listed
from bayesrisk.analysis.answer import recommended_band
from bayesrisk.analysis.estimates import mle_point_summary
from bayesrisk.analysis.json_values import FORMAT, plain, versions
from bayesrisk.analysis.notices import fit_notices, gravest_first, notices_within_the_family, said_once
from bayesrisk.analysis.notices.advice import doubts_of
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.tables import available_bands, graded, load_limits, long_table
from bayesrisk.classical.historical import NoCurve, NormalCurve, grouped_probit, mertz_weber
from bayesrisk.classical.nonparametric import turnbull
from bayesrisk.model.combinations import Feature
from bayesrisk.model.covariates import Point
from bayesrisk.model.methods import Band, bands_of
from bayesrisk.studies.family_weights import loo_table, pooled_limits

# Closer than these, two families cannot be told apart.
_AIC_GAP = 2.0
_ELPD_GAP = 4.0


@dataclass(frozen=True, eq=False)
class FamilyStudy:
    """`analyses` share their data and options. `skipped` says which families the data ruled out.

    `are_named` if the user chose them. Else, where no load is negative, the average leaves out the families that give
    a risk below a load of 0.
    """

    analyses: Mapping[str, Analysis]
    skipped: Sequence[Notice]
    are_named: bool = True

    @property
    def first(self) -> Analysis:
        """Stands for what all of them share."""
        return next(iter(self.analyses.values()))

    @property
    def best(self) -> str:
        return self.ranking["family"].iloc[0]

    @cached_property
    def ranking(self) -> pd.DataFrame:
        lines = []
        for name, analysis in self.analyses.items():
            mle = mle_point_summary(analysis)
            lines.append(
                {
                    "family": name,
                    "parameters": analysis.model.free,
                    "status": str(mle["status"]),
                    "loglik": mle["loglik"],
                    "g": mle["g"],
                    "aic": mle["aic"],
                    "aicc": mle["aicc"],
                }
            )
        table = pd.DataFrame(lines)
        table["aic_difference"] = table["aic"] - table["aic"].min()
        table = table.join(loo_table(self.analyses), on="family")
        elpd = table["elpd"].where(table["family"].isin(self.averaged), -np.inf)
        table["weight"] = special.softmax(elpd.to_numpy(dtype=float)) if table["elpd"].notna().all() else np.nan
        return table.sort_values(["aic", "elpd_difference"], kind="stable", ignore_index=True)

    @property
    def averaged(self) -> list[str]:
        """The families that may have weight in the average."""
        from_zero = [name for name, analysis in self.analyses.items() if analysis.on_log_axis]
        return list(self.analyses) if self.are_named or not from_zero else from_zero

    @property
    def has_average(self) -> bool:
        return bool(self.ranking["weight"].notna().all())

    def older_curves(self) -> dict[str, NormalCurve | NoCurve]:
        """Each older method's curve, or the reason why it has none."""
        rows = self.first.model.rows
        if self.first.model.why_not(Feature.MEDIAN_RANKS):
            return dict.fromkeys(["mertz-weber", "grouped-probit"], NoCurve("it does not allow for this model's terms"))
        return {"mertz-weber": mertz_weber(rows), "grouped-probit": grouped_probit(rows)}

    def older_table(self) -> pd.DataFrame:
        rows = self.first.model.rows
        lines: list[dict[str, object]] = []
        for name, curve in self.older_curves().items():
            if isinstance(curve, NormalCurve):
                lines.append({"method": name, "loglik": curve.loglik(rows), **curve._asdict()})
            else:
                lines.append({"method": name, "reason": curve.reason})
        if not np.any(rows.lower == rows.upper):  # a mass at a point cannot be compared with a density
            lines.append({"method": "non-parametric", "loglik": turnbull(rows).loglik})
        table = pd.DataFrame(lines, columns=["method", "loglik", "g", "mean", "sd", "reason"])
        return table.assign(g=np.exp(table["loglik"].astype(float) / rows.specimens))

    @cached_property
    def bands(self) -> dict[str, Band]:
        """The one that is quoted for each family that has a curve."""
        return {name: band for name, analysis in self.analyses.items() if (band := _quoted_band(analysis))}

    def loads_at_risks(self, risks: Array, at: Point | None, level: float) -> pd.DataFrame:
        """Of each family by its band, which the last column names; and of the average of the posteriors."""
        by_family = {}
        for name, band in self.bands.items():
            analysis = self.analyses[name]
            by_family[name] = load_limits(analysis, band, risks, analysis.x_at(at), level)
        if self.has_average:
            by_family["average"] = self._average(lambda each: each.posterior.curves.load(each.x_at(at), risks), level)
        table = graded(self.first, long_table("risk", risks, by_family)).rename(columns={"method": "family"})
        return table.assign(method=[self.bands.get(name, Band.POSTERIOR).value for name in table["family"]])

    def reported_loads(self) -> pd.DataFrame:
        """With whether each line is `doubted`, as in that family's own fit.

        That the family matters is no ground for doubt here, since the comparison shows by how much.
        """
        options = self.first.options
        table = self.loads_at_risks(np.array(options.risks), None, options.level)
        doubts = {
            name: bool(doubts_of(band, notices_within_the_family(self.analyses[name])))
            for name, band in self.bands.items()
        }
        doubts["average"] = self.has_average and all(doubts[name] for name in self.averaged)
        return table.assign(doubted=table["family"].map(doubts).astype(bool))

    @property
    def _against_the_best(self) -> list[Notice]:
        """The cautions that doubt its likelihood, or that it suits the data at all."""
        notices = notices_within_the_family(self.analyses[self.best])
        return [each for each in doubts_of(Band.PROFILE, notices) if each.is_caution]

    def averaged_risks(self, loads: Array, at: Point | None, level: float) -> pd.DataFrame:
        if not self.has_average:
            raise InputError("The averaged curve needs leave-one-out. Compare again without --no-bayes.")
        limits = self._average(lambda each: each.posterior.curves.risk(each.x_at(at), loads), level)
        return long_table("load", loads, {"average": limits})

    def notices(self) -> list[Notice]:
        """Each is said once, with the families that it concerns unless that is all of them."""
        by_name = {
            name: [each for each in fit_notices(analysis) if each.code != "weak-trend" or name == self.best]
            for name, analysis in self.analyses.items()
        }
        by_name[self.best] = list(dict.fromkeys([*by_name[self.best], *self._against_the_best]))
        return gravest_first([*said_once(by_name), *self._ties(), *self.skipped])

    def document(self) -> dict[str, Any]:
        first = self.first
        return plain(
            {
                "format": FORMAT,
                "answer": {"text": self.answer()},
                "data": first.data.counts,
                "at": first.setup.at,
                "level": first.options.level,
                "seed": first.options.seed if first.has_posterior else None,
                "families": self.ranking,
                "older": self.older_table(),
                "loads": self.reported_loads(),
                "warnings": self.notices(),
                "versions": versions(first.has_posterior),
            }
        )

    def _average(self, quantity: Callable[[Analysis], Array], level: float) -> Array:
        weights = self.ranking.set_index("family").loc[self.averaged, "weight"].to_numpy()
        return pooled_limits([self.analyses[name] for name in self.averaged], weights, quantity, level)

    def answer(self) -> str:
        is_doubted = len(self.analyses) > 1 and bool(self._tied and self._against_the_best)
        return self._verdict() + f" A caution doubts the fit of {self.best} itself." * is_doubted

    def _verdict(self) -> str:
        """Which family fits best, and whether the data can tell."""
        table, tied = self.ranking, self._tied
        has_aic = table["aic"].notna()
        if len(table) < 2 or not tied:
            return "There is nothing to choose: the comparison needs two families with an MLE or a posterior."
        measure = "AIC" if has_aic.any() else "leave-one-out"
        if len(tied) > 1:
            return (
                f"By {measure}, {tied[0]} fits best, but the data cannot tell it from {listed(tied[1:], 12)}. Choose "
                "on physical grounds, or fit --family average."
            )
        if has_aic.sum() == 1:
            return f"Only {tied[0]} has a maximum-likelihood curve, so the AIC ranks no other family."
        second = table.iloc[1]
        lead = second["aic_difference" if has_aic.any() else "elpd_difference"]
        return f"By {measure}, {tied[0]} fits best: it leads the next family, {second['family']}, by {lead:.1f}."

    @property
    def _tied(self) -> list[str]:
        """The best family, and those that cannot be told from it."""
        table = self.ranking
        close = table["aic_difference"] < _AIC_GAP
        if not close.any():
            close = table["elpd_difference"] < np.maximum(_ELPD_GAP, 2 * table["difference_se"])
        return table.loc[close, "family"].tolist()

    def _ties(self) -> list[Notice]:
        if len(self._tied) < 2:
            return []
        message = (
            f"The data cannot tell these families apart: {listed(self._tied, 12)}. Choose on physical "
            "grounds, or fit --family average; their loads differ most at low risks."
        )
        return [note("families-tie", message)]


def _quoted_band(analysis: Analysis) -> Band | None:
    """The posterior's. Without it, the first that the user chose, or else the one that the family's fit recommends."""
    if analysis.has_posterior:
        return Band.POSTERIOR
    first = next(iter(available_bands(analysis)), None)
    if analysis.options.bands != bands_of(_defaults.BANDS):
        return first
    return recommended_band(analysis, notices_within_the_family(analysis)) or first
