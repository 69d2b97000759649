"""`bayesrisk compare`."""

from typing import Any

import bayesrisk as br
from bayesrisk.cli import flags as f
from bayesrisk.cli.fit import TableArgument

_MODEL: f.Flags = {
    "families": (str, "NAME,…", "The families to compare (default: every single one)."),
    **f.omit(f.MODEL, "family", "families"),
}
_POSTERIOR = {**f.omit(f.POSTERIOR, "prior_from", "discount"), **f.pick(f.INFLUENCE, "k_limit", "max_refits")}


@f.with_flags(
    {
        "Columns": f.COLUMNS,
        "File": f.FILE,
        "Model": _MODEL,
        "Posterior": _POSTERIOR,
        "Limits": f.LIMITS,
        "For a paper": f.WORDS,
        "Output": {**f.OUTPUT, **f.RUN},
    }
)
def compare(table: TableArgument, **flags: Any) -> None:
    """Rank families of curves, beside the older methods and a curve averaged over families."""
    from bayesrisk.cli.delivery import check_output, deliver
    from bayesrisk.cli.reading import read_or_suggest

    check_output(flags, table)
    data = read_or_suggest(table, flags)
    deliver(br.compare(data, **f.given(flags, _MODEL, _POSTERIOR, f.LIMITS, f.WORDS, f.RUN)), flags)
