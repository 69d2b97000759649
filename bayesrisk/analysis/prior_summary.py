"""The priors as a result lists them, and curves drawn from them."""

from typing import TypedDict

import numpy as np

from bayesrisk._words import counted, number
from bayesrisk.analysis.one_fit import Analysis, once
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.priors.drawing import draw_prior
from bayesrisk.bayes.priors.earlier_study import EarlierStudy
from bayesrisk.bayes.priors.prior import Named, Prior, Priors, Source, Subject
from bayesrisk.bayes.priors.wording import central_range, prior_text
from bayesrisk.model.covariates import describe_point
from bayesrisk.model.specification import Model

_DRAWS = 4000


class PriorSummary(TypedDict):
    source: str
    distribution: str
    lower: float
    upper: float
    at: str | None
    about: str | None


def prior_curves_of(model: Model, priors: Priors, groups: int, seed: int) -> Draws:
    """Equally weighted. With an earlier study they are sampled, as a posterior in which our own rows weigh nothing."""
    if priors.earlier is None or not priors.can_be_sampled or not priors.can_be_drawn:
        return draw_prior(model, priors, _DRAWS, np.random.default_rng(seed))
    from bayesrisk.bayes.posterior import CHAINS
    from bayesrisk.bayes.sampling.posteriors import sample

    return sample(model.with_rows(model.rows.weightless()), priors, _DRAWS // CHAINS, seed, groups).draws


@once
def prior_draws(analysis: Analysis) -> Draws:
    return prior_curves_of(analysis.model, analysis.needed_priors, len(analysis.setup.groups), analysis.options.seed)


def prior_summaries(analysis: Analysis) -> dict[str, PriorSummary]:
    """By name. A member's have its label."""
    curve = analysis.model.curve
    found: dict[str, PriorSummary] = {}
    for at, (model, priors) in enumerate(analysis.needed_priors.with_models(analysis.model)):
        suffix = curve.suffix(at)
        found |= {prior.name + suffix: _summary(analysis, at, model, priors, prior) for prior in priors.each}
    return found


def _summary(analysis: Analysis, at: int, model: Model, priors: Priors, prior: Prior) -> PriorSummary:
    setup = analysis.setup
    source, text = prior.source, prior_text(prior, priors, model)
    lower, upper = central_range(prior, priors, model)
    if priors.earlier is not None:
        source = Source.EARLIER if source is Source.DEFAULT else source
        text += f", times {earlier_text(priors.earlier)}"
        if priors.can_be_drawn:
            lower, upper = _range_with_earlier(prior_draws(analysis).of_member(at), prior)
    is_named = source is Source.DEFAULT and priors.named is not Named.FORMER
    where = about = None
    if prior.point and not prior.form.is_flat:
        terms = (*model.curve.columns.terms, *model.curve.columns.sigma_terms)
        is_at = np.allclose(prior.point, setup.covariates.row(setup.at))
        where = describe_point(setup.at if is_at else dict(zip(terms, prior.point, strict=True)))
    if setup.groups and prior.subject is Subject.LOAD:
        about = f"a typical {setup.specification.group}"
    if model.single.grades and prior.subject is Subject.LOAD:
        about = f"grade ≥ {model.single.grades[0]}"
    if model.single.ceiling and prior.subject is Subject.LOAD:
        about = " in ".join(filter(None, ["the specimens that can fail", about]))
    name = priors.named.value if is_named else source.value
    return PriorSummary(source=name, distribution=text, lower=lower, upper=upper, at=where, about=about)


def earlier_text(study: EarlierStudy) -> str:
    said = f"the likelihood of {counted(study.rows.specimens, 'earlier specimen')}"
    if np.all(study.share == 1):
        return said
    if study.rows.groups and not np.ptp(study.share):
        return f"{said} in {counted(study.rows.groups, 'group')}, each group's to the power {number(study.share[0])}"
    return f"{said}, discounted to {number(float(study.rows.weight @ study.share), 3)}"


def _range_with_earlier(draws: Draws, prior: Prior) -> tuple[float, float]:
    if prior.subject is Subject.LOAD:
        draws = draws.of_typical_group
        x = draws.curve.columns.standardise(np.array(prior.point or ()))
        values = draws.load(x, np.array([prior.named_risk]))
    else:
        values = draws.named[prior.name][:, None]
    lower, upper = draws.quantiles(values, [0.025, 0.975])[:, 0]
    return float(lower), float(upper)
