"""Results said in a sentence."""

import numpy as np
import pandas as pd

from bayesrisk._words import number, percent, rows_named
from bayesrisk.analysis.parts import mle_part, posterior_part
from bayesrisk.analysis.state import State


def change_sentence(rows: str, risk: float, before: float, after: float, what: str = "load") -> str:
    digits = next((d for d in range(3, 7) if number(before, d) != number(after, d)), 6)
    verb = "rises" if after > before else "falls"
    return (
        f"Without {rows}, the {what} at {percent(risk)} risk {verb} from {number(before, digits)} to "
        f"{number(after, digits)}."
    )


def influence_sentence(state: State, line: pd.Series) -> str:
    """What happens without one specimen: to the MLE if it can be told, else to the posterior."""
    axis, target = state.model.curve.axis, state.target()
    name = rows_named([line["row"]]) + (
        f" ({line['label']})" if isinstance(line["label"], str) and line["label"] else ""
    )
    if line["count"] > 1 or np.sum(state.setup.data.row == line["row"]) > 1:
        name = f"one {line['kind']} specimen of {name}"
    if np.isinf(line["deletion"]):
        return f"Without {name}, no maximum-likelihood curve exists."
    shift = line["empirical"] if np.isnan(line["deletion"]) else line["deletion"]
    if np.isfinite(shift):
        whole, what = float(target(state.estimate.theta)), "load"
    elif state.priors:
        whole, what, shift = (
            float(target.of_draws(state.posterior.draws).mean()),
            "posterior load",
            line["loo_shift"],
        )
    else:
        return f"The effect of {name} could not be approximated; raise --max-refits."
    said = change_sentence(name, target.risk, axis.load(whole), axis.load(whole - shift), what)
    return f"{said[:-1]}, to a first approximation." if what == "load" and np.isnan(line["deletion"]) else said


def shape_meaning(state: State) -> str | None:
    """The reading of the Weibull shape in the appendix of Ran, Koch and Mellander."""
    if state.model.curve.name not in ("weibull", "weibull3") or not (state.estimate.exists or state.priors):
        return None
    part = mle_part(state) if state.estimate.exists else posterior_part(state)
    shape = part["parameters"]["shape"]["estimate"]
    if shape < 0.95:
        meaning = "the hazard falls with load, as when some specimens are weak from the start"
    elif shape <= 1.05:
        meaning = "the hazard is about constant: injuries come at random, whatever load was already withstood"
    elif shape < 3:
        meaning = "the hazard rises with load, and thresholds are skewed to the right"
    elif shape <= 4:
        meaning = "the hazard rises with load, and thresholds are nearly symmetric, as with one dominant mechanism"
    else:
        meaning = "the hazard rises steeply with load, and thresholds are skewed to the left"
    return f"A shape of {number(shape, 3)} means that {meaning}."
