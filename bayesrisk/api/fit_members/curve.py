"""Reading the curve: loads at risks, risks at loads, and new tables."""

import pandas as pd

from bayesrisk._arguments import Names, Numbers
from bayesrisk._errors import InputError
from bayesrisk.analysis import prediction, tables
from bayesrisk.analysis.json_values import plain
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.api.arguments import checked_bands, checked_level, checked_loads, checked_risks
from bayesrisk.api.result import Result
from bayesrisk.data.files.sources import Source, open_table
from bayesrisk.model.covariates import Point
from bayesrisk.model.methods import Band, bands_of


class CurveReadings(Result[Analysis]):
    def load_at(
        self,
        risks: Numbers | None = None,
        *,
        at: Point | None = None,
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
            Covariate values that differ from the fit's own, such as `{"age": 65}`.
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
        if typical:
            _check_typical(bands)
            return tables.typical_group_loads(
                analysis, checked_risks(analysis, risks), analysis.x_at(at), checked_level(analysis, level)
            )
        return tables.loads_at_risks(
            analysis,
            checked_risks(analysis, risks),
            analysis.x_at(at),
            checked_level(analysis, level),
            checked_bands(analysis, bands),
        )

    def risk_at(
        self,
        loads: Numbers,
        *,
        at: Point | None = None,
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
            Covariate values that differ from the fit's own, such as `{"age": 65}`.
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
        if typical:
            _check_typical(bands)
            return tables.typical_group_risks(
                analysis, checked_loads(analysis, loads), analysis.x_at(at), checked_level(analysis, level)
            )
        return tables.risks_at_loads(
            analysis,
            checked_loads(analysis, loads),
            analysis.x_at(at),
            checked_level(analysis, level),
            checked_bands(analysis, bands),
        )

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

    def predict(
        self,
        table: Source,
        *,
        load: str,
        label: str | None = None,
        at: Point | None = None,
        level: float | None = None,
        bands: Names | None = None,
        drop_missing: bool = False,
        sheet: str | int | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> pd.DataFrame:
        """The risk of each row of a new table, from its own load and covariates.

        Parameters
        ----------
        table : path, open file or DataFrame
            The cases, with a column for each covariate that `at` does not give.
        load : str
            The column of loads.
        label : str, optional
            A column of names for the rows.
        at : mapping, optional
            Covariates that have the same value in every row, in place of columns.
        level : float, optional
            The level of the limits, between 0 and 1. By default the fit's.
        bands : str or sequence of str, optional
            The methods for the limits. By default the posterior's and the Wald band, or the profile band where Wald
            theory fails.
        drop_missing : bool
            Whether to leave out rows with a missing value, rather than refuse them.
        sheet : str or int, optional
            The workbook's sheet, by name or number.
        decimal : str, optional
            The decimal mark, "." or ",", where the file leaves it open.
        encoding : str, optional
            The text's encoding, such as "cp1250".

        Returns
        -------
        DataFrame
            A line for each `row` and `method`: the load and covariates, `estimate`, `lower`, `upper` and
            `extrapolated`. Credible bands also have the mean risk, `predictive`. `attrs["warnings"]` has the warnings.

        Examples
        --------
        >>> fit = br.fit(br.datasets.motorettes(), covariates="temp", bayes=False)
        >>> cases = pd.DataFrame({"hours": [2000, 2000], "temp": [170, 190]})
        >>> fit.predict(cases, load="hours").round(2)
           row    load   temp method  estimate  lower  upper  extrapolated
        0    1  2000.0  170.0   wald      0.03   0.01   0.10         False
        1    2  2000.0  190.0   wald      0.41   0.30   0.55         False
        """
        analysis = self._subject
        asked = prediction.usual_bands(analysis) if bands is None else bands_of(bands)
        wanted = [load, *analysis.setup.covariates.levels]
        cases = open_table(table, wanted, sheet=sheet, decimal=decimal, encoding=encoding)
        found, notices = prediction.predict(
            analysis,
            cases,
            load=load,
            label=label,
            at=at or {},
            level=checked_level(analysis, level),
            bands=tables.available_bands(analysis, asked),
            drop_missing=drop_missing,
        )
        found.attrs["warnings"] = plain(notices)
        return found


def _check_typical(bands: Names | None) -> None:
    if bands is not None and bands_of(bands) != (Band.POSTERIOR,):
        raise InputError("A typical group has the posterior band alone. Leave out either bands or typical=True.")
