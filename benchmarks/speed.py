"""Times bayesrisk and its peers on the same simulated tables, checks that they agree, and writes the tables
of docs/benchmarks.md. Run it with `make bench`, on a quiet Linux machine that has R's survival package.
"""

import argparse
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from pages import markdown, replace_block

RUNS = Path(__file__).resolve().parent / "runs"
PYTHON, BAYESRISK = sys.executable, str(Path(sys.executable).parent / "bayesrisk")
# A child's peak memory starts from its parent's, so each command is started by this small go-between.
GO_BETWEEN = """
import os, subprocess, sys, time
began = time.perf_counter()
_, status, usage = os.wait4(subprocess.Popen(sys.argv[1:]).pid, 0)
print(time.perf_counter() - began, usage.ru_maxrss / 1000, file=sys.stderr)
sys.exit(status != 0)
"""


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str

    @property
    def last(self):
        return json.loads(self.output.splitlines()[-1])


def run(*command):
    done = subprocess.run([PYTHON, "-S", "-c", GO_BETWEEN, *map(str, command)], capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{command} failed:\n{done.stderr[-2000:]}")
    return Run(*map(float, done.stderr.splitlines()[-1].split()), done.stdout)


def in_turns(commands, rounds, seconds=lambda each: each.seconds):
    """Each command's median run. The commands take turns, so that a drift of the machine hits all alike."""
    runs = [[run(*command) for command in commands] for _ in range(rounds)]
    return [sorted(own, key=seconds)[rounds // 2] for own in zip(*runs, strict=True)]


def agree(what, ours, theirs, tolerance):
    if not abs(ours - theirs) <= tolerance * abs(theirs):
        sys.exit(f"The answers differ for {what}: {ours} against {theirs}")


def line(work, peer, ours, theirs, target=None, memory=None):
    def shown(seconds):
        return f"{seconds:.2f} s" if seconds >= 0.1 else f"{1000 * seconds:.2f} ms"

    verdict = "" if target is None else f"≤ {target:g}: {'met' if ours / theirs <= target else '**missed**'}"
    peaks = "" if memory is None else " / ".join(f"{each.megabytes:.0f}" for each in memory)
    times = {"bayesrisk": shown(ours), "peer": peer, "its time": shown(theirs), "ratio": f"{ours / theirs:.3g}"}
    return {"work": work, **times, "target": verdict, "peak MB, ours / peer": peaks}


def write_table(size, covariates=0):
    """Simulated: Weibull thresholds of shape 4 and scale 5, tested from 2.5 to 6.5."""
    rng, path = np.random.default_rng(size), Path(f"table-{size}.csv")
    x = {f"x{k}": rng.normal(size=size).round(4) for k in range(covariates)}
    thresholds, tested = 5 * rng.weibull(4, size) * np.exp(0.1 * sum(x.values())), np.linspace(2.5, 6.5, size)
    pd.DataFrame({"load": tested, "injured": 1 * (thresholds <= tested)}).to_csv(path, index=False)
    lives = {"load": np.minimum(thresholds, tested + 1).round(5), "failed": 1 * (thresholds <= tested + 1)}
    pd.DataFrame(lives | x).to_csv(f"lives-{size}.csv", index=False)
    return path, Path(f"lives-{size}.csv")


def bayesian():
    first, second = write_table(20)[0], write_table(27)[0]
    commands = [
        (BAYESRISK, "fit", first, "--load", "load", "--outcome", "injured", "--seed", 1, "--json"),
        (PYTHON, RUNS / "plain_pymc.py", first),
        (PYTHON, RUNS / "with_bambi.py", first),
    ]
    cold = []
    for number, command in enumerate(commands):
        commands[number] = ("env", f"PYTENSOR_FLAGS=base_compiledir={Path.cwd() / f'cache-{number}'}", *command)
        cold.append(run(*commands[number]))
    planning = (BAYESRISK, "simulate", "--truth", "shape=4", "--truth", "scale=5", "--loads", "2.5..6.5")
    planning += ("--specimens", 20, "--bands", "wald", "--seed", 1, "--json", "--series")
    ours, plain, bambi, simulated = in_turns([*commands, (*planning, 1000)], 5)
    result = json.loads(ours.output)
    agree("the posterior median", result["loads"][-1]["estimate"], plain.last["median"], 0.02)
    agree("Bambi's median", result["loads"][-1]["estimate"], bambi.last["median"], 0.05)
    again = [(*commands[0][:2], PYTHON, RUNS / "in_process.py", first, second), (*commands[1], second)]
    own, peer = in_turns(again, 3, lambda each: each.last["seconds"])
    agree("the second posterior median", own.last["median"], peer.last["median"], 0.02)
    one, two = in_turns([(*planning, 6000, "--jobs", jobs) for jobs in (1, 2)], 3)
    if one.output != two.output:
        sys.exit("The simulation depends on the number of cores")

    ess = min(each["ess"] for each in result["posterior"]["parameters"].values())
    speeds = [
        {"": name, "least bulk ESS": f"{size:.0f}", "per second of the whole run": f"{size / each.seconds:.0f}"}
        for name, size, each in (
            ("bayesrisk", ess, ours),
            ("plain PyMC", plain.last["ess"], plain),
            ("Bambi", bambi.last["ess"], bambi),
        )
    ]
    replace_block("benchmarks.md", "ess", markdown(speeds))
    cores = f"6,000 series took {one.seconds:.1f} s on one core and {two.seconds:.1f} s on two"
    replace_block("planning.md", "cores", f"{cores}, a ratio of {one.seconds / two.seconds:.2f}, with the same result.")
    whole = "`fit --json`, 20 specimens"
    yield line(f"{whole}, later runs", "plain PyMC", ours.seconds, plain.seconds, 0.4, (ours, plain))
    yield line(f"{whole}, later runs", "Bambi", ours.seconds, bambi.seconds, None, (ours, bambi))
    yield line(f"{whole}, empty caches", "plain PyMC", cold[0].seconds, cold[1].seconds, None, cold[:2])
    yield line(f"{whole}, empty caches", "Bambi", cold[0].seconds, cold[2].seconds, None, cold[::2])
    yield line(
        "A second fit in one process, 27 specimens", "plain PyMC", own.last["seconds"], peer.last["seconds"], 0.25
    )
    yield line("`simulate`, 1,000 series", "plain PyMC, one series", simulated.seconds, plain.seconds, 1)


def write_study():
    """Simulated: the 20 tests again, with an age, a sex, a donor, a grade, an entry load and four more loads."""
    rng, table = np.random.default_rng(1), pd.read_csv(write_table(20)[0])
    further = {f"load{k}": (table["load"] * rng.lognormal(0, 0.05 * k, 20)).round(2) for k in range(1, 5)}
    grade = table["injured"] * (1 + np.digitize(table["load"] * rng.lognormal(0, 0.2, 20), [5, 6]))
    table = table.assign(age=rng.integers(30, 85, 20), donor=np.arange(20) % 5, grade=grade, **further)
    table.assign(sex=rng.choice(["f", "m"], 20), entry=2.0 * (np.arange(20) % 2)).to_csv("study.csv")
    lives = pd.read_csv(write_table(30)[1])
    lives.assign(part=rng.choice(["seal", "gear"], 30)).to_csv("modes.csv", index=False)
    return "study.csv"


def slow_paths():
    """Each against one run of the plain PyMC script, after a run of each that fills the caches."""
    table, yes_no = write_study(), ("--load", "load", "--outcome", "injured")
    graded = ("--load", "load", "--severity", "grade", "--at-least", "all")
    work = {
        "`fit --out`": (0.75, "fit", *yes_no, "--out", "results"),
        "`--covariates age`": (0.6, "fit", *yes_no, "--covariates", "age"),
        "`--covariates age+sex`": (0.75, "fit", *yes_no, "--covariates", "age+sex"),
        "`--entry`": (1, "fit", *yes_no, "--entry", "entry"),
        "`--sigma-covariates age`": (1, "fit", *yes_no, "--sigma-covariates", "age"),
        "`--sigma-covariates age --out`": (None, "fit", *yes_no, "--sigma-covariates", "age", "--out", "further"),
        "`--background`": (1, "fit", *yes_no, "--background"),
        "`--ceiling`": (1, "fit", *yes_no, "--ceiling"),
        "`--mode`, 30 lives": (1, "fit", "--load", "load", "--event", "failed", "--mode", "part"),
        "`compare`, all families": (1.5, "compare", *yes_no),
        "`--family gamma --covariates age`": (1.5, "fit", *yes_no, "--family", "gamma", "--covariates", "age"),
        "`--group`": (1, "fit", *yes_no, "--group", "donor"),
        "`--family average`": (1, "fit", *yes_no, "--family", "average"),
        "`rank` of five loads": (1, "rank", "--metrics", "load,load1,load2,load3,load4", "--outcome", "injured"),
        "`--joint ordinal`": (1, "fit", *graded, "--joint", "ordinal"),
    }
    commands = [
        (BAYESRISK, command, "modes.csv" if "--mode" in flags else table, *flags, "--json")
        for _, command, *flags in work.values()
    ]
    commands.append((PYTHON, RUNS / "plain_pymc.py", table))
    in_turns(commands, 1)
    *ours, plain = in_turns(commands, 3)
    for (name, (target, *_)), own in zip(work.items(), ours, strict=True):
        yield line(name, "plain PyMC", own.seconds, plain.seconds, target, (own, plain))


def variations():
    """The time that seven usual fits lose to compiling, from an empty cache: each one's first run less its second."""
    table, shape = write_study(), ("--prior", "shape=2..8")
    age, donors, lognormal = ("--covariates", "age"), ("--group", "donor"), ("--family", "lognormal")
    further = (*age, *lognormal, "--prior", "sigma=0.1..0.5"), donors, (*donors, *lognormal)
    cache = "env", f"PYTENSOR_FLAGS=base_compiledir={Path.cwd() / 'cache-variations'}"
    lost = []
    for flags in ((), shape, age, ("--covariates", "age+sex"), *further):
        command = (*cache, BAYESRISK, "fit", table, "--load", "load", "--outcome", "injured", *flags, "--json")
        lost.append(run(*command).seconds - run(*command).seconds)
    print("Seconds lost:", *(f"{each:.1f}" for each in lost))
    yield line("Compiling seven usual variations", "the first of them", sum(lost), lost[0], 2.5)


def classical():
    small, large = write_table(25)[1], write_table(1_000_000, 3)[1]
    script = RUNS / "classical.py"
    commands = [
        (PYTHON, script, "bayesrisk", small, 1, 500),
        ("Rscript", RUNS / "survreg.R", small, 1, 500),
        (PYTHON, script, "lifelines", small, 1, 5),
    ]
    ours, *peers = in_turns(commands, 5, lambda each: each.last["seconds"])
    for name, peer, target in zip(("`survreg`", "lifelines"), peers, (0.8, None), strict=True):
        agree(f"lnL by {name}", ours.last["loglik"], peer.last["loglik"], 1e-6)
        yield line("The MLE, 25 specimens", name, ours.last["seconds"], peer.last["seconds"], target)
    ours = run(PYTHON, script, "bayesrisk", large, "x0+x1+x2", 1)
    peer = run("Rscript", RUNS / "survreg.R", large, "x0+x1+x2", 1)
    agree("the large table's lnL", ours.last["loglik"], peer.last["loglik"], 1e-8)
    work = "The MLE, 1,000,000 rows and 3 covariates"
    yield line(work, "`survreg`", ours.last["seconds"], peer.last["seconds"], 0.25, (ours, peer))
    ours, peer = in_turns([(BAYESRISK, "--help"), (PYTHON, "-c", "import pandas, scipy.optimize")], 9)
    yield line("`--help`", "importing pandas and scipy.optimize", ours.seconds, peer.seconds, 0.3)


def scaling():
    lines = []
    for size, covariates in ((600, 3), (600, 30), (100_000, 3), (1_000_000, 3)):
        path, formula = write_table(size, covariates)[1], "+".join(f"x{k}" for k in range(covariates))
        reading = run(PYTHON, "-c", f"import bayesrisk as br; br.read('{path}', load='load', event='failed')")
        flags = "--load", "load", "--event", "failed", "--covariates", formula, "--no-bayes", "--json"
        whole = run(BAYESRISK, "fit", path, *flags)
        cells = {"reading the CSV": reading, "the whole `fit --no-bayes --json`": whole}
        shape = {"rows": f"{size:,}", "covariates": covariates}
        lines.append(shape | {n: f"{r.seconds:.1f} s, {r.megabytes:.0f} MB" for n, r in cells.items()})
    replace_block("benchmarks.md", "scaling", markdown(lines))


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    if not shutil.which("Rscript"):
        sys.exit("R is needed. On Debian: apt-get install r-base-core r-cran-survival")
    survival = run("Rscript", "-e", 'cat(format(packageVersion("survival")))').output
    libraries = ", ".join(f"{name} {version(name)}" for name in ("pymc", "nutpie", "bambi", "lifelines", "numpy"))
    machine = f"{os.cpu_count()} cores ({platform.machine()}), Python {platform.python_version()}"
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        table = markdown([*bayesian(), *slow_paths(), *variations(), *classical()])
        replace_block("benchmarks.md", "speed", f"{table}\n\nOn {machine}, {libraries}, survival {survival}.")
        scaling()


if __name__ == "__main__":
    main()
