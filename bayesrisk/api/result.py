"""What all results share: they cannot be changed, they print, and they write a report.

Output is imported on use, here and in each result, so that a classical fit loads neither matplotlib nor Jinja.
"""

import os
import sys
from abc import ABC, abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from bayesrisk import _defaults
from bayesrisk._characters import fitted_to
from bayesrisk.api.record import Record, as_records
from bayesrisk.output.blocks import Depth

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from bayesrisk.output.subjects import AnsweringStudy, Subject

S = TypeVar("S", bound="Subject")
T = TypeVar("T", bound="AnsweringStudy")


class Result(ABC, Generic[S]):
    """The public face of a subject: the analysis, study or simulation that does the work."""

    _subject: S

    def __init__(self, subject: S) -> None:
        object.__setattr__(self, "_subject", subject)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Results cannot be changed.")

    def __reduce__(self) -> tuple[type, tuple[S]]:
        """The subject holds all that is costly. What is cached here may not pickle, as a read-only mapping."""
        return type(self), (self._subject,)

    def __repr__(self) -> str:
        from bayesrisk.output.terminal import as_text

        return fitted_to(as_text(self._subject, Depth.BRIEF), sys.stdout)

    def _repr_html_(self) -> str:
        from bayesrisk.output.report import as_html

        return as_html(self._subject)

    def details(self) -> str:
        """The text that `--verbose` prints, with all that printing the result folds away.

        Returns
        -------
        str
            The answer, the tables, and every warning.

        Examples
        --------
        >>> "Influence" in br.fit(br.datasets.simulated_femurs(), bayes=False).details()
        True
        """
        from bayesrisk.output.terminal import as_text

        return fitted_to(as_text(self._subject, Depth.VERBOSE), sys.stdout)

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The whole result, in JSON's own types."""

    def report(self, path: str | os.PathLike[str] = _defaults.REPORT) -> Path:
        """Writes the result with its figures as one HTML file, which needs no network.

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
        >>> fit.report("femurs.html").name
        'femurs.html'
        """
        from bayesrisk.output.report import write_report

        return write_report(self._subject, path)


class Study(Result[T]):
    """A result whose subject has warnings, a document and figures of its own."""

    @property
    def warnings(self) -> tuple[Record, ...]:
        """What a reader should know before trusting the result, the gravest first.

        Returns
        -------
        tuple of Record
            Each has a stable `code`, a `message` in plain words, and its `importance`: "caution" or "note".
        """
        return as_records(self._subject.notices())

    @property
    def answer(self) -> str:
        """The result in a few sentences."""
        return self._subject.answer()

    def to_dict(self) -> dict[str, Any]:
        """The whole result, as the command prints it with `--json`.

        Returns
        -------
        dict
            A new dictionary in JSON's own types. What does not exist, or is unbounded, is None.
        """
        return self._subject.document()

    def plot(self, ax: "Axes | None" = None, kind: str | None = None) -> "Axes":
        """Draws a figure of the result.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default on a new figure.
        kind : str, optional
            By default the figure that heads the report. A ranking with a combined load also has "contours".

        Returns
        -------
        matplotlib.axes.Axes
            The axes. Save them with `ax.figure.savefig("figure.pdf")`.
        """
        from bayesrisk.output.figures.catalogue import plot_study, with_font_note

        return with_font_note(plot_study(self._subject, ax, kind))


def subject_of(result: Result[S]) -> S:
    """The one way from a public result to what it wraps. It is for api/ alone."""
    return result._subject  # noqa: SLF001
