"""A permutation test of "no trend with load" (Koch 1988, section 7.1)."""

from dataclasses import replace
from functools import partial

import numpy as np

from bayesrisk._errors import InputError
from bayesrisk._parallel import Runner
from bayesrisk._types import Array
from bayesrisk.classical.bootstrap import check_repeats
from bayesrisk.classical.concave import STEEPNESS, Concave
from bayesrisk.classical.mle import no_trend_loglik
from bayesrisk.data.observations import loads_of
from bayesrisk.model.combinations import Feature, check
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Model, Specification, model_of


def trend_test(model: Model, permutations: int, seed: int, runner: Runner) -> dict[str, float]:
    """Deals the injuries out at random among the specimens, and counts how often G is as high as observed.

    G is that of the free two-parameter family, or of the Weibull for the others. It has a highest value
    even where no MLE exists. Specimens at a load of zero risk take no part.
    """
    check(model.features, Feature.TREND_TEST)
    rows = model.rows
    if not rows.is_binary:
        raise InputError("The trend test shuffles outcomes among loads, so it needs injured and uninjured rows only.")
    plain = model_of(Specification(two_parameter_family(model)), replace(rows, grade=None))[0]
    rows = plain.rows.take(loads_of(plain.rows.lower, plain.rows.upper) > plain.floor)
    loads, level = np.unique(loads_of(rows.lower, rows.upper), return_inverse=True)
    check_repeats(permutations, len(loads), "--permutations")
    if not len(loads) or rows.specimens >= 1e9:
        raise InputError("The trend test needs from 1 to 999,999,999 specimens at loads above 0.")
    tested = np.bincount(level, rows.weight).astype(int)
    injured = np.bincount(level, rows.weight * np.isfinite(rows.upper)).astype(int)
    observed = _highest_loglik(plain, loads, tested, injured)
    shuffle = partial(_shuffled, plain, loads, tested, int(injured.sum()), seed)
    shuffled = np.array(runner.map(shuffle, range(permutations), "Permutations"))
    return {
        "g": float(np.exp(observed / rows.specimens)),
        "g_no_trend": float(np.exp(no_trend_loglik(replace(plain, rows=rows)) / rows.specimens)),
        "p_value": float((1 + np.sum(shuffled >= observed - 1e-7)) / (1 + permutations)),
        "permutations": permutations,
    }


def trend_ratio(model: Model) -> float:
    """The likelihood-ratio statistic of yes/no rows against a risk that depends on the covariates alone."""
    rows, columns = model.unstandardised_rows, model.curve.columns
    rows = replace(rows, x=rows.x[:, columns.of_location], grade=None, second_share=None, entry=None)
    problem = Concave(model_of(Specification(two_parameter_family(model)), rows, columns.without_sigma())[0])
    flat = problem.solve(space=problem.space.holding(STEEPNESS, 0.0))
    return max(2 * (problem.solve().value - flat.value), 0.0)


def two_parameter_family(model: Model) -> str:
    """The curve's own family if that has a free location and sigma and no more; else one on the same axis."""
    if model.is_plain and not model.single.family.fixed_sigma:
        return model.curve.name
    return "weibull" if model.curve.axis.log else "normal"


def _shuffled(model: Model, loads: Array, tested: Array, injuries: int, seed: int, number: int) -> float:
    injured = np.random.default_rng([seed, number]).multivariate_hypergeometric(tested, injuries)
    return _highest_loglik(model, loads, tested, injured)


def _highest_loglik(model: Model, loads: Array, tested: Array, injured: Array) -> float:
    weight = np.concatenate([injured, tested - injured]).astype(float)
    rows = Rows.yes_no(np.tile(loads, 2), np.repeat([True, False], len(loads)), weight)
    return Concave(model.with_rows(rows.take(weight > 0))).solve().value
