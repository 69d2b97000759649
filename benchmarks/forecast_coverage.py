"""How often the prediction limits of `--forecast` hold the number that then fails, for docs/life-data.md.

Each simulated Weibull fleet has had 2 to 10 failures so far. Its posterior is integrated on the grid.

python benchmarks/forecast_coverage.py [--series 150]
"""

import argparse
from itertools import product

import numpy as np
import pandas as pd
from pages import markdown, replace_block
from scipy.optimize import brentq

from bayesrisk._parallel import Runner
from bayesrisk.bayes.priors.defaults import default_priors
from bayesrisk.bayes.sampling.integration import grid_posterior
from bayesrisk.classical.bands import Bands
from bayesrisk.classical.mle import fit_mle
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Specification, model_of
from bayesrisk.studies.forecast import mle_forecast, posterior_forecast, running_units

# The age that each unit has reached, if it has not failed.
FLEETS = {
    "40 of one age": np.ones(40),
    "300 of three ages": np.repeat([1 / 3, 2 / 3, 1], 100),
    "2,000 of ten ages": np.repeat(np.linspace(0.1, 1, 10), 200),
}
SHAPES, FAILURES_SO_FAR = (0.8, 2, 4), (3, 8)
# The failures that the truth expects within each horizon, as a multiple of those so far.
AHEAD = (0.5, 3)
LEVEL, RUNS, FUTURES, SEED = 0.95, 4000, 1000, 2029


def failing(ages, horizon, shape, scale):
    return -np.expm1((ages / scale) ** shape - ((ages + horizon) / scale) ** shape)


def fleet_so_far(ages, shape, scale, rng):
    while True:
        lives = scale * rng.weibull(shape, len(ages))
        if 2 <= np.sum(lives <= ages) <= 10:
            ends, nothing = np.minimum(lives, ages), np.empty((len(ages), 0))
            rows = Rows(lower=ends, upper=np.where(lives <= ages, lives, np.inf), weight=np.ones(len(ages)), x=nothing)
            return model_of(Specification(), rows)[0]


def limits_of(model, horizons, seed):
    """By method and horizon. The plug-in limits take the MLE for the truth, and are not offered."""
    units, estimate = running_units(model.rows), fit_mle(model)
    posterior = grid_posterior(model, default_priors(model))
    bands, rng = Bands(model, estimate, 0, 0, Runner(jobs=1)), np.random.default_rng(seed)
    named = model.curve.named(estimate.theta)
    for horizon in horizons:
        chances = failing(units.lower, horizon, named["shape"], named["scale"])
        plain = rng.binomial(units.weight.astype(int), chances, (RUNS, len(units))).sum(axis=1)
        yield {
            "posterior": posterior_forecast(posterior, units, horizon, LEVEL, RUNS, seed)[1:],
            "mle": mle_forecast(bands, units, horizon, LEVEL, RUNS, seed)[1:],
            "chance alone, under the MLE": np.quantile(plain, [0.025, 0.975], method="inverted_cdf"),
        }


def cell(ages, shape, so_far, series, rng):
    """For each series, horizon and method, the chance that the truth falls below and above the limits."""
    scale = brentq(lambda scale: failing(0, ages, shape, scale).sum() - so_far, 0.1, 1e7)

    def horizon_for(ahead):
        def excess(horizon):
            return failing(0, ages + horizon, shape, scale).sum() - so_far * (1 + ahead)

        return brentq(excess, 1e-6, 1e3)

    horizons = [horizon_for(ahead) for ahead in AHEAD]
    for number in range(series):
        model = fleet_so_far(ages, shape, scale, rng)
        units = running_units(model.rows)
        for ahead, horizon, found in zip(AHEAD, horizons, limits_of(model, horizons, number), strict=True):
            chances = failing(units.lower, horizon, shape, scale)
            futures = rng.binomial(units.weight.astype(int), chances, (FUTURES, len(units))).sum(axis=1)
            for method, (lower, upper) in found.items():
                held = np.mean((lower <= futures) & (futures <= upper))
                yield {"ahead": ahead, "method": method, "held": held, "above": np.mean(futures > upper)}


def main(series):
    lines = []
    for number, (fleet, shape, so_far) in enumerate(product(FLEETS, SHAPES, FAILURES_SO_FAR)):
        rng = np.random.default_rng([SEED, number])
        lines += [line | {"cell": number} for line in cell(FLEETS[fleet], shape, so_far, series, rng)]
        print(fleet, shape, so_far, flush=True)
    table, summary = pd.DataFrame(lines), []
    for method, part in table.groupby("method", sort=False):
        cells = part.groupby(["cell", "ahead"])["held"].mean()
        near, far = (part.loc[part["ahead"] == ahead, "held"].mean() for ahead in AHEAD)
        summary.append(
            {
                "limits": method,
                "mean coverage": f"{part['held'].mean():.1%}",
                "near horizon": f"{near:.1%}",
                "far horizon": f"{far:.1%}",
                "worst case": f"{cells.min():.1%}",
                "more failed than the upper limit": f"{part['above'].mean():.1%}",
            }
        )
    replace_block("life-data.md", "forecast", f"{markdown(summary)}\n\nEach of {len(cells)} cases has {series} fleets.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=150)
    main(parser.parse_args().series)
