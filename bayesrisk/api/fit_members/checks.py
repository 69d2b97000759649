"""Checks of a fit, and curves that assume no family."""

import pandas as pd

from bayesrisk import _defaults
from bayesrisk._arguments import Numbers
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.posterior_checks import predictive_table, sensitivity_table
from bayesrisk.analysis.prior_comparison import comparison_table
from bayesrisk.api.arguments import checked_level, checked_risks
from bayesrisk.api.record import Record
from bayesrisk.api.result import Result
from bayesrisk.classical.historical import median_ranks
from bayesrisk.classical.nonparametric import turnbull
from bayesrisk.classical.trend import trend_test
from bayesrisk.model.combinations import Feature, check
from bayesrisk.model.covariates import Point


class Checks(Result[Analysis]):
    def sensitivity(self, risks: Numbers | None = None, *, at: Point | None = None) -> pd.DataFrame:
        """How far each load moves when the prior, or the likelihood, is given slightly more or less weight.

        Parameters
        ----------
        risks : float or sequence of float, optional
            Risks between 0 and 1. By default the fit's.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`.

        Returns
        -------
        DataFrame
            For each `risk`, the power-scaling sensitivity to the `prior` and to the `likelihood`; 0.05 and more counts
            as sensitive. `decided_by` is "data", "prior", "both" or "conflict"; never "data" where other priors
            give other loads.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), seed=1)
        >>> list(fit.sensitivity(0.5).columns)
        ['risk', 'prior', 'likelihood', 'decided_by']
        """
        analysis = self._subject
        return sensitivity_table(analysis, checked_risks(analysis, risks), analysis.x_at(at))

    def compare_priors(
        self, risks: Numbers | None = None, *, at: Point | None = None, level: float | None = None
    ) -> pd.DataFrame:
        """The loads under the fit's own prior, under each standard prior, and by the profile likelihood.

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
            For each `prior` and `risk`, the load's `estimate`, `lower` and `upper` limit. `prior` is "default",
            "jeffreys", "broad", "stated" or "profile"; one that the fit cannot have is left out.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), seed=1)
        >>> list(fit.compare_priors(0.5)["prior"])
        ['default', 'jeffreys', 'broad', 'profile']
        """
        analysis = self._subject
        risks, level = checked_risks(analysis, risks), checked_level(analysis, level)
        return comparison_table(analysis, risks, analysis.x_at(at), level)

    def predictive_check(self) -> pd.DataFrame:
        """The injuries observed, against those that the posterior predicts for the same tests.

        Returns
        -------
        DataFrame
            A line for each load interval (`from`, `to`): its `specimens`, the injuries `observed`, the mean number
            `predicted` with `lower` and `upper` limits, and a two-sided `p_value`.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), seed=1)
        >>> int(fit.predictive_check()["observed"].sum())
        6
        """
        return predictive_table(self._subject).copy()

    def nonparametric(self) -> pd.DataFrame:
        """Turnbull's maximum-likelihood curve, which assumes no family and ignores covariates.

        Returns
        -------
        DataFrame
            A line for each step: the curve rises to `risk` somewhere from the load `lower` to the load `upper`.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> fit.nonparametric().round(2)
           lower  upper  risk
        0    3.3    3.7  0.33
        1    4.3    4.6  0.50
        2    4.9    5.3  1.00
        """
        steps = turnbull(self._subject.model.rows)
        return pd.DataFrame({"lower": steps.lower, "upper": steps.upper, "risk": steps.risk})

    def median_ranks(self, level: float | None = None) -> pd.DataFrame:
        """The older limits from rank tables, for comparison with earlier reports. They ignore covariates.

        Parameters
        ----------
        level : float, optional
            The level of the limits, between 0 and 1. By default the fit's.

        Returns
        -------
        DataFrame
            `load` and `rank`, and the risk there: `estimate`, `lower` and `upper`.
        """
        check(self._subject.model.features, Feature.MEDIAN_RANKS)
        return median_ranks(self._subject.model.rows, checked_level(self._subject, level))

    def trend_test(self, permutations: int = _defaults.PERMUTATIONS) -> Record:
        """A permutation test of "the risk does not depend on the load".

        Parameters
        ----------
        permutations : int
            How often the outcomes are shuffled among the loads.

        Returns
        -------
        Record
            Koch's `g`, `g_no_trend` for one risk at all loads, the `p_value`, `permutations`, and the fit's `seed`.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> test = fit.trend_test(permutations=100)
        >>> round(test.g, 2), round(test.g_no_trend, 2)
        (0.68, 0.5)
        """
        analysis = self._subject
        seed = analysis.options.seed
        return Record({**trend_test(analysis.model, permutations, seed, analysis.runner), "seed": seed})
