"""The posterior in the form that the installed ArviZ and PyMC take, with predictions that can be plotted.

A test's load is no draw of a threshold, so the two cannot be compared. What was observed and can be predicted is what
each test records, under the same design: whether the specimen was injured, and in a life test how long it ran.
"""

from functools import cache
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
    from xarray import Dataset, DataTree


def for_arviz(tree: "DataTree", posterior: Posterior, priors: Priors | None, row_of_specimen: Array, seed: int) -> Any:
    """From `fit.idata`, which is changed. It is an `InferenceData` for ArviZ 0, and a DataTree from ArviZ 1 on.

    Without `priors` the model is the user's, whose predictions only that model can make.
    """
    from bayesrisk.bayes.stack import arviz_with_inference_data

    if priors is not None:
        constants = _constants(posterior, priors)
        if "observed_data" in tree.children:
            constants["specimen_load"] = tree["observed_data"][OBSERVED]
            _add_predictions(tree, posterior, row_of_specimen, np.random.default_rng(seed))
        tree["constant_data"] = constants
    if (arviz := arviz_with_inference_data()) is None:
        return tree if priors is None or "observed_data" not in tree.children else _with_both_names(tree)
    return _extensible(arviz.InferenceData)(**{name: node.to_dataset() for name, node in tree.children.items()})


def _constants(posterior: Posterior, priors: Priors) -> "Dataset":
    """PyMC 5 takes a `pm.Data` that is missing here for changed, and then draws from the prior without a word."""
    import xarray

    members = zip(member_prefixes(posterior.model.curve), priors.with_models(posterior.model), strict=True)
    numbers = {prefix + name: value for prefix, own in members for name, value in prior_numbers(*own).items()}
    return xarray.Dataset(
        {name: ([f"{name}_axis_{axis}" for axis in range(value.ndim)], value) for name, value in numbers.items()}
    )


def _add_predictions(tree: "DataTree", posterior: Posterior, row_of_specimen: Array, rng: np.random.Generator) -> None:
    """ArviZ's leave-one-out checks need the observed and the predicted under the name of the log-likelihood.

    Where every failure is measured, exactly or by inspections, that variable is the load at which each test ended.
    Else it is `injured`.
    """
    import xarray

    draws, rows = posterior.draws, posterior.model.rows
    design, rows = Design.of(rows).take(row_of_specimen), rows.take(row_of_specimen)
    tested = draws.curve.as_tested(draws.theta, rows.x, rows.entry, Effects(draws.offsets(rows)))
    observed, size = tree["observed_data"].to_dataset(), (len(draws.theta), len(rows))
    if design.measured == 1:
        lives = tested.draw(rng, size)
        ended = np.clip(design.measure(lives)[1], posterior.model.floor, design.load)
        predicted = {INJURED: (lives <= design.load).astype(np.int8), OBSERVED: ended}
        observed[OBSERVED] = observed[OBSERVED].copy(data=np.where(rows.upper < np.inf, rows.upper, rows.lower))
    else:
        predicted = dict.fromkeys([INJURED, OBSERVED], (rng.random(size) < tested.risk(design.load)).astype(np.int8))
        observed[OBSERVED] = observed[INJURED]
    like = tree["log_likelihood"][OBSERVED]
    tree["posterior_predictive"] = xarray.Dataset(
        {name: like.copy(data=values.reshape(like.shape)) for name, values in predicted.items()}
    )
    tree["observed_data"] = observed[[INJURED, OBSERVED]]


def _with_both_names(tree: "DataTree") -> "DataTree":
    """ArviZ 1's `loo_pit` wants a log-likelihood for every observed variable, but its `loo` wants only one.

    To leave out a specimen is the same for both names, and a coordinate is found by name without being a variable.
    """
    pointwise = tree["log_likelihood"].to_dataset()
    tree["log_likelihood"] = pointwise.assign_coords({INJURED: pointwise[OBSERVED]})
    return tree


@cache
def _extensible(inference_data: type) -> type:
    class InferenceData(inference_data):
        def extend(self, other: Any, *arguments: Any, **options: Any) -> None:
            """PyMC's predictions replace ours of the same name. ArviZ 0 would keep ours, and discard the new ones."""
            if "posterior_predictive" in other and "posterior_predictive" in self:
                for group in {"posterior_predictive", "observed_data"} & set(other.groups()):
                    kept = self[group].drop_vars(list(other[group].data_vars), errors="ignore")
                    setattr(self, group, kept.merge(other[group], join="right"))
            super().extend(other, *arguments, **options)

        def __reduce__(self) -> tuple[Any, ...]:
            return _empty, (inference_data,), self.__dict__

    return InferenceData


def _empty(inference_data: type) -> Any:
    """What a copy or a pickle starts from."""
    return _extensible(inference_data)()
