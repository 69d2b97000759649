"""Measures how often 95% limits hold the truth, and writes the tables of docs/coverage.md and planning.md.

python benchmarks/coverage_study.py [--series 1000] [--part target|hard|covariate|example|design]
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
# The priors' constants were chosen on series from seed 1; these are other series.
SEED = 2026


def weibull_range(shape, low, high):
    return tuple(float(SCALE * (-np.log1p(-risk)) ** (1 / shape)) for risk in (low, high))


def cell_lines(table, keys):
    """A line for each cell; a method's three figures are for 5%, 25% and 50% risk."""

    def triple(values, digits):
        return " / ".join("∞" if np.isinf(v) else "–" if np.isnan(v) else f"{v:.{digits}f}" for v in values)

    for key, cell in table.groupby(keys, sort=False):
        by = dict(iter(cell.groupby("method")))
        line = dict(zip(keys, key, strict=True)) | {"no MLE %": f"{100 * (1 - by['wald']['answered'].iloc[0]):.0f}"}
        for method in ("posterior", "wald", "profile"):
            line[f"{method} %"] = triple(100 * by[method]["coverage"], 1 if method == "posterior" else 0)
            line[f"{method} width"] = triple(by[method]["width"], 1)
        yield line


def target(series):
    tables = []
    for number, (design, shape) in enumerate(product(DESIGNS, SHAPES)):
        low, high, exact = DESIGNS[design]
        truth, loads = {"shape": shape, "scale": SCALE}, weibull_range(shape, low, high)
        run = br.simulate(truth, loads=loads, specimens=SIZES, exact_share=exact, series=series, seed=SEED + number)
        tables.append(run.table.assign(design=design, shape=f"{shape:g}"))
        print(design, shape, flush=True)
    table = pd.concat(tables, ignore_index=True)
    summary = [
        {
            "band": method,
            "risk": f"{risk:.0%}",
            "has an answer": f"{part['answered'].mean():.1%}",
            "mean coverage": f"{part['coverage'].mean():.1%}",
            "worst cell": f"{part['coverage'].min():.1%}",
            "cells under 90%": int((part["coverage"] < 0.9).sum()),
            "mean, no answer as a miss": f"{part['coverage_overall'].mean():.1%}",
            "median width": f"{part['width'].median():.2f}",
        }
        for (method, risk), part in table.groupby(["method", "risk"])
    ]
    worst = table[table["method"] == "posterior"].nsmallest(3, "coverage")
    said = "; ".join(
        f"{w.coverage:.1%} ({w.design}, shape {w.shape}, {w.specimens} specimens, {w.risk:.0%} load)"
        for w in worst.itertuples()
    )
    replace_block("coverage.md", "summary", f"{markdown(summary)}\n\nThe posterior's three worst cells: {said}.")
    replace_block("coverage.md", "target", markdown(cell_lines(table, ["design", "shape", "specimens"])))


def hard(series):
    weibull = {"shape": 4, "scale": SCALE}
    cases = {
        "truth lognormal": {
            "truth": {"median": 4.5, "sigma": 0.3},
            "true_family": "lognormal",
            "loads": (2.75, 7.37),
        },
        "truth Fréchet": {"truth": {"shape": 4, "scale": 4}, "true_family": "frechet", "loads": (3.04, 8.41)},
        "truth lognormal, all injuries exact": {
            "truth": {"median": 4.5, "sigma": 0.3},
            "true_family": "lognormal",
            "loads": (20, 21),
            "exact_share": 1,
        },
        "far below, 0.01–1% risk": {"truth": weibull, "loads": weibull_range(4, 1e-4, 0.01)},
        "far below and narrow, 0.5–1% risk": {"truth": weibull, "loads": weibull_range(4, 0.005, 0.01)},
        "very narrow, 47–53% risk": {"truth": weibull, "loads": weibull_range(4, 0.47, 0.53)},
    }
    tables = [
        br.simulate(**case, family="weibull", specimens=(10, 40), series=series, seed=SEED).table.assign(case=name)
        for name, case in cases.items()
    ]
    replace_block("coverage.md", "hard", markdown(cell_lines(pd.concat(tables), ["case", "specimens"])))


def covariate(series):
    """Ages from 25 to 85, unrelated to the load; the threshold falls by 1% a year. Loads are at age 45.

    These posteriors are sampled, which is slow, so a cell has half as many series.
    """
    tables = []
    for size in (10, 20):
        ages = np.random.default_rng(SEED).permutation(np.linspace(25, 85, size))
        design = pd.DataFrame(
            {"load": np.linspace(*weibull_range(4, 0.05, 0.95), size), "age": ages, "y": np.arange(size) % 2}
        )
        truth = {"shape": 4, "intercept": np.log(SCALE) + 0.55, "coef[age]": -0.01}
        data = br.read(design, load="load", outcome="y")
        known = br.fit(data, covariates="age", at={"age": 45}, fix=truth, bayes=False)
        tables.append(
            br.simulate(from_=known, fix={}, series=series // 2, seed=SEED).table.assign(case="age as a covariate")
        )
    replace_block("coverage.md", "covariate", markdown(cell_lines(pd.concat(tables), ["case", "specimens"])))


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
            {"shape": 4, "scale": SCALE}, loads=loads, design=name, specimens=(10, 20, 40), bands=[], risks=0.25,
            series=series, seed=SEED,
        )  # fmt: skip
        cells = {f"{t.specimens} specimens": f"{t.width:.2f} ({t.coverage:.0%})" for t in run.table.itertuples()}
        lines.append({"range": where, "design": name, **cells})
    replace_block("planning.md", "designs", markdown(sorted(lines, key=lambda line: line["range"])))


if __name__ == "__main__":
    parts = {"target": target, "hard": hard, "covariate": covariate, "example": example, "design": design}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=1000)
    parser.add_argument("--part", choices=parts, action="append")
    arguments = parser.parse_args()
    for name in arguments.part or parts:
        parts[name](arguments.series)
