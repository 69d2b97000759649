"""What a referee asks: would a standard prior give other loads?

The same rows are fitted under each named prior, without anything that was stated, and set beside the fit's own
posterior and the profile likelihood. A plain two-parameter curve takes a few hundredths of a second, so its result
always has the comparison. Any other model is sampled once for each prior, and only on request.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from bayesrisk import _limits
from bayesrisk._types import Array
from bayesrisk._words import listed, number, percent
from bayesrisk.analysis.one_fit import Analysis, once
from bayesrisk.analysis.tables import load_limits, long_table
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.priors.defaults import default_priors
from bayesrisk.bayes.priors.jeffreys import why_not_jeffreys
from bayesrisk.bayes.priors.prior import CHOICES, Named, Priors
from bayesrisk.bayes.sampling.integration import POINTS, grid_posterior, is_plain
from bayesrisk.model.methods import Band
from bayesrisk.model.specification import Model

STATED, PROFILE = "stated", Band.PROFILE.value
# Bands agree if no estimate or limit differs by more than this share of the fit's own band's width on g.
AGREEING = 0.25
# However wide the band, no sentence says that loads agree which differ by a factor of 1.5.
_WIDEST_AGREEING = np.log(1.5) / AGREEING

_COLUMNS = ["estimate", "lower", "upper"]
_TITLES: dict[str, str] = {
    Named.DEFAULT: "the default",
    Named.JEFFREYS: "Jeffreys'",
    Named.BROAD: "the broad",
    Named.FORMER: "the former default",
    STATED: "the stated",
}


def own_name(analysis: Analysis) -> str:
    """The name under which the fit's own prior is listed."""
    priors = analysis.needed_priors
    return STATED if priors.is_informed else priors.named.value


def is_compared(analysis: Analysis) -> bool:
    """Whether the result has the comparison: because it was asked for, or is cheap."""
    if analysis.priors is None:
        return False
    return analysis.options.compare_priors or _is_cheap(analysis.model)


def _is_cheap(model: Model) -> bool:
    return len(model.rows) <= _limits.SAMPLED_ACROSS_ROWS and is_plain(model)


@once
def _posteriors(analysis: Analysis) -> dict[str, Draws | None]:
    """By name, the fit's own first. None where the sampler failed."""
    if analysis.lowest:
        curve = analysis.model.curve
        return {name: each and replace(each, curve=curve) for name, each in _posteriors(analysis.lowest).items()}
    found: dict[str, Draws | None] = {own_name(analysis): analysis.posterior.curves}
    for named in CHOICES:
        if named not in found and not (named is Named.JEFFREYS and why_not_jeffreys(analysis.model)):
            priors = default_priors(analysis.model, named=named)
            is_default = named is Named.BROAD and priors.every == default_priors(analysis.model).every
            found[named.value] = found[Named.DEFAULT] if is_default else _posterior(analysis, priors)
    return found


def _posterior(analysis: Analysis, priors: Priors) -> Draws | None:
    model, options = analysis.model, analysis.options
    if _is_cheap(model):
        return grid_posterior(model, priors, 2 * POINTS)
    with analysis.runner.waiting(f"Sampling under {_TITLES[priors.named]} prior"):
        from bayesrisk.bayes.sampling.posteriors import Reported, sample

        reported = Reported(analysis.x_at(), np.array(options.risks), options.level)
        posterior = sample(model, priors, options.draws, options.seed, len(analysis.setup.groups), reported)
    return None if posterior.trouble else posterior.curves


def has_profile(analysis: Analysis) -> bool:
    return analysis.has_mle and not analysis.bands.why_invalid(Band.PROFILE)


def limits_by_prior(analysis: Analysis, risks: Array, x: Array, level: float) -> dict[str, Array]:
    """Under each prior: the estimates, lower and upper limits as three rows. They are NaN where the sampler failed."""
    return {
        name: np.full((3, len(risks)), np.nan) if draws is None else draws.summary(draws.load(x, risks), level)
        for name, draws in _posteriors(analysis).items()
    }


