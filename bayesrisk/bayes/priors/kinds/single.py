"""The priors of a location-scale or a gamma curve: one on a load, and one on sigma, the shape or a second load."""

from bayesrisk.bayes.priors.expectation import Expectation
from bayesrisk.bayes.priors.kinds.base import PriorKind
from bayesrisk.bayes.priors.placement import Placed, Placer
from bayesrisk.bayes.priors.prior import Priors, Subject


class SinglePriors(PriorKind):
    def defaults(self, expected: Expectation) -> Priors:
        (component,) = expected.model.curve.components
        return Priors((expected.load(component), expected.sigma(component), *expected.others()))

    def place(self, placer: Placer) -> Placed:
        (component,) = placer.curve.components
        location, second = placer.prior(component.location), placer.prior(component.log_sigma)
        if location and second and second.subject is Subject.LOAD:
            # Two loads lie sigma × the difference of their quantiles apart.
            g_load = placer.coordinate(location)
            distance = placer.coordinate(second, lower=g_load) - g_load
            quantiles = placer.number("quantile", component.log_sigma) - placer.number("quantile", component.location)
            log_sigma = placer.xp.log(distance / quantiles)
            sd = placer.sd(component, log_sigma)
        else:
            log_sigma = placer.log_sigma(component)
            sd = placer.sd(component, log_sigma)
            g_load = placer.coordinate(location, sd) if location else None
        coefficients = placer.coefficients(sd)
        intercept = placer.number("fixed", component.location)
        if location:
            at_zero = g_load - placer.shift_at_point(component.location, coefficients)
            intercept = placer.intercept(component, at_zero, log_sigma)
        local = {component.location: intercept, component.log_sigma: log_sigma}
        return Placed(local, coefficients, placer.group_sd(sd))


class LocationScalePriors(SinglePriors):
    takes_two_loads = True
