"""Counts the random small tables that fail the sampler's checks, and writes the table of docs/sampling.md.

python benchmarks/sampler_sweep.py [--each 10] [--seed 2]
"""

import argparse
import warnings

import pandas as pd
from pages import markdown, replace_block
from random_tables import MODELS, random_case

import bayesrisk as br


def outcome(case):
    posterior = br.fit(case.data(), **case.options, progress=False).posterior
    flags = " ".join(f"{name} {value}" for name, value in case.options.items())
    print(
        case.number,
        flags,
        case.about,
        posterior.sampler,
        posterior.target_accept,
        posterior.passed,
        posterior.monte_carlo.error,
        flush=True,
    )
    return {
        "method": posterior.monte_carlo.method,
        "passed": posterior.passed,
        "ensemble": posterior.sampler == "ensemble",
        "error": posterior.monte_carlo.error,
    }


def summary(name, table):
    return {
        "limits by": name,
        "tables": len(table),
        "needed the ensemble": int(table["ensemble"].sum()),
        "failed": f"{(~table['passed']).sum()} ({(~table['passed']).mean():.1%})",
        "median error": f"{table['error'].median():.1%}",
        "error under 2%": f"{(table['error'] < 0.02).mean():.0%}",
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--each", type=int, default=10, help="tables for each family and set of options")
    parser.add_argument("--seed", type=int, default=2, help="the sampler was tuned on the tables of seed 1")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", br.ReliabilityWarning)
    found = pd.DataFrame(outcome(random_case(arguments.seed, at)) for at in range(arguments.each * len(MODELS)))
    lines = [*(summary(method, part) for method, part in found.groupby("method")), summary("all", found)]
    said = f"There are {arguments.each} tables for each of {len(MODELS)} combinations of a family and options."
    replace_block("sampling.md", "sweep", f"{markdown(lines)}\n\n{said}")