def comparison_table(analysis: Analysis, risks: Array, x: Array, level: float) -> pd.DataFrame:
    limits = limits_by_prior(analysis, risks, x, level)
    if has_profile(analysis):
        limits[PROFILE] = load_limits(analysis, Band.PROFILE, risks, x, level)
    return long_table("risk", risks, limits).rename(columns={"method": "prior"})[["prior", "risk", *_COLUMNS]]


@once
def reported_comparison(analysis: Analysis) -> pd.DataFrame | None:
    if not is_compared(analysis):
        return None
    return comparison_table(analysis, np.array(analysis.options.risks), analysis.x_at(), analysis.options.level)


def disagreement(analysis: Analysis, own: Array, *others: Array) -> Array:
    """How far apart the estimates, the lower and the upper limits lie, as shares of the own band's width on g.

    A limit that does not exist agrees with none. Where a ceiling leaves no upper one, the lower half gives the width.
    """
    limits = analysis.model.curve.axis.g(np.array([own, *others]))
    with np.errstate(invalid="ignore"):
        estimate, lower, upper = limits[0]
        width = np.where(upper == np.inf, 2 * (estimate - lower), upper - lower)
        shares = np.where((limits == np.inf).all(axis=0), 0.0, np.ptp(limits, axis=0) / width)
    return np.nan_to_num(shares, nan=np.inf, posinf=np.inf)


def strictness(analysis: Analysis, own: Array) -> Array:
    """A factor on the `disagreement` at each risk, since a quarter of a band that spans decades is no agreement."""
    if not analysis.on_log_axis:
        return np.ones(own.shape[1])
    with np.errstate(invalid="ignore"):
        width = np.log(np.where(own[2] < np.inf, own[2], own[0]) / np.maximum(own[1], 1e-300))
    return np.maximum(np.nan_to_num(width, posinf=0.0) / _WIDEST_AGREEING, 1.0)


def comparison_sentence(analysis: Analysis, table: pd.DataFrame, shown: pd.DataFrame) -> str:
    """Of a `comparison_table`, with the numbers that are `shown`. The profile is no prior, and has no say in it."""
    lines = table[table["prior"] != PROFILE]
    limits = {name: own[_COLUMNS].to_numpy(float).T for name, own in lines.groupby("prior", sort=False)}
    failed = [name for name, values in limits.items() if np.isnan(values).all()]
    names = [name for name in limits if name not in failed]
    remarks = [f"The sampler failed under {_TITLES[str(name)]} prior." for name in failed]
    if reason := why_not_jeffreys(analysis.model):
        remarks.append(f"Jeffreys' prior is left out: {reason}.")
    if all(np.array_equal(limits[name], limits[names[0]]) for name in names):
        same = "Here the default is the broad prior." if len(names) > 1 else ""
        return " ".join(filter(None, ["There is no other prior to compare.", same, *remarks]))

    values = np.array([limits[name] for name in names])
    gaps, priors = disagreement(analysis, *values), f"{listed(_TITLES[str(name)] for name in names)} prior"
    judged = gaps * strictness(analysis, values[0])
    if judged.max() <= AGREEING:
        most = percent(np.ceil(100 * gaps.max()) / 100)
        said = f"The loads agree under {priors}: none moves by more than {most} of its band's width."
    else:
        which, place = np.unravel_index(judged.argmax(), judged.shape)
        risk, compared = lines["risk"].unique()[place], values[:, which, place]
        cells = shown[shown["risk"] == risk].set_index("prior")[_COLUMNS[which]]
        printed = cells.map(lambda cell: cell if isinstance(cell, str) else number(cell))  # a marked limit is text
        ends = [names[compared.argmin()], names[compared.argmax()]]
        low, high = (f"{printed[str(name)]} under {_TITLES[str(name)]}" for name in ends)
        said = (
            f"The choice of the prior matters, most for the {('estimate', 'lower limit', 'upper limit')[which]} of the "
            f"load at {percent(risk)} risk: it runs from {low} to {high} prior."
        )
    return " ".join([said, *remarks])
