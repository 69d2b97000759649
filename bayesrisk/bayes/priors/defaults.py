"""The default priors."""

from dataclasses import replace

from bayesrisk.bayes.priors import old
from bayesrisk.bayes.priors.earlier_study import EarlierStudy
from bayesrisk.bayes.priors.kinds import prior_kind
from bayesrisk.bayes.priors.prior import GROUP_SD, Form, Prior, Priors, Source
from bayesrisk.model.specification import Model


def default_priors(model: Model, earlier: EarlierStudy | None = None) -> Priors:
    """Proper, and free of the unit: they follow the loads and covariates that were tested."""
    model = Priors(earlier=earlier).pooled(model)
    curve = model.curve
    priors, spread = prior_kind(curve).defaults(model), old.spread(model, curve.axis)
    each = list(priors.each)
    for parameter, sd in zip(curve.parameters.coefficients, curve.x_sd, strict=True):
        each.append(Prior(name=parameter.name, parameter=parameter, width=2 * spread / sd))
    if model.rows.group is not None:
        each.append(Prior(name=GROUP_SD.name, parameter=GROUP_SD, form=Form.HALFNORMAL, width=spread))
    return replace(
        priors, earlier=earlier, each=tuple(prior for prior in each if not model.constraints.is_fixed(prior.parameter))
    )


def renewed(priors: Priors, model: Model) -> Priors:
    """The defaults for other rows, with whatever was stated kept."""
    fresh = default_priors(model, priors.earlier)
    for prior in priors.each:
        if prior.source is not Source.DEFAULT:
            fresh = fresh.with_prior(prior)
    return fresh
