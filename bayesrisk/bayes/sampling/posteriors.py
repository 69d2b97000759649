"""The posterior of any model. A collection's members are sampled one by one, and then joined."""

from dataclasses import replace

from bayesrisk.bayes.joining import joined_posterior, weights_of_families
from bayesrisk.bayes.posterior import Posterior
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.bayes.sampling.compiled import Compiled
from bayesrisk.bayes.sampling.sampler import Reported, Sampler, own_seed
from bayesrisk.model.combinations import Feature
from bayesrisk.model.specification import Model

__all__ = ["Reported", "compile_all", "sample"]


def compile_all(model: Model, priors: Priors, groups: int) -> None:
    for member, own in priors.with_models(model):
        Compiled.of(_with_a_row(member, model), own, groups)


def sample(
    model: Model,
    priors: Priors,
    draws: int,
    seed: int,
    groups: int = 0,
    reported: Reported | None = None,
    progress: bool = False,
    needs_chains: bool = True,
) -> Posterior:
    """The chains; and if some loads are to be `reported`, curves that give sharper limits of them.

    Draws that nobody will see as chains, such as a refit's, come from importance sampling where that suits.
    """
    is_average = model.has(Feature.AVERAGE)
    members = []
    for at, (member, own) in enumerate(priors.with_models(model)):
        # Steps and modes must be independent. A family of an average gets the draws that it would get alone.
        member_seed = seed if is_average or not at else own_seed(seed, 100 + at)
        sampler = Sampler.of(_with_a_row(member, model), own, groups, progress)
        posterior = None if needs_chains else sampler.unchained(draws, member_seed)
        posterior = posterior or sampler.chains(draws, member_seed)
        members.append(posterior if reported is None else sampler.refined(posterior, reported, member_seed))
    if not priors.members:
        return replace(members[0], model=model)
    curves = [each.draws if groups else each.curves for each in members]  # only the chains hold the groups' effects
    weights = weights_of_families(model, priors, curves) if is_average else None
    return joined_posterior(model, members, weights, seed)


def _with_a_row(member: Model, whole: Model) -> Model:
    """A step that nobody reached gets a row that weighs nothing, so that its posterior is its prior."""
    return member if len(member.rows) else member.with_rows(whole.members[0].rows.weightless())
