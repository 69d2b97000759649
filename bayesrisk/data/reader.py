"""`bayesrisk.read`: a table in, observations out."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk.data.cells import to_number
from bayesrisk.data.files.sources import Source, open_table, path_of
from bayesrisk.data.observations import Observations, origin_of
from bayesrisk.data.shapes.assembly import Reading, observations_from
from bayesrisk.data.shapes.columns import SHAPES, Columns
from bayesrisk.data.shapes.where import Where, conditions_of, select_rows
from bayesrisk.data.suggestions.results import NoColumnsError
from bayesrisk.data.suggestions.search import suggest

# The key, in a bundled table's `attrs`, of the arguments that read it.
USUAL_READING = "bayesrisk.read"


def read(
    source: Source,
    *,
    load: str | None = None,
    outcome: str | None = None,
    exact: str | None = None,
    event: str | None = None,
    censored: str | None = None,
    kind: str | None = None,
    kind_values: str | Mapping[Any, str] | None = None,
    lower: str | None = None,
    upper: str | None = None,
    injured: str | None = None,
    total: str | None = None,
    severity: str | None = None,
    grades: str | Sequence[str] | None = None,
    at_least: float | None = None,
    count: str | None = None,
    label: str | None = None,
    subject: str | None = None,
    entry: str | None = None,
    injured_value: str | float | None = None,
    otherwise: str | None = None,
    where: Where | None = None,
    ignore: str | Sequence[str] | None = None,
    drop_missing: bool = False,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
) -> Observations:
    """Read a table of tests as bounds on each specimen's threshold.

    Name the columns of one table shape; `suggest` proposes them:

    - `load` with `outcome`, and perhaps `exact`: each specimen was tested at a set load;
    - `load` with `event` or `censored`: each was loaded until it failed or the test ended;
    - `load` with `kind`: each row says how it is censored;
    - `lower` and `upper`, and perhaps `kind`: bounds;
    - `load` with `injured` and `total`: groups;
    - `load` and `at_least`, with `severity` or `grades`: graded injuries;
    - `load` alone: censoring typed in the cell, such as ">4.2", "300+" or "<6".

    A column is found without regard to case, punctuation or a unit: "force" finds "Force [kN]".

    Parameters
    ----------
    source : path, file or DataFrame
        A text file or a workbook, by its path or open; "-" for standard input; or a frame of pandas or polars.
    load : str, optional
        The column of each test's load, or of its lifetime.
    outcome : str, optional
        The column in which 1 means injured: the threshold is at or below the load.
    exact : str, optional
        With `outcome` or `severity`: the column that marks the rows whose load is the threshold.
    event : str, optional
        The column in which 1 means failure exactly at the load, and 0 survival.
    censored : str, optional
        As `event`, but 1 means survival.
    kind : str, optional
        The column that says left, right, interval or exact; also failure or censored.
    kind_values : mapping or str, optional
        What the codes of `kind` mean: `{0: "right", 3: "interval"}`, or `"0=right,3=interval"`.
    lower, upper : str, optional
        The columns of bounds on the threshold. An empty cell is an open end, and equal bounds are exact.
    injured, total : str, optional
        The columns of the number injured in a group, and of the number tested.
    severity : str, optional
        The column of each specimen's grade of injury.
    grades : str or list of str, optional
        A count column for each grade, from grade 0.
    at_least : float, optional
        The lowest grade that counts as injured.
    count : str, optional
        The column of the number of specimens in each row.
    label : str, optional
        The column that names each row.
    subject : str, optional
        The column that names the specimen. The tests of one specimen are merged into one interval.
    entry : str, optional
        The column of the load that each specimen had survived when it entered the table, as after a proof test or a
        burn-in. An empty cell, or 0, means none. Loads count from zero, not from the entry.
    injured_value : str or float, optional
        The outcome that means injured, if it is no usual word; with commas between several.
    otherwise : {"uninjured", "injured"}, optional
        "uninjured" is what an empty outcome means, and any other value than `injured_value`. With `censored`,
        "injured" is what an empty cell means.
    where : mapping, str or list of str, optional
        Use only the rows with these values: `{"sex": "m", "lab": ["A", "B"]}`, or `"sex=m"`. Rows keep their
        numbers.
    ignore : str or list of str, optional
        Columns that are not what a warning or a refusal takes them for, such as counts, outcomes or conditions.
    drop_missing : bool, default False
        Leave out the rows with a missing value, and warn which. Otherwise they are an error.
    sheet : str or int, optional
        A workbook's sheet, by its name or its number from 1.
    decimal : {".", ","}, optional
        The decimal mark, where the file leaves it open.
    encoding : str, optional
        The text's encoding, such as "cp1250".
    header_row : int, optional
        The header's line in the file or the sheet, counted from 1. With 0 there is none, and the columns are called
        column1, column2 and so on. By default it is found.

    Returns
    -------
    Observations
        What `fit` takes. Printing it says how the rows were understood.

    Raises
    ------
    InputError
        If the table cannot be used, with each bad cell and its remedy; or if no column is named, with suggestions.

    Examples
    --------
    >>> import bayesrisk as br
    >>> table = br.datasets.motorettes()
    >>> data = br.read(table, load="hours", event="failed", count="units", where={"temp": 220})
    >>> data.counts
    {'specimens': 10, 'injured': 0, 'uninjured': 0, 'exact': 10, 'interval': 0}
    """
    if isinstance(grades, str):
        grades = [name.strip() for name in grades.split(",")]
    columns = Columns(
        load=load,
        outcome=outcome,
        exact=exact,
        event=event,
        censored=censored,
        kind=kind,
        kind_values=_as_typed(kind_values),
        lower=lower,
        upper=upper,
        injured=injured,
        total=total,
        severity=severity,
        grades=None if grades is None else tuple(grades),
        at_least=_one_grade(at_least),
        injured_value=None if injured_value is None else str(injured_value),
        otherwise=otherwise,
        count=count,
        label=label,
        subject=subject,
        entry=entry,
    )
    file: dict[str, Any] = {"sheet": sheet, "decimal": decimal, "encoding": encoding, "header_row": header_row}
    if not columns.given:
        suggestions = suggest(source, where=where, **file)
        error = NoColumnsError(f"Say which column holds what.\n{suggestions}\n\nAll shapes:\n{SHAPES}")
        error.suggestions = suggestions
        raise error
    reading = Reading(
        columns=columns,
        where=conditions_of(where),
        ignore=(ignore,) if isinstance(ignore, str) else tuple(ignore or ()),
        drop_missing=drop_missing,
        file={"source": path_of(source), **file},
    )
    return observations_from(open_table(source, columns.wanted, **file), reading)


def _as_typed(kind_values: str | Mapping[Any, str] | None) -> str | None:
    if isinstance(kind_values, Mapping):
        return ",".join(f"{code}={kind}" for code, kind in kind_values.items())
    return None if kind_values is None else str(kind_values)


def _one_grade(at_least: float | None) -> float | None:
    grade = None if at_least is None else to_number(str(at_least), ".")
    if at_least is not None and (grade is None or "," in str(at_least)):
        raise InputError(
            f"--at-least is {at_least!r}. Give one grade here; `fit` and `bayesrisk.severities` take several."
        )
    return grade


def read_again(data: Observations, **changed: str | float) -> Observations:
    """The same table with other arguments. The source is not opened again, as standard input cannot be."""
    origin = origin_of(data)
    return observations_from(origin.table, Reading.of({**origin.arguments, **changed}))


def grades_in(data: Observations) -> Array:
    """The grades that occur in the chosen rows of a table of graded injuries."""
    origin = origin_of(data)
    if "grades" in origin.arguments:
        return np.arange(float(len(origin.arguments["grades"])))
    rows = select_rows(origin.table, conditions_of(origin.arguments.get("where"))).rows
    grades = origin.table.numbers(origin.arguments["severity"]).values[rows]
    return np.unique(grades[np.isfinite(grades)])


def as_observations(data: Observations | pd.DataFrame) -> Observations:
    """What the analyses accept: observations, or a bundled table, which knows how it is read."""
    if isinstance(data, Observations):
        return data
    if isinstance(data, pd.DataFrame) and USUAL_READING in data.attrs:
        return read(data, **data.attrs[USUAL_READING])
    raise InputError("Say first which column holds what: data = bayesrisk.read(table, load=..., outcome=...)")
