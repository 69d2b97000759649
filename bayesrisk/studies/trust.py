"""How far an answer that is derived from a fit can be trusted, and the words for it."""

from collections.abc import Iterator, Sequence

from bayesrisk._errors import Notice
from bayesrisk._words import number
from bayesrisk.analysis.document import reported_warnings
from bayesrisk.analysis.notices.advice import distrust, doubts_of
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.prediction import lasting_warnings
from bayesrisk.model.covariates import Point
from bayesrisk.model.methods import Band


def fits_doubts(analysis: Analysis, band: Band) -> list[Notice]:
    return doubts_of(band, reported_warnings(analysis))


def with_distrust(sentence: str, doubts: Sequence[Notice]) -> str:
    return " ".join(filter(None, [sentence, distrust(doubts, "the fit's cautions")]))


def inherited_warnings(analysis: Analysis, doubts: Sequence[Notice]) -> list[Notice]:
    """Those of the fit that matter wherever its curve is used, and those that this answer is distrusted for."""
    return list(dict.fromkeys([*lasting_warnings(analysis), *doubts]))


def beyond_the_covariates(analysis: Analysis, at: Point) -> Iterator[Notice]:
    for name, value in at.items():
        values = analysis.setup.variables[name]
        if not isinstance(value, str) and not values.min() <= value <= values.max():
            yield Notice(
                "covariate-extrapolated",
                f"{name} = {number(value)} lies outside the tested values, {number(values.min())} to "
                f"{number(values.max())}. Check that the formula holds so far out.",
            )
