"""The classical and the Bayesian measures in one table, with flags."""

import numpy as np
import pandas as pd

from bayesrisk._types import Array
from bayesrisk.influence.classical import MEASURES, ClassicalInfluence
from bayesrisk.influence.loo import LeaveOneOut
from bayesrisk.influence.target import Target
from bayesrisk.model.setup import Setup

_TOP = 3


def influence_table(
    setup: Setup,
    classical: ClassicalInfluence | None,
    loo: LeaveOneOut | None,
    target: Target,
    dfbetas_limit: float,
) -> pd.DataFrame:
    """One line for each entry of the data, about one of its specimens."""
    numeric = [name for name, levels in setup.covariates.levels.items() if levels is None]
    curvatures = ["curvature_case", *(f"curvature[{name}]" for name in numeric), "curvature_load"]
    missing = np.full(len(setup.model.rows), np.nan)
    columns = dict.fromkeys([*MEASURES[:4], *curvatures, *MEASURES[4:], "loo_shift", "pareto_k", "elpd"], missing)
    flags: dict[str, Array] = {}
    if classical:
        columns |= classical.measures(target) | {n: c.direction for n, c in classical.curvatures.items()}
        vanishes = np.isinf(columns["deletion"])
        flags = {
            "mle-vanishes": vanishes,
            "dfbetas": (np.abs(columns["dfbetas"]) > dfbetas_limit) & ~vanishes,
        }
    if loo:
        columns |= {"loo_shift": loo.shifts(target.of_draws), "pareto_k": loo.pareto_k, "elpd": loo.elpd}
        flags["pareto-k"] = loo.pareto_k > loo.k_limit
        flags["refitted"] = np.isin(np.arange(len(missing)), list(loo.refitted))
    ranks = {"rank_classical": _ranks(columns["dfbetas"]), "rank_bayes": _ranks(columns["loo_shift"])}
    if classical and loo:
        best, worst = np.minimum(*ranks.values()), np.maximum(*ranks.values())
        flags["ranks-differ"] = (best <= _TOP) & (worst > max(2 * _TOP, len(missing) / 10))

    by_row = columns | ranks | {"flags": _flag_names(flags, len(missing))}
    return setup.data.to_frame().assign(**{name: values[setup.index] for name, values in by_row.items()})


def _flag_names(flags: dict[str, Array], rows: int) -> Array:
    """For each row, the tuple of the flags that mark it. Each set of flags is a binary number, and is built once."""
    codes = np.zeros(rows, dtype=int)
    for bit, marked in enumerate(flags.values()):
        codes += 2**bit * marked
    sets = (tuple(flag for bit, flag in enumerate(flags) if code & 2**bit) for code in range(2 ** len(flags)))
    return np.fromiter(sets, dtype=object)[codes]


def _ranks(values: Array) -> Array:
    """1 for the largest in size."""
    return pd.Series(np.abs(values)).rank(ascending=False, method="min").to_numpy()
