"""A fit's loads with the verdict of its warnings, which the screen, the files and the JSON all show."""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from bayesrisk._errors import Notice
from bayesrisk.analysis.answer import recommended_band
from bayesrisk.analysis.notices.advice import is_doubted, is_model_doubted
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.model.methods import Band

DOUBTED = "doubted"
_FLATTERING = ("good", "fair", "marginal")


def with_verdicts(
    analysis: Analysis, table: pd.DataFrame, notices: Sequence[Notice], any_family: Collection[float]
) -> pd.DataFrame:
    """Adds whether a warning doubts each line's band, and whether that is the recommended one.

    At the risks in `any_family`, the choice of the family is no ground for doubt.
    """
    others, doubted = [notice for notice in notices if notice.code != "family-matters"], []
    for risk, method in zip(table["risk"], table["method"], strict=True):
        doubted.append(is_model_doubted(others if risk in any_family else notices) or is_doubted(Band(method), notices))
    is_recommended = table["method"] == str(recommended_band(analysis, notices))
    return table.assign(doubted=np.array(doubted, dtype=bool), recommended=is_recommended)


def without_flattery(table: pd.DataFrame) -> pd.DataFrame:
    """A grade rewards a narrow band. One that is doubted may be too narrow, so it keeps only the worst grade."""
    return table.assign(grade=table["grade"].mask(table["grade"].isin(_FLATTERING) & table["doubted"], DOUBTED))
