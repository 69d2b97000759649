"""`bayesrisk.by`, and its result."""

from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._arguments import Names, Numbers
from bayesrisk._errors import InputError
from bayesrisk.analysis.tables import stacked
from bayesrisk.api.arguments import at_one_point
from bayesrisk.api.fit_result import Fit
from bayesrisk.api.fitting import fit
from bayesrisk.api.result import Study, subject_of
from bayesrisk.bayes.priors.stated import named_and_stated
from bayesrisk.data.observations import Observations, origin_of, select
from bayesrisk.data.reader import as_observations
from bayesrisk.data.table import matching
from bayesrisk.data.variables import variables_of
from bayesrisk.model.covariates import Point, ordered_levels
from bayesrisk.studies.by_value import ByValueStudy

_MOST = 20
_OF_THE_POSTERIOR = ("bayes", "prior", "prior_from", "discount", "compare_priors", "bands")


def by(data: Observations | pd.DataFrame, column: str, **options: Any) -> "ByValue":
    """Fits a curve for each value of a column, and tests whether they differ.

    Parameters
    ----------
    data : Observations or DataFrame
        What `bayesrisk.read` returned, or one of the tables in `bayesrisk.datasets`.
    column : str
        The column whose values part the specimens, such as a design or a sex.
    **options
        Those of `fit`, the same for all. Every curve is reported at the same covariate values.

    Returns
    -------
    ByValue
        The fits, the likelihood-ratio tests, and the ratios of their loads.

    Examples
    --------
    >>> data = br.read(br.datasets.simulated_impacts(), load="deflection_mm", severity="ais", at_least=2)
    >>> br.by(data, "sex", bayes=False).tests[["test", "df"]]
           test  df
    0  location   1
    1     sigma   1
    2     curve   2
    """
    data = as_observations(data)
    name = origin_of(data).table.name(column)
    data, _ = variables_of(data, [name], {name})
    classical = {key: value for key, value in options.items() if key not in _OF_THE_POSTERIOR}
    pooled = at_one_point(subject_of(fit(data, bayes=False, **classical))).setup
    if any(matching(variable, [name]) for variable in pooled.variables):
        raise InputError(f"{name!r} is given to --by, and is also a covariate, --group or --mode. Give it to one.")
    if any(fixed.startswith(("intercept", "scale")) for fixed in pooled.specification.fix):
        raise InputError("With --by, each value has its own location. --fix takes the shape, sigma or a coefficient.")
    data, variables = variables_of(pooled.data, [name], {name})
    values = ordered_levels(name, variables[name], origin_of(data).table)
    if not 2 <= len(values) <= _MOST:
        raise InputError(
            f"--by {name} has {len(values):,} values, and takes 2 to {_MOST}. Give a number to --covariates."
        )
    analyses, without_earlier = {}, []
    options["at"] = pooled.at
    for value in values:
        try:
            own = fit(select(data, variables[name] == value), **options)
        except InputError as error:
            raise InputError(f"For {name} = {value}: {error}") from None
        analyses[value] = subject_of(own)
        if options.get("prior_from") is not None:
            alone = {key: each for key, each in options.items() if key not in ("prior_from", "discount")}
            without_earlier.append(subject_of(fit(own.data, **alone)))
    value_of = np.array([values.index(value) for value in variables[name]])
    stated = named_and_stated(options.get("prior"))[1]
    return ByValue(ByValueStudy(name, analyses, pooled, value_of, stated, without_earlier))


class ByValue(Study[ByValueStudy]):
    """A curve for each value of a column, made by `bayesrisk.by`. Print it for a summary."""

    @cached_property
    def fits(self) -> Mapping[str, Fit]:
        """Each value's own `Fit`. The first is the reference of the ratios."""
        return MappingProxyType({value: Fit(analysis) for value, analysis in self._subject.analyses.items()})

    @property
    def tests(self) -> pd.DataFrame:
        """Likelihood-ratio tests of what the values have in common.

        Returns
        -------
        DataFrame
            `lr`, `df` and `p_value` for each `test`: one "location" given one sigma, one "sigma", and one "curve".
            Some models have none, such as those with `group`; the warning "no-tests" then says why.
        """
        return self._subject.tests.copy()

    @property
    def ratios(self) -> pd.DataFrame:
        """Each value's load over that of the first.

        Returns
        -------
        DataFrame
            For each `value`, `risk` and `method`: the `reference`, and the ratio's `estimate`, `lower` and `upper`;
            for the posterior also the `probability_higher` that the ratio is over 1.
        """
        return self._subject.ratios.copy()

    def load_at(
        self,
        risks: Numbers | None = None,
        *,
        at: Point | None = None,
        level: float | None = None,
        bands: Names | None = None,
    ) -> pd.DataFrame:
        """The load at each risk, for each value.

        Parameters
        ----------
        risks : float or sequence of float, optional
            Risks between 0 and 1. By default the fits'.
        at : mapping, optional
            Covariate values that differ from the fits' own, such as `{"age": 65}`.
        level : float, optional
            The level of the limits, between 0 and 1. By default the fits'.
        bands : str or sequence of str, optional
            The methods for the limits, as `Fit.load_at` takes them.

        Returns
        -------
        DataFrame
            As from `Fit.load_at`, with a first column `value`.
        """
        return stacked(
            {value: one.load_at(risks, at=at, level=level, bands=bands) for value, one in self.fits.items()}, "value"
        )
