"""How far an answer that is derived from a fit can be trusted, and the words for it."""

from collections.abc import Iterator

from bayesrisk._errors import Notice
from bayesrisk._words import number
from bayesrisk.analysis.document import reported_warnings
from bayesrisk.analysis.notices.advice import is_doubted, is_model_doubted
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.model.covariates import Point
from bayesrisk.model.methods import Band

DO_NOT_RELY = "Do not rely on these numbers until the fit's cautions are dealt with."


def is_trusted(analysis: Analysis, band: Band) -> bool:
    notices = reported_warnings(analysis)
    return not is_doubted(band, notices) and not is_model_doubted(notices)


def limits_name(band: Band) -> str:
    return "credible" if band.is_credible else "Wald" if band.is_wald else band.value


def beyond_the_covariates(analysis: Analysis, at: Point) -> Iterator[Notice]:
    for name, value in at.items():
        values = analysis.setup.variables[name]
        if not isinstance(value, str) and not values.min() <= value <= values.max():
            yield Notice(
                "covariate-extrapolated",
                f"{name} = {number(value)} lies outside the tested values, {number(values.min())} to "
                f"{number(values.max())}. Check that the formula holds so far out.",
            )
