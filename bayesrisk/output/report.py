"""The one-file HTML report, and the summary that a notebook shows."""

import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.output.atomic import write_whole
from bayesrisk.output.blocks import Code, Grid, Picture, Section
from bayesrisk.output.outlines import brief_outline, whole_outline
from bayesrisk.output.subjects import Subject


@cache
def _templates() -> Environment:
    loader = PackageLoader("bayesrisk.output")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    for kind in (Code, Grid, Picture):
        environment.tests[kind.__name__.lower()] = lambda block, kind=kind: isinstance(block, kind)  # type: ignore[misc]
    return environment


def as_html(subject: Subject) -> str:
    return _templates().get_template("summary.html").render(outline=brief_outline(subject))


def write_report(subject: Subject, path: str | os.PathLike[str], more: Sequence[Section] = ()) -> Path:
    from bayesrisk.output.figures.catalogue import figure_of, main_picture
    from bayesrisk.output.figures.files import data_address
    from bayesrisk.output.readout import readout_of

    def image(picture: Picture | None = None) -> str:
        return data_address(figure_of(subject, picture or main_picture(subject)))

    page = (
        _templates()
        .get_template("report.html")
        .render(
            outline=whole_outline(subject, more),
            image=image,
            readout=readout_of(subject) if isinstance(subject, Analysis) else None,
        )
    )
    return write_whole(path, page)
