"""The cells of the coverage study. The first 60, and those on far levels, had a part in tuning the priors."""

from dataclasses import dataclass, field
from itertools import product

from coverage_designs import Cadavers, Complete, Design, Donors, LifeTest, Planned, Staircase, Stressed, Truth

RISKS = (0.05, 0.25, 0.5)
LIFE_RISKS = (0.01, 0.05, 0.1, 0.25, 0.5)
# The kind of the cells where no default prior can work, which are counted apart.
APART = "beyond the defaults"


@dataclass(frozen=True)
class Cell:
    """One experiment on one true curve, and how its tables are fitted.

    `covariates`, `group` and `at` are the arguments of `fit`.
    """

    kind: str
    name: str
    truth: Truth
    design: Design
    risks: tuple[float, ...] = RISKS
    covariates: str | None = None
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


@dataclass(frozen=True)
class SteeredCell:
    """A series whose loads `next_load` chooses. `arguments` are those of `simulate`."""

    name: str
    arguments: dict
    kind: str = "next load"


def weibull(shape, scale=5.0):
    """A Weibull truth."""
    return Truth("weibull", scale, 1 / shape)


LOGNORMAL = Truth("lognormal", 5.0, 0.35)
NORMAL = Truth("normal", 850.0, 12.0)
# The true risks at the lowest and the highest load.
RANGES = {"spanning": (0.05, 0.95), "low only": (0.01, 0.30), "narrow": (0.35, 0.65), "wide": (0.001, 0.999)}


def basic_cells():
    """Evenly spread loads on Weibull curves of ordinary shapes."""
    for kind, shape, size in product([*RANGES, "half exact"], (1.5, 4, 10), (6, 10, 20, 40)):
        if kind == "half exact":
            design = Planned(*RANGES["spanning"], size, exact_share=0.5)
        else:
            design = Planned(*RANGES[kind], size)
        yield Cell(kind, f"shape {shape}, {size} specimens", weibull(shape), design)


def planned_cells():
    """Other shapes, ranges, spacings and families."""
    for shape, (name, risks), size in product((0.8, 25, 80), RANGES.items(), (12, 24)):
        kind = "flat curves" if shape < 1 else "steep curves"
        yield Cell(kind, f"{name}, shape {shape}, {size} specimens", weibull(shape), Planned(*risks, size))
    for shape, size in product((2, 6, 40), (10, 20, 30)):
        yield Cell("high only", f"shape {shape}, {size} specimens", weibull(shape), Planned(0.6, 0.99, size))
    spacings = {
        "geometric, 16 specimens": Planned(0.03, 0.97, 16, "geometric"),
        "random, 8 specimens": Planned(0.03, 0.97, 8, "random"),
        "random, 30 specimens": Planned(0.03, 0.97, 30, "random"),
        "2 levels, 16 specimens": Planned(0.2, 0.8, 16, levels=2),
        "5 levels, 25 specimens": Planned(0.03, 0.97, 25, levels=5),
        "4 levels with scatter, 16 specimens": Planned(0.08, 0.92, 16, levels=4, scatter=0.2),
        "3 far levels with slight scatter, 18 specimens": Planned(0.03, 0.97, 18, levels=3, scatter=0.03),
    }
    for shape, (name, design) in product((2.5, 12), spacings.items()):
        yield Cell("other spacings", f"{name}, shape {shape}", weibull(shape), design)
    ranges = RANGES | {"high only": (0.6, 0.99)}
    for truth, (name, risks), size in product((LOGNORMAL, NORMAL), ranges.items(), (12, 30)):
        yield Cell(f"{truth.family} fits", f"{name}, {size} specimens", truth, Planned(*risks, size))
    extras = {
        "a control at a tenth": ((0.1, 1),),
        "30 controls at a fifth": ((0.2, 30),),
        "5 proof loads at three times": ((3.0, 5),),
        "controls and proof loads": ((0.02, 4), (10.0, 4)),
    }
    for (shape, size), (name, extra) in product(((5, 12), (50, 24)), extras.items()):
        design = Planned(0.05, 0.95, size, extra=extra)
        yield Cell("control and proof loads", f"{name}, shape {shape}, {size} others", weibull(shape), design)


def staircase_cells():
    """Up-and-down series, with small to large steps and good and bad starts."""
    steps_and_starts = ((0.35, 0.2), (0.7, -0.3), (1.5, 0.4), (2.5, 0.6), (0.7, 3.5), (1.2, -3.0))
    for (truth, size), (step, start) in product(((weibull(7), 15), (weibull(15), 30), (NORMAL, 20)), steps_and_starts):
        name = f"step {step}, start {start:+}, {truth.family}, {size} specimens"
        yield Cell("staircases", name, truth, Staircase(step, start, size))


