"""What goes with what. Refusals, the reasons for a missing band, and docs/combinations.md all come from this table.

Any two features that it does not name together work together.
"""

from collections.abc import Collection, Iterator
from enum import StrEnum
from typing import NamedTuple

from bayesrisk._errors import InputError


class Feature(StrEnum):
    """The values are the names that users know."""

    # Distributions, other than a location-scale family.
    GAMMA = "--family gamma"
    ONSET = "--family weibull3"
    MIXTURE = "a mixture"
    TWO_AXES = "a mixture of a logarithmic and a plain family"
    # Predictors.
    COVARIATES = "--covariates"
    SIGMA_COVARIATES = "--sigma-covariates"
    GROUP = "--group"
    ORDINAL = "--joint ordinal"
    COMBINED = "--combine"
    # Response.
    BACKGROUND = "--background"
    CEILING = "--ceiling"
    # Observation.
    ENTRY = "--entry"
    # Collections.
    AVERAGE = "--family average"
    SEQUENTIAL = "--joint sequential"
    MODES = "--mode"
    # Priors.
    EARLIER = "--prior-from"
    JEFFREYS = "--prior jeffreys"
    # Methods, which are missing from a result rather than refused.
    PROFILE = "profile limits"
    SIMULTANEOUS = "simultaneous confidence bands"
    CHENG_ILES = "the band of Cheng and Iles"
    BOOTSTRAP = "the bootstrap"
    BY_TESTS = "the tests of --by"
    # Further questions.
    TREND_TEST = "--trend-test"
    MEDIAN_RANKS = "--median-ranks"
    SIMULATION = "simulate"
    RANKING = "rank"
    SEVERAL_POINTS = "a list in --at"
    STUDY = "compare, rank, --by or several severities"
    VALIDATION = "predict with outcomes"
    GIVEN = "--given"
    GIVEN_PROFILE = "profile limits with --given"
    FORECAST = "--forecast"
    FORECAST_LIMITS = "the MLE's limits of a forecast"
    OTHER_FLEET = "a forecast for another fleet"


class Refusal(NamedTuple):
    """`feature` goes with none of the `others`. `reason` is a clause, and `remedy` a sentence."""

    feature: Feature
    others: tuple[Feature, ...]
    reason: str
    remedy: str = ""


F = Feature
_JOINT = F.ORDINAL, F.SEQUENTIAL
_OTHER_DISTRIBUTIONS = F.GAMMA, F.ONSET, F.MIXTURE
_COLLECTIONS = F.AVERAGE, F.SEQUENTIAL, F.MODES
_TERMS = F.SIGMA_COVARIATES, F.BACKGROUND, F.CEILING, F.ENTRY
_ONE_FAMILY = "Give one such as weibull, lognormal or logistic."
_ONE_TABLE = "Fit both tables as one, or state ranges with --prior."

