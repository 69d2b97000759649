"""Weights for families, from leave-one-out, and the curve that they average.

The weights are pseudo-BMA, w ∝ exp(elpd) (Yao, Vehtari, Simpson and Gelman 2018). Stacking would give all weight to
one of several nearly equal families. The average is the mixture of the families' posteriors with those weights.
"""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bayesrisk import _limits
from bayesrisk._types import Array
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.bayes.draws import band_shares, quantiles

if TYPE_CHECKING:
    from arviz_stats.utils import ELPDData

# ArviZ's columns, and our names for them.
_COLUMNS = {
    "elpd": "elpd",
    "se": "elpd_se",
    "p": "p_loo",
    "elpd_diff": "elpd_difference",
    "dse": "difference_se",
}


def loo_table(analyses: Mapping[str, Analysis]) -> pd.DataFrame:
    """A line for each family; all NaN if any of them lacks leave-one-out."""
    specimens = next(iter(analyses.values())).model.rows.specimens
    if specimens > _limits.ROWS or not all(analysis.loo for analysis in analyses.values()):
        return pd.DataFrame(columns=list(_COLUMNS.values()), index=list(analyses), dtype=float)
    import arviz_stats

    results = {name: _for_arviz(analysis) for name, analysis in analyses.items()}
    if len(results) == 1:  # ArviZ wants two
        results["the same"] = next(iter(results.values()))
    unrounded = {"round_to": "none"} if "round_to" in arviz_stats.compare.__code__.co_varnames else {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Pareto k is reported by our own warnings
        table = arviz_stats.compare(results, method="pseudo-BMA", **unrounded).loc[list(analyses), list(_COLUMNS)]
    table = table.rename(columns=_COLUMNS).astype(float)
    return table.assign(elpd_difference=table["elpd_difference"].abs())


def pooled_limits(
    analyses: Sequence[Analysis], weights: Array, quantity: Callable[[Analysis], Array], level: float
) -> Array:
    """The median and limits of `quantity`, which gives one family's draws of it, over all families."""
    pooled = np.vstack([quantity(analysis) for analysis in analyses])
    shares = [weight * each.posterior.curves.probabilities for each, weight in zip(analyses, weights, strict=True)]
    return quantiles(pooled, band_shares(level), np.concatenate(shares))


def _for_arviz(analysis: Analysis) -> "ELPDData":
    """Our leave-one-out, refits included, in ArviZ's own record, whose fields differ between versions."""
    import xarray
    from arviz_stats.utils import ELPDData

    loo = analysis.loo
    each = np.repeat(analysis.setup.index, analysis.data.count)
    assert loo is not None
    values = loo.totals | {
        "kind": "loo",
        "scale": "log",
        "warning": False,
        "good_k": loo.k_limit,
        "n_samples": analysis.posterior.log_prior.size,
        "n_data_points": len(each),
        "elpd_i": xarray.DataArray(loo.elpd[each], dims="specimen"),
        "pareto_k": xarray.DataArray(loo.pareto_k[each], dims="specimen"),
    }
    return ELPDData(**{field.name: values[field.name] for field in fields(ELPDData) if field.name in values})
