"""Measures how often the default 95% credible limits hold the truth, on designs drawn at random.

python benchmarks/coverage_study.py [--each 20] [--series 300] [--each-sampled 10] [--sampled 120] [--seed 5] [--jobs N]

It rewrites docs/data/coverage.csv and the tables of docs/coverage.md. To be quick, the series skip the reading of a
table, and go straight to the package's model and priors. After a change that these results prompted, take a new seed.
"""

import argparse
import zlib

import numpy as np
import pandas as pd
from coverage_cells import APART, cells_beyond_defaults, random_cells
from joblib import Parallel, delayed
from pages import DOCS, markdown, replace_block

from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.priors.defaults import default_priors
from bayesrisk.bayes.priors.steepness import why_steepness_is_unknown
from bayesrisk.bayes.sampling.integration import grid_posterior, suits_grid
from bayesrisk.model.predictors import Columns
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Specification, model_of

RESULTS = DOCS / "data" / "coverage.csv"


def model_for(cell, table):
    size = len(table["lower"])
    x = np.column_stack([np.empty((size, 0)), *(table[name] for name in cell.at)])
    rows = Rows(lower=table["lower"], upper=table["upper"], weight=np.ones(size), x=x, group=table.get("donor"))
    return model_of(Specification(cell.family), rows, Columns(tuple(cell.at)))[0]


def posterior_of(model, priors, seed):
    """By the grid, or by one short run of NUTS: an error of a few per cent of the width hardly moves a coverage."""
    if suits_grid(model, priors):
        return grid_posterior(model, priors)
    from bayesrisk.bayes.sampling.sampler import Sampler

    sampler = Sampler.of(model, priors, model.rows.groups)
    density = sampler.compiled.posterior(sampler.centre, sampler.root)
    settings = {"tune": 150, "chains": 1, "seed": seed, "target_accept": 0.9, "maxdepth": 6, "progress_bar": False}
    chains = density.sample(
        lambda chain: np.random.default_rng(chain).uniform(-0.3, 0.3, density.size), 600, **settings
    )
    found = sampler.compiled.split(density.at(chains.positions[0]).records)
    return Draws.of(model.curve, found.natural, found.groups)


def run_series(cell, count):
    """The limits, as (series; estimate, lower and upper; risk), and whether each series got `steepness-unknown`."""
    rng, known, results = np.random.default_rng(zlib.crc32(cell.name.encode())), {}, []
    for number in range(count):
        model = model_for(cell, cell.table(rng))
        rows = model.rows
        key = b"".join(values.tobytes() for values in (rows.lower, rows.upper, rows.weight, rows.x))
        if key not in known or rows.groups:  # small yes/no tables come up again and again
            draws = posterior_of(model, default_priors(model), number)
            x = model.curve.columns.standardise(np.array(list(cell.at.values())))
            warns = why_steepness_is_unknown(model) is not None
            known[key] = draws.summary(draws.load(x, np.array(cell.risks)), 0.95), warns
        results.append(known[key])
    return np.array([limits for limits, _ in results]), np.array([warns for _, warns in results])


def measure(cell, series):
    """A line for each risk. A miss is unsafe if the whole band lies above the true load."""
    limits, warns = run_series(cell, series)
    estimate, lower, upper = np.moveaxis(limits, 1, 0)
    holds = (lower <= cell.true_loads) & (cell.true_loads <= upper)
    with np.errstate(all="ignore"):
        width = np.median((upper - lower) / np.abs(estimate), axis=0)
    columns = {"risk": cell.risks, "series": series, "coverage": holds.mean(axis=0), "width": width}
    columns |= {"unsafe": (lower > cell.true_loads).mean(axis=0), "warned": warns.mean()}
    columns |= {"held_or_warned": (holds | warns[:, None]).mean(axis=0)}
    return pd.DataFrame({"kind": cell.kind, "cell": cell.name, **columns})


def summary(kind, part):
    worst = part.groupby("cell")["coverage"].min()
    return {
        "kind": kind,
        "designs": len(worst),
        "mean": f"{part.groupby('cell')['coverage'].mean().mean():.1%}",
        "worst": f"{worst.min():.0%}",
        "under 85%": int((worst < 0.85).sum()),
        "unsafe misses, mean": f"{part.groupby('cell')['unsafe'].mean().mean():.1%}",
        "most": f"{part['unsafe'].max():.0%}",
        "asked for a shape": f"{part.groupby('cell')['warned'].mean().mean():.0%}",
    }


def write_page(table):
    ordinary, apart = table[table["kind"] != APART], table[table["kind"] == APART]
    kinds = [*(summary(*each) for each in ordinary.groupby("kind", sort=False)), summary("all", ordinary)]
    fewest, most = ordinary["series"].min(), ordinary["series"].max()
    said = f"A design has {most} series, or {fewest} with covariates or donors."
    replace_block("coverage.md", "kinds", f"{markdown(kinds)}\n\n{said}")
    lines = [
        {
            "design": name,
            "worst coverage": f"{part['coverage'].min():.0%}",
            "asked for a shape": f"{part['warned'].mean():.0%}",
            "held or asked": f"{part['held_or_warned'].min():.0%}",
        }
        for name, part in apart.groupby("cell", sort=False)
    ]
    replace_block("coverage.md", "apart", markdown(lines))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--each", type=int, default=20, help="designs of each kind that is integrated")
    parser.add_argument("--series", type=int, default=300, help="for each of those")
    parser.add_argument("--each-sampled", type=int, default=10, help="designs of each kind that is sampled")
    parser.add_argument("--sampled", type=int, default=120, help="series for each of those")
    parser.add_argument("--seed", type=int, default=5)
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()
    cells = [*random_cells(arguments.each, arguments.each_sampled, arguments.seed), *cells_beyond_defaults()]
    tasks = (delayed(measure)(cell, arguments.sampled if cell.at or cell.group else arguments.series) for cell in cells)
    results = []
    for found in Parallel(arguments.jobs, return_as="generator")(tasks):
        print(found["kind"].iloc[0], found["cell"].iloc[0], *found["coverage"].round(3), sep="  ", flush=True)
        results.append(found)
    pd.concat(results).to_csv(RESULTS, index=False, float_format="%.4g")
    write_page(pd.concat(results))
