"""`bayesrisk rank`."""

from typing import Any

import bayesrisk as br
from bayesrisk.cli import flags as f
from bayesrisk.cli.fit import TableArgument

_LOADS: f.Flags = {
    "metrics": (str, "COLUMN,…", "The candidate loads, two or more."),
    "combine": (str, "A,B", "Also fit the load A + weight·B."),
}
_COLUMNS = f.omit(f.COLUMNS, "load", "lower", "upper", "subject", "entry")
_MODEL = f.omit(f.MODEL, "min_threshold", "max_threshold", "group", "sigma_covariates", "background", "ceiling", "mode")
_POSTERIOR = {**f.omit(f.POSTERIOR, "prior_from", "discount"), **f.pick(f.INFLUENCE, "k_limit", "max_refits")}
_LIMITS = f.pick(f.LIMITS, "level", "risks")


@f.with_flags(
    {
        "Loads": _LOADS,
        "Columns": _COLUMNS,
        "File": f.FILE,
        "Model": _MODEL,
        "Posterior": _POSTERIOR,
        "Limits": _LIMITS,
        "Output": {**f.OUTPUT, **f.RUN},
    }
)
def rank(table: TableArgument, **flags: Any) -> None:
    """Rank candidate loads by how well each predicts injury, and combine two of them."""
    from bayesrisk.cli.delivery import check_output, deliver
    from bayesrisk.cli.reading import reading_of

    check_output(flags, table)
    deliver(br.rank(table, **reading_of(flags), **f.given(flags, _LOADS, _MODEL, _POSTERIOR, _LIMITS, f.RUN)), flags)
