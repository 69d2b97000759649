"""The priors of an ordinal model.

The lowest grouping has the priors of a plain curve. Each further intercept is the one before plus a positive gap, so
the curves keep their order. A gap may be near 0, as where nobody has some grade, or reach far beyond the tests.
"""

from dataclasses import replace
from functools import reduce

from bayesrisk.bayes.priors.expectation import Expectation
from bayesrisk.bayes.priors.kinds.single import SinglePriors
from bayesrisk.bayes.priors.placement import Placed, Placer
from bayesrisk.bayes.priors.prior import Form, Prior, Priors, Subject
from bayesrisk.model.curves import OrdinalCurve
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Model

# A gap's width, in spreads of the tested loads and in standard deviations of g(threshold).
_GAP_WIDTH = 1.2
_GAP_PER_SD = 1.0
_DEGREES = 4.0


class OrdinalPriors(SinglePriors):
    def tests(self, model: Model) -> Model:
        """Each specimen counts in equal parts as a test of every grouping, so that all loads that matter do."""
        assert isinstance(model.curve, OrdinalCurve)
        count = len(model.curve.labels)
        rows = reduce(Rows.joined, [model.showing(at).rows for at in range(count)])
        return model.showing(0).with_rows(replace(rows, weight=rows.weight / count, grade=None).merged()[0])

    def defaults(self, expected: Expectation) -> Priors:
        curve = expected.model.curve
        assert isinstance(curve, OrdinalCurve)
        load, *others = super().defaults(expected).each
        gaps = [
            Prior(
                name=f"gap[{label}]",
                parameter=intercept,
                subject=Subject.GAP,
                form=Form.HALFSTUDENT,
                degrees=_DEGREES,
                width=_GAP_WIDTH * float(expected.spread),
                per_sd=_GAP_PER_SD,
            )
            for label, intercept in zip(curve.labels[1:], curve.intercepts[1:], strict=True)
        ]
        lowest = replace(load, centre=load.centre - expected.spread / 2, per_sd=(load.per_sd or 0.0) + 0.5)
        return Priors((lowest, *others, *gaps))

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
