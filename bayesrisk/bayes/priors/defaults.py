"""The default priors. They are proper and free of the unit, because they follow the tests that bear on the curve."""

from dataclasses import replace

from bayesrisk.bayes.priors.earlier_study import EarlierStudy
from bayesrisk.bayes.priors.expectation import Expectation
from bayesrisk.bayes.priors.kinds import prior_kind
from bayesrisk.bayes.priors.prior import Priors, Source
from bayesrisk.model.specification import Model


def default_priors(model: Model, earlier: EarlierStudy | None = None) -> Priors:
    """An earlier study's rows count among the tests, by their share."""
    pooled = Priors(earlier=earlier).pooled(model)
    priors = prior_kind(model.curve).defaults(Expectation.of(pooled, model.curve.axis))
    free = tuple(prior for prior in priors.each if not model.constraints.is_fixed(prior.parameter))
    return replace(priors, each=free, earlier=earlier)


def renewed(priors: Priors, model: Model) -> Priors:
    """The defaults for other rows, with whatever was stated kept."""
    fresh = default_priors(model, priors.earlier)
    for prior in priors.each:
        if prior.source is not Source.DEFAULT:
            fresh = fresh.with_prior(prior)
    return fresh
