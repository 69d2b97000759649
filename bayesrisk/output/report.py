"""The one-file HTML report, and the summary that a notebook shows."""

import os
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from bayesrisk.output.atomic import write_whole
from bayesrisk.output.outline import Code, Grid, Picture, Section
from bayesrisk.output.outlines import brief_outline, whole_outline


@cache
def _templates() -> Environment:
    loader = PackageLoader("bayesrisk.output")
    environment = Environment(
        loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    for kind in (Code, Grid, Picture):
        environment.tests[kind.__name__.lower()] = lambda block, kind=kind: isinstance(block, kind)  # type: ignore[misc]
    return environment


def as_html(result: Any) -> str:
    return _templates().get_template("summary.html").render(outline=brief_outline(result))


def write_report(result: Any, path: str | os.PathLike[str], more: Sequence[Section] = ()) -> Path:
    from bayesrisk.output.figures.catalogue import figure_of
    from bayesrisk.output.figures.files import data_address
    from bayesrisk.output.readout import readout_of

    page = (
        _templates()
        .get_template("report.html")
        .render(
            outline=whole_outline(result, more),
            image=lambda picture=None: data_address(figure_of(result, picture)),
            readout=readout_of(result._state) if result._kind == "fit" else None,
        )
    )
    return write_whole(path, page)
