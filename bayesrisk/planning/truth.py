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
from bayesrisk.bayes.priors import Priors
from bayesrisk.model.constraints import natural_entries
from bayesrisk.model.curve import Axis, Curve
from bayesrisk.model.families import components_of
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
    """The curve with the stated parameters; a single family's `median` may stand for its location."""
    families = components_of(family)
    values = {n: number_of(v, f"--truth {n}") for n, v in truth.items()}
    curve = Curve(families, tuple(Axis(each.log_axis, 0.0, 1.0) for each in families), (), np.empty(0), np.empty(0))
    median = None if curve.is_mixture else values.pop("median", None)
    entries = natural_entries(curve, values, "--truth")
    if median is not None and (0 in entries or (curve.axis.log and median <= values.get("threshold", 0.0))):
        raise InputError(
            "--truth median must be a possible load, and replaces the scale or intercept. Give one of them."
        )
    entries = entries if median is None else entries | {0: 0.0}
    missing = [place for place in range(curve.size) if place not in entries]
    if missing:
        names = listed(" or ".join(name for name, at in curve.places.items() if at == place) for place in missing)
        raise InputError(
            f"The truth lacks {names}. Give it as --truth shape=4 --truth scale=5, or take a fit with --from."
        )
    theta = np.array([entries[place] for place in range(curve.size)])
    if median is not None:
        part = curve.components(theta, 0.0)[0][1]
        theta[0] = (part.z(median) * part.scale - part.scale * part.standard.quantile(0.5))[0]
    return Basis(Draws(curve, theta[None]), np.empty(0), specification, Priors(()))


def fitted_basis(analysis: Analysis, posterior: bool, changed: Specification | None) -> Basis:
    """With the fit's own model and stated priors, unless the model is `changed`."""
    if analysis.setup.groups:
        raise InputError("Simulated specimens are independent. Use a fit without --group.")
    if not posterior and not analysis.has_mle:
        raise InputError("That fit has no MLE to take as the truth. Give --from-posterior.")
    truth = analysis.posterior.draws if posterior else Draws(analysis.model.curve, analysis.estimate.theta[None])
    priors = Priors(()) if changed or analysis.priors is None else analysis.priors
    return Basis(truth, analysis.x_at(), changed or analysis.setup.specification, priors, analysis.model.rows)


def without_covariates(basis: Basis) -> Basis:
    """New loads have no covariates, so the series is run at the fit's own point."""
    curve = basis.truth.curve
    theta = basis.truth.theta
    if not curve.terms:
        return basis
    local = theta[:, : curve.local] + curve.shift(theta, basis.x) * curve.moved_by_covariates
    truth = Draws(replace(curve, terms=(), x_centre=np.empty(0), x_scale=np.empty(0)), local)
    fix = {n: value for n, value in basis.specification.fix.items() if not n.startswith(("coef", "intercept", "scale"))}
    priors = Priors(tuple(prior for prior in basis.priors.each if prior.place < curve.local))
    return Basis(truth, np.empty(0), replace(basis.specification, fix=fix), priors)