REFUSALS = (
    Refusal(F.ONSET, (F.MIXTURE,), "a mixture joins two families without a threshold", "Give weibull+weibull."),
    Refusal(
        F.ONSET,
        (F.AVERAGE,),
        "its likelihood may be unbounded, so its weight would mean nothing",
        "Leave it out of --families, and fit it alone.",
    ),
    Refusal(
        F.TWO_AXES,
        (F.COVARIATES, F.GROUP),
        "an effect would multiply one component's loads and add to the other's",
        "Mix two families of the same kind, such as weibull+lognormal.",
    ),
    *(
        Refusal(feature, (*_OTHER_DISTRIBUTIONS, F.AVERAGE), "it needs one location-scale family", _ONE_FAMILY)
        for feature in (*_JOINT, F.COMBINED)
    ),
    Refusal(F.COMBINED, _JOINT, "it takes one injury", "Give one --at-least."),
    Refusal(
        F.MODES,
        (F.ONSET, F.MIXTURE, F.AVERAGE, F.BACKGROUND, F.CEILING, F.EARLIER),
        "each mode has one two-parameter curve of its own failures",
        "Fit a mode alone, with --event COLUMN --injured-value MODE --otherwise uninjured.",
    ),
    Refusal(F.MODES, (*_JOINT, F.COMBINED, F.RANKING), "that takes one kind of injury", "Leave out --mode."),
    *(
        Refusal(term, (F.ONSET, F.MIXTURE), "together they leave too many ways to fit the same tests", _ONE_FAMILY)
        for term in _TERMS
    ),
    *(
        Refusal(feature, _TERMS, "it takes yes/no tests of a plain curve", "Fit one load and one grouping.")
        for feature in (*_JOINT, F.COMBINED, F.RANKING)
    ),
    Refusal(F.SIGMA_COVARIATES, (F.GAMMA,), "the gamma's shape would also move its mean", _ONE_FAMILY),
    Refusal(F.EARLIER, _TERMS, "the check that two studies agree is made for plain curves", _ONE_TABLE),
    Refusal(F.EARLIER, (F.MIXTURE, *_JOINT), "it needs one curve of a single family, or an average", _ONE_TABLE),
    Refusal(
        F.JEFFREYS,
        (*_OTHER_DISTRIBUTIONS, F.GROUP, F.COMBINED, F.ORDINAL, *_COLLECTIONS, *_TERMS),
        "it is given for one two-parameter family other than the gamma, with or without covariates",
        "Give --prior broad, or leave the default.",
    ),
    *(
        Refusal(method, (F.GROUP,), "it treats specimens as independent, and --group says that they are not")
        for method in (F.PROFILE, F.CHENG_ILES, F.BOOTSTRAP, F.BY_TESTS)
    ),
    Refusal(F.PROFILE, (F.MIXTURE,), "a mixture's likelihood ratio does not follow χ²"),
    Refusal(F.SIMULTANEOUS, _COLLECTIONS, "it is derived for one curve, and this one is put together from several"),
    Refusal(
        F.CHENG_ILES,
        (*_OTHER_DISTRIBUTIONS, F.ORDINAL, F.COMBINED, *_COLLECTIONS, *_TERMS),
        "it is derived for a location-scale family with nothing fixed; profile-simultaneous is not",
    ),
    Refusal(F.BOOTSTRAP, _JOINT, "it repeats tests with one outcome, and a joint model has several"),
    Refusal(
        F.BY_TESTS,
        (F.ONSET, F.MIXTURE, F.AVERAGE, F.MODES, F.SIGMA_COVARIATES, F.BACKGROUND, F.CEILING),
        "they are made for one two-parameter family",
    ),
    Refusal(
        F.TREND_TEST,
        (F.COVARIATES, F.SIGMA_COVARIATES, F.GROUP, F.ENTRY),
        "it shuffles outcomes among specimens that are alike but for their load",
        "Leave it out, and read the profile limits of sigma.",
    ),
    Refusal(
        F.MEDIAN_RANKS,
        (F.BACKGROUND, F.ENTRY),
        "ranks put every failure down to the load, from 0 on",
        "Give --nonparametric.",
    ),
    Refusal(
        F.VALIDATION,
        (F.BACKGROUND,),
        "the new tests' injuries include a background, and the curve's risks do not",
        "Fit the new tests too, and compare the curves.",
    ),
    Refusal(F.SEVERAL_POINTS, (F.STUDY,), "that has several curves already", "Give one value, and run it for each."),
    Refusal(F.SIMULATION, (F.GROUP,), "simulated specimens are independent", "Use a fit without --group."),
    Refusal(F.SIMULATION, _JOINT, "simulated specimens have one outcome", "Use a fit of one grouping."),
    Refusal(F.SIMULTANEOUS, (F.GIVEN,), "it is derived for the curve of a new specimen"),
    Refusal(F.GIVEN_PROFILE, (F.ONSET, *_JOINT), "a survivor's are not searched for in this kind of curve"),
    Refusal(F.FORECAST, _JOINT, "it counts failures of one kind", "Use a fit of one grouping."),
    Refusal(F.FORECAST_LIMITS, (F.GROUP,), "units of one group fail together, and the MLE does not say how much"),
    Refusal(
        F.OTHER_FLEET,
        (F.GROUP,),
        "units of one group fail together, and the fit does not know the new groups",
        "Add the units to the table as survivors, and give --forecast to `fit`.",
    ),
)


def _conflicts(features: Collection[Feature]) -> Iterator[tuple[Refusal, Feature]]:
    for refusal in REFUSALS:
        if refusal.feature in features:
            yield from ((refusal, other) for other in refusal.others if other in features)


def why_not(features: Collection[Feature], further: Feature) -> str | None:
    """Why a model with these features cannot have a further one, such as a method or a term; None if it can."""
    conflicts = _conflicts({*features, further})
    return next((refusal.reason for refusal, other in conflicts if further in (refusal.feature, other)), None)


def check(features: Collection[Feature], *more: Feature) -> None:
    """Refuses the first pair that does not go together."""
    for refusal, other in _conflicts({*features, *more}):
        raise InputError(f"{refusal.feature} does not go with {other}: {refusal.reason}. {refusal.remedy}".strip())
