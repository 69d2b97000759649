"""The experiments of the coverage study: how a known curve turns into one simulated table.

A table is a dictionary of the columns `lower` and `upper`, then any covariates and `donor`. An open end is infinite,
and an exact row has equal bounds.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special


@dataclass(frozen=True)
class Truth:
    """g(threshold) = g(scale) + sigma·ε, for the family "weibull", "lognormal" or "normal"."""

    family: str
    scale: float
    sigma: float

    @property
    def sd(self):
        """The standard deviation of the thresholds on g."""
        return self.sigma * np.pi / np.sqrt(6) if self.family == "weibull" else self.sigma

    def loads(self, risks):
        """The true load at each risk."""
        risks = np.asarray(risks, dtype=float)
        quantiles = np.log(-np.log1p(-risks)) if self.family == "weibull" else special.ndtri(risks)
        return self.moved(self.scale, self.sigma * quantiles)

    def moved(self, load, distance):
        """The load that lies `distance` above another, on g."""
        return load + distance if self.family == "normal" else load * np.exp(distance)

    def thresholds(self, size, rng):
        """The thresholds of `size` new specimens."""
        return self.loads(rng.random(size))


class Design(Protocol):
    """An experiment that can be run on any truth."""

    def table(self, truth: Truth, rng: np.random.Generator) -> dict[str, np.ndarray]:
        """One simulated run."""


def recorded(thresholds, loads, exact=False, **columns):
    """The table of tests up to `loads`. An injury's threshold is recorded where `exact` is true."""
    injured = thresholds <= loads
    lower = np.where(injured, -np.inf, loads)
    upper = np.where(injured, loads, np.inf)
    measured = injured & exact
    return tabled(np.where(measured, thresholds, lower), np.where(measured, thresholds, upper), **columns)


def tabled(lower, upper, **columns):
    """A table with a row for each specimen."""
    return {"lower": lower, "upper": upper, **columns}


@dataclass(frozen=True)
class Planned:
    """Loads set beforehand, between those of two true risks.

    `spacing` is "even", "geometric" or "random". With `levels`, the specimens share that many loads, and each misses
    its level by a normal error of `scatter` times the thresholds' sd. `extra` adds (multiple of the median, count).
    """

    low: float
    high: float
    specimens: int
    spacing: str = "even"
    levels: int | None = None
    scatter: float = 0.0
    exact_share: float = 0.0
    extra: tuple[tuple[float, int], ...] = ()

    def table(self, truth, rng):
        """One simulated run."""
        spread = {"even": np.linspace, "geometric": np.geomspace, "random": rng.uniform}[self.spacing]
        lowest, highest = truth.loads([self.low, self.high])
        loads = np.resize(spread(lowest, highest, self.levels or self.specimens), self.specimens)
        loads = truth.moved(loads, self.scatter * truth.sd * rng.normal(size=self.specimens))
        for multiple, count in self.extra:
            loads = np.append(loads, np.full(count, multiple * truth.loads(0.5)))
        exact = rng.random(len(loads)) < self.exact_share
        return recorded(truth.thresholds(len(loads), rng), loads, exact)


@dataclass(frozen=True)
class Staircase:
    """Down a step after an injury, else up, in equal steps of load that never reach 0.

    The step, and the start's distance from the median, are in units of half the true 16–84% range.
    """

    step: float
    start: float
    specimens: int

    def table(self, truth, rng):
        """One simulated run."""
        low, median, high = truth.loads([0.16, 0.5, 0.84])
        unit = (high - low) / 2
        thresholds = truth.thresholds(self.specimens, rng)
        level = 0
        loads = []
        for threshold in thresholds:
            load = median + unit * (self.start + level * self.step)
            loads.append(load)
            if threshold > load:
                level += 1
            elif load > 1.01 * unit * self.step:
                level -= 1
        return recorded(thresholds, np.array(loads))


