"""Measures the limits of the joint models of severity, for three groupings.

python benchmarks/joint_coverage.py [--series 100] [--seed 2]

Each model is fitted to series that it made itself. Loads are spread evenly from the lowest grouping's 5% load to the
highest one's 95% load. A series in which a grade is missing, or that has no MLE, counts like any other. To save
time, the ordinal posterior gets short chains, and the sequential model's steps are integrated in NumPy.
"""

import argparse
import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from pages import DOCS, markdown, replace_block
from scipy import optimize, stats

import bayesrisk as br
from bayesrisk.api.result import subject_of
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.sampling.integration import grid_posterior
from bayesrisk.bayes.sampling.posteriors import sample

RESULTS = DOCS / "data" / "joint-coverage.csv"
RISKS, GRADES, SIZES, DRAWS = np.array([0.05, 0.25, 0.5]), [1, 2, 3], (12, 20, 40), 400
# Weibull curves: the groupings themselves in the ordinal model, and the steps in the sequential one.
CURVES = {
    "ordinal": [stats.weibull_min(4, scale=scale) for scale in (4, 5.2, 6.5)],
    "sequential": [stats.weibull_min(shape, scale=scale) for shape, scale in ((3, 4), (4, 4.8), (6, 6))],
}


def true_risks(model, loads):
    """A row for each grouping."""
    risks = np.array([curve.cdf(loads) for curve in CURVES[model]])
    return risks if model == "ordinal" else np.cumprod(risks, axis=0)


def true_load(model, grouping, risk):
    return optimize.brentq(lambda load: true_risks(model, load)[grouping] - risk, 0.01, 100)


def credible_limits(analysis, rng):
    """The lower and the upper ones, by grouping and risk."""
    model, priors = analysis.model, analysis.priors
    if priors.members and all(len(step.rows) for step in model.members):
        steps = [grid_posterior(step, own) for step, own in priors.with_models(model)]
        theta = np.hstack([rng.choice(step.theta, 4 * DRAWS, p=step.weights) for step in steps])
    else:
        theta = sample(model, priors, DRAWS, 0).draws.theta
    curves = [Draws(model.curve.showing(grouping), theta) for grouping in range(len(GRADES))]
    return np.hstack([each.summary(each.load(np.empty(0), RISKS), 0.95)[1:] for each in curves])


def measure(model, size, series, seed):
    warnings.simplefilter("ignore", br.ReliabilityWarning)
    rng, lines = np.random.default_rng([seed, size, len(model)]), []
    loads = np.linspace(true_load(model, 0, 0.05), true_load(model, -1, 0.95), size)
    truths = [true_load(model, grouping, risk) for grouping in range(len(GRADES)) for risk in RISKS]
    places = pd.DataFrame([(grade, risk) for grade in GRADES for risk in RISKS], columns=["at_least", "risk"])
    options = {"load": "load", "severity": "grade", "at_least": GRADES, "joint": model, "bands": "wald"}
    for _ in range(series):
        table = pd.DataFrame({"load": loads, "grade": (rng.random(size) < true_risks(model, loads)).sum(axis=0)})
        study = br.severities(table, **options, jobs=1, progress=False)
        lower, upper = credible_limits(subject_of(study).lowest, rng)
        found = [places.assign(method="posterior", lower=lower, upper=upper)]
        if subject_of(study).lowest.has_mle:
            found.append(study.load_at(RISKS, bands="wald"))
        for own in found:
            lines.append(own.assign(covers=(own["lower"] <= truths) & (own["upper"] >= truths)))
    cells = pd.concat(lines).groupby(["method", "at_least", "risk"])["covers"].agg(coverage="mean", series="size")
    print(model, size, cells.loc["posterior", "coverage"].round(3).tolist(), flush=True)
    return cells.reset_index().assign(model=model, specimens=size)


def write_page(table):
    lines = []
    for (model, size), own in table.groupby(["model", "specimens"]):
        credible, wald = (own[own["method"] == method] for method in ("posterior", "wald"))
        lines.append(
            {
                "model": model,
                "specimens": size,
                "series": credible["series"].max(),
                "credible, worst": f"{credible['coverage'].min():.1%}",
                "credible, mean": f"{credible['coverage'].mean():.1%}",
                "series with an MLE": wald["series"].max(),
                "Wald, worst": f"{wald['coverage'].min():.0%}",
            }
        )
    replace_block("coverage.md", "joint", markdown(lines))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=100)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()
    tasks = (delayed(measure)(model, size, arguments.series, arguments.seed) for model in CURVES for size in SIZES)
    results = pd.concat(Parallel(arguments.jobs, verbose=10)(tasks))
    results.to_csv(RESULTS, index=False, float_format="%.4g")
    write_page(results)
