"""The discounted likelihood of an earlier study with groups.

Its rows are independent only given their group's effect. So each group's likelihood is first averaged over that effect,
and then raised to the discount. The average is a trapezoid rule, whose nodes crowd where the group's likelihood changes
and reach out to the tails of the effects' distribution.
"""

import math
from collections.abc import Callable, Mapping

import numpy as np

from bayesrisk._types import Tensor
from bayesrisk.bayes.stack import pt

_NODES = np.linspace(-1, 1, 33)
# In standard deviations of the effects: how far the nodes reach, and beyond where an edge cuts off nothing that counts.
_REACH, _FAR = 5.0, 3.0


def discounted_groups(
    groups: int,
    rows: Mapping[str, Tensor],
    residual: Callable[[Tensor], Tensor],
    terms_at: Callable[[Tensor], Tensor],
    sd: Tensor,
    group_sd: Tensor,
) -> Tensor:
    """The logarithm of the likelihood, summed over the groups.

    `residual` gives the effect under which a row's curve is centred at some load. `terms_at` gives the rows'
    log-likelihood for effects that are (node, row). `sd` is the scatter within a group.
    """
    index = rows["group_index"].astype("int64")

    def by_group(values: Tensor) -> Tensor:
        return pt.zeros((groups, *[values.shape[at] for at in range(1, values.ndim)]))[index].inc(values)

    def edge(weights: Tensor, loads: Tensor, without: Tensor) -> Tensor:
        return pt.where(by_group(weights) > 0, by_group(weights * residual(loads)), without)

    # The likelihood is high between two edges, or about their middle if they overlap.
    far = _FAR * group_sd
    low, high = edge(rows["lower_edge"], rows["start"], -far), edge(rows["upper_edge"], rows["load"], far)
    low, high = pt.maximum(low, pt.minimum(-far, high)), pt.minimum(high, pt.maximum(far, low))
    specimens = by_group(rows["count"])
    variance = sd**2 / specimens + pt.maximum(high - low, 0.0) ** 2 / 12
    kept = group_sd**2 / (group_sd**2 + variance)
    centre, scale = (kept * (low + high) / 2)[:, None], pt.sqrt(kept * variance)[:, None]

    bend = pt.arcsinh((pt.abs(centre) + _REACH * group_sd) / scale)
    effects = centre + scale * pt.sinh(bend * _NODES)
    steps = scale * pt.cosh(bend * _NODES) * bend * (_NODES[1] - _NODES[0])
    of_effects = pt.log(steps / (group_sd * math.sqrt(2 * math.pi))) - (effects / group_sd) ** 2 / 2
    logarithms = of_effects + by_group(terms_at(effects[index].T).T)
    largest = logarithms.max(axis=1)
    averages = largest + pt.log(pt.exp(logarithms - largest[:, None]).sum(axis=1))
    return (by_group(rows["count"] * rows["share"]) / specimens * averages).sum()
