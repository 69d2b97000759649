"""Measures the limits of `--family average` against the Weibull's, under true families that it has and has not.

python benchmarks/averaged_coverage.py [--series 300] [--classical 100] [--jobs N]

Loads are spread evenly from the true 5% to the true 95% load. The posteriors are integrated in NumPy.
"""

import argparse
import zlib

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from pages import DOCS, markdown, replace_block
from scipy import stats

from bayesrisk._parallel import Runner
from bayesrisk.bayes.priors.defaults import default_priors
from bayesrisk.bayes.sampling.integration import grid_posterior
from bayesrisk.classical.averaged_bands import AveragedBands
from bayesrisk.classical.mle import fit_mle
from bayesrisk.model.design import Design
from bayesrisk.model.methods import Band
from bayesrisk.model.specification import Specification, model_of

RESULTS = DOCS / "data" / "averaged-coverage.csv"
RISKS, X = np.array([0.05, 0.25, 0.5]), np.empty(0)
# All have a median near 4.5, and a standard deviation of the logarithm near 0.3. The last three are no members.
TRUTHS = {
    "Weibull": stats.weibull_min(4, scale=5),
    "lognormal": stats.lognorm(0.32, scale=4.5),
    "log-logistic": stats.fisk(5.7, scale=4.5),
    "Fréchet": stats.invweibull(4, scale=4.1),
    "gamma": stats.gamma(10, scale=0.47),
    "three-parameter Weibull": stats.weibull_min(2, loc=2, scale=3),
    "normal, cut off at 0": stats.truncnorm(-4.5 / 1.25, np.inf, loc=4.5, scale=1.25),
}
ROWS = {"yes/no": 0.0, "injuries exact": 1.0}


def limits_of(rows, with_classical):
    average = model_of(Specification("average"), rows)[0]
    priors, found = default_priors(average), {}
    for name, model, own in (("average", average, priors), ("weibull", average.members[0], priors.members[0])):
        draws = grid_posterior(model, own)
        found[name] = draws.summary(draws.load(X, RISKS), 0.95)[1:]
    if with_classical and (estimate := fit_mle(average)).exists:
        bands = AveragedBands(average, estimate, 0, 0, Runner())
        found |= {band.value: np.array(bands.load_limits(band, RISKS, X, 0.95)) for band in (Band.WALD, Band.PROFILE)}
    return found


def measure(truth, kind, size, series, classical):
    rng, curve = np.random.default_rng(zlib.crc32(f"{truth}{kind}{size}".encode())), TRUTHS[truth]
    design, true_loads = Design.at_loads(np.linspace(*curve.ppf([0.05, 0.95]), size), ROWS[kind]), curve.ppf(RISKS)
    known, runs = {}, []
    for number in range(series):
        rows = design.record(curve.rvs(size, random_state=rng), rng)
        key = rows.lower.tobytes(), number < classical
        if key not in known:
            known[key] = limits_of(rows, number < classical)
        runs.append(known[key])
    lines = []
    for method in ("average", "weibull", "wald", "profile"):
        lower, upper = np.moveaxis([run[method] for run in runs if method in run], 1, 0)
        with np.errstate(all="ignore"):
            width = np.median(np.log(upper / np.maximum(lower, 0.0)), axis=0)
        coverage = ((lower <= true_loads) & (true_loads <= upper)).mean(axis=0)
        cell = {"truth": truth, "rows": kind, "specimens": size, "method": method, "series": len(lower)}
        lines.append(pd.DataFrame(cell | {"risk": RISKS, "coverage": coverage, "log_width": width}))
    return pd.concat(lines)


def write_page(table):
    wide = table.pivot(index=["truth", "rows", "specimens", "risk"], columns="method")
    coverage, ratio = wide["coverage"], wide["log_width"]["average"] / wide["log_width"]["weibull"]
    lines = [
        {
            "truth": truth,
            "Weibull, worst": f"{coverage.loc[truth, 'weibull'].min():.0%}",
            "average, worst": f"{coverage.loc[truth, 'average'].min():.1%}",
            "average, mean": f"{coverage.loc[truth, 'average'].mean():.1%}",
            "width over the Weibull's, mean": f"{ratio[truth].mean():.2f}",
            "largest": f"{ratio[truth].max():.2f}",
            "classical average: profile, mean": f"{coverage.loc[truth, 'profile'].mean():.0%}",
            "Wald, mean": f"{coverage.loc[truth, 'wald'].mean():.0%}",
        }
        for truth in TRUTHS
    ]
    replace_block("coverage.md", "averaged", markdown(lines))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=300)
    parser.add_argument("--classical", type=int, default=100, help="of those, how many get classical limits too")
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()
    cells = [(truth, kind, size) for truth in TRUTHS for kind in ROWS for size in (10, 20, 40)]
    tasks = (delayed(measure)(*cell, arguments.series, arguments.classical) for cell in cells)
    results = pd.concat(Parallel(arguments.jobs, verbose=10)(tasks))
    results.to_csv(RESULTS, index=False, float_format="%.4g")
    write_page(results)
