"""A fit's warnings, the gravest first. docs/warnings.md lists the codes.

Each file holds one topic, and each of its functions takes the analysis and yields notices. To add a warning, write such
a function and give it its place in one of the two lists below.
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
from bayesrisk.analysis.notices.limits import doubtful_bands, extrapolation
from bayesrisk.analysis.notices.modes import of_each_mode, unmeasured_modes
from bayesrisk.analysis.notices.posterior import (
    failed_sampler,
    map_against_mle,
    unknown_steepness,
    weight_of_the_prior,
)
from bayesrisk.analysis.notices.terms import injured_controls, varying_sigma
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
    ]


@once
def notices_of(analysis: Analysis) -> list[Notice]:
    notices = [
        *fit_notices(analysis),
        *posterior_against_profile(analysis),
        *conflict_with_earlier_study(analysis),
        *doubtful_bands(analysis),
        *map_against_mle(analysis),
        *extrapolation(analysis),
        *weight_of_the_prior(analysis),
        *outlier(analysis),
        *poor_fit(analysis),
        *varying_sigma(analysis),
        *family_matters(analysis),
        *classical_influence(analysis),
        *leave_one_out(analysis),
    ]
    notices += of_each_mode(analysis, notices, notices_of)
    return gravest_first(with_advice(analysis, notices))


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
