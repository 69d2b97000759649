"""The default priors. They are proper and free of the unit, because they follow the tests that bear on the curve."""

from dataclasses import replace

from bayesrisk.bayes.priors.earlier_study import EarlierStudy
from bayesrisk.bayes.priors.expectation import Expectation
from bayesrisk.bayes.priors.kinds import prior_kind
from bayesrisk.bayes.priors.prior import Priors, Source
from bayesrisk.model.curves import CompositeCurve
from bayesrisk.model.specification import Model


def default_priors(model: Model, earlier: EarlierStudy | None = None) -> Priors:
    """An earlier study's rows count among the tests, by their share."""
    if isinstance(model.curve, CompositeCurve):
        return Priors(earlier=earlier, members=tuple(default_priors(each, earlier) for each in _as_tested(model)))
    kind = prior_kind(model.curve)
    priors = kind.defaults(Expectation.of(kind.tests(Priors(earlier=earlier).pooled(model)), model.curve.axis))
    free = tuple(prior for prior in priors.each if not model.constraints.is_fixed(prior.parameter))
    return replace(priors, each=free, earlier=earlier)


def _as_tested(model: Model) -> list[Model]:
    """Each member, with all tests. The few specimens that reach a late step say little of how the tests were spread."""
    if model.rows.grade is None:
        return list(model.members)
    return [member.with_rows(replace(model.showing(at).rows, grade=None)) for at, member in enumerate(model.members)]


def renewed(priors: Priors, model: Model) -> Priors:
    """The defaults for other rows, with whatever was stated kept."""
    return _with_stated_of(priors, default_priors(model, priors.earlier))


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
