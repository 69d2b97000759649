"""`bayesrisk simulate`."""

from pathlib import Path
from typing import Any

import typer

import bayesrisk as br
from bayesrisk import _defaults
from bayesrisk.cli import flags as f

_TRUTH: f.Flags = {
    "truth": (f.Many, "NAME=VALUE", "A true parameter, such as shape=4, scale=5 or median=4.5. Repeatable."),
    "true_family": (str, "NAME", "The truth's family, if it is not the fitted one."),
    "from_": (Path, "FIT", "Take the truth, the model and the design from a saved fit."),
    "from_posterior": (bool, "", "Draw each series' truth from that fit's posterior, not its MLE."),
}
_DESIGN: f.Flags = {
    "loads": (str, "LO..HI|L,L,…", "A range to spread the tests over, or the loads themselves."),
    "specimens": (str, "N,…", "Specimens in a series; several sizes are compared."),
    "design": (str, "NAME", f"{_defaults.DESIGN} (default), staircase, or next-load."),
    "start": (float, "LOAD", "The staircase's first load (default: the middle of --loads)."),
    "step": (float, "LOAD", "Its step (default: a quarter of that range)."),
    "aim_risk": (float, "SHARE", f"The risk that the next-load design aims at ({f.default(_defaults.AIM_RISK)})."),
    "exact_share": (float, "SHARE", "The share of injuries that are measured exactly."),
    "series": (int, "N", f"Simulated series for each size ({f.default(_defaults.SERIES)})."),
}
_ANALYSIS = {
    **f.pick(f.MODEL, "family", "fix", "min_shape"),
    **f.pick(f.POSTERIOR, "prior", "draws", "no_bayes"),
    **f.LIMITS,
}
_INTERRUPTED = 130


@f.with_flags({"Truth": _TRUTH, "Design": _DESIGN, "Analysis": _ANALYSIS, "Output": {**f.OUTPUT, **f.RUN}})
def simulate(**flags: Any) -> None:
    """Plan a test series: simulate it on a known curve, and see how each band does."""
    from bayesrisk.cli.delivery import check_output, deliver

    check_output(flags)
    result = br.simulate(**f.given(flags, _TRUTH, _DESIGN, _ANALYSIS, f.RUN))
    deliver(result, flags)
    if result.interrupted:
        raise typer.Exit(_INTERRUPTED)
