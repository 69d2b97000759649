"""The cells of the coverage study: true curves and designs drawn at random, and a few in which no default can work."""

from dataclasses import dataclass, field, replace

import numpy as np
from coverage_designs import Cadavers, Complete, Design, Donors, LifeTest, Planned, Staircase, Stressed, Truth

RISKS = (0.05, 0.25, 0.5)
LIFE_RISKS = (0.01, 0.05, 0.1, 0.25, 0.5)
APART = "no default can work"


@dataclass(frozen=True)
class Cell:
    """One experiment on one true curve, and how its tables are fitted.

    `at` names the covariates, with the values at which the curve is judged.
    """

    kind: str
    name: str
    truth: Truth
    design: Design
    risks: tuple[float, ...] = RISKS
    group: str | None = None
    at: dict[str, float] = field(default_factory=dict)

    @property
    def family(self):
        """The fitted family, which is the true one."""
        return self.truth.family

    @property
    def true_loads(self):
        """The true load at each of `risks`: at `at`, and for a new donor."""
        return self.truth.loads(self.risks)

    def table(self, rng):
        """One simulated table, with the columns lower and upper, then any covariates and donor."""
        return self.design.table(self.truth, rng)


def log_uniform(rng, low, high):
    return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.2g}")


def specimens(rng, fewest=6):
    return round(log_uniform(rng, fewest, 50))


def truth_for(rng, steepest=80, families=("weibull", "weibull", "lognormal")):
    family, scale, sigma = str(rng.choice(families)), log_uniform(rng, 0.1, 1000), 1 / log_uniform(rng, 0.8, steepest)
    return Truth(family, scale, round(sigma * scale / 4 if family == "normal" else sigma, 6))


def planned(rng):
    low = log_uniform(rng, 0.002, 0.6)
    high = round(rng.uniform(low + 0.3, 0.999), 3)
    spacing = str(rng.choice(["even", "geometric", "random"]))
    design = Planned(low, high, specimens(rng), spacing, exact_share=float(rng.choice([0, 0, 0.3, 1])))
    return {"truth": truth_for(rng), "design": design}


def on_levels(rng):
    levels = int(rng.integers(2, 7))
    low, high = log_uniform(rng, 0.02, 0.3), 1 - log_uniform(rng, 0.02, 0.3)
    design = Planned(low, high, levels * int(rng.integers(3, 8)), levels=levels, scatter=float(rng.choice([0, 0.1])))
    return {"truth": truth_for(rng), "design": design}


def with_far_loads(rng):
    controls = (log_uniform(rng, 0.01, 0.3), round(log_uniform(rng, 1, 30)))
    proofs = (log_uniform(rng, 3, 30), round(log_uniform(rng, 1, 10)))
    extra = [(controls,), (proofs,), (controls, proofs)][rng.integers(3)]
    design = Planned(log_uniform(rng, 0.02, 0.2), 1 - log_uniform(rng, 0.02, 0.2), specimens(rng, 10), extra=extra)
    return {"truth": truth_for(rng), "design": design}


def staircase(rng):
    design = Staircase(log_uniform(rng, 0.3, 2), round(rng.uniform(-1, 2.5), 1), specimens(rng, 10))
    return {"truth": truth_for(rng), "design": design}


def life_test(rng):
    ending = str(rng.choice(["one end", "many ends", "at a failure", "inspections", "one look"]))
    design = LifeTest(round(log_uniform(rng, 20, 2000)), int(rng.integers(2, 11)), ending)
    return {"truth": truth_for(rng, 8), "design": design, "risks": LIFE_RISKS}


def complete(rng):
    return {"truth": truth_for(rng), "design": Complete(specimens(rng, 4))}


def on_the_plain_axis(rng):
    design = [planned, on_levels, staircase, complete][rng.integers(4)](rng)["design"]
    design = replace(design, spacing="even") if getattr(design, "spacing", None) == "geometric" else design
    return {"truth": truth_for(rng, families=["normal"]), "design": design}


def with_covariates(rng):
    has_density = rng.random() < 0.4
    design = Cadavers(
        specimens(rng, 12),
        age_effect=round(rng.uniform(0, 2), 1),
        density_effect=round(rng.normal(0, 1), 1) if has_density else 0.0,
        correlation=round(-rng.uniform(0, 0.98), 2),
        matched=float(rng.choice([0, 0.5, 1])),
        exact_share=float(rng.choice([0, 0, 0.5, 1])),
    )
    at = {"age": 60, "density": 1} if has_density else {"age": 60}
    return {"truth": truth_for(rng, 30, ("weibull", "lognormal", "normal")), "design": design, "at": at}


def accelerated(rng):
    """Judged at stress 0, which lies among the tested stresses or below them."""
    levels, truth = int(rng.integers(2, 6)), truth_for(rng, 5)
    stresses, slope = np.arange(levels) + int(rng.integers(-1, 2)), log_uniform(rng, 0.5, 2)
    ends = truth.loads(log_uniform(rng, 0.4, 0.99)) / truth.scale * np.exp(-slope * stresses * rng.choice([0.5, 1]))
    units = (round(log_uniform(rng, 3, 12)),) * levels
    design = Stressed(tuple(stresses.tolist()), units, tuple(float(f"{end:.2g}") for end in ends), slope)
    return {"truth": truth, "design": design, "at": {"stress": 0}}


def with_donors(rng):
    donors, each, between = int(rng.integers(4, 13)), int(rng.integers(2, 5)), round(rng.uniform(0.1, 0.9), 2)
    design = Donors(donors, each, between, exact_share=float(rng.choice([0, 0, 0.5, 1])))
    return {"truth": truth_for(rng, 30, ("lognormal", "lognormal", "normal")), "design": design, "group": "donor"}


KINDS = {
    "planned loads": planned,
    "2 to 6 levels": on_levels,
    "control and proof loads": with_far_loads,
    "staircases": staircase,
    "life tests": life_test,
    "complete samples": complete,
    "the plain axis": on_the_plain_axis,
    "covariates": with_covariates,
    "accelerated and S-N": accelerated,
    "donors": with_donors,
}


def random_cells(each, each_sampled, seed):
    """`each` cells of a kind, or `each_sampled` where every series needs the sampler."""
    for number, (kind, parts_of) in enumerate(KINDS.items()):
        rng = np.random.default_rng([seed, number])
        for _ in range(each_sampled if parts_of in (with_covariates, accelerated, with_donors) else each):
            parts = parts_of(rng)
            yield Cell(kind, f"{parts['truth']}, {parts['design']}", **parts)


def cells_beyond_defaults():
    """Tests that are in effect at one load, or that nearly always have one outcome. The truth has the shape 4."""
    designs = {
        "47–53% risk, 10 specimens": Planned(0.47, 0.53, 10),
        "47–53% risk, 40 specimens": Planned(0.47, 0.53, 40),
        "one load, 20 specimens": Planned(0.3, 0.3, 20),
        "0.01–1% risk, 20 specimens": Planned(0.0001, 0.01, 20),
        "0.5–1% risk, 20 specimens": Planned(0.005, 0.01, 20),
    }
    return [Cell(APART, name, Truth("weibull", 5.0, 0.25), design) for name, design in designs.items()]
