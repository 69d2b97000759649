"""Random small tables, with a family and options for each. All are simulated."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

import bayesrisk as br

# Each is a graph of its own, so a new entry costs one compilation.
MODELS = [
    {"family": "weibull"},
    {"family": "weibull", "covariates": "age"},
    {"family": "weibull", "covariates": "age + sex"},
    {"family": "weibull", "group": "donor"},
    {"family": "weibull", "min_shape": 1},
    {"family": "weibull", "covariates": "age", "fix": {"shape": 4}},
    {"family": "weibull3"},
    {"family": "weibull3", "min_shape": 1},
    {"family": "lognormal"},
    {"family": "lognormal", "covariates": "age"},
    {"family": "loglogistic"},
    {"family": "frechet"},
    {"family": "normal"},
    {"family": "logistic", "covariates": "age"},
    {"family": "gumbel-min"},
    {"family": "gumbel-max"},
    {"family": "exponential"},
    {"family": "gamma"},
    {"family": "weibull+weibull"},
]
RECORDS = ("yes/no", "yes/no", "half exact", "life", "inspected")


@dataclass(frozen=True)
class Case:
    number: int
    table: pd.DataFrame
    options: dict
    about: str

    def data(self):
        return br.read(self.table, lower="lower", upper="upper", count="count")


def random_case(seed, number, options=None):
    """The truth is a Weibull curve of any steepness, tested well or badly, whatever family is fitted."""
    rng = np.random.default_rng([seed, number])
    size = int(rng.choice([5, 8, 12, 20, 30]))
    shape, scale = np.exp(rng.uniform(np.log(1), np.log(80))), 10 ** rng.uniform(-2, 4)
    age, sex, donor = rng.integers(20, 90, size), np.arange(size) % 2, np.arange(size) % max(3, size // 4)
    options = options or MODELS[number % len(MODELS)]
    # In units of sigma: each effect is there only if it is fitted, and may be strong.
    effect = np.zeros(size)
    if "covariates" in options:
        effect += rng.normal(0, 1.5) * (age - 55) / 20 + rng.normal(0, 1) * sex * ("sex" in options["covariates"])
    if "group" in options:
        effect += rng.normal(0, rng.uniform(0, 2), size)[donor]
    thresholds = scale * np.exp((effect + np.log(rng.exponential(size=size))) / shape)
    low, high = [(0.05, 0.95), (0.01, 0.3), (0.6, 0.99), (0.3, 0.7), (0.001, 0.999)][rng.integers(5)]
    loads = rng.uniform(*(scale * (-np.log1p(-np.array([low, high]))) ** (1 / shape)), size)

    record = RECORDS[rng.integers(len(RECORDS))]
    injured = thresholds <= loads
    lower, upper = np.where(injured, -np.inf, loads), np.where(injured, loads, np.inf)
    measured = injured & (rng.random(size) < {"yes/no": 0, "half exact": 0.5}.get(record, 1))
    lower[measured] = upper[measured] = thresholds[measured]
    if record == "inspected":
        step = 0.7 / shape
        lower[measured] = np.exp(step * np.floor(np.log(thresholds[measured]) / step))
        upper[measured] = lower[measured] * np.exp(step)
    count = np.where((rng.random(size) < 0.15) & ~measured, 5, 1)
    table = pd.DataFrame({"lower": lower, "upper": upper, "count": count, "age": age, "donor": donor})
    about = f"{size} rows, {record}, shape {shape:.2g}, risks {low:g} to {high:g}"
    return Case(number, table.assign(sex=np.where(sex, "m", "f")), options, about)
