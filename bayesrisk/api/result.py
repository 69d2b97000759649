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

if TYPE_CHECKING:
    from bayesrisk.output.subjects import Subject

S = TypeVar("S", bound="Subject")


class Result(ABC, Generic[S]):
    """The public face of a subject: the analysis, study or simulation that does the work."""

    _subject: S

    def __init__(self, subject: S) -> None:
        object.__setattr__(self, "_subject", subject)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Results cannot be changed.")

    def __repr__(self) -> str:
        from bayesrisk.output.terminal import as_text

        return fitted_to(as_text(self._subject), sys.stdout)

    def _repr_html_(self) -> str:
        from bayesrisk.output.report import as_html

        return as_html(self._subject)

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


def subject_of(result: Result[S]) -> S:
    """The one way from a public result to what it wraps. It is for api/ alone."""
    return result._subject  # noqa: SLF001
