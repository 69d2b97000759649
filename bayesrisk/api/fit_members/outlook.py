"""Looking ahead: for a specimen that has survived, for a fleet, and for a test series that is still running."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from bayesrisk import _defaults
from bayesrisk._arguments import Numbers, number_of, numbers_of, share_of
from bayesrisk._errors import InputError, Notice
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.prediction import read_cases
from bayesrisk.api.arguments import checked_level, checked_loads, with_ignored
from bayesrisk.api.decision_results import Forecast, Programme, Survivor
from bayesrisk.api.result import Result
from bayesrisk.data.faults import Checker
from bayesrisk.data.files.sources import Source
from bayesrisk.data.observations import Origin, origin_of
from bayesrisk.data.reader import read
from bayesrisk.data.table import Table, matching
from bayesrisk.model.covariates import Point
from bayesrisk.model.rows import Rows
from bayesrisk.planning.programme import RunningSeries
from bayesrisk.studies.forecast import FleetForecast, running_units, units_of
from bayesrisk.studies.survivor import SurvivorStudy

# The arguments of `read` that tell failures from survivors, and those that count them.
_STATES = "event", "censored", "outcome", "kind", "injured", "severity"
_COUNTS = "count", "total"


class Outlook(Result[Analysis]):
    def given(self, load: float, *, at: Point | None = None) -> Survivor:
        """The curve of a specimen that has survived a load, as after a proof test or some time in service.

        Parameters
        ----------
        load : float
            The load that it has survived.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`.

        Returns
        -------
        Survivor
            It has `load_at`, `risk_at` and `safe_load`, as a fit does.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> fit.given(4).load_at(0.25)[["method", "estimate"]].round(2)
            method  estimate
        0     wald      4.44
        1  profile      4.44
        """
        analysis = self._subject
        analysis.check_has_curve()
        (survived,) = checked_loads(analysis, number_of(load, "--given")).tolist()
        return Survivor(SurvivorStudy(analysis, survived, analysis.point(at)))

    def forecast(
        self,
        horizons: Numbers,
        table: Source | None = None,
        *,
        load: str | None = None,
        at: Point | None = None,
        level: float | None = None,
        **reading: Any,
    ) -> Forecast:
        """The failures to expect among units that still run, each from its own age and covariates.

        Parameters
        ----------
        horizons : float or sequence of float
            How much more each unit is to run, in the table's unit.
        table : path, open file or DataFrame, optional
            Another fleet, with a column for each covariate that `at` does not give. By default the fit's own survivors.
        load : str, optional
            That table's column of ages; 0 is a new unit.
        at : mapping, optional
            Covariates that have the same value in every row of that table, in place of columns.
        level : float, optional
            The level of the limits, between 0 and 1. By default the fit's.
        **reading
            The other arguments of `bayesrisk.read` for that table, such as `count`. With `event`, the units that have
            failed are left out; without it, all still run.

        Returns
        -------
        Forecast
            Its `table` has the number expected by the MLE and by the posterior, with prediction limits.

        Examples
        --------
        >>> fit = br.fit(br.datasets.motorettes(), covariates="temp", bayes=False)
        >>> fleet = pd.DataFrame({"hours": [0, 2000], "units": [50, 30], "temp": 170})
        >>> fit.forecast(1000, fleet, load="hours", count="units").table[["method", "expected"]].round(1)
          method  expected
        0    mle       2.1
        """
        analysis = self._subject
        analysis.check_has_curve()
        further = numbers_of(horizons, "--forecast")
        if further.min() <= 0:
            raise InputError(f"--forecast is {horizons}. Give how much more each unit is to run, above 0.")
        asked = np.unique(further), checked_level(analysis, level)
        if table is None and not (load or at or reading):
            return Forecast(FleetForecast(analysis, running_units(analysis.model.rows), *asked))
        if table is None or load is None:
            raise InputError(
                "Another fleet needs a FILE, with its ages as --load COLUMN. For the fit's own survivors, give "
                "neither, and no --at or other columns."
            )
        units, notices = _other_fleet(analysis, table, load, at or {}, reading)
        return Forecast(FleetForecast(analysis, units, *asked, notices))

    def programme(self, target_width: float, risk: float = _defaults.AIM_RISK, *, at: Point | None = None) -> Programme:
        """Whether a test series can stop, or about how many more yes/no tests it takes, each where `next_load` advises.

        Parameters
        ----------
        target_width : float
            The relative width, (upper − lower)/estimate, that the credible band is to reach.
        risk : float
            The band is that of the load at this risk.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`. The further tests have them too.

        Returns
        -------
        Programme
            The tests `remaining`, a `table` by method, and the `history` of the limits, which its figure shows.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), seed=1)
        >>> fit.programme(2.0).remaining, fit.programme(0.4).remaining > 5
        (0, True)
        """
        analysis = self._subject
        width = number_of(target_width, "--target-width")
        if width <= 0:
            raise InputError(f"--target-width is {width:g}. Give the (upper − lower)/estimate to reach, such as 0.5.")
        aim = share_of(risk, "--next-load")
        return Programme(RunningSeries(analysis, aim, analysis.x_at(at), width, analysis.point(at)))


def _other_fleet(
    analysis: Analysis, table: Source, load: str, at: Point, reading: dict[str, Any]
) -> tuple[Rows, list[Notice]]:
    """Its running units. With the ages alone, `read` takes every row for a failure; here all of them run."""
    data = read(table, load=load, **with_ignored(reading, set(analysis.setup.covariates.levels) - set(at)))
    origin, has_states = origin_of(data), any(reading.get(name) for name in _STATES)
    if not has_states and not reading.get("where"):
        _check_none_unused(analysis, origin.table, _STATES)
    if not any(reading.get(name) for name in _COUNTS):
        _check_none_unused(analysis, origin.table, _COUNTS)
    are_ages_alone = not has_states and np.all(data.lower == data.upper)
    is_running = (data.upper == np.inf) | are_ages_alone
    if not is_running.any():
        raise InputError("No unit of that table still runs. Check which value marks a failure.")
    checker = Checker(origin.table, origin.drop_missing, data.row[is_running] - 1)
    cases = read_cases(analysis, checker, load, at, are_ages=True)
    kept = is_running & np.isin(data.row, cases.rows)
    notices = list(_of_running_units(origin) if are_ages_alone else origin.notices)
    cases = cases.take(np.searchsorted(cases.rows, data.row[kept]), data.count[kept].astype(float), notices)
    return units_of(cases), list(cases.notices)


def _of_running_units(origin: Origin) -> Iterator[Notice]:
    """The notices on a table of ages alone. Those of `read` take its rows for failures."""
    columns = {notice: f"column {column!r}" for column, notice in origin.unused.items()}
    for notice in origin.notices:
        if notice.code == "maybe-censored":
            yield notice._replace(
                message=f"Every row was counted as a unit that still runs, but {columns.get(notice, 'another column')} "
                "may say that some have failed. If so, give it as --event, or choose rows with --where."
            )
        elif notice.code != "all-exact":
            yield notice


def _check_none_unused(analysis: Analysis, fleet: Table, arguments: Sequence[str]) -> None:
    """A column that the fit needed to read its own table is not passed over in silence."""
    for name in arguments:
        column = origin_of(analysis.data).arguments.get(name)
        if column and matching(column, fleet.names):
            raise InputError(
                f"The fleet has the column {column!r}, which the fit read as --{name}. Say what it holds here, as with "
                f"--{name} {column}; or remove it."
            )
