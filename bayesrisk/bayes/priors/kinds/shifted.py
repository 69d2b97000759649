"""The priors of a shifted curve.

The prior on a load is on the whole load, so that it means the same whatever the onset: by default, it is that of a
curve without one. The onset then lies below that load, and below the lowest load that injured.
"""

import math
from dataclasses import replace

from bayesrisk._types import Tensor
from bayesrisk.bayes.priors.kinds.base import PriorKind
from bayesrisk.bayes.priors.placement import Placed, Placer
from bayesrisk.bayes.priors.prior import Form, Prior, Priors
from bayesrisk.bayes.priors.rule import Rule
from bayesrisk.model.curves import ShiftedCurve
from bayesrisk.model.rows import tested_loads
from bayesrisk.model.specification import Model

_ONSET = ShiftedCurve.onset
# The broad prior reaches loads whose logarithm is larger still, and which would overflow.
_LARGEST = 300.0


class ShiftedPriors(PriorKind):
    def defaults(self, model: Model, measured: float | None) -> Priors:
        rule, (component,) = Rule.of(model, model.curve.axis, measured), model.curve.components
        load = replace(rule.load(component), offset=float(model.floor) or None)
        floor, ceiling = float(model.floor), model.rows.ceiling
        if ceiling == math.inf or model.is_planned:
            ceiling = tested_loads(model.rows)[0].max(initial=2 * floor + 1e-300)
        cap = float(min(model.constraints.upper[_ONSET], max(ceiling, floor * (1 + 1e-6))))
        onset = Prior(name=_ONSET.name, parameter=_ONSET, form=Form.UNIFORM, centre=floor, width=cap - floor)
        return Priors((load, rule.sigma(component), onset, *rule.shifts()), cap=cap)

    def numbers(self, model: Model, priors: Priors) -> dict[str, Tensor]:
        """A floor of 0 cuts nothing off, and is left out."""
        return {"onset_cap": priors.cap} | ({"onset_floor": model.floor} if model.floor else {})

    def place(self, placer: Placer) -> Placed:
        (component,) = placer.curve.components
        xp, cap, floor = placer.xp, placer.numbers["onset_cap"], placer.numbers.get("onset_floor")
        log_sigma = placer.log_sigma(component)
        sd = placer.sd(component, log_sigma)
        coefficients, group_sd = placer.coefficients(sd), placer.group_sd(sd)
        location = placer.prior(component.location)
        if location is None:
            onset, intercept = _onset(placer, floor, cap), placer.number("fixed", component.location)
        else:
            offset = placer.number("offset", component.location)
            lower = xp.log(floor) if offset is None and floor is not None else None
            g_load = placer.g_load(component, log_sigma, coefficients, group_sd, lower)
            offset = 0.0 if offset is None else offset
            excess = xp.exp(xp.clip(g_load, -_LARGEST, _LARGEST))
            onset = _onset(placer, floor, xp.minimum(cap, excess + offset))
            over_onset = g_load + xp.log(1 - (onset - offset) / excess)
            at_zero = over_onset - placer.shift_at_point(component.location, coefficients)
            intercept = placer.intercept(component, at_zero, log_sigma)
        local = {component.location: intercept, component.log_sigma: log_sigma, _ONSET: onset}
        return Placed(local, coefficients, group_sd)


def _onset(placer: Placer, floor: Tensor, top: Tensor) -> Tensor:
    prior, xp = placer.prior(_ONSET), placer.xp
    if prior is None:
        return placer.number("fixed", _ONSET)
    if prior.form is Form.UNIFORM:
        return placer.coordinate(prior, lower=0.0 if floor is None else floor, upper=top)
    return xp.exp(placer.coordinate(prior, lower=None if floor is None else xp.log(floor), upper=xp.log(top)))
