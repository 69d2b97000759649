"""The priors that follow the tests: the default, and the two standard ones that can be named in its place."""

from dataclasses import replace

from bayesrisk.bayes.priors.by_parts import defaults_of
from bayesrisk.bayes.priors.earlier_study import EarlierStudy
from bayesrisk.bayes.priors.jeffreys import jeffreys_priors
from bayesrisk.bayes.priors.prior import Named, Priors, Source
from bayesrisk.model.specification import Model


def default_priors(model: Model, earlier: EarlierStudy | None = None, named: Named = Named.DEFAULT) -> Priors:
    """An earlier study's rows count among the tests, by their share."""
    if named is Named.JEFFREYS:
        return Priors(jeffreys_priors(Priors(earlier=earlier).pooled(model)), earlier=earlier, named=named)
    if len(model.curve.members) > 1:
        members = tuple(default_priors(each, earlier, named) for each in _as_tested(model))
        return Priors(earlier=earlier, members=members, named=named)
    pooled = Priors(earlier=earlier).pooled(model.showing(0))
    priors = defaults_of(pooled, 1.0 if named is Named.BROAD else None)
    free = tuple(prior for prior in priors.each if not model.constraints.is_fixed(prior.parameter))
    return replace(priors, each=free, earlier=earlier, named=named)


def _as_tested(model: Model) -> list[Model]:
    """Each member, with all tests. Which specimens reach a late step depends on their outcomes."""
    if model.rows.grade is None:
        return list(model.members)
    return [member.with_rows(replace(model.showing(at).rows, grade=None)) for at, member in enumerate(model.members)]


def renewed(priors: Priors, model: Model) -> Priors:
    """The same kind of prior for other rows, with whatever was stated kept."""
    return _with_stated_of(priors, default_priors(model, priors.earlier, priors.named.today))


def _with_stated_of(old: Priors, fresh: Priors) -> Priors:
    if old.members:
        return replace(fresh, members=tuple(map(_with_stated_of, old.members, fresh.members)))
    for prior in old.each:
        if prior.source is not Source.DEFAULT:
            fresh = fresh.with_prior(prior)
    return fresh


def stated_only(priors: Priors) -> Priors:
    """Without the defaults, which `renewed` makes anew."""
    each = tuple(prior for prior in priors.each if prior.source is not Source.DEFAULT)
    return replace(priors, each=each, members=tuple(map(stated_only, priors.members)))
