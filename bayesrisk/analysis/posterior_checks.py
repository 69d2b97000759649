"""The checks of a posterior, as tables. bayes/checks.py computes them.

Power-scaling (Kallioinen and others, 2024) raises the prior, and then the likelihood, to a power near 1, and measures
how far each reported load moves. The predictive check runs the same tests again on curves drawn from the posterior,
and compares the numbers of injuries.
"""

from collections.abc import Callable
from functools import partial
from typing import TypedDict

import numpy as np
import pandas as pd
from scipy import special

from bayesrisk._errors import InputError
from bayesrisk._types import Array
from bayesrisk.analysis.one_fit import Analysis, once
from bayesrisk.analysis.prior_comparison import AGREEING, disagreement, has_profile, is_compared, limits_by_prior
from bayesrisk.analysis.tables import load_limits, reported_limits
from bayesrisk.bayes import checks
from bayesrisk.model.methods import Band

# Without a profile, a limit is the prior's if curves in this far tail of the posterior still fit as well as any.
_FAR_TAIL = 0.005


class PriorLimit(TypedDict):
    """`limit` is "lower" or "upper"."""

    risk: float
    limit: str


def sensitivity_table(analysis: Analysis, risks: Array, x: Array) -> pd.DataFrame:
    """A risk above the ceiling has no load, and no line."""
    is_informed = analysis.needed_priors.is_informed
    risks = risks[risks < analysis.ceiling]
    if not len(risks):
        return pd.DataFrame(columns=["risk", "prior", "likelihood", "decided_by"])
    prior, likelihood = checks.sensitivity(analysis.posterior, analysis.posterior.draws.finite_g_load(x, risks))
    is_contested = _is_contested(analysis, risks, x, prior)
    verdicts = [checks.diagnose(*each, is_informed) for each in zip(prior, likelihood, is_contested, strict=True)]
    return pd.DataFrame({"risk": risks, "prior": prior, "likelihood": likelihood, "decided_by": verdicts})


def _is_contested(analysis: Analysis, risks: Array, x: Array, prior: Array) -> Array:
    """Whether other priors give other loads, which power-scaling may miss, as it is local.

    Where they are not compared, the profile stands in for them, and without an MLE no load is the data's alone.
    """
    if (prior >= checks.SENSITIVE).all() or not (is_compared(analysis) or has_profile(analysis)):
        return np.full(len(risks), not analysis.has_mle)
    level = analysis.options.level
    if is_compared(analysis):
        limits = list(limits_by_prior(analysis, risks, x, level).values())
    else:
        limits = [load_limits(analysis, band, risks, x, level) for band in (Band.POSTERIOR, Band.PROFILE)]
    return disagreement(analysis, *limits).max(axis=0) > AGREEING


@once
def limits_set_by_the_prior(analysis: Analysis) -> list[PriorLimit]:
    """The reported credible limits beyond which the likelihood excludes no load."""
    risks = np.array(analysis.options.risks)
    return _prior_limits(analysis, risks, analysis.options.level, partial(reported_limits, analysis))


def is_lower_limit_the_priors(analysis: Analysis, risk: float, level: float) -> bool:
    """The same for the lower limit at any risk and level, such as a safe load."""
    risks, x = np.array([risk]), analysis.x_at()
    found = _prior_limits(analysis, risks, level, lambda band: load_limits(analysis, band, risks, x, level))
    return PriorLimit(risk=risk, limit="lower") in found


def _prior_limits(analysis: Analysis, risks: Array, level: float, limits: Callable[[Band], Array]) -> list[PriorLimit]:
    if analysis.priors is None:
        return []
    if has_profile(analysis):
        is_open = np.isinf(analysis.model.curve.axis.g(limits(Band.PROFILE)[1:]))
    else:
        draws = analysis.posterior.draws
        loglik, loads = draws.total_loglik(analysis.model.rows), draws.g_load(analysis.x_at(), risks)
        fits = (loglik >= loglik.max() - special.chdtri(1, 1 - level) / 2)[:, None]
        low, high = draws.quantiles(loads, [_FAR_TAIL, 1 - _FAR_TAIL])
        is_open = np.array([(fits & (loads <= low)).any(axis=0), (fits & (loads >= high)).any(axis=0)])
    is_open &= np.isfinite(limits(Band.POSTERIOR)[1:]) & (risks < analysis.ceiling)
    return [PriorLimit(risk=float(risks[at]), limit=("lower", "upper")[side]) for at, side in np.argwhere(is_open.T)]


@once
def reported_sensitivity(analysis: Analysis) -> pd.DataFrame:
    return sensitivity_table(analysis, np.array(analysis.options.risks), analysis.x_at())


@once
def predictive_table(analysis: Analysis) -> pd.DataFrame:
    if analysis.is_own:
        raise InputError("Only your own model can predict its tests. Use `pm.sample_posterior_predictive`.")
    if not checks.predictive_runs(analysis.model.rows):
        raise InputError("The table has too many measured specimens for a predictive check. Check a sample of it.")
    return checks.predictive_check(
        analysis.posterior.draws, analysis.model.rows, analysis.options.level, analysis.options.seed
    )
