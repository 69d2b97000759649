"""The files that --out writes."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bayesrisk.analysis.document import listed_influence
from bayesrisk.analysis.result import Fit
from bayesrisk.analysis.tables import methods_of, reported_loads
from bayesrisk.output.atomic import write_whole
from bayesrisk.output.exports import write_table
from bayesrisk.output.figures.catalogue import figure_of
from bayesrisk.output.figures.files import image_of
from bayesrisk.output.outline import Picture, Section
from bayesrisk.output.outlines import whole_outline
from bayesrisk.output.report import write_report

_MAIN_FIGURE = {
    "fit": "curve",
    "comparison": "families",
    "severities": "severities",
    "simulation": "coverage",
}


def write_folder(
    result: Any, document: dict[str, Any], folder: Path, figure_format: str, more: Sequence[Section] = ()
) -> Path:
    """Returns the report's path. What is costly to compute again is written first."""
    write_whole(folder / "result.json", json.dumps(document, indent=2, allow_nan=False) + "\n")
    if result._kind == "fit":
        _write_fit(result, folder)
    elif result._kind == "severities":
        for grade, fit in result.fits.items():
            fit.save(folder / f"fit-at-least-{grade:g}.nc")
    else:
        write_table(result.table, folder / ("families.csv" if result._kind == "comparison" else "simulation.csv"))
    if result._kind in ("comparison", "severities") and any(methods_of(f._state) for f in result.fits.values()):
        write_table(result.load_at(), folder / "loads.csv")
    blocks = [block for section in whole_outline(result, more).sections for block in section.blocks]
    for picture in [None, *(block for block in blocks if isinstance(block, Picture))]:
        name = f"{picture.kind if picture else _MAIN_FIGURE[result._kind]}.{figure_format}"
        write_whole(folder / name, image_of(figure_of(result, picture), figure_format))
    return write_report(result, folder / "report.html", more)


def _write_fit(fit: Fit, folder: Path) -> None:
    fit.save(folder / "fit.nc")
    write_table(fit.summary().reset_index(), folder / "parameters.csv")
    write_table(reported_loads(fit._state), folder / "loads.csv")
    write_table(listed_influence(fit._state), folder / "influence.csv")
    for name in ("curve.csv", "curve.xlsx", "curve.k"):
        if methods_of(fit._state):
            fit.export(folder / name)
        else:  # an earlier run's curve must not pass for this one's
            (folder / name).unlink(missing_ok=True)
