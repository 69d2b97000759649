"""Measures how often the default 95% credible limits hold the truth, for each further term at two small sizes.

python benchmarks/term_coverage.py [--series 200] [--seed 1] [--jobs N]

It rewrites a table of docs/coverage.md. Every series has its own true curve, a Weibull or a lognormal one with a shape
from 1 to 10, and its own design.
"""

import argparse
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from coverage_designs import Truth, recorded
from coverage_study import posterior_of
from joblib import Parallel, delayed
from pages import markdown, replace_block

import bayesrisk as br
from bayesrisk.api.result import subject_of
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.joining import averaged_draws, weights_of_families
from bayesrisk.bayes.monte_carlo import Method
from bayesrisk.bayes.priors.defaults import default_priors
from bayesrisk.model.combinations import Feature
from bayesrisk.studies.load_ratios import ValuesInOne

RISKS = np.array([0.05, 0.25, 0.5])
# The thresholds from which a true load is read where it has no closed form.
MANY = 100_000


class Series(NamedTuple):
    """Posterior draws of the quantities that are judged, and their true values."""

    draws: Draws
    values: np.ndarray
    true_values: np.ndarray


def fitted(table, truth, **options):
    entry = "entry" if "entry" in table else None
    data = br.read(pd.DataFrame(table), lower="lower", upper="upper", entry=entry, ignore=list(table)[2:])
    return subject_of(br.fit(data, **{"family": truth.family, **options}))


def draws_of(model, priors, rng):
    members = [posterior_of(member, own, int(rng.integers(2**31))) for member, own in priors.with_models(model)]
    if len(members) == 1:
        return replace(members[0], curve=model.curve)  # as the grouping that is judged
    if model.has(Feature.AVERAGE):
        return averaged_draws(model.curve, members, weights_of_families(model, priors, members), Method.SAMPLING)
    chosen = [rng.choice(len(each.theta), 2000, p=each.probabilities) for each in members]
    theta = np.hstack([each.theta[own] for each, own in zip(members, chosen, strict=True)])
    sds = [each.group_sd[own] for each, own in zip(members, chosen, strict=True) if each.group_sd is not None]
    return Draws(model.curve, theta, np.hstack(sds) if sds else None)


def judged(analysis, true_loads, rng, risks=RISKS):
    draws = draws_of(analysis.model, analysis.priors, rng)
    return Series(draws, draws.load(analysis.x_at(), risks), true_loads)


def late_entry(truth, size, rng):
    """Half or all of the specimens have survived a load with up to 50% risk. Tests end at 60% risk or more."""
    before = rng.uniform(0, rng.uniform(0.1, 0.5), size) * (rng.random(size) < rng.choice([0.5, 1.0]))
    thresholds = truth.loads(before + (1 - before) * rng.random(size))
    table = recorded(
        thresholds, truth.loads(rng.uniform(0.6, 1)), True, entry=truth.loads(before + 1e-300) * (before > 0)
    )
    return judged(fitted(table, truth), truth.loads(RISKS), rng)


def changing_scatter(truth, size, rng):
    """Three stresses, over which sigma changes by a factor of up to 4. The curve is judged at the lowest."""
    stress = np.arange(size) % 3
    log_scatter, slope = rng.uniform(-0.7, 0.7) * stress, rng.uniform(0, 3) * truth.sd
    thresholds = (
        truth.scale * (truth.thresholds(size, rng) / truth.scale) ** np.exp(log_scatter) / np.exp(slope * stress)
    )
    table = recorded(thresholds, truth.loads(rng.uniform(0.6, 1)), True, stress=stress)
    analysis = fitted(table, truth, covariates="stress", sigma_covariates="stress", at={"stress": 0})
    return judged(analysis, truth.loads(RISKS), rng)


def background(truth, size, rng):
    """Yes/no tests at four loads, and a fifth of the specimens as controls. Up to 25% are injured anyway."""
    levels = [0, *truth.loads(np.linspace(rng.uniform(0.05, 0.3), rng.uniform(0.7, 0.99), 4))]
    thresholds = np.where(rng.random(size) < rng.uniform(0, 0.25), 0.0, truth.thresholds(size, rng))
    table = recorded(thresholds, np.resize(levels, size))
    return judged(fitted(table, truth, background=True), truth.loads(RISKS), rng)


def ceiling(truth, size, rng):
    """A life test in which 30% to 100% can fail. It ends when 70% or more of those have."""
    share, risks = rng.uniform(0.3, 1), np.array([0.05, 0.1, 0.25])
    thresholds = np.where(rng.random(size) < share, truth.thresholds(size, rng), np.inf)
    table = recorded(thresholds, truth.loads(1 - 10 ** rng.uniform(-3, -0.5)), True)
    return judged(fitted(table, truth, ceiling=True), truth.loads(risks / share), rng, risks)


