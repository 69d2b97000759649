"""`bayesrisk.compare`, and its result."""

import re
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

import pandas as pd

from bayesrisk._arguments import Names, Numbers, names_of
from bayesrisk._errors import InputError, note
from bayesrisk._words import listed
from bayesrisk.api.arguments import at_one_point, checked_level, checked_loads, checked_risks
from bayesrisk.api.fit_result import Fit
from bayesrisk.api.fitting import fit
from bayesrisk.api.result import Study, subject_of
from bayesrisk.data.observations import Observations
from bayesrisk.data.reader import as_observations
from bayesrisk.model.covariates import Point
from bayesrisk.model.families import AVERAGE, FAMILIES, families_of
from bayesrisk.studies.families import FamilyStudy


def compare(data: Observations | pd.DataFrame, families: Names | None = None, **options: Any) -> "Comparison":
    """Fits several families to the same data, and ranks them.

    Parameters
    ----------
    data : Observations or DataFrame
        What `bayesrisk.read` returned, or one of the tables in `bayesrisk.datasets`.
    families : str or sequence of str, optional
        The families, named as in `fit`. By default every single one that the data allow; a warning names the others.
        The average then leaves out those that give a risk below a load of 0.
    **options
        Those of `fit`, the same for all. A bound on the shape or the threshold goes to the families that have one.

    Returns
    -------
    Comparison
        The ranking, each family's own fit, and a curve averaged over them.

    Examples
    --------
    >>> comparison = br.compare(br.datasets.simulated_femurs(), "weibull,lognormal", bayes=False)
    >>> comparison.table[["family", "loglik", "aic"]].round(2)
          family  loglik    aic
    0    weibull   -4.69  13.38
    1  lognormal   -4.84  13.68
    """
    data = as_observations(data)
    names = list(FAMILIES) if families is None else names_of(families)
    if not names or "family" in options:
        raise InputError("Name the families to compare as families='weibull,lognormal'.")
    if AVERAGE in names:
        raise InputError("`compare` ranks single families, and averages them itself. Leave out average, or `fit` it.")
    analyses = {}
    refusals: dict[str, list[str]] = {}
    for name in names:
        own_options = _options_for(name, options)
        try:
            analyses[name] = at_one_point(subject_of(fit(data, name, **own_options)))
        except InputError as error:
            if families is not None:
                raise
            # Without the family's name, one reason can stand for all the families that share it.
            reason = re.sub(rf"\b(a|this) {name}\b", "such a", str(error))
            refusals.setdefault(reason, []).append(name)
    if not analyses:
        raise InputError(next(iter(refusals)))
    skipped = [note("family-skipped", f"Not fitted: {listed(left)}. {why}") for why, left in refusals.items()]
    return Comparison(FamilyStudy(analyses, skipped, are_named=families is not None))


def _options_for(family: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """Without the bounds on parameters that this family lacks."""
    components = families_of(family)
    own = dict(options)
    if not any(component.shape_power for component in components):
        own.pop("min_shape", None)
    if not components[0].has_onset:
        own.pop("min_threshold", None)
        own.pop("max_threshold", None)
    return own


class Comparison(Study[FamilyStudy]):
    """Families fitted to the same data, made by `bayesrisk.compare`. Print it for a summary."""

    @cached_property
    def fits(self) -> Mapping[str, Fit]:
        """Each family's own `Fit`, by its name."""
        return MappingProxyType({name: Fit(analysis) for name, analysis in self._subject.analyses.items()})

    @property
    def table(self) -> pd.DataFrame:
        """The ranking: a line for each family, the lowest AIC first.

        Returns
        -------
        DataFrame
            `family` and its number of free `parameters`. From the MLE: `status`, `loglik`, Koch's `g`, `aic`, `aicc`
            and `aic_difference`. From leave-one-out, or else NaN: `elpd`, `elpd_se`, `p_loo`, `elpd_difference`,
            `difference_se`, and the `weight` in the average.
        """
        return self._subject.ranking.copy()

    @property
    def older(self) -> pd.DataFrame:
        """How well the Mertz–Weber, the grouped probit and the non-parametric curve fit. They ignore covariates.

        Returns
        -------
        DataFrame
            For each `method`, `loglik` and Koch's `g`, and a normal curve's `mean` and `sd`; or the `reason` why it
            has no curve.
        """
        return self._subject.older_table()

    def load_at(
        self, risks: Numbers | None = None, *, at: Point | None = None, level: float | None = None
    ) -> pd.DataFrame:
        """The load at each risk, by each family's posterior and by their average.

        A classical comparison has no average. Its limits are those that each family's own fit recommends, or those of
        the first of any `bands` that were given.

        Parameters
        ----------
        risks : float or sequence of float, optional
            Risks between 0 and 1. By default the fit's.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`.
        level : float, optional
            The level of the limits, between 0 and 1. By default the fit's.

        Returns
        -------
        DataFrame
            As from `Fit.load_at`, with a line for each `risk` and `family`. `method` comes last.

        Examples
        --------
        >>> comparison = br.compare(br.datasets.simulated_femurs(), "weibull,lognormal", bayes=False)
        >>> comparison.load_at(0.25)[["family", "method", "estimate", "lower", "upper"]].round(2)
              family   method  estimate  lower  upper
        0    weibull  profile      3.89   1.88   4.74
        1  lognormal  profile      3.79   1.94   4.58
        """
        first = self._subject.first
        return self._subject.loads_at_risks(checked_risks(first, risks), at, checked_level(first, level))

    def risk_at(self, loads: Numbers, *, at: Point | None = None, level: float | None = None) -> pd.DataFrame:
        """The curve averaged over the families, with its credible band. It needs the posteriors.

        Parameters
        ----------
        loads : float or sequence of float
            Loads, in the table's unit.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`.
        level : float, optional
            The level of the limits, between 0 and 1. By default the fit's.

        Returns
        -------
        DataFrame
            `load`, `method` (always "average"), `estimate`, `lower` and `upper`.
        """
        first = self._subject.first
        return self._subject.averaged_risks(checked_loads(first, loads), at, checked_level(first, level))
