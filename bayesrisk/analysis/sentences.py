"""Results said in a sentence."""

import numpy as np
import pandas as pd

from bayesrisk._words import number, percent, rows_named
from bayesrisk.analysis.estimates import mle_summary, posterior_summary
from bayesrisk.analysis.one_fit import Analysis


def change_sentence(rows: str, risk: float, before: float, after: float, what: str = "maximum-likelihood load") -> str:
    digits = next((d for d in range(3, 7) if number(before, d) != number(after, d)), 6)
    verb = "rises" if after > before else "falls"
    return (
        f"Without {rows}, the {what} at {percent(risk)} risk {verb} from {number(before, digits)} to "
        f"{number(after, digits)}."
    )


def specimen_name(analysis: Analysis, line: pd.Series) -> str:
    """Of a line of the influence table."""
    name = rows_named([line["row"]])
    if isinstance(line["label"], str) and line["label"]:
        name += f" ({line['label']})"
    if line["count"] > 1 or np.sum(analysis.data.row == line["row"]) > 1:
        name = f"one {line['kind']} specimen of {name}"
    return name


def influence_sentence(analysis: Analysis, line: pd.Series) -> str:
    """What happens without one specimen: to the MLE if it can be told, else to the posterior."""
    axis = analysis.model.curve.axis
    target = analysis.target()
    name = specimen_name(analysis, line)
    if np.isinf(line["deletion"]):
        return f"Without {name}, no maximum-likelihood curve exists."
    is_approximate = np.isnan(line["deletion"])
    shift = line["empirical"] if is_approximate else line["deletion"]
    if np.isfinite(shift):
        whole = float(target(analysis.estimate.theta))
        said = change_sentence(name, target.risk, axis.load(whole), axis.load(whole - shift))
        return f"{said.removesuffix('.')}, to a first approximation." if is_approximate else said
    if analysis.loo:
        whole, (without,) = analysis.loo.medians(target.of_draws, [int(analysis.setup.index[line.name])])
        if np.isnan(without) and analysis.is_own:
            return f"Only a refit of your model can tell the effect of {name}."
        if np.isnan(without):
            return f"Without {name}, this prior gives no proper posterior."
        return change_sentence(name, target.risk, axis.load(whole), axis.load(without), "posterior load")
    return f"The effect of {name} could not be approximated; raise --max-refits."


def shape_meaning(analysis: Analysis) -> str | None:
    """The reading of the Weibull shape in the appendix of Ran, Koch and Mellander."""
    if analysis.family not in ("weibull", "weibull3") or not analysis.estimators:
        return None
    if "shape" not in analysis.model.curve.parameters.quantities or analysis.model.curve.columns.sigma_terms:
        return None
    summary = mle_summary(analysis) if analysis.has_mle else posterior_summary(analysis)
    shape, lower, upper = (summary["parameters"]["shape"][key] for key in ("estimate", "lower", "upper"))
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
    said = f"A shape of {number(shape, 3)} means that {meaning}."
    if lower < 1 < upper:
        said += (
            f" But its limits, {number(lower, 2)} to {number(upper, 2)}, allow a hazard that falls or one that rises."
        )
    return said
