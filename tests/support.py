"""Tables and independent calculations that several tests use. Every table written here is made up."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayesrisk as br
from bayesrisk.bayes.sampling.integration import grid_posterior

ROOT = Path(__file__).resolve().parent.parent
REFERENCE = ROOT.parent / "shared" / "reference"
needs_reference = pytest.mark.skipif(not REFERENCE.is_dir(), reason="the third-party reference tables are absent")

INF = np.inf
TINY_LOWER = [3.1, 4.0, 4.9, 5.6, 6.8, -INF, -INF, -INF, 5.2, 6.4, 7.3, 4.4]
TINY_UPPER = [INF, INF, INF, INF, INF, 4.6, 6.1, 7.9, 5.2, 6.4, 7.3, 5.9]
AGES = [60, 35, 52, 41, 30, 77, 58, 44, 69, 50, 38, 63]

SINGLE_FAMILIES = [
    "weibull", "weibull3", "lognormal", "loglogistic", "frechet", "normal", "logistic", "gumbel-min",
    "gumbel-max", "exponential", "gamma",
]  # fmt: skip


def bounds(lower, upper, count=None, **columns):
    table = pd.DataFrame({"lo": lower, "hi": upper, "n": 1 if count is None else count, **columns})
    return br.read(table, lower="lo", upper="hi", count="n")


def yes_no(loads, outcomes, count=None, **columns):
    table = pd.DataFrame({"load": loads, "y": outcomes, "n": 1 if count is None else count, **columns})
    return br.read(table, load="load", outcome="y", count="n")


def tiny():
    """Twelve specimens, with every kind of row."""
    return bounds(TINY_LOWER, TINY_UPPER, age=AGES)


def legs(at_least):
    return br.read(br.datasets.leg_injury(), load="rdi", severity="ais", at_least=at_least, count="drivers")


def two_groups(size=120):
    """Simulated: 40% weak and 60% strong specimens, inspected every 0.5."""
    rng = np.random.default_rng(0)
    thresholds = np.where(rng.random(size) < 0.4, 3 * rng.weibull(6, size), 9 * rng.weibull(7, size))
    return bounds(np.floor(2 * thresholds) / 2, np.floor(2 * thresholds) / 2 + 0.5)


def classical(data, family="weibull", **options):
    return br.fit(data, family, bayes=False, seed=1, **options)


def estimates(part):
    return {name: each["estimate"] for name, each in part["parameters"].items()}


def codes(result):
    return [each.code for each in result.warnings]


def message(result, code):
    return next(each.message for each in result.warnings if each.code == code)


def limits(table, method):
    return table.loc[table["method"] == method, ["estimate", "lower", "upper"]].to_numpy()


def scipy_curve(family, location, sigma, threshold=0.0):
    """The same distribution from scipy.stats."""
    with np.errstate(over="ignore"):
        scale = np.exp(location)
    distribution, *arguments = {
        "weibull": (stats.weibull_min, 1 / sigma, 0, scale),
        "weibull3": (stats.weibull_min, 1 / sigma, threshold, scale),
        "exponential": (stats.expon, 0, scale),
        "lognormal": (stats.lognorm, sigma, 0, scale),
        "loglogistic": (stats.fisk, 1 / sigma, 0, scale),
        "frechet": (stats.invweibull, 1 / sigma, 0, scale),
        "gamma": (stats.gamma, sigma**-2.0, 0, scale),
        "normal": (stats.norm, location, sigma),
        "logistic": (stats.logistic, location, sigma),
        "gumbel-min": (stats.gumbel_l, location, sigma),
        "gumbel-max": (stats.gumbel_r, location, sigma),
    }[family]
    return distribution(*arguments)


def scipy_pointwise(curve, lower, upper):
    lower, upper = np.asarray(lower, dtype=float), np.asarray(upper, dtype=float)
    with np.errstate(all="ignore"):
        censored = np.where(upper == INF, curve.logsf(lower), np.log(curve.cdf(upper) - curve.cdf(lower)))
        return np.where(lower == upper, curve.logpdf(lower), censored)


def integrate_weibull(data, log_prior, leave_out=None):
    """A Weibull posterior on a fixed grid: log median, log sigma, and each point's probability."""
    median, sigma = (
        each.reshape(-1, 1)
        for each in np.meshgrid(1.5 + 0.3 * np.sinh(np.linspace(-5, 5, 1001)), np.linspace(-6, 4, 251))
    )
    curve = scipy_curve("weibull", median - np.exp(sigma) * np.log(np.log(2)), np.exp(sigma))
    pointwise = scipy_pointwise(curve, data.lower, data.upper)
    kept = np.arange(len(data)) != leave_out
    pointwise = np.maximum(np.nan_to_num(pointwise, nan=-INF), -1e100)
    density = pointwise[:, kept].sum(axis=1) + log_prior(median, sigma)[:, 0]
    weights = np.exp(density - density.max()) * np.hypot(0.3, median[:, 0] - 1.5)  # times the cell's width
    return median[:, 0], sigma[:, 0], weights / weights.sum(), pointwise


def made_up(name):
    """A simulated table from tests/made_up."""
    return pd.read_csv(ROOT / "tests" / "made_up" / f"{name}.csv")


def made_up_yes_no(name):
    return br.read(made_up(name), load="load", outcome="y")


def credible(fit, risks=None, **options):
    """The posterior's estimate and limits, a row for each risk."""
    return limits(fit.load_at(risks, bands="posterior", **options), "posterior")


def integrated(data, family="weibull", risks=(0.05, 0.25, 0.5), **options):
    """As `credible`, without PyMC, which is quick enough for many tables."""
    analysis = br.fit(data, family, **options)._subject
    draws = grid_posterior(analysis.model, analysis.priors, 6400)
    return draws.summary(draws.load(np.empty(0), np.array(risks)), 0.95).T


def assert_same_band(found, expected, share, g=np.log):
    """Every estimate and limit agrees within `share` of the band's width on g."""
    found, expected = g(found), g(expected)
    width = expected[:, 2:] - expected[:, 1:2]
    assert np.all(np.abs(found - expected) <= share * width), (found, expected)


def slow(*values):
    """One case of a parametrised test, for `make test-slow`."""
    return pytest.param(*values, marks=pytest.mark.slow)