def life_cells():
    """Few failures among many units, and small complete samples."""
    tests = (
        (weibull(2, 1000), 10, 3),
        (weibull(0.8, 1000), 100, 5),
        (weibull(3.5, 1000), 200, 1),
        (weibull(1.5, 1000), 2000, 4),
        (weibull(6, 1000), 1000, 10),
        (Truth("lognormal", 1000, 1.0), 150, 3),
    )
    endings = ("one end", "many ends", "at a failure", "inspections", "one look")
    for ending, (truth, units, failures) in product(endings, tests):
        if ending == "at a failure":
            failures = max(failures, 2)  # stopping at the first failure is a test at one load
        name = f"{ending}, {failures} of {units}, {truth.family} with sigma {truth.sigma:.2g}"
        yield Cell("life tests", name, truth, LifeTest(units, failures, ending), LIFE_RISKS)
    design = LifeTest(40, 5, "one end", early=100)
    yield Cell("life tests", "one end, 5 of 40, and 100 withdrawn early", weibull(2, 1000), design, LIFE_RISKS)
    for truth in (weibull(0.8), weibull(30), LOGNORMAL, NORMAL):
        yield Cell("complete samples", f"5 specimens, {truth.family} with sigma {truth.sigma:.2g}", truth, Complete(5))


def covariate_cells():
    """Accelerated tests, S-N data, and correlated covariates."""
    stressed = {
        "one end of test": (weibull(2, 1e5), Stressed((1, 1.5, 2), (10, 10, 10), (0.1, 0.1, 0.1), 2.0)),
        "an end for each stress": (weibull(3, 1e5), Stressed((1, 2, 3), (12, 8, 4), (0.2, 0.07, 0.025), 1.2)),
        "few failures": (Truth("lognormal", 1e5, 0.7), Stressed((1, 2, 3), (40, 20, 10), (0.06, 0.03, 0.015), 1.3)),
        "S-N, 12 specimens": (Truth("lognormal", 1e6, 0.4), Stressed((0, 1, 2, 3), (3,) * 4, (1.0,) * 4, 1.5)),
        "S-N, 8 levels": (weibull(4, 1e6), Stressed(tuple(range(-1, 7)), (1,) * 8, (2.0,) * 8, 1.0)),
        "S-N, half run out": (weibull(1.5, 1e6), Stressed((-1, 0, 1, 2), (5,) * 4, (0.5,) * 4, 1.1)),
    }
    for name, (truth, design) in stressed.items():
        yield Cell("accelerated and S-N", name, truth, design, covariates="stress", at={"stress": 0})
    for name, truth, design in (
        ("age, 14 specimens", weibull(4), Cadavers(14, 0.7)),
        ("loads matched to age, 24 specimens", weibull(20), Cadavers(24, 2.0, matched=1.0)),
    ):
        yield Cell("covariates", name, truth, design, covariates="age", at={"age": 60})
    for name, truth, design in (
        ("correlation −0.9, 20 specimens", weibull(4), Cadavers(20, 0.4, 0.5, -0.9)),
        ("correlation −0.99, 40 specimens", LOGNORMAL, Cadavers(40, 0.4, 0.5, -0.99)),
        ("correlation −0.8, half exact, 16 specimens", weibull(6), Cadavers(16, 0.5, 1.0, -0.8, exact_share=0.5)),
        ("opposed effects, 30 specimens", NORMAL, Cadavers(30, 2.0, -2.0, -0.95)),
    ):
        yield Cell("covariates", name, truth, design, covariates="age + density", at={"age": 60, "density": 1})


def donor_cells():
    """Specimens that share donors."""
    for name, truth, design in (
        ("10 pairs", LOGNORMAL, Donors(10, 2, 0.5)),
        ("5 donors of 6", LOGNORMAL, Donors(5, 6, 0.3)),
        ("8 pairs, injuries exact", LOGNORMAL, Donors(8, 2, 0.8, exact_share=1.0)),
        ("6 donors of 4, half exact", NORMAL, Donors(6, 4, 0.6, exact_share=0.5)),
    ):
        yield Cell("donors", name, truth, design, group="donor")


def cells_beyond_defaults():
    """Tests that are in effect at one load, or that nearly always have one outcome."""
    designs = {
        "47–53% risk, 10 specimens": Planned(0.47, 0.53, 10),
        "47–53% risk, 40 specimens": Planned(0.47, 0.53, 40),
        "one load, 20 specimens": Planned(0.3, 0.3, 20),
        "0.01–1% risk, 20 specimens": Planned(0.0001, 0.01, 20),
        "0.5–1% risk, 20 specimens": Planned(0.005, 0.01, 20),
    }
    for name, design in designs.items():
        yield Cell(APART, name, weibull(4), design)
    design = Planned(0.04, 0.85, 14, levels=2, scatter=0.06)  # mostly, one level alone has both outcomes
    yield Cell(APART, "2 far levels with slight scatter, 14 specimens", weibull(4), design)


CELLS = (
    *basic_cells(),
    *planned_cells(),
    *staircase_cells(),
    *life_cells(),
    *covariate_cells(),
    *donor_cells(),
    *cells_beyond_defaults(),
)

STEERED_CELLS = tuple(
    SteeredCell(
        f"shape {shape}, loads {low}–{high}, aimed at {aim:.0%}, {size} specimens",
        {
            "truth": {"shape": shape, "scale": 5.0},
            "loads": (low, high),
            "design": "next-load",
            "aim_risk": aim,
            "specimens": size,
        },
    )
    for (shape, low, high, aim), size in product(((4, 2.5, 6.5, 0.25), (4, 2, 14, 0.1), (30, 4.4, 5.4, 0.5)), (12, 30))
)
