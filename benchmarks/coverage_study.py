"""Measures how often the default 95% credible limits hold the truth, by kind of design.

python benchmarks/coverage_study.py [--series 1000] [--sampled 300] [--only REGEX] [--jobs N]

Each cell's result replaces its lines in docs/data/coverage.csv, and the tables of docs/coverage.md follow from that
file. To be quick, the series skip the reading of a table, and go straight to the package's model and priors.
"""

import argparse
import re
import zlib

import numpy as np
import pandas as pd
from bayesrisk.bayes.priors.expectation import Expectation
from coverage_cells import APART, CELLS, STEERED_CELLS, SteeredCell
from joblib import Parallel, delayed
from pages import DOCS, markdown, replace_block

import bayesrisk as br
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.priors.defaults import default_priors
from bayesrisk.bayes.sampling.grid import grid_posterior, suits_grid
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Specification, model_of

RESULTS = DOCS / "data" / "coverage.csv"
# The priors' constants were chosen on other series.
SEED = 20261220


def model_for(cell, table):
    size = len(table["lower"])
    x = np.column_stack([np.empty((size, 0)), *(table[name] for name in cell.at)])
    rows = Rows(lower=table["lower"], upper=table["upper"], weight=np.ones(size), x=x, group=table.get("donor"))
    return model_of(Specification(cell.family), rows, tuple(cell.at))[0]


def posterior_of(model, priors, seed):
    """By the grid, or by one short run of NUTS: an error of a few per cent of the width hardly moves a coverage."""
    if suits_grid(model, priors):
        return grid_posterior(model, priors)
    from bayesrisk.bayes.sampling.sampler import Sampler

    sampler = Sampler.of(model, priors, model.rows.groups)
    density = sampler.compiled.posterior(sampler.centre, sampler.root)
    settings = {"tune": 150, "chains": 1, "seed": seed, "target_accept": 0.9, "maxdepth": 6, "progress_bar": False}
    chains = density.sample(lambda _: np.zeros(density.size), 600, **settings)
    found = sampler.compiled.split(density.at(chains.positions[0]).records)
    return Draws.of(model.curve, found.natural, found.groups)


def run_series(cell, count):
    """The limits, as (series; estimate, lower and upper; risk), and whether each series got `steepness-unknown`."""
    rng, known, results = np.random.default_rng([SEED, zlib.crc32(f"{cell.kind}{cell.name}".encode())]), {}, []
    for number in range(count):
        model = model_for(cell, cell.table(rng))
        rows = model.rows
        key = b"".join(values.tobytes() for values in (rows.lower, rows.upper, rows.weight, rows.x))
        if key not in known or rows.groups:  # small yes/no tables come up again and again
            draws = posterior_of(model, default_priors(model), number)
            x = model.curve.standardise(np.array(list(cell.at.values())))
            warns = Expectation.of(model, model.curve.axis).why_steepness_is_unknown is not None
            known[key] = draws.summary(draws.load(x, np.array(cell.risks)), 0.95), warns
        results.append(known[key])
    return np.array([limits for limits, _ in results]), np.array([warns for _, warns in results])


def measure(cell, series, sampled):
    """A line for each risk."""
    if isinstance(cell, SteeredCell):
        table = br.simulate(**cell.arguments, bands=[], series=sampled, seed=SEED, jobs=1).table
        return table[["risk", "series", "coverage", "width"]].assign(kind=cell.kind, cell=cell.name)
    limits, warns = run_series(cell, sampled if cell.covariates or cell.group else series)
    estimate, lower, upper = np.moveaxis(limits, 1, 0)
    holds = (lower <= cell.true_loads) & (cell.true_loads <= upper)
    with np.errstate(all="ignore"):
        width = np.median((upper - lower) / np.abs(estimate), axis=0)
    columns = {"risk": cell.risks, "series": len(limits), "coverage": holds.mean(axis=0), "width": width}
    columns |= {"warned": warns.mean(), "held_or_warned": (holds | warns[:, None]).mean(axis=0)}
    return pd.DataFrame({"kind": cell.kind, "cell": cell.name, **columns})


def store(lines):
    """In the order of the cells."""
    order = {(cell.kind, cell.name): at for at, cell in enumerate([*CELLS, *STEERED_CELLS])}
    table = pd.concat([*([pd.read_csv(RESULTS)] if RESULTS.exists() else []), lines])
    table = table.drop_duplicates(["kind", "cell", "risk"], keep="last")
    table["order"] = [order.get(key) for key in zip(table["kind"], table["cell"], strict=True)]
    table = table.dropna(subset="order").sort_values(["order", "risk"])
    columns = ["kind", "cell", "risk", "series", "coverage", "width", "warned", "held_or_warned"]
    table.reindex(columns=columns).to_csv(RESULTS, index=False, float_format="%.4g")


def write_page():
    table = pd.read_csv(RESULTS)
    ordinary, apart = table[table["kind"] != APART], table[table["kind"] == APART]
    kinds = [
        {
            "kind": kind,
            "cells": part["cell"].nunique(),
            "series a cell": f"{part['series'].min():,}",
            "mean": f"{part['coverage'].mean():.1%}",
            "worst": f"{part['coverage'].min():.1%}",
            "asked for a shape": "–" if part["warned"].isna().all() else f"{part['warned'].mean():.0%}",
        }
        for kind, part in ordinary.groupby("kind", sort=False)
    ]
    replace_block("coverage.md", "kinds", markdown(kinds))
    worst = ordinary.loc[ordinary.groupby(["kind", "cell"], sort=False)["coverage"].idxmin()]
    misses = [
        {"kind": line.kind, "cell": line.cell, "load at": f"{line.risk:.0%}", "coverage": f"{line.coverage:.1%}"}
        for line in worst[worst["coverage"] < 0.9].itertuples()
    ]
    said = f"{len(misses)} of the {len(worst)} cells are under 90% at some risk."
    replace_block("coverage.md", "misses", f"{said}\n\n{markdown(misses)}" if misses else said)
    lines = [
        {
            "cell": name,
            "worst coverage": f"{part['coverage'].min():.0%}",
            "asked for a shape": f"{part['warned'].mean():.0%}",
            "held or asked": f"{part['held_or_warned'].min():.0%}",
        }
        for name, part in apart.groupby("cell", sort=False)
    ]
    replace_block("coverage.md", "apart", markdown(lines))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=1000, help="for a cell that is integrated")
    parser.add_argument("--sampled", type=int, default=300, help="for one that is sampled or steered")
    parser.add_argument("--only", default="", help='a pattern for "kind: cell"')
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()
    cells = [cell for cell in [*CELLS, *STEERED_CELLS] if re.search(arguments.only, f"{cell.kind}: {cell.name}")]
    tasks = (delayed(measure)(cell, arguments.series, arguments.sampled) for cell in cells)
    for found in Parallel(arguments.jobs, return_as="generator_unordered")(tasks):
        print(found["kind"].iloc[0], found["cell"].iloc[0], *found["coverage"].round(3), sep="  ", flush=True)
        store(found)
    write_page()
