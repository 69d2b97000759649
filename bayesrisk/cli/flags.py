"""The flags that commands share. Each is named after the keyword argument that it is passed to."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from bayesrisk import _defaults

Flags = Mapping[str, tuple[Any, str, str]]  # name: type, what stands for the value, help
Many = list[str]


def default(value: float | str | tuple[float, ...]) -> str:
    """The words for a default in a help text, with the value as it would be typed."""
    typed = ",".join(f"{each:g}" for each in value) if isinstance(value, tuple) else value
    return f"default {typed}"


COLUMNS: Flags = {
    "load": (str, "COLUMN", "The load of each test."),
    "outcome": (str, "COLUMN", "1 = injured: the threshold is at or below the load."),
    "exact": (str, "COLUMN", "With --outcome: marks rows whose load is the threshold."),
    "event": (str, "COLUMN", "1 = failed exactly at the load, 0 = survived."),
    "censored": (str, "COLUMN", "As --event, but 1 = survived."),
    "kind": (str, "COLUMN", "With --load or bounds: left, right, interval or exact (also failure, censored)."),
    "kind_values": (str, "CODE=KIND,…", "What the codes of --kind mean, such as 0=right,3=interval."),
    "lower": (str, "COLUMN", "The threshold's lower bound; empty = open."),
    "upper": (str, "COLUMN", "Its upper bound; equal to the lower = exact."),
    "injured": (str, "COLUMN", "The number injured in a group."),
    "total": (str, "COLUMN", "The number tested in that group."),
    "severity": (str, "COLUMN", "A severity grade."),
    "grades": (str, "C0,C1,…", "A count column for each grade, from grade 0."),
    "at_least": (str, "K", "Injured = grade ≥ K. With fit, 1,2,3 or 'all' gives a curve for each."),
    "count": (str, "COLUMN", "The number of specimens in each row."),
    "label": (str, "COLUMN", "A name for each row."),
    "subject": (str, "COLUMN", "Merges the tests of one specimen into one interval."),
    "entry": (str, "COLUMN", "The load that a specimen had survived when it entered the table; empty or 0 = none."),
    "injured_value": (str, "TEXT", "The outcome that means injured, if it is no usual word; commas between several."),
    "otherwise": (
        str,
        "uninjured",
        "What an empty outcome means, and any other value than --injured-value. With --censored: injured.",
    ),
    "where": (Many, "COLUMN=VALUE", "Use only these rows. Repeatable."),
    "ignore": (Many, "COLUMN", "A column that only looks like counts, outcomes or a condition. Repeatable."),
}
FILE: Flags = {
    "sheet": (str, "NAME", "The workbook's sheet, by name or number."),
    "decimal": (str, "MARK", "The decimal mark, '.' or ',', where the file leaves it open."),
    "encoding": (str, "NAME", "The text's encoding, such as cp1250."),
    "header_row": (int, "N", "The header's line, from 1. With 0 there is none, and the columns are column1, …"),
    "drop_missing": (bool, "", "Leave out rows with a missing value, and say which."),
}
MODEL: Flags = {
    "family": (
        str,
        "NAME",
        f"{_defaults.FAMILY} (default), weibull3, lognormal, loglogistic, frechet, normal, logistic, gumbel-min, "
        "gumbel-max, exponential, gamma, A+B for a mixture, or average.",
    ),
    "families": (str, "NAME,…", f"Those of the average (default {', '.join(_defaults.AVERAGED_FAMILIES)})."),
    "covariates": (str, "FORMULA", "Such as 'age + sex'."),
    "sigma_covariates": (str, "FORMULA", "Covariates of the scatter: log sigma is linear in these."),
    "background": (bool, "", "A share is injured without any load, as among controls."),
    "ceiling": (bool, "", "Only a share can fail at all, so the risk levels off below 100%."),
    "at": (
        Many,
        "NAME=VALUE",
        "Where the curve is reported; else at means and reference levels. age=45,65 gives two curves. Repeatable.",
    ),
    "fix": (Many, "NAME=VALUE", "Holds a parameter, such as shape=3.5. Repeatable."),
    "min_shape": (float, "NUMBER", "A lower bound on the shape; 1 means a rising hazard."),
    "min_threshold": (float, "LOAD", "weibull3: a load that is always endured (default 0)."),
    "max_threshold": (float, "LOAD", "weibull3: an upper bound on the threshold."),
    "group": (str, "COLUMN", "Donors, laboratories, or each `row`: a random intercept, and cluster-robust errors."),
    "mode": (str, "COLUMN", "Each failure's mode: a curve for each, and for failure by any."),
}
POSTERIOR: Flags = {
    "prior": (
        Many,
        "NAME=LO..HI",
        r"A 95% range for median, load@0.1, shape, sigma, threshold or coef\[age]; repeatable. Or jeffreys, or broad.",
    ),
    "prior_from": (Path, "FIT", "Priors from an earlier study's saved fit."),
    "discount": (float, "SHARE", f"The share of that study's information to keep ({default(_defaults.DISCOUNT)})."),
    "draws": (int, "N", f"Draws in each of 4 chains ({default(_defaults.DRAWS)})."),
    "no_bayes": (bool, "", "Classical results only."),
}
LIMITS: Flags = {
    "level": (float, "SHARE", f"The level of all limits ({default(_defaults.LEVEL)})."),
    "risks": (str, "P,P,…", f"The risks whose loads are reported ({default(_defaults.RISKS)})."),
    "bands": (
        str,
        "NAME,…",
        f"{', '.join(_defaults.BANDS)} (the defaults), wald-simultaneous, profile-simultaneous, cheng-iles, bootstrap, "
        "posterior-simultaneous.",
    ),
    "resamples": (
        int,
        "N",
        f"Bootstrap resamples ({default(_defaults.RESAMPLES)}; {_defaults.RESAMPLES_IN_SIMULATION} in simulate).",
    ),
    "grade_limits": (
        str,
        "A,B,C",
        f"The widths up to which a band is good, fair, marginal ({default(_defaults.GRADE_LIMITS)}).",
    ),
}
INFLUENCE: Flags = {
    "influence_risk": (float, "SHARE", f"Influence is on the load at this risk ({default(_defaults.INFLUENCE_RISK)})."),
    "dfbetas_limit": (float, "NUMBER", "Flags rows over this |dfbetas| (default 2/√n)."),
    "k_limit": (float, "NUMBER", "Refits rows over this Pareto k (default: ArviZ's limit)."),
    "max_refits": (int, "N", "The most rows to refit (default: by the table's size)."),
}
WORDS: Flags = {
    "load_name": (str, "TEXT", "What to call the load, such as 'chest deflection' (default: its column's name)."),
    "unit": (str, "TEXT", "The load's unit, for labels."),
    "injury": (str, "TEXT", "What the risk is of, such as 'rib fracture'."),
    "figure_size": (str, "WxH", "In inches, or as 85x70mm. A width alone will do."),
}
RUN: Flags = {
    "seed": (int, "N", f"Another seed gives other random numbers (default {_defaults.SEED})."),
    "jobs": (int, "N", "Local cores for resamples, refits and series (default: all)."),
    "scheduler": (str, "ADDRESS", "Run them on this Dask cluster instead."),
}
OUTPUT: Flags = {
    "json": (bool, "", "Print the result as JSON."),
    "verbose": (bool, "", "Also print the parameters, the influence, the priors and the notes."),
    "out": (Path, "DIR", "Write the report, tables and figures here. Without it, no file is written."),
    "figure_format": (str, "FORMAT", f"{_defaults.FIGURE_FORMAT} (default), svg or pdf; or several, as pdf,svg."),
}


def pick(flags: Flags, *names: str) -> Flags:
    return {name: flags[name] for name in names}


def omit(flags: Flags, *names: str) -> Flags:
    return {name: flag for name, flag in flags.items() if name not in names}


def with_flags(panels: Mapping[str, Flags]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Gives a command's `**flags` these options, grouped in the help under the panels' titles."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        parameters = list(inspect.signature(command).parameters.values())[:-1]
        for title, flags in panels.items():
            for name, (kind, metavar, text) in flags.items():
                flag = "--" + name.rstrip("_").replace("_", "-")
                option = typer.Option(
                    flag, metavar=metavar or None, help=text, rich_help_panel=title, show_default=False
                )
                # A flag that is not given is left out of the call, so that the function's own default holds.
                unset = False if kind is bool else None
                annotation: Any = Annotated[kind if kind is bool else kind | None, option]
                parameters.append(
                    inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=unset, annotation=annotation)
                )
        command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return command

    return decorate


def given(values: Mapping[str, Any], *groups: Flags) -> dict[str, Any]:
    """The keyword arguments for those flags of the groups that were given."""
    arguments = {}
    for group in groups:
        for name in group:
            value = values.get(name)
            if value is not None and value is not False and value != []:
                arguments[name] = value
    if arguments.pop("no_bayes", False):
        arguments["bayes"] = False
    return arguments
