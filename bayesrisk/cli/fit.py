"""`bayesrisk fit`."""

from typing import Annotated, Any

import typer

import bayesrisk as br
from bayesrisk import _defaults
from bayesrisk.cli import flags as f

TableArgument = Annotated[str, typer.Argument(metavar="FILE", help="CSV, text or a workbook; - reads standard input.")]

QUESTIONS: f.Flags = {
    "loads": (
        str,
        "L,L,…",
        "Also report the risk, density and hazard at these loads; with --joint, each grade's chance.",
    ),
    "risk_limit": (float, "SHARE", "With --loads: the probability that the risk exceeds this."),
    "safe_risk": (float, "SHARE", "The highest load that keeps the risk under this."),
    "credibility": (float, "SHARE", f"How sure that load is to be ({f.default(_defaults.CREDIBILITY)})."),
    "next_load": (float, "SHARE", "The load to test next, to learn most about the load at this risk."),
    "target_width": (float, "WIDTH", "With --next-load: the tests still needed for that (upper − lower)/estimate."),
    "given": (float, "LOAD", "Report the loads and risks of a specimen that has survived this load."),
    "forecast": (str, "D,D,…", "The failures to expect among the table's survivors, within so much more load."),
    "compare_priors": (bool, "", "Also report the loads under the standard priors, and by the profile."),
    "trend_test": (bool, "", "A permutation test of 'no trend with load'."),
    "permutations": (int, "N", f"Its number of permutations ({f.default(_defaults.PERMUTATIONS)})."),
    "nonparametric": (bool, "", "Also report Turnbull's curve."),
    "median_ranks": (bool, "", "Also report the older median-rank limits."),
}
SEVERAL: f.Flags = {
    "joint": (str, "MODEL", "With several --at-least: one ordinal or sequential model, whose curves cannot cross."),
    "by": (str, "COLUMN", "A curve for each value of this column, and tests of whether they differ."),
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
        "Several curves": SEVERAL,
        "Posterior": f.POSTERIOR,
        "Limits": f.LIMITS,
        "Influence": f.INFLUENCE,
        "Further questions": QUESTIONS,
        "What if": WHAT_IF,
        "For a paper": f.WORDS,
        "Output": {**f.OUTPUT, **f.RUN},
    }
)
def fit(table: TableArgument, **flags: Any) -> None:
    """Fit a risk curve to a table of tests. With no flags, show its columns and suggest a command."""
    from bayesrisk.cli.decisions import deliver_survivor
    from bayesrisk.cli.delivery import check_output, deliver
    from bayesrisk.cli.questions import answer, asking, grade_chances, prepare_what_ifs
    from bayesrisk.cli.reading import read_or_suggest, reading_of

    check_output(flags, table, flags["versus"], flags["prior_from"])
    reading = reading_of(flags)
    options = f.given(flags, f.MODEL, f.POSTERIOR, f.LIMITS, f.INFLUENCE, f.WORDS, f.RUN)
    asked = [f"--{name.replace('_', '-')}" for name in f.given(flags, QUESTIONS, WHAT_IF)]
    if flags["joint"] or "," in reading.get("at_least", "") or reading.get("at_least") == "all":
        if flags["by"]:
            raise br.InputError("--by compares curves of one injury. Give one --at-least, without --joint.")
        if refused := [flag for flag in asked if flag != "--loads" or not flags["joint"]]:
            raise br.InputError(f"{refused[0]} is about one curve. Give one --at-least.")
        curves = br.severities(table, joint=flags["joint"], **reading, **options)
        found, sections = grade_chances(curves, flags["loads"])
        deliver(curves, flags, found, [*sections, asking(f.given(flags, QUESTIONS))])
        return
    if flags["by"]:
        if asked:
            raise br.InputError(f"{asked[0]} is about one curve. Give --where {flags['by']}=VALUE in place of --by.")
        deliver(br.by(read_or_suggest(table, flags), flags["by"], **options), flags)
        return
    result = br.fit(read_or_suggest(table, flags), compare_priors=flags["compare_priors"], **options)
    if flags["given"] is not None:
        deliver_survivor(result, flags, asked)
        return
    others = prepare_what_ifs(result, flags, reading)
    found, sections = answer(result, others, flags)
    deliver(result, flags, found, [*sections, asking(f.given(flags, QUESTIONS, WHAT_IF))])
