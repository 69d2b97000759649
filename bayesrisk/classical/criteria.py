"""Akaike's information criterion, and its correction for small samples (Hurvich and Tsai 1989)."""

import numpy as np

from bayesrisk.model.specification import Model


def information_criteria(model: Model, loglik: float) -> tuple[float, float]:
    """AIC and AICc; the latter is NaN where the specimens are too few."""
    free = model.free
    spare = model.rows.specimens - free - 1
    aic = 2 * free - 2 * loglik
    return aic, aic + 2 * free * (free + 1) / spare if spare > 0 else np.nan
