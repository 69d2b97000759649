"""The curve that a simulation takes to be true: stated by its parameters, or taken from a fit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bayesrisk._arguments import number_of
from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk._words import listed
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.model.combinations import Feature, check
from bayesrisk.model.constraints import natural_entries
from bayesrisk.model.curves import SingleCurve
from bayesrisk.model.families import AVERAGE, families_of
from bayesrisk.model.predictors import Columns
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Specification


@dataclass(frozen=True, eq=False)
class Basis:
    """The truth, where it is reported, and how series are analysed. `rows` are those of a fit it came from."""

    truth: Draws
    x: Array
    specification: Specification
    priors: Priors
    rows: Rows | None = None


def stated_basis(family: str, truth: Mapping[str, Any], specification: Specification) -> Basis:
    """The curve with the stated parameters; a single family's `median` may stand for its location.

    If the truth has a background or a ceiling, so has the analysis.
    """
    if family == AVERAGE:
        raise InputError("A stated truth is one family's curve. Name it, as --true-family lognormal.")
    shares = {"background": "background" in truth, "ceiling": "ceiling" in truth}
    curve = replace(
        SingleCurve.of(*families_of(family)), has_background=shares["background"], has_ceiling=shares["ceiling"]
    )
    specification = replace(specification, background=shares["background"], ceiling=shares["ceiling"])
    check(curve.features)
    location = curve.location
    values = {name: number_of(value, f"--truth {name}") for name, value in truth.items()}
    median = None if curve.weight else values.pop("median", None)
    entries = natural_entries(curve, values, "--truth")
    if median is not None:
        if location in entries or (curve.axis.log and median <= values.get("threshold", 0.0)):
            raise InputError(
                "--truth median must be a possible load, and replaces the scale or intercept. Give one of them."
            )
        entries[location] = 0.0
    missing = [parameter for parameter in curve.parameters if parameter not in entries]
    if missing:
        names = listed(" or ".join(curve.parameters.names_of(parameter)) for parameter in missing)
        raise InputError(
            f"The truth lacks {names}. Give it as --truth shape=4 --truth scale=5, or take a fit with --from."
        )
    theta = np.array([entries[parameter] for parameter in curve.parameters])
    if median is not None:
        at_zero = curve.first_at(theta, np.empty(0))
        theta[location] = (curve.axis.g(median - at_zero.floor) - at_zero.y(0.5))[0]
    return Basis(Draws(curve, theta[None]), np.empty(0), specification, Priors())


def fitted_basis(analysis: Analysis, posterior: bool, changed: Specification | None) -> Basis:
    """With the fit's own model and stated priors, unless the model is `changed`."""
    check(analysis.model.features, Feature.SIMULATION)
    if not posterior and not analysis.has_mle:
        raise InputError("That fit has no MLE to take as the truth. Give --from-posterior.")
    truth = analysis.posterior.draws if posterior else Draws(analysis.model.curve, analysis.estimate.theta[None])
    priors = Priors() if changed or analysis.priors is None else analysis.priors
    own = analysis.setup.specification
    changed = changed and replace(changed, background=own.background, ceiling=own.ceiling)
    return Basis(truth, analysis.x_at(), changed or own, priors, analysis.model.rows)


def without_covariates(basis: Basis) -> Basis:
    """New loads have no covariates, so the series is run at the fit's own point."""
    curve = basis.truth.curve
    theta = basis.truth.theta
    if not curve.columns:
        return basis
    if len(curve.members) > 1:
        raise InputError(
            "An average with covariates is simulated on its own tests only. Leave out --loads and --design."
        )
    if basis.priors.earlier is not None:
        raise InputError(
            "That fit's earlier study has covariates, which new loads lack. Simulate its own design, or give --family "
            "to analyse the series under the default priors."
        )
    (single,) = curve.members
    truth = Draws(replace(single, columns=Columns()), np.hstack(single.local(theta, basis.x)))
    fix = {
        name: value
        for name, value in basis.specification.fix.items()
        if not name.startswith(
            ("coef", "intercept", "scale", *(("sigma", "shape") if curve.columns.sigma_terms else ()))
        )
    }
    kept = tuple(prior for prior in basis.priors.each if not prior.parameter.role.is_coefficient)
    priors = Priors(kept, named=basis.priors.named)
    return Basis(truth, np.empty(0), replace(basis.specification, fix=fix), priors)
