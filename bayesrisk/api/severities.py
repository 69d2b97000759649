"""`bayesrisk.severities`, and its result."""

import inspect
from collections.abc import Mapping
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bayesrisk._arguments import Names, Numbers, numbers_of
from bayesrisk._errors import InputError
from bayesrisk.api.fit_result import Fit
from bayesrisk.api.fitting import fit
from bayesrisk.api.record import Record, as_records
from bayesrisk.api.result import Result, subject_of
from bayesrisk.data.files.sources import Source
from bayesrisk.data.observations import origin_of
from bayesrisk.data.reader import grades_in, read, read_at_grade
from bayesrisk.model.covariates import Point
from bayesrisk.studies.severities import SeverityStudy, by_grade

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST = 20


def severities(source: Source, *, at_least: Numbers | None = None, **options: Any) -> "Severities":
    """Fits a curve for each severity grouping, "grade ≥ K".

    Parameters
    ----------
    source : path, open file or DataFrame
        The table, as `read` takes it.
    at_least : float or sequence of float, optional
        The values of K. By default, or with "all", every grade above the lowest that occurs.
    **options
        Those of `read`, among them `load` and either `severity` or `grades`; and those of `fit`.

    Returns
    -------
    Severities
        The fits. They are made apart, and a warning says where their curves cross.

    Examples
    --------
    >>> legs = br.datasets.leg_injury()
    >>> curves = br.severities(legs, load="rdi", severity="ais", count="drivers", at_least=[2, 3], bayes=False)
    >>> curves.load_at(0.25, bands="wald")[["at_least", "estimate", "lower", "upper"]].round(1)
       at_least  estimate  lower  upper
    0         2      46.5   41.0   52.7
    1         3      65.5   53.4   80.3
    """
    reading = {name: options.pop(name) for name in inspect.signature(read).parameters if name in options}
    if not (reading.get("severity") or reading.get("grades")):
        raise InputError("Severity groupings need --severity (a grade column) or --grades (a count column for each).")
    if reading.get("exact"):
        raise InputError("An exact load belongs to one grade only. Leave out --exact, or fit one --at-least.")
    first = read(source, at_least=1, **reading)
    if at_least is not None and not (isinstance(at_least, str) and at_least == "all"):
        grades = np.unique(numbers_of(at_least, "--at-least"))
    else:
        grades = grades_in(first)[1:]
    if not 1 <= len(grades) <= _MOST:
        raise InputError(f"There are {len(grades)} groupings; 1 to {_MOST} are fitted. Name them, as --at-least 1,2,3.")
    analyses = {}
    for grade in grades.tolist():
        data = read_at_grade(first, grade)
        analyses[int(grade) if grade.is_integer() else grade] = subject_of(fit(data, **options))
    column = origin_of(first).table.name(reading["severity"]) if reading.get("severity") else "grade"
    return Severities(SeverityStudy(analyses, column))


class Severities(Result[SeverityStudy]):
    """One fit for each severity grouping, made by `bayesrisk.severities`. Print it for a summary."""

    @cached_property
    def _fits(self) -> dict[float, Fit]:
        return {grade: Fit(analysis) for grade, analysis in self._subject.analyses.items()}

    @property
    def fits(self) -> Mapping[float, Fit]:
        """The `Fit` of "grade ≥ K", by K."""
        return MappingProxyType(self._fits)

    @property
    def warnings(self) -> tuple[Record, ...]:
        """Where the curves cross, and each grouping's own warnings.

        Returns
        -------
        tuple of Record
            Each has a stable `code` and a `message` in plain words.
        """
        return as_records(self._subject.notices())

    def load_at(
        self,
        risks: Numbers | None = None,
        *,
        at: Point | None = None,
        level: float | None = None,
        bands: Names | None = None,
    ) -> pd.DataFrame:
        """The load at each risk, for each grouping.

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

        Returns
        -------
        DataFrame
            As from `Fit.load_at`, with a first column `at_least`.
        """
        return by_grade(
            {grade: one.load_at(risks, at=at, level=level, bands=bands) for grade, one in self.fits.items()}
        )

    def to_dict(self) -> dict[str, Any]:
        """The whole result, as `bayesrisk fit --json` prints it for several `--at-least`.

        Returns
        -------
        dict
            A new dictionary in JSON's own types. What does not exist, or is unbounded, is None.
        """
        return self._subject.document()

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draws the groupings' curves with their bands.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default on a new figure.

        Returns
        -------
        matplotlib.axes.Axes
            The axes. Save them with `ax.figure.savefig("figure.pdf")`.
        """
        from bayesrisk.output.figures.overlays import plot_severities

        return plot_severities(self._subject, ax)
