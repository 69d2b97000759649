"""Which band to turn to. It is added last, so that no warning recommends a band that another one doubts."""

from collections.abc import Sequence

from bayesrisk._errors import Notice
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.model.methods import Band

# The warnings that find fault with a band, and so should say what to use instead.
_NEED_ADVICE = ("wald-rough", "band-not-valid")

_DOUBT_THE_CREDIBLE = {
    "sampler-failed",
    "posterior-disagrees",
    "prior-decides",
    "prior-conflict",
    "one-sided",
    "steepness-unknown",
}
_DOUBT_THE_PROFILE = {"irregular", "unbounded-likelihood", "limit-unbounded", "steepness-unknown"}
_DOUBT_THE_WALD = {"wald-rough", "boundary", "few-groups", *_DOUBT_THE_PROFILE}


def with_advice(analysis: Analysis, notices: Sequence[Notice]) -> list[Notice]:
    codes = {notice.code for notice in notices}
    if codes.isdisjoint(_NEED_ADVICE):
        return list(notices)
    trusted = []
    if analysis.has_posterior and codes.isdisjoint(_DOUBT_THE_CREDIBLE):
        trusted.append("the credible")
    if not analysis.bands.why_invalid(Band.PROFILE) and codes.isdisjoint(_DOUBT_THE_PROFILE):
        trusted.append("the profile")
    if not trusted and codes.isdisjoint(_DOUBT_THE_WALD):
        trusted.append("the Wald")
    advice = f"Prefer {' or '.join(trusted)} limits." if trusted else "Mind the other warnings before you use any band."
    return [
        notice._replace(message=f"{notice.message} {advice}") if notice.code in _NEED_ADVICE else notice
        for notice in notices
    ]
