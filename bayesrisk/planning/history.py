"""The limits of a load as they stood after each test, taking the table's rows as the order of the tests."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bayesrisk._types import Array
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.tables import load_limits
from bayesrisk.bayes.priors.defaults import renewed
from bayesrisk.bayes.priors.jeffreys import why_not_jeffreys
from bayesrisk.bayes.priors.prior import Named
from bayesrisk.bayes.sampling.integration import grid_posterior, suits_grid
from bayesrisk.classical.mle import fit_mle
from bayesrisk.model.methods import Band
from bayesrisk.model.specification import Model

# So many stages are shown at most: where the posterior is integrated, and where it must be sampled for each.
_MOST_STAGES, _MOST_SAMPLED = 40, 6
_POINTS = 4000


def history(analysis: Analysis, risk: float, x: Array, classical: Band | None) -> pd.DataFrame:
    """A line for each stage and band that had limits. The last stage is the fit itself."""
    risks, level, rows = np.array([risk]), analysis.options.level, np.unique(analysis.data.row)
    is_quick = suits_grid(analysis.model, analysis.needed_priors)
    stages = np.unique(np.linspace(len(rows) - 1, 0, _MOST_STAGES, dtype=int))
    if not is_quick:
        stages = np.unique(np.arange(1, _MOST_SAMPLED + 1) * (len(rows) - 1) // _MOST_SAMPLED)
    lines = []
    for last in rows[stages[:-1]]:
        model = _up_to(analysis, last)
        found = {Band.POSTERIOR: _credible(analysis, model, risks, x)}
        if classical:
            found[classical] = _confident(analysis, model, classical, risks, x)
        lines += [(model.rows.specimens, band.value, *own[:, 0]) for band, own in found.items() if own is not None]
    for band in [Band.POSTERIOR, *([classical] if classical else [])]:
        lines.append((analysis.data.specimens, band.value, *load_limits(analysis, band, risks, x, level)[:, 0]))
    table = pd.DataFrame(lines, columns=["specimens", "method", "estimate", "lower", "upper"])
    return table.astype({"specimens": int})


def _up_to(analysis: Analysis, last_row: int) -> Model:
    """The fit's model of the table's first rows."""
    data, rows = analysis.data, analysis.model.rows
    is_early = data.row <= last_row
    weight = np.bincount(analysis.setup.index[is_early], data.count[is_early], len(rows))
    return analysis.model.with_rows(replace(rows, weight=weight).take(weight > 0))


def _credible(analysis: Analysis, model: Model, risks: Array, x: Array) -> Array | None:
    """Under the priors that those rows would have had. None where there is no posterior, or sampling fails."""
    priors, options = analysis.needed_priors, analysis.options
    if not priors.can_be_sampled or (priors.named is Named.JEFFREYS and why_not_jeffreys(priors.pooled(model))):
        return None
    priors = renewed(priors, model)
    if suits_grid(model, priors):
        draws = grid_posterior(model, priors, _POINTS)
    else:
        from bayesrisk.bayes.sampling.posteriors import sample

        analysis.runner.report(f"Sampling the posterior after {model.rows.specimens:.0f} specimens")
        posterior = sample(model, priors, options.draws, options.seed, len(analysis.setup.groups), needs_chains=False)
        if posterior.trouble:
            return None
        draws = posterior.curves
    return draws.summary(draws.load(x, risks), options.level)


def _confident(analysis: Analysis, model: Model, band: Band, risks: Array, x: Array) -> Array | None:
    estimate = fit_mle(model)
    if not estimate.exists:
        return None
    bands = replace(analysis.bands, model=model, estimate=estimate, _profiles={})
    limits = bands.load_limits(band, risks, x, analysis.options.level)
    return np.array([model.curve.at(estimate.theta, x).load(risks), *limits])
