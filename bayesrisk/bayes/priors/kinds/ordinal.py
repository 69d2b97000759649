"""The priors of an ordinal model.

The lowest grouping has the priors of a plain curve. Each further intercept is the one before plus a positive gap, so
the curves keep their order. A gap may be near 0, as where nobody has some grade, or reach far beyond the tests.
"""

from bayesrisk.bayes.priors.kinds.single import SinglePriors
from bayesrisk.bayes.priors.placement import Placed, Placer
from bayesrisk.bayes.priors.prior import Priors, Subject
from bayesrisk.bayes.priors.rule import Rule
from bayesrisk.model.curves import OrdinalCurve
from bayesrisk.model.specification import Model


class OrdinalPriors(SinglePriors):
    def defaults(self, model: Model, measured: float | None) -> Priors:
        curve, rule = model.curve, Rule.of(model, model.curve.axis)
        assert isinstance(curve, OrdinalCurve)
        gaps = [
            rule.positive_shift(f"gap[{label}]", intercept, Subject.GAP)
            for label, intercept in zip(curve.labels[1:], curve.intercepts[1:], strict=True)
        ]
        return Priors((*super().defaults(model, measured).each, *gaps))

    def place(self, placer: Placer) -> Placed:
        curve = placer.curve
        assert isinstance(curve, OrdinalCurve)
        placed = super().place(placer)
        local, intercept = dict(placed.local), placed.local[curve.location]
        sd = placer.sd(curve.components[0], local[curve.log_sigma])
        for parameter in curve.intercepts[1:]:
            prior = placer.prior(parameter)
            assert prior is not None
            intercept = local[parameter] = intercept + prior.link.invert(placer.coordinate(prior, sd), placer.xp)
        return placed._replace(local=local)
