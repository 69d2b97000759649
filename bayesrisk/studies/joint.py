"""One model for several severity groupings: its rows, its summary, and the probability of each grade.

model/curves/ holds the two models. Each grouping gets an analysis of its own, which shares
the one estimate and the one posterior, so that whatever can be asked of a plain fit can be asked of it.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk.analysis.document import reported_map, reported_mle, reported_posterior
from bayesrisk.analysis.notices.joint import common_sigma
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.tables import long_table
from bayesrisk.data.observations import Observations, Origin, loads_of, origin_of
from bayesrisk.model.curves import Curve, Effects
from bayesrisk.model.distribution import Distribution
from bayesrisk.model.methods import Band
from bayesrisk.model.parameters import Link


def graded_observations(groupings: Sequence[Observations]) -> Observations:
    """An entry for each row and grade, from the same table as read for each grouping. Its bounds are the lowest's."""
    lowest = groupings[0]
    if origin_of(lowest).merged_into is not None or lowest.counts["exact"] or lowest.counts["interval"]:
        raise InputError("--joint takes one test and one grade for each specimen. Leave out --subject.")
    rows, first, place = np.unique(lowest.row, return_index=True, return_inverse=True)
    reached = [np.bincount(place, lowest.count)]
    reached += [
        np.bincount(np.searchsorted(rows, each.row), each.count * np.isfinite(each.upper)) for each in groupings
    ]
    counts = -np.diff([*reached, np.zeros(len(rows))], axis=0).T
    entry, grade = np.nonzero(counts)
    loads = loads_of(lowest.lower, lowest.upper)[first[entry]]
    return Observations(
        lower=np.where(grade > 0, -np.inf, loads),
        upper=np.where(grade > 0, loads, np.inf),
        count=counts[entry, grade].astype(lowest.count.dtype),
        row=rows[entry],
        label=None if lowest.label is None else lowest.label[first[entry]],
        entry=None if lowest.entry is None else lowest.entry[first[entry]],
        _origin=origin_of(lowest),
        _grade=grade,
    )


def higher_grouping(lowest: Analysis, number: int, reading: Origin, saved_result: str | None = None) -> Analysis:
    """`reading` is the origin of the table as read for that grouping."""
    origin = origin_of(lowest.data)._replace(meaning=reading.meaning, arguments=reading.arguments)
    setup = lowest.setup.showing(number, origin)
    return Analysis(
        setup, lowest.options, lowest.priors, lowest.runner, lowest.refits, saved_result=saved_result, lowest=lowest
    )


def joint_summary(lowest: Analysis) -> dict[str, Any]:
    test = common_sigma(lowest)
    return {
        "model": lowest.setup.specification.joint,
        **reported_mle(lowest),
        "common_sigma": None if test is None else test._asdict(),
        "map": reported_map(lowest),
        "posterior": reported_posterior(lowest),
    }


def grade_names(groupings: Sequence[float]) -> list[str]:
    """Of the classes that the groupings cut the grades into."""
    between = [
        f"{low:g}" if high - low == 1 and float(low).is_integer() else f"{low:g} to < {high:g}"
        for low, high in pairwise(groupings)
    ]
    return [f"< {groupings[0]:g}", *between, f"≥ {groupings[-1]:g}"]


def grade_probabilities(lowest: Analysis, loads: Array, x: Array, level: float) -> pd.DataFrame:
    """The differences between neighbouring curves. Wald limits are symmetric on the logit."""
    groupings, tables = lowest.setup.specification.groupings, {}
    for grade, name in enumerate(grade_names(groupings)):

        def chance(curve: Curve, theta: Array, sd: Array | None = None, grade: int = grade) -> Array:
            def of_grouping(at: int) -> Distribution:
                return curve.showing(at).at(theta, x, Effects(sd=sd))

            if grade == 0:
                return np.exp(of_grouping(0).log_survival(loads))
            beyond = of_grouping(grade).risk(loads) if grade < len(groupings) else 0.0
            return np.maximum(of_grouping(grade - 1).risk(loads) - beyond, 0.0)

        by_band, means = {}, []
        if lowest.has_mle:
            estimate, *limits = lowest.bands.wald_limits(chance, Link.LOGIT, level)
            by_band[Band.WALD.value] = np.array([estimate, *np.where(np.isin(estimate, (0, 1)), estimate, limits)])
            means.append(np.full(len(loads), np.nan))
        if lowest.has_posterior:
            draws = lowest.posterior.curves
            chances = chance(draws.curve, draws.theta, draws.group_sd)
            by_band[Band.POSTERIOR.value] = draws.summary(chances, level)
            means.append(draws.mean(chances))
        tables[name] = long_table("load", loads, by_band).assign(predictive=np.transpose(means).ravel())
    table = pd.concat(tables, names=["grade", None]).reset_index(level=0)
    return table.sort_values("load", kind="stable", ignore_index=True)[["load", "grade", *table.columns[2:]]]
