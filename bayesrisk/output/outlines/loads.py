"""The table of loads, and the line under a title, as every kind of result shows them."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from bayesrisk._words import counted, number, percent
from bayesrisk.analysis.document import judged_loads, reported_prior_limits
from bayesrisk.analysis.grades import DOUBTED, without_flattery
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.precision import load_link, rough_limit, supported_lines
from bayesrisk.analysis.tables import stacked
from bayesrisk.model.covariates import describe_point
from bayesrisk.model.methods import Band
from bayesrisk.output.blocks import LOAD, Block, Grid, Verbatim, grid_of

_BY_PRIOR = "†"
BY_PRIOR_REMARK = f"{_BY_PRIOR} Only the prior bounds this limit; the tests allow loads far beyond it."
# At a risk above the ceiling.
_NO_LOAD = "none"


def subtitle_of(analysis: Analysis) -> str:
    setup = analysis.setup
    shared = {name: value for name, value in setup.at.items() if all(point[name] == value for point in setup.points)}
    where = f", at {describe_point(shared)}" if shared else ""
    groups = f", for a new {setup.specification.group} (of {len(setup.groups)} tested)" if setup.groups else ""
    return f"{counted(setup.data.specimens, 'specimen')}{where}{groups}"


def curve_subtitle(analysis: Analysis) -> str:
    """For a result that is derived from a fit."""
    curve, specimens = analysis.model.curve, counted(analysis.data.specimens, "specimen")
    return f"{curve.title} curve of {analysis.words.name}, fitted to {specimens}"


def shown_loads_table(analysis: Analysis, table: pd.DataFrame | None = None, is_average: bool = False) -> pd.DataFrame:
    """The reported loads, or another such table of this fit, with the digits and the grades that they deserve.

    A limit that only the prior bounds becomes text, with a mark. Such a limit is open in an average of families too.
    """
    lines = supported_lines(analysis, without_flattery(judged_loads(analysis, table, is_average)), load_link(analysis))
    if (table is not None and not is_average) or not len(lines):
        return lines
    return with_prior_marks(analysis, lines, lines["method"].isin([band.value for band in Band if band.is_credible]))


def by_point(analysis: Analysis, table_of: Callable[[Analysis], pd.DataFrame]) -> pd.DataFrame:
    """The tables of all values of `--at` under each other. If there are several, the first column is `at`."""
    if len(analysis.points) == 1:
        return table_of(analysis)
    return stacked({name: table_of(each) for name, each in analysis.points.items()}, "at")


def with_prior_marks(analysis: Analysis, table: pd.DataFrame, is_credible: pd.Series) -> pd.DataFrame:
    """A table of the reported risks, in which the credible limits that only a prior bounds are marked text."""
    table = table.astype({"lower": object, "upper": object})
    for each in reported_prior_limits(analysis):
        side = each["limit"]
        for at in table.index[is_credible & (table["risk"] == each["risk"])]:
            table.loc[at, side] = marked_limit(analysis, table[side][at], table["estimate"][at])
    return table


def marked_limit(analysis: Analysis, limit: float, estimate: float) -> str:
    """One that only the prior bounds."""
    return rough_limit(analysis, limit, estimate) + _BY_PRIOR


def prior_remarks(table: pd.DataFrame) -> list[str]:
    """What the mark means, if the table has one."""
    is_marked = any(str(limit).endswith(_BY_PRIOR) for limit in (*table["lower"], *table["upper"]))
    return [BY_PRIOR_REMARK] if is_marked else []


def loads_grid(table: pd.DataFrame, first: dict[str, str] | None = None) -> list[Block]:
    """A table of `load_at`, with the columns `first` before its own."""
    lines = []
    for line in table.to_dict("records"):
        mark = "*" if line["extrapolated"] else ""
        loads = {name: _NO_LOAD for name in ("estimate", "lower") if line[name] == np.inf}
        loads |= {"upper": _NO_LOAD} if "lower" in loads else {}
        lines.append(line | {"risk": percent(line["risk"]), "estimate": number(line["estimate"]) + mark} | loads)
    columns = {
        **({"at": "at"} if "at" in table else {}),
        "risk": "risk",
        **{key: Verbatim(heading) for key, heading in (first or {}).items()},
        "method": "band",
        "estimate": LOAD,
        "lower": "lower",
        "upper": "upper",
        "grade": "grade",
    }
    remarks = ["* Outside the tested loads."] if table["extrapolated"].any() else []
    remarks += prior_remarks(table)
    if (table["grade"] == DOUBTED).any():
        remarks.append("A band that a warning doubts earns no grade for being narrow.")
    return [grid_of(lines, columns, labels=len(columns) - 4), *([" ".join(remarks)] if remarks else [])]


def ratios_grid(table: pd.DataFrame, heading: str) -> Grid:
    """`heading` is that of the values whose loads are compared."""
    lines = [
        line | {"risk": percent(line["risk"]), "probability_higher": _probability(line["probability_higher"])}
        for line in table.to_dict("records")
    ]
    columns = {"risk": "risk", "value": Verbatim(heading), "method": "band", "estimate": "ratio", "lower": "lower"}
    return grid_of(lines, columns | {"upper": "upper", "probability_higher": "P(higher)"}, labels=3, digits=3)


def _probability(share: float) -> str | float:
    return "> 0.99" if share > 0.99 else "< 0.01" if share < 0.01 else round(share, 2)
