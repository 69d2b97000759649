"""The questions that analysts put to a posterior. Each is answered over its draws, with no approximation.

- The predictive risk is the posterior mean of F(load): the chance that one new specimen is injured.
- The exceedance is P(F(load) > limit), and the safe load is its inverse: a low quantile of the load at that risk.
"""

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.tables import available_bands
from bayesrisk.bayes.draws import SortedColumns, band_shares, in_batches
from bayesrisk.classical.tolerance import tolerance_bound
from bayesrisk.model.methods import Band

# The method of the exact classical bound among the safe loads.
TOLERANCE = "tolerance"


def predictive_risk(analysis: Analysis, loads: Array, x: Array) -> Array:
    """`x` is one row of covariates, or one for each load."""
    draws = analysis.posterior.curves
    return np.concatenate([draws.mean(draws.risk(some_x, some)) for _, some_x, some in in_batches(x, loads)])


def exceedance(analysis: Analysis, loads: Array, limit: float, x: Array) -> pd.DataFrame:
    draws = analysis.posterior.curves
    # The risk at a load passes the limit exactly when the load at that risk lies below it.
    critical = draws.load(x, np.array([limit]))[:, 0]
    order = np.argsort(critical)
    below = np.minimum(np.append(0.0, np.cumsum(draws.probabilities[order])), 1.0)
    return pd.DataFrame({"load": loads, "limit": limit, "probability": below[np.searchsorted(critical[order], loads)]})


def two_sided_level(credibility: float) -> float:
    """A one-sided limit at c is one end of a two-sided one at 2c − 1."""
    if credibility <= 0.5:
        raise InputError(f"--credibility is {credibility:g}. Give a share above 0.5, such as 0.95.")
    return 2 * credibility - 1


def safe_loads(analysis: Analysis, risk: float, credibility: float, x: Array) -> pd.DataFrame:
    level = two_sided_level(credibility)
    risks = np.array([risk])
    found = {}
    for band in available_bands(analysis):
        if band is Band.POSTERIOR:
            draws = analysis.posterior.curves
            found[band.value] = draws.quantiles(draws.load(x, risks), [1 - credibility])[0, 0]
        elif band.is_pointwise:
            lower, _ = analysis.bands.load_limits(band, risks, x, level)
            found[band.value] = lower[0]
    bound = tolerance_bound(analysis.model, analysis.estimate, risk, credibility)
    if bound is not None:
        found[TOLERANCE] = bound
    loads = np.array(list(found.values()))
    columns = {"method": list(found), "load": loads, "extrapolated": analysis.is_extrapolated(loads)}
    return pd.DataFrame({"risk": risk, "credibility": credibility, **columns})


def loo_curves(analysis: Analysis, entries: Array, loads: Array, x: Array, level: float) -> pd.DataFrame:
    """The posterior curve and band without one specimen of each of the entries."""
    whole = analysis.posterior.draws
    loo = analysis.loo
    if loo is None:
        raise InputError("The table is too large for leave-one-out. Lower --draws, or round loads so that rows merge.")
    risks = whole.risk(x, loads)
    in_order, tables = SortedColumns(risks), []
    for entry in entries:
        draws = loo.draws_without(int(analysis.setup.index[entry]))
        if draws.theta is whole.theta:  # the same curves, with other weights
            own = risks
            estimate, lower, upper = in_order.quantiles(band_shares(level), draws.probabilities)
        else:
            own = draws.risk(x, loads)
            estimate, lower, upper = draws.summary(own, level)
        limits = {
            "estimate": estimate,
            "lower": lower,
            "upper": upper,
            "shift": risks.mean(axis=0) - draws.mean(own),
        }
        tables.append(pd.DataFrame({"row": analysis.data.row[entry], "load": loads, **limits}))
    return pd.concat(tables, ignore_index=True)
