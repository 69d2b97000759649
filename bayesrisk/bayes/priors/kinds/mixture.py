"""The priors of a mixture.

The second median is the first plus a positive gap, so that the components cannot swap names in the posterior.
The priors are narrower than a single family's, since a component may have few specimens or none.
"""

import math
from dataclasses import replace

from bayesrisk._types import Tensor
from bayesrisk.bayes.priors.expectation import Expectation
from bayesrisk.bayes.priors.kinds.base import PriorKind
from bayesrisk.bayes.priors.placement import Placed, Placer
from bayesrisk.bayes.priors.prior import Prior, Priors, Subject
from bayesrisk.classical.estimate import NoMaximum
from bayesrisk.classical.searches.mixture import MixtureSearch
from bayesrisk.model.curves import MixtureCurve
from bayesrisk.model.parameters import Link, Parameter
from bayesrisk.model.specification import Model

_WEIGHT = MixtureCurve.weight

# In spreads of the tested loads: the width of a median's prior, the expected gap, and each component's expected sd.
_MEDIAN_WIDTH = 1.5
_GAP = 1.2
_SD = 0.55
_LOG_GAP_WIDTH = 0.6
_LOG_SIGMA_WIDTH = 0.75


class MixturePriors(PriorKind):
    takes_any_load = False
    may_have_modes = True

    def defaults(self, expected: Expectation) -> Priors:
        model = expected.model
        order, spread, each = _order(model), expected.spread, []
        first, second = model.curve.components
        for component, side in ((first, -order), (second, order)):
            median = expected.load(component)
            centre, width = median.centre + side * spread / 2, _MEDIAN_WIDTH * spread
            median = replace(median, centre=centre, width=width, per_sd=None, risk=0.5)
            if component is second and not {first.location, second.location} & set(model.constraints.fixed):
                median = Prior(
                    name="gap",
                    parameter=second.location,
                    subject=Subject.GAP,
                    centre=math.log(_GAP * spread),
                    width=_LOG_GAP_WIDTH,
                    link=Link.LOG,
                )
            on_own_axis = expected if component.axis.log == expected.axis.log else Expectation.of(model, component.axis)
            centre = math.log(component.family.sigma_for(_SD * on_own_axis.spread))
            each += [median, on_own_axis.sigma(component).as_normal(centre, _LOG_SIGMA_WIDTH)]
        each.append(Prior(name=_WEIGHT.name, parameter=_WEIGHT, link=Link.LOGIT))
        return Priors((*each, *(replace(prior, per_sd=None) for prior in expected.others())), order)

    def numbers(self, model: Model, priors: Priors) -> dict[str, Tensor]:
        return {"gap_sign": priors.order}

    def place(self, placer: Placer) -> Placed:
        curve, xp = placer.curve, placer.xp
        local: dict[Parameter, Tensor] = {each.log_sigma: placer.log_sigma(each) for each in curve.components}
        coefficients = placer.coefficients(sd=None)
        g_median = shift = None
        for component in curve.components:
            prior = placer.prior(component.location)
            if prior is None:
                local[component.location] = placer.number("fixed", component.location)
                continue
            if prior.subject is Subject.GAP:
                g_median = g_median + placer.numbers["gap_sign"] * xp.exp(placer.coordinate(prior))
            else:
                g_median = placer.coordinate(prior)
                shift = placer.shift_at_point(component.location, coefficients)
            on_own_axis = g_median if component.axis.log == curve.axis.log else xp.exp(g_median)
            local[component.location] = placer.intercept(component, on_own_axis - shift, local[component.log_sigma])
        local[_WEIGHT] = placer.entry(_WEIGHT)
        return Placed(local, coefficients, placer.group_sd(sd=None))


def _order(model: Model) -> int:
    """Components that cannot swap names keep, in the posterior, the order that the MLE gives them."""
    search = MixtureSearch(model)
    if search.is_interchangeable:
        return 1
    peak = search.maximum()
    return 1 if isinstance(peak, NoMaximum) else search.order(peak.point)
