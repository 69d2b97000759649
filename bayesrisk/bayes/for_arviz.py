"""The posterior in the form that the installed ArviZ and PyMC take, with predictions that can be plotted.

A test's load is no draw of a threshold, so the two cannot be compared. What was observed and can be predicted is
whether each specimen was injured, under the same test design.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from bayesrisk._types import Array
from bayesrisk.bayes.joining import member_prefixes
from bayesrisk.bayes.posterior import INJURED, OBSERVED, Posterior
from bayesrisk.bayes.priors.by_parts import prior_numbers
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.model.curves import Effects
from bayesrisk.model.design import Design

if TYPE_CHECKING:
    from xarray import DataTree


def for_arviz(tree: "DataTree", posterior: Posterior, priors: Priors, row_of_specimen: Array, seed: int) -> Any:
    """From `fit.idata`, which is changed. It is an `InferenceData` for ArviZ 0, and a DataTree from ArviZ 1 on."""
    import xarray

    from bayesrisk.bayes.stack import arviz_with_inference_data

    # PyMC 5 takes a `pm.Data` that is missing here for changed, and then draws from the prior without a word.
    numbers = {
        prefix + name: value
        for prefix, (model, own) in zip(
            member_prefixes(posterior.model.curve), priors.with_models(posterior.model), strict=True
        )
        for name, value in prior_numbers(model, own).items()
    }
    constants = xarray.Dataset(
        {name: ([f"{name}_axis_{axis}" for axis in range(value.ndim)], value) for name, value in numbers.items()}
    )
    if "observed_data" in tree.children:
        observed = tree["observed_data"].to_dataset()
        predicted = _predicted_injuries(posterior, row_of_specimen, np.random.default_rng(seed))
        like = tree["log_likelihood"][OBSERVED]
        tree["posterior_predictive"] = xarray.Dataset({INJURED: like.copy(data=predicted.reshape(like.shape))})
        constants = constants.merge(observed[[OBSERVED]].rename({OBSERVED: "specimen_load"}))
        tree["observed_data"] = observed[[INJURED]]
    tree["constant_data"] = constants
    arviz = arviz_with_inference_data()
    return tree if arviz is None else arviz.from_datatree(tree)


def _predicted_injuries(posterior: Posterior, row_of_specimen: Array, rng: np.random.Generator) -> Array:
    """1 or 0, as (draw, specimen)."""
    draws, rows = posterior.draws, posterior.model.rows
    thresholds = draws.curve.as_tested(draws.theta, rows.x, rows.entry, Effects(draws.offsets(rows)))
    risks = thresholds.risk(Design.of(rows).load)[:, row_of_specimen]
    return (rng.random(risks.shape) < risks).astype(np.int8)
