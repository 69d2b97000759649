"""What the default priors expect, given the tests. docs/priors.md gives the reason for each term.

With c, s and the indices from tested.py, and sd the standard deviation of g(threshold):

    g(load at the risk p)  ~  StudentT(4, c, hypot(w, k·sd))
    log sd                 ~  Normal(log s + 0.13, 1) for even yes/no tests that span the curve, and else higher
    coefficients           =  hypot(S, sd)·root·z, with z a spherical StudentT(4) and S the whole spread of g(load)
    group_sd               ~  HalfStudentT(4, hypot(s, 0.5·sd))

The constants were chosen by simulated coverage. log sd is normal because a heavier tail would make the posterior
improper where exact loads are tied.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from bayesrisk.bayes.priors.prior import GROUP_SD, Form, Prior, Subject
from bayesrisk.bayes.priors.relevance import TREND_SHARE
from bayesrisk.bayes.priors.tested import Tested, ramp
from bayesrisk.model.axis import Axis
from bayesrisk.model.curves.base import Component
from bayesrisk.model.parameters import Link
from bayesrisk.model.specification import Model
from bayesrisk.model.standard import Standard

_DEGREES = 4.0
# Loads count as one level if their spread is under this share of their size, and they show no trend by this score.
_ONE_LEVEL = 0.05
_CLEAR_SLOPE = 2.0


@dataclass(frozen=True, eq=False)
class Expectation:
    """On one axis. The covariates of `tested` are the columns whose coefficients are free."""

    model: Model
    axis: Axis
    tested: Tested

    @classmethod
    def of(cls, model: Model, axis: Axis) -> "Expectation":
        curve, rows, fixed = model.curve, model.rows, model.constraints.fixed
        floor = model.floor if axis.log else 0.0
        lower, upper = axis.g(rows.lower - floor), axis.g(rows.upper - floor)
        if not np.isfinite([lower, upper]).any():  # only survivors of no load at all
            lower = np.zeros(len(rows))
        # What the fixed coefficients explain is taken off the loads.
        known = (rows.x * curve.x_sd) @ [fixed.get(each, 0.0) for each in curve.parameters.coefficients]
        return cls(model, axis, Tested.of(lower - known, upper - known, rows.weight, rows.x[:, _is_free(model)]))

    @property
    def _known_sd(self) -> float | None:
        """If every sigma is fixed."""
        components, fixed = self.model.curve.components, self.model.constraints.fixed
        if all(each.log_sigma in fixed and each.axis.log == self.axis.log for each in components):
            return max(float(each.family.sd(math.exp(fixed[each.log_sigma]))) for each in components)
        return None

    @property
    def spread(self) -> float:
        """s. One load has none of its own, so half of that load stands in."""
        return self.tested.spread or self._known_sd or (0.5 if self.axis.log else 0.5 * abs(self.tested.centre) or 1.0)

    @property
    def _clumped(self) -> float:
        """In life data the survivors share a load by design, which takes nothing from the spread."""
        return self.tested.clumped * (1 - self.tested.measured)

    @property
    def _understated(self) -> float:
        """Where most tests crowd on one load, as steered ones do, s overlooks the few that show the curve's width.

        That does not hold for the survivors of a life test with few failures, nor for a lone survivor far below.
        """
        return self._clumped * self.tested.lopsided * (2 * self._risk) ** 2 * (1 - self._mostly_injured)

    @property
    def _mostly_injured(self) -> float:
        return ramp(self._share, (0.5, 0.9)) * (1 - self.tested.measured)

    @property
    def _mostly_survived(self) -> float:
        return ramp(1 - self._share, (0.5, 0.9)) * (1 - self.tested.measured)

    @property
    def _share(self) -> float:
        return (self.tested.injured + 1) / (self.tested.injured + self.tested.uninjured + 2)

    @property
    def _risk(self) -> float:
        """p. The loads of yes/no tests are a guess at the median, unless very few injure.

        In life data they mark the end of the test, so the prior goes to the risk that was reached.
        """
        return min(0.5, self._share * 7 ** (1 - self.tested.measured))

    def load(self, component: Component) -> Prior:
        tested, curve = self.tested, self.model.curve
        yes_no = 1 - tested.measured
        width = 1.15**yes_no * 1.6**tested.measured * self.spread
        width *= math.exp(1.5 * self._understated + 0.3 * self._mostly_survived)
        # In a complete sample the centre is no guess at all, but the data's own, so the prior must be all but flat.
        width *= 300**tested.closed
        # Where few injure, a width that grew with sd would let in flat curves whose median is absurdly far above.
        of_yes_no = 0.35 * (1 - ramp(1 - self._share, (0.6, 0.9)))
        of_yes_no += 1.2 * _short_tail(component.family.paper, self._share)
        per_sd = yes_no * of_yes_no + 1.8 * tested.measured - 1.6 * tested.closed
        per_sd += max(0.6 * self._clumped, 4 * tested.enclosed)  # a few levels may lie anywhere on a flat curve
        if known_sd := self._known_sd:
            width, per_sd = max(tested.spread, 1e-3 * known_sd), 1.5
        point = np.zeros(len(curve.terms))
        point[_is_free(self.model)] = tested.trend.point
        return Prior(
            name=f"median{component.suffix}",
            parameter=component.location,
            subject=Subject.LOAD,
            form=Form.STUDENT,
            degrees=_DEGREES,
            centre=tested.centre,
            width=float(width),
            per_sd=float(per_sd),
            link=Link.LOG if self.axis.log else Link.IDENTITY,
            risk=float(self._risk),
            point=tuple(curve.unstandardise(point).tolist()),
        )

    def sigma(self, component: Component) -> Prior:
        """Measured rows settle sigma by themselves, so with them the prior steps back.

        Enclosed tests are one level of a design, or a narrow test beside controls. The prior then allows for both.
        """
        tested, to_levels = self.tested, self.tested.enclosed * self.tested.outer
        above = 0.13 + 0.97 * tested.measured + 0.15 * self._mostly_injured + 0.4 * self._mostly_survived
        above += 0.35 * self._clumped + 2.3 * self._understated + 1.5 * to_levels + tested.coarse
        width = 1 + 1.2 * tested.measured + 3 * tested.sharp + 0.45 * self._clumped + 0.85 * self._understated
        width = max(width - 0.2 * self._mostly_survived - 0.4 * tested.lopsided, 0.6)
        return Prior(
            name=component.log_sigma.name,
            parameter=component.log_sigma,
            centre=math.log(component.family.sigma_for(self.spread * math.exp(above))),
            width=math.hypot(width, 0.4 * to_levels),
            link=Link.LOG,
        )

    def others(self) -> list[Prior]:
        """Of the free coefficients, and of the groups' sd."""
        curve, is_free = self.model.curve, _is_free(self.model)
        free = [each for each, own in zip(curve.parameters.coefficients, is_free, strict=True) if own]
        whole_spread, found = math.hypot(self.spread, self.tested.trend.spread), []
        for parameter, row in zip(free, self.tested.trend.root / curve.x_sd[is_free, None], strict=True):
            size = float(np.linalg.norm(row))
            found.append(
                Prior(
                    name=parameter.name,
                    parameter=parameter,
                    form=Form.STUDENT,
                    degrees=_DEGREES,
                    width=whole_spread * size,
                    per_sd=size,
                    mixing=tuple((row / size).tolist()),
                )
            )
        if self.model.rows.group is not None:
            width = float(self.spread)
            found.append(
                Prior(
                    name=GROUP_SD.name,
                    parameter=GROUP_SD,
                    form=Form.HALFSTUDENT,
                    degrees=_DEGREES,
                    width=width,
                    per_sd=0.5,
                )
            )
        return found

    @property
    def why_steepness_is_unknown(self) -> str | None:
        """Where the tests say nothing of sigma, no default can stand in for them."""
        tested = self.tested
        if tested.spread and tested.slope_score >= _CLEAR_SLOPE:
            return None
        if min(tested.injured, tested.uninjured) < 1e-6 and tested.slope_score < math.inf:
            return "All specimens have the same outcome"
        if not tested.spread:
            return "All tests that matter are at one load"
        if tested.spread < _ONE_LEVEL * (1.0 if self.axis.log else abs(tested.centre)):
            return "The tests are in effect at one load, and show no clear trend"
        if tested.spread < 1.2 * TREND_SHARE * tested.trend.spread:
            return "The covariates all but settle the loads, and what is left of them shows no clear trend"
        if tested.set_aside > (tested.injured + tested.uninjured) / 3:
            return "Outcomes differ only within one cluster of loads, and show no clear trend there"
        return None


def _is_free(model: Model) -> list[bool]:
    return [not model.constraints.is_fixed(each) for each in model.curve.parameters.coefficients]


def _short_tail(standard: Standard, risk: float) -> float:
    """By how much the log odds rise faster with load at `risk` than at the median: from 0, up to 0.3.

    Tests in such a tail show a steep curve although the median may be far away.
    """

    def run(log_odds: float) -> float:
        low, high = standard.quantile(special.expit(log_odds + np.array([-0.5, 0.5])))
        return float(high - low)

    return min(max(run(0.0) / run(special.logit(risk)) - 1, 0.0), 0.3)
