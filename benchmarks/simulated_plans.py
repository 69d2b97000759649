"""Runs `simulate` for the classical bands and wrong families of docs/coverage.md, and the tables of planning.md.

python benchmarks/simulated_plans.py [--series 1000] [--part classical|family|example|design]
"""

import argparse
from itertools import product

import numpy as np
import pandas as pd
from pages import markdown, replace_block

import bayesrisk as br

SHAPES, SIZES, SCALE = (1.5, 4, 10), (6, 10, 20, 40), 5.0
# The true risks at the lowest and the highest load, and the share of injuries measured exactly.
DESIGNS = {
    "spanning": (0.05, 0.95, 0.0),
    "low only": (0.01, 0.30, 0.0),
    "narrow": (0.35, 0.65, 0.0),
    "wide": (0.001, 0.999, 0.0),
    "half exact": (0.05, 0.95, 0.5),
}
SEED = 2026


def weibull_range(shape, low, high):
    return tuple(float(SCALE * (-np.log1p(-risk)) ** (1 / shape)) for risk in (low, high))


def classical(series):
    tables = []
    for number, (design, shape) in enumerate(product(DESIGNS, SHAPES)):
        low, high, exact = DESIGNS[design]
        plan = {"loads": weibull_range(shape, low, high), "specimens": SIZES, "exact_share": exact}
        run = br.simulate({"shape": shape, "scale": SCALE}, **plan, bayes=False, series=series, seed=SEED + number)
        tables.append(run.table)
        print(design, shape, flush=True)
    summary = [
        {
            "band": method,
            "risk": f"{risk:.0%}",
            "has an answer": f"{part['answered'].mean():.1%}",
            "mean coverage": f"{part['coverage'].mean():.1%}",
            "worst cell": f"{part['coverage'].min():.1%}",
            "cells under 90%": int((part["coverage"] < 0.9).sum()),
            "mean, no answer as a miss": f"{part['coverage_overall'].mean():.1%}",
        }
        for (method, risk), part in pd.concat(tables).groupby(["method", "risk"])
    ]
    replace_block("coverage.md", "classical", markdown(summary))


def family(series):
    lognormal = {"truth": {"median": 4.5, "sigma": 0.3}, "true_family": "lognormal"}
    cases = {
        "lognormal": lognormal | {"loads": (2.75, 7.37)},
        "Fréchet": {"truth": {"shape": 4, "scale": 4}, "true_family": "frechet", "loads": (3.04, 8.41)},
        "lognormal, all injuries exact": lognormal | {"loads": (20, 21), "exact_share": 1},
    }
    lines = []
    for name, case in cases.items():
        table = br.simulate(**case, family="weibull", specimens=(10, 40), series=series, seed=SEED).table
        for specimens, cell in table.groupby("specimens"):
            bands = {
                method: " / ".join(f"{share:.0%}" for share in part["coverage"])
                for method, part in cell.groupby("method")
            }
            lines.append({"truth": name, "specimens": specimens, **bands})
    replace_block("coverage.md", "family", f"{markdown(lines)}\n\nA cell has {series:,} series.")


def example(series):
    sizes = (10, 20, 40, 80)
    run = br.simulate(
        {"shape": 4, "scale": 5}, loads="2.5..6.5", specimens=sizes, risks=0.25, bands="wald", series=series, seed=1
    )
    lines = [
        {"specimens": t.specimens, "band": t.method, "answered": f"{t.answered:.1%}", "coverage": f"{t.coverage:.1%}"}
        | {"bias": f"{t.bias:+.1%}", "width": f"{t.width:.2f}", "grade": t.grade}
        for t in run.table.itertuples()
    ]
    needed = [run.specimens_needed(0.25, grade) for grade in ("fair", "good")]
    said = "Of these sizes, the credible band is fair from {} specimens, and good from {}.".format(*needed)
    replace_block("planning.md", "example", f"{markdown(lines)}\n\n{said}")


def design(series):
    lines = []
    for name, (loads, where) in product(
        ("fixed", "staircase", "next-load"),
        (((2.5, 6.5), "2.5–6.5, well placed"), ((2, 14), "2–14, too high")),
    ):
        run = br.simulate(
            {"shape": 4, "scale": SCALE}, loads=loads, design=name, specimens=(10, 20), bands=[], risks=0.25,
            series=series, seed=SEED,
        )  # fmt: skip
        cells = {f"{t.specimens} specimens": f"{t.width:.2f} ({t.coverage:.0%})" for t in run.table.itertuples()}
        lines.append({"range": where, "design": name, **cells})
    table = markdown(sorted(lines, key=lambda line: line["range"]))
    replace_block("planning.md", "designs", f"{table}\n\nA cell has {series:,} series.")


if __name__ == "__main__":
    parts = {"classical": classical, "family": family, "example": example, "design": design}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=1000)
    parser.add_argument("--part", choices=parts, action="append")
    arguments = parser.parse_args()
    for name in arguments.part or parts:
        parts[name](arguments.series)
