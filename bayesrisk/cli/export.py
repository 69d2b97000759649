"""`bayesrisk export`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

import bayesrisk as br
from bayesrisk.cli import flags as f
from bayesrisk.cli.predict import SavedArgument

_CURVE: f.Flags = {
    "loads": (str, "L,L,…", "The curve's loads (default: 101 across the figure's range)."),
    **f.pick(f.MODEL, "at"),
    "level": (float, "SHARE", "The level of the limits (default: the fit's)."),
}


@f.with_flags({"Curve": _CURVE})
def export(
    saved: SavedArgument,
    path: Annotated[Path, typer.Argument(metavar="FILE", help="Ends with .csv, .xlsx, .tex, or .k for LS-DYNA.")],
    **flags: Any,
) -> None:
    """Write a saved curve and its bands for a spreadsheet or LS-DYNA."""
    from bayesrisk._arguments import mapping_of

    at = mapping_of(flags["at"], "--at")
    fit = br.open_fit(saved)
    if not isinstance(fit, br.Fit):
        raise br.InputError(f"{saved} holds a curve for each severity. Export one of them, from its fit-at-least-K.nc.")
    written = fit.export(path, loads=flags["loads"], at=at, level=flags["level"])
    print(f"Wrote {written}", file=sys.stderr)
