"""Carries what was stated about one family over to another, so that families are weighed under the same beliefs."""

import math
from dataclasses import replace

from bayesrisk._errors import InputError
from bayesrisk.bayes.priors.defaults import default_priors, stated_only
from bayesrisk.bayes.priors.prior import Priors, Subject
from bayesrisk.model.specification import Model


def with_same_scatter(priors: Priors, model: Model, source: Priors, source_model: Model) -> Priors:
    """With the prior on sigma that gives g(threshold) the same standard deviation as the source's does."""
    stated, own = source.on(source_model.single.log_sigma), priors.on(model.single.log_sigma)
    if stated is None or own is None:
        return priors
    (source_family,), (family,) = source_model.curve.families, model.curve.families
    if source_family.log_axis != family.log_axis:
        raise InputError(
            f"A shape or sigma of {source_family.name} says nothing of {family.name}, which has another g. "
            "Average families of one kind, or state priors on two loads."
        )
    per_coordinate = -1 / source_family.shape_power if stated.subject is Subject.SHAPE else 1.0
    sd = float(source_family.sd(math.exp(per_coordinate * stated.centre)))
    carried = own.as_normal(math.log(family.sigma_for(sd)), abs(per_coordinate) * stated.width)
    return priors.with_prior(replace(carried, source=stated.source, point=stated.point))


def carried_to_average(priors: Priors, model: Model, average: Model) -> Priors:
    """The priors of an average, from those of a fit by one of its families."""
    defaults, members = default_priors(average, priors.earlier, priors.named.today), []
    for member, own in defaults.with_models(average):
        if member.curve.families == model.curve.families:
            members.append(priors)
            continue
        for prior in stated_only(priors).each:
            is_scatter = prior.parameter == model.single.log_sigma and prior.subject is not Subject.LOAD
            own = with_same_scatter(own, member, priors, model) if is_scatter else own.with_prior(prior)
        members.append(own)
    return replace(defaults, members=tuple(members))
