"""What if the data had been different?"""

from typing import Self

import pandas as pd

from bayesrisk._arguments import number_of, range_of
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.api.arguments import RowNames
from bayesrisk.api.record import Record
from bayesrisk.api.result import Result, subject_of
from bayesrisk.data.observations import Observations, entries_of
from bayesrisk.data.reader import as_observations
from bayesrisk.model.covariates import Point
from bayesrisk.studies import what_if


class Refits(Result[Analysis]):
    def without(self, rows: RowNames) -> Self:
        """The same analysis, with the same priors, without all specimens of the given rows.

        Parameters
        ----------
        rows : int, str, or a sequence of them
            Row numbers, counted from 1, or labels.

        Returns
        -------
        Fit
            A new fit. This one is unchanged.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> fit.without([4, "sim-08"]).data.specimens
        10
        """
        analysis = self._subject
        return type(self)(what_if.without(analysis, entries_of(analysis.data, rows)))

    def drop_above(self, load: float) -> Self:
        """The same analysis, as if no test had gone above a limit.

        Yes/no tests at higher loads are left out. Tests that ran until failure become survivors at the limit.

        Parameters
        ----------
        load : float
            The limit. Specimens loaded to exactly this are kept.

        Returns
        -------
        Fit
            A new fit. This one is unchanged.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> fit.drop_above(6).data.specimens
        10
        """
        return type(self)(what_if.drop_above(self._subject, number_of(load, "--drop-above")))

    def scale_injured(self, factor: float) -> Self:
        """The same analysis with the injured specimens' loads multiplied, as if they had been measured wrongly.

        Parameters
        ----------
        factor : float
            Above 0. A load that a specimen survived stays as it is.

        Returns
        -------
        Fit
            A new fit. This one is unchanged.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> fit.scale_injured(1.1).load_at(0.5, bands="wald").round(2)
           risk method  estimate  lower  upper  width grade  extrapolated
        0   0.5   wald      4.71   3.97    5.6   0.34  good         False
        """
        return type(self)(what_if.scale_injured(self._subject, number_of(factor, "--scale-injured")))

    def refit(self, data: Observations | pd.DataFrame) -> Self:
        """The same analysis of other data. Stated priors are kept, and default ones follow the new loads.

        Parameters
        ----------
        data : Observations or DataFrame
            What `bayesrisk.read` returned, or one of the tables in `bayesrisk.datasets`.

        Returns
        -------
        Fit
            A new fit. This one is unchanged.
        """
        return type(self)(what_if.on_data(self._subject, as_observations(data)))

    def difference(
        self, other: Self, over: str | tuple[float, float] | None = None, *, at: Point | None = None
    ) -> Record:
        """The largest difference in risk between this curve and another.

        Parameters
        ----------
        other : Fit
            The other curve, such as a what-if.
        over : tuple of two floats, or str, optional
            The range of loads, as `(3, 6)` or "3..6". By default the loads that both fits tested.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`.

        Returns
        -------
        Record
            The `largest` difference, the same `signed` as other minus this, its `load`, and the range it is `over`.
            `method` is "mle" if both have one, and else "posterior".

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> round(fit.difference(fit.without("sim-08")).largest, 2)
        0.21
        """
        ends = None if over is None else range_of(over, "--over")
        return Record(what_if.difference(self._subject, subject_of(other), ends, at))
