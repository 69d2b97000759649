"""Which bands the warnings leave trusted. Advice is added last, so that none recommends a band that another doubts."""

from collections.abc import Sequence

from bayesrisk._errors import Notice
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.model.methods import Band

# The warnings that find fault with a band, and so should say what to use instead.
_NEED_ADVICE = ("wald-rough", "band-not-valid")

# These doubt the credible band as cautions. As notes, they only say that a prior does what it was stated for.
_DOUBT_THE_CREDIBLE = {
    "sampler-failed",
    "posterior-disagrees",
    "prior-decides",
    "prior-conflict",
    "one-sided",
    "steepness-unknown",
}
_DOUBT_THE_PROFILE = {"irregular", "unbounded-likelihood", "local-maximum", "steepness-unknown"}
_DOUBT_THE_WALD = {"wald-rough", "boundary", "few-groups", "limit-unbounded", *_DOUBT_THE_PROFILE}
# These cautions doubt the model or the reading of the table, and with it every band alike.
DOUBT_THE_MODEL = {
    "poor-fit", "outlier", "family-matters", "weak-trend", "sigmas-differ", "sigma-varies", "injured-controls",
    "conditions-pooled", "entry-unused", "kind-unused", "count-unused", "stray-value", "formula-operator",
    "arrhenius-unit",
}  # fmt: skip


def is_doubted(band: Band, notices: Sequence[Notice]) -> bool:
    """Whether a warning finds fault with this method."""
    if band.is_credible:
        return any(notice.is_caution and notice.code in _DOUBT_THE_CREDIBLE for notice in notices)
    doubts = _DOUBT_THE_WALD if band.is_wald else _DOUBT_THE_PROFILE
    is_narrow = band is Band.BOOTSTRAP and any(notice.code == "wald-rough" for notice in notices)
    return is_narrow or any(notice.code in doubts for notice in notices)


def least_doubted(bands: Sequence[Band], notices: Sequence[Notice]) -> Band:
    """The first that no warning doubts; or the very first, if all are doubted."""
    return next((band for band in bands if not is_doubted(band, notices)), bands[0])


def is_model_doubted(notices: Sequence[Notice]) -> bool:
    return any(notice.is_caution and notice.code in DOUBT_THE_MODEL for notice in notices)


def doubts_of(band: Band, notices: Sequence[Notice]) -> list[Notice]:
    """The warnings that keep a band from being trusted."""
    return [notice for notice in notices if is_doubted(band, [notice]) or is_model_doubted([notice])]


def distrust(doubts: Sequence[Notice], cautions: str = "the cautions") -> str:
    """What an answer says of its doubts, if it has any. A note is enough to doubt a classical band."""
    if any(notice.is_caution for notice in doubts):
        return f"Do not rely on these numbers until {cautions} are dealt with."
    return "Do not rely on these limits; the notes say why." if doubts else ""


def possible_bands(analysis: Analysis) -> list[Band]:
    """Those that may be recommended, the best first."""
    classical = [
        band for band in (Band.PROFILE, Band.WALD) if analysis.has_mle and not analysis.bands.why_invalid(band)
    ]
    return [Band.POSTERIOR, *classical] if analysis.has_posterior else classical


def with_advice(analysis: Analysis, notices: Sequence[Notice]) -> list[Notice]:
    if not any(notice.code in _NEED_ADVICE for notice in notices):
        return list(notices)
    trusted = [band for band in possible_bands(analysis) if not is_doubted(band, notices)]
    names = {Band.POSTERIOR: "the credible", Band.PROFILE: "the profile"}
    preferred = " or ".join(names[band] for band in trusted if band in names) or "the Wald"
    advice = f"Prefer {preferred} limits." if trusted else "Mind the other warnings before you use any band."
    return [
        notice._replace(message=f"{notice.message} {advice}") if notice.code in _NEED_ADVICE else notice
        for notice in notices
    ]
