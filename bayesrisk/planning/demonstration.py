"""Plans a test that shows the risk at a safe load to be under a limit.

A method says how much doubt a passed test leaves, and its plan is the least that brings that down to 1 − level.

- `classical`: the chance of passing though the risk is at its limit; for a range of steepness, at the worse end.
- `averaged`: that chance, averaged over the range. It needs no prior on the loads, and tends to the classical plan as
  the range narrows.
- `posterior`: the probability that the risk is over the limit, as `fit` gives it after the worst passing result.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk import _limits
from bayesrisk._errors import InputError, Notice, note
from bayesrisk._lazy import cached_property
from bayesrisk._types import Array
from bayesrisk._words import counted, number, percent
from bayesrisk.analysis.demonstrated import stated_range
from bayesrisk.analysis.json_values import FORMAT, plain
from bayesrisk.bayes.draws import Draws
from bayesrisk.bayes.priors.defaults import default_priors, renewed
from bayesrisk.bayes.priors.prior import RANGE_WIDTH, Priors, Source
from bayesrisk.bayes.priors.stated import Statement, with_stated
from bayesrisk.bayes.sampling.integration import grid_posterior, suits_grid
from bayesrisk.classical.pass_fail import PassFail, Steepness, crossing
from bayesrisk.model.rows import Rows
from bayesrisk.model.specification import Model, Specification, model_at_loads, model_of

_POINTS = 8000
# Of a test load, in sigmas. The lattice of a posterior does not bear a closer search.
_TOLERANCE, _LATTICE_TOLERANCE = 1e-12, 1e-4
# So that a plan which meets its level exactly is not lost to rounding.
_ROUNDING = 1e-9
_NO_COVARIATES = np.empty(0)


class Method(StrEnum):
    CLASSICAL = "classical"
    AVERAGED = "averaged"
    POSTERIOR = "posterior"


@dataclass(frozen=True)
class Aim:
    """What is to be shown, and what is settled of the test. The one of the last two that is None is solved for."""

    safe_load: float
    safe_risk: float
    level: float
    failures: int
    test_load: float | None
    specimens: int | None


@dataclass(frozen=True, eq=False)
class Truth:
    """Curves under which a test may be run, at the covariates `x`. `title` completes "Under …"."""

    curves: Draws
    x: Array
    title: str

    def chance_to_pass(self, test: PassFail) -> float:
        risks = self.curves.chance_of_injury(self.x, np.array([test.load]))[:, 0]
        return float(self.curves.mean(test.chance_to_pass(risks)))


@dataclass(frozen=True, eq=False)
class DemonstrationPlan:
    """The last of the `truths`, by their JSON keys, is the one that is reported first."""

    aim: Aim
    specification: Specification
    stated: Mapping[str, Statement]
    bayes: bool
    truths: Mapping[str, Truth]
    of_the_truth: tuple[Notice, ...] = ()

    # What is known of the curve.

    @cached_property
    def _model(self) -> Model:
        model = model_at_loads(self.specification, np.array([self.aim.safe_load]))
        if not model.is_two_parameter or model.constraints.is_fixed(model.single.location):
            raise InputError(
                "A demonstration takes one two-parameter family, such as weibull or lognormal, and --fix only for its "
                "shape or sigma. State an expected curve with --truth."
            )
        return model

    @cached_property
    def _priors(self) -> Priors:
        return with_stated(default_priors(self._model), self._model, self.stated, _NO_COVARIATES)

    @cached_property
    def _range(self) -> Steepness | None:
        return stated_range(self._model, self._priors)

    @cached_property
    def steepness(self) -> Steepness:
        """A test at the safe load itself needs none, and any will do."""
        curve, fixed = self._model.single, self._model.constraints.fixed
        if self._range:
            return self._range
        name = "shape" if curve.family.shape_power else "sigma"
        if curve.log_sigma not in fixed and self.aim.test_load != self.aim.safe_load:
            raise InputError(
                f"A test at another load than the safe one needs the curve's steepness. Give --fix {name}=VALUE or "
                f"--prior {name}=LO..HI; or test at the safe load itself."
            )
        if self._priors.on(curve.log_sigma) not in (None, default_priors(self._model).on(curve.log_sigma)):
            raise InputError(f"A demonstration takes the steepness as --prior {name}=LO..HI, and at most one load.")
        return Steepness.of(curve.family, fixed.get(curve.log_sigma, 0.0))

    @cached_property
    def method(self) -> Method:
        """The one whose plan is recommended: that which uses all that was stated, and no other prior."""
        location = self._priors.on(self._model.single.location)
        if location and location.source is Source.STATED:
            if not suits_grid(self._model, self._priors):
                raise InputError(
                    "A prior on a load must be a range, of a family other than the gamma, with the steepness given by "
                    "its shape or sigma. Leave it out for the classical plan."
                )
            return Method.POSTERIOR
        return Method.AVERAGED if self._range else Method.CLASSICAL

    # The doubt that a passed test leaves.

    def chance_to_pass(self, test: PassFail, risk: float) -> float:
        """If this is the risk at the safe load."""
        steepness = self.steepness
        return float(steepness.weights @ steepness.chances_to_pass(test, steepness.axis.g(self.aim.safe_load), risk))

    def _averaged_doubt(self, test: PassFail) -> float:
        return self.chance_to_pass(test, self.aim.safe_risk)

    def _classical_doubt(self, test: PassFail) -> float:
        steepness = self.steepness
        centre = steepness.weights @ steepness.log_sigmas
        reach = RANGE_WIDTH / 2 * np.sqrt(steepness.weights @ (steepness.log_sigmas - centre) ** 2)
        ends = Steepness.of(steepness.family, centre - reach, centre + reach)
        return float(ends.chances_to_pass(test, ends.axis.g(self.aim.safe_load), self.aim.safe_risk).max())

    def _posterior_doubt(self, test: PassFail) -> float:
        counts = np.array([test.failures, test.specimens - test.failures], dtype=float)
        rows = Rows.yes_no(np.full(2, test.load), np.array([True, False]), counts).take(counts > 0)
        model = model_of(self.specification, rows)[0]
        curves = grid_posterior(model, renewed(self._priors, model), _POINTS)
        return float(
            curves.mean(curves.risk(_NO_COVARIATES, np.array([self.aim.safe_load]))[:, 0] > self.aim.safe_risk)
        )

    @cached_property
    def _doubts(self) -> dict[Method, Callable[[PassFail], float]]:
        doubts: dict[Method, Callable[[PassFail], float]] = {Method.CLASSICAL: self._classical_doubt}
        if self._range:
            doubts[Method.AVERAGED] = self._averaged_doubt
        if self.bayes and suits_grid(self._model, self._priors):
            doubts[Method.POSTERIOR] = self._posterior_doubt
        return doubts

    # The plans.

    def _solved(self, method: Method) -> PassFail | None:
        aim, doubt = self.aim, self._doubts[method]
        if aim.test_load is not None and aim.specimens is not None:
            return PassFail(aim.test_load, aim.specimens, aim.failures)
        if (load := aim.test_load) is not None:
            fewest = _least(
                lambda count: doubt(PassFail(load, count, aim.failures)) <= (1 - aim.level) * (1 + _ROUNDING),
                aim.failures + 1,
            )
            return None if fewest is None else PassFail(load, fewest, aim.failures)
        steepness = self.steepness

        def test_at(g_load: float) -> PassFail:
            return PassFail(float(steepness.axis.load(g_load)), aim.specimens or 0, aim.failures)

        found = crossing(
            lambda g_load: doubt(test_at(g_load)) - (1 - aim.level),
            float(steepness.axis.g(aim.safe_load)),
            float(np.exp(steepness.weights @ steepness.log_sigmas)),
            _LATTICE_TOLERANCE if method is Method.POSTERIOR else _TOLERANCE,
        )
        return None if found is None else test_at(found)

    @cached_property
    def tests(self) -> dict[Method, PassFail]:
        """Of each method that has a plan."""
        recommended = self.method
        found = {method: test for method in self._doubts if (test := self._solved(method))}
        if recommended in found:
            return found
        if self.aim.specimens is None:
            raise InputError(
                f"Even {_limits.DEMONSTRATED_SPECIMENS:,} specimens would not show it. Raise --test-load or "
                "--safe-risk, or lower --level."
            )
        raise InputError(
            "No test load is just enough: the stated priors settle the question without a test, or are too wide for "
            "any. Give --test-load too, to see what such a test would show."
        )

    @cached_property
    def table(self) -> pd.DataFrame:
        """`reached` is by each method's own measure, and `confidence` by the same one for all."""
        lines = [
            {"method": method.value, "specimens": test.specimens, "test_load": test.load}
            | {"reached": 1 - self._doubts[method](test), "confidence": 1 - self._averaged_doubt(test)}
            | {key: truth.chance_to_pass(test) for key, truth in self.truths.items()}
            for method, test in self.tests.items()
        ]
        return pd.DataFrame(lines)

    @cached_property
    def line(self) -> dict[str, Any]:
        """The recommended one."""
        return self.table.set_index("method").loc[[self.method.value]].to_dict("records")[0]

    # In words.

    @property
    def is_enough(self) -> bool:
        is_solved = self.aim.specimens is None or self.aim.test_load is None
        return is_solved or self.line["reached"] >= self.aim.level - _ROUNDING

    def answer(self) -> str:
        aim, line = self.aim, self.line
        allowed = f"no more than {aim.failures:,} fail{'s' * (aim.failures == 1)}" if aim.failures else "none fails"
        sure = "credibility" if self.method is Method.POSTERIOR else "confidence"
        is_solved = aim.specimens is None or aim.test_load is None
        said = [
            f"Test {counted(line['specimens'], 'specimen')} to {rounded_up(line['test_load'])}. If {allowed}, that "
            f"shows with {percent(aim.level) if is_solved else percent(line['reached'], 3)} {sure} that the risk at "
            f"{number(aim.safe_load, 6)} is under {percent(aim.safe_risk)}."
        ]
        if self.method is Method.POSTERIOR:
            said.append(f"That rests on the stated priors; the test alone gives {percent(line['confidence'], 2)}.")
        elif self.method is Method.AVERAGED:
            said.append("That confidence is averaged over the stated range of the steepness.")
        if self.truths:
            key, truth = list(self.truths.items())[-1]
            said.append(f"Under {truth.title}, the chance of passing is {percent(line[key], 2)}.")
        else:
            said.append("A good product can fail such a test: give --truth or --from for the chance of passing.")
        return " ".join(said)

    def notices(self) -> list[Notice]:
        return [*self._own_notices(), *self.of_the_truth]

    def _own_notices(self) -> Iterator[Notice]:
        if not self.is_enough:
            yield Notice(
                "not-demonstrated",
                f"Even if passed, this test falls short of {percent(self.aim.level)}. Leave out --specimens or "
                "--test-load, to see what it takes.",
            )
        if self.line["test_load"] != self.aim.safe_load:
            yield note(
                "steepness-assumed",
                "The test load differs from the safe load, so the plan rests on the family and its stated steepness, "
                "which the test does not check; and on specimens failing in the same way at both loads.",
            )
        if self.bayes and Method.POSTERIOR not in self.tests:
            yield note(
                "band-not-valid", "There is no posterior plan: it needs a location-scale family, and a solution."
            )

    def document(self) -> dict[str, Any]:
        aim, line = self.aim, self.line
        return plain(
            {
                "format": FORMAT,
                "family": self.specification.family,
                "answer": {"method": self.method, "text": self.answer()},
                "safe_load": aim.safe_load,
                "safe_risk": aim.safe_risk,
                "level": aim.level,
                "failures": aim.failures,
                "specimens": line["specimens"],
                "test_load": line["test_load"],
                "confidence": line["confidence"],
                "pass_probability": line.get("pass_probability"),
                "plans": self.table,
                "warnings": self.notices(),
            }
        )


def rounded_up(load: float) -> str:
    """To four digits. A test to a load that was rounded down would fall just short."""
    if not load or float(number(load, 6)) == load:
        return number(load, 6)
    unit = 10.0 ** (np.floor(np.log10(abs(load))) - 3)
    return number(float(np.ceil(load / unit - 1e-6) * unit))


def _least(is_enough: Callable[[int], bool], start: int) -> int | None:
    """The least whole number from `start` that is enough, as all larger ones are."""
    too_few, enough = start - 1, start
    while not is_enough(enough):
        if enough >= _limits.DEMONSTRATED_SPECIMENS:
            return None
        too_few, enough = enough, min(2 * enough, _limits.DEMONSTRATED_SPECIMENS)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (too_few, middle) if is_enough(middle) else (middle, enough)
    return enough
