"""Masking: specimens that hide each other, so that only their joint removal shows their effect."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bayesrisk._types import Array
from bayesrisk.influence.classical import ClassicalInfluence, Deletion, Omitted, refit
from bayesrisk.influence.loo import LeaveOneOut
from bayesrisk.influence.target import Target
from bayesrisk.model.setup import Setup

GROUP_COLUMNS = (
    "rows",
    "specimens",
    "proposed_by",
    "masked",
    "load",
    "load_without",
    "deletion",
    "sum_of_singles",
    "displacement",
    "loo_shift",
    "pareto_k",
    "refitted",
)

_MOST_SPECIMENS = 5
# An entry of l_max counts as large at this multiple of 1/√n, the size that equal entries would have.
_LARGE = 1.4


def omitted_of(setup: Setup, entries: Array) -> Omitted:
    """All specimens of the marked entries of the table."""
    specimens = np.bincount(setup.index[entries], setup.data.count[entries])
    return tuple((int(row), float(specimens[row])) for row in np.flatnonzero(specimens))


def masked_groups(
    classical: ClassicalInfluence, loo: LeaveOneOut | None, target: Target, limit: float
) -> list[dict[str, Any]]:
    """From each side of each l_max, the smallest group that is masked.

    A group is masked if, on the load or on some parameter, its joint dfbetas passes `limit`, or the MLE
    vanishes, while that happens for none of its specimens alone.
    """
    setup, found, seen = classical.setup, [], set[frozenset[int]]()
    model = setup.model
    if len(model.rows) > 100_000 or not classical.refit_budget:
        return []
    names = [name for name, quantity in model.curve.parameters.quantities.items() if not quantity.is_alias]
    targets = {"load": target} | {name: replace(target, parameter=name) for name in names}
    errors = {name: classical.error(each) for name, each in targets.items()}
    for source, curvature in classical.curvatures.items():
        for side in (1, -1):
            for rows in _candidates(side * curvature.direction, model.rows.weight):
                if any(earlier <= set(rows) for earlier in seen):
                    break
                entries = np.isin(setup.index, rows)
                joint = refit(model, classical.estimate, omitted_of(setup, entries))
                if masked := _masked_on(classical, targets, errors, joint, classical.refitted(rows), limit):
                    seen.add(frozenset(rows))
                    found.append(
                        group_effect(setup, classical, loo, target, entries) | {"proposed_by": source, "masked": masked}
                    )
                    break
    return found


def _candidates(direction: Array, weight: Array) -> Iterator[Array]:
    order = np.argsort(-direction)[:_MOST_SPECIMENS]
    order = order[direction[order] > _LARGE / np.sqrt(weight.sum())]
    for size, specimens in enumerate(np.cumsum(weight[order]), 1):
        if 2 <= specimens <= min(_MOST_SPECIMENS, weight.sum() / 3):
            yield order[:size]


def _masked_on(
    classical: ClassicalInfluence,
    targets: dict[str, Target],
    errors: dict[str, float],
    joint: Deletion,
    singles: Deletion,
    limit: float,
) -> Sequence[str]:
    if singles.vanishes.any():
        return []
    if joint.vanishes:
        return ["mle-vanishes"]
    thetas = np.vstack([classical.estimate.theta, joint.theta, singles.theta])
    sizes = {name: np.abs(each(thetas)[1:] - each(thetas[0])) / errors[name] for name, each in targets.items()}
    return [name for name, size in sizes.items() if size[0] > limit >= size[1:].max()]


def group_effect(
    setup: Setup,
    classical: ClassicalInfluence | None,
    loo: LeaveOneOut | None,
    target: Target,
    entries: Array,
) -> dict[str, Any]:
    """What leaving out all specimens of the marked entries does to the target."""
    omitted, axis = omitted_of(setup, entries), setup.model.curve.axis
    effect: dict[str, Any] = dict.fromkeys(GROUP_COLUMNS, np.nan) | {
        "proposed_by": None,
        "masked": [],
        "refitted": False,
    }
    effect |= {
        "rows": np.unique(setup.data.row[entries]).tolist(),
        "specimens": int(setup.data.count[entries].sum()),
    }
    if classical:
        whole = float(target(classical.estimate.theta))
        joint = refit(setup.model, classical.estimate, omitted)
        effect |= {"load": float(axis.load(whole)), "displacement": np.inf}
        if not joint.vanishes:
            less = float(target(joint.theta))
            effect |= {
                "load_without": float(axis.load(less)),
                "deletion": whole - less,
                "displacement": float(joint.displacement),
            }
        rows, specimens = np.array(omitted).T
        if len(rows) <= classical.refit_budget:
            singles = classical.refitted(rows.astype(int))
            if not singles.vanishes.any():
                effect["sum_of_singles"] = float(specimens @ (whole - target(singles.theta)))
    if loo:
        draws, k, refitted = loo.group(omitted)
        shift = target.of_draws(loo.posterior.draws).mean() - draws.mean(target.of_draws(draws))
        effect |= {"loo_shift": float(shift), "pareto_k": k, "refitted": refitted}
    return effect
