"""The priors of a mixture.

The second median is the first plus a positive gap, so that the components cannot swap names in the posterior. The gap
and each component's scatter are about as large as two tested loads differ. That holds for measured failures too, since
a component may have few of them or none. No one sigma belongs to the whole curve, so no width follows one, and the
first median is a shift from the tests' mean like any other.
"""

from dataclasses import replace

from bayesrisk._types import Tensor
from bayesrisk.bayes.priors.kinds.base import PriorKind
from bayesrisk.bayes.priors.placement import Placed, Placer
from bayesrisk.bayes.priors.prior import Form, Prior, Priors, Subject
from bayesrisk.bayes.priors.rule import DEGREES, Rule
from bayesrisk.classical.estimate import NoMaximum
from bayesrisk.classical.searches.mixture import MixtureSearch
from bayesrisk.model.curves import MixtureCurve
from bayesrisk.model.parameters import Link, Parameter
from bayesrisk.model.specification import Model

_WEIGHT = MixtureCurve.weight


class MixturePriors(PriorKind):
    takes_any_load = False
    may_have_modes = True

    def defaults(self, model: Model, measured: float | None) -> Priors:
        rule, (first, second) = Rule.of(model, model.curve.axis, measured or 0.0), model.curve.components
        has_gap, each = not {first.location, second.location} & set(model.constraints.fixed), []
        for component in (first, second):
            if component is second and has_gap:
                each.append(rule.like_distances("gap", second.location, Subject.GAP))
            else:
                median = rule.at_typical_sd(rule.load(component))
                each.append(replace(median, form=Form.STUDENT, degrees=DEGREES, risk=0.5, anchors=None))
            each.append(Rule.of(model, component.axis, rule.measured).sigma(component))
        each.append(Prior(name=_WEIGHT.name, parameter=_WEIGHT, link=Link.LOGIT))
        return Priors((*each, *map(rule.at_typical_sd, rule.shifts())), _order(model))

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
