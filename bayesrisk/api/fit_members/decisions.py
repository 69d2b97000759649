"""Answers that a decision needs: the chance of injury, a safe load, and the next test."""

import warnings

import pandas as pd

from bayesrisk import _defaults
from bayesrisk._arguments import Numbers, share_of
from bayesrisk._errors import ReliabilityWarning
from bayesrisk.analysis import posterior_questions
from bayesrisk.analysis.next_load import next_load
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.api.arguments import checked_loads
from bayesrisk.api.record import Record
from bayesrisk.api.result import Result
from bayesrisk.model.covariates import Point


class Decisions(Result[Analysis]):
    def predictive_risk(self, loads: Numbers, *, at: Point | None = None) -> pd.DataFrame:
        """The chance that one new specimen is injured, which is the posterior mean of the risk.

        In the low tail it is usually above the posterior median, since it counts the doubt about the curve.

        Parameters
        ----------
        loads : float or sequence of float
            Loads, in the table's unit.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`.

        Returns
        -------
        DataFrame
            `load` and `risk`.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), seed=1)
        >>> risks = fit.predictive_risk([3, 4, 5])
        >>> risks["risk"].is_monotonic_increasing
        True
        """
        analysis = self._subject
        values = checked_loads(analysis, loads)
        risks = posterior_questions.predictive_risk(analysis, values, analysis.x_at(at))
        return pd.DataFrame({"load": values, "risk": risks})

    def exceedance(self, loads: Numbers, limit: float, *, at: Point | None = None) -> pd.DataFrame:
        """The posterior probability that the risk at each load exceeds a limit.

        Parameters
        ----------
        loads : float or sequence of float
            Loads, in the table's unit.
        limit : float
            The highest acceptable risk, between 0 and 1.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`.

        Returns
        -------
        DataFrame
            `load`, `limit` and `probability`.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), seed=1)
        >>> fit.exceedance([2, 7], limit=0.25)["probability"].gt(0.5).tolist()
        [False, True]
        """
        analysis = self._subject
        values = checked_loads(analysis, loads)
        return posterior_questions.exceedance(analysis, values, share_of(limit, "limit"), analysis.x_at(at))

    def safe_load(
        self, risk: float, credibility: float = _defaults.CREDIBILITY, *, at: Point | None = None
    ) -> pd.DataFrame:
        """The highest load that keeps the risk under a limit: a one-sided lower limit of the load at that risk.

        Parameters
        ----------
        risk : float
            The highest acceptable risk, between 0 and 1.
        credibility : float
            How sure that is to be, above 0.5. For a classical band it is the confidence level.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`.

        Returns
        -------
        DataFrame
            A line for each of the fit's pointwise bands: `risk`, `credibility`, `method`, `load` and `extrapolated`.
            The method "tolerance" is the exact classical bound, which a complete sample or a known shape has.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> fit.safe_load(0.25, credibility=0.9).round(2)
           risk  credibility   method  load  extrapolated
        0  0.25          0.9     wald  3.24         False
        1  0.25          0.9  profile  2.91         False
        """
        analysis = self._subject
        return posterior_questions.safe_loads(
            analysis, share_of(risk, "--safe-risk"), share_of(credibility, "--credibility"), analysis.x_at(at)
        )

    def next_load(
        self, risk: float = _defaults.AIM_RISK, *, at: Point | None = None, loads: Numbers | None = None
    ) -> Record:
        """The load at which one more yes/no test is expected to narrow the posterior of a load most.

        Parameters
        ----------
        risk : float
            The load at this risk is the one to learn about.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`.
        loads : sequence of float, optional
            The loads that can be tested. By default 201 across the curve, near those that were tested.

        Returns
        -------
        Record
            `risk`, the best `load`, its `chance_of_injury`, and `narrowing`, the expected relative fall in the
            posterior standard deviation, far tails apart. `candidates` is a DataFrame with the last three for every
            load. `extrapolated` marks advice outside the tested loads, and `caution` then says so in words.

        Warns
        -----
        ReliabilityWarning
            If the advice lies outside the tested loads, and no `loads` were given.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), seed=1)
        >>> fit.next_load(0.5, loads=[0.5, 4.5, 20]).load
        4.5
        """
        analysis = self._subject
        candidates = None if loads is None else checked_loads(analysis, loads)
        advice = next_load(analysis, share_of(risk, "--next-load"), analysis.x_at(at), candidates)
        if advice["caution"] and loads is None:
            warnings.warn(advice["caution"], ReliabilityWarning, stacklevel=2)
        return Record(advice)
