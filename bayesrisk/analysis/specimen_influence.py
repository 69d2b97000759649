"""Which specimens drive a fit, as tables. influence/ holds the methods; this applies them to one analysis.

An effect is always "with all data minus without the specimen", on a `Target`: g(load) at a risk, or a parameter.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk import _limits
from bayesrisk._errors import InputError, unknown
from bayesrisk._types import Array
from bayesrisk.analysis.one_fit import Analysis, once
from bayesrisk.influence import glm
from bayesrisk.influence.masking import GROUP_COLUMNS, group_effect, masked_groups
from bayesrisk.influence.table import influence_table
from bayesrisk.influence.target import Target
from bayesrisk.model.methods import Estimator

# Of a longer table, only so many lines with the largest shift of the mean are searched for that of the median.
_CANDIDATES = 200


def influence_of(analysis: Analysis, target: Target) -> pd.DataFrame:
    return influence_table(analysis.setup, analysis.classical_influence, analysis.loo, target, analysis.dfbetas_limit)


@once
def reported_influence(analysis: Analysis) -> pd.DataFrame:
    return influence_of(analysis, analysis.target())


def parameter_influence(analysis: Analysis) -> dict[str, pd.DataFrame]:
    """The measures that depend on the target, for each free parameter."""
    fixed = analysis.model.constraints.fixed
    target = analysis.target()
    names = [name for name, each in analysis.model.curve.parameters.quantities.items() if each.parameter not in fixed]
    columns = ["deletion", "one_step", "empirical", "dfbetas", "loo_shift"]
    return {name: influence_of(analysis, replace(target, parameter=name))[columns] for name in names}


def masking_of(analysis: Analysis, target: Target) -> pd.DataFrame:
    groups = (
        masked_groups(analysis.classical_influence, analysis.loo, target, analysis.dfbetas_limit)
        if analysis.classical_influence
        else []
    )
    return pd.DataFrame(groups, columns=list(GROUP_COLUMNS))


@once
def reported_masking(analysis: Analysis) -> pd.DataFrame:
    return masking_of(analysis, analysis.target())


def most_influential(table: pd.DataFrame, count: int) -> pd.DataFrame:
    """The lines that either kind of measure ranks highest."""
    ranks = table[["rank_classical", "rank_bayes"]]
    order = np.lexsort([ranks["rank_classical"].to_numpy(), ranks.min(axis=1).to_numpy()])
    return table.iloc[order[:count]].dropna(subset=ranks.columns, how="all")


def largest_effect(analysis: Analysis, risk: float, estimator: Estimator) -> tuple[pd.Series, float] | None:
    """The line whose specimen moves the estimator's g(load) at a risk most, with that effect."""
    target = analysis.target(risk)
    table = reported_influence(analysis) if risk == analysis.influence_risk else influence_of(analysis, target)
    if estimator is Estimator.MLE:
        effects = table["deletion"].fillna(table["one_step"]).dropna()
    elif analysis.loo:
        lines = table["loo_shift"].abs().nlargest(_CANDIDATES).index
        whole, without = analysis.loo.medians(target.of_draws, analysis.setup.index[lines].tolist())
        effects = pd.Series(whole - without, lines)
    else:
        return None
    if effects.empty or effects.isna().any():
        return None
    most = effects.abs().idxmax()
    return table.loc[most], float(effects[most])


def listed_influence(analysis: Analysis) -> pd.DataFrame:
    """The table as documents and files list it: of a very long one, the most influential lines."""
    table = reported_influence(analysis)
    if len(table) <= _limits.INFLUENCE_ROWS_LISTED:
        return table
    return most_influential(table, _limits.INFLUENCE_ROWS_LISTED).sort_index()


def parameter_target(analysis: Analysis, target: Target, parameter: str) -> Target:
    """The target turned to one parameter, by name."""
    names = analysis.model.curve.parameters.quantities
    if parameter not in names:
        raise unknown("parameter", parameter, names)
    return replace(target, parameter=parameter)


def joint_influence(analysis: Analysis, target: Target, entries: Array) -> dict[str, Any]:
    """The effect of all specimens of the marked entries together."""
    return group_effect(analysis.setup, analysis.classical_influence, analysis.loo, target, entries)


def aitkin_clayton_parameters(analysis: Analysis) -> dict[str, Array]:
    """The MLE once more, by the Poisson iteration of Aitkin and Clayton (1980)."""
    model = analysis.model
    if not glm.is_defined(model) or not analysis.has_mle:
        raise InputError("The Poisson iteration needs a free weibull with an MLE, and exact and uninjured rows only.")
    return model.curve.named(glm.aitkin_clayton(model))
