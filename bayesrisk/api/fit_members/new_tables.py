"""Applying the curve to other tables: single cases, a population, and new tests."""

from typing import Any

import numpy as np
import pandas as pd

from bayesrisk import _defaults
from bayesrisk._arguments import Names, share_of
from bayesrisk._errors import InputError
from bayesrisk.analysis import prediction, tables
from bayesrisk.analysis.json_values import plain
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.survivor_prediction import predict_survivors, read_given
from bayesrisk.api.arguments import checked_level, with_ignored
from bayesrisk.api.new_table_results import MeanRisk, Validation
from bayesrisk.api.result import Result
from bayesrisk.data.faults import Checker
from bayesrisk.data.files.sources import Source, open_table
from bayesrisk.data.observations import origin_of
from bayesrisk.data.reader import read
from bayesrisk.data.table import Table
from bayesrisk.model.combinations import Feature, check
from bayesrisk.model.covariates import Point
from bayesrisk.model.methods import bands_of
from bayesrisk.studies.population import Population
from bayesrisk.studies.validation import ValidationStudy


class NewTables(Result[Analysis]):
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
        header_row: int | None = None,
        given: str | float | None = None,
        remaining_risk: float | None = None,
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
        header_row : int, optional
            The header's line, counted from 1; 0 if there is none.
        given : str or float, optional
            The column of loads that the rows have survived, or one such load for all. The risks are then a survivor's.
        remaining_risk : float, optional
            With `given`: the remaining life ends at this risk. By default one half.

        Returns
        -------
        DataFrame
            A line for each `row` and `method`: the load and covariates, `estimate`, `lower`, `upper` and
            `extrapolated`. Credible bands also have the mean risk, `predictive`. `attrs["warnings"]` has the warnings.
            With `given` there is also the `remaining` life to `remaining_risk`, with `remaining_lower`,
            `remaining_upper` and `remaining_extrapolated`.

        Examples
        --------
        >>> fit = br.fit(br.datasets.motorettes(), covariates="temp", bayes=False)
        >>> cases = pd.DataFrame({"hours": [2000, 2000], "temp": [170, 190]})
        >>> fit.predict(cases, load="hours").round(2)
           row    load   temp method  estimate  lower  upper  extrapolated
        0    1  2000.0  170.0   wald      0.03   0.01   0.10         False
        1    2  2000.0  190.0   wald      0.41   0.30   0.55         False
        """
        wanted = [load, *self._subject.setup.covariates.levels]
        if given is None and remaining_risk is not None:
            raise InputError("--remaining-risk belongs to --given. Give both.")
        opened = open_table(table, wanted, sheet=sheet, decimal=decimal, encoding=encoding, header_row=header_row)
        return predictions(self._subject, opened, load, label, at, level, bands, drop_missing, given, remaining_risk)

    def mean_risk(
        self,
        table: Source,
        *,
        load: str,
        weight: str | None = None,
        at: Point | None = None,
        level: float | None = None,
        drop_missing: bool = False,
        **file: Any,
    ) -> MeanRisk:
        """The mean risk over a table of people or exposures, with limits.

        Parameters
        ----------
        table : path, open file or DataFrame
            The population, with a column for each covariate that `at` does not give.
        load : str
            The column of loads.
        weight : str, optional
            A column with each row's share, or its number of people. By default the rows count alike.
        at : mapping, optional
            Covariates that have the same value in every row, in place of columns.
        level : float, optional
            The level of the limits, between 0 and 1. By default the fit's.
        drop_missing : bool
            Whether to leave out rows with a missing value, rather than refuse them.
        **file
            `sheet`, `decimal`, `encoding` and `header_row`, as `bayesrisk.read` takes them.

        Returns
        -------
        MeanRisk
            Its `table` has the mean by the MLE and by the posterior.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> falls = pd.DataFrame({"force": [3, 4, 5], "share": [0.7, 0.2, 0.1]})
        >>> round(float(fit.mean_risk(falls, load="force", weight="share").table["estimate"][0]), 2)
        0.17
        """
        analysis = self._subject
        opened = open_table(table, [load, *analysis.setup.covariates.levels], **file)
        cases = prediction.read_cases(analysis, Checker(opened, drop_missing), load, at or {}, weight)
        return MeanRisk(Population(analysis, cases, checked_level(analysis, level)))

    def validate(
        self, table: Source, *, load: str, at: Point | None = None, level: float | None = None, **reading: Any
    ) -> Validation:
        """Scores the curve on new yes/no tests, which it was not fitted to.

        Parameters
        ----------
        table : path, open file or DataFrame
            The tests, with a column for each covariate that `at` does not give.
        load : str
            The column of loads.
        at : mapping, optional
            Covariates that have the same value in every row, in place of columns.
        level : float, optional
            The level of the limits, between 0 and 1. By default the fit's.
        **reading
            The other arguments of `bayesrisk.read`, such as `outcome`, or `injured` and `total`.

        Returns
        -------
        Validation
            The `scores`, the `calibration`, and its plot.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> new = pd.DataFrame({"force": [3.0, 4.0, 5.0, 6.0], "broke": [0, 1, 0, 1]})
        >>> fit.validate(new, load="force", outcome="broke").scores[["method", "observed", "auroc"]]
          method  observed  auroc
        0    mle         2   0.75
        """
        analysis = self._subject
        check(analysis.model.features, Feature.VALIDATION)
        data = read(table, load=load, **with_ignored(reading, set(analysis.setup.covariates.levels) - set(at or ())))
        origin = origin_of(data)
        if data.entry is not None:
            raise InputError("A curve is validated on specimens that were not tested before. Leave out --entry rows.")
        if data.counts["exact"] or data.counts["interval"] or origin.merged_into is not None:
            raise InputError(
                "A curve is scored on yes/no tests, each at a load that was set beforehand. Give those with --outcome; "
                "to compare measured failures with the curve, refit with --versus."
            )
        checker = Checker(origin.table, origin.drop_missing, data.row - 1)
        cases = prediction.read_cases(analysis, checker, load, at or {})
        kept = np.isin(data.row, cases.rows)
        cases = cases.take(np.searchsorted(cases.rows, data.row[kept]), data.count[kept].astype(float), origin.notices)
        return Validation(
            ValidationStudy(analysis, cases, np.isfinite(data.upper[kept]), checked_level(analysis, level))
        )


def predictions(
    analysis: Analysis,
    table: Table,
    load: str,
    label: str | None = None,
    at: Point | None = None,
    level: float | None = None,
    bands: Names | None = None,
    drop_missing: bool = False,
    given: str | float | None = None,
    remaining_risk: float | None = None,
) -> pd.DataFrame:
    """`Fit.predict`, of a table that is open."""
    asked = prediction.usual_bands(analysis) if bands is None else bands_of(bands)
    checker = Checker(table, drop_missing)
    survived = None if given is None else read_given(analysis, checker, given)
    cases = prediction.read_cases(analysis, checker, load, at or {}, are_ages=load == given)
    how = table.text(label) if label else None, checked_level(analysis, level), tables.available_bands(analysis, asked)
    if survived is None:
        found, notices = prediction.predict(analysis, cases, *how)
    else:
        risk = share_of(_defaults.REMAINING_RISK if remaining_risk is None else remaining_risk, "--remaining-risk")
        found, notices = predict_survivors(analysis, cases, survived, risk, *how)
    found.attrs["warnings"] = plain(notices)
    return found
