"""The one-file HTML report, and the summary that a notebook shows. Figures are imported on use."""

import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from jinja2 import Environment, PackageLoader, StrictUndefined

from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.output.atomic import write_whole
from bayesrisk.output.blocks import Code, Depth, Grid, Picture, Section
from bayesrisk.output.outlines import outline_of
from bayesrisk.output.subjects import Subject

if TYPE_CHECKING:
    from bayesrisk.output.figures.files import Drawing


@cache
def templates() -> Environment:
    loader = PackageLoader("bayesrisk.output")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    for kind in (Code, Grid, Picture):
        environment.tests[kind.__name__.lower()] = lambda block, kind=kind: isinstance(block, kind)  # type: ignore[misc]
    return environment


def as_html(subject: Subject) -> str:
    outline = outline_of(subject, depth=Depth.VERBOSE)
    return templates().get_template("summary.html").render(outline=outline, brief=Depth.BRIEF)


class Report:
    """Each figure is drawn once, whether it goes into the page, into a file, or both."""

    def __init__(self, subject: Subject, more: Sequence[Section] = ()) -> None:
        from bayesrisk.output.figures.catalogue import main_picture

        self.subject, self.outline = subject, outline_of(subject, more)
        blocks = [block for section in self.outline.sections for block in section.blocks]
        self.pictures = [main_picture(subject), *(block for block in blocks if isinstance(block, Picture))]
        self._drawings: dict[str, Drawing] = {}

    def _drawing(self, picture: Picture) -> "Drawing":
        from bayesrisk.output.figures.catalogue import figure_of
        from bayesrisk.output.figures.files import Drawing

        if picture.kind not in self._drawings:
            self._drawings[picture.kind] = Drawing(figure_of(self.subject, picture))
        return self._drawings[picture.kind]

    def file_of(self, picture: Picture, figure_format: str) -> bytes:
        return self._drawing(picture).file(figure_format)

    @property
    def font_note(self) -> str | None:
        """About the figures that were drawn, if their labels have characters that no font has."""
        from bayesrisk.output.figures.lettering import font_note, unprintable

        found = "".join(unprintable(ax) for each in self._drawings.values() for ax in each.figure.axes)
        return font_note("".join(dict.fromkeys(found))) if found else None

    def page(self) -> str:
        from bayesrisk.output.readout import readout_of

        def image(picture: Picture | None = None) -> str:
            return self._drawing(picture or self.pictures[0]).address()

        readout = readout_of(self.subject) if isinstance(self.subject, Analysis) else None
        return templates().get_template("report.html").render(outline=self.outline, image=image, readout=readout)


def write_report(subject: Subject, path: str | os.PathLike[str]) -> Path:
    return write_whole(path, Report(subject).page())
