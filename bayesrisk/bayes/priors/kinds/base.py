"""What each kind of curve says about its priors."""

from abc import ABC, abstractmethod

from bayesrisk._types import Tensor
from bayesrisk.bayes.priors.placement import Placed, Placer
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.model.specification import Model


class PriorKind(ABC):
    """It has no state."""

    # Whether a prior may be stated on the load at any risk, and whether two such may settle sigma.
    takes_any_load = True
    takes_two_loads = False
    # Whether the posterior may have several modes, so that chains must start far apart.
    may_have_modes = False

    @abstractmethod
    def defaults(self, model: Model, measured: float | None) -> Priors:
        """The default priors, with `measured` for the table's own e. Those of fixed parameters are dropped later."""

    def numbers(self, model: Model, priors: Priors) -> dict[str, Tensor]:
        """What `place` needs besides the shared numbers."""
        return {}

    @abstractmethod
    def place(self, placer: Placer) -> Placed:
        """The natural vector, from the priors' coordinates."""
