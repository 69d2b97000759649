"""How much of the answer is prior, and whether the fitted curves reproduce the data."""

import warnings

import numpy as np
import pandas as pd

from bayesrisk import _limits
from bayesrisk._types import Array
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.posterior import Posterior, untied
from bayesrisk.data.observations import loads_of
from bayesrisk.model.curves import Effects
from bayesrisk.model.design import Design
from bayesrisk.model.rows import Rows

# ArviZ's limit. Any proper prior passes it in a tiny sample, so a warning needs a stronger sign.
SENSITIVE = 0.05
CLEARLY_SENSITIVE = 0.2


def sensitivity(posterior: Posterior, values: Array) -> tuple[Array, Array]:
    """ArviZ's power-scaling sensitivity of each column of `values`: to the prior, and to the likelihood."""
    import arviz_base
    import arviz_stats

    shape = posterior.log_prior.shape
    tree = arviz_base.from_dict(
        {
            "posterior": {"load": values.reshape(*shape, -1)},
            "log_prior": {"all": untied(posterior.log_prior.ravel()).reshape(shape)},
            "log_likelihood": {"all": untied(posterior.draws.total_loglik(posterior.model.rows)).reshape(shape)},
        }
    )
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "DataTree.ds is deprecated")  # ArviZ's own use of xarray
        prior, likelihood = (
            arviz_stats.psense(tree, group=part)["load"].to_numpy() for part in ("prior", "likelihood")
        )
    return prior, likelihood


def diagnose(prior: float, likelihood: float, is_contested: bool = False, is_informed: bool = True) -> str:
    """What decides a load: "data", "prior" or "both"; or "conflict", where they may pull apart.

    The default priors follow the tests, and weigh on any small series, so they are never in conflict. Nor do
    the data decide a load that `is_contested` between priors, however little it moves with this one's weight.
    """
    if prior < SENSITIVE and not is_contested:
        return "data"
    if likelihood < SENSITIVE:
        return "prior"
    return "conflict" if is_informed and prior >= CLEARLY_SENSITIVE else "both"


def load_bins(rows: Rows, most: int = 6) -> Array:
    """The edges of load intervals that hold about equal numbers of specimens; both ends are open."""
    loads = loads_of(rows.lower, rows.upper)
    count = int(np.clip(np.sqrt(rows.specimens), 1, most))
    cuts = np.unique(np.quantile(loads, np.arange(1, count) / count, weights=rows.weight, method="inverted_cdf"))
    levels = np.unique(loads)
    above = np.searchsorted(levels, cuts[cuts < levels[-1]], side="right")
    return np.concatenate([[-np.inf], (levels[above - 1] + levels[above]) / 2, [np.inf]])


def predictive_runs(rows: Rows) -> int:
    """0 where too few could be afforded."""
    runs = 1000 if rows.is_binary else int(min(1000, _limits.PREDICTED_SPECIMENS / rows.specimens))
    return runs if runs >= 100 else 0


def predictive_check(draws: Draws, rows: Rows, level: float, seed: int) -> pd.DataFrame:
    """Injuries recorded in each load interval, beside those of the same tests run on posterior curves."""
    edges, design, rng = load_bins(rows), Design.of(rows), np.random.default_rng(seed)

    def injuries(run: Rows) -> Array:
        hurt = np.isfinite(run.upper)
        return np.bincount(np.searchsorted(edges[1:-1], run.upper[hurt]), run.weight[hurt], len(edges) - 1)

    is_binary, runs = rows.is_binary, []
    for at in rng.permutation(len(draws.theta))[: predictive_runs(rows)]:
        theta = draws.theta[at]
        offsets = None if draws.effects is None else draws.effects[at][:, rows.group]
        if is_binary:  # counts are drawn whole, so that their size costs nothing
            hurt = rng.binomial(
                design.count, draws.curve.as_tested(theta, rows.x, rows.entry, Effects(offsets)).risk(design.load)
            )
            runs.append(injuries(Rows(lower=design.load, upper=design.load, weight=hurt, x=rows.x)))
        else:
            runs.append(injuries(design.draw(draws.curve, theta, rng, offsets)))
    loads, observed = loads_of(rows.lower, rows.upper), injuries(rows)
    lower, upper = np.quantile(runs, [(1 - level) / 2, (1 + level) / 2], axis=0, method="inverted_cdf")
    return pd.DataFrame(
        {
            "from": np.append(loads.min(), edges[1:-1]),
            "to": np.append(edges[1:-1], loads.max()),
            "specimens": np.bincount(np.searchsorted(edges[1:-1], loads), rows.weight, len(observed)).astype(int),
            "observed": observed.astype(int),
            "predicted": np.mean(runs, axis=0),
            "lower": lower,
            "upper": upper,
            "p_value": np.minimum(1.0, 2 * np.minimum(np.mean(runs <= observed, 0), np.mean(runs >= observed, 0))),
        }
    )


def expected_narrowing(draws: Draws, target: Array, risks: Array) -> Array:
    """The share of the target's variance that one more yes/no test is expected to remove, for each load.

    Either outcome reweights the draws by its likelihood; `risks` is (draw, load). The target is clipped to its
    central 95%, so that the band counts and not the far tails.
    """
    clipped = np.clip(target, *draws.quantiles(target[:, None], [0.025, 0.975])[:, 0])
    centred, chance = clipped - draws.mean(clipped), draws.mean(risks)
    covariance = (draws.probabilities * centred) @ risks
    return covariance**2 / np.maximum(chance * (1 - chance), 1e-12) / max(draws.mean(centred**2), 1e-300)
