"""`bayesrisk predict`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import bayesrisk as br
from bayesrisk import _defaults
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
_SURVIVORS: f.Flags = {
    "given": (str, "COLUMN", "The load that each row has survived, or one for all: gives its risk and remaining life."),
    "remaining_risk": (
        float,
        "SHARE",
        f"The risk that ends the remaining life ({f.default(_defaults.REMAINING_RISK)}).",
    ),
}
_FLEET: f.Flags = {
    "forecast": (str, "D,D,…", "The failures to expect within so much more, with --load as each unit's age."),
    **f.pick(f.COLUMNS, "event", "censored"),
}
_POPULATION: f.Flags = {
    "mean": (bool, "", "Give the mean risk over the rows."),
    "weight": (str, "COLUMN", "With --mean: each row's share, or its number of people."),
}
_TESTS: f.Flags = {
    "outcome": (str, "COLUMN", "1 = injured. Scores the curve on these tests, as do the next shapes."),
    **f.pick(f.COLUMNS, "injured", "total", "severity", "at_least", "count", "injured_value", "otherwise", "where"),
}
_OUTPUT: f.Flags = {
    **f.OUTPUT,
    "verbose": (bool, "", "Also print the notes, and the classes of a calibration."),
    "out": (Path, "PATH", "Write a .csv or .xlsx file. Any other path is a folder, which gets any report too."),
}


@f.with_flags(
    {
        "Cases": {**_CASES, **_LOADS},
        "Survivors": {**_SURVIVORS, **_FLEET},
        "A population": _POPULATION,
        "New tests": _TESTS,
        "File": f.FILE,
        "Output": _OUTPUT,
    }
)
def predict(
    saved: SavedArgument,
    table: Annotated[str | None, typer.Argument(metavar="[FILE]", help="Loads, with the fit's covariates.")] = None,
    **flags: Any,
) -> None:
    """Apply a saved curve to new loads: each row's risk, a fleet's failures, a mean risk, or scores on new tests."""
    from bayesrisk._arguments import mapping_of

    out = flags["out"]
    is_folder = bool(out) and out.suffix.lower() not in (".csv", ".xlsx")
    file = out / "predictions.csv" if is_folder else out
    if file and table and file.resolve() == Path(table).resolve():
        raise br.InputError(f"--out would overwrite the input {table}. Choose another name.")
    if flags["weight"] and not flags["mean"]:
        raise br.InputError("--weight belongs to --mean. Give both.")
    fit = br.open_fit(saved)
    arguments = f.given(flags, _CASES, f.FILE) | {"at": mapping_of(flags["at"], "--at")}
    survivors = f.given(flags, _SURVIVORS)
    if survivors and (f.given(flags, _FLEET, _POPULATION, _TESTS) or not isinstance(fit, br.Fit)):
        raise br.InputError(
            "--given is about each row under one curve. Leave out --forecast, --mean, counts and outcomes; and of a "
            "joint model, give one grouping's fit-at-least-K.nc."
        )
    if f.given(flags, _FLEET):
        reading = arguments | f.given(flags, _FLEET, _TESTS)
        _forecast(fit, table, reading, flags | {"out": out if is_folder else None}, None if is_folder else file)
    elif flags["mean"] or f.given(flags, _TESTS):
        _summarise(fit, table, arguments, flags | {"out": out if is_folder else None}, None if is_folder else file)
    elif flags["figure_format"]:
        raise br.InputError("--figure-format applies to the figure of --mean or --outcome. Leave it out.")
    else:
        _list(fit, _predictions(fit, table, arguments | survivors, flags["loads"]), flags, file)


def _forecast(
    fit: "br.Fit | br.Severities", table: str | None, reading: dict[str, Any], flags: dict[str, Any], file: Path | None
) -> None:
    from bayesrisk.api.bridge import write_table
    from bayesrisk.cli.delivery import check_output, deliver

    if flags["forecast"] is None:
        raise br.InputError(
            "--event and --censored tell the units of a --forecast apart. To score tests, give --outcome."
        )
    if not isinstance(fit, br.Fit) or flags["mean"] or flags["loads"] or flags["bands"] or flags["label"]:
        raise br.InputError("--forecast takes the fit of one curve, and no --mean, --loads, --bands or --label.")
    check_output(flags, table)
    result = fit.forecast(reading.pop("forecast"), table, **reading)
    deliver(result, flags)
    if file:
        print(f"Wrote {write_table(result.table, file)}", file=sys.stderr)


def _summarise(
    fit: "br.Fit | br.Severities",
    table: str | None,
    arguments: dict[str, Any],
    flags: dict[str, Any],
    file: Path | None,
) -> None:
    from bayesrisk.api.bridge import write_table
    from bayesrisk.cli.delivery import check_output, deliver

    tests = f.given(flags, _TESTS)
    if not isinstance(fit, br.Fit):
        raise br.InputError("--mean and --outcome are about one curve. Give that grouping's fit-at-least-K.nc.")
    if flags["mean"] and tests:
        raise br.InputError("--mean is about a population, and --outcome about new tests. Give one of them.")
    if not table or not flags["load"] or flags["loads"] or flags["bands"] or flags["label"]:
        raise br.InputError("--mean and --outcome take a FILE with --load COLUMN, and no --loads, --bands or --label.")
    check_output(flags, table)
    result = (
        fit.validate(table, **arguments, **tests)
        if tests
        else fit.mean_risk(table, weight=flags["weight"], **arguments)
    )
    deliver(result, flags)
    if file:
        summary = result.scores if isinstance(result, br.Validation) else result.table
        print(f"Wrote {write_table(summary, file)}", file=sys.stderr)


def _predictions(
    fit: "br.Fit | br.Severities", table: str | None, arguments: dict[str, Any], loads: str | None
) -> "pd.DataFrame":
    import pandas as pd

    from bayesrisk._arguments import numbers_of
    from bayesrisk.api.bridge import reported_point

    is_column = not arguments.get("given", "0").replace(".", "").isdigit()
    if table and is_column:  # without a load, only the remaining life is asked for
        arguments.setdefault("load", arguments["given"])
    if table and "load" in arguments and not loads:
        return fit.predict(table, **arguments)
    if loads and not table and "load" not in arguments:
        arguments["at"] = reported_point(_first_curve(fit), arguments["at"])
        return fit.predict(pd.DataFrame({"load": numbers_of(loads, "--loads")}), load="load", **arguments)
    raise br.InputError("Give either a FILE with --load COLUMN, or loads as --loads 4,6.")


def _first_curve(fit: "br.Fit | br.Severities") -> "br.Fit":
    return fit if isinstance(fit, br.Fit) else next(iter(fit.fits.values()))


def _list(saved: "br.Fit | br.Severities", found: "pd.DataFrame", flags: dict[str, Any], file: Path | None) -> None:
    from bayesrisk.api import bridge
    from bayesrisk.api.decision_sections import of_survivors, survivors_answer
    from bayesrisk.cli.delivery import print_json

    fit = _first_curve(saved)
    if flags["given"]:
        said = survivors_answer(fit, found, flags["level"])
    else:
        said = {"warnings": bridge.warnings_that_last(saved) + found.attrs["warnings"]}
    if flags["json"]:
        print_json({"format": bridge.FORMAT, "family": fit.family, "predictions": bridge.plain(found), **said})
    elif len(found) <= _MOST_SHOWN and flags["given"]:
        bridge.console_for().print(said["answer"]["text"])
        for section in of_survivors(fit, found):
            bridge.print_section(bridge.console_for(), section)
    elif len(found) <= _MOST_SHOWN:
        grid = bridge.frame_grid(bridge.printable_risks(fit, found))
        bridge.print_section(bridge.console_for(), bridge.Section(f"Risks by the {fit.family} curve", [grid]))
    elif not file:
        sys.stdout.write(bridge.csv_text(found))
    bridge.print_warnings(said["warnings"])
    if file:
        print(f"Wrote {bridge.write_table(found, file)}", file=sys.stderr)
