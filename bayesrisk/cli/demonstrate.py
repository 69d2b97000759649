"""`bayesrisk demonstrate`."""

from pathlib import Path
from typing import Any

import bayesrisk as br
from bayesrisk import _defaults
from bayesrisk.cli import flags as f

_AIM: f.Flags = {
    "safe_load": (float, "LOAD", "The load at which the risk is to be shown."),
    "safe_risk": (float, "SHARE", "The highest acceptable risk there."),
    "level": (float, "SHARE", f"The one-sided confidence ({f.default(_defaults.LEVEL)})."),
}
_TEST: f.Flags = {
    "test_load": (float, "LOAD", "The load to test to; gives the specimens (default: the safe load)."),
    "specimens": (int, "N", "The number of specimens; gives the test load."),
    "failures": (int, "N", "The most failures that still pass (default 0)."),
}
_CURVE: f.Flags = {
    "family": (str, "NAME", f"A two-parameter family ({f.default(_defaults.FAMILY)})."),
    "fix": (f.Many, "NAME=VALUE", "The known steepness, such as shape=2."),
    "prior": (f.Many, "NAME=LO..HI", "A 95% range for the shape or sigma; or for a load, such as median. Repeatable."),
    "no_bayes": (bool, "", "The classical plan only."),
}
_TRUTH: f.Flags = {
    "truth": (f.Many, "NAME=VALUE", "The curve that you expect, such as scale=6000. Repeatable."),
    "true_family": (str, "NAME", "Its family, if it is not the plan's."),
    "from_": (Path, "FIT", "Take it from a saved fit's posterior, and from its MLE."),
}
_OUTPUT: f.Flags = {**f.OUTPUT, "verbose": (bool, "", "Also print the notes.")}


@f.with_flags(
    {"To be shown": _AIM, "The test": _TEST, "The curve": _CURVE, "Chance of passing": _TRUTH, "Output": _OUTPUT}
)
def demonstrate(**flags: Any) -> None:
    """Plan a test that shows the risk at a load to be under a limit."""
    from bayesrisk.cli.delivery import check_output, deliver

    if flags["safe_load"] is None or flags["safe_risk"] is None:
        raise br.InputError("Say what is to be shown, as --safe-load 1000 --safe-risk 0.1.")
    check_output(flags, flags["from_"])
    deliver(br.demonstrate(**f.given(flags, _AIM, _TEST, _CURVE, _TRUTH)), flags)
