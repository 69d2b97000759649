"""`bayesrisk predict`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import bayesrisk as br
from bayesrisk.cli import flags as f

if TYPE_CHECKING:
    import pandas as pd

SavedArgument = Annotated[Path, typer.Argument(metavar="SAVED", help="The fit.nc that `fit --out` wrote.")]

_MOST_SHOWN = 300
_CASES: f.Flags = {
    "load": (str, "COLUMN", "The load of each row."),
    "label": f.COLUMNS["label"],
    "at": (f.Many, "NAME=VALUE", "A covariate's value in every row, in place of a column. Repeatable."),
    "level": (float, "SHARE", "The level of the limits (default: the fit's)."),
    "bands": (str, "NAME,…", "The bands to give (default wald,posterior)."),
}
_LOADS: f.Flags = {"loads": (str, "L,L,…", "Loads to use in place of a FILE.")}
_OUTPUT: f.Flags = {
    "json": f.OUTPUT["json"],
    "out": (Path, "PATH", "Write a .csv or .xlsx file; any other path is a folder for predictions.csv."),
}


@f.with_flags({"Cases": {**_CASES, **_LOADS}, "File": f.FILE, "Output": _OUTPUT})
def predict(
    saved: SavedArgument,
    table: Annotated[str | None, typer.Argument(metavar="[FILE]", help="Loads, with the fit's covariates.")] = None,
    **flags: Any,
) -> None:
    """Apply a saved curve to new loads: each row's risk with limits, from its own covariates."""
    from bayesrisk.api.bridge import (
        FORMAT,
        Section,
        console_for,
        csv_text,
        frame_grid,
        plain,
        print_section,
        print_warnings,
        printable_risks,
        write_table,
    )
    from bayesrisk.cli.delivery import print_json

    out = flags["out"]
    if out and out.suffix.lower() not in (".csv", ".xlsx"):
        out = out / "predictions.csv"
    if out and table and out.resolve() == Path(table).resolve():
        raise br.InputError(f"--out would overwrite the input {table}. Choose another name.")
    fit = br.open_fit(saved)
    found = _predictions(fit, table, flags)
    warnings = [each for each in fit.warnings if each["code"] in _STILL_MATTER] + found.attrs["warnings"]
    if flags["json"]:
        print_json({"format": FORMAT, "family": fit.family, "predictions": plain(found), "warnings": plain(warnings)})
    elif len(found) <= _MOST_SHOWN:
        print_section(
            console_for(), Section(f"Risks by the {fit.family} curve", [frame_grid(printable_risks(fit, found))])
        )
    elif not out:
        sys.stdout.write(csv_text(found))
    print_warnings(console_for(stderr=True), warnings)
    if out:
        print(f"Wrote {write_table(found, out)}", file=sys.stderr)


_STILL_MATTER = (
    "sampler-failed",
    "no-mle",
    "boundary",
    "posterior-disagrees",
    "steepness-unknown",
    "one-sided",
    "few-groups",
    "prior-decides",
    "prior-conflict",
    "weak-trend",
    "poor-fit",
)


def _predictions(fit: "br.Fit", table: str | None, flags: dict[str, Any]) -> "pd.DataFrame":
    import pandas as pd

    from bayesrisk._arguments import mapping_of, numbers_of
    from bayesrisk.api.bridge import reported_point

    arguments: dict[str, Any] = f.given(flags, _CASES, f.FILE) | {"at": mapping_of(flags["at"], "--at")}
    if table and flags["load"] and not flags["loads"]:
        return fit.predict(table, **arguments)
    if flags["loads"] and not table and not flags["load"]:
        arguments["at"] = reported_point(fit, arguments["at"])
        return fit.predict(pd.DataFrame({"load": numbers_of(flags["loads"], "--loads")}), load="load", **arguments)
    raise br.InputError("Give either a FILE with --load COLUMN, or loads as --loads 4,6.")
