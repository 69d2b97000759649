"""Measures how often `conditions-pooled` is given: on clean tables, and on tables with a condition that matters.

python benchmarks/pooled_conditions.py [--tables 1000] [--seed 1]

Every table is simulated, with 6 to 50 specimens (or rows of them) and a Weibull curve of shape 1 to 10. It has five
unused columns that are drawn without regard to the thresholds. In the second half of the study, one of them has two
values, and the thresholds at these differ by three standard deviations of their logarithm.
"""

import argparse
from collections.abc import Callable

import numpy as np
import pandas as pd
from pages import markdown, replace_block

import bayesrisk as br


def unused_columns(size, rng):
    return {
        "rig": rng.permutation(np.arange(size) % 2).astype(str).astype(object) + "a",
        "supplier": rng.choice(list("ABCD"), size),
        "temperature": rng.choice([20, 40, 60], size),
        "mass": rng.normal(75, 12, size).round(1),
        "storage": rng.lognormal(3, 1, size).round(1),
    }


def yes_no(thresholds, quantile, rng):
    loads = quantile(np.linspace(0.05, 0.95, len(thresholds)))
    return {"load": loads, "y": thresholds <= loads}, {"load": "load", "outcome": "y"}


def groups(thresholds, quantile, rng):
    """Each row is ten specimens, at one of five doses."""
    doses = quantile(np.resize([0.1, 0.3, 0.5, 0.7, 0.9], len(thresholds)))
    dead = (thresholds <= doses[:, None]).sum(axis=1)
    return {"dose": doses, "dead": dead, "n": 10}, {"load": "dose", "injured": "dead", "total": "n"}


def exact(thresholds, quantile, rng):
    return {"strength": thresholds}, {"load": "strength"}


def stopped(share):
    def design(thresholds, quantile, rng):
        end = quantile(share)
        return {"hours": np.minimum(thresholds, end), "failed": thresholds <= end}, {"load": "hours", "event": "failed"}

    return design


def inspected(thresholds, quantile, rng):
    edges = np.array([0, *quantile(np.array([0.1, 0.3, 0.5, 0.8])), np.inf])
    place = np.searchsorted(edges, thresholds)
    return {"lower": edges[place - 1], "upper": edges[place]}, {"lower": "lower", "upper": "upper"}


DESIGNS: dict[str, Callable] = {
    "yes/no": yes_no,
    "groups of ten": groups,
    "all exact": exact,
    "stopped at 70% failed": stopped(0.7),
    "stopped at 20% failed": stopped(0.2),
    "inspected": inspected,
    "all exact, three from each donor, with `--group`": exact,
}


def is_cautioned(name, size, effect, rng):
    shape = np.exp(rng.uniform(0, np.log(10)))
    spread = np.pi / np.sqrt(6) / shape
    has_donors = "donor" in name
    unit = np.arange(size) // 3 if has_donors else np.arange(size)
    columns = {key: values[unit] for key, values in unused_columns(unit.max() + 1, rng).items()}
    shift = effect * spread * np.where(columns["rig"] == "0a", 0.5, -0.5)
    if has_donors:
        columns["donor"] = unit
        shift = np.sqrt(2) * shift + spread * rng.normal(size=unit.max() + 1)[unit]
    if DESIGNS[name] is groups:
        thresholds = rng.weibull(shape, (size, 10)) * np.exp(shift)[:, None]
    else:
        thresholds = rng.weibull(shape, size) * np.exp(shift)
    tests, reading = DESIGNS[name](thresholds, lambda risk: (-np.log1p(-risk)) ** (1 / shape), rng)
    data = br.read(pd.DataFrame(tests | columns), **reading)
    fit = br.fit(data, group="donor" if has_donors else None, bayes=False, bands="wald", max_refits=0)
    return any(each.code == "conditions-pooled" for each in fit.warnings)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    rng, lines = np.random.default_rng(options.seed), []
    for name in DESIGNS:
        line = {"tests": name}
        for title, sizes, effect, tables in (
            ("clean, 6 to 15", (6, 15), 0, options.tables),
            ("clean, 16 to 50", (16, 50), 0, options.tables),
            ("a real effect, 6 to 15", (6, 15), 3, options.tables // 5),
            ("a real effect, 16 to 50", (16, 50), 3, options.tables // 5),
        ):
            found = [is_cautioned(name, rng.integers(*sizes, endpoint=True), effect, rng) for _ in range(tables)]
            line[title] = f"{np.mean(found):.0%}" if effect else f"{np.mean(found):.1%}"
        lines.append(line)
    sizes = f"Each share is of {options.tables:,} clean tables, or of {options.tables // 5:,} with an effect."
    replace_block("tables.md", "conditions", f"{markdown(lines)}\n\n{sizes}")


if __name__ == "__main__":
    main()