@dataclass(frozen=True)
class LifeTest:
    """A life test that is planned for about `failures` failures. A run without any is repeated.

    `ending` is one of:

    - "one end": all units stop at one time;
    - "many ends": units enter in 20 batches, and so have run for different times;
    - "at a failure": all stop at the last planned failure;
    - "inspections": one end, and a failure is found at the next of 8 inspections;
    - "one look": as "many ends", but a unit is only seen at its end, failed or not.

    `early` more units are withdrawn at a thousandth of the planned time.
    """

    units: int
    failures: int
    ending: str
    early: int = 0

    def table(self, truth, rng):
        """One simulated run."""
        end = truth.loads(self.failures / self.units)
        ends = np.full(self.units, end)
        if self.ending in ("many ends", "one look"):
            ends = end * np.resize(np.linspace(1.5, 0.3, min(20, self.units)), self.units)
        ends = np.append(ends, np.full(self.early, end / 1000))
        while True:
            lives = truth.thresholds(len(ends), rng)
            if self.ending == "at a failure":
                ends[: self.units] = np.sort(lives[: self.units])[self.failures - 1]
            if np.any(lives <= ends):
                break
        if self.ending != "inspections":
            return recorded(lives, ends, exact=self.ending != "one look")
        times = np.concatenate([[-np.inf], np.linspace(end / 8, end, 8), [np.inf]])
        following = np.searchsorted(times, lives)
        failed = lives <= ends
        return tabled(np.where(failed, times[following - 1], ends), np.where(failed, times[following], np.inf))


@dataclass(frozen=True)
class Complete:
    """Every specimen is loaded until it is injured."""

    specimens: int

    def table(self, truth, rng):
        """One simulated run."""
        return recorded(truth.thresholds(self.specimens, rng), np.inf, exact=True)


@dataclass(frozen=True)
class Stressed:
    """Lives at several levels of `stress`, each with its own end of test, as a multiple of the truth's scale.

    The truth holds at stress 0, and log life falls by `slope` for each unit of stress.
    """

    stresses: tuple[float, ...]
    units: tuple[int, ...]
    ends: tuple[float, ...]
    slope: float

    def table(self, truth, rng):
        """One simulated run."""
        stress = np.repeat(self.stresses, self.units)
        lives = truth.moved(truth.thresholds(len(stress), rng), -self.slope * stress)
        return recorded(lives, truth.scale * np.repeat(self.ends, self.units), exact=True, stress=stress)


@dataclass(frozen=True)
class Cadavers:
    """Tests of specimens with an `age` and a correlated bone `density`. The truth holds at age 60 and density 1.

    An sd of age (15 years) lowers the threshold, and one of density (0.15) raises it, by the given multiples of the
    thresholds' sd. Loads span the true 5–95% risks, and follow the share `matched` of each specimen's shift.
    """

    specimens: int
    age_effect: float
    density_effect: float = 0.0
    correlation: float = 0.0
    matched: float = 0.0
    exact_share: float = 0.0

    def table(self, truth, rng):
        """One simulated run."""
        age, other = rng.normal(size=(2, self.specimens))
        density = self.correlation * age + np.sqrt(1 - self.correlation**2) * other
        shift = truth.sd * (self.density_effect * density - self.age_effect * age)
        loads = truth.moved(np.linspace(*truth.loads([0.05, 0.95]), self.specimens), self.matched * shift)
        thresholds = truth.moved(truth.thresholds(self.specimens, rng), shift)
        exact = rng.random(self.specimens) < self.exact_share
        return recorded(thresholds, loads, exact, age=60 + 15 * age, density=1 + 0.15 * density)


@dataclass(frozen=True)
class Donors:
    """Several specimens from each donor. The truth, lognormal or normal, is that of a specimen from a new donor.

    Donors account for the share `between` of the thresholds' variance on g. Loads span the true 5–95% risks.
    """

    donors: int
    each: int
    between: float
    exact_share: float = 0.0

    def table(self, truth, rng):
        """One simulated run."""
        donor = np.repeat(np.arange(self.donors), self.each)
        shared = np.sqrt(self.between) * rng.normal(size=self.donors)[donor]
        own = np.sqrt(1 - self.between) * rng.normal(size=len(donor))
        thresholds = truth.moved(truth.scale, truth.sigma * (shared + own))
        loads = rng.permutation(np.linspace(*truth.loads([0.05, 0.95]), len(donor)))
        return recorded(thresholds, loads, rng.random(len(donor)) < self.exact_share, donor=donor)
