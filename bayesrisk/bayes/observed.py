"""The likelihood as a PyMC variable: one observed distribution for all kinds of row.

It is that of model/likelihood.py, with PyTensor for `xp`. `pm.Censored` has no intervals and its far tails give NaN
gradients, while a `pm.Potential` would leave ArviZ without a pointwise log-likelihood.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from bayesrisk._types import Array, Tensor
from bayesrisk.bayes.posterior import OBSERVED
from bayesrisk.bayes.stack import pm, pt, pytensor
from bayesrisk.model.curves import Curve, SingleCurve
from bayesrisk.model.curves.single import Local
from bayesrisk.model.likelihood import log_likelihood
from bayesrisk.model.operations import SHARED, Operations
from bayesrisk.model.rows import Tests

# The rows' data, by the names that `row_data` gives them.
RowData = Mapping[str, Tensor]


def _log_ndtr(z: Tensor) -> Tensor:
    """With the asymptotic series where erfc would underflow."""
    far = pt.minimum(z, -30.0)
    r = 1 / (far * far)
    series = -far * far / 2 - pt.log(-far * math.sqrt(2 * math.pi)) + pt.log1p(r * (-1 + r * (3 + r * (-15 + r * 105))))
    return pt.where(z < -30, series, pt.log(0.5 * pt.erfc(-pt.clip(z, -30.0, 30.0) / math.sqrt(2))))


def _gammaln(x: Tensor) -> Tensor:
    """Stirling's series at x + 10, good to 1e-13. The gradient of `pt.gammaln` calls SciPy, so it cannot be cached."""
    y = x + 10
    r = 1 / (y * y)
    series = (1 / 12 + r * (-1 / 360 + r * (1 / 1260 + r * (-1 / 1680 + r / 1188)))) / y
    steps = pt.log((x[..., None] + np.arange(10.0)) / y[..., None]).sum(axis=-1)
    return (x - 0.5) * pt.log(y) - y + 0.5 * math.log(2 * math.pi) + series - steps


def _logaddexp(first: Tensor, second: Tensor) -> Tensor:
    """Its gradient stays finite where one term is −∞."""
    larger = pt.maximum(first, second)
    return larger + pt.log1p(pt.exp(pt.minimum(first, second) - larger))


TENSOR = Operations(
    **{name: getattr(pt, name) for name in (*SHARED, "log1mexp", "softplus")},
    equal=pt.eq,
    greater=pt.gt,
    logaddexp=_logaddexp,
    gammaln=_gammaln,
    log_ndtr=_log_ndtr,
    logit=pm.math.logit,
    expit=pt.sigmoid,
    held=pytensor.gradient.disconnected_grad,
)


def as_tests(rows: RowData) -> Tests:
    return Tests(**{name: rows[name] for name in Tests._fields if name in rows})


def local_of(curve: SingleCurve, entries: Local, coefficients: Sequence[Tensor], rows: RowData) -> Local:
    """Each row's local parameters, from the natural vector."""
    for predictor, values in zip(curve.predictors, coefficients, strict=True):
        columns = rows["covariates" if predictor.moved[curve.location] else "sigma_covariates"]
        entries = predictor.added(entries, (columns * values).sum(axis=1))
    return entries


class Outcomes(NamedTuple):
    """`logp` gives the rows' log-likelihood, and `random` draws outcomes for new specimens.

    Both take the curve, the tests, each member's local parameters, and any further variables; `random` then also takes
    a generator and a size.
    """

    logp: Callable[..., Tensor]
    random: Callable[..., Array]


def add_specimens(
    curve: Curve, rows: RowData, members: Sequence[Local], outcomes: Outcomes, *more: Tensor, recorded: Tensor = None
) -> Tensor:
    """Adds the observed variable to the current model. What is observed and drawn is the threshold, or the grade.

    If the rows' loads are variables, the `recorded` ones stand for what was observed, and the likelihood ignores them.
    """
    data = {name: each for name, each in as_tests(rows)._asdict().items() if each is not None}
    observed = "grade" if "grade" in data else "load"
    given = [name for name in data if name != observed or recorded is not None]

    def unpacked(value: Tensor, arguments: Sequence[Tensor]) -> tuple[Tensor, ...]:
        """PyMC passes the arguments as one flat list."""
        rest = iter(arguments)
        tests = Tests(**{observed: value} | dict(zip(given, rest, strict=False)))
        return tests, [list(islice(rest, len(local))) for local in members], *rest

    def of_rows(value: Tensor, count: Tensor, *arguments: Tensor) -> Tensor:
        return count * outcomes.logp(curve, *unpacked(value, arguments))

    def drawn(count: Array, *arguments: Array, rng: np.random.Generator, size: tuple[int, ...] | None) -> Array:
        return outcomes.random(curve, *unpacked(None, arguments), rng, size or np.shape(count))

    flat = [*(data[name] for name in given), *(each for local in members for each in local), *more]
    values = data[observed] if recorded is None else recorded
    return pm.CustomDist(OBSERVED, rows["count"], *flat, logp=of_rows, random=drawn, observed=values, dims="specimen")


def _of_single(curve: SingleCurve, tests: Tests, members: Sequence[Local]) -> Tensor:
    return log_likelihood(curve, members[0], tests, TENSOR)


def _draw_of_single(
    curve: SingleCurve, tests: Tests, members: Sequence[Local], rng: np.random.Generator, size: tuple[int, ...]
) -> Array:
    (local,) = members
    if not curve.grades:
        return draw_thresholds(curve, local, tests, rng, size)
    chance = rng.random(size)
    risks = (curve.showing(at).of_families(local)[0].risk(tests.load) for at in range(len(curve.grades)))
    return np.sum([chance < risk for risk in risks], axis=0, dtype=float)


def draw_thresholds(
    curve: SingleCurve, local: Local, tests: Tests, rng: np.random.Generator, size: tuple[int, ...]
) -> Array:
    return curve.observed(curve.of_families(local), local, tests.entry).draw(rng, size)


OF_SINGLE = Outcomes(_of_single, _draw_of_single)
