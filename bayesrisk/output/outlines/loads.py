"""The table of loads, and the line under a title, as every kind of result shows them."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from bayesrisk._errors import Notice
from bayesrisk._words import counted, number, percent
from bayesrisk.analysis.document import reported_across_families, reported_prior_limits, reported_warnings
from bayesrisk.analysis.notices.advice import is_doubted, is_model_doubted
from bayesrisk.analysis.notices.family import risks_safe_from_the_family
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.precision import load_link, rough_limit, supported_lines
from bayesrisk.analysis.tables import reported_loads
from bayesrisk.model.covariates import describe_point
from bayesrisk.model.methods import Band
from bayesrisk.output.blocks import Block, grid_of

_FLATTERING = ("good", "fair", "marginal")
_DOUBTED = "doubted"
_BY_PRIOR = "†"
# At a risk above the ceiling.
_NO_LOAD = "none"


def subtitle_of(analysis: Analysis) -> str:
    setup = analysis.setup
    where = f", at {describe_point(setup.at)}" if setup.at else ""
    groups = f", for a new {setup.specification.group} (of {len(setup.groups)} tested)" if setup.groups else ""
    return f"{counted(setup.data.specimens, 'specimen')}{where}{groups}"


def without_flattery(
    table: pd.DataFrame, notices: Sequence[Notice], any_family: Collection[float] = ()
) -> pd.DataFrame:
    """A grade rewards a narrow band. One that a warning doubts may be too narrow, so it keeps only the worst grade.

    At the risks in `any_family`, the choice of the family is no ground for doubt.
    """
    others, doubted = [notice for notice in notices if notice.code != "family-matters"], []
    for risk, method in zip(table["risk"], table["method"], strict=True):
        doubted.append(is_model_doubted(others if risk in any_family else notices) or is_doubted(Band(method), notices))
    return table.assign(
        grade=table["grade"].mask(table["grade"].isin(_FLATTERING) & np.array(doubted, dtype=bool), _DOUBTED)
    )


def shown_loads_table(analysis: Analysis, table: pd.DataFrame | None = None, is_average: bool = False) -> pd.DataFrame:
    """The reported loads, or another such table of this fit, with the digits and the grades that they deserve.

    A reported limit that only the prior bounds becomes text, with a mark.
    """
    is_reported = table is None
    table = reported_loads(analysis) if table is None else table
    if not len(table):
        return table
    any_family: Collection[float] = analysis.options.risks
    if not is_average and (across := reported_across_families(analysis)) is not None:
        any_family = risks_safe_from_the_family(analysis, across).tolist()
    lines = supported_lines(analysis, table, load_link(analysis))
    if is_reported:
        lines = with_prior_marks(analysis, lines, lines["method"].isin([b.value for b in Band if b.is_credible]))
    return without_flattery(lines, reported_warnings(analysis), any_family)


def with_prior_marks(analysis: Analysis, table: pd.DataFrame, is_credible: pd.Series) -> pd.DataFrame:
    """A table of the reported risks, in which the credible limits that only a prior bounds are marked text."""
    table = table.astype({"lower": object, "upper": object})
    for each in reported_prior_limits(analysis):
        side = each["limit"]
        for at in table.index[is_credible & (table["risk"] == each["risk"])]:
            table.loc[at, side] = rough_limit(analysis, table[side][at], table["estimate"][at]) + _BY_PRIOR
    return table


def prior_remarks(table: pd.DataFrame) -> list[str]:
    """What the mark means, if the table has one."""
    is_marked = any(str(limit).endswith(_BY_PRIOR) for limit in (*table["lower"], *table["upper"]))
    return [f"{_BY_PRIOR} Only the prior bounds this limit; the tests allow loads far beyond it."] if is_marked else []


def loads_grid(table: pd.DataFrame, first: dict[str, str] | None = None) -> list[Block]:
    """A table of `load_at`, with the columns `first` before its own."""
    lines = []
    for line in table.to_dict("records"):
        mark = "*" if line["extrapolated"] else ""
        loads = {name: _NO_LOAD for name in ("estimate", "lower") if line[name] == np.inf}
        loads |= {"upper": _NO_LOAD} if "lower" in loads else {}
        lines.append(line | {"risk": percent(line["risk"]), "estimate": number(line["estimate"]) + mark} | loads)
    columns = {
        "risk": "risk",
        **(first or {}),
        "method": "band",
        "estimate": "load",
        "lower": "lower",
        "upper": "upper",
        "grade": "grade",
    }
    remarks = ["* Outside the tested loads."] if table["extrapolated"].any() else []
    remarks += prior_remarks(table)
    if (table["grade"] == _DOUBTED).any():
        remarks.append("A band that a warning doubts earns no grade for being narrow.")
    return [grid_of(lines, columns, labels=len(columns) - 4), *([" ".join(remarks)] if remarks else [])]
