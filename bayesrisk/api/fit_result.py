"""`Fit`: what an analyst holds after fitting. Its statistical members are in fit_members/, by topic."""

import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from bayesrisk._arguments import Numbers
from bayesrisk.analysis.document import document_of, reported_answer, reported_warnings
from bayesrisk.api.arguments import checked_level, checked_loads
from bayesrisk.api.fit_members.checks import Checks
from bayesrisk.api.fit_members.curve import CurveReadings
from bayesrisk.api.fit_members.decisions import Decisions
from bayesrisk.api.fit_members.estimates import Estimates
from bayesrisk.api.fit_members.influence import Influence
from bayesrisk.api.fit_members.new_tables import NewTables
from bayesrisk.api.fit_members.outlook import Outlook
from bayesrisk.api.fit_members.own_model import OwnModel
from bayesrisk.api.fit_members.refits import Refits
from bayesrisk.api.record import Record, as_records
from bayesrisk.api.result import subject_of
from bayesrisk.model.covariates import Point

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Fit(Estimates, CurveReadings, Decisions, Outlook, Checks, Influence, Refits, NewTables, OwnModel):
    """A fitted risk curve, made by `bayesrisk.fit` or `bayesrisk.open_fit`.

    It never changes, and its costly parts are computed on first use. Print it for a summary. In its tables, a limit
    is infinite if it is unbounded, and NaN if the method has none. A member that needs the posterior raises
    `InputError` on a fit made with `bayes=False`.
    """

    @property
    def answer(self) -> Record:
        """The result in a few sentences, by the one method that we recommend for these data.

        Returns
        -------
        Record
            The `text`; the `method`, which is a band's name, or None if there is no curve; and whether the warnings
            leave it `trusted`.

        Examples
        --------
        >>> br.fit(br.datasets.simulated_femurs(), bayes=False).answer.method
        'profile'
        """
        return Record(reported_answer(self._subject))

    @property
    def warnings(self) -> tuple[Record, ...]:
        """What a reader should know before trusting the result, the gravest first.

        Returns
        -------
        tuple of Record
            Each has a stable `code`, a `message` in plain words, and its `importance`: "caution" or "note".

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> "influential" in [warning.code for warning in fit.warnings]
        True
        """
        return as_records(reported_warnings(self._subject))

    @cached_property
    def modes(self) -> Mapping[str, "Fit"]:
        """Each mode of failure's own `Fit`, in which the other modes end a test without a failure.

        Returns
        -------
        mapping of str to Fit
            By the mode's name. It is empty for a fit without `mode`.

        Examples
        --------
        >>> table = pd.DataFrame({"hours": [3, 5, 6, 8, 9, 12], "part": ["seal", "gear"] * 3})
        >>> fit = br.fit(br.read(table, lower="hours", upper="hours"), mode="part", bayes=False)
        >>> fit.modes["seal"].data.counts["exact"]
        3
        """
        return MappingProxyType({mode: Fit(analysis) for mode, analysis in self._subject.modes.items()})

    def to_dict(self) -> dict[str, Any]:
        """The whole result, as `bayesrisk fit --json` prints it.

        Returns
        -------
        dict
            A new dictionary in JSON's own types. What does not exist, or is unbounded, is None.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> fit.to_dict()["data"]
        {'specimens': 12, 'injured': 6, 'uninjured': 6, 'exact': 0, 'interval': 0}
        """
        return document_of(self._subject)

    def plot(self, ax: "Axes | None" = None, kind: str = "curve", **options: Any) -> "Axes":
        """Draws a figure of the fit.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default on a new figure.
        kind : str
            "curve", "covariates", "life-stress", "what-if", "influence", "pareto-k", "curvature", "loo-curves",
            "prior", "priors", "likelihood", "hazard", "density", "probability", "predictive" or "modes".
        **options
            Those of the kind, such as `at`, `bands` and `level` for the curve. The manual's page on figures lists them.

        Returns
        -------
        matplotlib.axes.Axes
            The axes. Save them with `ax.figure.savefig("figure.pdf")`.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> fit.plot(bands="profile", level=[0.5, 0.95]).get_xlabel()
        'force_kN'
        >>> ax = fit.plot(kind="what-if", others={"without row 8": fit.without(8)})
        """
        from bayesrisk.output.figures.catalogue import plot_fit, with_font_note

        if "others" in options:
            options["others"] = {name: subject_of(other) for name, other in options["others"].items()}
        return with_font_note(plot_fit(self._subject, ax, kind, options))

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Writes the whole fit as one netCDF file, which `bayesrisk.open_fit` and ArviZ open.

        Parameters
        ----------
        path : str or path
            The file to write. An earlier file is replaced only once the new one is complete.

        Returns
        -------
        Path
            The file.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> br.open_fit(fit.save("femurs.nc")).family
        'weibull'
        """
        from bayesrisk.output.saved import save_analysis

        return save_analysis(self._subject, path)

    def export(
        self,
        path: str | os.PathLike[str],
        *,
        loads: Numbers | None = None,
        at: Point | None = None,
        level: float | None = None,
    ) -> Path:
        """Writes the curve and its bands for another program.

        Parameters
        ----------
        path : str or path
            Its ending chooses the form: .csv; .xlsx, with the curve as live formulas; .k, .key or .dyn for
            LS-DYNA keywords; or .tex for the `paper_table`.
        loads : sequence of float, optional
            The curve's loads. By default 101 across the figure's range.
        at : mapping, optional
            Covariate values that differ from the fit's own, such as `{"age": 65}`.
        level : float, optional
            The level of the limits, between 0 and 1. By default the fit's.

        Returns
        -------
        Path
            The file.

        Examples
        --------
        >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
        >>> list(pd.read_csv(fit.export("curve.csv", loads=[3, 4, 5])).columns)
        ['load', 'method', 'estimate', 'lower', 'upper']
        """
        from bayesrisk.output.exports import export_curve

        analysis = self._subject
        values = None if loads is None else checked_loads(analysis, loads)
        return export_curve(analysis, path, values, at, checked_level(analysis, level))
