"""The parametric bootstrap: the fitted curve, put through the same test design again and again."""

from functools import partial

import numpy as np

from bayesrisk import _limits
from bayesrisk._errors import InputError
from bayesrisk._parallel import Runner
from bayesrisk._types import Array
from bayesrisk.classical.estimate import NoMaximum
from bayesrisk.classical.mle import find_peak
from bayesrisk.model.design import Design
from bayesrisk.model.specification import Model


def check_repeats(repeats: int, rows: float, flag: str, fewest: int = 1) -> None:
    """`fewest` is the least that the flag takes."""
    most = min(_limits.REPEATS, int(_limits.REPEATED_ROWS / max(rows, 1)))
    if not 1 <= repeats <= most:
        remedy = f"Give {fewest} to {most:,}." if most >= fewest else "With so many specimens, use the profile limits."
        raise InputError(
            f"{flag} {repeats:,} with {rows:,.0f} specimens is outside the limits: 1 to {_limits.REPEATS:,} "
            f"repeats, and {_limits.REPEATED_ROWS:,} specimens in all. {remedy}"
        )


def resample(model: Model, theta: Array, resamples: int, seed: int, runner: Runner) -> Array:
    """The θ of each resample; NaN where it has no MLE."""
    check_repeats(resamples, model.rows.specimens, "--resamples", _limits.FEWEST_RESAMPLES)
    refit = partial(_refit, model, theta, Design.of(model.rows), seed)
    return np.array(runner.map(refit, range(resamples), "Bootstrap"))


def _refit(model: Model, theta: Array, design: Design, seed: int, number: int) -> Array:
    again = model.with_rows(design.draw(model.curve, theta, np.random.default_rng([seed, number])).merged()[0])
    if again.is_possible:  # else an injury has underflowed to a load without risk
        peak = find_peak(again, theta)
        if not isinstance(peak, NoMaximum):
            return peak.point
    return np.full(len(theta), np.nan)
