"""Which specimens drive the curve."""

import numpy as np
import pandas as pd

from bayesrisk._arguments import Numbers
from bayesrisk.analysis import posterior_questions, specimen_influence
from bayesrisk.analysis.json_values import plain
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.api.arguments import RowNames, checked_level, checked_loads
from bayesrisk.api.record import Record
from bayesrisk.api.result import Result
from bayesrisk.data.observations import entries_of
from bayesrisk.model.covariates import Point


class Influence(Result[Analysis]):
    def influence(
        self, risk: float | None = None, *, at: Point | None = None, parameter: str | None = None
    ) -> pd.DataFrame:
        """Each specimen's effect on the load at a risk, or on a parameter: with all data minus without it.

        The effect is on g(load). For a family that starts at 0 that is the logarithm, so 0.05 means about 5%.

        Parameters
        ----------
        risk : float, optional
            The effect is on the load at this risk. By default the fit's `influence_risk`.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`.
        parameter : str, optional
            Measures the effect on this parameter instead, such as "shape".

        Returns
        -------
        DataFrame
            A line for each row of the table, about one of its specimens. `deletion` is the effect on the MLE, `dfbetas`
            that over the standard error, and `loo_shift` the effect on the posterior mean. `flags` names the limits
            that it passes. The manual's page on influence defines the other columns.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> fit.influence().set_index("label")["dfbetas"].abs().idxmax()
        'sim-08'
        """
        analysis = self._subject
        target = analysis.target(risk, at)
        if parameter is not None:
            target = specimen_influence.parameter_target(analysis, target, parameter)
        return specimen_influence.influence_of(analysis, target)

    def masking(self, risk: float | None = None, *, at: Point | None = None) -> pd.DataFrame:
        """The groups of specimens that hide each other: their joint effect is one that single deletions miss.

        Cook's direction of largest curvature, l_max, proposes the groups, and each is checked by a refit.

        Parameters
        ----------
        risk : float, optional
            The effect is on the load at this risk. By default the fit's `influence_risk`.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`.

        Returns
        -------
        DataFrame
            A line for each group, perhaps none: its `rows` and `specimens`, what it was `proposed_by`, the `load` and
            the `load_without` it, the measures of that change, and what is `masked`.

        Examples
        --------
        >>> fit = br.fit(br.datasets.motorettes(), covariates="temp", bayes=False)
        >>> fit.masking()[["rows", "specimens"]]
                 rows  specimens
        0         [6]          2
        1  [4, 5, 13]          4
        """
        return specimen_influence.masking_of(self._subject, self._subject.target(risk, at))

    def group_influence(self, rows: RowNames, risk: float | None = None, *, at: Point | None = None) -> Record:
        """The joint effect of all specimens in the given rows.

        Parameters
        ----------
        rows : int, str, or a sequence of them
            Row numbers, counted from 1, or labels.
        risk : float, optional
            The effect is on the load at this risk. By default the fit's `influence_risk`.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`.

        Returns
        -------
        Record
            In the form of a line of `masking`.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> effect = fit.group_influence(["sim-07", "sim-08"])
        >>> round(effect.load, 2), round(effect.load_without, 2)
        (4.51, 4.37)
        """
        analysis = self._subject
        entries = entries_of(analysis.data, rows)
        return Record(plain(specimen_influence.joint_influence(analysis, analysis.target(risk, at), entries)))

    def loo_curves(
        self,
        loads: Numbers,
        rows: RowNames | None = None,
        *,
        at: Point | None = None,
        level: float | None = None,
    ) -> pd.DataFrame:
        """The posterior curve and its band without one specimen of each row.

        Parameters
        ----------
        loads : float or sequence of float
            Loads, in the table's unit.
        rows : int, str, or a sequence of them, optional
            Row numbers, counted from 1, or labels. By default all.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`.
        level : float, optional
            The level of the limits, between 0 and 1. By default the fit's.

        Returns
        -------
        DataFrame
            For each `row` and `load`, the risk's `estimate`, `lower` and `upper`; and `shift`, the mean risk with all
            data minus that without the specimen.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), seed=1)
        >>> fit.loo_curves([3, 5], rows="sim-08")[["row", "load"]]
           row  load
        0    8   3.0
        1    8   5.0
        """
        analysis = self._subject
        if rows is None:
            entries = np.arange(len(analysis.data))
        else:
            entries = np.flatnonzero(entries_of(analysis.data, rows))
        values = checked_loads(analysis, loads)
        return posterior_questions.loo_curves(
            analysis, entries, values, analysis.x_at(at), checked_level(analysis, level)
        )

    def aitkin_clayton(self) -> Record:
        """The parameters by Aitkin and Clayton's Poisson iteration, which lies behind `one_step_glm`.

        Returns
        -------
        Record
            Each parameter's value. They equal the MLE's.

        Raises
        ------
        InputError
            Unless the fit is a free Weibull with an MLE, of exact and uninjured rows only.

        Examples
        --------
        >>> fit = br.fit(br.datasets.motorettes(), covariates="temp", bayes=False)
        >>> round(fit.aitkin_clayton().shape, 2), round(fit.mle.parameters["shape"].estimate, 2)
        (2.54, 2.54)
        """
        return Record(plain(specimen_influence.aitkin_clayton_parameters(self._subject)))
