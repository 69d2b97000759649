"""Whether the tests say anything of the curve's steepness.

Steepness shows between a survival and an injury at different loads. Tests that have no such pair say nothing of it.
Nor do tests whose pairs are all close, unless the risk clearly rises within them: a flat curve would give the same.
"""

import numpy as np

from bayesrisk.model.specification import Model

# Loads are close within this share of their size, and the same within rounding.
_CLOSE, _SAME = 0.1, 1e-9
# The Cochran–Armitage score from which the risk clearly rises.
_CLEAR = 2.0


def why_steepness_is_unknown(model: Model) -> str | None:
    """The start of a sentence, or None. Loads are taken less their least-squares trend in the free covariates."""
    curve, rows, fixed = model.single, model.rows, model.constraints.fixed
    x, x_sd = rows.x[:, curve.columns.of_location], curve.columns.sd[curve.columns.of_location]
    floor = model.floor if curve.axis.log else 0.0
    bounds = curve.axis.g(np.concatenate([rows.lower, rows.upper]) - floor)
    (row,) = np.nonzero(np.isfinite(bounds))
    is_injury, bounds, row = row >= len(rows), bounds[row], row % len(rows)
    if is_injury.all() or not is_injury.any():
        return "All specimens have the same outcome"

    coefficients, weight = curve.coefficients, rows.weight[row]
    loads = bounds - (x[row] * x_sd) @ [fixed.get(each, 0.0) for each in coefficients]
    columns = np.column_stack([np.ones(len(row)), x[row][:, [each not in fixed for each in coefficients]]])
    loads -= columns @ np.linalg.lstsq(columns * np.sqrt(weight)[:, None], loads * np.sqrt(weight))[0]
    survived, injured = loads[~is_injury], loads[is_injury]
    size = 1.0 if curve.axis.log else np.abs(bounds).max()
    apart = max(injured.max() - survived.min(), survived.max() - injured.min())

    given = ", once the covariates are allowed for" if columns.shape[1] > 1 else ""
    if apart <= _SAME * size:
        return f"All tests are at one load{given}"
    share = weight @ is_injury / weight.sum()
    score = weight @ (is_injury * loads) / np.sqrt(share * (1 - share) * weight @ loads**2)
    is_measured = len(np.unique(row)) < len(row)  # a flat curve cannot give a measured failure
    if apart < _CLOSE * size and score < _CLEAR and not is_measured:
        return f"The tests are in effect at one load{given}, and show no clear trend"
    return None
