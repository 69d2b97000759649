"""`Severities`: a curve for each severity grouping, fitted apart or as one model."""

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import pandas as pd

from bayesrisk._arguments import Names, Numbers
from bayesrisk._errors import InputError
from bayesrisk.analysis.json_values import plain
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.tables import stacked
from bayesrisk.api.arguments import checked_level, checked_loads
from bayesrisk.api.fit_members.new_tables import predictions
from bayesrisk.api.fit_result import Fit
from bayesrisk.api.record import Record, as_records
from bayesrisk.api.result import Result
from bayesrisk.data.files.sources import FILE_ARGUMENTS, Source, open_table
from bayesrisk.model.covariates import Point
from bayesrisk.studies.joint import grade_probabilities, joint_summary
from bayesrisk.studies.severities import SeverityStudy

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Severities(Result[SeverityStudy]):
    """One fit for each severity grouping, made by `bayesrisk.severities`. Print it for a summary."""

    @cached_property
    def fits(self) -> Mapping[float, Fit]:
        """The `Fit` of "grade ≥ K", by K. Those of a joint model share its parameters, PyMC model and draws."""
        return MappingProxyType({grade: Fit(analysis) for grade, analysis in self._subject.analyses.items()})

    @property
    def joint(self) -> Record | None:
        """The joint model's estimates, as under "joint" in the JSON.

        Returns
        -------
        Record or None
            Its `model`, and the keys of `Fit.mle`; `common_sigma`, with the `lr`, `df` and `p_value` of the test that
            all groupings have one sigma; and `map` and `posterior`. None if the groupings were fitted apart.

        Examples
        --------
        >>> legs = br.datasets.leg_injury()
        >>> curves = br.severities(legs, load="rdi", severity="ais", count="drivers", joint="ordinal", bayes=False)
        >>> curves.joint.common_sigma.p_value < 0.01
        True
        """
        return Record(plain(joint_summary(self._subject.lowest))) if self._subject.is_joint else None

    def _joint_analysis(self, what: str) -> Analysis:
        if not self._subject.is_joint:
            raise InputError(f"{what} needs one model of all groupings. Give --joint sequential, or use one of `fits`.")
        return self._subject.lowest

    @property
    def warnings(self) -> tuple[Record, ...]:
        """Where the curves cross, and each grouping's own warnings.

        Returns
        -------
        tuple of Record
            Each has a stable `code`, a `message` in plain words, and its `importance`: "caution" or "note".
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
        return stacked(
            {grade: one.load_at(risks, at=at, level=level, bands=bands) for grade, one in self.fits.items()}, "at_least"
        )

    def grade_probabilities(
        self, loads: Numbers, *, at: Point | None = None, level: float | None = None
    ) -> pd.DataFrame:
        """The chance of each grade at each load, by a joint model.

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
            For each `load`, `grade` and `method`: `estimate`, `lower` and `upper`. Over the grades, the MLE's
            estimates add up to 1, and so do the posterior means, `predictive`; its medians need not.

        Examples
        --------
        >>> legs = br.datasets.leg_injury()
        >>> options = {"load": "rdi", "severity": "ais", "count": "drivers", "at_least": [1, 2], "bayes": False}
        >>> br.severities(legs, joint="sequential", **options).grade_probabilities(50)["grade"].tolist()
        ['< 1', '1', '≥ 2']
        """
        analysis = self._joint_analysis("The chance of each grade")
        values = checked_loads(analysis, loads)
        return grade_probabilities(analysis, values, analysis.x_at(at), checked_level(analysis, level))

    def predict(self, table: Source, *, load: str, **options: Any) -> pd.DataFrame:
        """Each grouping's risk for each row of a new table.

        Parameters
        ----------
        table : path, open file or DataFrame
            The cases, with a column for each covariate that `at` does not give.
        load : str
            The column of loads.
        **options
            Those of `Fit.predict`.

        Returns
        -------
        DataFrame
            As from `Fit.predict`, with a first column `at_least`.
        """
        wanted = [load, *self._subject.lowest.setup.covariates.levels]
        of_file = {name: options.pop(name, None) for name in FILE_ARGUMENTS}
        opened = open_table(table, wanted, **of_file)  # once, as standard input cannot be opened again
        tables = {grade: predictions(each, opened, load, **options) for grade, each in self._subject.analyses.items()}
        warnings = next(iter(tables.values())).attrs["warnings"]
        found = stacked(tables, "at_least").sort_values("row", kind="stable", ignore_index=True)
        found.attrs["warnings"] = warnings
        return found

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Writes a joint model as one netCDF file, which `bayesrisk.open_fit` opens.

        Parameters
        ----------
        path : str or path
            The file to write. An earlier file is replaced only once the new one is complete.

        Returns
        -------
        Path
            The file.
        """
        from bayesrisk.output.saved import save_joint

        self._joint_analysis("One file")
        return save_joint(self._subject, path)

    def to_dict(self) -> dict[str, Any]:
        """The whole result, as `bayesrisk fit --json` prints it for several `--at-least`.

        Returns
        -------
        dict
            A new dictionary in JSON's own types. What does not exist, or is unbounded, is None.
        """
        return self._subject.document()

    def plot(self, ax: "Axes | None" = None, kind: str = "severities") -> "Axes":
        """Draws the groupings' curves with their bands.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default on a new figure.
        kind : str
            "severities"; or for a joint model "grades", the chance of each grade.

        Returns
        -------
        matplotlib.axes.Axes
            The axes. Save them with `ax.figure.savefig("figure.pdf")`.
        """
        from bayesrisk.output.figures.catalogue import plot_study, with_font_note

        return with_font_note(plot_study(self._subject, ax, kind))
