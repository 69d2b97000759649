"""The families' weights in an average, and the averaged limits that stand beside a plain fit's own."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bayesrisk import _defaults, _limits
from bayesrisk.analysis.one_fit import Analysis, once, once_for_all_groupings
from bayesrisk.analysis.tables import available_bands, graded, load_limits, long_table
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.priors.carrying import carried_to_average
from bayesrisk.bayes.priors.prior import Form, Priors
from bayesrisk.bayes.sampling.integration import grid_posterior, suits_grid
from bayesrisk.model.curves import Average
from bayesrisk.model.families import AVERAGE
from bayesrisk.model.methods import Band
from bayesrisk.model.specification import model_of

if TYPE_CHECKING:
    import pymc as pm


def family_weights(analysis: Analysis) -> pd.DataFrame:
    """`weight` is each family's share of the posterior, and `aic_weight` its Akaike weight."""
    curve = analysis.model.curve
    assert isinstance(curve, Average)
    table = pd.DataFrame({"family": curve.labels, "weight": np.nan, "aic_weight": np.nan})
    if analysis.has_posterior:
        curves = analysis.posterior.curves
        table["weight"] = curves.mean(curve.weights(curves.theta))
    if analysis.has_mle:
        table["aic_weight"] = curve.weights(analysis.estimate.theta)
    return table


def model_of_fit(analysis: Analysis) -> "pm.Model":
    """The PyMC model that users get. That of an average holds the families' weights."""
    from bayesrisk.bayes.public_model import public_model

    priors = analysis.needed_priors
    weights = family_weights(analysis)["weight"].to_numpy() if analysis.is_average else None
    return public_model(analysis.setup, priors, weights)


@once
def across_families(analysis: Analysis) -> pd.DataFrame | None:
    """What `--family average` would report. None unless the fit is a plain one by one of that average's families."""
    average = _as_average(analysis)
    if average is None or analysis.is_own:
        return None
    options, x = analysis.options, analysis.x_at()
    risks, by_band = np.array(options.risks), {}
    for band in available_bands(average):
        if band in (Band.WALD, Band.PROFILE) and not average.bands.why_invalid(band):
            by_band[band.value] = load_limits(average, band, risks, x, options.level)
    if (draws := _averaged_posterior(analysis)) is not None:
        by_band[Band.POSTERIOR.value] = draws.summary(draws.load(x, risks), options.level)
    return graded(analysis, long_table("risk", risks, by_band)) if by_band else None


def _as_average(analysis: Analysis) -> Analysis | None:
    """Without the posterior. A fixed or bounded shape says that the family is known."""
    setup, model = analysis.setup, analysis.model
    specification = setup.specification
    is_member = model.is_plain and analysis.family in _defaults.AVERAGED_FAMILIES
    is_free = specification.min_shape is None and all(name.startswith("coef[") for name in specification.fix)
    if not is_member or not is_free or setup.groups or len(model.rows) > _limits.AVERAGED_ROWS:
        return None
    averaged = replace(specification, family=AVERAGE)
    average, index = model_of(averaged, model.unstandardised_rows, model.curve.columns)
    own_setup = replace(setup, specification=averaged, model=average, index=index[setup.index])
    return Analysis(own_setup, analysis.options, None, analysis.runner)


@once_for_all_groupings
def _averaged_posterior(analysis: Analysis) -> Draws | None:
    """Two parameters are integrated in NumPy, which takes a few hundredths of a second. More are sampled."""
    if analysis.priors is None or not _can_be_carried(analysis.priors) or not (averaged := _as_average(analysis)):
        return None
    average = averaged.model
    priors = carried_to_average(analysis.priors, analysis.model, average)
    is_small = len(average.rows) <= _limits.SAMPLED_ACROSS_ROWS
    if suits_grid(average, priors):
        return grid_posterior(average, priors) if len(average.rows) <= 10 * _limits.SAMPLED_ACROSS_ROWS else None
    if not is_small:
        return None
    from bayesrisk.bayes.sampling.posteriors import sample

    analysis.runner.report("Sampling the other families")
    posterior = sample(average, priors, analysis.options.draws, analysis.options.seed, needs_chains=False)
    return None if posterior.trouble else posterior.curves


def _can_be_carried(priors: Priors) -> bool:
    return priors.can_be_drawn and all(prior.form is not Form.PYMC for prior in priors.each)
