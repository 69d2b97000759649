"""Warnings about cluster-robust errors that rest on few groups."""

from collections.abc import Iterator

import numpy as np

from bayesrisk._errors import Notice, note
from bayesrisk._words import listed
from bayesrisk.analysis.one_fit import Analysis

_FEW_GROUPS = 10
# The degrees of freedom under which a coefficient rests on few groups, however many there are in all.
_FEW_DEGREES = 4.0


def few_groups(analysis: Analysis) -> Iterator[Notice]:
    clustered = analysis.bands.delta.clustered
    if clustered is None:
        return
    curve, count, name = analysis.model.curve, len(analysis.setup.groups), analysis.setup.specification.group
    free = [each for each in curve.parameters.coefficients if not analysis.model.constraints.is_fixed(each)]
    degrees = clustered.errors(curve.affine[0][[each.index for each in free]]).degrees
    alone = [each.name for each, own in zip(free, degrees, strict=True) if np.isnan(own)]
    few = [each.name for each, own in zip(free, degrees, strict=True) if own < _FEW_DEGREES]
    said = []
    if count < _FEW_GROUPS:
        said.append(f"With {count} groups, cluster-robust errors are rough; more groups would mend that.")
    if alone:
        said.append(
            f"A single {name} settles {listed(alone)}, so its effect cannot be told from that {name}'s own, and "
            "what depends on it has no Wald limits. Test more groups of that kind, or leave the covariate out."
        )
    if few and count >= _FEW_GROUPS:
        said.append(
            f"Only a few groups bear on {listed(few)}, so the Wald limits that depend on it are wide and rough."
        )
    if said:
        yield note("few-groups", " ".join(said), is_caution=bool(alone) or not analysis.has_posterior)
