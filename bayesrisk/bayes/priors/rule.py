"""The default prior. docs/priors.md states it, and gives its reasons.

    The risk at the load of a specimen picked at random has Jeffreys' distribution, Beta(½, ½). Thresholds scatter
    about as much as two tested loads differ; where failures were measured, or the loads do not differ, their scatter
    has a broad prior.

Whatever else moves a threshold (a coefficient, a group, a higher grade) is of the size hypot(S, sd), where S is the
standard deviation of the tested g(loads), and sd that of g(threshold).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk.bayes.priors.prior import GROUP_SD, Anchors, Form, Prior, Scatter, Subject
from bayesrisk.bayes.priors.tested import Tested
from bayesrisk.model.axis import Axis
from bayesrisk.model.curves import Component
from bayesrisk.model.parameters import Link, Parameter, Role
from bayesrisk.model.specification import Model

# The rule's constants. log sd has this width around the logarithm of the distance between two loads.
DISTANCE_WIDTH = 0.8
# Loads within about this many units count as one load.
SAME_LOAD = 0.01
# The broad part: its median in units, its width on log sd, and the least weight that it has.
BROAD_MEDIAN, BROAD_WIDTH, LEAST_BROAD = 2.0, 1.5, 0.02
DEGREES = 4.0
# How far one standard deviation of a covariate moves log sigma.
SIGMA_EFFECT = 0.5

# The rest only bound the cost. A larger table is thinned to this many loads.
MOST_LOADS = 100
# The logarithms of the distances are shared out between points this far apart, and points without weight are dropped.
_STEP, _NO_WEIGHT = 0.2, 1e-9


@dataclass(frozen=True, eq=False)
class Rule:
    """The priors of one model on one axis. `measured` is e, the weight that the broad part gains."""

    model: Model
    tested: Tested
    measured: float

    @classmethod
    def of(cls, model: Model, axis: Axis, measured: float | None = None) -> "Rule":
        """By default e is the table's own."""
        tested = Tested.of(model, axis)
        return cls(model, tested, tested.measured if measured is None else measured)

    @cached_property
    def unit(self) -> float:
        """U. On the plain axis it is the range of the loads, or the size of a single load."""
        if self.tested.axis.log:
            return 1.0
        return float(np.ptp(self.tested.adjusted) or abs(self.tested.loads[0]) or 1.0)

    @cached_property
    def scatter(self) -> Scatter:
        """The distribution of log sd."""
        few = self.tested.thinned(MOST_LOADS)
        distances = np.abs(few.adjusted[:, None] - few.adjusted) / self.unit
        weights = (1 - self.measured) * np.outer(few.shares, few.shares) * _apart(distances)
        centres, shares = _binned(np.log(distances[weights > 0]), weights[weights > 0])
        # Sharing a value out between two points adds to its variance, by a sixth of the step's square on average.
        widths = np.full(len(centres), math.sqrt(DISTANCE_WIDTH**2 - _STEP**2 / 6))
        shares = np.append(shares, self.measured + LEAST_BROAD)
        return Scatter(
            centres=tuple((np.append(centres, math.log(BROAD_MEDIAN)) + math.log(self.unit)).tolist()),
            widths=(*widths.tolist(), BROAD_WIDTH),
            shares=tuple((shares / shares.sum()).tolist()),
            measured=self.measured,
            unit=self.unit,
        )

    def load(self, component: Component) -> Prior:
        """The anchors give the density. The other numbers, the risk and the point too, only shape the coordinate."""
        tested, few = self.tested, self.tested.thinned(MOST_LOADS)
        return Prior(
            name=f"median{component.suffix}",
            parameter=component.location,
            subject=Subject.LOAD,
            form=Form.TESTED,
            centre=float(tested.shares @ tested.loads),
            width=tested.spread,
            per_sd=1.0,
            link=Link.LOG if tested.axis.log else Link.IDENTITY,
            risk=tested.risk_reached,
            point=tested.centre,
            anchors=Anchors.of(
                few.loads, few.shares, few.columns[:, self.model.curve.columns.of_location], len(tested.loads)
            ),
        )

    def like_distances(self, name: str, parameter: Parameter, subject: Subject = Subject.PARAMETER) -> Prior:
        """Of a positive size on g. The centre and the width are the mean and the sd of its logarithm."""
        centre, width = self.scatter.moments
        return Prior(
            name=name,
            parameter=parameter,
            subject=subject,
            form=Form.DISTANCES,
            centre=centre,
            width=width,
            link=Link.LOG,
            scatter=self.scatter,
        )

    def sigma(self, component: Component) -> Prior:
        prior = self.like_distances(component.log_sigma.name, component.log_sigma)
        return replace(prior, point=self.tested.centre) if self.model.curve.columns.sigma_terms else prior

    def positive_shift(self, name: str, parameter: Parameter, subject: Subject = Subject.PARAMETER) -> Prior:
        """Of a shift on g that may be near 0, or reach far beyond the tests."""
        return Prior(
            name=name,
            parameter=parameter,
            subject=subject,
            form=Form.HALFSTUDENT,
            degrees=DEGREES,
            width=self.tested.spread,
            per_sd=1.0,
        )

    def shifts(self) -> list[Prior]:
        """Of the free coefficients, and of the groups' sd."""
        found = [
            replace(prior, width=self.tested.spread * prior.width, per_sd=prior.width)
            for prior in self._whitened(Role.COEFFICIENT)
        ]
        found += [replace(each, width=SIGMA_EFFECT * each.width) for each in self._whitened(Role.SIGMA_COEFFICIENT)]
        if self.model.rows.group is not None:
            found.append(self.positive_shift(GROUP_SD.name, GROUP_SD))
        return found

    def _whitened(self, role: Role) -> Iterator[Prior]:
        """Of those free coefficients, if on uncorrelated columns of unit variance they were a standard Student."""
        every, fixed = self.model.curve.parameters.coefficients, self.model.constraints.fixed
        free = [at for at, each in enumerate(every) if each.role is role and each not in fixed]
        for at, row in zip(free, self.tested.whitening(np.array(free)) if free else [], strict=True):
            size = float(np.linalg.norm(row))
            mixing = tuple((row / size).tolist())
            yield Prior(
                name=every[at].name, parameter=every[at], form=Form.STUDENT, degrees=DEGREES, width=size, mixing=mixing
            )

    def at_typical_sd(self, prior: Prior) -> Prior:
        """With a width that no longer follows sd: it is the width at the geometric mean of sd."""
        return replace(prior, width=float(prior.width_at(math.exp(self.scatter.moments[0]))), per_sd=None)


def _apart(distance: Array) -> Array:
    """u: how far two loads count as different, from 0 to 1. The distance is in units."""
    return distance**2 / (distance**2 + SAME_LOAD**2)


def _binned(values: Array, weights: Array) -> tuple[Array, Array]:
    """Points `_STEP` apart, and their weights. Each value is shared between its two neighbours, so nothing jumps."""
    if not len(values):
        return values, weights
    below, beyond = np.divmod(values / _STEP, 1)
    first = below.min()
    bins = (below - first).astype(int)
    shares = np.bincount(np.append(bins, bins + 1), np.append(weights * (1 - beyond), weights * beyond))
    kept = np.flatnonzero(shares > _NO_WEIGHT)
    return (first + kept) * _STEP, shares[kept]
