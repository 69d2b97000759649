"""The priors of a combined load: a plain curve's, and one on the balance between the two loads.

Its logit is Normal(0, 1.5), which is nearly uniform in the balance, and the same whichever load is named first. So the
weight's central 95% runs from a twentieth to twenty times the ratio of the two loads' means.
"""

from bayesrisk.bayes.priors.kinds.single import SinglePriors
from bayesrisk.bayes.priors.placement import Placed, Placer
from bayesrisk.bayes.priors.prior import Prior, Priors
from bayesrisk.model.curves import CombinedCurve
from bayesrisk.model.parameters import Link
from bayesrisk.model.specification import Model

_BALANCE = CombinedCurve.balance


class CombinedPriors(SinglePriors):
    def defaults(self, model: Model, measured: float | None) -> Priors:
        balance = Prior(name=_BALANCE.name, parameter=_BALANCE, width=1.5, link=Link.LOGIT)
        return Priors((*super().defaults(model, measured).each, balance))

    def place(self, placer: Placer) -> Placed:
        placed = super().place(placer)
        return placed._replace(local={**placed.local, _BALANCE: placer.entry(_BALANCE)})
