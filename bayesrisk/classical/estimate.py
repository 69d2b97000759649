"""What a search for the maximum likelihood can end in."""

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from bayesrisk._types import Array
from bayesrisk.model.likelihood import loglik
from bayesrisk.model.specification import Model


class Status(StrEnum):
    """The values are those of `mle.status`."""

    OK = "ok"
    BOUNDARY = "boundary"
    NONE = "none"


@dataclass(frozen=True)
class NoMaximum:
    """The likelihood has no maximum. `cause` completes a sentence, and names the remedy."""

    cause: str

    @property
    def reason(self) -> str:
        return f"No maximum-likelihood curve exists: {self.cause}"


FALLING = NoMaximum(
    "the share of injured specimens does not rise with the load, so no rising curve fits better than a flat "
    "line. Check that the outcome is not coded the wrong way round; else test a wider range of loads."
)
NO_ROWS = NoMaximum("no specimen is left.")
UNSETTLED = NoMaximum("the likelihood keeps rising, or stays level, along a ridge. Try a simpler family.")


@dataclass(frozen=True, eq=False)
class Estimate:
    """`covariance` is of θ, and is zero along what is fixed or rests on a constraint."""

    status: Status
    reason: str | None = None
    theta: Array = field(default_factory=lambda: np.empty(0))
    loglik: float = np.nan
    covariance: Array = field(default_factory=lambda: np.empty((0, 0)))

    @property
    def exists(self) -> bool:
        return self.status is not Status.NONE


def member_estimates(model: Model, estimate: Estimate) -> list[Estimate]:
    """An existing estimate, as one for each of `model.members`."""
    if len(model.curve.members) == 1:
        return [estimate]
    found = []
    for member, part in zip(model.members, model.curve.parts, strict=True):
        theta = estimate.theta[part]
        own = float(loglik(member.curve, theta, member.rows))
        found.append(Estimate(estimate.status, estimate.reason, theta, own, estimate.covariance[part, part]))
    return found
