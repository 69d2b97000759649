"""Measures how often `rank` names a winner that is not better than the other loads, and how often the right one.

python benchmarks/false_winners.py [--series 200] [--seed 2]

The injury follows a hidden load. Each candidate is that load with a lognormal error of its own.
"""

import argparse
import warnings

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from pages import markdown, replace_block
from scipy import stats

import bayesrisk as br

TRUTH = stats.weibull_min(5, scale=5)
SIZES = (12, 20, 40)
# The standard deviations of the candidates' errors, and whether the load at an injury is measured.
CASES = {
    "two equal loads, alike": ([0.07, 0.07], False),
    "two equal loads, unlike": ([0.25, 0.25], False),
    "four equal loads": ([0.15] * 4, False),
    "two equal loads, injuries exact": ([0.15, 0.15], True),
    "one true load, and a poor one": ([0.0, 0.5], False),
}


def winners(errors, is_exact, size, series, seed):
    """The shares of series with a wrong winner, and with the right one."""
    warnings.simplefilter("ignore", br.ReliabilityWarning)
    rng, found = np.random.default_rng([seed, size, len(errors), round(100 * errors[0])]), []
    names = [f"load{at}" for at in range(len(errors))]
    while len(found) < series:
        loads, thresholds = np.linspace(*TRUTH.ppf([0.03, 0.97]), size), TRUTH.rvs(size, random_state=rng)
        injured = thresholds <= loads
        if injured.all() or not injured.any():
            continue
        hidden = np.minimum(loads, thresholds) if is_exact else loads
        table = pd.DataFrame(hidden[:, None] * rng.lognormal(0, errors, (size, len(errors))), columns=names)
        outcome = {"event" if is_exact else "outcome": "injured"}
        found.append(
            br.rank(table.assign(injured=injured), names, bayes=False, jobs=1, progress=False, **outcome).winner
        )
    right = names[0] if errors[0] < errors[1] else None
    return np.mean([each not in (None, right) for each in found]), np.mean([each == right for each in found])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=200)
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()
    cells = [(name, size) for name in CASES for size in SIZES]
    tasks = (delayed(winners)(*CASES[name], size, arguments.series, arguments.seed) for name, size in cells)
    results = dict(zip(cells, Parallel(arguments.jobs, verbose=10)(tasks), strict=True))
    lines = []
    for name, (errors, _) in CASES.items():
        for side, what in enumerate(["a wrong winner", "the right winner"][: 1 + (errors[0] < errors[1])]):
            shares = {f"{size} specimens": f"{results[name, size][side]:.1%}" for size in SIZES}
            lines.append({"candidates": name, "named": what, **shares})
    said = f"Each share is of {arguments.series} simulated series."
    replace_block("studies.md", "winners", f"{markdown(lines)}\n\n{said}")
