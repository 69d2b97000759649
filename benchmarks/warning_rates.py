"""Measures how often a caution is given: on clean series, and on series with a gross fault.

python benchmarks/warning_rates.py [--series 60] [--seed 2]

Loads are spread evenly from the true 5% to the true 95% load. Each series draws its
own true curve: a Weibull with a shape from 2.5 to 10.
"""

import argparse
import warnings
from collections import Counter

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from pages import markdown, replace_block
from scipy import stats

import bayesrisk as br


def clean(size, rng):
    curve = stats.weibull_min(np.exp(rng.uniform(np.log(2.5), np.log(10))), scale=5)
    loads, thresholds = np.linspace(*curve.ppf([0.05, 0.95]), size), curve.rvs(size, random_state=rng)
    return pd.DataFrame({"load": loads, "threshold": thresholds, "injured": thresholds <= loads})


def yes_no(table):
    return br.read(table[["load", "injured"]], load="load", outcome="injured")


def injuries_exact(table):
    table = table.assign(load=np.minimum(table["load"], table["threshold"]))
    return br.read(table[["load", "injured"]], load="load", event="injured")


def all_exact(table):
    return injuries_exact(table.assign(load=np.inf, injured=True))


def at_three_levels(table):
    """A covariate that moves the thresholds, and leaves their scatter as it is."""
    level = np.arange(len(table)) % 3
    table = pd.DataFrame({"load": table["threshold"] * 2.0**level, "injured": True, "level": level})
    return br.read(table, load="load", event="injured")


def mistyped(table, rng):
    survivor = rng.choice(table.index[~table["injured"]])
    return table.assign(
        **{name: table[name].mask(table.index == survivor, 10 * table[name]) for name in table.columns[:2]}
    )


def two_populations(table, rng, factor):
    return table.assign(threshold=table["threshold"] * np.where(rng.random(len(table)) < 0.5, 1, factor))


SERIES = {
    "clean, yes/no": lambda table, rng: yes_no(table),
    "clean, injuries exact": lambda table, rng: injuries_exact(table),
    "clean, all exact": lambda table, rng: all_exact(table),
    "a survivor's load ten times too high, yes/no": lambda table, rng: yes_no(mistyped(table, rng)),
    "the same, injuries exact": lambda table, rng: injuries_exact(mistyped(table, rng)),
    "outcomes reversed, yes/no": lambda table, rng: yes_no(table.assign(injured=~table["injured"])),
    "exact loads of two populations, a factor 10 apart": lambda table, rng: all_exact(two_populations(table, rng, 10)),
    "the same, a factor 5 apart": lambda table, rng: all_exact(two_populations(table, rng, 5)),
    "clean, all exact, at three levels of a covariate": lambda table, rng: at_three_levels(table),
}


def cautions(kind, size, series, seed):
    """The codes of each series' cautions."""
    warnings.simplefilter("ignore", br.ReliabilityWarning)
    rng, found = np.random.default_rng([seed, list(SERIES).index(kind), size]), []
    for _ in range(series):
        data = SERIES[kind](clean(size, rng), rng)
        # Refits give only notes.
        covariates = "level" if "covariate" in kind else None
        fit = br.fit(data, covariates=covariates, bayes=kind.startswith("clean"), max_refits=0, jobs=1, progress=False)
        found.append({each.code for each in fit.warnings if each.importance == "caution"})
    print(
        kind,
        size,
        np.mean([bool(each) for each in found]),
        Counter(code for each in found for code in each),
        flush=True,
    )
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=60)
    parser.add_argument("--seed", type=int, default=2, help="the warnings were tuned on the series of seed 1")
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()
    cells = [(kind, size) for kind in SERIES for size in (20, 40)]
    tasks = (delayed(cautions)(*cell, arguments.series, arguments.seed) for cell in cells)
    results = dict(zip(cells, Parallel(arguments.jobs)(tasks), strict=True))
    lines = []
    for kind in SERIES:
        shares = {f"{size} specimens": f"{np.mean(list(map(bool, results[kind, size]))):.0%}" for size in (20, 40)}
        counts = Counter(code for size in (20, 40) for each in results[kind, size] for code in each)
        lines.append(
            {"series": kind, **shares, "most often": ", ".join(f"`{code}`" for code, _ in counts.most_common(2))}
        )
    said = f"Each share is of {arguments.series} simulated series."
    replace_block("warnings.md", "rates", f"{markdown(lines)}\n\n{said}")
