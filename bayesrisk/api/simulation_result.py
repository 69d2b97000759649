"""`Simulation`: how each band did over the simulated series."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from bayesrisk import _defaults
from bayesrisk.api.record import Record, as_records
from bayesrisk.api.result import Result
from bayesrisk.planning.performance import Performance

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Simulation(Result[Performance]):
    """How each band did over many simulated test series, made by `bayesrisk.simulate`. Print it for a summary."""

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C stopped the run, so that the result holds only the series that had finished."""
        return self._subject.interrupted

    @property
    def series(self) -> pd.DataFrame:
        """Every series' own result.

        Returns
        -------
        DataFrame
            For each size (`specimens`), `series`, `method` and `risk`: the load's `truth`, `estimate`, `lower` and
            `upper`. They are NaN where the method gave no answer.
        """
        return self._subject.series_table()

    @property
    def table(self) -> pd.DataFrame:
        """How each band did.

        Returns
        -------
        DataFrame
            For each size (`specimens`), `method` and `risk`: the number of `series`, and the shares `answered` and
            `bounded`; the `coverage` among the answered with its `coverage_error`, and `coverage_overall`; the median
            relative `bias`; and the median relative `width` with its `grade`.
        """
        return self._subject.table.copy()

    @property
    def g(self) -> pd.DataFrame:
        """The distribution of Koch's G = exp(lnL/n).

        Returns
        -------
        DataFrame
            For each size (`specimens`), the number of `series`, the share with `no_mle`, and the quantiles of G in
            the others: `q05`, `q25`, `median`, `q75` and `q95`.
        """
        return self._subject.koch_g_table()

    @property
    def warnings(self) -> tuple[Record, ...]:
        """Whether the run was interrupted, and whether a sampler failed.

        Returns
        -------
        tuple of Record
            Each has a stable `code`, a `message` in plain words, and its `importance`: "caution" or "note".
        """
        return as_records(self._subject.notices())

    def specimens_needed(
        self, risk: float = _defaults.AIM_RISK, grade: str = _defaults.WANTED_GRADE, method: str | None = None
    ) -> int | None:
        """The smallest simulated size from which the median band has a grade or a better one.

        Parameters
        ----------
        risk : float
            One of the simulated risks.
        grade : str
            "good", "fair" or "marginal".
        method : str, optional
            One of the simulated bands. By default the posterior's, or else the last one.

        Returns
        -------
        int or None
            The number of specimens; None if no simulated size is enough.

        Examples
        --------
        >>> truth = {"shape": 4, "scale": 5}
        >>> runs = br.simulate(truth, loads="2.5..6.5", specimens=[10, 80], series=20, bayes=False, seed=1)
        >>> runs.specimens_needed(risk=0.25, grade="good")
        80
        """
        return self._subject.specimens_needed(risk, grade, method or self._subject.plan.bands[-1].value)

    def to_dict(self) -> dict[str, Any]:
        """The whole result, as `bayesrisk simulate --json` prints it.

        Returns
        -------
        dict
            A new dictionary in JSON's own types. What does not exist, or is unbounded, is None.
        """
        return self._subject.document()

    def plot(self, ax: "Axes | None" = None, kind: str = "coverage") -> "Axes":
        """Draws a figure of the simulation.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default on a new figure.
        kind : str
            "coverage" or "width" of each band by size and risk, or "g" for the distribution of Koch's G.

        Returns
        -------
        matplotlib.axes.Axes
            The axes. Save them with `ax.figure.savefig("figure.pdf")`.
        """
        from bayesrisk.output.figures.catalogue import plot_study

        return plot_study(self._subject, ax, kind)
