"""A fit's warnings, the gravest first. docs/warnings.md lists the codes.

Each file holds one topic, and each of its functions takes the analysis and yields notices. To add a warning, write such
a function and give it its place in one of the lists below.
"""

from collections.abc import Iterable, Mapping

from bayesrisk._errors import Notice
from bayesrisk._words import listed
from bayesrisk.analysis.notices.advice import with_advice
from bayesrisk.analysis.notices.agreement import conflict_with_earlier_study, posterior_against_profile
from bayesrisk.analysis.notices.conditions import pooled_conditions
from bayesrisk.analysis.notices.estimate import about_the_estimate
from bayesrisk.analysis.notices.family import family_matters, poor_fit
from bayesrisk.analysis.notices.influence import classical_influence, leave_one_out, outlier
from bayesrisk.analysis.notices.joint import sigmas_differ
from bayesrisk.analysis.notices.limits import doubtful_bands, extrapolation, untested_covariates
from bayesrisk.analysis.notices.modes import of_each_mode, unmeasured_modes
from bayesrisk.analysis.notices.posterior import (
    failed_sampler,
    map_against_mle,
    own_model,
    unknown_steepness,
    weight_of_the_prior,
)
from bayesrisk.analysis.notices.terms import arrhenius_unit, higher_ridge, injured_controls, varying_sigma
from bayesrisk.analysis.one_fit import Analysis, once


def fit_notices(analysis: Analysis) -> list[Notice]:
    """Those that need no more than the MLE and the posterior. Studies repeat these for each of their fits."""
    return [
        *failed_sampler(analysis),
        *analysis.data_notices,
        *pooled_conditions(analysis),
        *about_the_estimate(analysis),
        *unknown_steepness(analysis),
        *sigmas_differ(analysis),
        *unmeasured_modes(analysis),
        *injured_controls(analysis),
        *arrhenius_unit(analysis),
    ]


def _of_all_points(analysis: Analysis) -> list[Notice]:
    return [
        *fit_notices(analysis),
        *conflict_with_earlier_study(analysis),
        *map_against_mle(analysis),
        *outlier(analysis),
        *poor_fit(analysis),
        *varying_sigma(analysis),
        *higher_ridge(analysis),
        *untested_covariates(analysis),
    ]


def _of_own_point(analysis: Analysis) -> list[Notice]:
    return [
        *posterior_against_profile(analysis),
        *doubtful_bands(analysis),
        *extrapolation(analysis),
        *weight_of_the_prior(analysis),
    ]


@once
def notices_within_the_family(analysis: Analysis) -> list[Notice]:
    """For a comparison of families: those that judge a band, but for the one that compares families itself."""
    return [*_of_all_points(analysis), *_of_own_point(analysis)]


@once
def judging_notices(analysis: Analysis) -> list[Notice]:
    """All that can doubt a band. With several values of `--at`, a doubt at one of them counts for all."""
    by_point = {f"For {name}": [*_of_own_point(own), *family_matters(own)] for name, own in analysis.points.items()}
    notices = [*_of_all_points(analysis), *said_once(by_point)]
    notices += of_each_mode(analysis, notices, judging_notices)
    if analysis.is_own:
        notices = list(own_model(analysis, notices))
    return gravest_first(map(analysis.words.notice, with_advice(analysis, notices)))


@once
def notices_of(analysis: Analysis) -> list[Notice]:
    of_influence = map(analysis.words.notice, [*classical_influence(analysis), *leave_one_out(analysis)])
    return gravest_first([*judging_notices(analysis), *of_influence])


def gravest_first(notices: Iterable[Notice]) -> list[Notice]:
    """A failed sampler, the other cautions, and then the notes."""
    return sorted(notices, key=lambda notice: (notice.code != "sampler-failed", not notice.is_caution))


def said_once(by_name: Mapping[str, Iterable[Notice]]) -> list[Notice]:
    """The notices of several fits, each with the names of those that it concerns unless that is all of them."""
    concerned: dict[Notice, list[str]] = {}
    for name, notices in by_name.items():
        for notice in notices:
            concerned.setdefault(notice, []).append(name)
    return gravest_first(
        notice if len(names) == len(by_name) else notice._replace(message=f"{listed(names, 12)}: {notice.message}")
        for notice, names in concerned.items()
    )
