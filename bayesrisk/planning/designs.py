"""How the tests of a simulated series are placed: at fixed loads, or each in the light of those before it.

The staircase is the up-and-down method of Dixon and Mood (1948), which gathers tests near the median. The steered
design looks one test ahead, and takes the load that is expected to narrow the posterior most.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk.analysis.prior_summary import prior_curves_of
from bayesrisk.bayes.checks import expected_narrowing
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.priors.defaults import renewed
from bayesrisk.bayes.priors.drawing import draw_prior
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.model.design import Design
from bayesrisk.model.specification import Model

_STEERING_DRAWS = 4000


class DesignKind(StrEnum):
    FIXED = "fixed"
    STAIRCASE = "staircase"
    NEXT_LOAD = "next-load"


@dataclass(frozen=True, eq=False)
class Staircase:
    """Dixon's up-and-down design: down a step after an injury, else up. It never steps to `floor` or below."""

    start: float
    step: float
    floor: float

    def loads(self, thresholds: Array, rng: np.random.Generator) -> Array:
        loads = [self.start]
        for threshold in thresholds[:-1]:
            is_injured = threshold <= loads[-1]
            moved = loads[-1] - self.step if is_injured else loads[-1] + self.step
            if moved > self.floor + 1e-9 * self.step:
                loads.append(round(moved / self.step, 9) * self.step)  # rounded, so that equal levels merge
            else:
                loads.append(loads[-1])
        return np.array(loads)


@dataclass(frozen=True, eq=False)
class Steered:
    """Each test at the candidate load that `Fit.next_load` would choose, by importance weights on prior draws.

    `curves` holds those draws where they are costly, as with an earlier study.
    """

    model: Model
    priors: Priors
    candidates: Array
    risk: float
    curves: Draws | None = None

    def loads(self, thresholds: Array, rng: np.random.Generator) -> Array:
        draws = self.curves or draw_prior(self.model, self.priors, _STEERING_DRAWS, rng)
        x = np.empty(0)
        risks = draws.chance_of_injury(x, self.candidates)
        target = draws.finite_g_load(x, np.array([self.risk]))[:, 0]
        log_weights = np.zeros(len(target))
        loads = []
        for threshold in thresholds:
            best = expected_narrowing(draws.weighted(log_weights), target, risks).argmax()
            loads.append(self.candidates[best])
            likelihood = risks[:, best] if threshold <= loads[-1] else 1 - risks[:, best]
            log_weights += np.log(np.maximum(likelihood, 1e-300))
        return np.array(loads)


@dataclass(frozen=True, eq=False)
class DesignRequest:
    """The design as the user asked for it. `loads` is empty if none was given, and two ends if `is_range`."""

    kind: DesignKind
    loads: Array
    is_range: bool
    start: float | None
    step: float | None
    aim_risk: float
    exact_share: float | None


def design_of(request: DesignRequest, size: int, model: Model, priors: Priors) -> Design | Staircase | Steered:
    loads = request.loads
    start = request.start
    step = request.step
    if request.kind is DesignKind.FIXED:
        loads = np.linspace(loads[0], loads[1], size) if request.is_range else loads
        return Design.at_loads(loads, request.exact_share or 0.0).resized(size)
    has_range = len(loads) > 0 and np.ptp(loads) > 0
    if request.kind is DesignKind.NEXT_LOAD:
        if not has_range:
            raise InputError("--design next-load chooses within a range. Give it, as --loads 2.5..6.5.")
        priors = renewed(priors, model)
        curves = None if priors.earlier is None else prior_curves_of(model, priors, groups=0, seed=0)
        return Steered(model, priors, np.linspace(loads.min(), loads.max(), 41), request.aim_risk, curves)
    if (start is None or step is None) and not has_range:
        raise InputError("A staircase needs --start and --step, or a range in --loads to take them from.")
    start = (loads.min() + loads.max()) / 2 if start is None else start
    step = np.ptp(loads) / 4 if step is None else step
    if not step > 0 or not start > model.floor:
        raise InputError(
            f"A staircase cannot start at {start:g} with steps of {step:g}. Give a positive --start and --step."
        )
    return Staircase(float(start), float(step), model.floor)
