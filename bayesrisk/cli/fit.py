"""`bayesrisk fit`."""

from typing import Annotated, Any

import typer

import bayesrisk as br
from bayesrisk import _defaults
from bayesrisk.cli import flags as f

TableArgument = Annotated[str, typer.Argument(metavar="FILE", help="CSV, text or a workbook; - reads standard input.")]

QUESTIONS: f.Flags = {
    "loads": (str, "L,L,…", "Also report the risk, density and hazard at these loads."),
    "risk_limit": (float, "SHARE", "With --loads: the probability that the risk exceeds this."),
    "safe_risk": (float, "SHARE", "The highest load that keeps the risk under this."),
    "credibility": (float, "SHARE", f"How sure that load is to be ({f.default(_defaults.CREDIBILITY)})."),
    "next_load": (float, "SHARE", "The load to test next, to learn most about the load at this risk."),
    "trend_test": (bool, "", "A permutation test of 'no trend with load'."),
    "permutations": (int, "N", f"Its number of permutations ({f.default(_defaults.PERMUTATIONS)})."),
    "nonparametric": (bool, "", "Also report Turnbull's curve."),
    "median_ranks": (bool, "", "Also report the older median-rank limits."),
}
WHAT_IF: f.Flags = {
    "without": (str, "ROW,…", "Also fit without these rows, named by number or label."),
    "drop_above": (float, "LOAD", "Also fit as if no test had gone above this load."),
    "scale_injured": (float, "FACTOR", "Also fit with the injured specimens' loads times this."),
    "versus": (str, "FILE", "Also fit this table, read in the same way."),
    "over": (str, "LO..HI", "The loads over which the curves are compared."),
}


@f.with_flags(
    {
        "Columns": f.COLUMNS,
        "File": f.FILE,
        "Model": f.MODEL,
        "Posterior": f.POSTERIOR,
        "Limits": f.LIMITS,
        "Influence": f.INFLUENCE,
        "Further questions": QUESTIONS,
        "What if": WHAT_IF,
        "Output": {**f.OUTPUT, **f.RUN},
    }
)
def fit(table: TableArgument, **flags: Any) -> None:
    """Fit a risk curve to a table of tests. With no flags, show its columns and suggest a command."""
    from bayesrisk.cli.delivery import check_output, deliver
    from bayesrisk.cli.questions import answer, prepare_what_ifs
    from bayesrisk.cli.reading import read_or_suggest, reading_of

    check_output(flags, table, flags["versus"], flags["prior_from"])
    reading = reading_of(flags)
    options = f.given(flags, f.MODEL, f.POSTERIOR, f.LIMITS, f.INFLUENCE, f.RUN)
    if "," in reading.get("at_least", "") or reading.get("at_least") == "all":
        asked = f.given(flags, QUESTIONS, WHAT_IF)
        if asked:
            raise br.InputError(f"--{next(iter(asked)).replace('_', '-')} is about one curve. Give one --at-least.")
        deliver(br.severities(table, **reading, **options), flags)
        return
    result = br.fit(read_or_suggest(table, flags), **options)
    others = prepare_what_ifs(result, flags, reading)
    deliver(result, flags, *answer(result, others, flags))
