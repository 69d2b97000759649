"""`bayesrisk demo`."""

from typing import Any

import bayesrisk as br
from bayesrisk import _defaults
from bayesrisk.cli import flags as f


@f.with_flags({"Output": {**f.OUTPUT, **f.pick(f.POSTERIOR, "no_bayes")}})
def demo(**flags: Any) -> None:
    """Analyse 725 drivers' leg injuries, and a series of 12 simulated specimens."""
    from bayesrisk.api.bridge import write_folder
    from bayesrisk.cli.delivery import check_output, deliver, print_json

    check_output(flags)
    documents = {}
    for name, title, table in (
        (
            "leg-injury",
            "Leg injuries of 725 drivers, AIS ≥ 2 (Ran, Koch and Mellander 1984)",
            br.datasets.leg_injury(),
        ),
        ("simulated-femurs", "Twelve SIMULATED femurs", br.datasets.simulated_femurs()),
    ):
        fit = br.fit(table, seed=1, bayes=not flags["no_bayes"])
        folder = flags["out"] / name if flags["out"] else None
        if flags["json"]:
            documents[name] = fit.to_dict()
            if folder:
                write_folder(fit, documents[name], folder, flags["figure_format"] or _defaults.FIGURE_FORMAT)
        else:
            print(f"\n=== {title} ===\n", flush=True)
            deliver(fit, flags | {"out": folder})
    if flags["json"]:
        print_json(documents)
