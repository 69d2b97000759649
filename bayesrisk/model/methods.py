"""The ways to estimate a curve, and to put a band around it. The values are the public names."""

from enum import StrEnum

from bayesrisk._arguments import Names, names_of
from bayesrisk._errors import unknown
from bayesrisk.model.combinations import Feature


class Estimator(StrEnum):
    """Where a curve without limits comes from."""

    MLE = "mle"
    POSTERIOR = "posterior"


class Band(StrEnum):
    """A method for limits. classical/bands.py computes the confidence bands, and bayes/draws.py the credible ones."""

    WALD = "wald"
    WALD_SIMULTANEOUS = "wald-simultaneous"
    CHENG_ILES = "cheng-iles"
    PROFILE = "profile"
    PROFILE_SIMULTANEOUS = "profile-simultaneous"
    BOOTSTRAP = "bootstrap"
    POSTERIOR = "posterior"
    POSTERIOR_SIMULTANEOUS = "posterior-simultaneous"

    @property
    def is_credible(self) -> bool:
        return self in (Band.POSTERIOR, Band.POSTERIOR_SIMULTANEOUS)

    @property
    def is_wald(self) -> bool:
        return self in (Band.WALD, Band.WALD_SIMULTANEOUS)

    @property
    def is_profile(self) -> bool:
        return self in (Band.PROFILE, Band.PROFILE_SIMULTANEOUS)

    @property
    def is_pointwise(self) -> bool:
        """Whether its level holds at each load alone, rather than for the whole curve at once."""
        return self in (Band.WALD, Band.PROFILE, Band.BOOTSTRAP, Band.POSTERIOR)

    @property
    def features(self) -> list[Feature]:
        """What a confidence band is, as the table of combinations names it."""
        has = {
            Feature.SIMULTANEOUS: not self.is_pointwise,
            Feature.PROFILE: self.is_profile,
            Feature.CHENG_ILES: self is Band.CHENG_ILES,
            Feature.BOOTSTRAP: self is Band.BOOTSTRAP,
        }
        return [feature for feature, present in has.items() if present]

    @property
    def takes_many_points(self) -> bool:
        """Whether one call can give each load its own covariates."""
        return self.is_wald or self in (Band.BOOTSTRAP, Band.POSTERIOR)


def bands_of(values: Names) -> tuple[Band, ...]:
    """The bands with these names."""
    names = names_of(values)
    valid = [band.value for band in Band]
    for name in names:
        if name not in valid:
            raise unknown("band", name, valid)
    return tuple(Band(name) for name in names)
