"""Warnings that the data call for a term which the model lacks, or that one is misused."""

import re
from collections.abc import Iterator

import numpy as np

from bayesrisk._errors import Notice
from bayesrisk._shell import quoted
from bayesrisk._words import counted, number, rows_named
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.classical.estimate import member_estimates
from bayesrisk.classical.ridges import Ridges
from bayesrisk.classical.scatter import scatter_tests
from bayesrisk.classical.searches import search_of
from bayesrisk.data.roles.names import words_in
from bayesrisk.model.combinations import Feature

# Shared by the tests.
_LEVEL = 0.02
# A rise in lnL that is no rounding error.
_HIGHER = 1e-6


def varying_sigma(analysis: Analysis) -> Iterator[Notice]:
    formula = analysis.setup.specification.covariates
    tests = scatter_tests(analysis.model, analysis.estimate) if formula else []
    clear = [test for test in tests if test.p_value < _LEVEL / len(tests)]
    if not clear:
        return
    test, variables = clear[0], analysis.setup.covariates.levels
    remedy = f"Add --sigma-covariates {quoted(str(formula))}"
    if test.by_condition:
        by = f"--by {quoted(next(iter(variables)))}" if len(variables) == 1 else "--where"
        remedy = f"Look at each condition alone, with {by}, or add --sigma-covariates"
    yield Notice(
        "sigma-varies",
        f"The curve has one sigma for all values of {formula}, and the data reject that (likelihood ratio "
        f"{test.lr:.1f} on {counted(test.df, 'degree')} of freedom, p = {number(test.p_value, 1)}). The loads at low "
        f"risks may be far off, and the specimens may fail in different ways. {remedy}.",
    )


def higher_ridge(analysis: Analysis) -> Iterator[Notice]:
    model = analysis.model
    if not analysis.has_mle or not model.has(Feature.SIGMA_COVARIATES):
        return
    for member, own in zip(model.members, member_estimates(model, analysis.estimate), strict=True):
        if Ridges(member, search_of(member).box(), own).above(own.loglik + _HIGHER):
            yield Notice(
                "local-maximum",
                "The estimate is only a local maximum: the tests fit better still if the curve turns into a step at "
                "some values of --sigma-covariates, and into a flat line at others. They hardly show how the scatter "
                "changes. Test more specimens, or leave out --sigma-covariates.",
            )
            return


def injured_controls(analysis: Analysis) -> Iterator[Notice]:
    """A family that starts at 0 refuses them. Where loads are negative too, 0 is a load like any other."""
    data = analysis.data
    injured = data.upper == 0
    if injured.any() and analysis.tested_range[0] == 0 and not analysis.model.has(Feature.BACKGROUND):
        remedy = "give --background"
        if analysis.model.why_not(Feature.BACKGROUND):
            remedy = "fit one plain curve with --background, which this model does not take"
        yield Notice(
            "injured-controls",
            f"At a load of 0, {counted(data.count[injured].sum(), 'specimen')} "
            f"{'was' if np.sum(data.count[injured]) == 1 else 'were'} injured ({rows_named(data.row[injured])}), and "
            f"this curve puts that down to the load. If they are unloaded controls, {remedy}.",
        )


def arrhenius_unit(analysis: Analysis) -> Iterator[Notice]:
    terms = " ".join(analysis.model.curve.columns.terms)
    for name in analysis.setup.covariates.levels:
        is_used = re.search(rf"arrhenius\(`?{re.escape(name)}`?\)", terms)
        if is_used and words_in(name)[-1:] in (["k"], ["kelvin"], ["f"], ["degf"], ["fahrenheit"]):
            yield Notice(
                "arrhenius-unit",
                f"arrhenius() takes degrees Celsius, and column {name!r} seems to have others. Convert them in the "
                "formula, as arrhenius(T - 273.15) or arrhenius((F - 32) / 1.8).",
            )
