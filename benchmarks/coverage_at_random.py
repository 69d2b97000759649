"""Measures the credible limits' coverage on designs drawn at random, which nobody chose or tuned on.

python benchmarks/coverage_at_random.py [--each 25] [--series 600] [--seed 4] [--jobs N]

After a change of the priors that these results prompted, take a new seed.
"""

import argparse

import numpy as np
import pandas as pd
from coverage_cells import LIFE_RISKS, Cell
from coverage_designs import LifeTest, Planned, Staircase, Truth
from coverage_study import measure
from joblib import Parallel, delayed
from pages import DOCS, markdown, replace_block


def log_uniform(rng, low, high):
    return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.2g}")


def specimens(rng, fewest=6):
    return round(log_uniform(rng, fewest, 50))


def truth_for(rng, steepest=80):
    family = str(rng.choice(["weibull", "weibull", "lognormal"]))
    return Truth(family, log_uniform(rng, 0.1, 1000), round(1 / log_uniform(rng, 0.8, steepest), 4))


def planned(rng):
    low = log_uniform(rng, 0.002, 0.6)
    high = round(rng.uniform(low + 0.3, 0.999), 3)
    spacing = str(rng.choice(["even", "geometric", "random"]))
    return Planned(low, high, specimens(rng), spacing, exact_share=float(rng.choice([0, 0, 0.3, 1])))


def on_levels(rng):
    levels = int(rng.integers(2, 7))
    low, high = log_uniform(rng, 0.02, 0.3), 1 - log_uniform(rng, 0.02, 0.3)
    return Planned(low, high, levels * int(rng.integers(3, 8)), levels=levels, scatter=float(rng.choice([0, 0.1])))


def with_far_loads(rng):
    controls = (log_uniform(rng, 0.01, 0.3), round(log_uniform(rng, 1, 30)))
    proofs = (log_uniform(rng, 3, 30), round(log_uniform(rng, 1, 10)))
    extra = [(controls,), (proofs,), (controls, proofs)][rng.integers(3)]
    return Planned(log_uniform(rng, 0.02, 0.2), 1 - log_uniform(rng, 0.02, 0.2), specimens(rng, 10), extra=extra)


def staircase(rng):
    return Staircase(log_uniform(rng, 0.3, 2), round(rng.uniform(-1, 2.5), 1), specimens(rng, 10))


def life_test(rng):
    units = round(log_uniform(rng, 20, 2000))
    ending = str(rng.choice(["one end", "many ends", "at a failure", "inspections", "one look"]))
    return LifeTest(units, int(rng.integers(2, 11)), ending)


KINDS = {
    "planned loads": planned,
    "2 to 6 levels": on_levels,
    "control and proof loads": with_far_loads,
    "staircases": staircase,
    "life tests": life_test,
}


def random_cells(each, seed):
    rng = np.random.default_rng(seed)
    for kind, design_for in KINDS.items():
        for _ in range(each):
            design, is_life = design_for(rng), design_for is life_test
            truth = truth_for(rng, 8 if is_life else 80)
            yield Cell(kind, f"{truth}, {design}", truth, design, **({"risks": LIFE_RISKS} if is_life else {}))


def summary(kind, part):
    worst = part.groupby("cell")["coverage"].min()
    return {
        "kind": kind,
        "cells": len(worst),
        "mean": f"{part['coverage'].mean():.1%}",
        "worst": f"{worst.min():.1%}",
        "cells under 90%": int((worst < 0.9).sum()),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--each", type=int, default=25, help="designs of each kind")
    parser.add_argument("--series", type=int, default=600)
    parser.add_argument("--seed", type=int, default=4, help="seeds 1 to 3 prompted changes of the priors")
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()
    tasks = (delayed(measure)(cell, arguments.series, 0) for cell in random_cells(arguments.each, arguments.seed))
    table = pd.concat(Parallel(arguments.jobs)(tasks))
    columns = ["kind", "cell", "risk", "series", "coverage", "width", "warned"]
    table[columns].to_csv(DOCS / "data" / "random-coverage.csv", index=False, float_format="%.4g")
    lines = [summary(kind, part) for kind, part in table.groupby("kind", sort=False)]
    replace_block("coverage.md", "random", f"{markdown(lines)}\n\nA cell has {arguments.series} series.")
