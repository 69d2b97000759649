"""The priors of a location-scale or a gamma curve: one on a load, and one on sigma, the shape or a second load."""

from bayesrisk._types import Tensor
from bayesrisk.bayes.priors.densities import jeffreys_logp
from bayesrisk.bayes.priors.jeffreys import design_of
from bayesrisk.bayes.priors.kinds.base import PriorKind
from bayesrisk.bayes.priors.placement import Placed, Placer
from bayesrisk.bayes.priors.prior import Form, Priors
from bayesrisk.bayes.priors.rule import Rule
from bayesrisk.model.specification import Model


class SinglePriors(PriorKind):
    def defaults(self, model: Model, measured: float | None) -> Priors:
        rule, (component,) = Rule.of(model, model.curve.axis, measured), model.curve.components
        return Priors((rule.load(component), rule.sigma(component), *rule.shifts()))

    def place(self, placer: Placer) -> Placed:
        (component,) = placer.curve.components
        location, second = placer.prior(component.location), placer.prior(component.log_sigma)
        g_load = None
        if location and second and second.is_second_load:
            # Two loads lie sigma × the difference of their quantiles apart.
            g_load = placer.coordinate(location)
            distance = placer.coordinate(second, lower=g_load) - g_load
            quantiles = placer.number("quantile", component.log_sigma) - placer.number("quantile", component.location)
            log_sigma = placer.xp.log(distance / quantiles)
        else:
            log_sigma = placer.log_sigma(component)
        sd = placer.sd(component, log_sigma)
        coefficients, group_sd = placer.coefficients(sd), placer.group_sd(sd)
        intercept = placer.number("fixed", component.location)
        if location:
            if g_load is None:
                g_load = placer.g_load(component, log_sigma, coefficients, group_sd)
            at_zero = g_load - placer.shift_at_point(component.location, coefficients)
            intercept = placer.intercept(component, at_zero, log_sigma)
        return Placed({component.location: intercept, component.log_sigma: log_sigma}, coefficients, group_sd)


class LocationScalePriors(SinglePriors):
    """These may be Jeffreys'. Each parameter is then flat by itself, and their joint density comes on top."""

    takes_two_loads = True

    def numbers(self, model: Model, priors: Priors) -> dict[str, Tensor]:
        first = priors.each[0]
        return {"design": design_of(model, first.anchors)} if first.form is Form.JEFFREYS and first.anchors else {}

    def place(self, placer: Placer) -> Placed:
        placed, first = super().place(placer), placer.priors[0]
        if first.form is Form.JEFFREYS:
            (component,) = placer.curve.components
            intercept, log_sigma = placed.local[component.location], placed.local[component.log_sigma]
            sigma = placer.xp.exp(log_sigma)
            z = (placer.tested_loads(first, placed.coefficients) - intercept[..., None]) / sigma[..., None]
            standard, _ = component.family.errors(sigma, placer.xp)
            columns = [placer.numbers["design"][at] for at in range(len(placer.priors))]
            shares = placer.number("shares", first.parameter)
            placer.supply.weigh("jeffreys", jeffreys_logp(standard, z, shares, columns, log_sigma, placer.xp))
        return placed
