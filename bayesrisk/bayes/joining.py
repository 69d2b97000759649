"""A collection's posterior, from those of its members.

The steps of a sequential model share no parameter, and neither do modes of failure. So their posteriors are
independent, and draws are put side by side. With groups, each member has effects of its own.

An average's posterior is the mixture of the families' own, weighted by how well each fits the data. A draw belongs to
one family. The other families' entries hold draws from their own posteriors, as in the product space of Carlin and Chib
(1995), so that every parameter has its distribution given its family.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from bayesrisk._types import Array
from bayesrisk.bayes.draws import Draws, in_proportion
from bayesrisk.bayes.inference_data import variable_name
from bayesrisk.bayes.monte_carlo import Method, Refinement
from bayesrisk.bayes.posterior import Algorithm, Posterior
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.model.curves import Curve
from bayesrisk.model.specification import Model

# The name of the variable that says which family a draw belongs to.
FAMILY = "family"

# How many curves stand for the product of integrated steps.
_PAIRED = 16_000
# A family or a curve with less weight is left out.
_NEGLIGIBLE = 1e-9


def member_prefixes(curve: Curve) -> list[str]:
    """What PyMC puts before the names of each member's variables."""
    return [label and f"{variable_name(label).replace(':', '∶')}::" for label in curve.labels]


def weights_of_families(model: Model, priors: Priors, members: Sequence[Draws]) -> Array:
    """In proportion to exp(the posterior mean of the log-likelihood − half the number of free parameters).

    With many specimens these are Akaike's weights, but they need no MLE. A marginal likelihood would favour whichever
    family has the narrowest prior, or the fewest parameters to be vague about. With groups, the log-likelihood is
    that given their effects, and so of the tested groups alone.
    """
    scores = []
    for (member, own), draws in zip(priors.with_models(model), members, strict=True):
        rows = own.pooled(member).rows if member.rows.group is None else member.rows
        loglik, counts = draws.total_loglik(rows), draws.probabilities > _NEGLIGIBLE
        scores.append(draws.probabilities[counts] @ loglik[counts] - member.free / 2)
    return special.softmax(scores)


def joined_posterior(model: Model, members: Sequence[Posterior], weights: Array | None, seed: int) -> Posterior:
    """`weights` are the families' in an average, and None for other collections."""
    rng = np.random.default_rng(seed)
    natural, modes = [each.natural for each in members], [each.mode for each in members]
    log_priors = np.array([each.log_prior for each in members])
    variables = {
        prefix + name: values
        for prefix, each in zip(member_prefixes(model.curve), members, strict=True)
        for name, values in each.variables.items()
    }
    if weights is None:
        log_prior = log_priors.sum(axis=0)
    else:
        family = variables[FAMILY] = in_proportion(weights, log_priors[0].size, rng).reshape(log_priors[0].shape)
        natural.append(np.eye(len(members))[family])
        modes.append(weights)
        log_prior = np.choose(family, log_priors)
    statistics = {"diverging": np.any([each.statistics["diverging"] for each in members], axis=0)}
    if all("energy" in each.statistics for each in members):  # that of independent parts adds up
        statistics["energy"] = np.sum([each.statistics["energy"] for each in members], axis=0)
    groups = [each.groups for each in members if each.groups is not None]
    return Posterior(
        model=model,
        natural=np.concatenate(natural, axis=-1),
        groups=np.concatenate(groups, axis=-1) if groups else None,
        variables=variables,
        log_prior=log_prior,
        statistics=statistics,
        mode=np.concatenate(modes),
        target_accept=max(each.target_accept for each in members),
        refinement=_refinement(model.curve, members, weights, rng),
        algorithm=next((each.algorithm for each in members if each.algorithm is not Algorithm.NUTS), Algorithm.NUTS),
    )


def _refinement(
    curve: Curve, members: Sequence[Posterior], weights: Array | None, rng: np.random.Generator
) -> Refinement | None:
    curves = [each.curves for each in members]
    if weights is not None:
        is_integrated = all(each.method is Method.INTEGRATION for each in members)
        method = Method.INTEGRATION if is_integrated else Method.SAMPLING
        draws = averaged_draws(curve, curves, weights, method)
        return Refinement(method, curve.natural(draws.theta), draws.group_sd, draws.weights)
    if all(each.refinement is None for each in members):
        return None
    count = min(_PAIRED if each.weights is not None else len(each.theta) for each in curves)
    chosen = [np.arange(count) if each.weights is None else in_proportion(each.weights, count, rng) for each in curves]
    theta, sd = _side_by_side(curves, chosen)
    return Refinement(Method.SAMPLING, curve.natural(theta), sd if sd.size else None)


def _side_by_side(members: Sequence[Draws], chosen: Sequence[Array]) -> tuple[Array, Array]:
    """θ and the groups' sd, from the `chosen` draws of each member. Without groups, the sd has no columns."""
    pairs = list(zip(members, chosen, strict=True))
    sds = [np.empty((len(own), 0)) if each.group_sd is None else each.group_sd[own] for each, own in pairs]
    return np.hstack([each.theta[own] for each, own in pairs]), np.hstack(sds)


def averaged_draws(curve: Curve, members: Sequence[Draws], weights: Array, method: Method) -> Draws:
    """All of the members' curves, in an order that keeps the batches by which the Monte Carlo error is measured."""
    rng = np.random.default_rng(0)
    thetas, sds, shares, places = [], [], [], []
    for at in np.flatnonzero(weights > _NEGLIGIBLE).tolist():
        own, count = members[at], len(members[at].theta)
        chosen = [in_proportion(each.probabilities, count, rng) for each in members]
        chosen[at] = np.arange(count)
        theta, sd = _side_by_side(members, chosen)
        thetas.append(np.hstack([theta, np.tile(np.eye(len(members))[at], (count, 1))]))
        sds.append(sd)
        shares.append(weights[at] * own.probabilities)
        is_lattice_among_chains = method is Method.SAMPLING and own.weights is not None
        places.append((rng.permutation(count) if is_lattice_among_chains else np.arange(count)) / count)
    order = np.argsort(np.concatenate(places), kind="stable")
    share, sd = np.concatenate(shares)[order], np.vstack(sds)[order]
    return Draws(curve, np.vstack(thetas)[order], sd if sd.size else None, weights=share / share.sum())
