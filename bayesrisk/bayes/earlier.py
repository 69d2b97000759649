"""Priors from an earlier study's posterior."""

from dataclasses import replace

import numpy as np

from bayesrisk._errors import InputError
from bayesrisk.bayes.posterior import Posterior
from bayesrisk.bayes.priors.prior import GROUP_SD, RANGE_WIDTH, Prior, Priors, Source
from bayesrisk.model.curves import SingleCurve
from bayesrisk.model.parameters import Link, Role
from bayesrisk.model.specification import Model


def with_earlier(priors: Priors, model: Model, earlier: Posterior, discount: float) -> Priors:
    """Normal priors that match the earlier posterior, each variance divided by `discount`.

    The priors are independent, so the one on the load is placed at the risk, and the covariate values,
    where the earlier load is least correlated with sigma and the coefficients.
    """
    curve, old = model.curve, earlier.model.curve
    if not 0 < discount <= 1:
        raise InputError(
            f"--discount is {discount:g}. Give the share of the earlier study to keep, above 0 and up to 1."
        )
    if not isinstance(curve, SingleCurve) or (old.name, old.terms) != (curve.name, curve.terms):
        raise InputError(
            f"--prior-from needs a single family with the same covariates in both fits; the earlier one is "
            f"{old.name} with {', '.join(old.terms) or 'no covariates'}. Refit it, or state ranges with --prior."
        )
    theta, natural = earlier.draws.theta, earlier.natural.reshape(-1, old.size)
    x = np.zeros(len(old.terms))
    if old.terms:
        others = np.column_stack(
            [theta[:, old.parameters.coefficient_part], np.exp(theta[:, curve.log_sigma]), np.ones(len(theta))]
        )
        x = -np.linalg.lstsq(others, old.g_load(theta, x, 0.5)[:, 0] / old.axis.spread)[0][: len(x)]
    risks = np.arange(1, 100) / 100
    loads = old.g_load(theta, x, risks)
    best = int(np.argmin(np.diff(np.quantile(loads, [0.16, 0.84], axis=0), axis=0)))

    def matched(prior: Prior, draws: np.ndarray, **changes: object) -> Prior:
        low, centre, high = np.quantile(draws, [0.025, 0.5, 0.975])
        width = (high - low) / RANGE_WIDTH / np.sqrt(discount)
        new = replace(prior.as_normal(centre, width), source=Source.EARLIER, offset=None)
        return replace(new, **changes)  # type: ignore[arg-type]

    for prior in priors.each:
        if prior.parameter == curve.location:
            point = tuple(old.unstandardise(x))
            new = matched(prior, loads[:, best], name=f"load@{risks[best]:g}", risk=float(risks[best]), point=point)
        elif prior.parameter == GROUP_SD or prior.parameter in earlier.model.constraints.fixed:
            continue
        elif prior.parameter.role is Role.ONSET:
            new = matched(prior, np.log(natural[:, prior.parameter]), link=Link.LOG)
        else:
            new = matched(prior, natural[:, prior.parameter])
        priors = priors.with_prior(new)
    return priors
