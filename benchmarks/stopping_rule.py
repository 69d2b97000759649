"""Runs test series until `--target-width` says to stop, for docs/planning.md.

After a few tests at planned loads, each test is where `--next-load` advises, and the table is fitted anew under its own
default prior. The posterior is integrated on the grid. It measures the coverage at the stop, and holds the number of
tests that was foretold after the planned ones against the number that it took.

python benchmarks/stopping_rule.py [--series 100] [--foretold 25]
"""

import argparse
from types import SimpleNamespace

import numpy as np
import pandas as pd
from pages import markdown, replace_block

import bayesrisk as br
from bayesrisk.analysis.next_load import next_load
from bayesrisk.api.result import subject_of
from bayesrisk.bayes.sampling.integration import grid_posterior
from bayesrisk.planning.programme import RunningSeries

SCALE, PLANNED, MOST_TESTS, SEED = 5.0, 8, 200, 2029
# The true Weibull shape, the range of the planned loads, the risk that is aimed at, and the target width.
CASES = [
    (4, (2.5, 6.5), 0.25, 0.5),
    (4, (2.0, 14.0), 0.5, 0.4),
    (8, (3.5, 5.5), 0.1, 0.35),
    (2, (1.0, 4.0), 0.5, 0.8),
]
NO_COVARIATES = np.empty(0)


def fitted(loads, thresholds, points=1600):
    """The analysis that `fit` makes, with the grid in place of PyMC."""
    table = pd.DataFrame({"load": loads, "injured": (thresholds[: len(loads)] <= loads).astype(int)})
    analysis = subject_of(br.fit(br.read(table, load="load", outcome="injured"), jobs=1))
    vars(analysis)["posterior"] = SimpleNamespace(curves=grid_posterior(analysis.model, analysis.priors, points))
    return analysis


def one_series(case, is_foretold, rng):
    shape, planned, risk, target = case
    thresholds, loads = SCALE * rng.weibull(shape, PLANNED + MOST_TESTS), np.linspace(*planned, PLANNED)
    foretold = np.full(3, np.nan)
    if is_foretold:
        foretold = RunningSeries(fitted(loads, thresholds, 8000), risk, NO_COVARIATES, target).needed
    while True:
        analysis = fitted(loads, thresholds)
        series = RunningSeries(analysis, risk, NO_COVARIATES, target)
        if series.is_narrow_enough or len(loads) == len(thresholds):
            break
        loads = np.append(loads, next_load(analysis, risk, NO_COVARIATES, None)["load"])
    _, lower, upper = series.limits
    truth = SCALE * (-np.log1p(-risk)) ** (1 / shape)
    found = {"taken": len(loads) - PLANNED, "held": lower <= truth <= upper, "too high": truth < lower}
    return found | dict(zip(("foretold", "fewest", "most"), foretold, strict=True))


def summary(name, runs):
    told = runs[runs["foretold"].notna()]
    within = (told["fewest"] <= told["taken"]) & (told["taken"] <= told["most"])
    return {
        "shape, planned loads, risk, target": name,
        "coverage at the stop": f"{runs['held'].mean():.1%}",
        "band too high": f"{runs['too high'].mean():.1%}",
        "tests foretold": f"{told['foretold'].median():.0f}",
        "tests taken": f"{told['taken'].median():.0f}",
        "within the 80% range": f"{within.mean():.0%}",
    }


def main(series, foretold):
    tables = {}
    for place, case in enumerate(CASES):
        shape, (low, high), risk, target = case
        runs = [one_series(case, at < foretold, np.random.default_rng([SEED, place, at])) for at in range(series)]
        tables[f"{shape}, {low:g}–{high:g}, {risk:.0%}, {target}"] = pd.DataFrame(runs)
        print(summary(case, pd.DataFrame(runs)), flush=True)
    tables["all"] = pd.concat(tables.values())
    sizes = f"A case has {series} series. The last three columns are of its first {foretold}; numbers are medians."
    replace_block("planning.md", "stopping", f"{markdown(summary(*each) for each in tables.items())}\n\n{sizes}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=100)
    parser.add_argument("--foretold", type=int, default=25)
    main(**vars(parser.parse_args()))
