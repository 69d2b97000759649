"""Warnings about the reported loads and their limits."""

from collections.abc import Iterator, Sequence

from bayesrisk import _defaults
from bayesrisk._errors import Notice, note
from bayesrisk._words import listed, number, percent
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.tables import available_bands, has_bootstrap, reported_loads, wald_limits_fall
from bayesrisk.model.methods import Band, bands_of

# A standard error of log sigma; 20 yes/no specimens across the curve give about 0.45.
_ROUGH_STEEPNESS = 0.3
# Nobody asked for these, so it is no matter if one cannot be given.
_USUAL = bands_of(_defaults.BANDS)


def invalid_bands(analysis: Analysis, bands: Sequence[Band]) -> Iterator[Notice]:
    for band in bands:
        why = None if band.is_credible else analysis.bands.why_invalid(band)
        if why:
            yield note("band-not-valid", f"There are no {band} limits: {why}.", is_caution=band not in _USUAL)


def doubtful_bands(analysis: Analysis) -> Iterator[Notice]:
    yield from invalid_bands(analysis, available_bands(analysis))
    yield from _unbounded_limits(analysis)
    yield from _rough_wald(analysis)
    yield from _failed_resamples(analysis)


def _unbounded_limits(analysis: Analysis) -> Iterator[Notice]:
    table = reported_loads(analysis)
    level = analysis.options.level
    for band in available_bands(analysis):
        if band.is_credible:
            continue
        lines = table[table["method"] == band.value]
        limits = (lines["lower"].to_numpy(), lines["upper"].to_numpy())
        why = analysis.bands.why_unbounded(band, lines["risk"].to_numpy(), analysis.x_at(), level, limits)
        if why:
            yield note("limit-unbounded", f"The {percent(level)} {band} band is unbounded in {why}.")


def _rough_wald(analysis: Analysis) -> Iterator[Notice]:
    if Band.WALD not in available_bands(analysis) or analysis.bands.why_invalid(Band.WALD):
        return
    if wald_limits_fall(analysis):
        yield note("wald-rough", "The groups are too few for the Wald limits, which even fall as the risk rises.")
    elif analysis.bands.error_of_log_sigma > _ROUGH_STEEPNESS:
        message = "The data say little about the curve's steepness, so the Wald limits of loads tend to be too narrow"
        if analysis.bands.wald_bends_back(analysis.options.level):
            message += ", and those of the risk even bend back"
        yield note("wald-rough", f"{message}.")


def _failed_resamples(analysis: Analysis) -> Iterator[Notice]:
    """Past one half there is no band at all, which `invalid_bands` says."""
    if not has_bootstrap(analysis):
        return
    share = analysis.bands.share_without_mle
    if 0 < share <= 0.5:
        message = f"{percent(share, 3)} of the bootstrap resamples have no MLE. The band rests on the others"
        if share > 0.02:
            message += ", and is likely too narrow"
        yield note("bootstrap-no-mle", f"{message}.")


def extrapolation(analysis: Analysis) -> Iterator[Notice]:
    table = reported_loads(analysis)
    low, high = analysis.tested_range
    if table["extrapolated"].any():
        risks = listed(percent(risk) for risk in table.loc[table["extrapolated"], "risk"].unique())
        message = (
            f"At {risks} risk the curve is outside the tested loads, {number(low)} to {number(high)}, so it rests on "
            "the family's tail"
        )
        yield note("extrapolated", f"{message}.")


def untested_covariates(analysis: Analysis) -> Iterator[Notice]:
    for said in untested_values(analysis):
        yield Notice(
            "covariate-extrapolated",
            f"{said}, so the curve there rests on the formula alone. Check that the formula holds so far out, or "
            "report it at a tested value.",
        )


def untested_values(analysis: Analysis) -> Iterator[str]:
    """A clause for each reported value of a covariate that lies outside the tested ones."""
    for name, value in dict.fromkeys(pair for point in analysis.setup.points for pair in point.items()):
        values = analysis.setup.variables[name]
        if not isinstance(value, str) and not values.min() <= value <= values.max():
            tested = f"{number(values.min())} to {number(values.max())}"
            yield f"{name} = {number(value)} lies outside the tested values, {tested}"