def modes(truth, size, rng):
    """Two modes of different shapes, which both occur. Tests end at 60% risk or more."""
    other = Truth(
        truth.family, truth.scale * np.exp(rng.uniform(-1, 1) * truth.sd), truth.sigma * 2 ** rng.uniform(-1, 1)
    )
    first = np.minimum(truth.thresholds(MANY, rng), other.thresholds(MANY, rng))
    end = np.quantile(first, rng.uniform(0.6, 1))
    while True:
        both = np.array([truth.thresholds(size, rng), other.thresholds(size, rng)])
        mode = np.where(both.min(axis=0) <= end, np.array(["a", "b"])[both.argmin(axis=0)], "")
        if {"a", "b"} <= set(mode):
            table = recorded(both.min(axis=0), end, True, mode=mode)
            return judged(fitted(table, truth, mode="mode"), np.quantile(first, RISKS), rng)


def of_donors(truth, size, rng):
    """Four specimens from each donor, and many from new ones. The donors' sd is up to twice the specimens'."""
    donor, sd = np.arange(size) // 4, rng.uniform(0, 2) * truth.sd
    tested = truth.thresholds(size, rng) * np.exp(sd * rng.normal(size=size // 4))[donor]
    return donor, tested, truth.thresholds(MANY, rng) * np.exp(sd * rng.normal(size=MANY))


def average_with_donors(truth, size, rng):
    donor, thresholds, new = of_donors(truth, size, rng)
    analysis = fitted(recorded(thresholds, np.inf, True, donor=donor), truth, family="average", group="donor")
    return judged(analysis, np.quantile(new, RISKS), rng)


def joint_with_donors(joint):
    def run(truth, size, rng):
        """The graver injury, which is judged, needs a load that is higher by 0.5 to 1.5 sd."""
        donor, thresholds, new = of_donors(truth, size, rng)
        factor = np.exp(rng.uniform(0.5, 1.5) * truth.sd)
        loads = np.sqrt(factor) * np.quantile(new, rng.uniform(0.05, 0.95, size))
        table = pd.DataFrame({"load": loads, "grade": 1 * (thresholds < loads) + (factor * thresholds < loads)})
        reading = {"load": "load", "severity": "grade", "at_least": [1, 2], "ignore": ["donor"]}
        curves = br.severities(table.assign(donor=donor), joint=joint, family=truth.family, group="donor", **reading)
        return judged(subject_of(curves).analyses[2], factor * np.quantile(new, RISKS), rng)

    return run


def paired(truth, size, rng):
    """Two specimens of each donor's four are of a kind that is up to 3 sd stronger."""
    donor, thresholds, _ = of_donors(truth, size, rng)
    side, factor = np.arange(size) % 2, np.exp(rng.uniform(0, 3) * truth.sd)
    pooled = fitted(recorded(thresholds * factor**side, np.inf, True, donor=donor), truth, group="donor").setup
    joint = ValuesInOne(pooled, side, own_coefficients=True, own_sigma=True)
    draws = draws_of(joint.model, default_priors(joint.model), rng)
    first, second = (draws.load(joint.model.curve.columns.standardise(joint.point(at)), RISKS) for at in (0, 1))
    return Series(draws, second / first, np.full(len(RISKS), factor))


# Each with its two numbers of specimens, and the share of the series that it gets.
TERMS = {
    "`--entry`": (late_entry, (10, 30), 1),
    "`--sigma-covariates`": (changing_scatter, (12, 30), 1),
    "`--background`": (background, (20, 50), 1),
    "`--ceiling`": (ceiling, (15, 40), 1),
    "`--mode`": (modes, (10, 30), 1),
    "`--group` with the average": (average_with_donors, (16, 32), 0.5),
    "`--group` with `--joint ordinal`": (joint_with_donors("ordinal"), (20, 40), 0.5),
    "`--group` with `--joint sequential`": (joint_with_donors("sequential"), (20, 40), 0.5),
    "`--group` with `--by`": (paired, (16, 32), 0.5),
}


def measure(name, size, series, seed):
    """A miss is unsafe if the whole band lies above the truth."""
    rng, holds, unsafe = np.random.default_rng([seed, size, list(TERMS).index(name)]), [], []
    for _ in range(series):
        truth = Truth(str(rng.choice(["weibull", "lognormal"])), 10 ** rng.uniform(0, 3), 10 ** rng.uniform(-1, 0))
        draws, values, true_values = TERMS[name][0](truth, size, rng)
        _, lower, upper = draws.summary(values, 0.95)
        holds.append((lower <= true_values) & (true_values <= upper))
        unsafe.append(lower > true_values)
    line = {"term": name, "specimens": size, "series": series, "mean": f"{np.mean(holds):.1%}"}
    return line | {"worst risk": f"{np.mean(holds, axis=0).min():.1%}", "unsafe misses": f"{np.mean(unsafe):.1%}"}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--series", type=int, default=200, help="for each size; half as many with donors")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()
    tasks = (
        delayed(measure)(name, size, round(share * arguments.series), arguments.seed)
        for name, (_, sizes, share) in TERMS.items()
        for size in sizes
    )
    lines = []
    for line in Parallel(arguments.jobs, return_as="generator")(tasks):
        print(*line.values(), sep="  ", flush=True)
        lines.append(line)
    replace_block("coverage.md", "terms", markdown(lines))
