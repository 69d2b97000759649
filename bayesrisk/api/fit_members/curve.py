"""Reading the curve: loads at risks, risks at loads, the mean, the density and the hazard."""

from collections.abc import Callable

import pandas as pd

from bayesrisk._arguments import Names, Numbers
from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk.analysis import tables
from bayesrisk.analysis.mean_threshold import mean_table
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.ratios import ratios_of_points
from bayesrisk.api.arguments import checked_bands, checked_level, checked_loads, checked_risks
from bayesrisk.api.result import Result
from bayesrisk.model.covariates import Point, Points
from bayesrisk.model.methods import Band, bands_of


class CurveReadings(Result[Analysis]):
    def load_at(
        self,
        risks: Numbers | None = None,
        *,
        at: Points | None = None,
        level: float | None = None,
        bands: Names | None = None,
        typical: bool = False,
    ) -> pd.DataFrame:
        """The load at each risk, with the limits of each band.

        Parameters
        ----------
        risks : float or sequence of float, optional
            Risks between 0 and 1. By default the fit's.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`. With several values, here or in the
            fit, the table has lines for each, and begins with a column for each covariate that varies.
        level : float, optional
            The level of the limits, between 0 and 1. By default the fit's.
        bands : str or sequence of str, optional
            The methods for the limits, named as in `bayesrisk.fit`, or "posterior". By default the fit's, and the
            posterior's if there is one.
        typical : bool
            With `group`: give the credible limits for a typical group, whose effect is 0, and not for a new one.

        Returns
        -------
        DataFrame
            A line for each `risk` and `method`, with `estimate`, `lower` and `upper`; the relative `width` and its
            `grade`; and `extrapolated`, which marks an estimate outside the tested loads.

        Warns
        -----
        ReliabilityWarning
            If a band cannot be given.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> fit.load_at([0.25, 0.5], bands="profile", level=0.9).round(2)
           risk   method  estimate  lower  upper  width grade  extrapolated
        0  0.25  profile      3.89   2.44   4.61   0.56  fair         False
        1  0.50  profile      4.51   3.62   5.33   0.38  good         False
        """
        analysis = self._subject
        asked, level = checked_risks(analysis, risks), checked_level(analysis, level)
        if typical:
            _check_typical(bands)
            return _at_each(analysis, at, lambda x: tables.typical_group_loads(analysis, asked, x, level))
        methods = checked_bands(analysis, bands)
        return _at_each(analysis, at, lambda x: tables.loads_at_risks(analysis, asked, x, level, methods))

    def risk_at(
        self,
        loads: Numbers,
        *,
        at: Points | None = None,
        level: float | None = None,
        bands: Names | None = None,
        typical: bool = False,
    ) -> pd.DataFrame:
        """The risk at each load, with the limits of each band.

        Parameters
        ----------
        loads : float or sequence of float
            Loads, in the table's unit.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`. With several values, here or in the
            fit, the table has lines for each, and begins with a column for each covariate that varies.
        level : float, optional
            The level of the limits, between 0 and 1. By default the fit's.
        bands : str or sequence of str, optional
            The methods for the limits, named as in `bayesrisk.fit`, or "posterior". By default the fit's, and the
            posterior's if there is one.
        typical : bool
            With `group`: give the credible limits for a typical group, whose effect is 0, and not for a new one.

        Returns
        -------
        DataFrame
            A line for each `load` and `method`, with `estimate`, `lower` and `upper`; and `extrapolated`, which marks
            a load outside the tested ones.

        Warns
        -----
        ReliabilityWarning
            If a band cannot be given.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> fit.risk_at([3, 5], bands="profile").round(2)
           load   method  estimate  lower  upper  extrapolated
        0   3.0  profile      0.06   0.00   0.44         False
        1   5.0  profile      0.72   0.34   0.98         False
        """
        analysis = self._subject
        asked, level = checked_loads(analysis, loads), checked_level(analysis, level)
        if typical:
            _check_typical(bands)
            return _at_each(analysis, at, lambda x: tables.typical_group_risks(analysis, asked, x, level))
        methods = checked_bands(analysis, bands)
        return _at_each(analysis, at, lambda x: tables.risks_at_loads(analysis, asked, x, level, methods))

    @property
    def ratios(self) -> pd.DataFrame:
        """With several values in `at`: the load at each further one, over that at the first.

        For lives under `arrhenius(temp)`, that is the acceleration factor.

        Returns
        -------
        DataFrame
            A line for each `value`, `risk` and `method`, with the `reference`, `estimate`, `lower` and `upper`; and for
            the posterior, `probability_higher`. It is empty for a fit at one value.

        Examples
        --------
        >>> at = {"temp": [190, 130]}
        >>> fit = br.fit(br.datasets.motorettes(), covariates="arrhenius(temp)", at=at, risks=0.5, bayes=False)
        >>> fit.ratios[["value", "estimate"]].round(1)
                value  estimate
        0  temp = 130      39.8
        """
        return ratios_of_points(self._subject).copy()

    def paper_table(self) -> pd.DataFrame:
        """The recommended loads and their limits as text, to paste into a paper. `export("table.tex")` gives LaTeX.

        Returns
        -------
        DataFrame
            A line for each risk, and a column for each curve. `attrs["caption"]` says what the numbers are.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), load_name="force", unit="kN", risks=0.5, bayes=False)
        >>> fit.paper_table().to_dict("records")
        [{'Risk': '50%', 'Force (kN)': '4.51 (3.32 to 5.64)'}]
        """
        from bayesrisk.output.outlines.paper_table import paper_table

        found = paper_table(self._subject.points)
        table = pd.DataFrame(found.grid.rows, columns=list(map(str, found.grid.header)))
        table.attrs["caption"] = found.caption
        return table

    def mean_threshold(self, *, at: Point | None = None, level: float | None = None) -> pd.DataFrame:
        """The mean threshold: the mean strength, or the mean time to failure.

        It rests on the curve's upper tail, and is infinite where that is too heavy.

        Parameters
        ----------
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`.
        level : float, optional
            The level of the limits, between 0 and 1. By default the fit's.

        Returns
        -------
        DataFrame
            `method`, `estimate`, `lower` and `upper`. Only a location-scale family has profile limits.

        Examples
        --------
        >>> br.fit(br.datasets.simulated_femurs(), bayes=False).mean_threshold().round(1)
            method  estimate  lower  upper
        0     wald       4.4    3.7    5.3
        1  profile       4.4    3.5    5.9
        """
        analysis = self._subject
        return mean_table(analysis, analysis.x_at(at), checked_level(analysis, level))

    def density_at(self, loads: Numbers, *, at: Point | None = None, level: float | None = None) -> pd.DataFrame:
        """The density of the thresholds, which is the slope of the risk curve.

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
            `load`, `method`, `estimate`, `lower` and `upper`, per unit of load. The method is "mle", which has no
            limits, or "posterior".

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> fit.density_at([3, 5]).round(2)
           load method  estimate  lower  upper
        0   3.0    mle      0.12    NaN    NaN
        1   5.0    mle      0.42    NaN    NaN
        """
        analysis = self._subject
        values = checked_loads(analysis, loads)
        return tables.rate_table(analysis, values, analysis.x_at(at), checked_level(analysis, level), hazard=False)

    def hazard_at(self, loads: Numbers, *, at: Point | None = None, level: float | None = None) -> pd.DataFrame:
        """The hazard: the density divided by the chance of no injury up to that load.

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
            `load`, `method`, `estimate`, `lower` and `upper`, per unit of load. The method is "mle", which has no
            limits, or "posterior".

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> fit.hazard_at([3, 5]).round(2)
           load method  estimate  lower  upper
        0   3.0    mle      0.12    NaN    NaN
        1   5.0    mle      1.51    NaN    NaN
        """
        analysis = self._subject
        values = checked_loads(analysis, loads)
        return tables.rate_table(analysis, values, analysis.x_at(at), checked_level(analysis, level), hazard=True)


def _check_typical(bands: Names | None) -> None:
    if bands is not None and bands_of(bands) != (Band.POSTERIOR,):
        raise InputError("A typical group has the posterior band alone. Leave out either bands or typical=True.")


def _at_each(analysis: Analysis, at: Points | None, table_at: Callable[[Array], pd.DataFrame]) -> pd.DataFrame:
    setup = analysis.setup
    found = [point for base in setup.points for point in setup.covariates.points(base, at)]
    points = list({tuple(point.values()): point for point in found}.values())
    tables = [table_at(analysis.x_at(point)) for point in points]
    if len(tables) == 1:
        return tables[0]
    values = pd.DataFrame(points)
    varied = values.loc[values.index.repeat(len(tables[0])), values.nunique() > 1].reset_index(drop=True)
    varied = varied.rename(columns={name: f"{name} (covariate)" for name in tables[0]})
    return pd.concat([varied, pd.concat(tables, ignore_index=True)], axis=1)
