"""Where on g(load) the outcomes change. The sampler and the grid both start from there."""

from typing import NamedTuple

import numpy as np

from bayesrisk.model.specification import Model


class Crossing(NamedTuple):
    """`half_gap` is half the stretch without tests between separated outcomes, and else 0."""

    centre: float
    half_gap: float = 0.0
    is_one_sided: bool = False


def crossing_of(model: Model) -> Crossing:
    """Covariates are ignored."""
    rows, axis = model.rows, model.curve.axis
    floor = max(model.floor, 0.0)
    lower, upper = axis.g(rows.lower - floor), axis.g(rows.upper - floor)
    highest, lowest = lower.max(), upper.min()
    if np.isinf(highest) or np.isinf(lowest):
        end = next((end for end in (highest, lowest) if np.isfinite(end)), axis.centre)
        return Crossing(float(end), is_one_sided=True)
    if highest <= lowest:
        return Crossing(float(highest + lowest) / 2, float(lowest - highest) / 2)
    # Only bounds where the outcomes overlap count, so that a far control cannot pull the centre away.
    inside = [(end >= lowest) & (end <= highest) for end in (lower, upper)]
    means = [np.average(end[own], weights=rows.weight[own]) for end, own in zip((lower, upper), inside, strict=True)]
    return Crossing(float(np.mean(means)))
